//! The rises of a mesh's edges, as the bound of the sweep defines them, from points that stream by.
//!
//! A *slab* is one cell of the swept axis, and a *step* has the points of some lattices in one interval, or in a
//! coarse mesh all points of a few intervals.
//! A closed box that ends in a step holds at most the points up to its end, and has at least the volume
//! up to its first point. An open box holds at least the points before it, and has at most the volume up
//! to its last point. Lines take no part in the steps: they count at once for closed boxes, and never
//! for open ones, which can only raise a rise.
//!
//! A *stretch* of intervals is taken in 32 bits, measured from its start. Stretches add up in f64, where
//! counts are exact.

use std::ops::Range;

use super::tile::{AxisSweep, Tile};
use super::tuning;
use crate::Result;
use crate::base::simd::{Buffer, Lanes, with_lanes};
use crate::discrepancy::sweep::{accumulate_along, most};

/// The most points in a stretch.
const STRETCH: usize = 1 << 28;

/// What one slab gives to the cells in it, by their lowest vertex in the layer.
pub struct Slab {
    /// By side: the rises of the cell's lowest and highest edge, and what the highest adds to the volume
    /// for closed boxes, or to the count for open ones.
    pub terms: [Vec<f32>; 2],
    /// The open rise of the lowest edge alone.
    pub lowest: Vec<f32>,
    /// The slab's points in the box of each vertex that is first on all axes before the swept one.
    pub counts: Vec<f64>,
}

/// For one step, from the start of its stretch: the least end of a closed box, and the most of an open one.
#[derive(Clone, Copy)]
struct Step {
    closed: f32,
    open: f32,
}

/// Scratch space. The tables are by vertex of the layer, and pairs are by side.
#[derive(Default)]
pub struct Edges {
    pub tile: Tile,
    steps: Vec<Step>,
    /// n times the product of the other sides of the box.
    areas: Vec<f64>,
    rough_areas: Buffer,
    /// The points and the rises since the start of the slab.
    counts: Vec<f64>,
    rises: [Vec<f64>; 2],
    /// Since the start of the stretch: the points, and the most and the least of the count less the volume.
    stretch: [Buffer; 3],
}

impl Edges {
    /// Sweeps some neighbouring cells of the swept axis, and calls `tell` after each.
    pub fn sweep(&mut self, sweep: &AxisSweep, cells: Range<usize>, tell: impl Fn()) -> Result<Vec<Slab>> {
        let AxisSweep { set, mesh, swept, layer, .. } = *sweep;
        self.areas = mesh.products(layer, set.n as f64, |_, interval| set.start(interval));
        self.rough_areas.grow(layer.len);
        for (rough, &area) in self.rough_areas.get_mut::<f32>().iter_mut().zip(&self.areas) {
            *rough = area as f32;
        }
        self.tile.start(sweep, mesh.vertex(swept, cells.start));
        let slabs = cells.map(|cell| self.cross(sweep, mesh.vertex(swept, cell)..mesh.vertex(swept, cell + 1)));
        slabs.inspect(|_| tell()).collect()
    }

    fn cross(&mut self, sweep: &AxisSweep, slab: Range<usize>) -> Result<Slab> {
        let AxisSweep { set, layer, team, .. } = *sweep;
        for table in [&mut self.counts].into_iter().chain(&mut self.rises) {
            table.clear();
            table.resize(layer.len, 0.0);
        }
        for start in slab.clone().step_by(STRETCH / set.size) {
            let intervals = start..slab.end.min(start + STRETCH / set.size);
            self.cross_stretch(sweep, intervals.clone())?;
            // A rise in f32 takes at most five roundings by 2^-24 of the stretch's points or its volume.
            let mass = (intervals.len() + set.unit) * set.size;
            let margin = 4.0 * f64::from(f32::EPSILON) * mass as f64;
            let distance = set.start(start) - set.start(slab.start);
            with_lanes!(team.resources.cpu, |_v| self.add_stretch(distance, margin));
        }
        let width = set.start(slab.end) - set.start(slab.start);
        // An open box may also end past the last point.
        for ((rise, area), count) in self.rises[1].iter_mut().zip(&self.areas).zip(&self.counts) {
            *rise = most(*rise, area * width - count);
        }
        self.add_lines(sweep, slab);
        Ok(with_lanes!(team.resources.cpu, |_v| self.join_edges(sweep, width)))
    }

