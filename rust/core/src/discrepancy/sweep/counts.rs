//! What each step across a cell of the swept axis adds to the entangled points in each box of a layer.
//!
//! A layer is made one *slice* at a time: its vertices with the same index on its first axis. All steps of
//! a slice fit in the nearest cache, so a kernel can take them in turn without leaving its registers.

use std::ops::Range;

use super::mesh::{Layer, Mesh};
use super::node::{Node, reserve};
use super::tuning;
use crate::Result;
use crate::base::simd::{Buffer, Cpu, Lanes, with_lanes};
use crate::base::team::{STRIDE, Team};
use crate::discrepancy::sort::distribute;

/// A *line* is a row of a slice at one step. A point's index has its line above these bits, and its column below.
const COLUMN_BITS: u32 = 8;

/// A code has the vertex of a row on each axis in 9 bits. The ninth stays set in a difference of
/// codes unless that axis borrows.
const GUARDS: u64 = 0x100 * (1 + (1 << 9) + (1 << 18) + (1 << 27));

/// The entangled points, sorted for one sweep.
#[derive(Default)]
pub struct Counts {
    pub layer: Layer,
    steps: usize,
    slices: usize,
    /// The first `used` of these have the points. Threads sort them side by side.
    batches: Vec<Batch>,
    used: usize,
    /// By line.
    codes: Vec<u64>,
}

/// A run of the points.
#[derive(Default)]
struct Batch {
    /// Their indices, by *group*: the first vertex past them on the swept axis, and then the slice.
    indices: Vec<u32>,
    starts: Vec<u32>,
    /// Before sorting: each point's group and index.
    unsorted: [Vec<u32>; 2],
}

/// One thread's scratch space.
#[derive(Default)]
pub struct Tally {
    /// For each vector of a row, and then by line: the points that the step adds.
    table: Buffer,
    /// By line and column: the points that enter there. It is all zeros between two uses.
    histogram: Buffer,
}

impl Counts {
    /// Sorts the points for a sweep along `swept`.
    pub fn prepare(&mut self, cpu: Cpu, node: &Node, mesh: &Mesh, swept: usize, team: &Team) -> Result<()> {
        let layer = Layer::new(&mesh.cells[..mesh.dimension], swept, cpu.lanes());
        let outer = layer.split().1;
        self.layer = layer;
        self.steps = mesh.steps[swept];
        self.slices = outer.first().map_or(1, |&j| layer.sizes[j]);
        self.codes.clear();
        self.codes.resize(self.steps, 0);
        for (field, &j) in outer.iter().skip(1).rev().enumerate() {
            let known = self.codes.len();
            for i in 0..known * (layer.sizes[j] - 1) {
                self.codes.push(self.codes[i] + (1 << (9 * field)));
            }
        }

        let length = node.entangled.div_ceil(team.resources.workers).max(STRIDE / 2);
        self.used = node.entangled.div_ceil(length);
        let mut batches = std::mem::take(&mut self.batches);
        batches.resize_with(batches.len().max(self.used), Batch::default);
        let sorted = team.try_for_each(batches[..self.used].iter_mut().enumerate(), |(index, batch)| {
            let points = index * length..node.entangled.min((index + 1) * length);
            with_lanes!(cpu, |_v| self.sort(batch, node, points, mesh, swept, team))
        });
        self.batches = batches;
        sorted
    }

    #[inline(always)]
    fn sort(
        &self,
        batch: &mut Batch,
        node: &Node,
        points: Range<usize>,
        mesh: &Mesh,
        swept: usize,
        team: &Team,
    ) -> Result<()> {
        let (layer, steps, slices) = (&self.layer, self.steps as u32, self.slices as u32);
        let (along, outer) = layer.split();
        for column in batch.unsorted.iter_mut().chain([&mut batch.indices]) {
            reserve(column, points.len());
        }
        let [groups, indices] = batch.unsorted.each_mut().map(|column| &mut column[..points.len()]);
        let (vertices, fine) = (mesh.vertices[swept], mesh.fine(swept));
        for ((group, index), &slot) in groups.iter_mut().zip(&mut *indices).zip(&node.column(swept)[points.clone()]) {
            let vertex = vertices.after(slot);
            *group = vertex * slices;
            *index = (fine.after(slot) + steps - 1 - vertex * steps) << COLUMN_BITS;
        }
        for &j in layer.axes() {
            team.check_after(points.len())?;
            let (sums, unit) = match j {
                _ if j == along => (&mut *indices, 1),
                _ if j == outer[0] => (&mut *groups, 1),
                _ => (&mut *indices, ((layer.strides[j] / layer.row) as u32 * steps) << COLUMN_BITS),
            };
            let marks = mesh.vertices[j];
            for (sum, &slot) in sums.iter_mut().zip(&node.column(j)[points.clone()]) {
                *sum += marks.after(slot) * unit;
            }
        }
        let (sorted, all) = (batch.indices.as_mut_slice(), (mesh.cells[swept] + 1) * self.slices);
        batch.starts = distribute(team, groups.len(), all, |i| groups[i] as usize, |to, i| sorted[to] = indices[i])?;
        Ok(())
    }

