//! A bound for each cell of a mesh.
//!
//! Take any measure, such as the count or the volume, and a cell from `lo` to `hi`. Write `low(z)` for
//! the measure at `lo` plus what each axis alone adds on the way to z, and `high(z)` for that at `hi`
//! less what each axis alone takes away. A bit of mass undecided on k > 1 axes, and inside on a of them,
//! counts 0 in `low` and `a - (k - 1)` in `high`, and any other bit counts rightly in both. So
//!
//! `low(z) + high(z) <= 2 measure(z) <= low(z) + high(z) + overlap`,
//!
//! where the overlap is the sum of k - 1 over that mass. Both ends are sums over the axes, each term
//! running along an edge of the cell. So with the *rise* of an edge, the most that the score gains from
//! its start, twice the score in the cell is at most
//!
//! `2 score(lo) + the rises of the s edges at lo and the s edges at hi + overlap`,
//!
//! with the overlap of the volume for closed boxes and of the count for open ones. The overlap is
//! `measure(lo) - measure(hi)` plus what the edges at `hi` add. One sweep along an axis gives the rises
//! of all edges in that direction.
//!
//! A cell that this does not rule out gets the closer bound of [`super::overlap`].

use std::ops::Range;
use std::sync::Mutex;

use super::counts::Tally;
use super::edges::{Edges, NEVER, most};
use super::meshed::MeshedNode;
use super::node::PerAxis;
use super::overlap::Overlap;
use super::survey::Survey;
use crate::Result;
use crate::base::simd::{Buffer, Cpu, Lanes, MAX_LANES, with_lanes};
use crate::base::spares::Spares;
use crate::base::team::lock;
use crate::discrepancy::side::Side;

/// A cell that may hold the worst box.
#[derive(Clone, Copy)]
pub struct Survivor {
    pub cell: PerAxis<u8>,
    pub upper: f64,
}

/// Scratch space and results.
#[derive(Default)]
pub struct Bound {
    pub survey: Survey,
    sums: Sums,
    edges: Spares<Edges>,
}

#[derive(Default)]
struct Sums {
    /// At the lowest vertex of each cell: twice its bound for each side, and its open score with the rises there.
    cells: [Buffer; 3],
    /// The part of those from the last axis, which is swept with the last two axes exchanged.
    turned: [Buffer; 3],
    /// A layer that is [`NEVER`] where no cell starts.
    blanks: Vec<f32>,
}

impl Bound {
    /// After a survey on the same `cpu`, bounds every cell, and appends those that may reach `threshold`.
    pub fn survivors(
        &mut self,
        cpu: Cpu,
        meshed: &MeshedNode,
        threshold: f64,
        found: &mut Vec<Survivor>,
    ) -> Result<()> {
        let Self { survey, sums, edges } = self;
        with_lanes!(cpu, |v| sums.start(v, meshed, survey));
        for swept in 0..meshed.mesh.dimension {
            if swept > 0 {
                survey.prepare(cpu, meshed, swept)?;
            }
            let sweep = Sweep { meshed, survey, swept, sums: Mutex::new(sums) };
            meshed.team.try_for_each(meshed.team.runs(meshed.mesh.cells[swept]), |cells| {
                edges.lend(|edges| {
                    sweep.survey.tallies.lend(|tally| with_lanes!(cpu, |v| sweep.cross(v, cells, edges, tally)))
                })
            })?;
        }
        with_lanes!(cpu, |v| {
            sums.turn_back(v, meshed, survey);
            sums.list_survivors(v, meshed, survey, threshold, found);
        });
        Ok(())
    }
}

/// A sweep along one axis, whose cells the threads share out.
struct Sweep<'a> {
    meshed: &'a MeshedNode<'a>,
    survey: &'a Survey,
    swept: usize,
    sums: Mutex<&'a mut Sums>,
}

