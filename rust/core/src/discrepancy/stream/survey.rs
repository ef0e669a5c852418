//! A mesh with all its sweeps done: the boxes at its vertices, and a bound for each cell.
//!
//! With the terms of a [`Slab`] summed over the axes, the bound of the sweep says that twice the score in
//! a cell is at most
//!
//! `closed terms + 2 count(lo) - volume(lo) - volume(hi)`, or `open terms + 2 volume(lo) - count(lo) - count(hi)`.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::edges::{Edges, Slab};
use super::mesh::Mesh;
use super::set::Set;
use super::tile::AxisSweep;
use super::tuning;
use crate::Result;
use crate::base::spares::Spares;
use crate::base::team::Team;
use crate::discrepancy::exact::{Witness, rounding_error};
use crate::discrepancy::incumbent::Incumbent;
use crate::discrepancy::side::Side;
use crate::discrepancy::sweep::{Layer, Overlap, PerAxis, most};

/// A cell that may hold the worst box.
#[derive(Clone, Copy)]
pub struct Survivor {
    pub cell: PerAxis<u16>,
    pub upper: f64,
}

pub struct Survey<'a> {
    set: &'a Set,
    pub mesh: &'a Mesh,
    /// By swept axis.
    layers: Vec<Layer>,
    slabs: Vec<Vec<Slab>>,
    /// The points in the box of each vertex: a layer for each vertex of axis 0.
    totals: Vec<Vec<f64>>,
}

impl<'a> Survey<'a> {
    /// Sweeps along every axis. `inside` points lie below the region on all of them. `report` hears what
    /// part of the sweeps is done.
    pub fn new(
        set: &'a Set,
        mesh: &'a Mesh,
        inside: u64,
        scratch: &Spares<Edges>,
        team: &Team,
        report: &(dyn Fn(f64) + Sync),
    ) -> Result<Self> {
        let cpu = tuning::cpu(mesh, team.resources.cpu);
        let layers: Vec<Layer> = mesh.region.axes().map(|j| Layer::new(&mesh.cells, j, cpu.lanes())).collect();
        let mut member = team.member();
        member.resources.cpu = cpu;
        let runs =
            mesh.region.axes().flat_map(|j| tuning::runs(mesh, j, team).into_iter().map(move |cells| (j, cells)));
        let (crossed, all) = (AtomicUsize::new(0), mesh.cells.iter().sum::<usize>());
        let tell = || report((crossed.fetch_add(1, Relaxed) + 1) as f64 / all as f64);
        let swept = team.try_map(runs, |(swept, cells)| {
            let sweep = AxisSweep { set, mesh, swept, layer: &layers[swept], team: &member };
            Ok((swept, scratch.lend(|edges| edges.sweep(&sweep, cells, tell))?))
        })?;
        let mut slabs: Vec<Vec<Slab>> = layers.iter().map(|_| Vec::new()).collect();
        swept.into_iter().for_each(|(j, run)| slabs[j].extend(run));
        let totals = sum_slabs(&mut slabs, &layers[0], inside);
        Ok(Self { set, mesh, layers, slabs, totals })
    }

    /// The points in the box of a vertex.
    pub fn count(&self, vertex: &PerAxis<usize>) -> u64 {
        self.totals[vertex[0]][self.layers[0].offset(vertex)] as u64
    }

    /// Offers the best of the vertices' boxes.
    pub fn offer(&self, incumbent: &Incumbent, team: &Team) -> Result<()> {
        let (set, mesh, layer) = (self.set, self.mesh, &self.layers[0]);
        for side in Side::BOTH {
            let areas = mesh.products(layer, set.n as f64, |j, interval| set.end(side, j, interval));
            team.try_map(self.totals.iter().enumerate(), |(first, totals)| {
                let end = set.end(side, 0, mesh.vertex(0, first));
                let scores = || totals.iter().zip(&areas).map(|(count, area)| side.sign() * (count - area * end));
                let floor = incumbent.floor();
                if scores().filter(|&score| score >= floor).count() == 0 {
                    return Ok(());
                }
                let needed = scores().fold(floor, most) - 2.0 * rounding_error(set.n, set.dimension());
                for (at, _) in scores().enumerate().filter(|&(_, score)| score >= needed) {
                    let mut vertex = layer.vertex(at);
                    vertex[0] = first;
                    let corner = mesh.region.axes().map(|j| set.end(side, j, mesh.vertex(j, vertex[j]))).collect();
                    offer(incumbent, Witness { side, count: totals[at] as u64, corner });
                }
                Ok(())
            })?;
        }
        Ok(())
    }

    /// The cells that may reach `threshold`.
    pub fn survivors(&self, threshold: f64, team: &Team) -> Result<Vec<Survivor>> {
        let set = self.set;
        let areas = self.mesh.products(&self.layers[0], set.n as f64, |_, interval| set.start(interval));
        let found = team.try_map(0..self.mesh.cells[0], |first| Ok(self.bound_slab(first, &areas, threshold)))?;
        Ok(found.concat())
    }

