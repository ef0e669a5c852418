//! The far axes of the package's sequence: their table, and the search that builds it bit for bit.
//!
//! Among thousands of axes, only pairs can be cared for. Each axis gets its rows once, beside all axes before it, and above
//! all beside its neighbours and the first axes. A seed keeps its points for good, so nothing here may change.

use std::ops::Range;

use super::family::{self, Decay, Family};
use super::goal::Goal;
use super::matrix::{self, Matrix};
use super::search::Search;
use crate::Result;
use crate::base::team::Team;

/// They end where those of Joe and Kuo's Sobol' points do.
pub const AXES: Range<usize> = 1024..21_201;

/// The rows and the columns of each matrix that are searched. All other bits are pseudorandom.
const SEARCHED: usize = u16::BITS as usize;

/// The bytes of one axis.
pub const BYTES: usize = SEARCHED * size_of::<u16>();

/// The searched part of each row of each axis, as little-endian words.
pub(super) static TABLE: &[u8; (AXES.end - AXES.start) * BYTES] = include_bytes!("far.bin");

/// Output number `index` of SplitMix64. A crate's generator might change between its releases.
fn pseudorandom(index: usize) -> u32 {
    let mut bits = (index as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    bits = (bits ^ bits >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    bits = (bits ^ bits >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    (bits ^ bits >> 31) as u32
}

pub fn matrix(axis: usize) -> Matrix {
    let mut matrix: Matrix = std::array::from_fn(|digit| pseudorandom(axis * matrix::DIGITS + digit));
    let searched = &TABLE.as_chunks::<BYTES>().0[axis - AXES.start];
    for (row, bytes) in matrix.iter_mut().zip(searched.as_chunks::<2>().0) {
        *row = *row >> SEARCHED << SEARCHED | u32::from(u16::from_le_bytes(*bytes));
    }
    matrix::repair(&mut matrix, None);
    matrix
}

/// Integrands on the axes before a new one. Their weights are small, so that pairs count the most.
struct Model {
    decay: Decay,
    share: f64,
    /// The weight of a new axis. It falls by the factor `memory` with each axis that follows.
    weight: f64,
    memory: f64,
    /// For good, near axis j has this weight, times j to the minus `falling`.
    near: f64,
    falling: f64,
}

const KINKED: Decay = Decay::Kinked { curvature: 1.5 };
const BOXES: Decay = Decay::Rough { alpha: 2.0 };
const SMOOTH: Decay = Decay::Smooth { curvature: 0.3 };

const MODELS: [Model; 6] = [
    // All pairs alike.
    Model { decay: KINKED, share: 1.5, weight: 4e-6, memory: 1.0, near: 4e-6, falling: 0.0 },
    // The last few axes, and the first few.
    Model { decay: KINKED, share: 0.1, weight: 0.02, memory: 0.7, near: 0.002, falling: 2.0 },
    Model { decay: BOXES, share: 0.1, weight: 0.02, memory: 0.7, near: 0.002, falling: 2.0 },
    // The near axes, and above all the first.
    Model { decay: KINKED, share: 0.5, weight: 0.01, memory: 0.0, near: 0.01, falling: 1.0 },
    Model { decay: BOXES, share: 0.5, weight: 0.01, memory: 0.0, near: 0.01, falling: 1.3 },
    // All near axes alike.
    Model { decay: SMOOTH, share: 1.0, weight: 5e-5, memory: 0.0, near: 5e-5, falling: 0.0 },
];

/// What an axis adds to a variance usually falls as the number of points to the minus this.
const RATE: f64 = 1.25;

impl Model {
    fn family(&self) -> Family {
        let near = (1..=AXES.start).map(|j| self.near * libm::pow(j as f64, -self.falling));
        let weights = near.chain(AXES.map(|_| self.weight)).map(|weight| weight as f32).collect();
        Family { decay: self.decay, is_even: false, weights, share: self.share }
    }

    /// In proportion to what an axis usually adds to the variance at each size, beside the axes that have this `mass`.
    fn usual_variances(&self, mass: &[f32]) -> Vec<f64> {
        let of_one_point = self.weight * family::variance(mass, SEARCHED as u32, 0);
        (1..=SEARCHED).map(|k| of_one_point * libm::exp2(-RATE * k as f64)).collect()
    }

    /// Lowers the part of the far axes in a table. The `near` axes have that table alone.
    fn forget(&self, mass: &mut [f32], near: &[f32]) {
        let memory = self.memory as f32;
        for (entry, lasting) in mass.iter_mut().zip(near) {
            *entry = memory * *entry + (1.0 - memory) * lasting;
        }
    }
}

/// The bytes of the table up to the axis `end`, given the `matrices` of the near axes. All of it takes some minutes.
pub fn rebuild(mut matrices: Vec<Matrix>, end: usize, team: &Team) -> Result<Vec<u8>> {
    let families = MODELS.iter().map(Model::family).collect();
    let goal = Goal { families, sizes: 1..=SEARCHED as u32, kept_columns: 0, polynomials: &[], digits: SEARCHED };
    matrices.resize(end, [0; matrix::DIGITS]);
    let mut search = Search::new(&goal, matrices, fastrand::Rng::with_seed(0), *team);
    let near = search.masses_before(AXES.start)?;
    let (mut masses, mut table) = (near.clone(), Vec::new());
    for axis in AXES.start..end {
        let mut usual = Vec::new();
        for ((model, mass), near) in MODELS.iter().zip(&mut masses).zip(&near) {
            model.forget(mass, near);
            usual.push(model.usual_variances(mass));
        }
        let matrix = search.build_axis(axis, &mut masses, &usual)?;
        table.extend(matrix[..SEARCHED].iter().flat_map(|&row| (row as u16).to_le_bytes()));
    }
    Ok(table)
}