    /// Calls `visit` with the index of each vector of the layer, and what each step adds to its counts on
    /// the way to `vertex` from the one before.
    #[inline(always)]
    pub fn each<L: Lanes>(&self, v: L, tally: &mut Tally, vertex: usize, mut visit: impl FnMut(usize, &[L::I])) {
        let (lines, width, steps) = (self.codes.len(), self.layer.row / L::N, self.steps);
        tally.table.grow(lines * self.layer.row);
        tally.table.get_mut::<L::I>()[..lines * width].fill(v.int(0));
        let size = self.layer.len / L::N / self.slices;
        for slice in 0..self.slices {
            let group = vertex * self.slices + slice;
            let mut is_binned = false;
            for batch in &self.batches[..self.used] {
                let indices = &batch.indices[batch.starts[group] as usize..batch.starts[group + 1] as usize];
                if tuning::binning_pays(indices.len() * self.used, steps) {
                    self.bin(tally, indices);
                    is_binned = true;
                } else {
                    self.add(v, tally, indices);
                }
            }
            if is_binned {
                self.add_histogram(v, tally);
            }
            let mut table = tally.table.get::<L::I>();
            for first in slice * size..slice * size + width {
                let mut at = first;
                while at < (slice + 1) * size {
                    visit(at, &table[..steps]);
                    table = &table[steps..];
                    at += width;
                }
            }
        }
    }

    /// Adds each point to the boxes that hold it.
    #[inline(always)]
    fn add<L: Lanes>(&self, v: L, tally: &mut Tally, indices: &[u32]) {
        let (codes, table) = (self.codes.as_slice(), tally.table.get_mut::<L::I>());
        for &index in indices {
            let (line, column) = ((index >> COLUMN_BITS) as usize, index as u8 as usize);
            for vector in 0..self.layer.row / L::N {
                let held = v.gt(v.iota(), v.int(column as i32 - 1 - (vector * L::N) as i32));
                let (table, mut at) = (&mut table[vector * codes.len()..][..codes.len()], line);
                while at < codes.len() {
                    let above = ((codes[at] | GUARDS) - codes[line]) & GUARDS == GUARDS;
                    table[at] = v.add(table[at], v.keep(held, v.int(i32::from(above))));
                    at += self.steps;
                }
            }
        }
    }

    /// For many points: only counts them in the histogram.
    #[inline(always)]
    fn bin(&self, tally: &mut Tally, indices: &[u32]) {
        let row = self.layer.row;
        tally.histogram.grow(self.codes.len() * row);
        let histogram = tally.histogram.get_mut::<i32>();
        for &index in indices {
            histogram[(index >> COLUMN_BITS) as usize * row + index as u8 as usize] += 1;
        }
    }

    /// Sums the histogram along each axis, and adds it to the boxes.
    #[inline(always)]
    fn add_histogram<L: Lanes>(&self, v: L, tally: &mut Tally) {
        let (layer, lines, width) = (&self.layer, self.codes.len(), self.layer.row / L::N);
        let (histogram, table) =
            (&mut tally.histogram.get_mut::<L::I>()[..lines * width], tally.table.get_mut::<L::I>());
        for &j in layer.split().1.iter().skip(1) {
            accumulate_along(histogram, layer.strides[j] / L::N * self.steps, layer.sizes[j], |a, b| v.add(a, b));
        }
        for (line, row) in histogram.chunks_exact_mut(width).enumerate() {
            let mut before = v.int(0);
            for (vector, bins) in row.iter_mut().enumerate() {
                let sums = v.add(v.prefix(std::mem::replace(bins, v.int(0))), before);
                table[vector * lines + line] = v.add(table[vector * lines + line], sums);
                before = v.last(sums);
            }
        }
    }
}

/// Running sums along an axis with `size` entries that lie `stride` apart.
#[inline(always)]
pub fn accumulate_along<T: Copy>(values: &mut [T], stride: usize, size: usize, add: impl Fn(T, T) -> T) {
    for block in values.chunks_exact_mut(stride * size) {
        let (mut before, rest) = block.split_at_mut(stride);
        for entries in rest.chunks_exact_mut(stride) {
            for at in 0..stride {
                entries[at] = add(entries[at], before[at]);
            }
            before = entries;
        }
    }
}
