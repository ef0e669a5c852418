//! Random runs of independent factors, conditioned on linear constraints.
//!
//! This is hit and run (Smith, 1984) in the factors' own units. A move goes along one of some `directions`, by
//! slice sampling with shrinkage (Neal, 2003), so it leaves the product of the `marginal` densities invariant.
//! Levels may cut the region into parts that no single move joins, so Metropolis jumps take several at once.
//! The directions are drawn anew from time to time, and depend on the past only through its mean.

use super::constraints::Region;
use super::directions::{self, Move};
use super::marginal::{Levels, Marginal, Real};

/// A level may lie this share of a sum's terms past a bound, as rounding may have put it there.
const ROUNDING: f64 = 1e-13;

/// The directions last for a sweep for each factor, which is about what they cost, but for no fewer than this.
const LEAST_SWEEPS: usize = 8;

/// The jumps that a sweep tries, and the most moves in one.
const JUMPS: usize = 24;
const LONGEST_JUMP: usize = 4;

/// A slice has shrunk to one float after about half this many tries.
const MOST_TRIES: usize = 128;

pub struct Walk {
    region: Region,
    run: Vec<f64>,
    /// For each constraint: its slack, and what rounding may have done to that.
    slacks: Vec<f64>,
    errors: Vec<f64>,
    /// The mean of the runs since the walk last forgot them, and their number.
    mean: Vec<f64>,
    seen: usize,
    moves: Vec<Move>,
    rng: fastrand::Rng,
}

impl Walk {
    /// `start` meets the constraints.
    pub fn new(region: Region, start: Vec<f64>, seed: u64) -> Self {
        let slacks = vec![0.0; region.constraints.len()];
        let rng = fastrand::Rng::with_seed(seed);
        Self {
            region,
            mean: start.clone(),
            run: start,
            errors: slacks.clone(),
            slacks,
            seen: 0,
            moves: Vec::new(),
            rng,
        }
    }

    /// `count` runs, row after row, in which a level is its code. A sweep over all moves lies between two.
    pub fn draw(&mut self, count: usize) -> Vec<f64> {
        let mut runs = Vec::with_capacity(count * self.run.len());
        for _ in 0..count {
            self.sweep();
            runs.extend(self.region.marginals.iter().zip(&self.run).map(|(marginal, &x)| match marginal {
                Marginal::Real(_) => x,
                Marginal::Levels(levels) => levels.code(x) as f64,
            }));
        }
        runs
    }

    /// Fits the next directions to the runs so far, and later ones only to those that follow.
    pub fn forget(&mut self) {
        self.seen = 0;
    }

    fn sweep(&mut self) {
        if self.seen.is_multiple_of(self.run.len().max(LEAST_SWEEPS)) {
            self.moves = directions::moves(&self.region, &self.mean, &mut self.rng);
        }
        for (i, constraint) in self.region.constraints.iter().enumerate() {
            self.slacks[i] = constraint.slack(&self.run);
            self.errors[i] = ROUNDING * constraint.size(&self.run);
        }
        let moves = std::mem::take(&mut self.moves);
        for one in &moves {
            self.take(one);
        }
        if moves.iter().any(|one| one.has_levels) {
            (0..JUMPS).for_each(|_| self.jump(&moves));
        }
        self.moves = moves;
        self.solve_equalities();
        self.seen += 1;
        for (mean, x) in self.mean.iter_mut().zip(&self.run) {
            *mean += (x - *mean) / self.seen as f64;
        }
    }

    /// Takes out what rounding has added up to, unless that would cost a tiny value its own digits.
    fn solve_equalities(&mut self) {
        for constraint in &self.region.constraints {
            let Some(solved) = constraint.solved else { continue };
            let before = std::mem::take(&mut self.run[solved]);
            let is_tiny = before.abs() < 1e-9 * constraint.size(&self.run);
            let value = if is_tiny { before } else { constraint.slack(&self.run) };
            self.run[solved] = self.region.marginals[solved].nearest(value);
        }
    }

    /// The least and the largest step that stay in the region. For levels it is a little `wider`.
    fn chord(&self, along: &Move, wider: f64) -> (f64, f64) {
        let (mut back, mut ahead) = (f64::NEG_INFINITY, f64::INFINITY);
        let mut bound = |slack: f64, error: f64, rate: f64| {
            let step = (slack.max(0.0) + wider * error) / rate;
            if rate > 0.0 { ahead = ahead.min(step) } else { back = back.max(step) }
        };
        for &(i, rate) in &along.sums {
            bound(self.slacks[i], self.errors[i], rate);
        }
        for &(j, rate) in &along.factors {
            let ((low, high), x) = (self.region.marginals[j].support(), self.run[j]);
            bound(high - x, ROUNDING * (high.abs() + x.abs()), rate);
            bound(x - low, ROUNDING * (low.abs() + x.abs()), -rate);
        }
        (back, ahead)
    }

    /// A step along a move that is as likely as the step back, unless it would leave the levels.
    fn random_step(&mut self, along: &Move, run: &[f64]) -> Option<f64> {
        let (leader, rate) = along.leaders[self.rng.usize(..along.leaders.len())];
        let Marginal::Levels(levels) = &self.region.marginals[leader] else {
            return Some((2.0 * self.rng.f64() - 1.0) * (3.0 * self.rng.f64() - 1.0).exp2());
        };
        let strides = (levels.count() as f64).powf(self.rng.f64().powi(2)) as i64;
        let distance = strides.saturating_mul(along.stride).min(levels.count());
        let code = levels.code(run[leader]) + if self.rng.bool() { distance } else { -distance };
        (0..levels.count()).contains(&code).then(|| (levels.value(code) - run[leader]) / rate)
    }

