//! Depth-first search of one cell.

use super::bound::Bound;
use super::frame::{Builder, Cut, Frame, Layout, Units};
use super::index::Index;
use super::separable;
use super::snap::{Request, Snap};
use super::survey::Survey;
use super::thin::Thinner;
use super::tuning;
use super::volume::Volume;
use crate::base::simd::{Cpu, MAX_LANES, with_lanes};
use crate::discrepancy::cell::Cell;
use crate::discrepancy::queue::Worker;
use crate::discrepancy::ranks::Ranked;
use crate::discrepancy::side::Side;

/// A node that waits its turn. Its cut is kept apart, in [`Tree::pending_cuts`].
#[derive(Clone, Copy)]
struct Node {
    /// It is built from frame `depth - 1`, or from the whole set.
    depth: usize,
    /// The frame that made the table which its slots refer to; `None` is the whole set.
    table: Option<usize>,
    log_volume: (f64, f64),
    /// The parent's slope over its chord's.
    ratio: f64,
    upper: f64,
    share: f64,
    /// The axis that was halved last.
    axis: usize,
    /// The entries when the table was made.
    entries: usize,
}

pub struct Tree<'a> {
    ranked: &'a Ranked,
    index: &'a Index,
    layout: Layout,
    units: Units,
    side: Side,
    frames: Vec<Frame>,
    /// The memory in `frames`, and the most allowed.
    bytes: usize,
    most_bytes: usize,
    pending: Vec<Node>,
    pending_cuts: Vec<i32>,
    cut: Cut,
    peaks: Vec<i32>,
    builder: Builder,
    bound: Bound,
    snap: Snap,
    thinner: Thinner,
}

impl<'a> Tree<'a> {
    pub fn new(cpu: Cpu, ranked: &'a Ranked, index: &'a Index, most_bytes: usize) -> Self {
        let layout = index.layout;
        let units = Units { wide: cpu, narrow: cpu.narrowed(layout.width) };
        let first_row: Vec<i32> = (0..layout.width.max(MAX_LANES) as i32).collect();
        Self {
            ranked,
            index,
            layout,
            units,
            side: Side::Closed,
            frames: Vec::new(),
            bytes: 0,
            most_bytes,
            pending: Vec::new(),
            pending_cuts: Vec::new(),
            cut: Cut { lo: first_row.clone(), hi: first_row.clone() },
            peaks: first_row,
            builder: Builder::new(layout, units),
            bound: Bound::new(layout, units),
            snap: Snap::new(layout.width),
            thinner: Thinner::new(layout, units),
        }
    }

    /// Starts on `cell`. No node may be waiting.
    pub fn enter(&mut self, side: Side, cell: &Cell, threshold: f64) {
        self.side = side;
        for (j, axis) in self.ranked.axes.iter().enumerate() {
            // Closed boxes with no volume are settled before any engine starts.
            let lo = cell.lo[j].max(u32::from(axis.ends(side)[0] == 0.0));
            // One axis alone must let in enough points, or enough volume, to reach the threshold.
            let lo = lo.max(match side {
                Side::Closed => self.index.orders[j].starts[1..].partition_point(|&count| f64::from(count) < threshold),
                Side::Open => axis.ends(side).partition_point(|end| (self.ranked.n as f64 * end).next_up() < threshold),
            } as u32);
            // Of two equal axes, an open box need cut only the first: the lower face does the work of both.
            let lo = if side == Side::Open && self.index.repeats[j] { axis.size() as u32 - 1 } else { lo };
            if lo > cell.hi[j] {
                return;
            }
            [self.cut.lo[j], self.cut.hi[j]] =
                [lo, cell.hi[j]].map(|rank| (rank as usize * self.layout.width + j) as i32);
        }
        let &Cell { log_volume, upper, share, .. } = cell;
        self.postpone(Node {
            depth: 0,
            table: None,
            log_volume,
            ratio: 1.0,
            upper,
            share,
            axis: 0,
            entries: usize::MAX,
        });
    }

    pub fn waiting(&self) -> usize {
        self.pending.len()
    }

    /// Whether the frames have outgrown their allowance. [`Self::leave`] frees them.
    pub fn is_full(&self) -> bool {
        self.bytes > self.most_bytes
    }

    fn ranks(&self, node: &Node) -> &[i32] {
        node.table.map_or(&self.index.roots[self.side as usize], |depth| &self.frames[depth]).ranks.get()
    }

