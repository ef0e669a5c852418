//! Scoring the tiles whose bounds reach the incumbent.
//!
//! The surviving tiles are halved into ever smaller groups. Each group keeps only those points of
//! the block that some, but not all, of its corners hold, so that no tile reads the whole block.

use super::block::Block;
use super::grid::Grid;
use super::slab::Slab;
use super::tiles::Tiles;
use crate::Result;
use crate::base::simd::{Lanes, with_lanes};
use crate::discrepancy::exact::Witness;
use crate::discrepancy::side::Side;

/// The points that a group of tiles gains after the block's first slab.
struct Gains {
    /// For each slab, the points that every corner of the group gains there.
    certain: Vec<i32>,
    /// The ranks of the others, slab after slab.
    rows: Vec<u32>,
    /// For each slab, where its rows end.
    ends: Vec<usize>,
}

impl Gains {
    fn slabs(&self) -> impl Iterator<Item = (i32, &[u32])> {
        let starts = std::iter::once(&0).chain(&self.ends);
        self.certain
            .iter()
            .zip(starts.zip(&self.ends))
            .map(|(&certain, (&start, &end))| (certain, &self.rows[start..end]))
    }
}

struct Refiner<'a> {
    block: &'a Block<'a>,
    slab: &'a Slab,
    tiles: &'a Tiles,
}

fn needed(block: &Block) -> f64 {
    block.desk.queue.threshold() - Tiles::margin(block.ranked.n)
}

pub fn refine(block: &Block, slab: &Slab, tiles: &Tiles) -> Result<()> {
    let needed = needed(block);
    let survivors: Vec<usize> = (0..tiles.grid.len).filter(|&tile| tiles.bound(tile) >= needed).collect();
    let later = (block.first + 1..=block.last).map(|slab| (0, block.sweep.points(slab, slab + 1)));
    Refiner { block, slab, tiles }.descend(&survivors, &std::iter::once((0, &[][..])).chain(later).collect::<Vec<_>>())
}

