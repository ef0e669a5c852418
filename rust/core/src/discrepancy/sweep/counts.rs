//! What each step across a cell of the swept axis adds to the entangled points in each box of a layer.
//!
//! A layer is made one *slice* at a time: its vertices with one place on its first axis. All steps of
//! a slice fit in the nearest cache, so a kernel can take them in turn without leaving its registers.

use super::mesh::{Layer, Mesh};
use super::node::Node;
use super::tuning;
use crate::Result;
use crate::base::simd::{Buffer, Lanes};
use crate::base::team::Team;
use crate::discrepancy::sort::distribute;

/// A *line* is a row of a slice at one step. A place has a line above these bits, and a column below.
const COLUMN_BITS: u32 = 8;

/// A code has the vertex of a row on each axis in 9 bits. The ninth stays set in a difference of
/// codes unless that axis borrows.
const GUARDS: u64 = 0x100 * (1 + (1 << 9) + (1 << 18) + (1 << 27));

#[derive(Default)]
pub struct Counts {
    pub layer: Layer,
    steps: usize,
    slices: usize,
    /// The places of the points, by the first vertex past them on the swept axis and then by slice.
    places: Vec<u32>,
    starts: Vec<u32>,
    /// Before sorting: each point's group and place.
    unsorted: [Vec<u32>; 2],
    /// By line.
    codes: Vec<u64>,
    /// For each vector of a row, and then by line: the points that the step adds.
    table: Buffer,
    /// By line and column: the points that enter there. It is all zeros between two uses.
    heaps: Buffer,
}

impl Counts {
    /// Sorts the points for a sweep along `swept`.
    #[inline(always)]
    pub fn prepare<L: Lanes>(&mut self, node: &Node, mesh: &Mesh, swept: usize, team: &Team) -> Result<()> {
        let (layer, steps) = (Layer::new(mesh, swept, L::N), mesh.steps[swept]);
        let (along, outer) = layer.split();
        (self.layer, self.steps, self.slices) = (layer, steps, outer.first().map_or(1, |&j| layer.sizes[j]));
        self.codes.clear();
        self.codes.resize(steps, 0);
        for (field, &j) in outer.iter().skip(1).rev().enumerate() {
            let known = self.codes.len();
            for i in 0..known * (layer.sizes[j] - 1) {
                self.codes.push(self.codes[i] + (1 << (9 * field)));
            }
        }
        self.table.grow(self.codes.len() * layer.row);

        let [groups, places] = self.unsorted.each_mut().map(|column| {
            column.resize(column.len().max(node.entangled), 0);
            &mut column[..node.entangled]
        });
        let (vertices, fine, slices) = (mesh.vertices[swept], mesh.fine(swept), self.slices as u32);
        for ((group, place), &slot) in groups.iter_mut().zip(&mut *places).zip(node.column(swept)) {
            let vertex = vertices.after(slot);
            (*group, *place) =
                (vertex * slices, (fine.after(slot) + steps as u32 - 1 - vertex * steps as u32) << COLUMN_BITS);
        }
        for &j in layer.axes() {
            team.check_after(node.entangled)?;
            let (sums, unit) = match j {
                _ if j == along => (&mut *places, 1),
                _ if j == outer[0] => (&mut *groups, 1),
                _ => (&mut *places, ((layer.strides[j] / layer.row * steps) as u32) << COLUMN_BITS),
            };
            let marks = mesh.vertices[j];
            for (sum, &slot) in sums.iter_mut().zip(node.column(j)) {
                *sum += marks.after(slot) * unit;
            }
        }
        self.places.resize(self.places.len().max(node.entangled), 0);
        let (sorted, all) = (self.places.as_mut_slice(), (mesh.cells[swept] + 1) * self.slices);
        self.starts = distribute(team, groups.len(), all, |i| groups[i] as usize, |to, i| sorted[to] = places[i])?;
        Ok(())
    }

    /// Calls `visit` with the index of each vector of the layer, and what each step adds to its counts on
    /// the way to `vertex` from the one before.
    #[inline(always)]
    pub fn each<L: Lanes>(&mut self, v: L, vertex: usize, mut visit: impl FnMut(usize, &[L::I])) {
        let (lines, width, steps) = (self.codes.len(), self.layer.row / L::N, self.steps);
        self.table.get_mut::<L::I>()[..lines * width].fill(v.int(0));
        let size = self.layer.len / L::N / self.slices;
        for slice in 0..self.slices {
            let group = vertex * self.slices + slice;
            let points = self.starts[group] as usize..self.starts[group + 1] as usize;
            if tuning::heaping_pays(points.len(), steps) {
                self.heap(v, points);
            } else {
                self.add(v, points);
            }
            let mut table = self.table.get::<L::I>();
            for first in slice * size..slice * size + width {
                let mut at = first;
                while at < (slice + 1) * size {
                    visit(at, &table[..steps]);
                    (table, at) = (&table[steps..], at + width);
                }
            }
        }
    }

    /// Adds each point to the boxes that hold it.
    #[inline(always)]
    fn add<L: Lanes>(&mut self, v: L, points: std::ops::Range<usize>) {
        let (codes, table) = (self.codes.as_slice(), self.table.get_mut::<L::I>());
        for &place in &self.places[points] {
            let (line, column) = ((place >> COLUMN_BITS) as usize, place as u8 as usize);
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

    /// The same for many points: heaps them up, and sums the heaps along each axis.
    #[inline(always)]
    fn heap<L: Lanes>(&mut self, v: L, points: std::ops::Range<usize>) {
        let (layer, lines, width) = (&self.layer, self.codes.len(), self.layer.row / L::N);
        self.heaps.grow(lines * layer.row);
        let heaps = self.heaps.get_mut::<i32>();
        for &place in &self.places[points] {
            heaps[(place >> COLUMN_BITS) as usize * layer.row + place as u8 as usize] += 1;
        }
        let (heaps, table) = (&mut self.heaps.get_mut::<L::I>()[..lines * width], self.table.get_mut::<L::I>());
        for &j in layer.split().1.iter().skip(1) {
            let stride = layer.strides[j] / L::N * self.steps;
            for block in heaps.chunks_exact_mut(stride * layer.sizes[j]) {
                for at in stride..block.len() {
                    block[at] = v.add(block[at], block[at - stride]);
                }
            }
        }
        for (line, heaps) in heaps.chunks_exact_mut(width).enumerate() {
            let mut before = v.int(0);
            for (vector, heap) in heaps.iter_mut().enumerate() {
                let sums = v.add(v.prefix(std::mem::replace(heap, v.int(0))), before);
                (table[vector * lines + line], before) = (v.add(table[vector * lines + line], sums), v.last(sums));
            }
        }
    }
}