    /// Tries a few moves in a row, of which only the last must end in the region.
    fn jump(&mut self, moves: &[Move]) {
        let (mut run, mut slacks) = (self.run.clone(), self.slacks.clone());
        for _ in 0..self.rng.usize(2..=LONGEST_JUMP) {
            let along = &moves[self.rng.usize(..moves.len())];
            let Some(step) = self.random_step(along, &run) else { return };
            for &(j, rate) in &along.factors {
                run[j] += step * rate;
                let marginal = &self.region.marginals[j];
                if !marginal.is_real() && marginal.log_density(run[j]) == f64::NEG_INFINITY {
                    return;
                }
            }
            along.sums.iter().for_each(|&(i, rate)| slacks[i] -= step * rate);
        }
        let has_room = |i: usize| self.region.constraints[i].is_equality || slacks[i] >= -self.errors[i];
        if !(0..slacks.len()).all(has_room) {
            return;
        }
        let mut log_ratio = 0.0;
        for ((marginal, new), &old) in self.region.marginals.iter().zip(&mut run).zip(&self.run) {
            if *new == old {
                continue;
            }
            let nearest = marginal.nearest(*new);
            if marginal.is_real() && (nearest - *new).abs() > ROUNDING * (nearest.abs() + old.abs()) {
                return;
            }
            log_ratio += marginal.log_density(*new) - marginal.log_density(old);
            *new = nearest;
        }
        if self.rng.f64().ln() < log_ratio {
            (self.run, self.slacks) = (run, slacks);
        }
    }

    fn take(&mut self, along: &Move) {
        let (leader, rate) = along.leaders[self.rng.usize(..along.leaders.len())];
        let marginals = &self.region.marginals;
        let is_real = marginals[leader].is_real();
        let (back, ahead) = self.chord(along, f64::from(!is_real));
        let (x, (low, high)) = (self.run[leader], marginals[leader].support());
        let ends = [x + back * rate, x + ahead * rate];
        let span = (ends[0].min(ends[1]).max(low), ends[0].max(ends[1]).min(high));

        // If a real leader is drawn from its own distribution, only the others are left to weigh. That spans
        // many decades at once, but would never reach a far tail that the others call for.
        let is_own = is_real && (along.factors.len() == 1 || self.rng.bool());
        let uniform = Real::Uniform { low, high };
        let log_density = |value: f64| -> f64 {
            let step = (value - x) / rate;
            let weighed = along.factors.iter().filter(|&&(j, _)| !is_own || j != leader);
            weighed.map(|&(j, rate)| marginals[j].log_density(self.run[j] + step * rate)).sum()
        };
        let height = log_density(x) + self.rng.f64().ln();
        // If the leader hardly moves, the rounding of its value alone may take the others past the chord.
        let is_on_chord = |value: f64| !is_real || (back..=ahead).contains(&((value - x) / rate));
        let is_in_slice = |value: f64| is_on_chord(value) && log_density(value) > height;
        let value = match &marginals[leader] {
            Marginal::Real(real) => {
                shrink_to_value(if is_own { real } else { &uniform }, x, span, is_in_slice, &mut self.rng)
            }
            Marginal::Levels(levels) => shrink_to_level(levels, x, span, along.stride, is_in_slice, &mut self.rng),
        };

        let step = (value - x) / rate;
        for &(j, rate) in &along.factors {
            self.run[j] = marginals[j].nearest(self.run[j] + step * rate);
        }
        self.run[leader] = value;
        for &(i, rate) in &along.sums {
            self.slacks[i] -= step * rate;
        }
    }
}

/// Draws from a span until a value lies in the slice. Each miss shrinks the span towards `x`, which does.
fn shrink_to_value(
    real: &Real,
    x: f64,
    (least, most): (f64, f64),
    is_in_slice: impl Fn(f64) -> bool,
    rng: &mut fastrand::Rng,
) -> f64 {
    let (mut left, mut right) = (real.cumulative(least, least), real.cumulative(most, least));
    for _ in 0..MOST_TRIES {
        let drawn = left + rng.f64() * (right - left);
        let value = real.quantile(drawn, least).max(least).min(most);
        if is_in_slice(value) {
            return value;
        }
        if value < x { left = drawn } else { right = drawn }
    }
    x
}

/// The same among the levels whose codes differ from that of `x` by multiples of `stride`.
fn shrink_to_level(
    levels: &Levels,
    x: f64,
    (least, most): (f64, f64),
    stride: i64,
    is_in_slice: impl Fn(f64) -> bool,
    rng: &mut fastrand::Rng,
) -> f64 {
    let code = levels.code(x);
    let (first, last) = levels.between(least, most);
    let (mut left, mut right) = ((first - code).min(0) / stride, (last - code).max(0) / stride);
    loop {
        let strides = rng.i64(left..=right);
        let value = levels.value(code + strides * stride);
        if strides == 0 || is_in_slice(value) {
            return value;
        }
        if strides < 0 { left = strides + 1 } else { right = strides - 1 }
    }
}
