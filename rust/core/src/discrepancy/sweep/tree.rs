//! Depth-first search of one cell.

use std::ops::Range;

use super::bound::{Bound, Survivor};
use super::corners::Corners;
use super::mesh::Mesh;
use super::meshed::MeshedNode;
use super::node::{Node, PerAxis, Span};
use super::tuning::{self, Plan};
use crate::base::memory;
use crate::base::team::Team;
use crate::discrepancy::cell::Cell;
use crate::discrepancy::exact::rounding_error;
use crate::discrepancy::queue::{Queue, Worker};
use crate::discrepancy::ranks::Ranked;
use crate::discrepancy::side::Side;
use crate::{Error, Result};

/// A frame that grows by no more than this does not ask first.
const UNCOUNTED_GROWTH: usize = 1 << 18;

/// The memory of a worker on nodes of a given size, beside the frames that ask for theirs: the points as
/// they are sorted and listed, the tables of a mesh with its survivors, and the small frames.
pub fn scratch_bytes(points: usize, s: usize) -> f64 {
    let small_frames = 64 * UNCOUNTED_GROWTH.min(12 * s * points);
    (24 * points + small_frames) as f64 + tuning::mesh_bytes(points, s)
}

/// Some surviving cells of one mesh.
#[derive(Clone)]
struct Group {
    /// The frame that has the mesh.
    frame: usize,
    survivors: Range<usize>,
    /// How often it was halved since its frame was built.
    halvings: usize,
}

/// Corners that wait their turn.
#[derive(Clone)]
struct Part {
    /// It is built from frame `depth - 1`, or from the whole set.
    depth: usize,
    span: Span,
    upper: f64,
    share: f64,
    /// Where in the span the worst box can be, if that is known.
    group: Option<Group>,
}

#[derive(Default)]
struct Frame {
    node: Node,
    mesh: Mesh,
}

#[derive(Default)]
pub struct Tree {
    frames: Vec<Frame>,
    pending: Vec<Part>,
    survivors: Vec<Survivor>,
    bound: Bound,
    corners: Corners,
    moves: Vec<i32>,
}

impl Tree {
    /// Starts on `cell`, with both sides and all volumes. No part may be waiting.
    pub fn enter(&mut self, cell: &Cell) {
        self.survivors.clear();
        self.pending.push(Part { depth: 0, span: Span::of(cell), upper: cell.upper, share: cell.share, group: None });
    }

    /// Searches all corners of `root`, which stands in for the points that `ranked` does not list. If the
    /// run ends first, nothing is left waiting.
    pub fn settle(&mut self, ranked: &Ranked, root: Node, upper: f64, worker: &Worker) -> Result<()> {
        if self.frames.is_empty() {
            self.frames.push(Frame::default());
        }
        self.frames[0].node = root;
        self.survivors.clear();
        self.pending.push(Part { depth: 1, span: Span::of(&Cell::root(ranked)), upper, share: 0.0, group: None });
        while self.waiting() > 0 {
            if worker.team.stopped() || worker.queue.has_enough() {
                self.pending.clear();
                return Err(Error::Stopped);
            }
            self.step(ranked, worker);
        }
        Ok(())
    }

    pub fn waiting(&self) -> usize {
        self.pending.len()
    }

    /// The highest bound and the total share of the waiting parts.
    pub fn outlook(&self) -> (f64, f64) {
        self.pending.iter().fold((0.0, 0.0), |(top, total), part| (part.upper.max(top), total + part.share))
    }

    /// Gives up the `count` shallowest parts as cells, the shallowest first.
    pub fn shed(&mut self, s: usize, count: usize) -> Vec<Cell> {
        let cell =
            |Part { span, upper, share, .. }| Cell::between(span.lo[..s].into(), span.hi[..s].into(), upper, share);
        self.pending.drain(..count).map(cell).collect()
    }

    /// Takes on the deepest part. After two steps, all that waits is smaller than that part.
    pub fn step(&mut self, ranked: &Ranked, worker: &Worker) {
        let Some(mut part) = self.pending.pop() else { return };
        if let Some(group) = &part.group {
            self.survivors.truncate(group.survivors.end);
        }
        if let Err(error) = self.visit(ranked, &mut part, worker) {
            worker.report(error);
            self.pending.push(part);
        }
    }

