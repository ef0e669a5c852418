//! The rises of the edges that cross one cell of the swept axis, as [`super::bound`] defines them.

use super::counts::Tally;
use super::meshed::MeshedNode;
use super::survey::Survey;
use crate::base::simd::{Buffer, Lanes, MAX_LANES};
use crate::discrepancy::side::Side;

/// Far below any score.
pub const NEVER: f32 = -1e30;

/// For one side, the most that the score of an edge has gained within a step, beyond its entangled
/// points: `peak` from the singles and the least slope, and the extra slope times `length`.
#[derive(Clone, Copy)]
struct Step {
    peak: f32,
    length: f32,
}

/// One thread's scratch space and results. Pairs are by side.
#[derive(Default)]
pub struct Edges {
    /// For the edges of a layer: their rises, and those with their part of the overlap.
    pub rises: [Buffer; 2],
    pub loaded: [Buffer; 2],
    steps: Vec<[Step; 2]>,
}

impl Edges {
    /// Lists the steps across one cell of axis `j`. Returns its singles, and its closed length.
    ///
    /// Entangled points are counted at the end of a step. That is the most that a closed box within the
    /// step holds, and the least that an open box holds until the next step ends.
    #[inline(always)]
    fn list_steps(&mut self, meshed: &MeshedNode, survey: &Survey, j: usize, cell: usize) -> (i32, f64) {
        let (&MeshedNode { ranked, node, mesh, .. }, slopes) = (meshed, &survey.slopes);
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
    pub fn sweep<L: Lanes>(
        &mut self,
        v: L,
        meshed: &MeshedNode,
        survey: &Survey,
        tally: &mut Tally,
        j: usize,
        cell: usize,
    ) {
        let (singles, length) = self.list_steps(meshed, survey, j, cell);
        let Survey { counts, slopes, .. } = survey;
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
            tally,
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
                rises[0][at] = closed;
                rises[1][at] = open;
                loaded[0][at] = v.fadd(closed, v.fma(extra[0], length, volume));
                loaded[1][at] = v.fadd(open, v.to_float(v.add(count, v.int(singles))));
            },
        );
    }
}

/// The larger of two numbers that are not NaN, in one instruction.
#[inline(always)]
pub fn most(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}