    /// Gives up the `count` shallowest waiting nodes as cells, the shallowest first.
    pub fn shed(&mut self, count: usize) -> Vec<Cell> {
        let Layout { dimension, width, .. } = self.layout;
        let cells = self.pending[..count].iter().zip(self.pending_cuts.chunks_exact(2 * width)).map(|(node, cut)| {
            let [lo, hi] = [0, width]
                .map(|at| cut[at..at + dimension].iter().map(|&slot| self.ranks(node)[slot as usize] as u32).collect());
            Cell { side: Some(self.side), log_volume: node.log_volume, ..Cell::between(lo, hi, node.upper, node.share) }
        });
        let cells = cells.collect();
        self.pending.drain(..count);
        self.pending_cuts.drain(..count * 2 * width);
        cells
    }

    /// Gives up all waiting nodes.
    pub fn leave(&mut self) -> Vec<Cell> {
        let cells = self.shed(self.waiting());
        if self.is_full() {
            (self.frames, self.bytes) = (Vec::new(), 0);
        }
        cells
    }

    fn postpone(&mut self, node: Node) {
        self.pending.push(node);
        self.pending_cuts.extend_from_slice(&self.cut.lo[..self.layout.width]);
        self.pending_cuts.extend_from_slice(&self.cut.hi[..self.layout.width]);
    }

    /// Visits the deepest waiting node, and returns a measure of the work done.
    pub fn step(&mut self, worker: &Worker) -> usize {
        let Some(mut node) = self.pending.pop() else { return 0 };
        let start = self.pending_cuts.len() - 2 * self.layout.width;
        let (lo, hi) = self.pending_cuts[start..].split_at(self.layout.width);
        self.cut.lo[..lo.len()].copy_from_slice(lo);
        self.cut.hi[..hi.len()].copy_from_slice(hi);
        self.pending_cuts.truncate(start);
        let threshold = worker.queue.threshold();
        let unvisited = node;
        if node.upper < threshold || !self.build(&node) {
            return self.layout.width;
        }
        let frame = &self.frames[node.depth];
        let work = (frame.stride + frame.height) * self.layout.width;
        // Each stage of a node with millions of points takes long enough to be worth stopping after.
        let cut = (work > tuning::LONG_NODE).then(|| self.cut.clone());
        let stopped = || cut.is_some() && worker.team.stopped();
        if node.depth == 0 && !stopped() {
            self.thin(&mut node);
        }
        let outcome = self.bound(&mut node, threshold, stopped);
        if stopped() {
            self.cut = cut.unwrap_or_default();
            self.postpone(unvisited);
        } else if let Some((volume, slack)) = outcome {
            self.expand(node, &volume, slack, worker);
        }
        work
    }

    /// Makes the node's frame, unless the worst box cannot be in it.
    fn build(&mut self, node: &Node) -> bool {
        if self.frames.len() == node.depth {
            self.frames.push(Frame::default());
        }
        let root = &self.index.roots[self.side as usize];
        let (ancestors, frames) = self.frames.split_at_mut(node.depth);
        let (frame, parent) = (&mut frames[0], ancestors.last().unwrap_or(root));
        let ranks = node.table.map_or(root, |depth| &ancestors[depth]).ranks.get();
        let request = Request { side: self.side, ranks, axis: node.axis, patience: tuning::patience(parent.points) };
        if !with_lanes!(self.units.narrow, |v| self.snap.apply(v, self.index, &request, &mut self.cut)) {
            return false;
        }
        self.bytes -= frame.bytes();
        self.builder.build(frame, self.side, parent, &self.cut, node.depth == 0);
        self.bytes += frame.bytes();
        true
    }

    fn thin(&mut self, node: &mut Node) {
        let root = &self.index.roots[self.side as usize];
        let (ancestors, frames) = self.frames.split_at_mut(node.depth);
        let frame = &mut frames[0];
        let inherited = node.table.map_or(Some(root), |depth| ancestors.get(depth));
        self.bytes -= frame.bytes();
        self.thinner.thin(frame, &mut self.cut, inherited, self.side, self.ranked.n);
        self.bytes += frame.bytes();
        (node.table, node.entries) = (Some(node.depth), frame.entries);
    }

