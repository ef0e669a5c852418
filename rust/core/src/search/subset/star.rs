//! Subsets with a low star discrepancy.
//!
//! A move gives up one point and draws another. At first it looks only at an L2 discrepancy, which it
//! knows for every candidate at once. Then that only makes the shortlist, and a pool of bad boxes judges.

use std::f32::consts::LOG2_E;

use super::field::{Field, Kernels, SHORTLIST};
use super::tuning;
use crate::base::simd::{Lanes, with_lanes};
use crate::search::budget::{Run, Stage};
use crate::search::descent::chains::Chains;
use crate::search::descent::cloud::Cloud;
use crate::search::descent::pool::Pool;
use crate::search::descent::rough::{between, draw, exp2};
use crate::search::descent::tuning::{roughness, second_looks};

/// Stands for a coordinate of 1, which lies in no box.
pub const OUTSIDE: f32 = 2.0;

/// n candidates, with the first `kept`, and their score.
pub fn search(columns: &[Vec<f32>], kernels: &Kernels, (n, kept): (usize, usize), run: &mut Run) -> (f32, Vec<usize>) {
    let mut field = Field::new(kernels, run.team.resources.cpu);
    let mut chosen = field.choose_greedily(n, kept, run);
    let pool = Pool::new(columns.len(), tuning::SWAPPING_POOL);
    let crew = Chains::crew(run, columns.len());
    let smoothing = Stage::new(run, tuning::SMOOTHING_MOVES * n as f32, tuning::SMOOTHING_SHARE);
    field.anneal(&mut chosen[kept..], &smoothing, tuning::SMOOTHING_TEMPERATURE, run);
    Subset { columns, chosen, kept, field, pool, crew }.anneal(run)
}

struct Subset<'a> {
    columns: &'a [Vec<f32>],
    chosen: Vec<usize>,
    kept: usize,
    field: Field<'a, Kernels>,
    pool: Pool,
    crew: Vec<Chains>,
}

impl<'a> Subset<'a> {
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
        let stage = Stage::new(run, f32::INFINITY, 1.0);
        let mut swapped = None;
        let mut idle = 0;
        for round in 0.. {
            if let Some(score) = self.pool.challenge(&self.cloud(), best.0, second_looks(round), &mut self.crew, run) {
                best = (score, self.chosen.clone());
            }
            let Some(part) = stage.part(run, round) else { break };
            let roughness = roughness(self.pool.top(), self.columns.len());
            let inverse_temperature = between(tuning::SWAPPING_INVERSE_TEMPERATURE, part) / roughness;
            let temperature = between(tuning::SWAPPING_TEMPERATURE, part);
            // A swap is judged again once the pool knows the boxes that it has spoiled, and is often undone.
            let mut again = swapped.take();
            for _ in 0..tuning::MOST_IDLE_MOVES {
                let index = again.take().unwrap_or_else(|| run.rng.usize(self.kept..n));
                if run.team.stopped() || self.improve(index, inverse_temperature, temperature, run) {
                    swapped = Some(index);
                    idle = 0;
                    break;
                }
                idle += 1;
            }
            if idle > tuning::frozen_after(n) {
                for _ in 0..tuning::KICKS {
                    let index = run.rng.usize(self.kept..n);
                    self.improve(index, inverse_temperature, 1e6, run);
                }
                idle = 0;
            }
        }
        best
    }

    /// Draws the point at `index` anew, favouring a low soft maximum. Returns whether it changed.
    fn improve(&mut self, index: usize, inverse_temperature: f32, temperature: f32, run: &mut Run) -> bool {
        let old = self.chosen[index];
        self.count(old, -1.0);
        let mut shortlist = self.field.cheapest::<SHORTLIST>();
        if !shortlist.contains(&old) {
            if shortlist.len() == SHORTLIST {
                shortlist.swap_remove(run.rng.usize(..SHORTLIST));
            }
            shortlist.push(old);
        }
        let sums = with_lanes!(run.team.resources.cpu, |v| self.judge(v, &shortlist, inverse_temperature));
        let costs: Vec<f32> = shortlist
            .iter()
            .zip(sums)
            .map(|(&candidate, sum)| libm::logf(sum.max(1e-30)) + tuning::SWAPPING_ENERGY * self.field.cost(candidate))
            .collect();
        self.chosen[index] = shortlist[draw(costs.into_iter(), temperature, &mut run.rng)];
        self.count(self.chosen[index], 1.0);
        self.chosen[index] != old
    }

    /// Adds a candidate to the field and the pool's scores, or with `times` -1 takes it away.
    fn count(&mut self, candidate: usize, times: f32) {
        self.field.count(candidate, times);
        let mut changes = self.pool.signs.clone();
        self.point(candidate).enumerate().for_each(|(j, x)| self.pool.sift(j, x, &mut changes));
        self.pool.scores.iter_mut().zip(changes).for_each(|(score, change)| *score += times * change);
    }

    /// For each of the shortlist: the pool's sum of exp(inverse_temperature * score) if it were added, up to
    /// a factor.
    #[inline(always)]
    fn judge<L: Lanes>(&self, v: L, shortlist: &[usize], inverse_temperature: f32) -> [f32; SHORTLIST] {
        let mut rows = vec![[OUTSIDE; SHORTLIST]; self.columns.len()];
        for (row, column) in rows.iter_mut().zip(self.columns) {
            row.iter_mut().zip(shortlist).for_each(|(x, &candidate)| *x = column[candidate]);
        }
        let pool = &self.pool;
        let rate = inverse_temperature * LOG2_E;
        let mut sums = [0.0; SHORTLIST];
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
