//! Questions about a node that has survived its bound: its best box, and where to divide it.

use super::bound::Bound;
use super::frame::{Cut, Frame, Layout};
use super::separable::Choice;
use super::tuning;
use super::walk::Walk;
use crate::base::simd::{Cpu, Lanes, with_lanes};
use crate::discrepancy::exact::Witness;
use crate::discrepancy::queue::Worker;
use crate::discrepancy::ranks::Ranked;
use crate::discrepancy::side::Side;

pub struct Survey<'a> {
    pub ranked: &'a Ranked,
    pub layout: Layout,
    pub cpu: Cpu,
    pub side: Side,
    pub frame: &'a Frame,
    /// By slot.
    pub ranks: &'a [i32],
    pub cut: &'a Cut,
    /// The slots at the bound's maximum.
    pub peaks: &'a [i32],
}

impl Survey<'_> {
    /// Halves an axis's range of log z, since the bound's error grows with the sum of those ranges.
    /// The half with the rank `peak` comes last, and so is searched first. Each comes with a guess
    /// at its part of the work, which grows like a power of z.
    pub fn halves(&self, axis: usize, peak: i32) -> [((i32, i32), f64); 2] {
        let (lo, hi, width) = (self.cut.lo[axis], self.cut.hi[axis], self.layout.width as i32);
        let cost = |slot: i32| self.frame.costs.get::<f32>()[slot as usize].abs();
        let target = cost(lo).midpoint(cost(hi));
        let mut middle = lo + (hi - lo) / (2 * width) * width;
        while middle > lo && cost(middle) < target {
            middle -= width;
        }
        while middle + width < hi && cost(middle + width) > target {
            middle += width;
        }
        let odds = tuning::upper_half_odds(f64::from(cost(lo) - cost(hi)), self.layout.dimension);
        let (low, high) = (((lo, middle), 1.0 / (1.0 + odds)), ((middle + width, hi), odds / (1.0 + odds)));
        if peak <= self.ranks[middle as usize] { [high, low] } else { [low, high] }
    }

    /// The range of log volume between the lowest and the highest corner.
    pub fn range(&self) -> f64 {
        let (costs, ends) =
            (self.frame.costs.get::<f32>(), self.cut.lo[..self.layout.dimension].iter().zip(&self.cut.hi));
        ends.map(|(&lo, &hi)| (f64::from(costs[lo as usize]) - f64::from(costs[hi as usize])).abs()).sum()
    }

    /// Offers the box at the bound's maximum.
    pub fn probe(&self, worker: &Worker) {
        let (frame, peaks) = (self.frame, &self.peaks[..self.layout.dimension]);
        let singles = with_lanes!(self.cpu, |v| self.singles_at_peaks(v, frame));
        let entangled = with_lanes!(self.cpu, |v| self.entangled_at_peaks(v, frame));
        let count = ((frame.inside + singles) >> (self.layout.bits - 1)) as u64 + entangled as u64;
        let log_volume: f64 = peaks.iter().map(|&peak| -f64::from(frame.costs.get::<f32>()[peak as usize].abs())).sum();
        if self.side.sign() * (count as f64 - self.ranked.n as f64 * log_volume.exp()) > worker.queue.incumbent.floor()
        {
            let ranks = peaks.iter().map(|&peak| self.ranks[peak as usize] as usize);
            worker.queue.incumbent.offer(Witness {
                side: self.side,
                count,
                corner: self.ranked.corner(self.side, ranks),
            });
        }
    }

    #[inline(always)]
    fn singles_at_peaks<L: Lanes>(&self, v: L, frame: &Frame) -> i32 {
        let (walk, mut weight) = (Walk::new(v, self.layout.width, frame.height), v.int(0));
        let singles = &frame.singles.get::<L::I>()[..walk.end];
        for group in 0..walk.groups {
            let (peaks, mut at, (mut slot, step)) = (walk.by_column(self.peaks, group), group, walk.slots(group));
            while at < singles.len() {
                weight = v.select(v.gt(slot, peaks), weight, v.add(weight, singles[at]));
                (at, slot) = (at + walk.groups, v.add(slot, step));
            }
        }
        v.sum(weight)
    }

    #[inline(always)]
    fn entangled_at_peaks<L: Lanes>(&self, v: L, frame: &Frame) -> usize {
        let (words, mut count) = (frame.words.get::<L::I>(), 0);
        for block in 0..frame.points.div_ceil(L::N) {
            let mut inside = v.leading(frame.points - block * L::N);
            for (j, &peak) in self.peaks[..self.layout.dimension].iter().enumerate() {
                inside =
                    v.without(inside, v.gt(words[j * (frame.stride / L::N) + block], v.int(self.layout.limit(peak))));
            }
            count += v.count(inside);
        }
        count
    }

    /// The two best axes to halve.
    #[inline(always)]
    pub fn most_entangled<L: Lanes>(&self, v: L) -> (Option<usize>, Option<usize>) {
        let frame = self.frame;
        let (costs, mut first, mut second) = (frame.costs.get::<f32>(), 0, 0);
        for j in 0..self.layout.dimension {
            let (lo, hi) = (v.int(self.layout.limit(self.cut.lo[j])), v.int(self.layout.limit(self.cut.hi[j])));
            let mut entering = 0;
            for &words in frame.column::<L>(j) {
                entering += v.count(v.without(v.gt(words, lo), v.gt(words, hi)));
            }
            let range = (costs[self.cut.lo[j] as usize] - costs[self.cut.hi[j] as usize]).abs();
            let key = u64::from(tuning::merit(entering, range).to_bits()) << 16 | j as u64;
            (first, second) = (first.max(key), second.max(first.min(key)));
        }
        [first, second].map(|key| (key >> 16 > 0).then_some(key as u16 as usize)).into()
    }

    /// The slots of an axis that the bound admits; of those with equal counts, the best.
    pub fn choices(&self, bound: &Bound, j: usize) -> Vec<Choice> {
        let (ends, singles) = (self.ranked.axes[j].ends(self.side), self.frame.singles.get::<i32>());
        let (mut weight, mut choices) = (0, Vec::<Choice>::new());
        for slot in (j..=self.cut.hi[j] as usize).step_by(self.layout.width) {
            weight += singles[slot];
            if bound.admits(j, slot) {
                let choice = ((weight / self.layout.unit()) as u64, ends[self.ranks[slot] as usize]);
                match choices.last_mut().filter(|last| last.0 == choice.0) {
                    Some(last) if self.side == Side::Open => *last = choice,
                    Some(_) => (),
                    None => choices.push(choice),
                }
            }
        }
        choices
    }
}
