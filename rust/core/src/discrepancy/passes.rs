//! Lowering the upper end of the interval under a time limit.
//!
//! A depth-first search leaves the upper end useless until it is nearly over. So the open cells are
//! first searched in *passes*, each of which only proves that no box scores above some level. The
//! time of a pass grows like a power of one over the level's height above a typical box. Each level
//! is set by that law to cost many times the last, so the repeated work stays a small part.
//!
//! A pass skips the cells whose bound is below its level. So while one side's bound is the higher,
//! that side gets all the time.
//!
//! This file is only a schedule: [`Queue::pass`] keeps the interval sound whatever levels it is given.
//! Bolder levels end lower but more often fail to finish. The fitted numbers are in [`tuning`].

use super::queue::Queue;
use super::ranks::Ranked;
use super::side::Side;
use super::tuning;
use crate::base::team::Team;

/// How a run with passes begins.
pub struct Opening {
    pub dimension: usize,
    /// Whether the first nodes of the tree would take much of the time, and yet bound nothing.
    pub is_hopeless: bool,
    /// The seconds that the exact search gets before any pass.
    pub trial: f64,
    /// The level of the first pass, if the engine knows a good one.
    pub first_level: Option<f64>,
    /// Whether the cost of a pass rises so steeply that the first must be only a small step down.
    pub is_steep: bool,
    /// The seconds that any pass needs.
    pub least_seconds: f64,
    /// The part of a pass's time after which it raises its level, if it has not finished.
    pub stage_share: f64,
    /// Falling levels and the most seconds that each may take, if the engine can tell.
    pub costs: Vec<(f64, f64)>,
}

impl Opening {
    /// For a stored set, whose run has `end` seconds.
    pub fn of_points(ranked: &Ranked, end: f64) -> Self {
        let dimension = ranked.dimension();
        let coordinates = (ranked.live * dimension) as f64;
        // With many points in few dimensions, the top of the tree is much of the work, and each pass would repeat it.
        let top = if dimension <= tuning::FEW_DIMENSIONS { tuning::TOP_SECONDS * coordinates } else { 0.0 };
        let for_any_set = (tuning::TRIAL_SHARE * end).min(tuning::LONGEST_TRIAL);
        let for_the_top = (tuning::TOP_SHARE * end).min(top);
        let is_large = dimension >= tuning::HOPELESS_DIMENSION && coordinates >= tuning::HOPELESS_COORDINATES;
        Self {
            dimension,
            is_hopeless: is_large && end < tuning::HOPELESS_SECONDS * coordinates,
            trial: for_any_set.max(for_the_top),
            first_level: None,
            is_steep: tuning::is_steep(ranked.live, dimension),
            least_seconds: tuning::PASS_SECONDS * coordinates,
            stage_share: tuning::STAGE_SHARE,
            costs: Vec::new(),
        }
    }

    /// No pass of these seconds should have a lower level.
    fn lowest_level(&self, seconds: f64) -> f64 {
        let too_costly = self.costs.iter().position(|&(_, cost)| cost > seconds);
        too_costly.map_or(0.0, |index| self.costs[index.saturating_sub(1)].0)
    }
}

pub enum Step<'a> {
    /// Give any local search its share of the run's time up to then.
    Climb { until: f64, pause_at: f64 },
    /// Work through the queue until `team` stops. `hurried` says that the end is not in reach.
    Search { team: Team<'a>, pause_at: f64, hurried: bool },
}

/// When a run that pauses after `seconds` will end, in seconds from its start.
pub fn end(queue: &Queue, team: &Team, seconds: f64) -> f64 {
    seconds.min(queue.elapsed() + team.resources.remaining())
}

