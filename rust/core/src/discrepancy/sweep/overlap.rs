//! Lowering the bound of one cell, whose volume is known exactly.
//!
//! The [bound](super::bound) takes the overlap whole, but no corner loses all of it. Let r_j be side j of the
//! cell over its upper end, P the sum of the r_j, and V the volume at `hi`. The volume that is undecided on
//! two given axes is then V r_i r_j, and W is the sum of that over the pairs.
//!
//! **Closed boxes.** Twice the score is at most that at `lo`, the rises, and a rest G that is linear in
//! each coordinate. So G is largest at a corner, which is at `hi` on a set S of axes. A bit of volume that
//! is undecided on k > 1 axes, a of them in S, adds a to G if a < k, and k - 2 if a = k. That is at most its
//! pairs of axes across S, and its triples within S. With p the sum of the r_j in S,
//! `G <= V (p (P - p) + p^3 / 6) <= V (P + P^2 / 6)^2 / 4`.
//!
//! **Open boxes.** The count is at least `low` and at least `high`, so at the relative position u in the cell
//! the score is at most both `A + f(u)` and `B + f(1 - u)`. Here A and B are what the edges at `lo` and
//! those at `hi` give alone, and f(u) sums V r_i r_j u_i u_j over the pairs. The root of that form is
//! concave, so the roots of f(u) and f(1 - u) sum to at most that of W. The score is therefore at most
//! the lesser of `A + W t^2` and `B + W (1 - t)^2`, for some t from 0 to 1.
//!
//! **Ties.** Many equal points have a large overlap in a cell of any size. `A` and the volume that `low`
//! misses at `hi` still bound the open boxes, and the extremes of count and volume bound both sides.

/// n times the volume of a cell, by the axes on which it is undecided.
pub struct Overlap {
    /// On none, on one, and on several.
    none: f64,
    one: f64,
    several: f64,
    /// P, and W over V.
    sides: f64,
    pairs: f64,
}

impl Overlap {
    /// `ends` are the lower and upper end of the cell on each axis.
    #[inline(always)]
    pub fn new(n: usize, ends: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut cell = Self { none: n as f64, one: 0.0, several: 0.0, sides: 0.0, pairs: 0.0 };
        for (lo, hi) in ends {
            cell.several = cell.several * hi + cell.one * (hi - lo);
            cell.one = cell.one * lo + cell.none * (hi - lo);
            cell.none *= lo;
            let side = if hi > 0.0 { (hi - lo) / hi } else { 0.0 };
            cell.pairs += cell.sides * side;
            cell.sides += side;
        }
        cell
    }

    /// V, and the overlap.
    #[inline(always)]
    fn volumes(&self) -> (f64, f64) {
        let undecided = self.one + self.several;
        let top = self.none + undecided;
        (top, top * self.sides - undecided)
    }

    /// A bound for closed boxes, from one that has the whole overlap, and from the points at `hi`.
    #[inline(always)]
    pub fn closed(&self, whole: f64, most_count: f64) -> f64 {
        let (top, overlap) = self.volumes();
        let rest = top * (self.sides + self.sides * self.sides / 6.0).powi(2) / 4.0;
        let lowered = whole - (overlap - rest).max(0.0) / 2.0;
        lowered.min(most_count - self.none)
    }

    /// A bound for open boxes, from one that has the whole overlap, from A, and from the points at `lo`.
    /// It can be off by twice the error of the first, and once that of the second.
    #[inline(always)]
    pub fn open(&self, whole: f64, from_lowest: f64, least_count: f64) -> f64 {
        let (top, overlap) = self.volumes();
        let from_highest = 2.0 * whole - overlap - from_lowest;
        let (pairs, gap) = (top * self.pairs, from_highest - from_lowest);
        let joint = if gap.abs() < pairs {
            from_lowest + (pairs + gap).powi(2) / (4.0 * pairs)
        } else {
            from_lowest.min(from_highest) + pairs
        };
        joint.min(whole).min(from_lowest + self.several).min(top - least_count)
    }
}
