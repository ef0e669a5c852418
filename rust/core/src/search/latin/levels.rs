//! Axes with levels, and how evenly the runs use them.
//!
//! Each axis comes with its levels already shared out evenly, and swaps keep those counts. What is left is to
//! even out each pair of axes, and to part runs that are equal.

use std::collections::HashMap;

use super::tuning;
use crate::search::budget::{Run, Stage};
use crate::search::descent::rough::between;

/// An axis whose values are given. Unless it is frozen, the new runs may exchange theirs.
#[derive(Clone)]
pub struct Axis {
    /// The position of each level, in the unit interval.
    pub positions: Vec<f64>,
    /// The level of each run. The design's points are the last runs, and any before them count here alone.
    pub codes: Vec<u32>,
    pub is_ordered: bool,
    pub is_frozen: bool,
}

/// How uneven the runs are. Lower is better, and the first field counts most.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub struct Imbalance {
    /// The pairs of runs that are equal.
    repeats: i64,
    /// The sum of [`Pair::cost`].
    pairs: i64,
}

/// How many runs have each level of one axis with each of another.
#[derive(Clone)]
struct Pair {
    axes: [usize; 2],
    /// The levels of the second axis.
    width: usize,
    /// A table that would be mostly empty is folded, so that some cells share a count.
    counts: Vec<i32>,
    /// The mean count, rounded down and up.
    even: [i32; 2],
    /// The mean count, rounded to the nearest.
    nearest: i32,
}

impl Pair {
    fn new(all: &[Axis], axes: [usize; 2]) -> Self {
        let [first, second] = axes.map(|axis| &all[axis]);
        let runs = first.codes.len();
        let width = second.positions.len();
        let cells = first.positions.len() * width;
        let even = [runs / cells, runs.div_ceil(cells)].map(|count| count as i32);
        let nearest = ((2 * runs + cells) / (2 * cells)) as i32;
        let counts = vec![0; cells.min(tuning::most_cells(runs))];
        let mut pair = Self { axes, width, counts, even, nearest };
        for (&a, &b) in first.codes.iter().zip(&second.codes) {
            let cell = pair.cell(a, b);
            pair.counts[cell] += 1;
        }
        pair
    }

    #[inline(always)]
    fn cell(&self, first: u32, second: u32) -> usize {
        let cell = first as usize * self.width + second as usize;
        if cell < self.counts.len() { cell } else { cell % self.counts.len() }
    }

    /// The cost of a count is 0 if it is even, and rises steeply outside the three counts that are nearest to the mean.
    #[inline(always)]
    fn cost(&self, count: i32) -> i64 {
        let square = i64::from(count - self.even[0]) * i64::from(count - self.even[1]);
        let outside = i64::from((count - self.nearest).abs() - 1).max(0);
        square + tuning::STEEPER * outside * outside
    }

    /// The cells that two runs would leave by a swap on either axis, and those that they would enter.
    #[inline(always)]
    fn moves(&self, all: &[Axis], runs: [usize; 2]) -> Option<[[usize; 2]; 2]> {
        let [[a, b], [x, y]] = self.axes.map(|axis| runs.map(|run| all[axis].codes[run]));
        (a != b && x != y).then(|| [[self.cell(a, x), self.cell(b, y)], [self.cell(a, y), self.cell(b, x)]])
    }

    #[inline(always)]
    fn step(&self, cell: usize, by: i32) -> i64 {
        self.cost(self.counts[cell] + by) - self.cost(self.counts[cell])
    }
}

/// How many runs have each combination of levels, which is known by a hash.
#[derive(Clone)]
struct Combinations {
    keys: Vec<u64>,
    counts: HashMap<u64, i64>,
}

impl Combinations {
    fn new(axes: &[Axis]) -> Self {
        let key = |run: usize| axes.iter().enumerate().fold(0, |key, (j, axis)| key ^ Self::part(j, axis.codes[run]));
        let keys: Vec<u64> = (0..axes[0].codes.len()).map(key).collect();
        let mut counts = HashMap::new();
        keys.iter().for_each(|&key| *counts.entry(key).or_insert(0) += 1);
        Self { keys, counts }
    }

