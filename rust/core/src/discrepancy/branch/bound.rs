//! The separable bound, and the descent that makes it tight.
//!
//! Write `in_j` for 1 if a point is inside on axis j and 0 if not. The point is in the box when all
//! are 1. The bound replaces that product, and the volume, by sums over axes:
//!
//! * Closed box. The product is at most `sum(c_j * in_j)` for charges `c_j >= 0` that sum to 1.
//! * Open box. The product is at least `c * (1 - sum(1 - in_j))` for a charge `c` in [0, 1].
//! * Volume. With `L = sum(log z_j)`, `n * exp(L)` is `slope * L` plus a remainder, and the
//!   remainder is bounded over the cell's range of L.
//!
//! Any charges and any slope give a valid bound, whose maximum is one scan per axis. So they are
//! tuned freely, by gradient steps on a softened maximum, and children inherit them.

use super::entries::Entries;
use super::frame::{Cut, Frame, Layout, Units};
use super::tuning;
use super::volume::{RELATIVE_ERROR, Volume};
use super::walk::{Merge, Walk};
use crate::base::simd::{Buffer, Lanes, MAX_LANES, with_lanes};
use crate::discrepancy::side::Side;

/// Scratch space and results of the bound.
pub struct Bound {
    layout: Layout,
    units: Units,
    /// The entries at the last evaluation.
    entries: Entries,
    /// By slot: the charges placed there. A scan leaves zeros behind.
    charges: Buffer,
    /// By slot: the axis's term of the bound, in weights.
    gains: Buffer,
    /// By slot: the softened maximum's weight on the slots before it.
    before: Buffer,
    /// By axis: the largest gain, and the weight counted.
    tops: Vec<f32>,
    counts: Vec<i32>,
    /// By axis: the softened maximum's total weight, and its sum of weight times cost.
    totals: Vec<f32>,
    moments: Vec<f32>,
    /// By axis: the gain that the last tightening asked for.
    cutoffs: Vec<f32>,
    /// One vector for each axis.
    held: Buffer,
}

impl Bound {
    pub fn new(layout: Layout, units: Units) -> Self {
        let (charges, gains, before, mut held): (_, _, _, Buffer) = Default::default();
        held.grow(layout.dimension * MAX_LANES);
        let [tops, totals, moments, cutoffs] = [(); 4].map(|()| layout.by_column(0.0));
        Self {
            layout,
            units,
            entries: Entries::default(),
            charges,
            gains,
            before,
            tops,
            counts: layout.by_column(0),
            totals,
            moments,
            cutoffs,
            held,
        }
    }

    /// An upper bound on the score of every corner of `frame` within the volume's range.
    pub fn evaluate(&mut self, side: Side, frame: &Frame, volume: &mut Volume) -> f64 {
        for table in [&mut self.charges, &mut self.gains, &mut self.before] {
            table.grow(frame.height * self.layout.width);
        }
        // The slope is whatever f32 makes of it, and never so small that padding could win.
        let unit = f64::from(self.layout.unit());
        let slope = (volume.slope * unit).clamp(1e-6, 1e12) as f32;
        volume.slope = f64::from(slope) / unit;
        with_lanes!(self.units.wide, |v| {
            self.entries.collect(v, frame, self.layout);
            self.layout.deposit(self.entries.words(), self.charges.get_mut());
        });
        match side {
            Side::Closed => with_lanes!(self.units.wide, |v| self.scan::<_, true>(v, frame, slope)),
            Side::Open => with_lanes!(self.units.wide, |v| self.scan::<_, false>(v, frame, slope)),
        }

        let tops: f64 = self.tops[..self.layout.dimension].iter().map(|&top| f64::from(top)).sum();
        let counted = self.counts[..self.layout.dimension].iter().map(|&count| i64::from(count)).sum::<i64>() as f64;
        let constant = match side {
            Side::Closed => f64::from(frame.inside),
            // A point with charge c on k axes adds (k - 1) c. The scan counted k c, and the singles.
            Side::Open => counted - f64::from(frame.charged) - f64::from(frame.weight) + frame.points as f64 * unit,
        };
        // The last term covers the few operations in f64.
        let margin =
            RELATIVE_ERROR * (counted / unit + volume.slope * volume.magnitude) + 1e-12 * (volume.n + volume.slope);
        (tops + constant) / unit + volume.remainder(side) + margin
    }

