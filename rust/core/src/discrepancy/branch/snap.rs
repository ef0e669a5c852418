//! Skipping corners that a neighbour strictly beats.
//!
//! In the worst closed box each face touches a point of the box, or the face could move in. In the
//! worst open box each face is at 1, or is blocked by a point that is inside on every other axis.
//! So each axis needs a *support*. Ranks at the end of a cut with no possible support can go, and
//! the other axes must reach at least as far as the lowest of the possible supports.

use super::frame::Cut;
use super::index::Index;
use crate::base::simd::Lanes;
use crate::discrepancy::side::Side;

pub struct Snap {
    /// The cut's ranks. Spare lanes never decide a comparison.
    lo: Vec<i32>,
    hi: Vec<i32>,
    lowest: Vec<i32>,
}

/// The parent's view of the node to be snapped.
pub struct Request<'a> {
    pub side: Side,
    pub ranks: &'a [i32],
    /// The axis that was just halved, whose supports are the most likely to bind the others.
    pub axis: usize,
    /// The most points to look at on one axis.
    pub patience: usize,
}

impl Snap {
    pub fn new(width: usize) -> Self {
        let [lo, hi, lowest] = [(); 3].map(|()| vec![i32::MAX; width]);
        Self { lo, hi, lowest }
    }

    /// Narrows `cut`. Returns false if nothing is left.
    #[inline(always)]
    pub fn apply<L: Lanes>(&mut self, v: L, index: &Index, request: &Request, cut: &mut Cut) -> bool {
        let &Request { side, ranks, patience, .. } = request;
        let (s, width) = (index.layout.dimension, index.layout.width);
        for j in 0..s {
            (self.lo[j], self.hi[j]) = (ranks[cut.lo[j] as usize], ranks[cut.hi[j] as usize]);
        }
        // An open box's support lies one rank past its face.
        let past = usize::from(side == Side::Open);
        for (j, order) in index.orders.iter().enumerate() {
            let Some(&end) = order.starts.get(self.hi[j] as usize + past + 1) else { continue };
            let points = &order.points[order.starts[self.lo[j] as usize + past] as usize..end as usize];
            let mut rows = (0..points.len().min(patience))
                .map(|i| &index.rows[points[if past == 0 { i } else { points.len() - 1 - i }] as usize * s..]);
            let Some(mut row) = self.next_support(v, &mut rows, j) else {
                if points.len() <= patience {
                    return false;
                }
                continue;
            };
            let rank = row[j] - past as i32;
            while side == Side::Closed && ranks[cut.lo[j] as usize] < rank {
                cut.lo[j] += width as i32;
            }
            while side == Side::Open && ranks[cut.hi[j] as usize] > rank {
                cut.hi[j] -= width as i32;
            }

            if j != request.axis || points.len() > patience {
                continue;
            }
            self.lowest.fill(i32::MAX);
            loop {
                for at in (0..width).step_by(L::N) {
                    let lowest = v.min(v.load(&self.lowest, at), v.load(row, at));
                    v.store(&mut self.lowest, at, lowest);
                }
                if !exceeds(v, &self.lowest, &self.lo, j) {
                    break;
                }
                let Some(next) = self.next_support(v, &mut rows, j) else {
                    for k in (0..s).filter(|&k| k != j) {
                        while cut.lo[k] < cut.hi[k] && ranks[cut.lo[k] as usize] < self.lowest[k] {
                            cut.lo[k] += width as i32;
                        }
                    }
                    break;
                };
                row = next;
            }
        }
        // One axis's supports may have raised a low end past where another's lowered the high end.
        (0..s).all(|j| cut.lo[j] <= cut.hi[j])
    }

    #[inline(always)]
    #[expect(clippy::manual_find, reason = "a closure would be compiled without the instruction set")]
    fn next_support<'a, L: Lanes>(
        &self,
        v: L,
        rows: &mut impl Iterator<Item = &'a [i32]>,
        j: usize,
    ) -> Option<&'a [i32]> {
        for row in rows {
            if !exceeds(v, row, &self.hi, j) {
                return Some(row);
            }
        }
        None
    }
}

/// Whether `ranks` is above `limits` on an axis other than `j`.
#[inline(always)]
fn exceeds<L: Lanes>(v: L, ranks: &[i32], limits: &[i32], j: usize) -> bool {
    let mut above = 0;
    for (group, limits) in limits.chunks_exact(L::N).enumerate() {
        let own = u32::from(group == j / L::N) << (j % L::N);
        above |= v.bits(v.gt(v.load(ranks, group * L::N), v.load(limits, 0))) & !own;
    }
    above != 0
}