    /// What a level adds to a key.
    fn part(axis: usize, code: u32) -> u64 {
        fastrand::Rng::with_seed((axis as u64) << 32 | u64::from(code)).u64(..)
    }

    /// What two runs add to the pairs of equal ones, if both their keys get `flip`.
    fn change(&self, runs: [usize; 2], flip: u64) -> i64 {
        let [a, b] = runs.map(|run| self.keys[run]);
        let count = |key: u64| self.counts.get(&key).copied().unwrap_or(0);
        if a ^ flip == b { 0 } else { count(a ^ flip) + count(b ^ flip) - (count(a) - 1) - (count(b) - 1) }
    }

    fn flip(&mut self, run: usize, flip: u64) {
        let old = self.keys[run];
        if let Some(count @ 2..) = self.counts.remove(&old) {
            self.counts.insert(old, count - 1);
        }
        self.keys[run] ^= flip;
        *self.counts.entry(self.keys[run]).or_insert(0) += 1;
    }
}

#[derive(Clone, Default)]
pub struct Tally {
    pub axes: Vec<Axis>,
    pairs: Vec<Pair>,
    /// For each axis, its indices in `pairs`.
    pairs_of: Vec<Vec<usize>>,
    /// Only if there is no real axis, which would keep all runs apart.
    combinations: Option<Combinations>,
    pub imbalance: Imbalance,
}

/// The pairs of axes that swaps can change, and that have levels with several runs.
fn counted(axes: &[Axis]) -> impl Iterator<Item = [usize; 2]> {
    let is_shared = |j: usize| axes[j].positions.len() < axes[j].codes.len();
    let all = (0..axes.len()).flat_map(|second| (0..second).map(move |first| [first, second]));
    all.filter(move |pair| pair.iter().all(|&j| is_shared(j)) && pair.iter().any(|&j| !axes[j].is_frozen))
}

impl Tally {
    pub fn bytes(axes: &[Axis]) -> f64 {
        let runs = axes.first().map_or(0, |axis| axis.codes.len());
        let cells = |pair: [usize; 2]| pair.iter().map(|&j| axes[j].positions.len()).product::<usize>();
        let tables: usize = counted(axes).map(|pair| 128 + 4 * cells(pair).min(tuning::most_cells(runs))).sum();
        (tables + runs * (64 + 12 * axes.len())) as f64
    }

    /// Of very many pairs of axes, those that are left once it `is_late` are not evened out.
    pub fn new(axes: &[Axis], has_real_axes: bool, is_late: impl Fn() -> bool) -> Self {
        let in_time = counted(axes).enumerate().take_while(|&(index, _)| index < tuning::LEAST_PAIRS || !is_late());
        let pairs: Vec<Pair> = in_time.map(|(_, pair)| Pair::new(axes, pair)).collect();
        let mut pairs_of = vec![Vec::new(); axes.len()];
        for (index, pair) in pairs.iter().enumerate() {
            pair.axes.iter().for_each(|&axis| pairs_of[axis].push(index));
        }
        let combinations = (!has_real_axes).then(|| Combinations::new(axes));
        let counts = combinations.iter().flat_map(|combinations| combinations.counts.values());
        let imbalance = Imbalance {
            repeats: counts.map(|count| count * (count - 1) / 2).sum(),
            pairs: pairs.iter().flat_map(|pair| pair.counts.iter().map(|&count| pair.cost(count))).sum(),
        };
        Self { axes: axes.to_vec(), pairs, pairs_of, combinations, imbalance }
    }

    fn flip(&self, axis: usize, runs: [usize; 2]) -> u64 {
        let [a, b] = runs.map(|run| Combinations::part(axis, self.axes[axis].codes[run]));
        a ^ b
    }

    /// What a swap adds, unless its runs have the same level.
    fn change(&self, axis: usize, runs: [usize; 2]) -> Option<Imbalance> {
        let codes = &self.axes[axis].codes;
        if codes[runs[0]] == codes[runs[1]] {
            return None;
        }
        let mut change = Imbalance::default();
        for pair in self.pairs_of[axis].iter().map(|&index| &self.pairs[index]) {
            if let Some([left, entered]) = pair.moves(&self.axes, runs) {
                change.pairs += pair.step(left[0], -1) + pair.step(left[1], -1);
                change.pairs += pair.step(entered[0], 1) + pair.step(entered[1], 1);
            }
        }
        if let Some(combinations) = &self.combinations {
            change.repeats = combinations.change(runs, self.flip(axis, runs));
        }
        Some(change)
    }

