//! Annealing on whole axes. A step keeps an axis's first rows, and takes the best row for each later digit in turn.

use std::ops::Range;

use super::family::{self, Growing};
use super::goal::{BySize, Goal};
use super::matrix::{Matrix, Recurrence};
use super::scores::Scores;
use super::tuning;
use crate::Result;
use crate::base::team::Team;

/// A table for each family.
pub type Masses = Vec<Vec<f32>>;

/// How one attempt at an axis differs from the others.
struct Attempt {
    kept_rows: usize,
    /// The number of best rows that are passed over for the first digit that is not kept.
    skipped: usize,
    slopes: BySize,
}

pub struct Search<'a> {
    goal: &'a Goal,
    matrices: Vec<Matrix>,
    growing: Vec<Growing<'a>>,
    scores: Scores<'a>,
    rng: fastrand::Rng,
    team: Team<'a>,
    /// The best matrices so far, and their loss once it is known.
    pub best: Vec<Matrix>,
    least_loss: f64,
}

impl<'a> Search<'a> {
    pub fn new(goal: &'a Goal, start: Vec<Matrix>, rng: fastrand::Rng, team: Team<'a>) -> Self {
        let growing = goal.families.iter().map(|family| Growing::new(family, goal.m())).collect();
        let scores = Scores::new(goal, team.resources.cpu);
        let team = if goal.shares_tables() { team } else { team.member() };
        Self { goal, best: start.clone(), matrices: start, growing, scores, rng, team, least_loss: f64::INFINITY }
    }

    /// The geometric mean of the best matrices' variances. It is infinite until all axes have been scored together.
    pub fn score(&self) -> f64 {
        libm::exp(self.least_loss) / f64::from(family::UNIT)
    }

    fn begin(&mut self, axis: usize, others: &Masses) -> Result<()> {
        self.team.check()?;
        self.team.map(self.growing.iter_mut().zip(others), |(growing, others)| growing.begin(axis, others));
        Ok(())
    }

    fn add_row(&mut self, row: u32) -> Result<()> {
        let (sum, cpu) = (row as usize % (1 << self.goal.m()), self.team.resources.cpu);
        self.team.map(&mut self.growing, |growing| growing.add_row(sum, cpu));
        self.team.check_after(1 << self.goal.m())
    }

    /// Grows the tables of the other axes by this one, as it is.
    fn grow(&mut self, axis: usize, others: &Masses) -> Result<()> {
        self.begin(axis, others)?;
        let matrix = self.matrices[axis];
        matrix[..self.goal.searched_digits(axis)].iter().try_for_each(|&row| self.add_row(row))
    }

    fn grown_variances(&self) -> BySize {
        self.goal.variances(self.growing.iter().map(|growing| &growing.mass))
    }

    fn take_grown(&mut self, masses: &mut Masses) {
        masses.iter_mut().zip(&mut self.growing).for_each(|(mass, growing)| std::mem::swap(mass, &mut growing.mass));
    }

    fn with_axes(&mut self, axes: Range<usize>, mut masses: Masses) -> Result<Masses> {
        for axis in axes {
            self.grow(axis, &masses)?;
            self.take_grown(&mut masses);
        }
        Ok(masses)
    }

    /// The tables of the axes before this one.
    pub fn masses_before(&mut self, axis: usize) -> Result<Masses> {
        self.with_axes(0..axis, vec![family::no_axes(self.goal.m()); self.growing.len()])
    }

    /// Adds to the scores what each row would cost as the next digit.
    fn score_rows(&mut self, slopes: &BySize) {
        let rates_of = |(growing, slopes): (&Growing, &Vec<f64>)| -> Vec<f64> {
            slopes.iter().map(|slope| f64::from(growing.next_weight()) * slope).collect()
        };
        let rates: BySize = self.growing.iter().zip(slopes).map(rates_of).collect();
        let steepest = rates.iter().flatten().copied().fold(0.0, f64::max);
        for (growing, rates) in self.growing.iter().zip(rates).filter(|(_, rates)| rates[0] > 0.0) {
            let weights: Vec<f32> = rates.iter().map(|rate| (rate / steepest) as f32).collect();
            self.scores.add(&growing.before_last, &weights);
        }
    }

