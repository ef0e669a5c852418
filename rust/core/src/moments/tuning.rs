//! The rules of thumb of the bounds from moments. Any value here gives a true bound, and only its height and its cost
//! change. `benches/bench_moments.py` refits them.

/// No bound on closed boxes is lower than this. Less would take more tails, and the second moment seldom gets there.
pub const FLOOR: f64 = 0.125;

// ---- The tails of an axis.

/// The most tails. Their cells are numbered in one byte.
pub const MOST_TAILS: usize = 250;

/// Tails are evenly spaced in the logarithm of their share plus this over the dimension. Less favours short tails.
const SHARE_OFFSET: f64 = 0.67;

/// Where a tail with this `share` of the points lies, from 0 for none to 1 for the longest that is needed.
pub fn position(share: f64, dimension: usize) -> f64 {
    let offset = SHARE_OFFSET / dimension as f64;
    (share / offset).ln_1p() / ((1.0 - FLOOR) / offset).ln_1p()
}

/// The levels of effort, which count from 0.
pub const EFFORTS: u32 = 4;

/// What a `plan` has for an effort, unless it had the same for the one before.
pub fn if_new<T: PartialEq>(effort: u32, plan: impl Fn(u32) -> Option<T>) -> Option<T> {
    let is_new = effort == 0 || (effort < EFFORTS && plan(effort) != plan(effort - 1));
    if is_new { plan(effort) } else { None }
}

/// The most rows of the covariance matrix, which then takes 210 MB.
const MOST_ROWS: usize = 5120;

/// Fewer tails than this bound nothing.
const LEAST_TAILS: usize = 4;

/// The tails on each axis of n points. More lose less between two, at the cube of the cost, and gain nothing once they
/// are a few points apart.
pub fn tails(effort: u32, n: u64, dimension: usize) -> Option<usize> {
    let useful = 2 * n.isqrt() as usize + LEAST_TAILS;
    let wanted = (MOST_TAILS >> (EFFORTS - effort)).min(useful);
    Some(wanted.min(MOST_ROWS / dimension)).filter(|&tails| tails >= LEAST_TAILS)
}

/// The digits that tell a union's tails apart. One more halves the shortest tail, at four times the cost.
pub fn digits(effort: u32, dimension: usize) -> u32 {
    dimension.next_power_of_two().ilog2().max(6) + effort
}

/// Whether to count the points of a union with this number of `lattices`. Its parameters know no tail shorter than an interval,
/// which loses much if there are few intervals for each axis.
pub fn prefers_points(lattices: usize, dimension: usize) -> bool {
    let counts = (lattices as f64 * dimension as f64).powi(2) / 2.0;
    lattices < 16 * dimension && counts < 1e9
}

// ---- The strata for open boxes.

/// The weight of a point that has this `share` of the points above it on an axis. It stands for the chance that the
/// face of a bad box leaves the point outside. A higher power suits boxes with many shallow faces, which are the worst
/// ones where the axis's `top_cell` has a large share.
pub fn weight(share: f64, top_cell: f64, dimension: usize) -> f64 {
    let s = dimension as f64;
    let for_fine_axes = 0.35 * libm::pow(s, 0.7) + 0.3;
    let for_coarse_axes = 1.5 * s * (s * top_cell).min(1.0).powi(2);
    libm::pow(1.0 - share, for_fine_axes + for_coarse_axes)
}

/// The number of strata, where the first ends, and their width. The last two are in standard deviations of the height.
pub const STRATA: usize = 10;
pub const FIRST_STRATUM: f64 = -1.8;
pub const STRATUM_WIDTH: f64 = 0.33;

// ---- The bound on the covariance.

/// The weight of a tail with this `share`, whose last cell has the share `width`. It charges a function for its jumps.
/// Chance correlations lie mostly in rough functions, which then do not raise the bound of smooth ones.
pub fn roughness(share: f64, width: f64, dimension: usize) -> f64 {
    0.7 * share * (share / dimension as f64).sqrt() / width
}

/// The steps of the Lanczos iteration. More come nearer to the eigenvalue, and each reads the whole matrix.
pub const LANCZOS_STEPS: usize = 32;

/// The factors on its estimate that are tried in turn. A lower one proves more, and fails more often.
pub const EIGENVALUE_FACTORS: [f64; 3] = [1.02, 1.2, 2.0];

/// The least eigenvalue that is tried, so that the margin for rounding fits below it.
pub const LEAST_EIGENVALUE: f64 = 1e-4;

/// The columns of a block of the Cholesky factorisation. More speed its matrix products, and slow its substitutions.
pub const BLOCK: usize = 96;