    /// Whether a swap changes some level, and leaves the runs as even as they are.
    pub fn allows(&self, axis: usize, runs: [usize; 2]) -> bool {
        self.change(axis, runs).is_some_and(|change| change <= Imbalance::default())
    }

    pub fn swap(&mut self, axis: usize, runs: [usize; 2]) {
        for &index in &self.pairs_of[axis] {
            let pair = &mut self.pairs[index];
            let Some([left, entered]) = pair.moves(&self.axes, runs) else { continue };
            for (cell, by) in [(left[0], -1), (left[1], -1), (entered[0], 1), (entered[1], 1)] {
                self.imbalance.pairs += pair.step(cell, by);
                pair.counts[cell] += by;
            }
        }
        let flip = self.flip(axis, runs);
        if let Some(combinations) = self.combinations.as_mut().filter(|_| flip != 0) {
            self.imbalance.repeats += combinations.change(runs, flip);
            runs.into_iter().for_each(|run| combinations.flip(run, flip));
        }
        self.axes[axis].codes.swap(runs[0], runs[1]);
    }

    /// Anneals the last `new` runs again and again, and returns the most even result. This is not counted in the
    /// iterations, as a plan should be even under any budget.
    pub fn evened_out(mut self, new: usize, run: &mut Run) -> Self {
        let free: Vec<usize> = (0..self.axes.len()).filter(|&axis| !self.axes[axis].is_frozen).collect();
        let (swaps, annealings) = tuning::evening_swaps(new, free.len());
        let mut best = self.clone();
        for _ in 0..annealings {
            self.anneal(&free, new, &Stage::new(run, swaps, tuning::EVENING_SHARE), run);
            if self.imbalance < best.imbalance {
                best = self.clone();
            }
        }
        best
    }

    fn anneal(&mut self, free: &[usize], new: usize, stage: &Stage, run: &mut Run) {
        /// The swaps between two looks at the clock.
        const BATCH: usize = 256;
        for tried in (0..).step_by(BATCH) {
            let is_even = self.imbalance.pairs == 0 && self.imbalance.repeats == 0;
            let Some(part) = stage.part(run, tried).filter(|_| !is_even) else { return };
            let temperature = between(tuning::EVENING_TEMPERATURE, part);
            let all = self.axes[0].codes.len();
            for _ in 0..BATCH {
                let axis = free[run.rng.usize(..free.len())];
                let runs = [run.rng.usize(all - new..all), run.rng.usize(all - new..all)];
                let Some(change) = self.change(axis, runs) else { continue };
                let rise = change.pairs as f32;
                let is_taken = match change.repeats {
                    0 => rise <= 0.0 || (rise < 16.0 * temperature && rise < -temperature * libm::logf(run.rng.f32())),
                    repeats => repeats < 0,
                };
                if is_taken {
                    self.swap(axis, runs);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn swaps_keep_the_imbalance_that_a_fresh_count_gives() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut axis = |levels: u32| {
            let codes = (0..40).map(|_| rng.u32(..levels)).collect();
            Axis { positions: vec![0.5; levels as usize], codes, is_ordered: true, is_frozen: false }
        };
        let mut tally = Tally::new(&[axis(2), axis(3), axis(7)], false, || false);
        for _ in 0..2000 {
            let axis = rng.usize(..3);
            let runs = [rng.usize(..40), rng.usize(..40)];
            let before = tally.imbalance;
            let change = tally.change(axis, runs).unwrap_or_default();
            tally.swap(axis, runs);
            let fresh = Tally::new(&tally.axes, false, || false).imbalance;
            assert!(tally.imbalance == fresh);
            assert_eq!((change.repeats, change.pairs), (fresh.repeats - before.repeats, fresh.pairs - before.pairs));
        }
    }
}
