//! The fitted numbers of the search by rows. `benches/bench_integration.py` judges them.
//!
//! The models' weights start from the Walsh coefficients of Genz's integrands with random parameters. An evolution
//! strategy then moved weights and shares to lower the errors on such integrands, at other sizes than the benchmark's.
//! The package's sequence is built from these numbers, so one that it uses must not change.

use std::ops::Range;

use super::family::{Decay, Family};
use super::goal::Goal;
use super::matrix::DIGITS;
use super::sequence::{DIMENSIONS, POLYNOMIALS, Stage};

/// A family of integrands in any dimension.
struct Model {
    decay: Decay,
    share: f64,
    /// The sum of the axes' weights in 8 dimensions, and the power of the dimension with which it grows.
    total_weight: f64,
    growth: f64,
    /// Unless the user knows better, the weight of axis j falls as j to the minus this.
    falling: f64,
}

const fn model(decay: Decay, share: f64, total_weight: f64, growth: f64, falling: f64) -> Model {
    Model { decay, share, total_weight, growth, falling }
}

const ANALYTIC: Decay = Decay::Smooth { curvature: 0.0 };
const PEAKED: Decay = Decay::Smooth { curvature: 0.5 };
const KINKED: Decay = Decay::Kinked { curvature: 0.8 };
const BOXES: Decay = Decay::Rough { alpha: 2.0 };

/// For a net of one size.
const OF_ONE_SIZE: &[Model] = &[
    model(ANALYTIC, 0.3, 0.25, 0.0, 0.0),
    model(ANALYTIC, 0.6, 0.15, 0.0, 2.2),
    model(PEAKED, 0.6, 0.02, -1.0, 1.4),
    model(KINKED, 3.0, 0.13, 0.0, 0.2),
    model(KINKED, 2.5, 0.15, 0.0, 2.6),
    model(Decay::Odd, 0.3, 0.3, 0.0, 1.2),
    model(BOXES, 1.0, 0.8, 0.0, 0.8),
];

/// For the first axes of a sequence, where the star discrepancy matters too.
const OF_FIRST_AXES: &[Model] = &[
    model(ANALYTIC, 0.4, 0.25, 0.0, 0.0),
    model(ANALYTIC, 0.4, 0.3, 0.0, 2.0),
    model(PEAKED, 0.8, 0.03, -1.0, 1.5),
    model(KINKED, 0.7, 0.05, 0.0, 0.0),
    model(KINKED, 3.0, 0.08, 0.0, 2.2),
    model(Decay::Odd, 0.3, 0.05, 0.0, 1.2),
    model(BOXES, 4.5, 0.5, 1.0, 0.0),
];

/// For the later axes of a sequence.
const OF_LATER_AXES: &[Model] = &[
    model(ANALYTIC, 0.8, 0.3, 0.0, 0.0),
    model(ANALYTIC, 0.8, 0.3, 0.0, 2.5),
    model(PEAKED, 0.2, 0.01, -1.0, 1.4),
    model(KINKED, 1.3, 0.05, 0.0, 0.0),
    model(KINKED, 5.0, 0.09, 0.0, 2.4),
    // With such small weights, these are mostly the worst pairs of axes: among many points, and among few.
    model(Decay::Rough { alpha: 4.0 }, 0.4, 2e-5, 0.0, 0.0),
    model(Decay::Rough { alpha: 6.0 }, 0.3, 1e-3, 0.0, 0.0),
];

/// No axis weighs less than this part of the heaviest, so none is left to chance.
const LEAST_WEIGHT: f64 = 1e-6;

impl Model {
    fn family(&self, s: usize, importance: Option<&[f64]>) -> Family {
        let relative = |axis: usize| match importance {
            None => libm::pow((axis + 1) as f64, -self.falling),
            // The models whose axes weigh alike take the user's word less literally.
            Some(importance) => libm::pow(importance[axis] / importance[0], (0.6 + 0.2 * self.falling).min(1.0)),
        };
        let relative: Vec<f64> = (0..s).map(|axis| relative(axis).max(LEAST_WEIGHT)).collect();
        let scale = self.total_weight * libm::pow(s as f64 / 8.0, self.growth) / relative.iter().sum::<f64>();
        let weights = relative.iter().map(|weight| (scale * weight) as f32).collect();
        Family { decay: self.decay, weights, share: self.share }
    }
}

/// Those in s dimensions. The `importance` of the axes, if it is known, does not rise.
fn families(models: &[Model], s: usize, importance: Option<&[f64]>) -> Vec<Family> {
    models.iter().map(|model| model.family(s, importance)).collect()
}

/// How much the first 2^k points of a sequence count. Few users take under 2^8, or far over 2^16.
pub fn share_of_size(k: u32) -> f64 {
    let ramp = f64::from(k.min(8)) / 8.0;
    if k <= 16 { ramp * ramp * ramp } else { 0.5 }
}

