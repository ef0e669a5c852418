//! One independent search from a random union.

use super::board::{Board, Found, Request};
use super::design::Design;
use super::energy::Energy;
use super::pool::Pool;
use super::tuning::{self, ANNEALING_SHARE, CHECKING_SHARE, ENERGY_WEIGHT, MOST_ENERGY_DEGREE, PROOF_SECONDS, TRIES};
use crate::base::simd::with_lanes;
use crate::base::team::Team;
use crate::discrepancy::climb::Climber;
use crate::discrepancy::ranks::Ranked;
use crate::discrepancy::{Goal, Method, Problem, Side, Witness};
use crate::{Error, Result};

pub struct Chain<'a> {
    request: &'a Request,
    board: &'a Board,
    team: Team<'a>,
    rng: fastrand::Rng,
    design: Design,
    /// The passes over all shifts made so far.
    sweeps: f64,
    /// Seconds spent in the exact search.
    checking: f64,
    pub best: Found,
}

impl<'a> Chain<'a> {
    pub fn new(request: &'a Request, board: &'a Board, team: Team<'a>, mut rng: fastrand::Rng) -> Self {
        let mut design = Design::new(request.field, request.dimension, request.depth);
        for lattice in 0..design.size {
            // In two dimensions or more, generators 0 and 1 put a whole lattice on a line.
            let generator = if request.all_generators || design.size == 2 {
                lattice as u32
            } else {
                rng.u32(2..design.size as u32)
            };
            design.set_lattice(lattice, generator, &design.random_shift(&mut rng));
        }
        let best = Found::new(&design, request.depth, f64::INFINITY, f64::INFINITY);
        Self { request, board, team, rng, design, sweeps: 0.0, checking: 0.0, best }
    }

    /// The part of the budget that is spent. Stopping is an error, which unwinds the search.
    fn spent(&self) -> Result<f64> {
        let by_count = self.request.iterations.map_or(0.0, |iterations| self.sweeps / iterations as f64);
        let spent = by_count.max(self.board.elapsed() / self.request.seconds);
        self.board.note_progress(spent);
        if self.team.stopped() || self.sweeps > self.board.floor_reached_at() { Err(Error::Stopped) } else { Ok(spent) }
    }

    pub fn run(&mut self) -> Result<()> {
        // On the grid the floor hides most boxes, and few moves are needed to reach it.
        if self.design.fine_digits() == 0 || self.request.field.degree() > MOST_ENERGY_DEGREE {
            return self.descend(None);
        }
        let energy = self.anneal();
        self.best = Found::new(&self.design, self.request.depth, f64::INFINITY, f64::INFINITY);
        self.descend(Some(energy?))
    }

    fn anneal(&mut self) -> Result<Energy> {
        let (size, s) = (self.design.size, self.design.dimension);
        let mut good = Vec::new();
        if !self.request.all_generators {
            let (mut scratch, mut energy) = (self.design.clone(), Energy::new(&self.design, self.team.resources.cpu));
            for generator in 0..size as u32 {
                self.spent()?;
                good.push((energy.of_generator(&mut scratch, generator, &mut self.rng), generator));
            }
            good.sort_by(|a, b| a.0.total_cmp(&b.0));
            good.truncate((size / 2).max(2));
            for lattice in 0..size {
                let generator = good[self.rng.usize(..good.len().div_ceil(2))].1;
                self.design.set_lattice(lattice, generator, &self.design.random_shift(&mut self.rng));
            }
        }
        let mut energy = Energy::new(&self.design, self.team.resources.cpu);
        for step in 0.. {
            let left = 1.0 - self.spent()? / ANNEALING_SHARE;
            if left <= 0.0 {
                break;
            }
            let (lattice, axis, heat) = (step / s % size, step % s, tuning::heat(left));
            if axis == 0 && !good.is_empty() && s <= 32 && self.rng.f64() < 0.1 {
                let generator = good[self.rng.usize(..good.len())].1;
                energy.replace(&mut self.design, lattice, generator, heat, &mut self.rng);
            }
            energy.redraw(&mut self.design, (lattice, axis), heat, &mut self.rng);
            self.sweeps += 1.0 / (size * s) as f64;
        }
        Ok(energy)
    }

    fn descend(&mut self, mut energy: Option<Energy>) -> Result<()> {
        let (size, s) = (self.design.size, self.design.dimension);
        let mut pool = Pool::new(&self.design);
        let start = self.spent()?;
        loop {
            self.inspect(&mut pool)?;
            let spent = self.spent()?;
            if spent >= 1.0 || self.best.on_floor_at.is_finite() {
                return Ok(());
            }
            let phase = (spent - start) / (1.0 - start);
            let sharpness = tuning::sharpness(phase);
            for _ in 0..(size / 4).max(6) {
                self.spent()?;
                self.improve(&mut pool, energy.as_mut(), sharpness);
                self.sweeps += 1.0 / (size * s) as f64;
            }
        }
    }

