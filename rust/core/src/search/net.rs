//! Digital nets for one dimension and one number of points, by annealing from the package's sequence.

use super::budget::{Budget, Run, Stage, Watch};
use crate::Result;
use crate::base::memory;
use crate::base::team::Resources;
use crate::nets::rows::goal::Goal;
use crate::nets::rows::matrix::Matrix;
use crate::nets::rows::search::Search;
use crate::nets::rows::{sequence, tuning};

/// The score is the geometric mean of the goal's variances. It is infinite if there was no time to work it out.
pub struct Found {
    pub matrices: Vec<Matrix>,
    pub score: f64,
}

/// Sweeps over all s axes. Each sweep counts as `sweep_cost` iterations.
pub fn anneal(goal: &Goal, s: usize, sweep_cost: f64, stage: &Stage, run: &mut Run) -> Found {
    let mut search = Search::new(goal, sequence::matrices(s), run.rng.fork(), stage.team(run));
    let mut sweeps = 0;
    while let Some(part) = stage.part(run, sweeps) {
        let part = if sweeps == 0 { 0.0 } else { f64::from(part) };
        let temperature = tuning::temperature(part, sweeps as f64 / part, s);
        if search.masses_before(0).and_then(|masses| search.sweep(0..s, masses, temperature)).is_err() {
            break;
        }
        sweeps += 1;
        run.done += sweep_cost;
    }
    Found { score: search.score(), matrices: search.best }
}

pub fn construct(goal: &Goal, s: usize, budget: Budget, resources: Resources, watch: Watch) -> Result<Found> {
    let together = goal.shares_tables();
    let runs = if together { 1 } else { budget.parts(resources) };
    memory::require(runs as f64 * goal.bytes(s), "the search", "lower m")?;
    budget.spend(together, resources, watch, |run| {
        let found = anneal(goal, s, 1.0, &Stage::new(run, f32::INFINITY, 1.0), run);
        Ok((found.score, found))
    })
}
