//! The worst boxes found so far, with their true scores.
//!
//! Chains forget a box as soon as they leave it, and at a low temperature they no longer mix. A pool
//! remembers. A move that only dodges its members exposes other boxes, which the chains then find and
//! add, so the pool comes to hold the boxes that matter.

use std::array::from_fn;

use super::chains::{Batch, Chains, Row, SIGNS, WIDTH};
use super::cloud::Cloud;
use super::tuning;
use crate::base::simd::{Lanes, with_lanes};
use crate::base::team::Team;
use crate::search::budget::Run;

pub struct Pool {
    /// A column for each axis: a box holds the points that are at or below this.
    pub faces: Vec<Vec<f32>>,
    /// 1 for a closed box, -1 for an open one.
    pub signs: Vec<f32>,
    pub scores: Vec<f32>,
    capacity: usize,
    /// How far below the top a member may be, over the roughness.
    depth: f32,
}

impl Pool {
    pub fn new(dimension: usize, (capacity, depth): (usize, f32)) -> Self {
        Self { faces: vec![Vec::new(); dimension], signs: Vec::new(), scores: Vec::new(), capacity, depth }
    }

    pub fn len(&self) -> usize {
        self.signs.len()
    }

    /// The highest score, or 0. Floats that are not negative order as their bits do.
    #[inline(always)]
    pub fn top(&self) -> f32 {
        f32::from_bits(self.scores.iter().fold(0, |top, score| top.max(score.to_bits() as i32)) as u32)
    }

    /// Adds a box of the current cloud.
    pub fn add(&mut self, sign: f32, score: f32, faces: impl Iterator<Item = f32>) {
        self.faces.iter_mut().zip(faces).for_each(|(column, face)| column.push(face));
        self.signs.push(sign);
        self.scores.push(score);
    }

    /// Adds more bad boxes, from `batches` of each kind on each thread: fresh ones, and neighbours of
    /// the members. The members' scores must be up to date.
    pub fn explore(&mut self, cloud: &Cloud, crew: &mut [Chains], run: &mut Run, batches: usize) {
        run.done += (tuning::SWEEPS_TO_EXPLORE * batches) as f64 * tuning::SWEEP;
        let team = &run.team;
        let top = self.top();
        let points = cloud.rows();
        let roughness = tuning::roughness(top, cloud.dimension);
        let least = top - self.depth * roughness;
        let search = |chains: &mut Chains| {
            let turns = (0..batches).take_while(|_| !team.stopped());
            let found = turns.flat_map(|_| self.search_locally(cloud, chains, roughness));
            let scored = found.map(|batch| (scores(cloud, &points, &batch.faces, &SIGNS, team), batch.faces));
            scored.collect::<Vec<_>>()
        };
        for (scores, faces) in team.map(crew, search).into_iter().flatten() {
            for lane in (0..WIDTH).filter(|&lane| scores[lane] > least) {
                if !self.has(scores[lane], faces.iter().map(|row| row[lane])) {
                    self.add(SIGNS[lane], scores[lane], faces.iter().map(|row| row[lane]));
                }
            }
        }
        if self.len() > self.capacity {
            self.prune(self.top() - self.depth * roughness);
        }
    }

    /// Explores once, and up to `looks` more times while the top is below `record`: a set may seem good
    /// only because the chains were unlucky. Returns the top if it stays below.
    pub fn challenge(
        &mut self,
        cloud: &Cloud,
        record: f32,
        looks: usize,
        crew: &mut [Chains],
        run: &mut Run,
    ) -> Option<f32> {
        for _ in 0..=looks {
            self.explore(cloud, crew, run, tuning::judging_batches(cloud.n));
            if self.top() >= record || run.team.stopped() {
                return None;
            }
        }
        run.report(self.top() / cloud.n as f32);
        Some(self.top())
    }

