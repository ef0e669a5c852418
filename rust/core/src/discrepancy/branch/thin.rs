//! Rebuilding a frame's table without the slots that another slot of the same axis always beats.
//!
//! The entangled points cut an axis into runs. Two slots of one run hold the same entangled points,
//! so their scores differ by a fixed count and by a length times the volume of the other axes.
//! That is linear in this volume: a slot that loses at both ends of its range always loses. In
//! few dimensions this leaves a handful of slots for each entangled point, out of thousands.

use super::entries::Entries;
use super::frame::{Cut, Frame, Layout, PADDING, Units};
use super::volume::RELATIVE_ERROR;
use crate::base::simd::{Buffer, Lanes, with_lanes};
use crate::discrepancy::side::Side;

pub struct Thinner {
    layout: Layout,
    units: Units,
    entries: Entries,
    /// By slot: first whether a run starts there, then whether it survives, then its new slot.
    marks: Buffer,
    /// By slot: the two scores of the best slot so far in its run.
    leaders: [Buffer; 2],
    /// By axis: a score's change with z at the least and the most volume, what a score must lose
    /// by, and how many slots survive.
    slopes: [Vec<f32>; 2],
    margins: Vec<f32>,
    heights: Vec<i32>,
    /// The new singles, costs, ranks and ends.
    fresh: [Buffer; 4],
}

impl Thinner {
    pub fn new(layout: Layout, units: Units) -> Self {
        let (entries, marks, leaders, fresh) = Default::default();
        Self {
            layout,
            units,
            entries,
            marks,
            leaders,
            fresh,
            slopes: [(); 2].map(|()| vec![0.0; layout.width]),
            margins: vec![0.0; layout.width],
            heights: vec![0; layout.width],
        }
    }

    /// Moves the slots within `cut` to a new table, and updates `cut`. `inherited` made the old
    /// table, unless the frame itself did.
    pub fn thin(&mut self, frame: &mut Frame, cut: &mut Cut, inherited: Option<&Frame>, side: Side, n: usize) {
        let (layout, size) = (self.layout, frame.height * self.layout.width);
        let log = |&slot: &i32| -f64::from(frame.costs.get::<f32>()[slot as usize].abs());
        let all = n as f64 * f64::from(layout.unit());
        let (least, most): (f64, f64) =
            (cut.lo[..layout.dimension].iter().map(log).sum(), cut.hi[..layout.dimension].iter().map(log).sum());
        // The costs are rounded, and so is each slope; this widens their range by more than both.
        let widening = RELATIVE_ERROR * (1.0 - least);
        let ends = inherited.unwrap_or(frame).ends.get::<f32>();
        for j in 0..layout.dimension {
            let slopes =
                [least - log(&cut.lo[j]) - widening, most - log(&cut.hi[j]) + widening].map(|log| all * log.exp());
            (self.slopes[0][j], self.slopes[1][j]) =
                ((-side.sign() * slopes[0]) as f32, (-side.sign() * slopes[1]) as f32);
            // Two scores, each rounded as a gain is. The constant covers underflow.
            let size = f64::from(frame.weight - frame.inside) + slopes[1] * f64::from(ends[cut.hi[j] as usize]);
            self.margins[j] = (RELATIVE_ERROR * size + 1e-20) as f32;
        }

        self.marks.grow(size);
        self.leaders.iter_mut().for_each(|leaders| leaders.grow(size));
        with_lanes!(self.units.wide, |v| self.entries.collect(v, frame, layout));
        let marks = &mut self.marks.get_mut::<i32>()[..size];
        marks.fill(0);
        self.entries.words().iter().for_each(|&word| marks[layout.slot(word)] = 1);
        with_lanes!(self.units.narrow, |v| self.choose(v, frame, inherited.unwrap_or(frame), cut, side.sign() as f32));

        let height = layout.padded(self.heights.iter().copied().max().unwrap_or(0) as usize);
        self.fresh.iter_mut().for_each(|table| table.grow(height * layout.width));
        self.fresh[0].get_mut::<i32>()[..height * layout.width].fill(0);
        self.fresh[1].get_mut::<f32>()[..height * layout.width].fill(PADDING);
        let singles = with_lanes!(self.units.narrow, |v| self.transfer(v, frame, inherited.unwrap_or(frame)));
        with_lanes!(self.units.wide, |v| self.renumber(v, frame));

        for (table, fresh) in
            [&mut frame.singles, &mut frame.costs, &mut frame.ranks, &mut frame.ends].into_iter().zip(&mut self.fresh)
        {
            std::mem::swap(table, fresh);
        }
        frame.height = height;
        frame.weight = frame.inside + singles + frame.points as i32 * layout.unit();
        for (j, ((lo, hi), height)) in (0..).zip(cut.lo.iter_mut().zip(&mut cut.hi).zip(&self.heights)) {
            (*lo, *hi) = (j, (height - 1) * layout.width as i32 + j);
        }
    }

