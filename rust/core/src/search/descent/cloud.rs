//! A point set while it is being searched.

use crate::base::simd::MAX_LANES;
use crate::base::source::Source;

/// The largest f32 below 1.
pub const TOP: f32 = 1.0 - f32::EPSILON / 2.0;

#[derive(Clone)]
pub struct Cloud {
    /// The number of all points, which set a box's fair share.
    pub n: usize,
    /// The number of points that are listed. The others have a coordinate of 1, and so lie in no box.
    pub live: usize,
    pub dimension: usize,
    /// From one column to the next: whole vectors.
    pub stride: usize,
    /// A column for each axis. After a change, [`Self::sort`] must be called.
    pub values: Vec<f32>,
    /// For each axis, the points by rising coordinate, with that coordinate.
    sorted: Vec<(u32, f32)>,
}

impl Cloud {
    pub fn new(n: usize, live: usize, dimension: usize, mut coordinate: impl FnMut(usize, usize) -> f32) -> Self {
        let stride = live.next_multiple_of(MAX_LANES);
        let mut values = vec![0.0; stride * dimension];
        let mut sorted = Vec::with_capacity(live * dimension);
        for j in 0..dimension {
            for i in 0..live {
                values[j * stride + i] = coordinate(i, j).min(TOP) + 0.0;
                sorted.push((i as u32, values[j * stride + i]));
            }
            sorted[j * live..].sort_unstable_by_key(|&(point, x)| u64::from(x.to_bits()) << 32 | u64::from(point));
        }
        Self { n, live, dimension, stride, values, sorted }
    }

    #[inline(always)]
    pub fn column(&self, axis: usize) -> &[f32] {
        &self.values[axis * self.stride..][..self.live]
    }

    pub fn point(&self, index: usize) -> impl Iterator<Item = f32> {
        self.values[index..].iter().step_by(self.stride).copied()
    }

    /// The points row after row.
    pub fn rows(&self) -> Vec<f32> {
        let mut rows = vec![0.0; self.live * self.dimension];
        for (j, column) in self.values.chunks_exact(self.stride.max(1)).enumerate() {
            rows.chunks_exact_mut(self.dimension).zip(column).for_each(|(row, &x)| row[j] = x);
        }
        rows
    }

    #[inline(always)]
    pub fn sorted(&self, axis: usize) -> &[(u32, f32)] {
        &self.sorted[axis * self.live..][..self.live]
    }

    /// Moves each coordinate this `part` of the way to the midpoint of the stratum with its rank.
    pub fn draw_to_midpoints(&mut self, part: f32) {
        let width = 1.0 / self.live as f32;
        for (column, sorted) in self.values.chunks_exact_mut(self.stride).zip(self.sorted.chunks_exact_mut(self.live)) {
            for (rank, (point, x)) in sorted.iter_mut().enumerate() {
                *x += part * ((rank as f32 + 0.5) * width - *x);
                column[*point as usize] = *x;
            }
        }
    }

    /// Restores the orders. Sorting by insertion suits points that have moved a little.
    pub fn sort(&mut self) {
        for (j, column) in self.values.chunks_exact(self.stride.max(1)).enumerate() {
            let sorted = &mut self.sorted[j * self.live..][..self.live];
            for rank in 0..sorted.len() {
                let point = sorted[rank].0;
                let mut to = rank;
                let x = column[point as usize];
                while to > 0 && sorted[to - 1].1 > x {
                    sorted[to] = sorted[to - 1];
                    to -= 1;
                }
                sorted[to] = (point, x);
            }
        }
    }
}

impl Source for Cloud {
    fn shape(&self) -> (usize, usize) {
        (self.n, self.dimension)
    }

    fn read(&self, axis: usize, start: usize, out: &mut [f64]) {
        let column = self.column(axis);
        out.iter_mut().zip(start..).for_each(|(x, i)| *x = column.get(i).map_or(1.0, |&x| x.into()));
    }
}
