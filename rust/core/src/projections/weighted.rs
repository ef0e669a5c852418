//! The weighted star discrepancy: the most, over subsets u of the axes, of the product of their weights times
//! the star discrepancy of the projection on u.
//!
//! Subsets are searched in [families](Family), the heaviest first, and each need only be shown to stay below the
//! best so far. Three facts settle most of them unseen. No discrepancy is above 1. A projection has no larger
//! discrepancy than one on more axes, but for the points with a 1 on those. So one loose bound on all of a
//! family's axes settles the family, and an axis with no 1 and a weight of at least 1 never lowers the value.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::sync::Mutex;
use std::time::Instant;

use super::family::{Choice, Family, ROUNDING};
use super::projector::{Projector, Query};
use super::tuning;
use crate::base::source::Source;
use crate::base::team::{Resources, Team, lock};
use crate::discrepancy::{Dyadic, Goal, Report, Witness, rounding_error};
use crate::unions::union::Union;
use crate::{Error, Result};

/// A box of the projection on some axes, which rise.
#[derive(Clone)]
pub struct Worst {
    pub axes: Vec<usize>,
    pub witness: Witness,
}

pub struct Found {
    /// It is `None` if there was no time to look at any box.
    pub worst: Option<Worst>,
    /// No subset that is left has a larger weighted discrepancy. It is `None` if none is left.
    pub upper: Option<f64>,
}

/// The worst box so far, over all subsets.
#[derive(Default)]
struct Leader {
    /// With its weighted score.
    worst: Option<(Dyadic, Worst)>,
    /// It is surely no more than the weighted discrepancy of that box.
    floor: f64,
}

struct Heaviest(Family);

impl Ord for Heaviest {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.weight.total_cmp(&other.0.weight)
    }
}

impl PartialOrd for Heaviest {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Heaviest {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Heaviest {}

/// The families that are yet to be settled.
#[derive(Default)]
struct Open {
    sorted: BinaryHeap<Heaviest>,
    /// What did not fit. It is taken first and depth first, which keeps the memory bounded.
    overflow: Vec<Family>,
}

impl Open {
    fn push(&mut self, family: Family) {
        if self.sorted.len() * family.choices.len() < tuning::MOST_SORTED {
            self.sorted.push(Heaviest(family));
        } else {
            self.overflow.push(family);
        }
    }

    /// The next family that has a subset of at least that weight, less the axes that no such subset has.
    fn pop(&mut self, least: f64, weights: &[f64]) -> Option<Family> {
        loop {
            let mut family = self.overflow.pop().or_else(|| self.sorted.pop().map(|top| top.0))?;
            if family.weight >= least {
                family.trim(least, weights);
                return Some(family);
            }
        }
    }

    fn heaviest(&self) -> f64 {
        let families = self.overflow.iter().chain(self.sorted.peek().map(|top| &top.0));
        families.map(|family| family.weight).fold(0.0, f64::max)
    }
}

/// What a look at a family has shown.
enum Outcome {
    Settled,
    /// It is one subset, whose search is long.
    Unfinished(Query),
    /// Its axes together were not shown to stay below this level.
    Failed(f64),
    /// There was no time.
    Unseen,
}

struct Search<'a> {
    projector: Projector<'a>,
    /// The axes of positive weight: first the `harmless` ones, and within both parts by falling weight. A family
    /// has indices into this list.
    axes: Vec<usize>,
    weights: Vec<f64>,
    harmless: usize,
    leader: &'a Mutex<Leader>,
    began: Instant,
    /// For reports: the highest weight that is open.
    heaviest: &'a Mutex<f64>,
}

impl Search<'_> {
    /// One family for each order. Below the highest order, a subset might as well have all harmless axes.
    fn roots(&self, most: usize) -> impl Iterator<Item = Family> {
        let all = self.axes.len();
        let most = most.min(all);
        let with_all = (self.harmless.max(1)..most).map(|order| (self.harmless, order));
        let of_the_highest = (0..=self.harmless.min(most)).map(move |harmless| (harmless, most));
        with_all.chain(of_the_highest).filter_map(move |(harmless, order)| {
            let first = Choice { among: 0..self.harmless, count: harmless };
            let second = Choice { among: self.harmless..all, count: order - harmless };
            Family::new(vec![first, second], &self.weights)
        })
    }

    fn floor(&self) -> f64 {
        lock(self.leader).floor
    }