    /// Grows the tables of the other axes by this one with new rows, and returns those.
    fn attempt(&mut self, axis: usize, others: &Masses, attempt: &Attempt) -> Result<Matrix> {
        self.begin(axis, others)?;
        let (m, mut matrix) = (self.goal.m(), self.matrices[axis]);
        for digit in 0..self.goal.searched_digits(axis) {
            let recurrence = Recurrence::new(self.goal.polynomials.get(axis).copied(), digit);
            if digit >= attempt.kept_rows && recurrence.free_bits() > self.goal.kept_columns {
                self.scores.begin(matrix[digit]);
                self.score_rows(&attempt.slopes);
                self.scores.rule_out_sums_of(&matrix[..digit]);
                self.scores.rule_out_all_but(recurrence);
                let low_bits = self.scores.best(if digit == attempt.kept_rows { attempt.skipped } else { 0 });
                matrix[digit] = recurrence.complete(matrix[digit] >> m << m | low_bits);
            }
            self.add_row(matrix[digit])?;
        }
        Ok(matrix)
    }

    fn greedy(&mut self, variances: &BySize) -> Attempt {
        Attempt { kept_rows: 0, skipped: 0, slopes: self.goal.slopes(variances, 0.0, &mut self.rng) }
    }

    fn random(&mut self, axis: usize, variances: &BySize) -> Attempt {
        let kept_rows = tuning::kept_rows(self.goal.searched_digits(axis), &mut self.rng);
        let skipped = tuning::skipped_rows(&mut self.rng);
        Attempt { kept_rows, skipped, slopes: self.goal.slopes(variances, tuning::JITTER, &mut self.rng) }
    }

    /// Chooses the rows of an axis once, beside the axes that have these `masses`, and adds it to those.
    ///
    /// What a row adds to a variance counts relative to these `variances`.
    pub fn build_axis(&mut self, axis: usize, masses: &mut Masses, variances: &BySize) -> Result<Matrix> {
        let attempt = self.greedy(variances);
        let matrix = self.attempt(axis, masses, &attempt)?;
        self.take_grown(masses);
        Ok(matrix)
    }

    /// Chooses the rows of each of these axes once, beside the axes before it. Those of the first have these `masses`.
    pub fn build(&mut self, axes: Range<usize>, mut masses: Masses) -> Result<()> {
        for axis in axes {
            let variances = self.goal.variances(masses.iter());
            self.matrices[axis] = self.build_axis(axis, &mut masses, &variances)?;
        }
        self.note_loss(self.goal.loss(&self.goal.variances(masses.iter())));
        Ok(())
    }

    fn note_loss(&mut self, loss: f64) {
        if loss < self.least_loss {
            self.least_loss = loss;
            self.best.clone_from(&self.matrices);
        }
    }

    fn anneal_axis(&mut self, axis: usize, others: &Masses, temperature: f64) -> Result<()> {
        self.grow(axis, others)?;
        let mut variances = self.grown_variances();
        let mut loss = self.goal.loss(&variances);
        self.note_loss(loss);
        for index in 0..tuning::ATTEMPTS {
            let attempt =
                if index == 0 && temperature == 0.0 { self.greedy(&variances) } else { self.random(axis, &variances) };
            let matrix = self.attempt(axis, others, &attempt)?;
            let new_variances = self.grown_variances();
            let new_loss = self.goal.loss(&new_variances);
            let allowed_rise = -temperature * libm::log(1.0 - self.rng.f64());
            if new_loss < loss + allowed_rise {
                (self.matrices[axis], variances, loss) = (matrix, new_variances, new_loss);
                self.note_loss(loss);
            }
        }
        Ok(())
    }

    /// Gives each of these axes a turn beside all others. Those outside the range have these `masses`.
    ///
    /// Taking an axis out of a table would cancel the table's digits. So the range is halved, and each half is added
    /// for the turns of the other.
    pub fn sweep(&mut self, axes: Range<usize>, masses: Masses, temperature: f64) -> Result<()> {
        if axes.len() == 1 {
            return self.anneal_axis(axes.start, &masses, temperature);
        }
        let middle = axes.start + axes.len() / 2;
        let with_second_half = self.with_axes(middle..axes.end, masses.clone())?;
        self.sweep(axes.start..middle, with_second_half, temperature)?;
        let with_first_half = self.with_axes(axes.start..middle, masses)?;
        self.sweep(middle..axes.end, with_first_half, temperature)
    }
}