    /// Tries some values for one coordinate of one shift, and takes the best. The energy speaks for
    /// the boxes that are not in the pool: it picks the values, and counts against each.
    fn improve(&mut self, pool: &mut Pool, mut energy: Option<&mut Energy>, sharpness: f32) {
        let (design, rng) = (&mut self.design, &mut self.rng);
        let place = (rng.usize(..design.size), rng.usize(..design.dimension));
        let (shifts, energies): (Vec<u32>, Vec<f32>) = if let Some(energy) = &mut energy {
            let mut options = energy.options(design, place, 4, rng);
            options[1..].sort_by(|a, b| a.1.total_cmp(&b.1));
            options.into_iter().take(TRIES).unzip()
        } else {
            let current = design.shift(place.0, place.1);
            let other = |rng: &mut fastrand::Rng| {
                design.nudge(current, rng)
                    ^ (rng.u32(..design.size as u32) >> rng.u32(..design.field.degree())) << design.fine_digits()
            };
            (0..TRIES).map(|i| (if i == 0 { current } else { other(rng) }, 0.0)).unzip()
        };
        let top = pool.top().max(1e-3);
        let maxima = with_lanes!(self.team.resources.cpu, |v| pool.judge(v, design, place, &shifts, sharpness / top));
        let costs = maxima
            .iter()
            .zip(&energies)
            .map(|(maximum, energy)| maximum + ENERGY_WEIGHT * (energy - energies[0]) / top);
        let best = costs.enumerate().min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(choice, _)| choice);
        pool.accept(best);
        match energy {
            Some(energy) => energy.set_shift(design, place, shifts[best]),
            None => design.set_shift(place.0, place.1, shifts[best]),
        }
    }

    /// Adds bad boxes of the design to the pool. If the design looks like a record, looks much
    /// harder before believing it.
    fn inspect(&mut self, pool: &mut Pool) -> Result<()> {
        let (n, s) = (self.design.n(), self.design.dimension);
        let ranked = Ranked::new(&self.design, None, &self.team)?;
        let orders = self.team.try_map(&ranked.axes, |axis| axis.order(&self.team))?;
        let mut climber = Climber::new(&ranked, &orders, self.rng.u64(..));
        let floor = self.floor();
        let mut score = f64::from(pool.top()).max(floor.score(n));
        let exact_is_cheap = s <= 2 || self.design.fine_digits() == 0 && s == 3;
        let (usual, most) = (16, if exact_is_cheap { 0 } else { 400 });
        let mut climbs = 0;
        while climbs < usual || (climbs < most && score < self.best.score) {
            self.team.check()?;
            let sweeps = if climbs < usual { 4 } else { 10 };
            if let Some(witness) = climber.run(Side::BOTH[climbs % 2], sweeps, score, &self.team) {
                score = score.max(witness.score(n));
                pool.add(&witness, n);
            }
            climbs += 1;
        }
        if score >= self.best.score {
            return Ok(());
        }

        // The pool's scores are in f32.
        let mut on_floor = self.request.depth == self.request.field.degree() && score <= floor.score(n) * (1.0 + 1e-6);
        // Records are just the designs on which climbing was unlucky, so the clock allowing, the
        // exact search checks them. Under a count of iterations, the clock must have no say.
        let timed = self.request.iterations.is_none();
        if on_floor || exact_is_cheap || timed {
            let must = on_floor || exact_is_cheap;
            if !must && self.checking > CHECKING_SHARE * self.board.elapsed() {
                return Ok(());
            }
            let witness = self.check(if must { PROOF_SECONDS } else { self.request.seconds / 50.0 })?;
            on_floor &= witness.exact_score(n).compare(&floor.exact_score(n)).is_le();
            score = score.max(witness.score(n));
            pool.add(&witness, n);
            if self.team.stopped() && !on_floor && self.best.score.is_finite() {
                return Err(Error::Stopped);
            }
        }
        if score < self.best.score || on_floor {
            self.best =
                Found::new(&self.design, self.request.depth, score, if on_floor { self.sweeps } else { f64::INFINITY });
            self.board.note_record(&self.best);
        }
        Ok(())
    }

    /// The worst box that the exact search finds in `seconds`, or the first that rules out a record.
    fn check(&mut self, seconds: f64) -> Result<Witness> {
        let (began, team) = (self.board.elapsed(), self.team.within(seconds));
        let problem = Problem::prepare(&self.design, None, Method::Auto, f64::INFINITY, &self.team)?;
        let slice = if self.request.iterations.is_some() { f64::INFINITY } else { seconds / 20.0 };
        let mut state = problem.start(1);
        while !state.cells.is_empty()
            && !team.stopped()
            && (slice.is_infinite() || state.witness.score(self.design.n()) < self.best.score)
        {
            state = problem.search_on(state, Goal { slice, ..Goal::EXACT }, &team)?;
        }
        self.checking += self.board.elapsed() - began;
        Ok(state.witness)
    }

    /// The closed box that holds every possible point.
    fn floor(&self) -> Witness {
        let top = 1.0 - f64::from(self.design.scale());
        Witness { side: Side::Closed, count: self.design.n() as u64, corner: vec![top; self.design.dimension] }
    }
}
