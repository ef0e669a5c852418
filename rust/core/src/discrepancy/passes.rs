//! Lowering the upper end of the interval under a time limit.
//!
//! A depth-first search leaves the upper end useless until it is nearly over. So the open cells are
//! first searched in *passes*, each of which only proves that no box scores above some level. The
//! time of a pass grows like a power of one over the level's height above a typical box. Each level
//! is set by that law to cost many times the last, so the repeated work stays a small part.
//!
//! This file is only a schedule: [`Queue::pass`] keeps the interval sound whatever levels it is given.
//! Bolder levels end lower but more often fail to finish; `benches/bench_intervals.py` refits them.

use super::queue::Queue;
use super::ranks::Ranked;
use crate::base::team::Team;

/// The first pass aims to be this many times quicker than the exact search.
const FIRST_SPEEDUP: f64 = 12.0;

/// The seconds out of `end` that the exact search gets before any pass. With many points in few
/// dimensions, the top of the tree is much of the work, and each pass would repeat it.
fn trial(end: f64, ranked: &Ranked) -> f64 {
    let top = if ranked.dimension() <= 5 { 5e-7 * (ranked.live * ranked.dimension()) as f64 } else { 0.0 };
    (end / 16.0).min(0.1).max((0.8 * end).min(top))
}

/// Whether the first nodes of the tree would take much of the time, and yet bound nothing.
fn is_hopeless(end: f64, ranked: &Ranked) -> bool {
    let coordinates = (ranked.live * ranked.dimension()) as f64;
    ranked.dimension() >= 16 && coordinates >= 5e5 && end < 5e-6 * coordinates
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
            take(Step::Climb { until: 2.0 * end, pause_at: end });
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
        if team.stopped() || seconds * whole > (whole - left) * end / 3.0 {
            return false;
        }
    }
}

/// Runs passes until `end`, or until the exact search is the better use of what is left.
fn lower_the_bound<'a>(queue: &Queue, team: &Team<'a>, end: f64, dimension: usize, take: &mut impl FnMut(Step<'a>)) {
    let (mut proved, mut power) = (queue.outlook().0, (dimension as f64 / 4.0).max(1.2));
    // The seconds that the last level took to prove.
    let mut cost = None;
    while let Some(whole) = queue.share_waiting() {
        // The passes feel their way, but the last gets most of what is left.
        let left = end - queue.elapsed();
        let aim = match cost {
            None => queue.elapsed().max(0.1).min(left / 3.0),
            Some(cost) if left < 50.0 * cost => left * 0.55,
            Some(cost) => queue.elapsed().min(left / 60.0).max(6.0 * cost),
        };
        // Climbing runs ahead of its share, but not so far as to delay an easy set.
        let until = end.min(queue.elapsed() + (2.0 * aim).min(queue.elapsed().max(0.04)));
        if aim < cost.unwrap_or(1e-4) || team.stopped() {
            return;
        }
        take(Step::Climb { until, pause_at: end });
        let (began, goal, typical) = (queue.elapsed(), queue.threshold(), 0.5 * queue.incumbent.floor());
        let moved = |level: f64, speedup: f64| typical + (level - typical) * speedup.powf(1.0 / power);
        let mut level = match cost {
            Some(cost) if moved(proved, cost / aim.max((end - began) / 3.0)) <= goal => return,
            Some(cost) => moved(proved, cost / aim),
            None => moved(goal, FIRST_SPEEDUP).min((goal * proved).sqrt()),
        };

        // A pass that falls behind raises its level, since to give up would lose all its work.
        let deadline = end.min(began + 4.0 * aim);
        let finished = queue.pass(|| {
            let mut before = whole;
            for stage in 1..=8 {
                queue.raise(level);
                let search = team.within((deadline - queue.elapsed()) / 2.0);
                take(Step::Search { team: search, pause_at: f64::INFINITY, hurried: true });
                let Some(after) = queue.share_waiting().filter(|_| !team.stopped() && level < proved) else { return };
                let behind = (after / (before - after).max(1e-9)).clamp(f64::from(stage), 100.0);
                (level, before) = (moved(level, behind).min(level.midpoint(proved)), after);
            }
        });
        let took = queue.elapsed() - began;
        if !finished || level >= proved {
            // Leave the rest of the time to the local search if no level is within reach.
            if queue.elapsed() > end / 4.0 {
                return;
            }
            power *= 1.3;
            continue;
        }
        if let Some(cost) = cost {
            // The law steepens as the level falls, so lean on the steep side.
            let measured = (took / cost).ln() / ((proved - typical) / (level - typical)).ln();
            power = (1.2 * measured).max(power * 0.7).min(power * 2.0).max(1.0);
        }
        (proved, cost) = (level, Some(took.max(cost.unwrap_or(0.0))));
    }
}
