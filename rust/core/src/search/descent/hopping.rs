//! Sliding points down a soft maximum of the boxes' scores.
//!
//! Annealing takes that maximum over all boxes, from the chains. Its noise and its long steps find a
//! good order of the points. Polishing takes it over a pool, at a far lower temperature, and settles
//! the coordinates.

use std::borrow::Cow;

use super::adam::{Adam, Freedom};
use super::chains::{Batch, Chains, Pull};
use super::cloud::Cloud;
use super::penalty::Penalty;
use super::pool::Pool;
use super::rough::between;
use super::tied::Tied;
use super::tuning::{self, Schedule};
use crate::base::simd::MAX_LANES;
use crate::search::budget::{Run, Stage};

pub struct Descent {
    freedom: Freedom,
    penalty: Box<dyn Penalty>,
    crew: Vec<Chains>,
    /// For closed and for open boxes: the chains' mean score.
    typical: [f32; 2],
    balance: Balance,
}

/// Steers the closed boxes' part of the gradient so that the worst of both sides score the same.
#[derive(Default)]
struct Balance {
    /// By how much the closed side has lately been worse, over the roughness, and the sum of that over time.
    lately: f32,
    lasting: f32,
}

impl Balance {
    fn note(&mut self, snapped: &Batch, roughness: f32) {
        let [closed, open] =
            [0, MAX_LANES].map(|first| snapped.scores[first..][..MAX_LANES].iter().copied().fold(0.0, f32::max));
        self.lately += tuning::BALANCE_TRACKING * ((closed - open) / roughness - self.lately);
        self.lasting = (self.lasting + tuning::INTEGRAL_GAIN * self.lately.clamp(-2.0, 2.0)).clamp(-0.45, 0.45);
    }

    fn shares(&self) -> [f32; 2] {
        let lead = (self.lasting + tuning::PROPORTIONAL_GAIN * self.lately).clamp(-0.45, 0.45);
        [0.5 + lead, 0.5 - lead]
    }
}

impl Descent {
    pub fn new(run: &mut Run, dimension: usize, freedom: Freedom, penalty: Box<dyn Penalty>) -> Self {
        Self { freedom, penalty, crew: Chains::crew(run, dimension), typical: [1.0; 2], balance: Balance::default() }
    }

    /// The memory of a run in `parts`.
    pub fn bytes(n: usize, dimension: usize, parts: usize) -> f64 {
        let floats = (n + MAX_LANES) * (24 + parts) + tuning::POLISHING_POOL.0 * (4 + 2 * parts);
        parts as f64 * Chains::bytes(n, dimension) + (4 * floats * dimension) as f64
    }

    /// Anneals and polishes again and again, each time from the last result that was not much worse.
    /// Returns the best cloud, with its score. `first_step` scales the annealing's steps.
    pub fn hop(&mut self, cloud: Cloud, first_step: f32, run: &mut Run) -> (f32, Cloud) {
        let mut schedule = tuning::first_schedule(first_step);
        let mut sweeps = tuning::annealing_sweeps(cloud.n, cloud.dimension);
        let mut current = (f32::INFINITY, cloud.clone());
        let mut best = (f32::INFINITY, cloud);
        loop {
            let mut cloud = current.1.clone();
            let began = run.spent();
            let share = tuning::POLISHING_SHARE;
            let annealing = Stage::new(run, sweeps, tuning::LAST_SHARE - share * (tuning::LAST_SHARE - began));
            self.anneal(&mut cloud, run, schedule, annealing);
            let score =
                self.polish(&mut cloud, run, Stage::new(run, sweeps * share / (1.0 - share), tuning::LAST_SHARE));
            let score = score.unwrap_or(f32::MAX);
            if score < best.0 {
                best = (score, cloud.clone());
            }
            if score < current.0 * tuning::hopping(run.rng.f32()) {
                current = (score, cloud);
            }
            let spent = run.spent();
            if spent >= tuning::LAST_SHARE {
                return best;
            }
            schedule = tuning::later_schedule(first_step, run.rng.f32());
            if tuning::LAST_SHARE - spent < 2.0 * (spent - began) {
                // The last hop takes all that is left, and starts from the best.
                sweeps = f32::INFINITY;
                current = best.clone();
            }
        }
    }

    /// [`Self::hop`] for a Latin hypercube: each annealing draws the points to midpoints, and ends on them.
    pub fn hop_on_midpoints(&mut self, cloud: Cloud, run: &mut Run) -> (f32, Cloud) {
        let sweeps = tuning::latin_sweeps(cloud.n, cloud.dimension);
        let mut best = (self.judge(&cloud, run), cloud);
        while run.spent() < tuning::LAST_LATIN_SHARE {
            let mut cloud = best.1.clone();
            let stage = Stage::new(run, sweeps, tuning::LAST_LATIN_SHARE);
            self.anneal(&mut cloud, run, tuning::LATIN, stage);
            cloud.draw_to_midpoints(1.0);
            let score = self.judge(&cloud, run);
            if score < best.0 {
                best = (score, cloud);
            }
        }
        best
    }

