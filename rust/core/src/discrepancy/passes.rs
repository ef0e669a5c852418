//! Lowering the upper end of the interval under a time limit.
//!
//! A depth-first search leaves the upper end useless until it is nearly over. So the open cells are
//! first searched in *passes*, each of which only proves that no box scores above some level. The
//! time of a pass grows like a power of one over the level's height above a typical box. Each level
//! is set by that law to cost many times the last, so the repeated work stays a small part.
//!
//! This file is only a schedule: [`Queue::pass`] keeps the interval sound whatever levels it is given.
//! Bolder levels end lower but more often fail to finish. The fitted numbers are in [`tuning`].

use super::queue::Queue;
use super::ranks::Ranked;
use super::tuning;
use crate::base::team::Team;

/// The seconds out of `end` that the exact search gets before any pass. With many points in few
/// dimensions, the top of the tree is much of the work, and each pass would repeat it.
fn trial(end: f64, ranked: &Ranked) -> f64 {
    let coordinates = (ranked.live * ranked.dimension()) as f64;
    let top = if ranked.dimension() <= tuning::FEW_DIMENSIONS { tuning::TOP_SECONDS * coordinates } else { 0.0 };
    let for_any_set = (tuning::TRIAL_SHARE * end).min(tuning::LONGEST_TRIAL);
    let for_the_top = (tuning::TOP_SHARE * end).min(top);
    for_any_set.max(for_the_top)
}

/// Whether the first nodes of the tree would take much of the time, and yet bound nothing.
fn is_hopeless(end: f64, ranked: &Ranked) -> bool {
    let coordinates = (ranked.live * ranked.dimension()) as f64;
    let is_large = ranked.dimension() >= tuning::HOPELESS_DIMENSION && coordinates >= tuning::HOPELESS_COORDINATES;
    is_large && end < tuning::HOPELESS_SECONDS * coordinates
}

pub enum Step<'a> {
    /// Give any local search its share of the run's time up to then.
    Climb { until: f64, pause_at: f64 },
    /// Work through the queue until `team` stops. `hurried` says that the end is not in reach.
    Search { team: Team<'a>, pause_at: f64, hurried: bool },
}

/// Has `take` carry out the steps of a run that pauses after `seconds`. Only with `narrow` are there passes.
pub fn schedule<'a>(
    queue: &Queue,
    team: &Team<'a>,
    seconds: f64,
    narrow: bool,
    ranked: &Ranked,
    mut take: impl FnMut(Step<'a>),
) {
    if narrow {
        let end = seconds.min(queue.elapsed() + team.resources.remaining());
        if is_hopeless(end, ranked) {
            take(Step::Climb { until: tuning::HOPELESS_CLIMBING * end, pause_at: end });
        }
        if ends_in_a_trial(queue, team, (trial(end, ranked), end), &mut take) {
            return;
        }
        // Passes go quicker over a few large cells than over the pieces that a trial leaves.
        queue.restart();
        lower_the_bound(queue, team, end, ranked.dimension(), &mut take);
    }
    take(Step::Search { team: *team, pause_at: seconds, hurried: narrow });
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

/// Runs passes until `end`, or until the exact search is the better use of what is left.
fn lower_the_bound<'a>(queue: &Queue, team: &Team<'a>, end: f64, dimension: usize, take: &mut impl FnMut(Step<'a>)) {
    let mut proved = queue.outlook().0;
    let mut power = (tuning::POWER_A_DIMENSION * dimension as f64).max(tuning::LEAST_FIRST_POWER);
    // The seconds that the last level took to prove.
    let mut cost = None;
    while let Some(whole) = queue.share_waiting() {
        // The passes feel their way, but the last gets most of what is left.
        let left = end - queue.elapsed();
        let aim = match cost {
            None => queue.elapsed().max(tuning::FIRST_PASS_SECONDS).min(left / tuning::FIRST_PASS_SAFETY),
            Some(cost) if left < tuning::LAST_PASS_WITHIN * cost => left * tuning::LAST_PASS_SHARE,
            Some(cost) => queue.elapsed().min(left / tuning::MIDDLE_PASS_SAFETY).max(tuning::LEAST_GROWTH * cost),
        };
        // Climbing runs ahead of its share, but not so far as to delay an easy set.
        let lead = (tuning::CLIMBING_LEAD * aim).min(queue.elapsed().max(tuning::EARLY_CLIMBING_SECONDS));
        let until = end.min(queue.elapsed() + lead);
        if aim < cost.unwrap_or(tuning::SHORTEST_PASS) || team.stopped() {
            return;
        }
        take(Step::Climb { until, pause_at: end });
        let (began, goal) = (queue.elapsed(), queue.threshold());
        let typical = tuning::TYPICAL_SCORE * queue.incumbent.floor();
        let moved = |level: f64, speedup: f64| typical + (level - typical) * speedup.powf(1.0 / power);
        let for_the_exact_search = aim.max((end - began) / tuning::EXACT_SEARCH_SAFETY);
        let mut level = match cost {
            Some(cost) if moved(proved, cost / for_the_exact_search) <= goal => return,
            Some(cost) => moved(proved, cost / aim),
            None => moved(goal, tuning::FIRST_SPEEDUP).min((goal * proved).sqrt()),
        };

        // A pass that falls behind raises its level, since to give up would lose all its work.
        let deadline = end.min(began + tuning::MOST_OVERRUN * aim);
        let finished = queue.pass(|| {
            let mut before = whole;
            for stage in 1..=tuning::STAGES {
                queue.raise(level);
                let search = team.within(tuning::STAGE_SHARE * (deadline - queue.elapsed()));
                take(Step::Search { team: search, pause_at: f64::INFINITY, hurried: true });
                let Some(after) = queue.share_waiting().filter(|_| !team.stopped() && level < proved) else { return };
                let behind = (after / (before - after).max(1e-9)).clamp(f64::from(stage), tuning::MOST_CATCHING_UP);
                (level, before) = (moved(level, behind).min(level.midpoint(proved)), after);
            }
        });
        let took = queue.elapsed() - began;
        if !finished || level >= proved {
            // Leave the rest of the time to the local search if no level is within reach.
            if queue.elapsed() > tuning::RETRYING_SHARE * end {
                return;
            }
            power *= tuning::POWER_AFTER_FAILURE;
            continue;
        }
        if let Some(cost) = cost {
            // The law steepens as the level falls, so lean on the steep side.
            let measured = (took / cost).ln() / ((proved - typical) / (level - typical)).ln();
            let (least, most) = (power * tuning::POWER_CHANGE.0, power * tuning::POWER_CHANGE.1);
            power = (tuning::STEEPENING * measured).max(least).min(most).max(tuning::LEAST_POWER);
        }
        (proved, cost) = (level, Some(took.max(cost.unwrap_or(0.0))));
    }
}