/// Later digits stay as they are. The fewer axes there are, the lower a smooth variance, and the more digits it feels.
pub fn searched_digits(m: u32, axis: usize) -> usize {
    let m = m as usize;
    m + 4 + m * m / (12 * (axis + 1))
}

/// Whether the threads share out the families of one search. Smaller tables do not repay the waiting.
pub fn shares_tables(goal: &Goal) -> bool {
    goal.families.len() << goal.m() >= 1 << 19
}

/// The attempts in one turn of an axis.
pub const ATTEMPTS: usize = 3;

/// An attempt weighs each variance by a random factor of up to 2 to this power.
pub const JITTER: f64 = 1.0;

pub fn kept_rows(digits: usize, rng: &mut fastrand::Rng) -> usize {
    let uniform = rng.f64();
    (0.6 * digits as f64 * uniform * uniform.sqrt()) as usize
}

pub fn skipped_rows(rng: &mut fastrand::Rng) -> usize {
    (6.0 * rng.f64() * rng.f64()) as usize
}

/// The heat after a part of a search in s dimensions. One of few sweeps has no time to cool, and so stays cold.
pub fn heat(part: f64, sweeps: f64, s: usize) -> f64 {
    let first_heat = 0.14 / s as f64 * (sweeps / 100.0).min(1.0);
    if part == 0.0 { 0.0 } else { first_heat * (0.9 - part).max(0.0) }
}

/// That of 2^m points in s dimensions. If they are `extensible`, each prefix of 2^k counts too.
pub fn goal(m: u32, s: usize, importance: Option<&[f64]>, extensible: bool) -> Goal {
    let (models, sizes, polynomials) = match (extensible, s <= POLYNOMIALS.len()) {
        (false, _) => (OF_ONE_SIZE, m..=m, &[][..]),
        (true, true) => (OF_FIRST_AXES, 1..=m, &POLYNOMIALS[..]),
        (true, false) => (OF_LATER_AXES, 1..=m, &POLYNOMIALS[..]),
    };
    Goal { families: families(models, s, importance), sizes, kept_columns: 0, polynomials, digits: DIGITS }
}

/// That of the first `count` points of a net, each of which is then moved to the midpoint of its strata.
pub fn goal_on_midpoints(count: usize, s: usize) -> Goal {
    let m = count.next_power_of_two().ilog2();
    // Such points are a few whole blocks of 2^k, of which the largest matter most.
    let smallest_block = count.trailing_zeros().max(m.saturating_sub(3));
    Goal { sizes: smallest_block..=m, digits: m as usize, ..goal(m, s, None, smallest_block < m) }
}

fn stage(axes: Range<usize>, families: Vec<Family>, columns: Range<u32>, sweeps: usize) -> Stage {
    let (kept_columns, m) = (columns.start, columns.end);
    let goal = Goal { families, sizes: kept_columns + 1..=m, kept_columns, polynomials: &POLYNOMIALS, digits: DIGITS };
    Stage { seed: axes.end as u64, axes, goal, is_fresh: true, sweeps }
}

/// The first axes are annealed together, for several dimensions at once.
fn first_stage(dimensions: &[usize], m: u32, sweeps: usize, seed: u64) -> Stage {
    let families = dimensions.iter().flat_map(|&s| families(OF_FIRST_AXES, s, None)).collect();
    Stage { is_fresh: false, seed, ..stage(0..POLYNOMIALS.len(), families, 0..m, sweeps) }
}

/// Each seed is the best of several, by the star discrepancy and the errors that it gives.
fn first_stages() -> Vec<Stage> {
    let (few, more) = (&[2, 3, 5, 8], &[2, 3, 4, 5, 6, 8]);
    vec![
        first_stage(few, 13, 200, 4),
        first_stage(few, 16, 30, 4),
        first_stage(more, 16, 45, 1),
        first_stage(more, 20, 6, 1),
    ]
}

/// The later axes come in blocks, each of which is fitted to the dimension at its end.
const BLOCK_ENDS: [usize; 13] = [8, 10, 12, 16, 24, 32, 48, 64, 96, 128, 256, 512, DIMENSIONS];

/// The stages of the package's sequence, in their order. Sweeps are cheap on few columns, so those come first.
pub fn stages() -> Vec<Stage> {
    let mut stages = first_stages();
    for (&start, &end) in BLOCK_ENDS.iter().zip(&BLOCK_ENDS[1..]) {
        let families = families(OF_LATER_AXES, end, None);
        let m = if end <= 32 { 24 } else { 20 };
        stages.push(stage(start..end, families.clone(), 0..16, 512 / end));
        stages.push(stage(start..end, families, 16..m, 0));
    }
    stages
}
