//! The rules of thumb of subsets. The caller certifies whatever comes out, so they decide only how
//! good it is. Each section names the benchmark that refits it.

// ---- Levels: `benches/bench_plan.py`.

/// In a subset: what two points cost for each two levels that they share.
pub const SHARING_TWO_LEVELS: f32 = 4.0;

// ---- Subsets: `benches/bench_select.py`.

/// The part of the budget for the L2 discrepancy, and its most moves a point. It serves many candidates
/// best, and the pool few.
pub const SMOOTHING_SHARE: f32 = 0.4;
pub const SMOOTHING_MOVES: f32 = 1000.0;

/// The first temperature for the L2 discrepancy, over the usual gap between the best candidate and the fifth.
pub const SMOOTHING_TEMPERATURE: f32 = 0.4;

/// The pool that judges swaps. It must reach a whole point below the top, as a swap can add that.
pub const SWAPPING_POOL: (usize, f32) = (1024, 2.5);

/// The first and last inverse temperature of the soft maximum that judges swaps, the temperature at which they are
/// drawn, and how much their L2 energy counts. With less of that, a swap only dodges the pool.
pub const SWAPPING_INVERSE_TEMPERATURE: (f32, f32) = (5.0, 10.0);
pub const SWAPPING_TEMPERATURE: (f32, f32) = (0.15, 0.03);
pub const SWAPPING_ENERGY: f32 = 20.0;

/// Members with less weight than this, beside one that is a point below the top, do not judge.
pub const NEGLIGIBLE: f32 = 1e-2;

/// The moves that may change nothing before the pool explores again.
pub const MOST_IDLE_MOVES: usize = 32;

/// After this many moves that change nothing, [`KICKS`] points are drawn at random. Sooner or more
/// escapes more traps, and loses more of a good subset.
pub fn frozen_after(n: usize) -> usize {
    4 * n
}

pub const KICKS: usize = 2;

/// For data: the most of the budget for the mean distances, the most moves a point, and the first temperature.
pub const MEASURING_SHARE: f32 = 0.4;
pub const DATA_MOVES: f32 = 500.0;
pub const DATA_TEMPERATURE: f32 = 0.4;

/// What the distances along the axes count beside the Euclidean one. More costs energy distance.
pub const ALONG_THE_AXES: f32 = 0.5;

/// For the least distance: how much more of its square is asked for at first, the moves a point before less is
/// asked for, and their temperature, in conflicts.
pub const FIRST_MARGIN: f32 = 0.1;
pub const RESOLVING_MOVES: f32 = 30.0;
pub const RESOLVING_TEMPERATURE: f32 = 0.12;
