//! Large ties, which are groups of equal points. The sweep's bound is poor in any cell that leaves a tie undecided
//! on several axes, and the worst box often ends on a tie, where no vertex of a mesh is likely to fall.

use super::cell::Cell;
use super::exact::Witness;
use super::ranks::Ranked;
use super::side::Side;

/// The points that are looked at. A tie among a tenth of a set is then rarely missed.
const SAMPLE: usize = 96;

/// Equal points that turn up this often in the sample count as a large tie.
const LEAST_HITS: usize = 4;

/// Cells are cut at further ties only while there are no more than this.
const FEW_CELLS: usize = 32;

pub struct Tie {
    /// One of its points.
    point: usize,
    /// About its part of the set.
    pub share: f64,
}

impl Tie {
    /// The large ties of a set that is well larger than the sample, the largest first.
    pub fn find(ranked: &Ranked) -> Vec<Self> {
        if ranked.live < 4 * SAMPLE {
            return Vec::new();
        }
        let mut rng = fastrand::Rng::with_seed(0);
        let ranks = |point: usize| ranked.axes.iter().map(move |axis| axis.ranks()[point]);
        // One point from each stretch of the set, so that none is drawn twice.
        let stretch = ranked.live / SAMPLE;
        let mut sample: Vec<usize> = (0..SAMPLE).map(|i| i * stretch + rng.usize(..stretch)).collect();
        sample.sort_unstable_by(|&a, &b| ranks(a).cmp(ranks(b)));
        let ties = sample.chunk_by(|&a, &b| ranks(a).eq(ranks(b))).filter(|hits| hits.len() >= LEAST_HITS);
        let mut ties: Vec<_> =
            ties.map(|hits| Self { point: hits[0], share: hits.len() as f64 / SAMPLE as f64 }).collect();
        ties.sort_by(|a, b| b.share.total_cmp(&a.share));
        ties
    }

    /// The smallest closed box that holds the tied points.
    pub fn closed_box(&self, ranked: &Ranked) -> Witness {
        let mut is_inside = vec![true; ranked.live];
        for axis in &ranked.axes {
            let top = axis.ranks()[self.point];
            is_inside.iter_mut().zip(axis.ranks()).for_each(|(is_inside, &rank)| *is_inside &= rank <= top);
        }
        let corner = ranked.corner(Side::Closed, ranked.axes.iter().map(|axis| axis.ranks()[self.point] as usize));
        Witness { side: Side::Closed, count: is_inside.iter().filter(|&&is_inside| is_inside).count() as u64, corner }
    }

    /// A cell in parts whose boxes all hold the tied points, or all miss them.
    fn cut(&self, ranked: &Ranked, mut rest: Cell) -> Vec<Cell> {
        let ranks: Vec<u32> = ranked.axes.iter().map(|axis| axis.ranks()[self.point] as u32).collect();
        let mut parts = Vec::new();
        if ranks.iter().zip(&rest.hi).all(|(rank, hi)| rank <= hi) {
            for (j, &rank) in ranks.iter().enumerate() {
                if rest.lo[j] < rank {
                    parts.push(rest.strip(j, rest.lo[j] as usize, rank as usize - 1));
                    rest = rest.strip(j, rank as usize, rest.hi[j] as usize);
                }
            }
        }
        parts.push(rest);
        parts
    }
}

/// Every corner of a set, in cells that each decide its largest ties.
pub fn roots(ranked: &Ranked) -> Vec<Cell> {
    let mut cells = vec![Cell::root(ranked)];
    for tie in Tie::find(ranked) {
        if cells.len() <= FEW_CELLS {
            cells = cells.into_iter().flat_map(|cell| tie.cut(ranked, cell)).collect();
        }
    }
    cells
}
