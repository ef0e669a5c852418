//! The integrands that nets are fitted to, and the goals that are made of them.
//!
//! The models' weights start from the Walsh coefficients of Genz's integrands with random parameters. An evolution
//! strategy then moved weights and shares to lower the errors on such integrands. The package's sequence is built from
//! these numbers, so one that it uses must not change.

use super::family::{Decay, Family};
use super::goal::Goal;
use super::matrix::DIGITS;

/// The first axes are a Niederreiter sequence, whose rough integrands no search of free rows was found to match.
pub const POLYNOMIALS: [u64; 8] = [2, 3, 7, 11, 13, 19, 25, 31];

/// A family of integrands in any dimension.
pub struct Model {
    decay: Decay,
    is_even: bool,
    share: f64,
    /// The sum of the axes' weights in 8 dimensions, and the power of the dimension with which it grows.
    total_weight: f64,
    growth: f64,
    /// Unless the user knows better, the weight of axis j falls as j to the minus this.
    falling: f64,
}

const fn model(decay: Decay, share: f64, total_weight: f64, growth: f64, falling: f64) -> Model {
    Model { decay, is_even: false, share, total_weight, growth, falling }
}

const fn even(decay: Decay, share: f64, total_weight: f64, growth: f64, falling: f64) -> Model {
    Model { is_even: true, ..model(decay, share, total_weight, growth, falling) }
}

const ANALYTIC: Decay = Decay::Smooth { curvature: 0.0 };
const PEAKED: Decay = Decay::Smooth { curvature: 0.5 };
const KINKED: Decay = Decay::Kinked { curvature: 0.8 };
const BOXES: Decay = Decay::Rough { alpha: 2.0 };

/// For a net of one size.
const OF_ONE_SIZE: &[Model] = &[
    model(ANALYTIC, 0.85, 0.25, 0.0, 0.0),
    model(ANALYTIC, 1.05, 0.15, 0.0, 2.2),
    model(PEAKED, 0.9, 0.02, -1.0, 1.4),
    model(Decay::Kinked { curvature: 2.0 }, 2.0, 0.1, 0.0, 0.2),
    model(Decay::Kinked { curvature: 1.4 }, 2.3, 0.2, 0.0, 2.4),
    model(Decay::Odd, 0.8, 0.3, 0.0, 1.2),
    model(BOXES, 1.8, 0.8, 0.0, 0.8),
];

/// Integrands that are even about 1/2, or have strong interactions. Without them, a net is bad for some by chance.
const HARD: &[Model] = &[
    even(Decay::Smooth { curvature: 0.1 }, 0.25, 0.15, 0.0, 1.2),
    even(Decay::Smooth { curvature: 0.1 }, 0.45, 2.5, 0.0, 0.0),
    model(Decay::Smooth { curvature: 2.5 }, 1.1, 0.9, 0.2, 0.3),
    model(Decay::Kinked { curvature: 2.0 }, 1.2, 1.2, 0.0, 0.0),
];

/// A larger net goes without those, since each family's tables then take gigabytes.
const MOST_DEGREE_OF_HARD: u32 = 22;

/// For the net that a Latin hypercube of 2^m points starts from.
const OF_A_DESIGN: &[Model] = &[
    model(ANALYTIC, 0.3, 0.25, 0.0, 0.0),
    model(ANALYTIC, 0.6, 0.15, 0.0, 2.2),
    model(PEAKED, 0.6, 0.02, -1.0, 1.4),
    model(KINKED, 3.0, 0.13, 0.0, 0.2),
    model(KINKED, 2.5, 0.15, 0.0, 2.6),
    model(Decay::Odd, 0.3, 0.3, 0.0, 1.2),
    model(BOXES, 1.0, 0.8, 0.0, 0.8),
];

/// For the first axes of a sequence, where the star discrepancy matters too.
pub const OF_FIRST_AXES: &[Model] = &[
    model(ANALYTIC, 0.4, 0.25, 0.0, 0.0),
    model(ANALYTIC, 0.4, 0.3, 0.0, 2.0),
    model(PEAKED, 0.8, 0.03, -1.0, 1.5),
    model(KINKED, 0.7, 0.05, 0.0, 0.0),
    model(KINKED, 3.0, 0.08, 0.0, 2.2),
    model(Decay::Odd, 0.3, 0.05, 0.0, 1.2),
    model(BOXES, 4.5, 0.5, 1.0, 0.0),
];

/// For the later axes of a sequence.
pub const OF_LATER_AXES: &[Model] = &[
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
        Family { decay: self.decay, is_even: self.is_even, weights, share: self.share }
    }
}

/// The families of integrands in s dimensions. The `importance` of the axes, if it is known, does not rise.
pub fn families(models: &[Model], s: usize, importance: Option<&[f64]>) -> Vec<Family> {
    models.iter().map(|model| model.family(s, importance)).collect()
}

fn goal_of(families: Vec<Family>, m: u32, extensible: bool) -> Goal {
    let (sizes, polynomials) = if extensible { (1..=m, &POLYNOMIALS[..]) } else { (m..=m, &[][..]) };
    Goal { families, sizes, kept_columns: 0, polynomials, digits: DIGITS }
}

fn of_a_sequence(s: usize) -> &'static [Model] {
    if s <= POLYNOMIALS.len() { OF_FIRST_AXES } else { OF_LATER_AXES }
}

/// The goal for 2^m points in s dimensions. If they are `extensible`, each prefix of 2^k counts too.
pub fn goal(m: u32, s: usize, importance: Option<&[f64]>, extensible: bool) -> Goal {
    let mut all = families(if extensible { of_a_sequence(s) } else { OF_ONE_SIZE }, s, importance);
    if m <= MOST_DEGREE_OF_HARD {
        all.extend(families(HARD, s, importance));
    }
    goal_of(all, m, extensible)
}

/// The goal for the first `count` points of a net, each of which is then moved to the midpoint of its strata.
pub fn goal_on_midpoints(count: usize, s: usize) -> Goal {
    let m = count.next_power_of_two().ilog2();
    // Such points are a few whole blocks of 2^k, of which the largest matter most.
    let smallest_block = count.trailing_zeros().max(m.saturating_sub(3));
    let extensible = smallest_block < m;
    let models = if extensible { of_a_sequence(s) } else { OF_A_DESIGN };
    Goal { sizes: smallest_block..=m, digits: m as usize, ..goal_of(families(models, s, None), m, extensible) }
}
