//! Parts of the cube that end on intervals.

use std::ops::Range;

use crate::discrepancy::cell::Cell;
use crate::discrepancy::sweep::PerAxis;

/// The boxes whose corner lies in the intervals from `lo` up to `hi`, or on their upper end.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Region {
    pub dimension: usize,
    pub lo: PerAxis<usize>,
    pub hi: PerAxis<usize>,
}

impl Region {
    /// A cell of the stream has intervals for ranks.
    pub fn of(cell: &Cell) -> Self {
        let mut region = Self { dimension: cell.lo.len(), ..Self::default() };
        for j in region.axes() {
            region.lo[j] = cell.lo[j] as usize;
            region.hi[j] = cell.hi[j] as usize + 1;
        }
        region
    }

    pub fn cell(&self, upper: f64, share: f64, inside: Option<u64>) -> Cell {
        let lo = self.axes().map(|j| self.lo[j] as u32).collect();
        let hi = self.axes().map(|j| self.hi[j] as u32 - 1).collect();
        Cell { inside, ..Cell::between(lo, hi, upper, share) }
    }

    pub fn axes(&self) -> Range<usize> {
        0..self.dimension
    }

    pub fn others(&self, swept: usize) -> impl Iterator<Item = usize> + use<> {
        self.axes().filter(move |&j| j != swept)
    }

    pub fn intervals(&self, j: usize) -> Range<usize> {
        self.lo[j]..self.hi[j]
    }

    pub fn width(&self, j: usize) -> usize {
        self.hi[j] - self.lo[j]
    }

    /// The width over the upper end.
    pub fn side(&self, j: usize) -> f64 {
        self.width(j) as f64 / self.hi[j] as f64
    }

    /// The lower and the upper part of a region that is wider than `unit` on axis `j`. The cut is the
    /// roundest number near the middle, which keeps the parts within short bands.
    pub fn halves(&self, j: usize, unit: usize) -> [Self; 2] {
        let margin = self.width(j) / unit / 4 * unit;
        let (before, last) = (self.lo[j] + margin, self.hi[j] - margin - 1);
        let middle = last & !((1 << (before ^ last).ilog2()) - 1);
        let (mut lower, mut upper) = (*self, *self);
        lower.hi[j] = middle;
        upper.lo[j] = middle;
        [lower, upper]
    }
}
