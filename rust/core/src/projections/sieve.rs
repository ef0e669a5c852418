//! A quick and loose bound on a projection, from its counts on a coarse grid. It needs no ranks.
//!
//! A box ends in some cell of the grid. Its count and its volume then lie between those of the cell's lowest and
//! highest vertex. The grid is that of Doerr, Gnewuch and Srivastav (2005), in which no cell's two volumes differ
//! by more than a given gap. The bound holds for any grid, and a union gets a dyadic one, whose counts follow from its
//! parameters.

use std::ops::AddAssign;

use super::tuning;
use crate::Result;
use crate::base::memory;
use crate::base::simd::with_lanes;
use crate::base::source::Source;
use crate::base::team::{STRIDE, Team};
use crate::unions::net::Rows;
use crate::unions::union::Union;

/// The grid's lines are multiples of one over this.
const BINS: usize = 1 << 12;

/// The points whose cells are worked out at a time.
const CHUNK: usize = 1024;

/// The coordinates on one axis, times [`BINS`] and rounded down.
pub struct Binned {
    bins: Vec<u16>,
    /// The points whose coordinate is 1.
    pub ones: usize,
}

impl Binned {
    pub fn new(source: &dyn Source, axis: usize, team: &Team) -> Result<Self> {
        let n = source.shape().0;
        let mut bins = Vec::with_capacity(n);
        let mut buffer = vec![0.0; STRIDE.min(n)];
        for start in (0..n).step_by(STRIDE) {
            team.check()?;
            let column = &mut buffer[..STRIDE.min(n - start)];
            source.read_checked(axis, start, column)?;
            bins.extend(column.iter().map(|x| (x * BINS as f64) as u16));
        }
        let ones = bins.iter().filter(|&&bin| usize::from(bin) == BINS).count();
        Ok(Self { bins, ones })
    }
}

struct Grid {
    /// In bins, rising from 0 to [`BINS`]. They are the same on each axis.
    lines: Vec<usize>,
    order: usize,
}

impl Grid {
    /// Unless it would have more than `most` cells.
    fn new(order: usize, gap: f64, most: usize) -> Option<Self> {
        // Below the top cell, a cell's gap is widest when its other sides are those of the top one.
        let others = (1.0 - gap.min(0.999)).powf((order - 1) as f64 / order as f64);
        let mut lines = vec![BINS];
        while let Some(&line @ 1..) = lines.last() {
            let next = ((line as f64 - gap * BINS as f64) / others).ceil().max(0.0) as usize;
            if next >= line || (lines.len() as f64).powi(order as i32) > most as f64 {
                return None;
            }
            lines.push(next);
        }
        lines.reverse();
        Some(Self { lines, order })
    }

    /// The cells along an axis.
    fn side(&self) -> usize {
        self.lines.len() - 1
    }

    /// The points in each cell.
    #[inline(always)]
    fn counts(&self, axes: &[&Binned], team: &Team) -> Result<Vec<i32>> {
        let side = self.side();
        let cells = side.pow(self.order as u32);
        // A point with a coordinate of 1 goes to one further cell, and stays there.
        let mut cell_of = [cells as u32; BINS + 1];
        for (cell, ends) in self.lines.windows(2).enumerate() {
            cell_of[ends[0]..ends[1]].fill(cell as u32);
        }
        let mut counts = vec![0; cells + 1];
        let n = axes[0].bins.len();
        for start in (0..n).step_by(CHUNK) {
            if start % STRIDE == 0 {
                team.check()?;
            }
            let indices = &mut [0u32; CHUNK][..CHUNK.min(n - start)];
            for axis in axes {
                for (index, &bin) in indices.iter_mut().zip(&axis.bins[start..]) {
                    *index = (*index * side as u32 + cell_of[usize::from(bin).min(BINS)]).min(cells as u32);
                }
            }
            indices.iter().for_each(|&index| counts[index as usize] += 1);
        }
        counts.pop();
        Ok(counts)
    }

    /// For each cell of a grid on some `axes`: the volume at the vertex that is `above` lines from its lowest.
    fn volumes(&self, axes: usize, above: usize) -> Vec<f64> {
        let end = |cell: usize| self.lines[(cell + above).min(self.side())] as f64 / BINS as f64;
        let widened = |volumes: Vec<f64>, _| {
            volumes.iter().flat_map(|volume| (0..self.side()).map(move |cell| volume * end(cell))).collect()
        };
        (0..axes).fold(vec![1.0], widened)
    }

    /// No box of n points, with these `counts` in the cells, has a larger discrepancy than this.
    #[inline(always)]
    fn bound<T: Copy + AddAssign + Into<f64>>(&self, mut counts: Vec<T>, n: usize, team: &Team) -> Result<f64> {
        let (n, side) = (n as f64, self.side());
        for stride in (0..self.order as u32).map(|axis| side.pow(axis)) {
            team.check_after(counts.len())?;
            counts.chunks_exact_mut(stride * side).for_each(|block| accumulate(block, stride));
        }
        // A vertex's count is the most for the cell below it, and the least for the cell above.
        let [outer, inner] = [self.order / 2, self.order.div_ceil(2)];
        let [outer_lows, inner_lows] = [outer, inner].map(|axes| self.volumes(axes, 0));
        let [outer_highs, inner_highs] = [outer, inner].map(|axes| self.volumes(axes, 2));
        let mut tops = vec![0.0; inner_lows.len()];
        for ((counts, low), high) in counts.chunks(tops.len()).zip(outer_lows).zip(outer_highs) {
            for (((top, &count), lows), highs) in tops.iter_mut().zip(counts).zip(&inner_lows).zip(&inner_highs) {
                let excess = count.into() - n * low * lows;
                let lack = n * high * highs - count.into();
                let score = if excess > lack { excess } else { lack };
                *top = if score > *top { score } else { *top };
            }
        }
        // A cell that touches 0 has no vertex below it, and at most the volume of the first line.
        let at_the_boundary = self.lines[1] as f64 / BINS as f64;
        let rounding = (self.order + 4) as f64 * f64::EPSILON;
        Ok((tops.into_iter().fold(0.0, f64::max) / n).max(at_the_boundary) + rounding)
    }
}

