//! The points that each step of a few intervals adds to each box of a layer.

use std::ops::Range;

use super::dual::{Band, Dual};
use super::mesh::{MOST_POSITIONS, Mesh};
use super::set::Set;
use super::walk::{Batch, Walk, Window};
use crate::Result;
use crate::base::simd::{Buffer, Lanes, with_lanes};
use crate::base::team::Team;
use crate::discrepancy::sweep::{Layer, accumulate_along};

/// The sweep over a mesh along one of its axes.
#[derive(Clone, Copy)]
pub struct AxisSweep<'a> {
    pub set: &'a Set,
    pub mesh: &'a Mesh,
    pub swept: usize,
    pub layer: &'a Layer,
    pub team: &'a Team<'a>,
}

/// Scratch space and results. Lines are not counted.
#[derive(Default)]
pub struct Tile {
    /// A layer for each step.
    counts: Buffer,
    pub walk: Walk,
    /// For each axis of the layer.
    offsets: Vec<Offsets>,
    dual: Dual,
}

impl Tile {
    /// Gets ready for a sweep from an interval on.
    pub fn start(&mut self, sweep: &AxisSweep, interval: usize) {
        self.dual.block = 0..0;
        if sweep.mesh.bands.is_none() {
            self.walk.seek(sweep.team.resources.cpu, sweep.set, sweep.swept, interval);
            self.offsets.resize(sweep.layer.axes().len(), [0; _]);
            for (offsets, &j) in self.offsets.iter_mut().zip(sweep.layer.axes()) {
                for (offset, vertex) in offsets.iter_mut().zip(&sweep.mesh.marks(j).after) {
                    *offset = vertex * sweep.layer.strides[j] as u32;
                }
            }
        }
    }

    /// Counts the points of the next intervals, and returns a layer for each of their steps.
    pub fn count(&mut self, sweep: &AxisSweep, intervals: Range<usize>) -> Result<&[i32]> {
        let words = intervals.len().div_ceil(1 << sweep.mesh.step_digits) * sweep.mesh.steps * sweep.layer.len;
        self.counts.grow(words);
        self.counts.get_mut::<i32>()[..words].fill(0);
        match sweep.mesh.bands {
            Some(bands) => self.bin_by_duals(sweep, bands[sweep.swept], intervals)?,
            None => self.bin_by_walking(sweep, intervals)?,
        }
        let counts = &mut self.counts.get_mut::<i32>()[..words];
        with_lanes!(sweep.team.resources.cpu, |v| accumulate(v, sweep.layer, counts));
        Ok(counts)
    }

    /// Counts each point at the first vertex whose box holds it.
    fn bin_by_walking(&mut self, sweep: &AxisSweep, intervals: Range<usize>) -> Result<()> {
        let AxisSweep { set, mesh, swept, layer, team } = *sweep;
        let batch = set.size / mesh.steps;
        let shifts = std::array::from_fn(|j| if j < set.dimension() { mesh.marks(j).shift } else { 0 });
        let window = Window { region: mesh.region, swept, shifts, batch, lists_all: false };
        let offsets = &self.offsets;
        let (first, counts) = (intervals.start, self.counts.get_mut::<i32>());
        self.walk.go(set, &window, intervals, team, |points| {
            let step = ((points.interval - first) >> mesh.step_digits) * mesh.steps + (points.first >> batch.ilog2());
            let histogram = &mut counts[step * layer.len..][..layer.len];
            histogram[0] += points.singles;
            match offsets.len() {
                1 => bin::<1>(offsets, points, histogram),
                2 => bin::<2>(offsets, points, histogram),
                3 => bin::<3>(offsets, points, histogram),
                4 => bin::<4>(offsets, points, histogram),
                5 => bin::<5>(offsets, points, histogram),
                _ => bin::<6>(offsets, points, histogram),
            }
            Ok(())
        })
    }

    fn bin_by_duals(&mut self, sweep: &AxisSweep, band: Band, intervals: Range<usize>) -> Result<()> {
        let AxisSweep { set, mesh, swept, layer, team } = *sweep;
        let cpu = team.resources.cpu;
        for (interval, histogram) in intervals.zip(self.counts.get_mut::<i32>().chunks_exact_mut(layer.len)) {
            if !self.dual.block.contains(&interval) {
                let start = interval / band.block * band.block;
                self.dual.block = start..start + band.block;
                self.dual.count(set, swept, band, self.walk.seek(cpu, set, swept, start), team)?;
            }
            with_lanes!(cpu, |v| self.dual.read(v, mesh.region.intervals(1 - swept), band, interval, histogram));
        }
        Ok(())
    }
}

/// By a batch's column: the offset in the layer of the first vertex that holds a point. With a power of
/// two for its length, a look-up needs no check.
type Offsets = [u32; 2 * MOST_POSITIONS];

/// Adds the listed points to the histogram of a layer with the given number of axes.
#[inline(never)]
fn bin<const ROWS: usize>(offsets: &[Offsets], points: &Batch, histogram: &mut [i32]) {
    let offsets = &offsets[..ROWS];
    let columns: [&[i32]; ROWS] = std::array::from_fn(|row| points.column(row));
    let index_of = |i: usize| {
        let mut index = 0;
        for row in 0..ROWS {
            index += offsets[row][columns[row][i] as usize % offsets[row].len()];
        }
        index as usize
    };
    // Finding several indices before any is counted lets their look-ups overlap.
    let whole = points.listed.min(columns[0].len()) / 8 * 8;
    for first in (0..whole).step_by(8) {
        let indices = [
            index_of(first),
            index_of(first + 1),
            index_of(first + 2),
            index_of(first + 3),
            index_of(first + 4),
            index_of(first + 5),
            index_of(first + 6),
            index_of(first + 7),
        ];
        for index in indices {
            histogram[index] += 1;
        }
    }
    for i in whole..points.listed {
        histogram[index_of(i)] += 1;
    }
}

/// Turns histograms into the counts of boxes, by summing some layers along each of their axes.
#[inline(always)]
fn accumulate<L: Lanes>(v: L, layer: &Layer, counts: &mut [i32]) {
    let add = |a, b| v.add(a, b);
    let outer = layer.split().1;
    let first = layer.axes()[0];
    // The vertices with the same index on the first axis stay in the cache for all other axes.
    let slice = if outer.is_empty() { layer.row } else { layer.strides[first] } / L::N;
    for vectors in bytemuck::cast_slice_mut::<_, L::I>(counts).chunks_exact_mut(layer.len / L::N) {
        for start in (0..vectors.len()).step_by(slice) {
            let own = &mut vectors[start..start + slice];
            for row in own.chunks_exact_mut(layer.row / L::N) {
                let mut before = v.int(0);
                for vector in row {
                    let sums = v.prefix(*vector);
                    *vector = v.add(sums, before);
                    before = v.add(before, v.last(sums));
                }
            }
            for &j in outer.iter().skip(1) {
                accumulate_along(own, layer.strides[j] / L::N, layer.sizes[j], add);
            }
            if start > 0 {
                accumulate_along(&mut vectors[start - slice..start + slice], slice, 2, add);
            }
        }
    }
}