impl Refiner<'_> {
    fn descend(&self, group: &[usize], slabs: &[(i32, &[u32])]) -> Result<()> {
        if group.iter().all(|&tile| self.tiles.bound(tile) < needed(self.block)) {
            return Ok(());
        }
        let (grid, bits) = (&self.tiles.grid, self.tiles.bits);
        let sizes = &self.block.sweep.grid.sizes;
        let d = sizes.len();
        let (mut lo, mut hi) = (vec![u32::MAX; d], vec![0; d]);
        self.block.desk.team.count_to(group.len(), |i| {
            for (j, index) in grid.indices(group[i]).enumerate() {
                lo[j] = lo[j].min((index << bits) as u32);
                hi[j] = hi[j].max((((index + 1) << bits).min(sizes[j]) - 1) as u32);
            }
        })?;

        let mut gains = Gains {
            certain: Vec::with_capacity(slabs.len()),
            rows: vec![0; slabs.iter().map(|slab| slab.1.len()).sum()],
            ends: Vec::with_capacity(slabs.len()),
        };
        let mut end = 0;
        for &(mut certain, rows) in slabs {
            let kept = &mut gains.rows[end..];
            // With the length of a row known, the loop over it disappears.
            let (inside, length) = match d {
                1 => sift(rows, &lo[..1], &hi, kept),
                2 => sift(rows, &lo[..2], &hi, kept),
                _ => sift(rows, &lo, &hi, kept),
            };
            (certain, end) = (certain + inside, end + length);
            gains.certain.push(certain);
            gains.ends.push(end);
        }
        if group.len() == 1 {
            return with_lanes!(self.block.desk.team.resources.cpu, |v| self.score(v, &lo, &hi, &gains));
        }

        let axis = (0..d).max_by_key(|&j| (hi[j] >> bits) - (lo[j] >> bits)).unwrap_or(0);
        let middle = ((lo[axis] >> bits) + (hi[axis] >> bits)) as usize / 2;
        let (mut low, mut high): (Vec<usize>, Vec<usize>) =
            group.iter().partition(|&&tile| grid.indices(tile).nth(axis) <= Some(middle));
        let slabs: Vec<_> = gains.slabs().collect();
        let promise = |half: &[usize]| half.iter().map(|&tile| self.tiles.bound(tile)).fold(f64::MIN, f64::max);
        if promise(&low) > promise(&high) {
            std::mem::swap(&mut low, &mut high);
        }
        self.descend(&high, &slabs)?;
        self.descend(&low, &slabs)
    }

    /// Scores every corner from `lo` to `hi` in every slab of the block, in f32 first.
    #[inline(always)]
    fn score<L: Lanes>(&self, v: L, lo: &[u32], hi: &[u32], gains: &Gains) -> Result<()> {
        let (block, d) = (self.block, lo.len());
        let grid = Grid::new(lo.iter().zip(hi).map(|(lo, hi)| (hi - lo + 1) as usize).collect());
        let ranks_at = |offset: usize| grid.indices(offset).zip(lo).map(|(index, &lo)| index + lo as usize);
        // Padding repeats the last corner of its row.
        let volumes = Side::BOTH
            .map(|side| grid.products(|j, index| block.ends(side, j)[lo[j] as usize + index.min(grid.sizes[j] - 1)]));
        let mut before = Vec::with_capacity(grid.len);
        for at in (0..grid.len).step_by(grid.row) {
            let row = &self.slab.counts[block.sweep.grid.offset(ranks_at(at))..][..grid.sizes[d - 1]];
            before.extend_from_slice(row);
            before.resize(at + grid.row, row[row.len() - 1]);
        }

        let (mut counts, mut sums) = (vec![0; grid.len], vec![0; grid.len]);
        for (slab, (certain, rows)) in (block.first..).zip(gains.slabs()) {
            block.desk.team.check()?;
            counts[0] += certain;
            for point in rows.chunks_exact(d) {
                counts[grid.offset(point.iter().zip(lo).map(|(rank, &lo)| rank.saturating_sub(lo) as usize))] += 1;
            }
            grid.accumulate(v, &counts, &mut sums);
            for (side, volumes) in Side::BOTH.into_iter().zip(&volumes) {
                let (sign, slope) =
                    (v.float(side.sign() as f32), v.float((-side.sign() * block.scale(side, slab)) as f32));
                let mut least = v.float(needed(block) as f32);
                for at in (0..grid.len).step_by(L::N) {
                    let count = v.to_float(v.add(v.load(&before, at), v.load(&sums, at)));
                    let mut close = v.bits(v.fgt(v.fma(count, sign, v.fmul(slope, v.fload(volumes, at))), least));
                    while close != 0 {
                        let offset = at + close.trailing_zeros() as usize;
                        if offset % grid.row < grid.sizes[d - 1] {
                            self.offer(side, slab, ranks_at(offset), before[offset] + sums[offset]);
                            least = v.float(needed(block) as f32);
                        }
                        close &= close - 1;
                    }
                }
            }
        }
        Ok(())
    }

    fn offer(&self, side: Side, slab: usize, ranks: impl Iterator<Item = usize>, count: i32) {
        let Block { sweep, ranked, desk, .. } = self.block;
        let mut all = vec![slab; ranked.dimension()];
        sweep.others.iter().zip(ranks).for_each(|(&j, rank)| all[j] = rank);
        let corner = ranked.corner(side, all);
        // Closed boxes with no volume are settled before any engine starts.
        if !corner.contains(&0.0) {
            desk.queue.incumbent.offer(Witness { side, count: count as u64, corner });
        }
    }
}

/// Copies to `kept` the points that some but not all corners from `lo` to `hi` hold. Returns how
/// many points they all hold, and the length copied.
#[inline(always)]
fn sift(rows: &[u32], lo: &[u32], hi: &[u32], kept: &mut [u32]) -> (i32, usize) {
    let (d, mut inside, mut length) = (lo.len(), 0, 0);
    for point in rows.chunks_exact(d) {
        let (mut outside, mut undecided) = (false, false);
        for j in 0..d {
            outside |= point[j] > hi[j];
            undecided |= point[j] > lo[j];
        }
        kept[length..length + d].copy_from_slice(point);
        inside += i32::from(!undecided);
        length += d * usize::from(undecided & !outside);
    }
    (inside, length)
}