impl Sweep<'_> {
    #[inline(always)]
    fn cross<L: Lanes>(&self, v: L, cells: Range<usize>, edges: &mut Edges, tally: &mut Tally) -> Result<()> {
        let &Self { meshed, survey, swept, .. } = self;
        for cell in cells {
            meshed.team.check_after(survey.layer.len * meshed.mesh.steps[swept] / 8 + meshed.node.entangled)?;
            edges.sweep(v, meshed, survey, tally, swept, cell);
            lock(&self.sums).add_edges(v, meshed, survey, edges, swept, cell);
        }
        Ok(())
    }
}

impl Sums {
    #[inline(always)]
    fn list_survivors<L: Lanes>(
        &self,
        v: L,
        meshed: &MeshedNode,
        survey: &Survey,
        threshold: f64,
        found: &mut Vec<Survivor>,
    ) {
        let (mesh, layer) = (meshed.mesh, &survey.layer);
        let needed = meshed.base.map(|base| v.float(2.0 * meshed.below(threshold - base)));
        let [closed, open, low] = self.cells.each_ref().map(|sums| &sums.get::<f32>()[..mesh.cells[0] * layer.len]);
        for start in (0..closed.len()).step_by(L::N) {
            let mut close =
                v.bits(v.fgt(v.fload(closed, start), needed[0])) | v.bits(v.fgt(v.fload(open, start), needed[1]));
            while close != 0 {
                let at = start + close.trailing_zeros() as usize;
                close &= close - 1;
                let first = (at as u32 / layer.len as u32) as usize;
                let mut cell = layer.vertex(at - first * layer.len);
                cell[0] = first;
                let overlap = |side: Side| {
                    let ends = |j: usize| (meshed.end(side, j, cell[j]), meshed.end(side, j, cell[j] + 1));
                    Overlap::new(meshed.ranked.n, (0..mesh.dimension).map(ends))
                };
                let count = |offset: usize| (meshed.node.inside + survey.totals(0)[at + offset] as u64) as f64;
                let mut closed = meshed.base[0] + f64::from(closed[at]) / 2.0 + meshed.margin;
                if closed >= threshold {
                    closed = overlap(Side::Closed).closed(closed, count(layer.len + layer.diagonal())) + meshed.margin;
                }
                let mut open = meshed.base[1] + f64::from(open[at]) / 2.0 + meshed.margin;
                if open >= threshold {
                    let from_lowest = meshed.base[1] + f64::from(low[at]) + meshed.margin;
                    open = overlap(Side::Open).open(open, from_lowest, count(0)) + 3.0 * meshed.margin;
                }
                let upper = most(closed, open);
                if upper >= threshold {
                    found.push(Survivor { cell: cell.map(|index| index as u8), upper });
                }
            }
        }
    }

    /// The terms at the two corners of each cell.
    #[inline(always)]
    fn start<L: Lanes>(&mut self, v: L, meshed: &MeshedNode, survey: &Survey) {
        let cells = &meshed.mesh.cells;
        let (layer, diagonal) = (&survey.layer, survey.layer.diagonal());
        self.blanks.clear();
        self.blanks.push(0.0);
        for &j in layer.axes().iter().rev() {
            (1..cells[j]).for_each(|_| self.blanks.extend_from_within(..layer.strides[j]));
            self.blanks.resize(layer.strides[j] * layer.sizes[j], NEVER);
        }
        self.cells.iter_mut().for_each(|sums| sums.grow(cells[0] * layer.len));
        for cell in 0..cells[0] {
            let (lo, hi) = (survey.volume(meshed, Side::Closed, cell), survey.volume(meshed, Side::Closed, cell + 1));
            let (open, totals) = (survey.volume(meshed, Side::Open, cell), survey.totals(cell));
            let extra = [survey.slopes[0].extra.get(), survey.slopes[1].extra.get()];
            let sums = self.cells.each_mut().map(|sums| &mut sums.get_mut::<f32>()[cell * layer.len..][..layer.len]);
            for at in (0..layer.len).step_by(L::N) {
                let counts = (v.to_float(v.load(totals, at)), v.to_float(v.load(totals, at + layer.len + diagonal)));
                let blank = v.fload(&self.blanks, at);
                let least = v.fma(v.fload(extra[0], at), v.float(lo.0), v.float(lo.1));
                let most = v.fma(v.fload(extra[0], at + diagonal), v.float(hi.0), v.float(hi.1));
                v.fstore(sums[0], at, v.fsub(v.fma(counts.0, v.float(2.0), blank), v.fadd(least, most)));
                let least = v.fma(v.fload(extra[1], at), v.float(open.0), v.float(open.1));
                v.fstore(sums[1], at, v.fsub(v.fma(least, v.float(2.0), blank), v.fadd(counts.0, counts.1)));
                v.fstore(sums[2], at, v.fsub(least, counts.0));
            }
        }
    }

