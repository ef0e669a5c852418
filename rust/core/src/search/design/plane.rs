//! Two dimensions: a search over the order of the points, each order being placed exactly.
//!
//! It first tries the orders of many lattices. Then it walks from the best by swapping neighbours,
//! under a level that it raises and slowly lowers again.

use super::placement::{Coordinate, Placement};
use super::tuning;
use crate::search::budget::Run;
use crate::search::descent::rough::between;

/// Levels closer than this part of their size count as equal.
const PRECISION: f32 = 2e-5;

/// The points (i, i * slope + shift modulo 1) that lie below `height`: a rectangle cut from a lattice.
#[derive(Clone, Copy)]
struct Window {
    slope: f64,
    shift: f64,
    height: f64,
}

impl Window {
    /// Small partial quotients make an even lattice.
    fn random(rng: &mut fastrand::Rng) -> Self {
        let twos = rng.f32() * 1.2;
        let slope = (0..24)
            .fold(rng.f64(), |rest, _| 1.0 / (rest + 1.0 + f64::from(rng.f32() < twos) + f64::from(rng.f32() < 0.04)));
        Self {
            slope: if rng.bool() { slope } else { 1.0 - slope },
            shift: rng.f64(),
            height: (0.5 + rng.f64()).min(1.0),
        }
    }

    fn nudged(self, n: usize, rng: &mut fastrand::Rng) -> Self {
        let mut step = || {
            if rng.bool() {
                0.0
            } else {
                (rng.f64() - 0.5) * f64::from(between((2.0, 2.0 * n as f32), rng.f32())) / n as f64
            }
        };
        Self {
            slope: self.slope + step() / n as f64,
            shift: self.shift + step(),
            height: (self.height + step()).clamp(0.5, 1.0),
        }
    }

    fn order(self, n: usize) -> Vec<usize> {
        let all = (0..8 * n).map(|i| (i as f64 * self.slope + self.shift).rem_euclid(1.0));
        let heights: Vec<f64> = all.filter(|&y| y < self.height).chain(std::iter::repeat(0.0)).take(n).collect();
        let mut rising: Vec<usize> = (0..n).collect();
        rising.sort_by(|&a, &b| heights[a].total_cmp(&heights[b]));
        inverse(&rising)
    }
}

fn inverse(order: &[usize]) -> Vec<usize> {
    let mut inverse = vec![0; order.len()];
    order.iter().enumerate().for_each(|(i, &j)| inverse[j] = i);
    inverse
}

/// An order, and a level that it can meet.
#[derive(Clone)]
struct Rated {
    level: f32,
    order: Vec<usize>,
}

struct Search<'a, 'b> {
    n: usize,
    run: &'a mut Run<'b>,
    placement: Placement,
    /// The lowest level so far, and the points that meet it.
    record: (f32, Vec<[f64; 2]>),
}

/// The lowest score that the run reached, and the points that have it.
pub fn search(n: usize, run: &mut Run) -> (f32, Vec<[f64; 2]>) {
    let golden = Window { slope: (5f64.sqrt() - 1.0) / 2.0, shift: run.rng.f64(), height: 1.0 };
    let order = golden.order(n);
    let midpoints = order.iter().enumerate().map(|(i, &j)| [i, j].map(|rank| (rank as f64 + 0.5) / n as f64)).collect();
    let mut search = Search { n, run, placement: Placement::new(n), record: (f32::INFINITY, midpoints) };
    // No order of a good lattice needs a level as high as this.
    let mut leaders: Vec<_> = search.rate(order, 4.0).map(|rated| (rated, golden)).into_iter().collect();
    search.try_lattices(&mut leaders);
    search.walk(leaders.into_iter().map(|leader| leader.0).collect());
    search.record
}

impl Search<'_, '_> {
    /// The lowest level that `order` can meet, if that is below `bar`.
    fn rate(&mut self, order: Vec<usize>, bar: f32) -> Option<Rated> {
        self.placement.arrange(&order, self.run);
        let mut failed = 0.0;
        let mut level = bar * (1.0 - PRECISION);
        let mut step = bar / 256.0;
        if !self.placement.place(level, self.run) {
            return None;
        }
        let mut points: Vec<_> = self.placement.points().collect();
        while level - failed > PRECISION * level && !self.run.team.stopped() {
            let lower = (level - step).max(level.midpoint(failed));
            if self.placement.place(lower, self.run) {
                level = lower;
                step *= 4.0;
                points = self.placement.points().collect();
            } else {
                failed = lower;
            }
        }
        if level < self.record.0 {
            // Mirrored, the points go as far left and as high as they can. Between the two they keep
            // off the square's boundary, and in logarithms all that lies between meets the level too.
            self.placement.arrange(&inverse(&order), self.run);
            if self.placement.place(level * (1.0 + PRECISION), self.run) {
                let mirrored: Vec<_> = self.placement.points().collect();
                for ([x, y], &j) in points.iter_mut().zip(&order) {
                    *x = (*x * mirrored[j][1]).sqrt();
                    *y = (*y * mirrored[j][0]).sqrt();
                }
            }
            self.record = (level, points);
            self.run.report(level / self.n as f32);
        }
        Some(Rated { level, order })
    }

