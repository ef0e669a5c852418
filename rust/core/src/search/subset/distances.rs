//! Subsets that are judged by distances: far apart, or near the distribution of some data.

use std::array::from_fn;

use super::field::{CHUNK, Field, SHORTLIST, Terms};
use super::tuning;
use crate::base::simd::{MAX_LANES, with_lanes};
use crate::base::source::Table;
use crate::search::budget::{Run, Stage};
use crate::search::descent::rough::{draw, total};
use crate::search::descent::tuning::{LAST_SHARE, SWEEP};
use crate::search::distance::{Metric, Pairs};

/// Writes the squared distances from a point to the candidates from `first` on.
#[inline(always)]
fn squares(columns: &[Vec<f32>], point: impl Iterator<Item = f32>, first: usize, out: &mut [f32]) {
    out.fill(0.0);
    for (column, own) in columns.iter().zip(point) {
        out.iter_mut().zip(&column[first..]).for_each(|(sum, x)| *sum += (x - own) * (x - own));
    }
}

/// Writes the Euclidean distances, each with a part of the distances along the axes. That part has every axis
/// follow the data by itself too, so that levels are taken evenly.
#[inline(always)]
fn distances(columns: &[Vec<f32>], point: impl Iterator<Item = f32> + Clone, first: usize, out: &mut [f32]) {
    squares(columns, point.clone(), first, out);
    out.iter_mut().for_each(|distance| *distance = distance.sqrt());
    let part = tuning::ALONG_THE_AXES / (columns.len() as f32).sqrt();
    for (column, own) in columns.iter().zip(point) {
        out.iter_mut().zip(&column[first..]).for_each(|(sum, x)| *sum += part * (x - own).abs());
    }
}

#[inline(always)]
fn point(columns: &[Vec<f32>], candidate: usize) -> impl Iterator<Item = f32> + Clone {
    columns.iter().map(move |column| column[candidate])
}

/// The energy distance: a candidate costs its mean distance to the data, less its distance to a chosen one.
struct Pulls<'a> {
    columns: &'a [Vec<f32>],
    means: Vec<f32>,
    levels: &'a [Vec<f32>],
}

impl Pulls<'_> {
    /// Adds a cost for each level, and each pair of levels, that candidates share with a chosen one. Over a
    /// subset those sum to the squares of the counts, which are least where the counts are even.
    #[inline(always)]
    fn add_sharing(&self, chosen: usize, first: usize, terms: &mut [f32]) {
        let shared = &mut [0.0; CHUNK][..terms.len()];
        for column in self.levels {
            let own = column[chosen];
            shared.iter_mut().zip(&column[first..]).for_each(|(count, &level)| *count += f32::from(level == own));
        }
        // One level outweighs all its pairs.
        let for_a_level = 2.0 * self.levels.len() as f32;
        for (term, count) in terms.iter_mut().zip(shared) {
            *term += tuning::SHARING_TWO_LEVELS * *count * (for_a_level + (*count - 1.0) / 2.0);
        }
    }
}

impl Terms for Pulls<'_> {
    fn first_costs(&self) -> Vec<f32> {
        self.means.clone()
    }

    #[inline(always)]
    fn write(&self, chosen: usize, first: usize, terms: &mut [f32]) {
        distances(self.columns, point(self.columns, chosen), first, terms);
        terms.iter_mut().zip(&self.means[first..]).for_each(|(term, mean)| *term = mean - *term);
        if !self.levels.is_empty() {
            self.add_sharing(chosen, first, terms);
        }
    }
}

/// A candidate costs 1 for each chosen one within a squared distance.
struct Conflicts<'a> {
    columns: &'a [Vec<f32>],
    reach: f32,
}

impl Terms for Conflicts<'_> {
    fn first_costs(&self) -> Vec<f32> {
        vec![0.0; self.columns[0].len()]
    }

    #[inline(always)]
    fn write(&self, chosen: usize, first: usize, terms: &mut [f32]) {
        squares(self.columns, point(self.columns, chosen), first, terms);
        terms.iter_mut().for_each(|term| *term = f32::from(*term <= self.reach));
    }
}

/// Each candidate's mean distance to the rows of `data`, or to as many as the stage allows.
fn mean_distances(columns: &[Vec<f32>], data: &Table, stage: &Stage, run: &Run) -> Vec<f32> {
    let s = data.dimension;
    let mut sums = vec![0.0; columns[0].len()];
    let mut seen = 0;
    for rows in data.values.chunks(CHUNK * s) {
        let size = rows.len() / s;
        let block: Vec<Vec<f32>> = (0..s).map(|j| rows[j..].iter().step_by(s).map(|&x| x as f32).collect()).collect();
        run.team.map(sums.chunks_mut(CHUNK).enumerate(), |(chunk, sums)| {
            let mut gaps = [0.0; CHUNK];
            with_lanes!(run.team.resources.cpu, |_v| for (candidate, sum) in (chunk * CHUNK..).zip(sums) {
                distances(&block, point(columns, candidate), 0, &mut gaps[..size]);
                let blocks = gaps.as_chunks::<MAX_LANES>().0.iter();
                *sum += f64::from(total(blocks.fold([0.0; MAX_LANES], |sum, gaps| from_fn(|k| sum[k] + gaps[k]))));
            });
        });
        seen += size;
        if stage.part(run, 0).is_none() {
            break;
        }
    }
    sums.into_iter().map(|sum| (sum / seen as f64) as f32).collect()
}

