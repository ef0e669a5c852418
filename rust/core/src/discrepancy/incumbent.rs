//! The worst box so far. Floats filter the candidates; exact arithmetic decides close calls.

use std::cmp::Ordering;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::exact::{Dyadic, Witness, rounding_error};
use super::ranks::Ranked;
use super::side::Side;
use super::ties::Tie;
use crate::base::team::lock;

struct Holder {
    witness: Witness,
    score: f64,
    /// Computed at the first close call.
    exact: Option<Dyadic>,
}

pub struct Incumbent {
    n: usize,
    error: f64,
    holder: Mutex<Holder>,
    floor: AtomicU64,
}

impl Incumbent {
    pub fn new(n: usize, witness: Witness) -> Self {
        let (score, error) = (witness.score(n), rounding_error(n, witness.corner.len()));
        let floor = AtomicU64::new((score - 2.0 * error).to_bits());
        Self { n, error, floor, holder: Mutex::new(Holder { witness, score, exact: None }) }
    }

    /// The best of the boxes that engines need not search, of the two largest, and of those around large ties.
    ///
    /// An open box that ends before the first rank of an axis has no corner in ranks; it is best
    /// with its other sides at 1. A closed box with a side of length 0 has no log volume; it is
    /// best when it holds every point with a 0 on that axis.
    pub fn of_extreme_boxes(ranked: &Ranked) -> Witness {
        let s = ranked.dimension();
        let whole = Witness { side: Side::Open, count: ranked.live as u64, corner: vec![1.0; s] };
        if ranked.live == 0 {
            return whole;
        }
        let best = Self::new(ranked.n, whole);
        let top = ranked.corner(Side::Closed, ranked.axes.iter().map(|axis| axis.size() - 1));
        for (j, axis) in ranked.axes.iter().enumerate() {
            let mut corner = vec![1.0; s];
            corner[j] = axis.smallest();
            best.offer(Witness { side: Side::Open, count: 0, corner });
            if axis.ends(Side::Closed)[0] == 0.0 {
                let mut corner = top.clone();
                corner[j] = 0.0;
                let count = axis.ranks().iter().filter(|&&rank| rank == 0).count() as u64;
                best.offer(Witness { side: Side::Closed, count, corner });
            }
        }
        let around_ties = Tie::find(ranked).into_iter().map(|tie| tie.closed_box(ranked));
        around_ties.filter(|witness| !witness.corner.contains(&0.0)).for_each(|witness| best.offer(witness));
        best.offer(Witness { side: Side::Closed, count: ranked.live as u64, corner: top });
        best.witness()
    }

    /// A box whose true score, or score computed in f64, is below this is worse than the incumbent.
    #[inline(always)]
    pub fn floor(&self) -> f64 {
        f64::from_bits(self.floor.load(Relaxed))
    }

    pub fn witness(&self) -> Witness {
        lock(&self.holder).witness.clone()
    }

    /// Keeps `rival` if it is worse. Exact ties go to the lexicographically first box, so that
    /// the outcome does not depend on the order of offers.
    pub fn offer(&self, rival: Witness) {
        let score = rival.score(self.n);
        if score < self.floor() {
            return;
        }
        let mut holder = lock(&self.holder);
        let mut exact = None;
        if score <= holder.score + self.error {
            if rival == holder.witness {
                return;
            }
            let Holder { witness, exact: known, .. } = &mut *holder;
            let known = known.get_or_insert_with(|| witness.exact_score(self.n));
            let wins = match exact.insert(rival.exact_score(self.n)).compare(known) {
                Ordering::Equal => (rival.side, &rival.corner) < (witness.side, &witness.corner),
                order => order.is_gt(),
            };
            if !wins {
                return;
            }
        }
        *holder = Holder { witness: rival, score, exact };
        self.floor.store((score - 2.0 * self.error).to_bits(), Relaxed);
    }
}