    fn visit(&mut self, ranked: &Ranked, part: &mut Part, worker: &Worker) -> Result<()> {
        if part.upper < worker.queue.threshold() {
            return Ok(());
        }
        if let Some(group) = part.group.clone() {
            let Some((narrowed, lo, hi)) = self.gather(part, group, worker.queue.threshold()) else { return Ok(()) };
            *part = narrowed;
            let Some(Group { frame, survivors, .. }) = &part.group else { return Ok(()) };
            if let Some(axis) = tuning::axis_to_part(&self.frames[*frame].mesh, &lo, &hi, survivors.len()) {
                return self.part_group(ranked, part, axis, lo[axis].midpoint(hi[axis]), worker);
            }
        }
        self.build(ranked, part, worker)?;
        self.frames[part.depth].node.merge_slots(tuning::merging_pays, &mut self.moves, &worker.team)?;
        self.examine(ranked, part, worker)
    }

    /// Drops the survivors below `threshold`. Returns the others as a part, with the cells that they span.
    fn gather(&mut self, parent: &Part, mut group: Group, threshold: f64) -> Option<(Part, PerAxis<u8>, PerAxis<u8>)> {
        let (mut lo, mut hi, mut upper): (PerAxis<u8>, PerAxis<u8>, _) = ([u8::MAX; _], [0; _], f64::MIN);
        let mut end = group.survivors.start;
        for i in group.survivors.clone() {
            let survivor = self.survivors[i];
            if survivor.upper >= threshold {
                self.survivors[end] = survivor;
                end += 1;
                upper = upper.max(survivor.upper);
                for (j, &index) in survivor.cell.iter().enumerate() {
                    (lo[j], hi[j]) = (lo[j].min(index), hi[j].max(index));
                }
            }
        }
        group.survivors.end = end;
        if group.survivors.is_empty() {
            return None;
        }
        let (Frame { node, mesh }, mut span) = (&self.frames[group.frame], Span::default());
        for (j, marks) in mesh.vertices.iter().enumerate().take(mesh.dimension) {
            // A face between two cells goes with the lower one.
            let last = marks.slot(usize::from(hi[j]) + 1);
            let first = last.min(marks.slot(lo[j].into()) + usize::from(lo[j] > 0));
            (span.lo[j], span.hi[j]) = (node.ranks(j)[first], node.ranks(j)[last + 1] - 1);
        }
        Some((Part { span, upper: upper.min(parent.upper), group: Some(group), ..*parent }, lo, hi))
    }

    /// Divides a group into the cells up to `middle` on an axis, and those after it.
    fn part_group(&mut self, ranked: &Ranked, part: &Part, axis: usize, middle: u8, worker: &Worker) -> Result<()> {
        let Some(Group { frame, survivors, mut halvings }) = part.group.clone() else { return Ok(()) };
        let mut parent = Part { group: None, ..*part };
        if tuning::rebuilding_pays(halvings, survivors.len(), self.frames[part.depth - 1].node.entangled) {
            self.build(ranked, part, worker)?;
            (parent.depth, halvings) = (part.depth + 1, 0);
        }
        let mut cut = survivors.start;
        for i in survivors.clone() {
            if self.survivors[i].cell[axis] <= middle {
                self.survivors.swap(cut, i);
                cut += 1;
            }
        }
        // The more promising half goes last, in both stacks.
        let promise = |half: &[Survivor]| half.iter().fold(f64::MIN, |top, survivor| top.max(survivor.upper));
        if promise(&self.survivors[survivors.start..cut]) > promise(&self.survivors[cut..survivors.end]) {
            self.survivors[survivors.clone()].reverse();
            cut = survivors.end - (cut - survivors.start);
        }
        for half in [survivors.start..cut, cut..survivors.end] {
            parent.share = part.share * half.len() as f64 / survivors.len() as f64;
            let half = self.gather(&parent, Group { frame, survivors: half, halvings: halvings + 1 }, f64::MIN);
            self.pending.extend(half.map(|(part, ..)| part));
        }
        Ok(())
    }

