//! What a search may spend, and its independent runs.

use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::time::Instant;

use crate::base::team::{Resources, Team};
use crate::{Error, Result};

/// With a count of iterations the work is always cut in this many parts, whatever the threads.
const FIXED_PARTS: usize = 2;

#[derive(Clone, Copy)]
pub struct Budget {
    /// With this and no limit of time, the result depends on the seed alone.
    pub iterations: Option<u64>,
    pub seconds: f64,
    pub seed: u64,
}

/// A running search, seen from outside.
#[derive(Clone, Copy)]
pub struct Progress {
    /// A guess at the best discrepancy so far; infinite while there is none.
    pub estimate: f64,
    pub spent: f64,
}

/// Called on the calling thread now and then; `false` ends the search with the best so far.
pub type Watch<'a> = &'a mut dyn FnMut(Progress) -> bool;

/// What the runs tell the caller. Floats that are not negative order as their bits do.
struct Board {
    started: Instant,
    spent: AtomicU32,
    estimate: AtomicU32,
}

/// One run's threads, random numbers and account.
pub struct Run<'a> {
    pub team: Team<'a>,
    /// Into how many parts to cut the work of a step.
    pub parts: usize,
    pub rng: fastrand::Rng,
    pub budget: Budget,
    /// The iterations so far.
    pub done: f64,
    board: &'a Board,
}

impl Run<'_> {
    pub fn elapsed(&self) -> f64 {
        self.board.started.elapsed().as_secs_f64()
    }

    /// The part of the budget that is gone: all of it once the search is stopped.
    pub fn spent(&self) -> f32 {
        let by_count = self.budget.iterations.map_or(0.0, |iterations| self.done / iterations as f64);
        let spent = by_count.max(self.elapsed() / self.budget.seconds) as f32;
        self.board.spent.fetch_max(spent.to_bits(), Relaxed);
        if self.team.stopped() { 1.0 } else { spent.min(1.0) }
    }

    /// Whether that part of the time is gone, or the search is stopped.
    pub fn is_past(&self, part: f64) -> bool {
        self.team.stopped() || self.elapsed() > part * self.budget.seconds
    }

    /// Tells the caller of a set whose discrepancy seems to be `estimate`.
    pub fn report(&self, estimate: f32) {
        self.board.estimate.fetch_min(estimate.max(0.0).to_bits(), Relaxed);
    }
}

impl Budget {
    /// The runs, or the parts of the one run, that [`Self::spend`] makes.
    pub fn parts(self, resources: Resources) -> usize {
        if self.iterations.is_some() { FIXED_PARTS } else { resources.workers }
    }

    /// Runs `search` once on all threads if they work `together`, or else once on each. It returns a
    /// score and what has that score, and the lowest wins.
    pub fn spend<S: PartialOrd + Send, T: Send>(
        self,
        together: bool,
        resources: Resources,
        watch: Watch,
        search: impl Fn(&mut Run) -> Result<(S, T)> + Sync,
    ) -> Result<T> {
        let [spent, estimate] = [0.0, f32::INFINITY].map(|start| AtomicU32::new(f32::to_bits(start)));
        let board = Board { started: Instant::now(), spent, estimate };
        let read = |figure: &AtomicU32| f32::from_bits(figure.load(Relaxed)).into();
        let mut report = || watch(Progress { estimate: read(&board.estimate), spent: read(&board.spent) });
        let (runs, parts) = if together { (1, self.parts(resources)) } else { (self.parts(resources), 1) };
        let mut seeds = fastrand::Rng::with_seed(self.seed);
        let rngs: Vec<_> = (0..runs).map(|_| seeds.fork()).collect();
        let found = resources.within(self.seconds).together(&mut report, |team| {
            let own = if together { *team } else { team.member() };
            team.map(rngs, |rng| search(&mut Run { team: own, parts, rng, budget: self, done: 0.0, board: &board }))
        })?;
        let found = found.into_iter().collect::<Result<Vec<_>>>()?.into_iter();
        found.reduce(|best, other| if other.0 < best.0 { other } else { best }).map(|best| best.1).ok_or(Error::Stopped)
    }
}

/// A stage of a run. It lasts for some steps, or until some part of the budget is spent.
pub struct Stage {
    steps: f32,
    from: f32,
    to: f32,
}

impl Stage {
    pub fn new(run: &Run, steps: f32, to: f32) -> Self {
        Self { steps, from: run.spent(), to }
    }

    /// The run's threads, stopping when the stage's time is over.
    pub fn team<'a>(&self, run: &Run<'a>) -> Team<'a> {
        run.team.within(f64::from(self.to) * run.budget.seconds - run.elapsed())
    }

    /// How far the stage has come after `steps`, unless it is over.
    pub fn part(&self, run: &Run, steps: usize) -> Option<f32> {
        let spent = run.spent();
        (spent < self.to && (steps as f32) < self.steps)
            .then(|| (steps as f32 / self.steps).max((spent - self.from) / (self.to - self.from)))
    }
}