    fn cross_stretch(&mut self, sweep: &AxisSweep, stretch: Range<usize>) -> Result<()> {
        let AxisSweep { set, mesh, layer, team, .. } = *sweep;
        for table in &mut self.stretch {
            table.grow(layer.len);
        }
        self.stretch[0].get_mut()[..layer.len].fill(0i32);
        self.stretch[1].get_mut()[..layer.len].fill(f32::MIN);
        self.stretch[2].get_mut()[..layer.len].fill(f32::MAX);
        let tile = tuning::tile_length(layer.len * mesh.steps, stretch.len().div_ceil(1 << mesh.step_digits));
        let length = tile << mesh.step_digits;
        for start in stretch.clone().step_by(length) {
            team.check_after(length * (layer.len * mesh.steps + set.size))?;
            let intervals = start..stretch.end.min(start + length);
            self.list_steps(sweep, intervals.clone(), set.start(stretch.start));
            let entering = self.tile.count(sweep, intervals)?;
            with_lanes!(team.resources.cpu, |v| take_steps(
                v,
                entering,
                &self.steps,
                &self.rough_areas,
                &mut self.stretch
            ));
        }
        Ok(())
    }

    fn list_steps(&mut self, sweep: &AxisSweep, intervals: Range<usize>, origin: f64) {
        let AxisSweep { set, mesh, swept, .. } = *sweep;
        let (axis, batch) = (&set.axes[swept], set.size / mesh.steps);
        self.steps.clear();
        for first in intervals.clone().step_by(1 << mesh.step_digits) {
            let last = intervals.end.min(first + (1 << mesh.step_digits)) - 1;
            let [start, last_start] = [first, last].map(|interval| set.start(interval) - origin);
            self.steps.extend((0..mesh.steps).map(|step| Step {
                closed: (start + axis.offset_at(step * batch) + set.reach) as f32,
                open: (last_start + axis.offset_at((step + 1) * batch - 1)) as f32,
            }));
        }
    }

    /// Extends the slab's edges by a stretch that starts at `distance` from the slab's start.
    #[inline(always)]
    fn add_stretch(&mut self, distance: f64, margin: f64) {
        let [counts, mosts, leasts] = &self.stretch;
        let [closed, open] = &mut self.rises;
        extend_rises(closed, mosts.get(), &self.counts, &self.areas, (1.0, distance, margin));
        extend_rises(open, leasts.get(), &self.counts, &self.areas, (-1.0, distance, margin));
        for (count, &more) in self.counts.iter_mut().zip(counts.get::<i32>()) {
            *count += f64::from(more);
        }
    }

    fn add_lines(&mut self, sweep: &AxisSweep, slab: Range<usize>) {
        let AxisSweep { set, mesh, swept, layer, .. } = *sweep;
        let lines = set.axes[swept].lines(slab);
        if lines.is_empty() {
            return;
        }
        // A long line runs along axis 0, which is the layer's first. Its points below each vertex there are its length.
        let (constant_axes, lengths): (_, Vec<usize>) = match set.has_long_lines() {
            true => (&layer.axes()[1..], (0..layer.sizes[0]).map(|vertex| mesh.vertex(0, vertex)).collect()),
            false => (layer.axes(), vec![set.size]),
        };
        let mut histogram = vec![0.0; layer.len / lengths.len()];
        for &(_, lattice) in lines {
            let offset = |&j: &usize| Some(mesh.vertex_after(j, set.first_interval(lattice, j))? * layer.strides[j]);
            if let Some(at) = constant_axes.iter().map(offset).sum::<Option<usize>>() {
                histogram[at] += 1.0;
            }
        }
        for &j in constant_axes {
            accumulate_along(&mut histogram, layer.strides[j], layer.sizes[j], |a, b| a + b);
        }
        for (vertex, &length) in lengths.iter().enumerate() {
            let length = length as f64;
            for (at, lines) in (vertex * histogram.len()..).zip(&histogram) {
                self.counts[at] += lines * length;
                self.rises[0][at] += lines * length;
            }
        }
    }

