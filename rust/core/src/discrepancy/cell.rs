//! The unit of unfinished work, shared by threads, checkpoints and remote tasks.

use super::ranks::Ranked;
use super::side::Side;

/// The corners with `lo <= ranks <= hi` whose log volume lies in a range: one subtree.
///
/// The invariant of a search: if the worst box is not yet the incumbent, it lies in an open
/// cell, and its score is at most that cell's `upper`.
#[derive(Clone, Debug)]
pub struct Cell {
    /// `None` is both sides.
    pub side: Option<Side>,
    pub lo: Vec<u32>,
    pub hi: Vec<u32>,
    pub log_volume: (f64, f64),
    /// A score is n times a discrepancy.
    pub upper: f64,
    /// The cell's part of the whole tree, for progress reports.
    pub share: f64,
    /// For the stream: the points below `lo` on all axes, if they have been counted.
    pub inside: Option<u64>,
}

impl Cell {
    /// All corners from `lo` to `hi`, on both sides.
    pub fn between(lo: Vec<u32>, hi: Vec<u32>, upper: f64, share: f64) -> Self {
        Self { side: None, lo, hi, log_volume: (f64::MIN, 0.0), upper, share, inside: None }
    }

    /// Every corner of a set with live points.
    pub fn root(ranked: &Ranked) -> Self {
        let hi = ranked.axes.iter().map(|axis| axis.size() as u32 - 1).collect();
        Self::between(vec![0; ranked.dimension()], hi, ranked.n as f64, 1.0)
    }

    /// The part from rank `lo` to rank `hi` on one axis.
    pub fn strip(&self, axis: usize, lo: usize, hi: usize) -> Self {
        let mut part = self.clone();
        part.share *= (hi - lo + 1) as f64 / f64::from(self.hi[axis] - self.lo[axis] + 1);
        (part.lo[axis], part.hi[axis]) = (lo as u32, hi as u32);
        part
    }

    /// Up to `count` strips of equal width, the highest first.
    pub fn strips(&self, axis: usize, count: usize) -> Vec<Self> {
        let (lo, hi) = (self.lo[axis] as usize, self.hi[axis] as usize);
        let width = (hi - lo + 1).div_ceil(count);
        (lo..hi + 1).step_by(width).rev().map(|start| self.strip(axis, start, hi.min(start + width - 1))).collect()
    }

    /// The two halves of a cell that covers both sides.
    pub fn by_side(&self) -> [Self; 2] {
        [Side::Open, Side::Closed].map(|side| Self { side: Some(side), share: self.share / 2.0, ..self.clone() })
    }

    /// The sides that the cell covers.
    pub fn sides(&self) -> impl Iterator<Item = Side> {
        Side::BOTH.into_iter().filter(|&side| self.side.is_none_or(|only| only == side))
    }

    /// Whether the cell makes sense for axes with these numbers of ranks: a check on cells from files and
    /// other processes.
    pub fn fits(&self, sizes: impl ExactSizeIterator<Item = usize>) -> bool {
        self.lo.len() == sizes.len()
            && self.hi.len() == sizes.len()
            && sizes.enumerate().all(|(j, size)| self.lo[j] <= self.hi[j] && (self.hi[j] as usize) < size)
            && self.log_volume.0 <= self.log_volume.1
            && self.upper.is_finite()
    }
}