    /// The survivors among the cells with the same index on axis 0.
    fn bound_slab(&self, first: usize, areas: &[f64], threshold: f64) -> Vec<Survivor> {
        let (set, mesh, layer) = (self.set, self.mesh, &self.layers[0]);
        let (s, diagonal) = (set.dimension(), layer.diagonal());
        let length = mesh.cells[s - 1];
        let [low_end, high_end] = [first, first + 1].map(|vertex| set.start(mesh.vertex(0, vertex)));
        let needed = threshold - self.margin();
        let mut terms = [vec![0.0; length], vec![0.0; length]];
        let mut found = Vec::new();
        for start in (0..layer.len).step_by(layer.row) {
            let mut cell = layer.vertex(start);
            cell[0] = first;
            if (1..s - 1).any(|j| cell[j] == mesh.cells[j]) {
                continue;
            }
            self.sum_terms(&cell, &mut terms);
            let (lo, hi) = (start, start + diagonal);
            let (least_counts, most_counts) =
                (&self.totals[first][lo..][..length], &self.totals[first + 1][hi..][..length]);
            let (least_areas, most_areas) = (&areas[lo..][..length], &areas[hi..][..length]);
            for at in 0..length {
                let counts = [least_counts[at], most_counts[at]];
                let volumes = [least_areas[at] * low_end, most_areas[at] * high_end];
                let closed = (terms[0][at] - volumes[0] - volumes[1]) / 2.0 + counts[0];
                let open = (terms[1][at] - counts[0] - counts[1]) / 2.0 + volumes[0];
                if most(closed, open) >= needed {
                    cell[s - 1] = at;
                    let upper = self.lowered(&cell, [closed, open], counts, volumes[0], needed);
                    if upper >= needed {
                        found.push(Survivor { cell: cell.map(|index| index as u16), upper: upper + self.margin() });
                    }
                }
            }
        }
        found
    }

    /// What rounding can take from a bound. It sums 3 s + 3 terms that are each no further off than a score,
    /// and [`Overlap`] takes four such sums.
    fn margin(&self) -> f64 {
        let s = self.set.dimension();
        (12 * s + 12) as f64 * rounding_error(self.set.n, s)
    }

    /// The bound of a cell, from those of its sides with the whole overlap, the counts at `lo` and `hi`, and
    /// the volume at `lo`.
    fn lowered(
        &self,
        cell: &PerAxis<usize>,
        [closed, open]: [f64; 2],
        counts: [f64; 2],
        volume: f64,
        needed: f64,
    ) -> f64 {
        let (set, mesh) = (self.set, self.mesh);
        let ends = |j: usize| (set.start(mesh.vertex(j, cell[j])), set.start(mesh.vertex(j, cell[j] + 1)));
        let overlap = Overlap::new(set.n, mesh.region.axes().map(ends));
        let closed = overlap.closed(closed, counts[1]);
        if open < needed {
            return most(closed, open);
        }
        // A rise was rounded up by no more than this part of itself.
        let rise = |j: usize| f64::from(self.slabs[j][cell[j]].lowest[self.layers[j].offset(cell)]);
        let rises: f64 = mesh.region.axes().map(rise).sum();
        let rounding = 2.0 * f64::from(f32::EPSILON) * rises;
        most(closed, overlap.open(open, volume - counts[0] + rises, counts[0]) + rounding)
    }

    /// The terms of all axes, for the row of cells that starts at `cell`.
    fn sum_terms(&self, cell: &PerAxis<usize>, sums: &mut [Vec<f64>; 2]) {
        let last = self.set.dimension() - 1;
        let across = self.layers[last].offset(cell);
        for (side, sums) in sums.iter_mut().enumerate() {
            for (sum, slab) in sums.iter_mut().zip(&self.slabs[last]) {
                *sum = f64::from(slab.terms[side][across]);
            }
            for j in 0..last {
                let terms = &self.slabs[j][cell[j]].terms[side][self.layers[j].offset(cell)..];
                sums.iter_mut().zip(terms).for_each(|(sum, &term)| *sum += f64::from(term));
            }
        }
    }
}

/// Closed boxes with no volume are settled before the search starts.
fn offer(incumbent: &Incumbent, witness: Witness) {
    if !witness.corner.contains(&0.0) {
        incumbent.offer(witness);
    }
}

/// Turns the counts of the slabs into totals. The vertices that are first on all axes up to j have the
/// start of each layer along j, and are summed from the slabs of the later axes.
fn sum_slabs(slabs: &mut [Vec<Slab>], layer: &Layer, inside: u64) -> Vec<Vec<f64>> {
    let mut totals = vec![vec![inside as f64]];
    for (j, slabs) in slabs.iter_mut().enumerate().rev() {
        totals = vec![totals.concat()];
        for slab in slabs {
            let mut counts = std::mem::take(&mut slab.counts);
            counts.iter_mut().zip(&totals[totals.len() - 1]).for_each(|(count, before)| *count += before);
            totals.push(counts);
        }
        // The padding of a row repeats its last vertex.
        while totals.len() < layer.sizes[j] {
            totals.push(totals[totals.len() - 1].clone());
        }
    }
    totals
}
