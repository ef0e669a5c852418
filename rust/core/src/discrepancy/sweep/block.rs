//! The points in the order of the sweep, and the block of them that a worker has in hand.

use super::grid::Grid;
use crate::base::memory;
use crate::base::simd::MAX_LANES;
use crate::base::team::Team;
use crate::discrepancy::queue::Desk;
use crate::discrepancy::ranks::Ranked;
use crate::discrepancy::side::Side;
use crate::discrepancy::sort::deal;
use crate::{Error, Result};

/// The most corners in a slab, with padding.
const MAX_SLAB: f64 = (1u32 << 28) as f64;

pub struct Sweep {
    pub lead: usize,
    /// The axes of a slab, the longest last.
    pub others: Vec<usize>,
    pub grid: Grid,
    /// Each point's ranks on the other axes, by rising rank on the lead axis.
    rows: Vec<u32>,
    /// Where the points of each slab start.
    pub starts: Vec<u32>,
}

/// The lead axis, which is the longest, and the others.
fn arrange(ranked: &Ranked) -> (usize, Vec<usize>) {
    let mut axes: Vec<usize> = (0..ranked.dimension()).collect();
    axes.sort_by_key(|&j| ranked.axes[j].size());
    (axes.pop().unwrap_or(0), axes)
}

impl Sweep {
    /// The memory that `workers` need, if a slab is within the limit.
    pub fn bytes(ranked: &Ranked, workers: usize) -> Result<f64> {
        let mut sizes: Vec<usize> = arrange(ranked).1.iter().map(|&j| ranked.axes[j].size()).collect();
        let row = sizes.pop().unwrap_or(1).next_multiple_of(MAX_LANES);
        let slab = sizes.iter().fold(row as f64, |product, &size| product * size as f64);
        if slab > MAX_SLAB {
            return Err(Error::TooLarge(
                "the sweep would hold more than 2^28 corners in memory, as the points have too many distinct coordinates; use method=\"branch\"".into(),
            ));
        }
        Ok(workers as f64 * (12.0 * slab + 4.0 * (ranked.live * ranked.dimension()) as f64))
    }

    pub fn new(ranked: &Ranked, team: &Team) -> Result<Self> {
        memory::require(Self::bytes(ranked, 1)?, "the sweep", "use method=\"branch\"")?;
        let (lead, others) = arrange(ranked);
        let (leads, d) = (ranked.axes[lead].ranks(), others.len());
        let columns: Vec<&[i32]> = others.iter().map(|&j| ranked.axes[j].ranks()).collect();
        let mut rows = vec![0; ranked.live * d];
        let starts = deal(team, leads, ranked.axes[lead].size(), &mut rows, |row, i| {
            row.iter_mut().zip(&columns).for_each(|(rank, column)| *rank = column[i] as u32);
        })?;
        let grid = Grid::new(others.iter().map(|&j| ranked.axes[j].size()).collect());
        Ok(Self { lead, others, grid, rows, starts })
    }

    /// The ranks of the points in slabs `from..to`.
    #[inline(always)]
    pub fn points(&self, from: usize, to: usize) -> &[u32] {
        let d = self.others.len();
        &self.rows[self.starts[from] as usize * d..self.starts[to] as usize * d]
    }
}

/// The slabs from `first` to `last`.
pub struct Block<'a> {
    pub sweep: &'a Sweep,
    pub ranked: &'a Ranked,
    pub desk: &'a Desk<'a>,
    pub first: usize,
    pub last: usize,
}

impl Block<'_> {
    /// Where boxes end on axis `j` of a slab.
    #[inline(always)]
    pub fn ends(&self, side: Side, j: usize) -> &[f64] {
        self.ranked.axes[self.sweep.others[j]].ends(side)
    }

    /// n times where the boxes of a slab end on the lead axis.
    #[inline(always)]
    pub fn scale(&self, side: Side, slab: usize) -> f64 {
        self.ranked.n as f64 * self.ranked.axes[self.sweep.lead].ends(side)[slab]
    }
}