/// Adds to each run of `stride` counts all the runs before it.
#[inline(always)]
fn accumulate<T: Copy + AddAssign>(counts: &mut [T], stride: usize) {
    if stride < 8 {
        return (stride..counts.len()).for_each(|cell| {
            let before = counts[cell - stride];
            counts[cell] += before;
        });
    }
    for start in (stride..counts.len()).step_by(stride) {
        let (before, own) = counts[start - stride..start + stride].split_at_mut(stride);
        own.iter_mut().zip(before).for_each(|(count, before)| *count += *before);
    }
}

/// Whether a grid of at most `most_cells` shows that every box of a projection stays below `level`.
pub fn is_below(axes: &[&Binned], level: f64, most_cells: usize, team: &Team) -> Result<bool> {
    let mut gap = tuning::FIRST_GAP * level;
    for _ in 0..2 {
        let Some(grid) = Grid::new(axes.len(), gap, most_cells) else { break };
        let bound =
            with_lanes!(team.resources.cpu, |_v| grid.bound(grid.counts(axes, team)?, axes[0].bins.len(), team))?;
        if bound < level {
            return Ok(true);
        }
        gap = level - tuning::SECOND_ROOM * (bound - gap);
    }
    Ok(false)
}

/// The most digits on each axis for a union's grid of at most 2^`bits` cells.
pub fn most_digits(union: &Union, bits: u32) -> u32 {
    (bits / union.dimension() as u32).min(union.field.degree()).min(BINS.ilog2())
}

/// No box of a union has a larger discrepancy than this, by the grid of 2^-`digits`.
pub fn bound_union(union: &Union, digits: u32, team: &Team) -> Result<f64> {
    let grid = Grid { lines: (0..=BINS).step_by(BINS >> digits).collect(), order: union.dimension() };
    let bytes = size_of::<f64>() as f64 * (grid.side() as f64).powi(grid.order as i32);
    if digits == 0 || !memory::fits(bytes) {
        return Ok(1.0);
    }
    let counts = union.count_cells(digits, team)?;
    with_lanes!(team.resources.cpu, |_v| grid.bound(counts, union.shape().0, team))
}

/// [`is_below`] for the projection of a union.
pub fn is_union_below(union: &Union, level: f64, team: &Team) -> Result<bool> {
    // The widest gap is that of the top cell.
    let gap = |digits: u32| 1.0 - (1.0 - 0.5f64.powi(digits as i32)).powi(union.dimension() as i32);
    let fine_enough =
        (1..=most_digits(union, tuning::most_bits(union.shape().0))).filter(|&digits| gap(digits) < level);
    for digits in fine_enough.take(2) {
        if bound_union(union, digits, team)? < level {
            return Ok(true);
        }
    }
    Ok(false)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::source::Table;
    use crate::base::team::Resources;
    use crate::discrepancy::Problem;
    use crate::unions::tests::Drawn;

    #[test]
    fn a_bound_lies_between_the_discrepancy_and_that_plus_the_gap() {
        let mut rng = fastrand::Rng::with_seed(1);
        for trial in 0..300 {
            let order = 1 + trial % 4;
            let n = rng.usize(1..60);
            let coordinate = |_| if trial % 3 == 0 { f64::from(rng.u8(..9)) / 8.0 } else { rng.f64().powi(2) };
            let values: Vec<f64> = (0..n * order).map(coordinate).collect();
            let points = Table { values: &values, dimension: order };
            let gap = 0.1 + 0.8 * rng.f64();
            Resources::new(1).alone(|team| {
                let exact = Problem::solve(&points, f64::INFINITY, team).unwrap().unwrap().value(n);
                let axes: Vec<_> = (0..order).map(|axis| Binned::new(&points, axis, team).unwrap()).collect();
                let grid = Grid::new(order, gap, 1 << 20).unwrap();
                let counts = grid.counts(&axes.iter().collect::<Vec<_>>(), team).unwrap();
                let bound = grid.bound(counts, n, team).unwrap();
                assert!(exact <= bound && bound <= exact + gap + 1e-9, "{exact} {bound} {gap}");
            });
        }
    }

    #[test]
    fn so_does_that_of_a_union() {
        let mut rng = fastrand::Rng::with_seed(2);
        for _ in 0..100 {
            let (m, s) = (rng.u32(1..5), rng.usize(1..4));
            let drawn = Drawn::awkward(&mut rng, m, s).projected(&mut rng);
            let digits = rng.u32(1..=m);
            Resources::new(1).alone(|team| {
                let exact = Problem::solve(&drawn.union(), f64::INFINITY, team).unwrap().unwrap().value(1 << (2 * m));
                let bound = bound_union(&drawn.union(), digits, team).unwrap();
                assert!(exact <= bound && bound <= exact + s as f64 / f64::from(1 << digits) + 1e-9);
            });
        }
    }
}
