//! The volume's part of a node's bound: a line in `L = sum(log z_j)`, and what the line leaves out.

use super::frame::{Cut, Frame, Layout};
use super::tuning;
use crate::discrepancy::side::Side;

/// Covers the rounding of a scan. A gain is a count plus slope times cost; it takes at most four
/// roundings by 2^-24, of the count, the cost, the product and the sum. This is twice that.
pub const RELATIVE_ERROR: f64 = 1.0 / (1 << 21) as f64;

/// A node's range of log volume, with the volume term of its bound.
#[derive(Clone, Copy)]
pub struct Volume {
    pub range: (f64, f64),
    /// n times the volume at each end of the range.
    ends: (f64, f64),
    pub chord: f64,
    pub slope: f64,
    pub n: f64,
    /// The sum over the axes of the largest cost, in size.
    pub magnitude: f64,
    /// The sum over the axes of the range of log z.
    pub whole: f64,
    /// The sum over the axes of the squared range of log z.
    spread: f64,
}

impl Volume {
    /// Narrows `range` to the boxes of `frame` that could score `threshold`; `None` if none could.
    /// The slope starts at `ratio` times the chord's.
    #[inline(always)]
    pub fn new(
        frame: &Frame,
        cut: &Cut,
        side: Side,
        (n, layout): (f64, Layout),
        range: (f64, f64),
        ratio: f64,
        threshold: f64,
    ) -> Option<Self> {
        let (costs, unit) = (frame.costs.get::<f32>(), f64::from(layout.unit()));
        let (mut least, mut most, mut spread) = (0.0, 0.0, 0.0);
        for (&lo, &hi) in cut.lo[..layout.dimension].iter().zip(&cut.hi) {
            let (lo, hi) = (f64::from(costs[lo as usize].abs()), f64::from(costs[hi as usize].abs()));
            (least, most, spread) = (least - lo, most - hi, spread + (lo - hi) * (lo - hi));
        }
        let (mut from, mut to) =
            (range.0.max(least * (1.0 + RELATIVE_ERROR)), range.1.min(most * (1.0 - RELATIVE_ERROR)));
        let mut ends = (n * from.exp(), n * to.exp());
        // The factors move a limit outwards by more than `ln` and `exp` can err.
        match side {
            Side::Closed => {
                let room = (f64::from(frame.weight) / unit - threshold) * (1.0 + 1e-12);
                if room <= 0.0 {
                    return None;
                }
                if room < ends.1 {
                    (to, ends.1) = ((room / n).ln(), room);
                }
            }
            Side::Open => {
                // This one is as tight as can be, since it alone tells apart boxes that all but fill the cube.
                let need = (threshold + f64::from(frame.inside) / unit) * (1.0 - 2.0 * f64::EPSILON);
                if need > ends.0 {
                    (from, ends.0) = ((need / n).ln() * (1.0 + 1e-14), need);
                }
            }
        }
        let chord = if to - from > 1e-9 { (ends.1 - ends.0) / (to - from) } else { ends.1 };
        (from <= to).then_some(Self {
            range: (from, to),
            ends,
            chord,
            slope: chord * ratio,
            n,
            magnitude: -least,
            whole: most - least,
            spread,
        })
    }

    /// Where in the range the exponential has the current slope, or comes nearest to it.
    #[inline(always)]
    fn contact(&self) -> (f64, f64) {
        if self.slope <= self.ends.0 {
            (self.range.0, self.ends.0)
        } else if self.slope >= self.ends.1 {
            (self.range.1, self.ends.1)
        } else {
            ((self.slope / self.n).ln(), self.slope)
        }
    }

    /// The most that the volume can add to a score beyond its linear part. For a closed box that
    /// is concave in L, and largest at the contact; for an open box convex, and largest at an end.
    #[inline(always)]
    pub fn remainder(&self, side: Side) -> f64 {
        match side {
            Side::Closed => {
                let (log, volume) = self.contact();
                self.slope * log - volume
            }
            Side::Open => (self.ends.0 - self.slope * self.range.0).max(self.ends.1 - self.slope * self.range.1),
        }
    }

    /// How far the chord lies above the exponential. Halving the range leaves a quarter.
    #[inline(always)]
    pub fn sag(&self) -> f64 {
        self.chord * (self.range.1 - self.range.0).powi(2) / 8.0
    }

    /// A Newton step on the slope, given the mean log volume under the softened maximum.
    #[inline(always)]
    pub fn step(&mut self, side: Side, mean: f64, temperature: f64) {
        let curvature = tuning::curvature(side, self.spread, temperature);
        let slope = match side {
            Side::Closed => self.slope + (mean - self.contact().0) / (curvature + 1.0 / self.slope),
            Side::Open => self
                .chord
                .min(self.slope + (self.range.1 - mean) / curvature)
                .max(self.slope + (self.range.0 - mean) / curvature),
        };
        self.slope = slope.clamp(self.slope / 2.0, self.slope * 2.0);
    }
}