    /// Bounds and tightens the node. If it survives, returns by how much its bound is too high.
    fn bound(&mut self, node: &mut Node, threshold: f64, stopped: impl Fn() -> bool) -> Option<(Volume, f64)> {
        let (side, frame) = (self.side, &mut self.frames[node.depth]);
        let scale = (self.ranked.n as f64, self.layout);
        let mut volume = Volume::new(frame, &self.cut, side, scale, node.log_volume, node.ratio, threshold)?;
        let mut slack = f64::INFINITY;
        let least_rounds = tuning::least_rounds(side, node.depth == 0, frame.entries, self.layout);
        for round in 1.. {
            if stopped() {
                return None;
            }
            let bound = self.bound.evaluate(side, frame, &mut volume);
            if bound < threshold || stopped() {
                return None;
            }
            node.upper = node.upper.min(bound);
            let progress = std::mem::replace(&mut slack, bound - threshold) - slack;
            let last = tuning::is_last_round(round, node.depth == 0, slack, progress, frame.entries, self.layout);
            // The step after the last round is for the children.
            self.bound.improve(side, frame, &mut volume);
            if last && round >= least_rounds {
                break;
            }
        }
        self.bound.tighten(frame, slack, &mut self.cut, &mut self.peaks);
        (node.log_volume, node.ratio) = (volume.range, (volume.slope / volume.chord).clamp(0.01, 100.0));
        Some((volume, slack))
    }

    fn survey(&self, node: &Node) -> Survey<'_> {
        let &Self { ranked, layout, side, .. } = self;
        Survey {
            ranked,
            layout,
            side,
            cpu: self.units.wide,
            frame: &self.frames[node.depth],
            ranks: self.ranks(node),
            cut: &self.cut,
            peaks: &self.peaks,
        }
    }

    /// Finishes or divides a tightened node.
    fn expand(&mut self, mut node: Node, volume: &Volume, slack: f64, worker: &Worker) {
        let s = self.layout.dimension;
        let (survey, frame) = (self.survey(&node), &self.frames[node.depth]);
        let (entangled, entries, height) = (frame.points > 0, frame.entries, frame.height);
        let (axis, second) = if entangled {
            survey.probe(worker);
            // The first step on a cell always divides it, so that a search in short slices ends.
            if node.depth > 0 && tuning::bounds_again(volume.sag(), slack, survey.range() / volume.whole) {
                return self.postpone(Node { depth: node.depth + 1, ..node });
            }
            with_lanes!(self.units.wide, |v| survey.most_entangled(v))
        } else {
            let choices: Vec<_> = (0..s).map(|j| survey.choices(&self.bound, j)).collect();
            let widest =
                (0..s).max_by_key(|&j| choices[j].len()).filter(|&j| choices[j].len() > tuning::most_choices(s));
            let inside = (frame.inside / self.layout.unit()) as u64;
            if widest.is_none() && separable::finish(self.side, inside, &choices, self.ranked.n, worker).is_ok() {
                return;
            }
            (widest, None)
        };
        // Tightening left no entanglement, which the next frame will see; or the team has stopped.
        let Some(axis) = axis else { return self.postpone(Node { depth: node.depth + 1, ..node }) };

        let peaks = [axis, second.unwrap_or(axis)].map(|j| self.ranks(&node)[self.peaks[j] as usize]);
        if entangled
            && tuning::thinning_pays(entries, node.entries, height, slack, self.layout, self.units.wide.lanes())
        {
            self.thin(&mut node);
        }

        let child = Node { depth: node.depth + 1, axis, ..node };
        if self.side == Side::Open && entangled && tuning::halves_volume(volume.sag(), slack) {
            let (from, to) = volume.range;
            self.postpone(Node { log_volume: (from, from.midpoint(to)), share: node.share / 2.0, ..child });
            self.postpone(Node { log_volume: (from.midpoint(to), to), share: node.share / 2.0, ..child });
            return;
        }
        let far = tuning::halves_twice(volume.sag(), slack, s);
        for (half, part) in self.survey(&node).halves(axis, peaks[0]) {
            let child = Node { share: child.share * part, ..child };
            (self.cut.lo[axis], self.cut.hi[axis]) = half;
            let Some(second) = second.filter(|_| far) else {
                self.postpone(child);
                continue;
            };
            let whole = (self.cut.lo[second], self.cut.hi[second]);
            for (quarter, part) in self.survey(&node).halves(second, peaks[1]) {
                (self.cut.lo[second], self.cut.hi[second]) = quarter;
                self.postpone(Node { share: child.share * part, ..child });
            }
            (self.cut.lo[second], self.cut.hi[second]) = whole;
        }
    }
}