    /// Finds each run's leader going up the table, and marks the survivors going down.
    #[inline(always)]
    fn choose<L: Lanes>(&mut self, v: L, frame: &Frame, maker: &Frame, cut: &Cut, sign: f32) {
        let (step, end) = (self.layout.width / L::N, frame.height * self.layout.width / L::N);
        let (singles, ends) = (&frame.singles.get::<L::I>()[..end], &maker.ends.get::<L::F>()[..end]);
        let marks = &mut self.marks.get_mut::<L::I>()[..end];
        let [at_least, at_most] = self.leaders.each_mut().map(|leaders| &mut leaders.get_mut::<L::F>()[..end]);
        let (zero, one, width, hopeless) = (v.int(0), v.int(1), v.int(self.layout.width as i32), v.float(PADDING));
        for group in 0..step {
            let slopes = (v.fload(&self.slopes[0], group * L::N), v.fload(&self.slopes[1], group * L::N));
            let (below, hi) = (v.sub(v.load(&cut.lo, group * L::N), one), v.load(&cut.hi, group * L::N));
            let (mut at, mut slot) = (group, v.add(v.iota(), v.int((group * L::N) as i32)));
            let (mut weight, mut leader, mut best) = (zero, (hopeless, hopeless), hopeless);
            while at < end {
                weight = v.add(weight, singles[at]);
                let count = v.fmul(v.to_float(weight), v.float(sign));
                let scores = (v.fma(ends[at], slopes.0, count), v.fma(ends[at], slopes.1, count));
                let total =
                    v.fselect(v.without(v.gt(slot, below), v.gt(slot, hi)), v.fadd(scores.0, scores.1), hopeless);
                best = v.fselect(v.gt(marks[at], zero), hopeless, best);
                let leads = v.fgt(total, best);
                (leader, best) =
                    ((v.fselect(leads, scores.0, leader.0), v.fselect(leads, scores.1, leader.1)), v.fmax(best, total));
                (at_least[at], at_most[at]) = leader;
                (at, slot) = (at + step, v.add(slot, width));
            }
            let margin = v.fload(&self.margins, group * L::N);
            let (mut run_ends, mut height) = (v.gt(one, zero), zero);
            while at > group {
                (at, slot) = (at - step, v.sub(slot, width));
                leader = (v.fselect(run_ends, at_least[at], leader.0), v.fselect(run_ends, at_most[at], leader.1));
                let count = v.fmul(v.to_float(weight), v.float(sign));
                let scores = (v.fma(ends[at], slopes.0, count), v.fma(ends[at], slopes.1, count));
                let loses = v.and(v.fgt(v.fsub(leader.0, scores.0), margin), v.fgt(v.fsub(leader.1, scores.1), margin));
                let survives = v.keep(v.without(v.without(v.gt(slot, below), v.gt(slot, hi)), loses), one);
                run_ends = v.gt(std::mem::replace(&mut marks[at], survives), zero);
                (weight, height) = (v.sub(weight, singles[at]), v.add(height, survives));
            }
            v.store(&mut self.heights, group * L::N, height);
        }
    }

    /// Fills the fresh tables, and returns the weight of their singles. Whatever entered at a
    /// dropped slot now enters at the next survivor. A run's leader survives, so no point of the
    /// cut is lost, and those beyond it get a slot past the end of their column.
    #[inline(always)]
    fn transfer<L: Lanes>(&mut self, v: L, frame: &Frame, maker: &Frame) -> i32 {
        let (step, end) = (self.layout.width / L::N, frame.height * self.layout.width / L::N);
        let [weights, survivors] = &mut self.leaders;
        survivors.grow((end + 1) * L::N);
        let (singles, marks) = (&frame.singles.get::<L::I>()[..end], &mut self.marks.get_mut::<L::I>()[..end]);
        let (entering, survivors) = (&mut weights.get_mut::<L::I>()[..end], survivors.get_mut::<i32>());
        let (zero, width, mut length) = (v.int(0), v.int(self.layout.width as i32), 0);
        for group in 0..step {
            let (mut at, mut slot, mut waiting) = (group, v.add(v.iota(), v.int((group * L::N) as i32)), zero);
            let mut new_slot = slot;
            while at < end {
                let survives = v.gt(std::mem::replace(&mut marks[at], new_slot), zero);
                entering[at] = v.add(waiting, singles[at]);
                v.store(survivors, length, v.compress(survives, slot));
                length += v.count(survives);
                (waiting, new_slot) =
                    (v.select(survives, zero, entering[at]), v.add(new_slot, v.keep(survives, width)));
                (at, slot) = (at + step, v.add(slot, width));
            }
        }
        let (moves, entering, costs) = (self.marks.get::<i32>(), weights.get::<i32>(), frame.costs.get::<i32>());
        let (ranks, ends) = (maker.ranks.get::<i32>(), maker.ends.get::<i32>());
        let [new_singles, new_costs, new_ranks, new_ends] = self.fresh.each_mut().map(Buffer::get_mut::<i32>);
        let mut total = 0;
        for from in survivors[..length].iter().map(|&slot| slot as usize) {
            let to = moves[from] as usize;
            (new_singles[to], new_costs[to], new_ranks[to], new_ends[to]) =
                (entering[from], costs[from], ranks[from], ends[from]);
            total += entering[from];
        }
        total
    }

    #[inline(always)]
    fn renumber<L: Lanes>(&mut self, v: L, frame: &mut Frame) {
        let (layout, stride) = (self.layout, frame.stride / L::N);
        let (mut slots, words) = (self.entries.look_up(layout, self.marks.get()), frame.words.get_mut::<L::I>());
        for block in 0..frame.points.div_ceil(L::N) {
            for j in 0..layout.dimension {
                let word = &mut words[j * stride + block];
                *word = v.add(v.shl(slots.next(v, *word), layout.bits), v.both(*word, v.int(layout.charge_mask())));
            }
        }
    }
}