    #[inline(always)]
    fn scan<L: Lanes, const CLOSED: bool>(&mut self, v: L, frame: &Frame, slope: f32) {
        let walk = Walk::new(v, self.layout.width, frame.height);
        let end = walk.end;
        let (singles, costs) = (&frame.singles.get::<L::I>()[..end], &frame.costs.get::<L::F>()[..end]);
        let (charges, gains) = (&mut self.charges.get_mut::<L::I>()[..end], &mut self.gains.get_mut::<L::F>()[..end]);
        for group in 0..walk.groups {
            let (mut at, mut count) = (group, v.int(0));
            // Two maxima take turns, so that neither waits for the other.
            let mut tops = (v.float(f32::MIN), v.float(f32::MIN));
            while at < end {
                let weight = v.add(singles[at], std::mem::replace(&mut charges[at], v.int(0)));
                let count = v.to_float(walk.running(&mut count, weight));
                gains[at] = if CLOSED {
                    v.fma(costs[at], v.float(slope), count)
                } else {
                    v.fsub(v.fmul(costs[at], v.float(slope)), count)
                };
                (at, tops) = (at + walk.groups, (tops.1, v.fmax(tops.0, gains[at])));
            }
            walk.store_floats(&mut self.tops, group, v.fmax(tops.0, tops.1), Merge::MostFloat);
            v.store(&mut self.counts, group * L::N, count);
        }
    }

    /// One gradient step on the charges and the slope, from the gains of the last evaluation.
    ///
    /// Softened, each axis's maximum becomes a distribution over its slots, and so gives each point
    /// a chance of being outside on that axis.
    pub fn improve(&mut self, side: Side, frame: &mut Frame, volume: &mut Volume) {
        let load = (frame.entries as f32 / self.layout.dimension as f32).max(1.0);
        let unit = self.layout.unit() as f32;
        let (temperature, rate) = tuning::descent(side, load);
        with_lanes!(self.units.wide, |v| self.soften(v, frame, temperature * unit));
        self.totals[..self.layout.width].iter_mut().for_each(|total| *total = 1.0 / *total);
        let mean: f32 = self.moments[..self.layout.dimension]
            .iter()
            .zip(&self.totals)
            .map(|(moment, per_weight)| moment * per_weight)
            .sum();
        volume.step(side, -side.sign() * f64::from(mean), temperature.into());
        let rate = rate * unit * temperature / load;
        match side {
            Side::Closed => with_lanes!(self.units.wide, |v| self.move_charges(v, frame, rate)),
            Side::Open => with_lanes!(self.units.wide, |v| self.scale_charges(v, frame, rate)),
        }
    }

    /// Weighs each slot by 2^((gain - top) / temperature).
    #[inline(always)]
    fn soften<L: Lanes>(&mut self, v: L, frame: &Frame, temperature: f32) {
        // Scaled to the exponent field and read as a float, x becomes roughly 2^x.
        const EXPONENT: f32 = (1 << 23) as f32;
        let walk = Walk::new(v, self.layout.width, frame.height);
        let end = walk.end;
        let (gains, costs) = (&self.gains.get::<L::F>()[..end], &frame.costs.get::<L::F>()[..end]);
        let before = &mut self.before.get_mut::<L::F>()[..end];
        for group in 0..walk.groups {
            let top = walk.floats_by_column(&self.tops, group);
            let (mut at, mut total, mut moment) = (group, v.float(0.0), v.float(0.0));
            while at < end {
                let bits = v.fma(v.fsub(gains[at], top), v.float(EXPONENT / temperature), v.float(127.0 * EXPONENT));
                let weight: L::F = bytemuck::cast(v.keep(v.fgt(bits, v.float(100.0 * EXPONENT)), v.to_int(bits)));
                before[at] = v.fsub(walk.running_floats(&mut total, weight), weight);
                moment = v.fma(weight, costs[at], moment);
                at += walk.groups;
            }
            v.fstore(&mut self.totals, group * L::N, total);
            walk.store_floats(&mut self.moments, group, moment, Merge::FloatSum);
        }
    }