/// n candidates, with the first `kept`, that have a low energy distance to `data`, whose rows are shuffled.
pub fn like_data(
    columns: &[Vec<f32>],
    levels: &[Vec<f32>],
    data: &Table,
    (n, kept): (usize, usize),
    run: &mut Run,
) -> Vec<usize> {
    let means = mean_distances(columns, data, &Stage::new(run, f32::INFINITY, tuning::MEASURING_SHARE), run);
    let pulls = Pulls { columns, means, levels };
    let mut field = Field::new(&pulls, run.team.resources.cpu);
    let mut chosen = field.choose_greedily(n, kept, run);
    let mut best = (f64::MAX, chosen.clone());
    while run.spent() < LAST_SHARE {
        let stage = Stage::new(run, tuning::DATA_MOVES * n as f32, LAST_SHARE);
        field.anneal(&mut chosen[kept..], &stage, tuning::DATA_TEMPERATURE, run);
        // Up to a constant, this is n^2 times the energy distance.
        let share =
            |&candidate: &usize| f64::from(field.cost(candidate)) + (n - 1) as f64 * f64::from(pulls.means[candidate]);
        let energy: f64 = chosen.iter().map(share).sum();
        if energy < best.0 {
            best = (energy, chosen.clone());
        }
    }
    best.1
}

/// n candidates, with the first `kept`, and the least squared distance that one of the others has to any.
///
/// It starts by taking the farthest candidate again and again. Then it asks for a little more than the best
/// distance so far, and replaces points that are nearer than that to another.
pub fn far_apart(columns: &[Vec<f32>], (n, kept): (usize, usize), run: &mut Run) -> (f32, Vec<usize>) {
    let mut chosen = farthest_first(columns, n, kept, run);
    let mut best = (least_gap(columns, &chosen, kept, run), chosen.clone());
    let mut margin = tuning::FIRST_MARGIN;
    while run.spent() < LAST_SHARE {
        let conflicts = Conflicts { columns, reach: best.0 * (1.0 + margin) };
        if resolve(&conflicts, &mut chosen, kept, run) {
            let gap = least_gap(columns, &chosen, kept, run);
            if gap > best.0 {
                best = (gap, chosen.clone());
            }
        } else {
            margin /= 2.0;
        }
    }
    best
}

/// Returns whether no conflict is left after some moves.
fn resolve(conflicts: &Conflicts, chosen: &mut [usize], kept: usize, run: &mut Run) -> bool {
    let mut field = Field::new(conflicts, run.team.resources.cpu);
    for &candidate in chosen.iter().take_while(|_| !run.team.stopped()) {
        field.count(candidate, 1.0);
    }
    let stage = Stage::new(run, tuning::RESOLVING_MOVES * chosen.len() as f32, LAST_SHARE);
    for step in 0.. {
        run.done += SWEEP;
        if stage.part(run, step).is_none() {
            break;
        }
        // A chosen candidate is within reach of itself.
        let troubled: Vec<usize> = (kept..chosen.len()).filter(|&index| field.cost(chosen[index]) > 1.0).collect();
        let Some(&index) = run.rng.choice(&troubled) else { return true };
        let old = chosen[index];
        field.count(old, -1.0);
        let mut shortlist = field.cheapest::<SHORTLIST>();
        shortlist.retain(|&candidate| candidate != old);
        let costs = shortlist.iter().map(|&candidate| field.cost(candidate));
        chosen[index] = *shortlist.get(draw(costs, tuning::RESOLVING_TEMPERATURE, &mut run.rng)).unwrap_or(&old);
        field.count(chosen[index], 1.0);
    }
    false
}

/// Takes the farthest candidate again and again. If it is stopped, it takes the rest at random.
fn farthest_first(columns: &[Vec<f32>], n: usize, kept: usize, run: &mut Run) -> Vec<usize> {
    let count = columns[0].len();
    let mut chosen: Vec<usize> = if kept > 0 { (0..kept).collect() } else { vec![run.rng.usize(..count)] };
    // A chosen candidate has a negative distance.
    let mut nearest = vec![f32::MAX; count];
    chosen.iter().for_each(|&candidate| nearest[candidate] = -1.0);
    let mut gaps = [0.0; CHUNK];
    let mut counted = 0;
    while chosen.len() < n && !run.team.stopped() {
        let farthest = with_lanes!(run.team.resources.cpu, |_v| {
            for (chunk, nearest) in nearest.chunks_mut(CHUNK).enumerate() {
                squares(columns, point(columns, chosen[counted]), chunk * CHUNK, &mut gaps[..nearest.len()]);
                nearest
                    .iter_mut()
                    .zip(&gaps)
                    .for_each(|(least, &gap)| *least = if gap < *least { gap } else { *least });
            }
            nearest.iter().map(|gap| gap.to_bits() as i32).max()
        });
        counted += 1;
        if counted == chosen.len() {
            let next = nearest.iter().position(|gap| Some(gap.to_bits() as i32) == farthest).unwrap_or(0);
            nearest[next] = -1.0;
            chosen.push(next);
        }
    }
    let free = (0..count).filter(|&candidate| nearest[candidate] >= 0.0);
    chosen.extend(run.rng.choose_multiple(free, n - chosen.len()));
    chosen
}

/// The least squared distance of a point that is not kept, or 0 if the run is stopped.
fn least_gap(columns: &[Vec<f32>], chosen: &[usize], kept: usize, run: &Run) -> f32 {
    let metrics = vec![Metric::Euclidean; columns.len()];
    let pairs = Pairs::new((chosen.len(), kept), &metrics, |point, axis| columns[axis][chosen[point]]);
    let least = pairs.least_square(0.0, &run.team.member()).unwrap_or(0.0);
    (least as f32).min(f32::MAX)
}