    #[inline(always)]
    fn join_edges(&self, sweep: &AxisSweep, width: f64) -> Slab {
        let AxisSweep { mesh, swept, layer, .. } = *sweep;
        let diagonal = layer.diagonal();
        let closed = join(&self.rises[0], &self.areas, width, diagonal);
        let open = join(&self.rises[1], &self.counts, 1.0, diagonal);
        let mut lowest = vec![0.0; layer.len];
        lowest.iter_mut().zip(&self.rises[1]).for_each(|(lowest, &rise)| *lowest = rounded_up(rise));
        let face =
            if swept + 1 < mesh.region.dimension { layer.strides[swept + 1] * layer.sizes[swept + 1] } else { 1 };
        Slab { terms: [closed, open], lowest, counts: self.counts[..face].to_vec() }
    }
}

/// Raises `rises` to the `extremes` of a stretch, which starts at `distance`, past `counts` points.
#[inline(always)]
fn extend_rises(
    rises: &mut [f64],
    extremes: &[f32],
    counts: &[f64],
    areas: &[f64],
    (sign, distance, margin): (f64, f64, f64),
) {
    let len = rises.len();
    let (extremes, counts, areas) = (&extremes[..len], &counts[..len], &areas[..len]);
    for at in 0..len {
        rises[at] = most(rises[at], sign * (counts[at] - areas[at] * distance + f64::from(extremes[at])) + margin);
    }
}

/// For each cell: the rises of its lowest and highest edge, and `scale` times what the highest has `added`.
#[inline(always)]
fn join(rises: &[f64], added: &[f64], scale: f64, diagonal: usize) -> Vec<f32> {
    let len = rises.len() - diagonal;
    let (lowest, highest, added) = (&rises[..len], &rises[diagonal..][..len], &added[diagonal..][..len]);
    let mut terms = vec![0.0; len];
    for at in 0..len {
        terms[at] = rounded_up(lowest[at] + highest[at] + added[at] * scale);
    }
    terms
}

/// Carries the tables of a stretch through some steps, with the points `entering` at each.
#[inline(always)]
fn take_steps<L: Lanes>(v: L, entering: &[i32], steps: &[Step], areas: &Buffer, stretch: &mut [Buffer; 3]) {
    let entering: &[L::I] = bytemuck::cast_slice(entering);
    let len = entering.len() / steps.len();
    let [counts, mosts, leasts] = stretch;
    let counts = &mut counts.get_mut::<L::I>()[..len];
    let (mosts, leasts) = (&mut mosts.get_mut::<L::F>()[..len], &mut leasts.get_mut::<L::F>()[..len]);
    for (at, &area) in areas.get::<L::F>()[..len].iter().enumerate() {
        let slope = v.fsub(v.float(0.0), area);
        let (mut count, mut most, mut least) = (counts[at], mosts[at], leasts[at]);
        let mut held = v.to_float(count);
        for (index, step) in steps.iter().enumerate() {
            least = v.fmin(least, v.fma(slope, v.float(step.open), held));
            count = v.add(count, entering[index * len + at]);
            held = v.to_float(count);
            most = v.fmax(most, v.fma(slope, v.float(step.closed), held));
        }
        counts[at] = count;
        mosts[at] = most;
        leasts[at] = least;
    }
}

/// An f32 that is no less than a number that is not negative.
#[inline(always)]
fn rounded_up(number: f64) -> f32 {
    (number * (1.0 + f64::from(f32::EPSILON))) as f32
}
