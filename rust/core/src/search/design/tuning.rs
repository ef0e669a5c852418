//! The rules of thumb of designs. The caller certifies whatever comes out, so they decide only how
//! good it is. Each section names the benchmark that refits it.

use crate::search::descent::tuning::SWEEP;

// ---- Accounting. With a count of iterations, these set the shares of the stages.

/// One end of a plane placement pushing the others, in iterations.
pub const PUSH: f64 = SWEEP / 64.0;

/// Whether threads share one descent, instead of each making its own. Sharing makes the gradient less
/// noisy, but threads meet at every step.
pub fn works_together(n: usize, dimension: usize) -> bool {
    n * dimension >= 8000
}

// ---- Fixed points: `benches/bench_criteria.py`.

/// For the star discrepancy: the part of the budget for finding a crowd, and what the energy and the push then count.
pub const PROBING_SHARE: f32 = 0.05;
pub const ENERGY_BESIDE_A_CROWD: (f32, f32) = (0.1, 0.03);

/// Whether a design is small enough to be ordered one point at a time.
pub fn orders_greedily(n: usize, dimension: usize) -> bool {
    n * n * (dimension + 2) <= 1 << 27
}

// ---- The plane: `benches/bench_design.py`.

/// A placement takes time and memory of order n^2, so larger sets descend like any other.
pub const MOST_PLANE_POINTS: usize = 4096;

/// The part of the budget for lattices, and the most to try. Large sets gain more from a good lattice,
/// and small ones from swaps.
pub const LATTICE_SHARE: f32 = 0.6;

pub fn most_lattices(n: usize) -> usize {
    20 * n * n
}

/// The lattices that swaps start from, and the chance that a try is a new one and not near one of these.
pub const LEADERS: usize = 8;
pub const FRESH_LATTICES: f32 = 0.5;

/// The range of n times the rise in the level before swaps. Higher frees more, and forgets the lattice.
pub const PLANE_RISE: (f32, f32) = (0.1, 4.0);

/// The part of that rise which each fall takes back at first, and above which to give up when stuck.
pub const FALL: f32 = 0.25;
pub const HOPELESS: f32 = 0.125;

/// The rounds of 2n swaps that may free no rank before a fall is given up.
pub const PATIENCE: usize = 4;

/// n times the most that a leader may lose in one walk.
pub const PLANE_DRIFT: f32 = 0.05;