    /// Draws a batch of fresh boxes, and a batch of neighbours of the members.
    fn search_locally(&self, cloud: &Cloud, chains: &mut Chains, roughness: f32) -> [Batch; 2] {
        let mut fresh =
            chains.advance(cloud, tuning::EXPLORING_BATCHES, tuning::EXPLORING_BETA / roughness, None).clone();
        chains.snap(cloud, &mut fresh, tuning::SNAPPING_BETA / roughness);
        let mut near = fresh.clone();
        for lane in (0..WIDTH).filter(|_| self.len() > 0) {
            let drawn = (0..tuning::TOURNAMENT)
                .map(|_| chains.rng.usize(..self.len()))
                .filter(|&i| self.signs[i] == SIGNS[lane]);
            if let Some(member) = drawn.max_by(|&a, &b| self.scores[a].total_cmp(&self.scores[b])) {
                near.faces.iter_mut().zip(&self.faces).for_each(|(row, faces)| row[lane] = faces[member]);
                near.scores[lane] = self.scores[member];
            }
        }
        chains.snap(cloud, &mut near, tuning::NEIGHBOUR_BETA / roughness);
        [fresh, near]
    }

    fn has(&self, score: f32, faces: impl Iterator<Item = f32> + Clone) -> bool {
        // Scores that are kept up by adding and taking away may have drifted by a rounding.
        let near = |other: &f32| (other - score).abs() < 1e-4;
        let same = |i: usize| self.faces.iter().map(|column| column[i]).eq(faces.clone());
        self.scores.chunks(WIDTH).enumerate().any(|(chunk, scores)| {
            scores.iter().fold(false, |any, other| any | near(other))
                && (0..scores.len()).any(|i| near(&scores[i]) && same(chunk * WIDTH + i))
        })
    }

    /// Scores all members anew, after the points or the faces have moved.
    pub fn rescore(&mut self, cloud: &Cloud, team: &Team) {
        let points = cloud.rows();
        team.map(self.scores.chunks_mut(WIDTH).enumerate().filter(|_| !team.stopped()), |(chunk, own)| {
            let row = |column: &Vec<f32>| from_fn(|lane| column.get(chunk * WIDTH + lane).copied().unwrap_or(0.0));
            let faces: Vec<Row> = self.faces.iter().map(row).collect();
            own.copy_from_slice(&scores(cloud, &points, &faces, &row(&self.signs), team)[..own.len()]);
        });
    }

    /// Keeps the worst members, down to `least`, and leaves room for more.
    fn prune(&mut self, least: f32) {
        let mut order: Vec<usize> = (0..self.len()).collect();
        order.sort_by(|&a, &b| self.scores[b].total_cmp(&self.scores[a]));
        order.truncate(order.partition_point(|&i| self.scores[i] > least).min(self.capacity * 3 / 4));
        for column in self.faces.iter_mut().chain([&mut self.signs, &mut self.scores]) {
            *column = order.iter().map(|&i| column[i]).collect();
        }
    }

    /// Sets to 0 the `values` of the members that do not hold `x` on one axis.
    #[inline(always)]
    pub fn sift(&self, axis: usize, x: f32, values: &mut [f32]) {
        values
            .iter_mut()
            .zip(&self.faces[axis])
            .for_each(|(value, &face)| *value = if x > face { 0.0 } else { *value });
    }
}

/// The scores of some boxes, given the cloud's `points` row after row.
fn scores(cloud: &Cloud, points: &[f32], faces: &[Row], signs: &Row, team: &Team) -> Row {
    let counts = with_lanes!(team.resources.cpu, |v| count(v, faces, points));
    let expected = faces.iter().fold([cloud.n as f32; WIDTH], |product, row| from_fn(|lane| product[lane] * row[lane]));
    from_fn(|lane| signs[lane] * (counts[lane] as f32 - expected[lane]))
}

#[inline(always)]
fn count<L: Lanes>(v: L, faces: &[Row], points: &[f32]) -> [i32; WIDTH] {
    let mut counts = [0; WIDTH];
    for point in points.chunks_exact(faces.len()) {
        let mut misses = [0; WIDTH];
        for (row, &x) in faces.iter().zip(point) {
            for part in 0..WIDTH / L::N {
                let more = v.tally(v.load(&misses, part * L::N), v.fgt(v.float(x), v.fload(row, part * L::N)));
                v.store(&mut misses, part * L::N, more);
            }
        }
        counts = from_fn(|lane| counts[lane] + i32::from(misses[lane] == 0));
    }
    counts
}
