//! The sweep, for sets with few distinct coordinates in few dimensions.
//!
//! One axis leads; the corners that share a rank on it form a slab. The sweep takes a block of
//! slabs at a time. It keeps the counts of the block's first slab ([`slab`]), bounds the rest
//! tile by tile from coarse counts ([`tiles`]), and scores only the tiles that survive
//! ([`refine`]). Workers take blocks in parallel, and each holds one slab.

mod block;
mod grid;
mod refine;
mod slab;
mod tiles;

use super::cell::Cell;
use super::queue::Desk;
use super::ranks::Ranked;
use super::side::Side;
use crate::Result;
use crate::base::simd::{Lanes, with_lanes};
use block::Block;
pub use block::Sweep;
use grid::Grid;
use slab::Slab;
use tiles::Tiles;

impl Sweep {
    pub fn divide(&self, ranked: &Ranked, workers: usize) -> Vec<Cell> {
        Cell::root(ranked).strips(self.lead, workers)
    }

    pub fn is_large(&self) -> bool {
        self.grid.len > 1 << 14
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

impl Block<'_> {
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
