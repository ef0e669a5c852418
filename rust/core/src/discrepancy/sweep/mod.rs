//! The sweep, for sets with few distinct coordinates in few dimensions.
//!
//! One axis leads; the corners that share a rank on it form a slab. The sweep takes a block of
//! slabs at a time. It keeps the counts of the block's first slab ([`slab`]), bounds the rest
//! tile by tile from coarse counts ([`tiles`]), and scores only the tiles that survive
//! ([`refine`]). Workers take blocks in parallel, and each holds one slab.

mod grid;
mod refine;
mod slab;
mod tiles;

use super::cell::{Cell, Side};
use super::queue::Desk;
use super::ranks::Ranked;
use super::sort::deal;
use crate::simd::{Lanes, MAX_LANES, with_lanes};
use crate::team::Team;
use crate::{Error, Result, memory};
use grid::Grid;
use slab::Slab;
use tiles::Tiles;

/// The most corners in a slab, with padding.
const MAX_SLAB: f64 = (1u32 << 28) as f64;

pub struct Sweep {
    lead: usize,
    /// The axes of a slab, the longest last.
    others: Vec<usize>,
    grid: Grid,
    /// Each point's ranks on the other axes, by rising rank on the lead axis.
    rows: Vec<u32>,
    /// Where the points of each slab start.
    starts: Vec<u32>,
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

    pub fn divide(&self, ranked: &Ranked, workers: usize) -> Vec<Cell> {
        Cell::root(ranked).strips(self.lead, workers)
    }

    pub fn is_large(&self) -> bool {
        self.grid.len > 1 << 14
    }

    /// The ranks of the points in slabs `from..to`.
    #[inline(always)]
    fn points(&self, from: usize, to: usize) -> &[u32] {
        let d = self.others.len();
        &self.rows[self.starts[from] as usize * d..self.starts[to] as usize * d]
    }

    pub fn work(&self, ranked: &Ranked, desk: &mut Desk) {
        with_lanes!(desk.team.resources.cpu, |v| self.work_with(v, ranked, desk));
    }

    #[inline(always)]
    fn work_with<L: Lanes>(&self, v: L, ranked: &Ranked, desk: &mut Desk) {
        let mut slab = Slab::default();
        let mut tiles = Tiles::default();
        let mut boldness = 0.1;
        while let Some(cell) = desk.take() {
            // From the top down, since large boxes tend to be the worst.
            let (lo, last) = (cell.lo[self.lead] as usize, cell.hi[self.lead] as usize);
            let (tile_bits, length) = self.plan(boldness * desk.queue.threshold());
            let first = lo.max((last + 1).saturating_sub(length));
            desk.give((first > lo).then(|| self.strip(ranked, &cell, lo, first - 1)));
            let block = Block { sweep: self, ranked, desk, first, last };
            match block.search(v, tile_bits, &mut slab, &mut tiles) {
                Ok(burden) => boldness = (boldness * (0.5 / burden).powf(0.25).clamp(0.6, 1.3)).clamp(0.01, 1.0),
                Err(_) => return desk.give([self.strip(ranked, &cell, first, last)]),
            }
        }
    }

    /// Part of a cell. No box in it has more points, or more volume, than its top corner.
    fn strip(&self, ranked: &Ranked, cell: &Cell, lo: usize, hi: usize) -> Cell {
        let volume = ranked.n as f64 * ranked.axes[self.lead].ends(Side::Open)[hi];
        Cell {
            upper: cell.upper.min(volume.next_up().max(self.starts[hi + 1].into())),
            ..cell.strip(self.lead, lo, hi)
        }
    }

    /// The side of a tile, as a power of two, and the slabs in a block.
    ///
    /// A tile's bound errs by about the block's points in the tile's shadow on each axis. Among the
    /// shapes that keep this within `error`, take the one with the least work a slab.
    fn plan(&self, error: f64) -> (u32, usize) {
        let slabs = (self.starts.len() - 1) as f64;
        let per_slab = f64::from(self.starts[self.starts.len() - 1]) / slabs;
        let d = self.others.len() as u32;
        let shapes = (1..=5).filter(|bits| *bits == 1 || bits * d <= 12).map(|bits| {
            let side = 1usize << bits;
            let shadow: f64 = self.grid.sizes.iter().map(|&size| (side as f64 / size as f64).min(1.0)).sum();
            let length = (error / (per_slab * shadow)).min(error * error / per_slab).clamp(1.0, (slabs / 8.0).max(1.0));
            let coarse = Grid::new(self.grid.sizes.iter().map(|size| size.div_ceil(side)).collect());
            (self.grid.len as f64 / length + coarse.len as f64, bits, length as usize)
        });
        shapes.min_by(|a, b| a.0.total_cmp(&b.0)).map_or((1, 1), |(_, bits, length)| (bits, length))
    }
}

/// The slabs from `first` to `last`.
struct Block<'a> {
    sweep: &'a Sweep,
    ranked: &'a Ranked,
    desk: &'a Desk<'a>,
    first: usize,
    last: usize,
}

impl Block<'_> {
    /// Where boxes end on axis `j` of a slab.
    #[inline(always)]
    fn ends(&self, side: Side, j: usize) -> &[f64] {
        self.ranked.axes[self.sweep.others[j]].ends(side)
    }

    /// n times where the boxes of a slab end on the lead axis.
    #[inline(always)]
    fn scale(&self, side: Side, slab: usize) -> f64 {
        self.ranked.n as f64 * self.ranked.axes[self.sweep.lead].ends(side)[slab]
    }

    /// Returns the time spent on surviving tiles over the time spent on bounds.
    #[inline(always)]
    fn search<L: Lanes>(&self, v: L, tile_bits: u32, slab: &mut Slab, tiles: &mut Tiles) -> Result<f64> {
        let began = self.desk.elapsed();
        tiles.reset(self, tile_bits);
        slab.advance(v, self, tiles)?;
        tiles.add_later_slabs(v, self)?;
        let bounded = self.desk.elapsed();
        refine::refine(self, slab, tiles)?;
        Ok((self.desk.elapsed() - bounded) / (bounded - began).max(1e-9))
    }
}