    /// Keeps the best few lattices, the best first.
    fn try_lattices(&mut self, leaders: &mut Vec<(Rated, Window)>) {
        for _ in 0..tuning::most_lattices(self.n) {
            if self.run.spent() >= tuning::LATTICE_SHARE || leaders.is_empty() {
                return;
            }
            let rng = &mut self.run.rng;
            let window = if rng.f32() < tuning::FRESH_LATTICES {
                Window::random(rng)
            } else {
                leaders[rng.usize(..leaders.len())].1.nudged(self.n, rng)
            };
            let order = window.order(self.n);
            let bar = leaders[leaders.len() - 1].0.level;
            if leaders.iter().any(|leader| leader.0.order == order) {
                continue;
            }
            if let Some(rated) = self.rate(order, bar * if leaders.len() < tuning::LEADERS { 1.02 } else { 1.0 }) {
                leaders.retain(|leader| (leader.0.level - rated.level).abs() > 4.0 * PRECISION * rated.level);
                leaders.insert(leaders.partition_point(|leader| leader.0.level < rated.level), (rated, window));
                leaders.truncate(tuning::LEADERS);
            }
        }
    }

    /// Improves the leaders in turn, dropping the worst as the budget runs out.
    fn walk(&mut self, mut leaders: Vec<Rated>) {
        let count = leaders.len();
        let from = self.run.spent();
        for turn in 0.. {
            let spent = self.run.spent();
            if spent >= 1.0 || self.n == 1 || count == 0 {
                return;
            }
            leaders.sort_by(|a, b| a.level.total_cmp(&b.level));
            leaders.truncate((count as f32 * (1.0 - spent) / (1.0 - from)).ceil() as usize);
            let index = turn % leaders.len();
            let leader = &mut leaders[index];
            let rise = between(tuning::PLANE_RISE, self.run.rng.f32()) / self.n as f32;
            if let Some(found) = self.cool(leader, rise) {
                if found.level < self.record.0 {
                    self.rate(found.order.clone(), found.level * (1.0 + 4.0 * PRECISION));
                }
                if found.level < leader.level + tuning::PLANE_DRIFT / self.n as f32 * self.run.rng.f32() {
                    *leader = found;
                }
            }
        }
    }

    /// Raises the level by `rise`, and swaps neighbours at random while lowering it as far as it goes.
    ///
    /// The level falls one rank at a time, so that a swap which frees one rank counts even while another
    /// rank still holds the level up.
    fn cool(&mut self, start: &Rated, rise: f32) -> Option<Rated> {
        let n = self.n;
        let placement = &mut self.placement;
        let run = &mut *self.run;
        let mut level = start.level + rise;
        let mut fall = rise * tuning::FALL;
        placement.arrange(&start.order, run);
        if !placement.place(level, run) {
            return None;
        }
        while fall > 10.0 * PRECISION && run.spent() < 1.0 {
            placement.levels.iter_mut().for_each(|own| *own = own.max(level - fall));
            let mut stuck: Vec<usize> = (0..=n).collect();
            let mut patience = tuning::PATIENCE;
            while patience > 0 && !stuck.is_empty() && run.spent() < 1.0 {
                for _ in 0..2 * n {
                    placement.swap(Coordinate { axis: run.rng.usize(..2), rank: run.rng.usize(..n - 1) }, run);
                }
                let before = stuck.len();
                run.rng.shuffle(&mut stuck);
                stuck.retain(|&rank| !placement.lower(rank, level - fall, run));
                patience -= usize::from(stuck.len() == before);
            }
            if stuck.is_empty() {
                level -= fall;
            } else if level - fall > start.level + rise * tuning::HOPELESS {
                break;
            } else {
                fall /= 3.0;
            }
        }
        Some(Rated { level, order: placement.partners[0].clone() })
    }
}