    /// Each closed point moves charge to the axis most likely to exclude it.
    #[inline(always)]
    fn move_charges<L: Lanes>(&mut self, v: L, frame: &mut Frame, rate: f32) {
        let (layout, stride) = (self.layout, frame.stride / L::N);
        let mut before = self.entries.look_up(layout, self.before.get());
        let (words, chances) = (frame.words.get_mut::<L::I>(), &mut self.held.get_mut::<L::F>()[..layout.dimension]);
        for block in 0..frame.points.div_ceil(L::N) {
            let (mut likeliest, mut heir) = (v.float(0.0), v.int(-1));
            for (j, (chance, &per_weight)) in chances.iter_mut().zip(&self.totals).enumerate() {
                let word = words[j * stride + block];
                *chance = v.fmul(bytemuck::cast(before.next(v, word)), v.float(rate * per_weight));
                heir = v.select(v.fgt(*chance, likeliest), word, heir);
                likeliest = v.fmax(likeliest, *chance);
            }
            // Charge is freed only where `likeliest` is positive, so it has an undecided heir,
            // whose own word stays as it is.
            let mut freed = v.int(0);
            for (j, &chance) in chances.iter().enumerate() {
                let word = &mut words[j * stride + block];
                let moved = v.min(v.both(*word, v.int(layout.charge_mask())), v.to_int(v.fsub(likeliest, chance)));
                (*word, freed) = (v.sub(*word, moved), v.add(freed, moved));
            }
            for j in 0..layout.dimension {
                let word = &mut words[j * stride + block];
                *word = v.select(v.eq(*word, heir), v.add(*word, freed), *word);
            }
        }
    }

    /// An open point's charge rises if it is expected to be outside less than once, else falls.
    #[inline(always)]
    fn scale_charges<L: Lanes>(&mut self, v: L, frame: &mut Frame, rate: f32) {
        let (layout, stride) = (self.layout, frame.stride / L::N);
        let mut before = self.entries.look_up(layout, self.before.get());
        let (words, zero) = (frame.words.get_mut::<L::I>(), v.int(0));
        let mut charged = zero;
        for block in 0..frame.points.div_ceil(L::N) {
            let (mut rise, mut any) = (v.float(rate), zero);
            for (j, &per_weight) in self.totals[..layout.dimension].iter().enumerate() {
                let word = words[j * stride + block];
                rise = v.fma(bytemuck::cast(before.next(v, word)), v.float(-rate * per_weight), rise);
                any = v.max(any, word);
            }
            let old = v.both(any, v.int(layout.charge_mask()));
            let new = v.keep(v.gt(any, zero), v.min(v.max(v.add(old, v.to_int(rise)), zero), v.int(layout.unit())));
            charged = v.add(charged, new);
            for j in 0..layout.dimension {
                let word = &mut words[j * stride + block];
                *word = v.keep(v.gt(*word, zero), v.add(*word, v.sub(new, old)));
            }
        }
        frame.charged = v.sum(charged);
    }

    /// Narrows `cut` to the slots that a corner within `slack` of the last bound could use, and
    /// writes each axis's best slot. Such a corner's other axes gain at most their tops, and the
    /// bound's margin covers the rounding.
    pub fn tighten(&mut self, frame: &Frame, slack: f64, cut: &mut Cut, peaks: &mut [i32]) {
        let slack = (slack * f64::from(self.layout.unit())).min(1e17);
        for (cutoff, &top) in self.cutoffs.iter_mut().zip(&self.tops[..self.layout.width]) {
            *cutoff = ((f64::from(top) - slack) as f32).next_down();
        }
        with_lanes!(self.units.wide, |v| self.admitted(v, frame, cut, peaks));
    }

    #[inline(always)]
    fn admitted<L: Lanes>(&self, v: L, frame: &Frame, cut: &mut Cut, peaks: &mut [i32]) {
        let walk = Walk::new(v, self.layout.width, frame.height);
        let end = walk.end;
        let gains = &self.gains.get::<L::F>()[..end];
        for group in 0..walk.groups {
            let (cutoff, top) = (walk.floats_by_column(&self.cutoffs, group), walk.floats_by_column(&self.tops, group));
            let (mut at, (mut slot, step)) = (group, walk.slots(group));
            let (mut lo, mut hi, mut peak) = (v.int(i32::MAX), v.int(0), v.int(0));
            while at < end {
                let good = v.fgt(gains[at], cutoff);
                (lo, hi) = (v.select(good, v.min(lo, slot), lo), v.select(good, slot, hi));
                peak = v.select(v.fgt(top, gains[at]), peak, slot);
                (at, slot) = (at + walk.groups, v.add(slot, step));
            }
            walk.store(&mut cut.lo, group, lo, Merge::Least);
            walk.store(&mut cut.hi, group, hi, Merge::Most);
            walk.store(peaks, group, peak, Merge::Most);
        }
    }

    /// Whether the last tightening admits a slot of axis `j`.
    #[inline(always)]
    pub fn admits(&self, j: usize, slot: usize) -> bool {
        self.gains.get::<f32>()[slot] > self.cutoffs[j]
    }
}
