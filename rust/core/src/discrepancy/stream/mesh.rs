//! Vertices over a region.

use super::dual::Band;
use super::region::Region;
use crate::discrepancy::sweep::{Layer, PerAxis};

/// The most positions for vertices on an axis. A table over them stays in the nearest cache.
pub const MOST_POSITIONS: usize = 1024;

/// A mesh as it is planned.
#[derive(Clone, Copy, Default)]
pub struct Shape {
    pub cells: PerAxis<usize>,
    /// How many times as long an axis's lowest cell is as its highest.
    pub growth: PerAxis<f64>,
    /// The steps in an interval, each with the points of as many lattices.
    pub steps: usize,
    /// A step has 2 to this power of intervals. If those are several, `steps` is 1 and there are no bands.
    pub step_digits: u32,
    /// By swept axis, if dual lattices give the counts. The cells are then those of the bands.
    pub bands: Option<[Band; 2]>,
}

pub struct Mesh {
    pub region: Region,
    pub cells: Vec<usize>,
    pub steps: usize,
    pub step_digits: u32,
    pub bands: Option<[Band; 2]>,
    axes: Vec<Marks>,
}

/// The vertices of one axis. All but the last lie a multiple of 2^`shift` intervals past the first.
pub struct Marks {
    intervals: Vec<usize>,
    pub shift: u32,
    /// The first vertex at or after each such multiple.
    pub after: Vec<u32>,
}

impl Marks {
    fn new(lo: usize, hi: usize, shift: u32, positions: impl Iterator<Item = usize>) -> Self {
        let mut intervals: Vec<usize> = positions.map(|position| hi.min(lo + (position << shift))).collect();
        intervals.dedup();
        let mut after = Vec::new();
        for (vertex, interval) in intervals.iter().enumerate() {
            after.resize((interval - lo).div_ceil(1 << shift) + 1, vertex as u32);
        }
        Self { intervals, shift, after }
    }

    /// Cells whose lengths fall in equal steps. There may be fewer than `cells`, but two if there is room.
    fn graded(lo: usize, hi: usize, unit: usize, cells: usize, growth: f64) -> Self {
        let shift = (hi - lo).div_ceil(MOST_POSITIONS).next_power_of_two().max(unit).ilog2();
        let last = (hi - lo).div_ceil(1 << shift);
        if cells >= last {
            return Self::new(lo, hi, shift, 0..=last);
        }
        let position = |vertex: usize| {
            let above = (cells - vertex) as f64 / cells as f64;
            let depth = above * (2.0 + (growth - 1.0) * above) / (growth + 1.0);
            last - ((depth * last as f64).round() as usize).clamp(1, last - 1)
        };
        Self::new(lo, hi, shift, [0].into_iter().chain((1..cells).map(position)).chain([last]))
    }
}

impl Mesh {
    /// The region's ends are multiples of `unit`, and so are the vertices.
    pub fn new(region: Region, unit: usize, shape: &Shape) -> Self {
        let marks = |j: usize| match shape.bands {
            Some(bands) => Marks::new(region.lo[j], region.hi[j], bands[1 - j].spacing.ilog2(), 0..=shape.cells[j]),
            None => Marks::graded(region.lo[j], region.hi[j], unit, shape.cells[j], shape.growth[j]),
        };
        let axes: Vec<Marks> = region.axes().map(marks).collect();
        let cells = axes.iter().map(|marks| marks.intervals.len() - 1).collect();
        Self { region, cells, steps: shape.steps, step_digits: shape.step_digits, bands: shape.bands, axes }
    }

    pub fn marks(&self, j: usize) -> &Marks {
        &self.axes[j]
    }

    /// The interval that starts at a vertex. Past the last vertex, that one repeats.
    #[inline(always)]
    pub fn vertex(&self, j: usize, index: usize) -> usize {
        self.axes[j].intervals.get(index).copied().unwrap_or(self.region.hi[j])
    }

    /// The first vertex whose boxes hold a point in this interval, if any do.
    pub fn vertex_after(&self, j: usize, interval: usize) -> Option<usize> {
        let vertex = self.axes[j].intervals.partition_point(|&start| start <= interval);
        (vertex <= self.cells[j]).then_some(vertex)
    }

    /// For each vertex of a layer: `scale` times the product of `factor(axis, interval)` over its axes.
    pub fn products(&self, layer: &Layer, scale: f64, factor: impl Fn(usize, usize) -> f64) -> Vec<f64> {
        let mut products = vec![scale];
        for &j in layer.axes() {
            let factors: Vec<f64> = (0..layer.sizes[j]).map(|index| factor(j, self.vertex(j, index))).collect();
            let mut longer = Vec::with_capacity(products.len() * factors.len());
            for &product in &products {
                longer.extend(factors.iter().map(|factor| product * factor));
            }
            products = longer;
        }
        products
    }
}