    fn axes_of(&self, family: &Family) -> Vec<usize> {
        let mut axes: Vec<usize> = family.axes().map(|index| self.axes[index]).collect();
        axes.sort_unstable();
        axes
    }

    /// Keeps the box of a subset if it is worse. Exact ties go to the fewest axes, and then to the first.
    fn offer(&self, subset: &Family, query: &Query) {
        let n = self.projector.n();
        let witness = &query.state.witness;
        let error = rounding_error(n, query.axes.len());
        if subset.weight * (witness.score(n) + error) / (n as f64) < self.floor() {
            return;
        }
        let weights = subset.axes().map(|index| self.weights[index]);
        let score = weights.fold(witness.exact_score(n), Dyadic::times);
        let mut leader = lock(self.leader);
        let wins = leader.worst.as_ref().is_none_or(|(known, worst)| {
            let by_axes = || (worst.axes.len(), &worst.axes).cmp(&(query.axes.len(), &query.axes));
            score.compare(known).then_with(by_axes).is_ge()
        });
        if wins {
            let floor = subset.weight * witness.value(n) * (1.0 - 3.0 * ROUNDING);
            *leader =
                Leader { worst: Some((score, Worst { axes: query.axes.clone(), witness: witness.clone() })), floor };
        }
    }

    /// A discrepancy below its level cannot reach the leader, nor tie with it.
    fn goal(&self, family: &Family, slice: f64) -> Goal {
        Goal { level: self.floor() / family.weight, slice, ..Goal::EXACT }
    }

    fn look_at_one(&self, subset: &Family, seconds: f64, team: &Team) -> Result<Outcome> {
        let axes = self.axes_of(subset);
        let goal = self.goal(subset, seconds);
        if self.projector.is_sifted(&axes, goal.level, tuning::sifting(self.projector.n()), team)? {
            return Ok(Outcome::Settled);
        }
        let query = self.projector.begin(axes, goal, team)?;
        self.offer(subset, &query);
        Ok(if query.state.cells.is_empty() { Outcome::Settled } else { Outcome::Unfinished(query) })
    }

    /// Tries to bound all of a family's axes together, for a part of the time that its subsets would take.
    fn look_at_all(&self, family: &Family, team: &Team) -> Result<Outcome> {
        let n = self.projector.n();
        let axes = self.axes_of(family);
        let spent = self.began.elapsed().as_secs_f64();
        let mut goal = self.goal(family, tuning::trial(n, family.order(), family.size(), spent));
        let asked = goal.level;
        // A point with a 1 on a further axis counts in a subset's box, but not in the same box of all axes.
        let ones = axes.iter().map(|&axis| self.projector.ones(axis, team)).sum::<Result<usize>>()?;
        goal.level -= (ones as f64 + rounding_error(n, axes.len())) / n as f64;
        goal.enough = goal.level;
        if goal.level <= 0.0 {
            return Ok(Outcome::Failed(asked));
        }
        if self.projector.is_sifted(&axes, goal.level, goal.slice, team)? {
            return Ok(Outcome::Settled);
        }
        if !self.projector.may_finish(axes.len(), goal.slice) {
            return Ok(Outcome::Failed(asked));
        }
        let state = self.projector.begin(axes, goal, team)?.state;
        let is_proved = state.cells.is_empty() && state.witness.score(n) < goal.level * n as f64;
        Ok(if is_proved { Outcome::Settled } else { Outcome::Failed(asked) })
    }

    fn look(&self, family: &Family, seconds: f64, team: &Team) -> Result<Outcome> {
        let outcome = team.check().and_then(|()| match family.is_one_subset() {
            _ if family.weight < self.floor() => Ok(Outcome::Settled),
            true => self.look_at_one(family, seconds, team),
            false => self.look_at_all(family, team),
        });
        if let Err(Error::Stopped) = outcome { Ok(Outcome::Unseen) } else { outcome }
    }

    /// Up to `size` subsets, and families that are worth a look as a whole. Others are divided.
    fn batch(&self, open: &mut Open, failures: &tuning::Failures, size: usize, team: &Team) -> Vec<Family> {
        let mut batch = Vec::new();
        let floor = self.floor();
        while batch.len() < size
            && !team.stopped()
            && let Some(family) = open.pop(floor, &self.weights)
        {
            if family.is_one_subset() || failures.is_worth_a_trial(&family, floor / family.weight) {
                batch.push(family);
            } else {
                family.divided(&self.weights).for_each(|part| open.push(part));
            }
        }
        batch
    }

