//! A node of the search: its candidate ranks, and the points that it leaves undecided.
//!
//! The candidates form a table with one column per axis, so that one vector serves many axes; a
//! *slot* is an index into it. A point undecided on one axis is only a weight in that table. A point
//! undecided on several is *entangled*, and is listed with one *word* per axis: the slot at which
//! it enters, and in the low bits its charge there (see [`super::bound`]). The word is 0 on an axis
//! where the point is inside every box of the node.

use super::walk::Walk;
use crate::base::simd::{Buffer, Cpu, Lanes, MAX_LANES, with_lanes};
use crate::discrepancy::side::Side;

/// The cost of a slot outside the node, which then never holds a maximum.
pub const PADDING: f32 = -1e25;

/// The constants of the encoding.
#[derive(Clone, Copy)]
pub struct Layout {
    pub dimension: usize,
    /// Slots in a row of the table. The spare columns have one slot, with no cost and no weight.
    pub width: usize,
    /// The bits of a word that hold the charge.
    pub bits: u32,
}

impl Layout {
    /// `None` if slots or counts would not fit.
    pub fn new(n: usize, dimension: usize, height: usize) -> Option<Self> {
        let width = dimension.next_multiple_of(dimension.next_power_of_two().clamp(4, MAX_LANES));
        let largest = ((height + 4) * width).max(n / 2 + 1).next_power_of_two().ilog2();
        let bits = 31u32.checked_sub(largest.max(n.next_power_of_two().ilog2()))?.min(11);
        (bits > 0).then_some(Self { dimension, width, bits })
    }

    /// A value for each column, and padding for vectors.
    pub fn by_column<T: Clone>(self, value: T) -> Vec<T> {
        vec![value; self.width.max(MAX_LANES)]
    }

    /// Enough rows to fill whole vectors.
    pub fn padded(self, height: usize) -> usize {
        height.next_multiple_of(MAX_LANES.div_ceil(self.width))
    }

    /// The weight of a point. It is a power of two, and charges are its integer parts.
    #[inline(always)]
    pub fn unit(self) -> i32 {
        1 << (self.bits - 1)
    }

    #[inline(always)]
    pub fn charge_mask(self) -> i32 {
        (1 << self.bits) - 1
    }

    #[inline(always)]
    pub fn slot(self, word: i32) -> usize {
        (word as u32 >> self.bits) as usize
    }

    /// Adds the charge of each word to its slot.
    #[inline(always)]
    pub fn deposit(self, words: &[i32], table: &mut [i32]) {
        // Reading several words before any store lets the loads overlap.
        let (groups, rest) = words.as_chunks::<4>();
        for &group in groups {
            for word in group {
                table[self.slot(word)] += word & self.charge_mask();
            }
        }
        for &word in rest {
            table[self.slot(word)] += word & self.charge_mask();
        }
    }

    /// The largest word of a point that is inside at `slot`.
    #[inline(always)]
    pub fn limit(self, slot: i32) -> i32 {
        (slot << self.bits) | self.charge_mask()
    }
}

/// The instruction sets for most loops, and for those that take a table one row at a time.
#[derive(Clone, Copy)]
pub struct Units {
    pub wide: Cpu,
    pub narrow: Cpu,
}

/// The first and last slot of each column, then padding for vectors.
#[derive(Clone, Default)]
pub struct Cut {
    pub lo: Vec<i32>,
    pub hi: Vec<i32>,
}

#[derive(Default)]
pub struct Frame {
    /// Rows in the table, which fill whole vectors.
    pub height: usize,
    /// By slot: the weight of the points that enter there and are undecided on that axis alone.
    pub singles: Buffer,
    /// By slot: log z for an open box, -log z for a closed one.
    pub costs: Buffer,
    /// By slot: the rank and z. A frame that keeps its parent's table leaves these to its maker.
    pub ranks: Buffer,
    pub ends: Buffer,
    /// The entangled points, a column for each axis. Lanes after the last point are 0.
    pub words: Buffer,
    /// Words from one column to the next.
    pub stride: usize,
    pub points: usize,
    /// The nonzero words.
    pub entries: usize,
    /// The weight of the points inside every box.
    pub inside: i32,
    /// The weight of all points that are in some box.
    pub weight: i32,
    /// For an open frame, the sum of the points' charges.
    pub charged: i32,
}