    fn build(&mut self, ranked: &Ranked, part: &Part, worker: &Worker) -> Result<()> {
        if self.frames.len() == part.depth {
            self.frames.push(Frame::default());
        }
        let (ancestors, frames) = self.frames.split_at_mut(part.depth);
        let (node, parent) = (&mut frames[0].node, ancestors.last().map(|frame| &frame.node));
        let points = parent.map_or(ranked.live, |node| node.entangled);
        let growth = node.growth(ranked, parent, &part.span);
        if growth > UNCOUNTED_GROWTH {
            // The other workers may be about to grow as much.
            let bytes =
                worker.team.resources.workers as f64 * (growth as f64 + scratch_bytes(points, ranked.dimension()));
            memory::require(bytes, "the search", "use fewer workers or fewer points")?;
        }
        worker.with_help(tuning::is_long(points, 0.0), |team| node.build(ranked, parent, &part.span, team))
    }

    /// Finishes a part whose frame is built, or lays a mesh over it, or halves it.
    fn examine(&mut self, ranked: &Ranked, part: &Part, worker: &Worker) -> Result<()> {
        let (queue, node) = (worker.queue, &self.frames[part.depth].node);
        // No box has more points or more volume than the highest, nor less than the lowest.
        let closed = (node.inside + node.undecided as u64) as f64 - node.volumes(ranked, Side::Closed).0;
        let open = node.volumes(ranked, Side::Open).1 - node.inside as f64;
        let upper = part.upper.min(closed.max(open) + rounding_error(ranked.n, node.dimension));
        if upper < queue.threshold() {
            return Ok(());
        }
        let plan = Plan::new(ranked, node, queue.threshold());
        let is_long = tuning::is_long(node.entangled, plan.work);
        let child = Part { depth: part.depth + 1, upper, group: None, ..*part };
        worker.with_help(is_long && !plan.lists, |team| self.follow(ranked, &plan, child, queue, team))
    }

    /// Carries out the plan for the frame above `child`, which is all of that frame.
    fn follow(&mut self, ranked: &Ranked, plan: &Plan, mut child: Part, queue: &Queue, team: &Team) -> Result<()> {
        let depth = child.depth - 1;
        let Frame { node, mesh } = &mut self.frames[depth];
        *mesh = Mesh::new(node, plan.cells, plan.steps);
        let meshed = MeshedNode::new(ranked, node, mesh, team, &queue.incumbent);
        let cpu = mesh.cpu(team.resources.cpu);
        if plan.lists {
            return self.corners.finish(&meshed);
        }
        if (0..node.dimension).all(|j| mesh.cells[j] >= node.last[j]) {
            return self.bound.survey.run(cpu, &meshed);
        }
        // The first mesh gives an incumbent, and a large set an upper end, even if it rules out little.
        let is_first = depth == 0 && child.share > 0.99;
        if is_first || plan.pays(queue.threshold()) {
            self.bound.survey.run(cpu, &meshed)?;
            let (start, threshold) = (self.survivors.len(), queue.threshold());
            let level = if plan.pays(threshold) { Some(threshold) } else { plan.first_level(node, threshold) };
            if let Some(level) = level {
                self.bound.survivors(cpu, &meshed, level, &mut self.survivors)?;
                let group = Group { frame: depth, survivors: start..self.survivors.len(), halvings: 0 };
                let rest = self.gather(&child, group, f64::MIN).map(|(part, ..)| part);
                if level == threshold {
                    self.pending.extend(rest);
                    return Ok(());
                }
                child.upper = child.upper.min(rest.map_or(level, |rest| rest.upper));
                self.survivors.truncate(start);
            }
        }
        let (node, axis) = (&self.frames[depth].node, plan.widest);
        let mut low = Part { share: child.share * plan.lower_share, ..child.clone() };
        let mut high = Part { share: child.share - low.share, ..child };
        high.span.lo[axis] = node.ranks(axis)[node.last[axis] / 2 + 1];
        low.span.hi[axis] = high.span.lo[axis] - 1;
        self.pending.extend([low, high]);
        Ok(())
    }
}
