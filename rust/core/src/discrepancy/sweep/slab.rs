//! The counts of one slab, moved from block to block in a single pass over its memory.

use super::block::Block;
use super::grid::Grid;
use super::tiles::Tiles;
use crate::Result;
use crate::base::simd::Lanes;
use crate::discrepancy::side::Side;
use crate::discrepancy::sort::distribute;

#[derive(Default)]
pub struct Slab {
    /// The points in the box of each corner.
    pub counts: Vec<i32>,
    /// The counts cover the points whose lead rank is below this.
    covered: usize,
}

impl Slab {
    /// Moves to the block's first slab, and gives each tile its best score there.
    ///
    /// The slab is handled in layers along its first axis. The change in a layer is the prefix
    /// sum of the points gained or lost up to that layer, which stays in the cache.
    #[inline(always)]
    pub fn advance<L: Lanes>(&mut self, v: L, block: &Block, tiles: &mut Tiles) -> Result<()> {
        let (grid, team) = (&block.sweep.grid, &block.desk.team);
        let d = grid.sizes.len();
        if self.counts.is_empty() {
            self.counts = vec![0; grid.len];
        }
        let target = block.first + 1;
        let change = if target > self.covered { 1 } else { -1 };
        let points = block.sweep.points(target.min(self.covered), target.max(self.covered));
        self.covered = target;

        let outer = usize::from(d > 1);
        let layer = Grid::new(grid.sizes[outer..].to_vec());
        let mut offsets = vec![0; points.len() / d];
        let starts = distribute(
            team,
            points.len() / d,
            grid.len / layer.len,
            |i| outer * points[i * d] as usize,
            |to, i| {
                offsets[to] =
                    layer.offset(points[i * d + outer..][..d - outer].iter().map(|&rank| rank as usize)) as u32;
            },
        )?;

        let volumes = Side::BOTH.map(|side| layer.row_products(|j, rank| block.ends(side, j + outer)[rank]));
        // Padding must never hold a tile's best score, and so repeats the last corner of its row.
        let widths = Side::BOTH.map(|side| {
            let ends = block.ends(side, d - 1);
            (0..grid.row).map(|rank| ends[rank.min(ends.len() - 1)] as f32).collect::<Vec<f32>>()
        });
        let tile_rows: Vec<usize> = (0..layer.len)
            .step_by(grid.row)
            .map(|at| {
                layer
                    .indices(at)
                    .zip(&tiles.grid.strides[outer..])
                    .map(|(rank, stride)| (rank >> tiles.bits) * stride)
                    .sum::<usize>()
                    / tiles.grid.row
            })
            .collect();
        let rows_of_tiles = tile_rows[tile_rows.len() - 1] + 1;
        let mut best = Side::BOTH.map(|_| vec![f32::MIN; rows_of_tiles * grid.row]);
        let (mut moved, mut sums) = (vec![0; layer.len], vec![0; layer.len]);

        let layers = starts.len() - 1;
        for (index, counts) in self.counts.chunks_exact_mut(layer.len).enumerate() {
            team.check()?;
            for &offset in &offsets[starts[index] as usize..starts[index + 1] as usize] {
                moved[offset as usize] += change;
            }
            layer.accumulate(v, &moved, &mut sums);
            let scales = Side::BOTH
                .map(|side| block.scale(side, block.first) * if d > 1 { block.ends(side, 0)[index] } else { 1.0 });
            for (r, (counts, sums)) in counts.chunks_exact_mut(grid.row).zip(sums.chunks_exact(grid.row)).enumerate() {
                let closed_scale = v.float(-(scales[0] * volumes[0][r]) as f32);
                let open_scale = v.float((scales[1] * volumes[1][r]) as f32);
                let [closed, open] = best.each_mut().map(|best| best[tile_rows[r] * grid.row..].chunks_exact_mut(L::N));
                let widths = widths[0].chunks_exact(L::N).zip(widths[1].chunks_exact(L::N));
                for (((counts, sums), (closed, open)), widths) in
                    counts.chunks_exact_mut(L::N).zip(sums.chunks_exact(L::N)).zip(closed.zip(open)).zip(widths)
                {
                    let count = v.add(v.load(counts, 0), v.load(sums, 0));
                    v.store(counts, 0, count);
                    let count = v.to_float(count);
                    let excess = v.fma(closed_scale, v.fload(widths.0, 0), count);
                    let lack = v.fsub(v.fmul(open_scale, v.fload(widths.1, 0)), count);
                    v.fstore(closed, 0, v.fmax(v.fload(closed, 0), excess));
                    v.fstore(open, 0, v.fmax(v.fload(open, 0), lack));
                }
            }
            if (index + 1) % (1 << tiles.bits) == 0 || index + 1 == layers {
                let first = (index >> tiles.bits) * rows_of_tiles * tiles.grid.row;
                for (best, bounds) in best.iter_mut().zip(&mut tiles.bounds) {
                    for (row, bounds) in
                        best.chunks_exact(grid.row).zip(bounds[first..].chunks_exact_mut(tiles.grid.row))
                    {
                        for (scores, bound) in row[..grid.sizes[d - 1]].chunks(1 << tiles.bits).zip(bounds) {
                            *bound = scores.iter().fold(f32::MIN, |a, &b| if b > a { b } else { a });
                        }
                    }
                    best.fill(f32::MIN);
                }
            }
        }
        Ok(())
    }
}