/// Has `take` carry out the steps of a run that pauses after `seconds`. Only with an `opening` are there passes.
pub fn schedule<'a>(
    queue: &Queue,
    team: &Team<'a>,
    seconds: f64,
    opening: Option<Opening>,
    mut take: impl FnMut(Step<'a>),
) {
    if let Some(opening) = &opening {
        let end = end(queue, team, seconds);
        if opening.is_hopeless {
            take(Step::Climb { until: tuning::HOPELESS_CLIMBING * end, pause_at: end });
        }
        if opening.trial > 0.0 && ends_in_a_trial(queue, team, (opening.trial, end), &mut take) {
            return;
        }
        // Passes go quicker over a few large cells than over the pieces that a trial leaves.
        queue.restart();
        Passes::new(queue, *team, opening, end).lower_the_bound(&mut take);
    }
    take(Step::Search { team: *team, pause_at: seconds, hurried: opening.is_some() });
}

/// Searches as if there were no limit, for as long as the end of the search seems near.
fn ends_in_a_trial<'a>(
    queue: &Queue,
    team: &Team<'a>,
    (mut seconds, end): (f64, f64),
    take: &mut impl FnMut(Step<'a>),
) -> bool {
    let Some(whole) = queue.share_waiting() else { return true };
    loop {
        take(Step::Search { team: *team, pause_at: queue.elapsed() + seconds, hurried: false });
        let Some(left) = queue.share_waiting() else { return true };
        seconds = queue.elapsed();
        if team.stopped() || seconds * whole > (whole - left) * end / tuning::TRIAL_SAFETY {
            return false;
        }
    }
}

/// The law that gives a level its time.
#[derive(Clone, Copy)]
struct Law {
    /// The score of a typical box.
    typical: f64,
    power: f64,
}

impl Law {
    /// The level that takes `factor` times as long as `level` does.
    fn level_for(&self, level: f64, factor: f64) -> f64 {
        self.typical + (level - self.typical) / factor.powf(1.0 / self.power)
    }
}

/// The passes of one run.
struct Passes<'q, 'a> {
    queue: &'q Queue,
    team: Team<'a>,
    opening: &'q Opening,
    end: f64,
    law: Law,
    /// The highest bound of a cell, and the seconds of the pass that proved it, if one did.
    proved: f64,
    cost: Option<f64>,
    /// The seconds of the passes that proved nothing.
    wasted: f64,
}

impl<'q, 'a> Passes<'q, 'a> {
    fn new(queue: &'q Queue, team: Team<'a>, opening: &'q Opening, end: f64) -> Self {
        let law = Law { typical: 0.0, power: tuning::first_power(opening.dimension) };
        Self { queue, team, opening, end, law, proved: queue.outlook().0, cost: None, wasted: 0.0 }
    }

