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
//! A heap of tied points has a large overlap in a cell of any size. So open boxes get a second bound,
//! from `low` alone: the score at `lo`, the rises there, and what `low` misses of the volume at `hi`.

use super::node::PerAxis;
use super::scene::Scene;
use super::survey::Survey;
use crate::Result;
use crate::base::simd::{Buffer, Cpu, Lanes, MAX_LANES, with_lanes};
use crate::discrepancy::side::Side;

/// Far below any score.
const NEVER: f32 = -1e30;

/// A cell that may hold the worst box.
#[derive(Clone, Copy)]
pub struct Survivor {
    pub cell: PerAxis<u8>,
    pub upper: f64,
}

/// For one side, the most that the score of an edge has gained within a step, beyond its entangled
/// points: `peak` from the singles and the least slope, and the extra slope times `length`.
#[derive(Clone, Copy)]
struct Step {
    peak: f32,
    length: f32,
}

/// Scratch space and results. Pairs are by side.
#[derive(Default)]
pub struct Bound {
    pub survey: Survey,
    /// At the lowest vertex of each cell: twice its bound for each side, and its second open bound.
    sums: [Buffer; 3],
    /// The part of those from the last axis, which is swept with the last two axes exchanged.
    turned: [Buffer; 3],
    /// For the edges of a layer: their rises, and those with their part of the overlap.
    rises: [Buffer; 2],
    loaded: [Buffer; 2],
    /// A layer that is [`NEVER`] where no cell starts.
    blanks: Vec<f32>,
    steps: Vec<[Step; 2]>,
}

impl Bound {
    /// After a survey on the same `cpu`, bounds every cell, and appends those that may reach `threshold`.
    pub fn survivors(&mut self, cpu: Cpu, scene: &Scene, threshold: f64, found: &mut Vec<Survivor>) -> Result<()> {
        with_lanes!(cpu, |v| self.bound_cells(v, scene, threshold, found))
    }

    #[inline(always)]
    fn bound_cells<L: Lanes>(&mut self, v: L, scene: &Scene, threshold: f64, found: &mut Vec<Survivor>) -> Result<()> {
        let (mesh, layer) = (scene.mesh, self.survey.layer);
        self.start_sums(v, scene);
        for swept in 0..mesh.dimension {
            if swept > 0 {
                self.survey.prepare::<L>(scene, swept)?;
            }
            for cell in 0..mesh.cells[swept] {
                scene.team.check_after(layer.len * mesh.steps[swept] / 8 + scene.node.entangled)?;
                self.sweep(v, scene, swept, cell);
                self.add_edges(v, scene, swept, cell);
            }
        }
        self.turn_back(v, scene);

        let needed = scene.base.map(|base| v.float(2.0 * scene.below(threshold - base)));
        let [closed, open, low] = self.sums.each_ref().map(|sums| &sums.get::<f32>()[..mesh.cells[0] * layer.len]);
        for start in (0..closed.len()).step_by(L::N) {
            let mut close =
                v.bits(v.fgt(v.fload(closed, start), needed[0])) | v.bits(v.fgt(v.fload(open, start), needed[1]));
            while close != 0 {
                let at = start + close.trailing_zeros() as usize;
                close &= close - 1;
                let first = (at as u32 / layer.len as u32) as usize;
                let mut cell = layer.vertex(at - first * layer.len);
                cell[0] = first;
                let mut open = f64::from(open[at]) / 2.0;
                if scene.base[1] + open + scene.margin >= threshold {
                    open = open.min(f64::from(low[at]) + missed_volume(scene, &cell));
                }
                let upper = most(scene.base[0] + f64::from(closed[at]) / 2.0, scene.base[1] + open) + scene.margin;
                if upper >= threshold {
                    found.push(Survivor { cell: cell.map(|index| index as u8), upper });
                }
            }
        }
        Ok(())
    }