    /// The highest score that a fresh pool finds, plus the penalty.
    fn judge(&mut self, cloud: &Cloud, run: &mut Run) -> f32 {
        let mut pool = Pool::new(cloud.dimension, tuning::POLISHING_POOL);
        for _ in 0..tuning::JUDGING_ROUNDS {
            pool.explore(cloud, &mut self.crew, run, tuning::polishing_batches(cloud.dimension));
        }
        let penalty = self.penalty.penalty(cloud, &run.team, run.parts, &mut vec![0.0; cloud.values.len()]);
        if run.team.stopped() {
            return f32::MAX;
        }
        run.report(pool.top() / cloud.n as f32);
        pool.top() + penalty
    }

    fn anneal(&mut self, cloud: &mut Cloud, run: &mut Run, schedule: Schedule, stage: Stage) {
        let cpu = run.team.resources.cpu;
        let mut adam = Adam::new(cloud, self.freedom);
        let mut gradients = vec![vec![0.0; cloud.values.len()]; self.crew.len()];
        let mut penalty = vec![0.0; cloud.values.len()];
        let chains = (self.crew.len() * MAX_LANES) as f32;
        let batches = tuning::batches(cloud.dimension);
        for step in 0.. {
            let Some(part) = stage.part(run, step) else { return };
            let roughness = tuning::roughness(self.typical[0].max(self.typical[1]), cloud.dimension);
            let inverse_temperature = between(schedule.inverse_temperature, part) / roughness;
            let shares = self.balance.shares().map(|share| share / chains);
            let typical = self.typical;
            let scores = run.team.map(self.crew.iter_mut().zip(&mut gradients), |(chains, gradient)| {
                gradient.fill(0.0);
                chains.advance(cloud, batches, inverse_temperature, Some(Pull { gradient, shares, typical })).scores
            });
            for (side, typical) in self.typical.iter_mut().enumerate() {
                let sum: f32 = scores.iter().flat_map(|scores| &scores[side * MAX_LANES..][..MAX_LANES]).sum();
                *typical += tuning::TRACKING * (sum / chains - *typical);
            }
            if step % tuning::BALANCING_SWEEPS == 0 {
                let mut batch = self.crew[0].advance(cloud, batches, inverse_temperature, None).clone();
                self.crew[0].snap(cloud, &mut batch, tuning::SNAPPING_BETA / roughness);
                self.balance.note(&batch, roughness);
            }

            if step % tuning::PENALTY_SWEEPS == 0 {
                // A Latin hypercube pays the penalty of the midpoints that it will end on.
                let mut paying = Cow::Borrowed(&*cloud);
                if schedule.pull.is_some() {
                    paying.to_mut().draw_to_midpoints(1.0);
                }
                self.penalty.penalty(&paying, &run.team, run.parts, &mut penalty);
            }
            let (sum, others) = gradients.split_at_mut(1);
            for other in others.iter().chain([&penalty]) {
                sum[0].iter_mut().zip(other).for_each(|(sum, other)| *sum += other);
            }
            let length = between(schedule.step, part) * tuning::stride(roughness, cloud.n, cloud.dimension);
            adam.step(cpu, cloud, &sum[0], length, 0.0);
            cloud.sort();
            if let Some(pull) = schedule.pull {
                cloud.draw_to_midpoints(between(pull, part));
            }
            run.done += tuning::SWEEP;
        }
    }

    /// Returns the highest score found in the polished cloud plus its penalty, unless the run was
    /// stopped before it could tell.
    fn polish(&mut self, cloud: &mut Cloud, run: &mut Run, stage: Stage) -> Option<f32> {
        let cpu = run.team.resources.cpu;
        let mut adam = Adam::new(cloud, self.freedom);
        let mut pool = Pool::new(cloud.dimension, tuning::POLISHING_POOL);
        let mut gradient = vec![0.0; cloud.values.len()];
        let mut penalty = vec![0.0; cloud.values.len()];
        let batches = tuning::polishing_batches(cloud.dimension);
        let schedule = tuning::POLISHING;
        let mut score = None;
        for round in 0.. {
            pool.explore(cloud, &mut self.crew, run, batches);
            if run.team.stopped() {
                break;
            }
            let value = self.penalty.penalty(cloud, &run.team, run.parts, &mut penalty);
            score = (round >= tuning::WARM_ROUNDS).then(|| pool.top() + value);
            let Some(part) = stage.part(run, tuning::SWEEPS_TO_EXPLORE * batches * round) else { break };
            if round < tuning::WARM_ROUNDS {
                continue;
            }
            let roughness = tuning::roughness(pool.top(), cloud.dimension);
            let tied = Tied::new(&pool, cloud);
            let length = between(schedule.step, part) * tuning::stride(roughness, cloud.n, cloud.dimension);
            let inverse_temperature = between(schedule.inverse_temperature, part) / roughness;
            for _ in 0..tuning::POLISHING_STEPS {
                let size = tied.gradient(&pool, cloud, inverse_temperature, &mut gradient);
                gradient.iter_mut().zip(&penalty).for_each(|(sum, other)| *sum += other);
                adam.step(cpu, cloud, &gradient, length, tuning::ADAM_EPSILON * size);
            }
            tied.follow(&mut pool, cloud);
            cloud.sort();
            pool.rescore(cloud, &run.team);
        }
        score.inspect(|_| run.report(pool.top() / cloud.n as f32))
    }
}