    /// Runs passes until the search is over, or no lower level is within reach.
    fn lower_the_bound(&mut self, take: &mut impl FnMut(Step<'a>)) {
        let queue = self.queue;
        while queue.share_waiting().is_some() && self.wasted <= tuning::RETRYING_SHARE * self.end {
            // Climbing runs ahead of its share, but not so far as to delay an easy set.
            let lead = (tuning::CLIMBING_LEAD * self.aim()).min(queue.elapsed().max(tuning::EARLY_CLIMBING_SECONDS));
            take(Step::Climb { until: self.end.min(queue.elapsed() + lead), pause_at: self.end });
            if self.aim() < self.cost.unwrap_or(0.0).max(tuning::SHORTEST_PASS) || self.team.stopped() {
                return;
            }
            self.law.typical = tuning::TYPICAL_SCORE * queue.incumbent.floor();
            let lower_side = self.lower_side();
            let (level, aim) = self.next_pass(lower_side);
            if level >= self.proved {
                return;
            }
            let began = queue.elapsed();
            let reached = self.pass(level, aim, take);
            self.learn(reached, queue.elapsed() - began);
            if self.proved <= lower_side {
                // The next pass searches both sides, and nothing is known of the new one's cost.
                self.cost = None;
            }
        }
    }

    /// The seconds that the next pass should take. The passes feel their way, but the last gets most of what is left.
    fn aim(&self) -> f64 {
        let elapsed = self.queue.elapsed();
        let left = self.end - elapsed;
        match self.cost {
            None => {
                let wanted = elapsed.max(tuning::FIRST_PASS_SECONDS).max(self.opening.least_seconds);
                wanted.min(left / tuning::FIRST_PASS_SAFETY)
            }
            Some(cost) if left < tuning::LAST_PASS_WITHIN * cost => left * tuning::LAST_PASS_SHARE,
            Some(cost) => elapsed.min(left / tuning::MIDDLE_PASS_SAFETY).max(tuning::LEAST_GROWTH * cost),
        }
    }

    /// A level just above the bound of the side that is well below the other, or 0 if neither is.
    fn lower_side(&self) -> f64 {
        let lower = self.queue.upper(Side::Closed).min(self.queue.upper(Side::Open));
        if lower < tuning::SIDES_APART * self.proved { lower.next_up() } else { 0.0 }
    }

    /// The level of the next pass and its seconds. A level of 0 is the exact search.
    fn next_pass(&self, lower_side: f64) -> (f64, f64) {
        let (goal, aim) = (self.queue.threshold(), self.aim());
        let Some(cost) = self.cost else { return (self.first_level(goal).max(lower_side), aim) };
        let reach = |seconds: f64| {
            let growth = (seconds / cost).min(tuning::MOST_GROWTH);
            self.law.level_for(self.proved, growth).max(lower_side).max(self.opening.lowest_level(seconds))
        };
        let for_the_exact_search = aim.max((self.end - self.queue.elapsed()) / tuning::EXACT_SEARCH_SAFETY);
        if reach(for_the_exact_search) <= goal { (0.0, for_the_exact_search) } else { (reach(aim), aim) }
    }

    /// In few dimensions the cost changes slowly with the level, so a guess near the goal is safe. In many, only a
    /// small step down is.
    fn first_level(&self, goal: f64) -> f64 {
        let small_step = tuning::FIRST_STEP * self.proved;
        match self.opening.first_level {
            Some(level) => level.min(small_step),
            None if self.opening.is_steep => small_step,
            None => self.law.level_for(goal, 1.0 / tuning::FIRST_SPEEDUP).min((goal * self.proved).sqrt()),
        }
    }

    /// Runs one pass, and returns the level that it proved. A pass that falls behind raises its level, since to give up
    /// would lose all its work.
    fn pass(&self, mut level: f64, aim: f64, take: &mut impl FnMut(Step<'a>)) -> Option<f64> {
        let (queue, team) = (self.queue, self.team);
        let deadline = self.end.min(queue.elapsed() + tuning::MOST_OVERRUN * aim);
        let mut before = queue.share_waiting()?;
        let finished = queue.pass(|| {
            for stage in 1..=tuning::STAGES {
                queue.raise(level);
                let search = team.within(self.opening.stage_share * (deadline - queue.elapsed()));
                take(Step::Search { team: search, pause_at: f64::INFINITY, hurried: true });
                let Some(after) = queue.share_waiting().filter(|_| !team.stopped()) else { return };
                let behind = (after / (before - after).max(1e-9)).clamp(f64::from(stage), tuning::MOST_CATCHING_UP);
                let current = queue.threshold();
                level = self.law.level_for(current, 1.0 / behind).min(current.midpoint(self.proved)).max(current);
                before = after;
            }
        });
        Some(level).filter(|&level| finished && level < tuning::LEAST_STEP * self.proved)
    }

    /// Fits the law to a pass that `took` these seconds.
    fn learn(&mut self, reached: Option<f64>, took: f64) {
        let Law { typical, power } = self.law;
        let before = std::mem::replace(&mut self.proved, self.queue.outlook().0);
        let Some(level) = reached else {
            self.wasted += took;
            self.law.power *= tuning::POWER_AFTER_FAILURE;
            return;
        };
        if let Some(cost) = self.cost {
            // The law steepens as the level falls, so lean on the steep side.
            let measured = (took / cost).ln() / ((before - typical) / (level - typical)).ln();
            let (least, most) = (power * tuning::POWER_CHANGE.0, power * tuning::POWER_CHANGE.1);
            let fitted = (tuning::STEEPENING * measured).max(least).min(most);
            self.law.power = fitted.max(tuning::least_power(self.opening.dimension));
        }
        self.cost = Some(took);
    }
}
