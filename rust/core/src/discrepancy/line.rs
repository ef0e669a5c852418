//! One dimension: after the sort, one pass over the ranks.

use super::exact::Witness;
use super::queue::Worker;
use super::ranks::Ranked;
use super::sort::distribute;
use crate::Result;
use crate::base::team::Team;

pub struct Line {
    /// The number of points below each rank.
    below: Vec<u32>,
}

impl Line {
    pub fn new(ranked: &Ranked, team: &Team) -> Result<Self> {
        let (ranks, size) = (ranked.axes[0].ranks(), ranked.axes[0].size());
        Ok(Self { below: distribute(team, ranks.len(), size, |i| ranks[i] as usize, |_, _| ())? })
    }

    pub fn work(&self, ranked: &Ranked, worker: &mut Worker) {
        const STEP: usize = 1 << 13;
        while let Some(cell) = worker.take() {
            let (lo, hi) = (cell.lo[0] as usize, cell.hi[0] as usize);
            let end = hi.min(lo + STEP);
            for side in cell.sides() {
                let ends = ranked.axes[0].ends(side);
                let score =
                    |rank: usize| side.sign() * (f64::from(self.below[rank + 1]) - ranked.n as f64 * ends[rank]);
                let top = (lo..=end).map(score).fold(f64::MIN, f64::max);
                // Offering the apparent best first spares the rest a trip to the incumbent.
                for rank in (lo..=end).find(|&rank| score(rank) == top).into_iter().chain(lo..=end) {
                    if score(rank) >= worker.queue.incumbent.floor() {
                        worker.queue.incumbent.offer(Witness {
                            side,
                            count: self.below[rank + 1].into(),
                            corner: vec![ends[rank]],
                        });
                    }
                }
            }
            worker.give((end < hi).then(|| cell.strip(0, end + 1, hi)));
        }
    }
}
