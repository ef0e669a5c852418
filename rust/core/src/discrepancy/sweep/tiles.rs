//! A bound for each tile of a block.
//!
//! A corner's score is its score in the block's first slab plus what changes after it. The first
//! part is known. For a closed box the second is at most the later points up to the tile's top
//! corner, less the added volume at its bottom corner; for an open box the corners swap roles.
//! Only the change is bounded coarsely, so the error is the block's length times the tile's side.

use super::block::Block;
use super::grid::Grid;
use crate::Result;
use crate::base::simd::Lanes;
use crate::discrepancy::side::Side;

#[derive(Default)]
pub struct Tiles {
    /// A tile has 2^bits ranks on each axis.
    pub bits: u32,
    pub grid: Grid,
    /// By side: the bound of each tile, to within [`Tiles::margin`].
    pub bounds: [Vec<f32>; 2],
    /// By side: the least volume of a closed box and the most of an open one, without the lead axis.
    volumes: [Vec<f32>; 2],
    /// 1 where there is a tile below on every axis, else 0.
    has_lower: Vec<f32>,
}

impl Tiles {
    /// What f32 can lose in a bound: ten roundings, each by 2^-24 of at most 2n.
    pub fn margin(n: usize) -> f64 {
        10.0 * n as f64 * f64::from(f32::EPSILON)
    }

    pub fn reset(&mut self, block: &Block, bits: u32) {
        if self.bits != bits {
            let sizes = &block.sweep.grid.sizes;
            self.bits = bits;
            self.grid = Grid::new(sizes.iter().map(|size| size.div_ceil(1 << bits)).collect());
            self.volumes = Side::BOTH.map(|side| {
                let within = if side == Side::Open { (1 << bits) - 1 } else { 0 };
                self.grid.products(|j, tile| block.ends(side, j)[((tile << bits) + within).min(sizes[j] - 1)])
            });
            self.has_lower = self.grid.products(|_, tile| f64::from(tile > 0));
        }
        for bounds in &mut self.bounds {
            bounds.clear();
            bounds.resize(self.grid.len, f32::NEG_INFINITY);
        }
    }

    #[inline(always)]
    pub fn bound(&self, tile: usize) -> f64 {
        self.bounds[0][tile].max(self.bounds[1][tile]).into()
    }

    /// Raises the bounds, which hold for the block's first slab, to hold for all of it.
    #[inline(always)]
    pub fn add_later_slabs<L: Lanes>(&mut self, v: L, block: &Block) -> Result<()> {
        let grid = &self.grid;
        // How far back the tile lies that is one lower on every axis, if there is any.
        let diagonal = grid.strides.iter().sum::<usize>().min(grid.len);
        let (mut counts, mut sums) = (vec![0; grid.len], vec![0; diagonal + grid.len]);
        let [mut closed, mut open] = Side::BOTH.map(|_| vec![0.0; grid.len]);
        for slab in block.first + 1..=block.last {
            block.desk.team.check()?;
            for point in block.sweep.points(slab, slab + 1).chunks_exact(grid.sizes.len()) {
                counts[grid.offset(point.iter().map(|&rank| rank as usize >> self.bits))] += 1;
            }
            grid.accumulate(v, &counts, &mut sums[diagonal..]);
            let [less, more] = Side::BOTH
                .map(|side| (-side.sign() * (block.scale(side, slab) - block.scale(side, block.first))) as f32);
            for at in (0..grid.len).step_by(L::N) {
                let most = v.to_float(v.load(&sums, diagonal + at));
                let least = v.fmul(v.to_float(v.load(&sums, at)), v.fload(&self.has_lower, at));
                let excess = v.fmax(v.fma(v.float(less), v.fload(&self.volumes[0], at), most), v.fload(&closed, at));
                let lack =
                    v.fmax(v.fsub(v.fmul(v.float(more), v.fload(&self.volumes[1], at)), least), v.fload(&open, at));
                v.fstore(&mut closed, at, excess);
                v.fstore(&mut open, at, lack);
            }
        }
        for (bounds, change) in self.bounds.iter_mut().zip([closed, open]) {
            bounds.iter_mut().zip(change).for_each(|(bound, change)| *bound += change);
        }
        Ok(())
    }
}
