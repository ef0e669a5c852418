//! Looking for a bad box, with no proof: the lower end of an interval, and an incumbent to prune with.
//!
//! The local search takes turns to [`climb`] from nowhere, from one of its best boxes, and from [`needles`].

mod climb;
mod needles;
mod tuning;

use std::sync::atomic::Ordering::Relaxed;

use super::queue::Worker;
use super::ranks::{Axis, Order, Ranked};
use super::side::Side;
use climb::{Climber, Peak};
use needles::{Needle, Sample};

pub struct LocalSearch<'a> {
    ranked: &'a Ranked,
    climber: Climber<'a>,
    turns: usize,
    /// By falling score.
    elite: Vec<Peak>,
    sample: Option<Sample>,
    /// The cost of the last hunt, and its finds that are yet to be tried, by rising weight.
    cost: usize,
    needles: Vec<Needle>,
}

impl<'a> LocalSearch<'a> {
    pub fn new(ranked: &'a Ranked, orders: &'a [Order], seed: u64) -> Self {
        let (turns, elite, sample, cost, needles) = Default::default();
        Self { ranked, climber: Climber::new(ranked, orders, seed), turns, elite, sample, cost, needles }
    }

    /// Takes turns until they have had `seconds` of each worker's time.
    pub fn work(&mut self, worker: &Worker, seconds: f64) {
        let (workers, (climbs, nanoseconds)) = (worker.team.resources.workers as f64, &worker.queue.climbs);
        let spent = || nanoseconds.load(Relaxed) as f64 * 1e-9;
        while !worker.queue.in_pass()
            && (climbs.load(Relaxed) < 2 || (spent() < seconds * workers && !worker.should_pause()))
        {
            let (began, count) = (worker.elapsed(), climbs.fetch_add(1, Relaxed) as usize);
            self.hunt(worker, spent());
            if let Some(peak) = self.climb(worker, count) {
                worker.queue.incumbent.offer(peak.witness(self.ranked));
                self.keep(peak);
            }
            self.turns += 1;
            nanoseconds.fetch_add(((worker.elapsed() - began) * 1e9) as u64, Relaxed);
        }
    }

    /// Looks for needles of the next cost, once the workers' climbs have spent about as long as that takes.
    fn hunt(&mut self, worker: &Worker, spent: f64) {
        let (s, cost) = (self.ranked.dimension(), self.cost + 1);
        let least = tuning::FAINTEST * worker.queue.incumbent.floor() / self.ranked.n as f64;
        if s < tuning::LEAST_DIMENSION
            || self.turns < tuning::FIRST_CLIMBS
            || least * (cost as f64).exp2() > 1.0
            || !tuning::hunting_pays(needles::products(s, cost), least * (cost as f64).exp2(), s, spent)
        {
            return;
        }
        self.cost = cost;
        self.sample = self.sample.take().or_else(|| Sample::new(self.ranked, &mut self.climber.rng));
        if let Some(sample) = &self.sample {
            self.needles.extend(sample.hunt(cost, least, (worker.index, worker.team.resources.workers), &worker.team));
            self.needles.sort_by(|a, b| a.weight.total_cmp(&b.weight));
        }
    }

    fn climb(&mut self, worker: &Worker, count: usize) -> Option<Peak> {
        let (rng, s, team) = (&mut self.climber.rng, self.ranked.dimension(), &worker.team);
        let (temperature, sweeps) =
            (tuning::temperature(worker.queue.incumbent.floor(), s, rng.f64()), rng.usize(tuning::sweeps(count)));
        // Of eight turns, six go to needles while there are any. Otherwise five go to the elite.
        let turn = if self.turns < tuning::FIRST_CLIMBS { 0 } else { self.turns % 8 };
        if turn % 4 > 0
            && let Some(needle) = self.needles.pop()
        {
            let mut ends = vec![1.0; s];
            for (j, digits) in needle.cuts {
                // An odd multiple of 2^-digits, from a half up.
                ends[j] = 1.0 - f64::from(2 * rng.u32(..(1 << digits >> 2).max(1)) + 1) / f64::from(1 << digits);
            }
            return self.climber.run(None, &ends, (0.3 * temperature, tuning::NEEDLE_SWEEPS), team);
        }
        if turn > 0 && turn % 4 < 3 {
            // The better of two.
            let index = rng.usize(..self.elite.len().max(1)).min(rng.usize(..self.elite.len().max(1)));
            let start = self.elite.get(index)?.witness(self.ranked);
            let temperature = temperature * tuning::reheating(rng.f64());
            return self.climber.run(Some(start.side), &start.corner, (temperature, sweeps), team);
        }
        // Two climbs in three go to the side of the incumbent.
        let draw = if count < 2 { count } else { rng.usize(..6) };
        let side = Side::BOTH.get(draw).copied().unwrap_or_else(|| worker.queue.incumbent.witness().side);
        let exponent = (0.4 + 3.0 * rng.f64() * rng.f64()) / s as f64;
        let end = |axis: &Axis| {
            axis.ends(side)[((libm::pow(rng.f64(), exponent) * axis.size() as f64) as usize).min(axis.size() - 1)]
        };
        let ends: Vec<f64> = self.ranked.axes.iter().map(end).collect();
        self.climber.run(Some(side), &ends, (temperature, sweeps), team)
    }

    /// Adds a box to the elite, in which only the best of similar ones stays.
    fn keep(&mut self, peak: Peak) {
        if self.elite.iter().any(|other| other.score >= peak.score && other.is_like(&peak, self.ranked)) {
            return;
        }
        self.elite.retain(|other| !other.is_like(&peak, self.ranked));
        self.elite.insert(self.elite.partition_point(|other| other.score > peak.score), peak);
        self.elite.truncate(tuning::ELITE);
    }
}