    /// Finishes a long subset on all threads. If the team stops first, it returns a bound on what is left of it.
    fn finish(&self, subset: &Family, mut query: Query, team: &Team) -> Result<f64> {
        let goal = self.goal(subset, f64::INFINITY);
        match self.projector.finish(&mut query, goal, team, |query| self.offer(subset, query)) {
            Err(Error::Stopped) | Ok(()) => (),
            Err(error) => return Err(error),
        }
        let score = query.state.cells.iter().map(|cell| cell.upper).fold(0.0, f64::max);
        Ok(subset.weight * (score / self.projector.n() as f64).min(1.0))
    }

    /// Returns a bound on all that is left.
    fn run(&self, most: usize, team: &Team) -> Result<f64> {
        let mut open = Open::default();
        self.roots(most).for_each(|family| open.push(family));
        let mut failures = tuning::Failures::new(self.projector.n(), self.axes.len());
        let mut unfinished: f64 = 0.0;
        for round in 0.. {
            *lock(self.heaviest) = open.heaviest();
            let batch = self.batch(&mut open, &failures, tuning::batch(round, team), team);
            if batch.is_empty() {
                break;
            }
            let seconds = tuning::alone(batch.len(), team);
            let outcomes = team.map(&batch, |family| self.look(family, seconds, team));
            for (family, outcome) in batch.into_iter().zip(outcomes) {
                match outcome? {
                    Outcome::Settled => (),
                    Outcome::Unfinished(query) => unfinished = unfinished.max(self.finish(&family, query, team)?),
                    Outcome::Failed(level) => {
                        failures.note(&family, level);
                        family.divided(&self.weights).for_each(|part| open.push(part));
                    }
                    Outcome::Unseen => open.push(family),
                }
            }
        }
        Ok(open.heaviest().max(unfinished))
    }
}

/// The axes of positive weight in the order of [`Search::axes`], and how many are harmless.
fn sorted_axes(projector: &Projector, weights: &[f64], team: &Team) -> Result<(Vec<usize>, usize)> {
    let mut axes: Vec<usize> = (0..weights.len()).filter(|&axis| weights[axis] > 0.0).collect();
    let is_harmless = |axis: usize| match weights[axis] >= 1.0 {
        true => projector.ones(axis, team).map(|ones| ones == 0),
        false => Ok(false),
    };
    let harmless = team.map(0..weights.len(), is_harmless).into_iter().collect::<Result<Vec<bool>>>()?;
    axes.sort_by(|&a, &b| harmless[b].cmp(&harmless[a]).then(weights[b].total_cmp(&weights[a])));
    Ok((axes, harmless.iter().filter(|&&is_harmless| is_harmless).count()))
}

/// Searches the subsets of at most `most` axes. Some weight is positive, and no product of them is near overflow.
///
/// `union` is the source again, if that is one.
pub fn search(
    source: &dyn Source,
    union: Option<Union>,
    weights: &[f64],
    most: usize,
    resources: Resources,
    watch: &mut dyn FnMut(Report) -> bool,
) -> Result<Found> {
    let heaviest = Mutex::new(f64::INFINITY);
    let leader = Mutex::new(Leader::default());
    let mut first = f64::INFINITY;
    let mut report = || {
        let upper = *lock(&heaviest);
        let lower = lock(&leader).floor;
        first = if first.is_finite() { first } else { upper };
        // The weight that is open falls from the first to the value.
        let done = (first / upper).ln() / (first / lower).ln();
        watch(Report { lower, upper, done: if done.is_finite() { done } else { 0.0 } })
    };
    resources.together(&mut report, |team| {
        let projector = Projector::new(source, union)?;
        let (axes, harmless) = match sorted_axes(&projector, weights, team) {
            Err(Error::Stopped) => return Ok(Found { worst: None, upper: Some(f64::INFINITY) }),
            sorted => sorted?,
        };
        let weights = axes.iter().map(|&axis| weights[axis]).collect();
        let began = Instant::now();
        let search = Search { projector, axes, weights, harmless, leader: &leader, began, heaviest: &heaviest };
        let upper = search.run(most, team)?;
        let leader = lock(&leader);
        let worst = leader.worst.as_ref().map(|(_, worst)| worst.clone());
        Ok(Found { worst, upper: (upper >= leader.floor).then_some(upper) })
    })?
}
