//! Subsets: the best n of some candidates.
//!
//! A move gives up one point and draws another. At first it looks only at an L2 discrepancy, which it
//! knows for every candidate at once. Then that only makes the shortlist, and a pool of bad boxes judges.

mod field;

use std::f32::consts::LOG2_E;

use super::budget::{Budget, Progress, Run, Stage, Watch};
use super::engine::chains::Chains;
use super::engine::cloud::{Cloud, TOP};
use super::engine::pool::Pool;
use super::engine::rough::{between, draw, exp2};
use super::tuning;
use crate::base::memory;
use crate::base::simd::{Lanes, MAX_LANES, with_lanes};
use crate::base::source::{Source, Table};
use crate::base::team::{Resources, STRIDE, Team};
use crate::{Error, Result};
use field::{Field, Kernels};

/// The candidates that one move compares.
const SHORTLIST: usize = 4 * MAX_LANES;

/// Stands for a coordinate of 1, which lies in no box.
const OUTSIDE: f32 = 2.0;

/// Returns the places of n of the candidates, in rising order.
pub fn select(candidates: &Table, n: usize, budget: Budget, resources: Resources, watch: Watch) -> Result<Vec<usize>> {
    let (count, s) = candidates.shape();
    if n == count {
        return Ok((0..n).collect());
    }
    let each = Chains::bytes(n, s) + (16 * count + 32 * (n + tuning::SWAPPING_POOL.0) * s) as f64;
    memory::require(
        (8 * count * (s + 1)) as f64 + budget.parts(resources) as f64 * each,
        "the search",
        "use fewer candidates or workers",
    )?;
    // The limit of time covers the preparation too.
    let resources = resources.within(budget.seconds);
    let mut report = || watch(Progress { estimate: f64::INFINITY, spent: 0.0 });
    let prepared = resources.run(count * s <= STRIDE, &mut report, |team| {
        let columns = narrowed(candidates, team)?;
        let kernels = Kernels::new(&columns, team)?;
        Ok((columns, kernels))
    });
    let (columns, kernels) = match prepared {
        Err(Error::Stopped) => return Ok(at_random(count, n, budget.seed)),
        prepared => prepared?,
    };

    let budget = Budget { seconds: resources.remaining().max(1e-6), ..budget };
    let mut chosen = budget.spend(false, resources, watch, |run| {
        let mut subset = Subset::new(&columns, &kernels, n, run);
        subset.smooth(run);
        Ok(subset.anneal(run))
    })?;
    chosen.sort_unstable();
    Ok(chosen)
}

/// A column for each axis, in 32 bits.
fn narrowed(candidates: &Table, team: &Team) -> Result<Vec<Vec<f32>>> {
    /// The coordinates in a cache line.
    const GROUP: usize = 8;
    let (count, s) = candidates.shape();
    let mut columns: Vec<Vec<f32>> = (0..s).map(|_| vec![0.0; count]).collect();
    team.try_for_each(columns.chunks_mut(GROUP).enumerate(), |(group, columns)| {
        team.count_to(count, |i| {
            for (column, &x) in columns.iter_mut().zip(&candidates.values[i * s + group * GROUP..]) {
                column[i] = if x < 1.0 { (x as f32).min(TOP) + 0.0 } else { OUTSIDE };
            }
        })
    })?;
    Ok(columns)
}

fn at_random(count: usize, n: usize, seed: u64) -> Vec<usize> {
    let mut chosen = fastrand::Rng::with_seed(seed).choose_multiple(0..count, n);
    chosen.sort_unstable();
    chosen
}

struct Subset<'a> {
    columns: &'a [Vec<f32>],
    chosen: Vec<usize>,
    field: Field<'a>,
    pool: Pool,
    crew: Vec<Chains>,
}

impl<'a> Subset<'a> {
    /// Takes the cheapest candidate n times. If it is stopped, it takes the rest at random.
    fn new(columns: &'a [Vec<f32>], kernels: &'a Kernels, n: usize, run: &mut Run) -> Self {
        let (mut field, mut chosen) =
            (Field::new(kernels, run.team.resources.cpu), vec![run.rng.usize(..columns[0].len())]);
        field.count(chosen[0], 1.0);
        while chosen.len() < n && !run.team.stopped() {
            let shortlist = field.cheapest::<SHORTLIST>();
            chosen.push(shortlist[draw(shortlist.iter().map(|&candidate| field.cost(candidate)), 0.0, &mut run.rng)]);
            field.count(chosen[chosen.len() - 1], 1.0);
        }
        let free = (0..columns[0].len()).filter(|&candidate| !field.is_chosen(candidate));
        chosen.extend(run.rng.choose_multiple(free, n - chosen.len()));
        let pool = Pool::new(columns.len(), tuning::SWAPPING_POOL);
        Self { columns, chosen, field, pool, crew: Chains::crew(run, columns.len()) }
    }

    /// Anneals the L2 discrepancy.
    fn smooth(&mut self, run: &mut Run) {
        let n = self.chosen.len();
        let stage = Stage::new(run, tuning::SMOOTHING_MOVES * n as f32, tuning::SMOOTHING_SHARE);
        let mut spread = 0.0;
        for step in 0.. {
            let Some(part) = stage.part(run, step) else { return };
            self.field.count(self.chosen[step % n], -1.0);
            let shortlist = self.field.cheapest::<SHORTLIST>();
            let mut costs: Vec<f32> = shortlist.iter().map(|&candidate| self.field.cost(candidate)).collect();
            self.chosen[step % n] =
                shortlist[draw(costs.iter().copied(), tuning::SMOOTHING_HEAT * spread * (1.0 - part), &mut run.rng)];
            self.field.count(self.chosen[step % n], 1.0);
            costs.sort_by(f32::total_cmp);
            spread += 0.01 * (costs[(costs.len() - 1).min(4)] - costs[0] - spread);
            run.done += tuning::SWEEP;
        }
    }