/// Makes frames from their parents.
pub struct Builder {
    layout: Layout,
    units: Units,
    /// The words of the points that become single, each charged in full.
    singles: Vec<i32>,
    /// By axis: the words at the two ends of the cut, and one over their distance.
    limits: Vec<(i32, i32, f32)>,
    /// One vector of words for each axis.
    held: Buffer,
}

impl Builder {
    pub fn new(layout: Layout, units: Units) -> Self {
        let mut held = Buffer::default();
        held.grow(layout.dimension * MAX_LANES);
        Self { layout, units, singles: Vec::new(), limits: vec![(0, 0, 0.0); layout.dimension], held }
    }

    /// Makes `frame` the part of `parent` within `cut`. A `cold` parent has no charges to inherit.
    pub fn build(&mut self, frame: &mut Frame, side: Side, parent: &Frame, cut: &Cut, cold: bool) {
        let layout = self.layout;
        for (limits, (&lo, &hi)) in self.limits.iter_mut().zip(cut.lo.iter().zip(&cut.hi)) {
            *limits = (layout.limit(lo), layout.limit(hi), 1.0 / (layout.limit(hi) - layout.limit(lo) + 1) as f32);
        }
        frame.height = parent.height;
        frame.stride = (parent.points + 2 * MAX_LANES).next_multiple_of(MAX_LANES);
        frame.singles.grow(frame.height * layout.width);
        frame.costs.grow(frame.height * layout.width);
        frame.words.grow(frame.stride * layout.dimension);
        self.singles.resize(self.singles.len().max(frame.stride), 0);
        with_lanes!(self.units.wide, |v| copy_table(v, layout, frame, parent, cut));
        match (side, cold) {
            (Side::Closed, _) => with_lanes!(self.units.wide, |v| self.sift::<_, true, true>(v, frame, parent)),
            (Side::Open, true) => with_lanes!(self.units.wide, |v| self.sift::<_, false, true>(v, frame, parent)),
            (Side::Open, false) => with_lanes!(self.units.wide, |v| self.sift::<_, false, false>(v, frame, parent)),
        }
    }