    /// Gives the cells of the last sweep their lowest and their highest edge. The axes after the swept
    /// one are laid out alike in its layer and in the sums, so they go as one run.
    #[inline(always)]
    fn add_edges<L: Lanes>(
        &mut self,
        v: L,
        meshed: &MeshedNode,
        survey: &Survey,
        edges: &Edges,
        swept: usize,
        cell: usize,
    ) {
        let (layer, whole) = (&survey.counts.layer, &survey.layer);
        let is_turned = swept == meshed.mesh.dimension - 1;
        let run = match swept {
            0 => whole.len,
            _ if is_turned => layer.row,
            _ => whole.strides[swept],
        };
        let (size, tables) = (whole.sizes[swept].max(1), if is_turned { &mut self.turned } else { &mut self.cells });
        tables.iter_mut().for_each(|table| table.grow(layer.len * size));
        let [closed, open, low] = tables.each_mut().map(Buffer::get_mut::<L::F>);
        let rises = edges.rises.each_ref().map(Buffer::get::<L::F>);
        let loaded = edges.loaded.each_ref().map(|loaded| &loaded.get::<f32>()[layer.diagonal()..]);
        let (run, mut from) = (run / L::N, 0);
        while from < layer.len / L::N {
            for to in from * size + cell * run..from * size + (cell + 1) * run {
                let old = if is_turned { [v.float(0.0); 3] } else { [closed[to], open[to], low[to]] };
                closed[to] = v.fadd(old[0], v.fadd(rises[0][from], v.fload(loaded[0], from * L::N)));
                open[to] = v.fadd(old[1], v.fadd(rises[1][from], v.fload(loaded[1], from * L::N)));
                low[to] = v.fadd(old[2], rises[1][from]);
                from += 1;
            }
        }
    }

    /// Adds what the last axis gave to the sums, a square of lanes at a time.
    #[inline(always)]
    fn turn_back<L: Lanes>(&mut self, v: L, meshed: &MeshedNode, survey: &Survey) {
        let (layer, whole, s) = (&survey.counts.layer, &survey.layer, meshed.mesh.dimension);
        let (rows, height, width) = (meshed.mesh.cells[s - 2], layer.row / L::N, whole.row / L::N);
        let end = meshed.mesh.cells[0] * whole.len / L::N;
        for (sums, turned) in self.cells.iter_mut().zip(&self.turned) {
            let planes = sums.get_mut::<L::F>()[..end].chunks_mut((rows + 1) * width);
            for (plane, turned) in planes.zip(turned.get::<L::I>().chunks_exact(whole.row * height)) {
                for (down, across) in (0..height).flat_map(|down| (0..width).map(move |across| (down, across))) {
                    let mut square = [v.int(0); MAX_LANES];
                    for (i, vector) in square.iter_mut().enumerate().take(L::N) {
                        *vector = turned[(across * L::N + i) * height + down];
                    }
                    v.transpose(&mut square);
                    for (row, &vector) in (down * L::N..rows).zip(&square[..L::N]) {
                        plane[row * width + across] = v.fadd(plane[row * width + across], bytemuck::cast(vector));
                    }
                }
            }
        }
    }
}