    fn point(&self, candidate: usize) -> impl Iterator<Item = f32> + use<'a> {
        self.columns.iter().map(move |column| column[candidate])
    }

    fn cloud(&self) -> Cloud {
        let n = self.chosen.len();
        let live: Vec<usize> = self.chosen.iter().copied().filter(|&i| self.point(i).all(|x| x < OUTSIDE)).collect();
        Cloud::new(n, live.len(), self.columns.len(), |i, j| self.columns[j][live[i]])
    }

    /// Returns the lowest score that stood up to a longer look, and the subset that has it.
    fn anneal(mut self, run: &mut Run) -> (f32, Vec<usize>) {
        let n = self.chosen.len();
        let mut best = (f32::INFINITY, self.chosen.clone());
        let (stage, mut swapped) = (Stage::new(run, f32::INFINITY, 1.0), None);
        let mut idle = 0;
        for round in 0.. {
            if let Some(score) =
                self.pool.challenge(&self.cloud(), best.0, tuning::second_looks(round), &mut self.crew, run)
            {
                best = (score, self.chosen.clone());
            }
            let Some(part) = stage.part(run, round) else { break };
            let sharpness =
                between(tuning::SWAPPING_SHARPNESS, part) / tuning::grain(self.pool.top(), self.columns.len());
            let heat = between(tuning::SWAPPING_HEAT, part);
            // A swap is judged again once the pool knows the boxes that it has spoiled, and is often undone.
            let mut again = swapped.take();
            for _ in 0..tuning::MOST_IDLE_MOVES {
                let place = again.take().unwrap_or_else(|| run.rng.usize(..n));
                if run.team.stopped() || self.improve(place, sharpness, heat, run) {
                    (swapped, idle) = (Some(place), 0);
                    break;
                }
                idle += 1;
            }
            if idle > tuning::frozen_after(n) {
                (0..tuning::KICKS).for_each(|_| _ = self.improve(run.rng.usize(..n), sharpness, 1e6, run));
                idle = 0;
            }
        }
        best
    }

    /// Draws the point at `place` anew, favouring a low soft maximum. Returns whether it changed.
    fn improve(&mut self, place: usize, sharpness: f32, heat: f32, run: &mut Run) -> bool {
        let old = self.chosen[place];
        self.count(old, -1.0);
        let mut shortlist = self.field.cheapest::<SHORTLIST>();
        if !shortlist.contains(&old) {
            if shortlist.len() == SHORTLIST {
                shortlist.swap_remove(run.rng.usize(..SHORTLIST));
            }
            shortlist.push(old);
        }
        let sums = with_lanes!(run.team.resources.cpu, |v| self.judge(v, &shortlist, sharpness));
        let costs: Vec<f32> = shortlist
            .iter()
            .zip(sums)
            .map(|(&candidate, sum)| libm::logf(sum.max(1e-30)) + tuning::SWAPPING_ENERGY * self.field.cost(candidate))
            .collect();
        self.chosen[place] = shortlist[draw(costs.into_iter(), heat, &mut run.rng)];
        self.count(self.chosen[place], 1.0);
        self.chosen[place] != old
    }

    /// Adds a candidate to the field and the pool's scores, or with `times` -1 takes it away.
    fn count(&mut self, candidate: usize, times: f32) {
        self.field.count(candidate, times);
        let mut changes = self.pool.signs.clone();
        self.point(candidate).enumerate().for_each(|(j, x)| self.pool.sift(j, x, &mut changes));
        self.pool.scores.iter_mut().zip(changes).for_each(|(score, change)| *score += times * change);
    }

    /// For each of the shortlist: the pool's sum of exp(sharpness * score) if it were added, up to a factor.
    #[inline(always)]
    fn judge<L: Lanes>(&self, v: L, shortlist: &[usize], sharpness: f32) -> [f32; SHORTLIST] {
        let mut rows = vec![[OUTSIDE; SHORTLIST]; self.columns.len()];
        for (row, column) in rows.iter_mut().zip(self.columns) {
            row.iter_mut().zip(shortlist).for_each(|(x, &candidate)| *x = column[candidate]);
        }
        let (pool, rate, mut sums) = (&self.pool, sharpness * LOG2_E, [0.0; SHORTLIST]);
        let top = pool.top();
        for (member, (&score, &sign)) in pool.scores.iter().zip(&pool.signs).enumerate() {
            // The member's weight without the candidate and with it.
            let [outside, inside] = [score, score + sign].map(|score| exp2(rate * (score - top + 1.0)));
            if outside.max(inside) < tuning::NEGLIGIBLE {
                continue;
            }
            let mut misses = [0; SHORTLIST];
            for (row, faces) in rows.iter().zip(&pool.faces) {
                for part in 0..SHORTLIST / L::N {
                    let more =
                        v.tally(v.load(&misses, part * L::N), v.fgt(v.fload(row, part * L::N), v.float(faces[member])));
                    v.store(&mut misses, part * L::N, more);
                }
            }
            for (sum, misses) in sums.iter_mut().zip(misses) {
                *sum += if misses == 0 { inside } else { outside };
            }
        }
        sums
    }
}