    /// The terms at the two corners of each cell.
    #[inline(always)]
    fn start_sums<L: Lanes>(&mut self, v: L, scene: &Scene) {
        let (survey, cells) = (&self.survey, &scene.mesh.cells);
        let (layer, diagonal) = (&survey.layer, survey.layer.diagonal());
        self.blanks.clear();
        self.blanks.push(0.0);
        for &j in layer.axes().iter().rev() {
            (1..cells[j]).for_each(|_| self.blanks.extend_from_within(..layer.strides[j]));
            self.blanks.resize(layer.strides[j] * layer.sizes[j], NEVER);
        }
        self.sums.iter_mut().for_each(|sums| sums.grow(cells[0] * layer.len));
        for cell in 0..cells[0] {
            let (lo, hi) = (survey.volume(scene, Side::Closed, cell), survey.volume(scene, Side::Closed, cell + 1));
            let (open, totals) = (survey.volume(scene, Side::Open, cell), survey.totals(cell));
            let extra = [survey.slopes[0].extra.get(), survey.slopes[1].extra.get()];
            let sums = self.sums.each_mut().map(|sums| &mut sums.get_mut::<f32>()[cell * layer.len..][..layer.len]);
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

    /// Lists the steps across one cell of axis `j`. Returns its singles, and its closed length.
    ///
    /// Entangled points are counted at the end of a step. That is the most that a closed box within the
    /// step holds, and the least that an open box holds until the next step ends.
    #[inline(always)]
    fn list_steps(&mut self, scene: &Scene, j: usize, cell: usize) -> (i32, f64) {
        let (&Scene { ranked, node, mesh, .. }, slopes) = (scene, &self.survey.slopes);
        let (fine, steps) = (mesh.fine(j), mesh.steps[j]);
        let (least, singles, first) = ([slopes[0].least, slopes[1].least], node.singles(j), fine.slot(cell * steps));
        let ends = [node.ends(ranked, Side::Closed, j), node.ends(ranked, Side::Open, j)];
        let origins = [ends[0].at(first), ends[1].at(first)];
        let (mut slot, mut count, mut closed) = (first, 0, Step { peak: 0.0, length: 0.0 });
        self.steps.clear();
        for step in cell * steps..(cell + 1) * steps + 1 {
            let next = fine.slot((step + 1).min((cell + 1) * steps));
            let mut reach = ends[1].at(slot) - origins[1];
            let mut peaks = [f64::from(NEVER), least[1] * reach - f64::from(count)];
            for (before, &entering) in (slot..).zip(&singles[slot + 1..next + 1]) {
                reach = ends[1].at(before) - origins[1];
                peaks[1] = most(peaks[1], least[1] * reach - f64::from(count));
                count += entering;
                peaks[0] = most(peaks[0], f64::from(count) - least[0] * (ends[0].at(before + 1) - origins[0]));
            }
            self.steps.push([closed, Step { peak: peaks[1] as f32, length: reach as f32 }]);
            closed = Step { peak: peaks[0] as f32, length: (origins[0] - ends[0].at(next.min(slot + 1))) as f32 };
            slot = next;
        }
        (count, ends[0].at(slot) - origins[0])
    }

    /// The rises of the edges that cross one cell of the swept axis.
    #[inline(always)]
    fn sweep<L: Lanes>(&mut self, v: L, scene: &Scene, j: usize, cell: usize) {
        let ((singles, length), Survey { counts, slopes, .. }) = (self.list_steps(scene, j, cell), &mut self.survey);
        for table in self.rises.iter_mut().chain(&mut self.loaded) {
            table.grow(counts.layer.len + counts.layer.diagonal() + MAX_LANES);
        }
        let (end, first, steps) = (counts.layer.len / L::N, self.steps[0][1], &self.steps[1..]);
        let rises = self.rises.each_mut().map(|rises| &mut rises.get_mut::<L::F>()[..end]);
        let loaded = self.loaded.each_mut().map(|loaded| &mut loaded.get_mut::<L::F>()[..end]);
        let extra = [&slopes[0].extra.get::<L::F>()[..end], &slopes[1].extra.get::<L::F>()[..end]];
        let (length, volume) = (v.float(length as f32), v.float((slopes[0].least * length) as f32));
        counts.each(
            v,
            cell + 1,
            #[inline(always)]
            |at, entering| {
                let (extra, mut count) = ([extra[0][at], extra[1][at]], v.int(0));
                let (mut closed, mut open) =
                    (v.float(0.0), v.fma(extra[1], v.float(first.length), v.float(first.peak)));
                for (&entering, step) in entering.iter().zip(steps) {
                    count = v.add(count, entering);
                    let rise = v.fma(extra[0], v.float(step[0].length), v.to_float(count));
                    closed = v.fmax(closed, v.fadd(rise, v.float(step[0].peak)));
                    let fall = v.fsub(v.float(step[1].peak), v.to_float(count));
                    open = v.fmax(open, v.fma(extra[1], v.float(step[1].length), fall));
                }
                (rises[0][at], rises[1][at]) = (closed, open);
                loaded[0][at] = v.fadd(closed, v.fma(extra[0], length, volume));
                loaded[1][at] = v.fadd(open, v.to_float(v.add(count, v.int(singles))));
            },
        );
    }

    /// Gives the cells of the last sweep their lowest and their highest edge. The axes after the swept
    /// one are laid out alike in its layer and in the sums, so they go as one run.
    #[inline(always)]
    fn add_edges<L: Lanes>(&mut self, v: L, scene: &Scene, swept: usize, cell: usize) {
        let (layer, whole) = (&self.survey.counts.layer, &self.survey.layer);
        let is_turned = swept == scene.mesh.dimension - 1;
        let run = match swept {
            0 => whole.len,
            _ if is_turned => layer.row,
            _ => whole.strides[swept],
        };
        let (size, tables) = (whole.sizes[swept].max(1), if is_turned { &mut self.turned } else { &mut self.sums });
        tables.iter_mut().for_each(|table| table.grow(layer.len * size));
        let [closed, open, low] = tables.each_mut().map(Buffer::get_mut::<L::F>);
        let rises = self.rises.each_ref().map(Buffer::get::<L::F>);
        let loaded = self.loaded.each_ref().map(|loaded| &loaded.get::<f32>()[layer.diagonal()..]);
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
    fn turn_back<L: Lanes>(&mut self, v: L, scene: &Scene) {
        let (layer, whole, s) = (&self.survey.counts.layer, &self.survey.layer, scene.mesh.dimension);
        let (rows, height, width) = (scene.mesh.cells[s - 2], layer.row / L::N, whole.row / L::N);
        let end = scene.mesh.cells[0] * whole.len / L::N;
        for (sums, turned) in self.sums.iter_mut().zip(&self.turned) {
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

/// n times the open volume of a cell that is undecided on several axes.
fn missed_volume(scene: &Scene, cell: &PerAxis<usize>) -> f64 {
    let (mut none, mut one, mut several) = (scene.ranked.n as f64, 0.0, 0.0);
    for (j, &index) in cell.iter().enumerate().take(scene.mesh.dimension) {
        let (lo, hi) = (scene.end(Side::Open, j, index), scene.end(Side::Open, j, index + 1));
        (none, one, several) = (none * lo, one * lo + none * (hi - lo), several * hi + one * (hi - lo));
    }
    several
}

/// The larger of two numbers that are not NaN, in one instruction.
#[inline(always)]
fn most(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