    /// Sorts the parent's entangled points into outside, inside, single and still entangled.
    ///
    /// With `PLACE`, charges follow from the points' positions in the cut. A closed point gives any
    /// charge it has not placed to the axis on which it enters last. An open point is charged if
    /// it is near the low corner.
    #[inline(always)]
    fn sift<L: Lanes, const CLOSED: bool, const PLACE: bool>(&mut self, v: L, frame: &mut Frame, parent: &Frame) {
        let layout = self.layout;
        let (source, words, singles) =
            (parent.words.get::<L::I>(), frame.words.get_mut::<i32>(), self.singles.as_mut_slice());
        let held = &mut self.held.get_mut::<L::I>()[..self.limits.len()];
        let (zero, one, unit, mask) = (v.int(0), v.int(1), v.int(layout.unit()), v.int(layout.charge_mask()));
        let (mut kept, mut inside, mut in_some, mut length) = (0, 0, 0, 0);
        let (mut entries, mut charged) = (zero, zero);
        for block in 0..parent.points.div_ceil(L::N) {
            let mut alive = v.leading(parent.points - block * L::N);
            let (mut axes, mut any, mut spent, mut heir, mut reach) = (zero, zero, zero, zero, v.float(0.0));
            let mut from = block;
            for (held, &(lo, hi, per_word)) in held.iter_mut().zip(&self.limits) {
                let undecided = v.gt(source[from], v.int(lo));
                let word = v.keep(undecided, source[from]);
                alive = v.without(alive, v.gt(word, v.int(hi)));
                axes = v.select(undecided, v.add(axes, one), axes);
                if PLACE {
                    let position = v.fmul(v.to_float(v.sub(word, v.int(lo))), v.float(per_word));
                    if CLOSED {
                        spent = v.add(spent, v.both(word, mask));
                        heir = v.select(v.fgt(position, reach), word, heir);
                        reach = v.fmax(reach, position);
                    } else {
                        reach = v.fadd(reach, v.fmax(position, v.float(0.0)));
                    }
                }
                if !CLOSED {
                    any = v.max(any, word);
                }
                *held = word;
                from += parent.stride / L::N;
            }
            let any = if CLOSED { heir } else { any };
            in_some += v.count(alive);
            inside += v.count(v.and(alive, v.eq(axes, zero)));
            let whole = v.add(v.sub(any, v.both(any, mask)), unit);
            let single = v.and(alive, v.eq(axes, one));
            v.store(singles, length, v.compress(single, whole));
            length += v.count(single);

            let entangled = v.and(alive, v.gt(axes, one));
            let grant = if CLOSED { v.sub(unit, spent) } else { v.keep(v.fgt(v.float(1.0), reach), unit) };
            entries = v.add(entries, v.keep(entangled, axes));
            charged = v.add(charged, v.keep(entangled, if PLACE { grant } else { v.both(any, mask) }));
            let mut to = kept;
            for &word in held.iter() {
                let granted = if CLOSED { v.eq(word, heir) } else { v.gt(word, zero) };
                v.store(
                    words,
                    to,
                    v.compress(entangled, if PLACE { v.select(granted, v.add(word, grant), word) } else { word }),
                );
                to += frame.stride;
            }
            kept += v.count(entangled);
        }
        layout.deposit(&singles[..length], frame.singles.get_mut());
        for j in 0..layout.dimension {
            v.store(words, j * frame.stride + kept, zero);
        }
        (frame.points, frame.entries, frame.charged) = (kept, v.sum(entries) as usize, v.sum(charged));
        frame.inside += inside as i32 * layout.unit();
        frame.weight += in_some as i32 * layout.unit();
    }
}

/// Copies the parent's table, blanking what lies outside `cut`.
#[inline(always)]
fn copy_table<L: Lanes>(v: L, layout: Layout, frame: &mut Frame, parent: &Frame, cut: &Cut) {
    let walk = Walk::new(v, layout.width, frame.height);
    let end = walk.end;
    let (singles, costs) = (&mut frame.singles.get_mut::<L::I>()[..end], &mut frame.costs.get_mut::<L::F>()[..end]);
    let (old_singles, old_costs) = (&parent.singles.get::<L::I>()[..end], &parent.costs.get::<L::F>()[..end]);
    let (mut inside, mut within) = (v.int(0), v.int(0));
    for group in 0..walk.groups {
        let (lo, hi) = (walk.by_column(&cut.lo, group), walk.by_column(&cut.hi, group));
        let (mut at, (mut slot, step)) = (group, walk.slots(group));
        while at < end {
            let (past_lo, past_hi) = (v.gt(slot, lo), v.gt(slot, hi));
            singles[at] = v.keep(v.without(past_lo, past_hi), old_singles[at]);
            costs[at] = v.fselect(v.without(v.gt(v.add(slot, v.int(1)), lo), past_hi), old_costs[at], v.float(PADDING));
            inside = v.select(past_lo, inside, v.add(inside, old_singles[at]));
            within = v.add(within, singles[at]);
            (at, slot) = (at + walk.groups, v.add(slot, step));
        }
    }
    frame.inside = parent.inside + v.sum(inside);
    frame.weight = frame.inside + v.sum(within);
}

impl Frame {
    pub fn bytes(&self) -> usize {
        [&self.singles, &self.costs, &self.ranks, &self.ends, &self.words].iter().map(|buffer| buffer.bytes()).sum()
    }

    /// The vectors that hold the words of axis `j`.
    #[inline(always)]
    pub fn column<L: Lanes>(&self, j: usize) -> &[L::I] {
        &self.words.get()[j * self.stride / L::N..][..self.points.div_ceil(L::N)]
    }
}
