//! The rules of thumb of the local search. Every box is counted exactly, so they decide only how high the
//! lower end gets. `benches/bench_needles.py` refits them.

// ---- Climbs.

/// The least and most sweeps of a climb. Short climbs find a fair box early, long ones a better one.
pub fn sweeps(climbs_so_far: usize) -> std::ops::RangeInclusive<usize> {
    10..=10 + (3.0 * (climbs_so_far as f64).sqrt()) as usize
}

/// The first temperature of a climb from nowhere, where `score` is hoped for. `chance` is in [0, 1).
pub fn temperature(score: f64, dimension: usize, chance: f64) -> f64 {
    0.25 * (0.5 + chance) * (score / dimension as f64).max(0.3)
}

/// The part of that temperature for a climb from a good box. More goes further, and forgets the box.
pub fn reheating(chance: f64) -> f64 {
    0.3 + 0.7 * chance
}

/// The ranks between two tries of a face within its `reach`. Finer detail would drown in the annealing's noise.
#[inline(always)]
pub fn stride(temperature: f64, reach: usize) -> usize {
    1 + ((4.0 * temperature * temperature) as usize).min(reach / 24)
}

/// The sweeps from a needle: enough to tell whether it is worth keeping.
pub const NEEDLE_SWEEPS: usize = 3;

/// The boxes kept to climb from again. More hedge better, and each gets fewer climbs.
pub const ELITE: usize = 6;

/// The climbs that all start from nowhere, so that an easy set pays for nothing else.
pub const FIRST_CLIMBS: usize = 6;

// ---- Needles.

/// The most digits read on an axis, and the most words in the sample. More of each find fainter needles.
pub const DIGITS: usize = 3;
pub const WORDS: usize = 32;

/// In fewer dimensions the tree soon meets any needle.
pub const LEAST_DIMENSION: usize = 7;

/// The part of the best discrepancy so far that a needle must add.
pub const FAINTEST: f64 = 0.2;

/// Whether to try these `products` after climbing for `seconds`, in search of a mean of `wanted`. Each
/// takes a few nanoseconds, and more for a fainter mean. Sooner leaves less time for climbs.
pub fn hunting_pays(products: f64, wanted: f64, dimension: usize, seconds: f64) -> bool {
    let each = 3e-9 + 7e-10 / least_mean(wanted, 64 * WORDS).powi(2);
    3.0 * each * products + 3e-5 * (dimension as f64) < seconds
}

/// The most finds of one hunt. A set with more has no needles, but a haystack.
pub const MOST_NEEDLES: usize = 1 << 14;

/// The least mean of a product to look for, where `wanted` would do. Chance must not reach it.
pub fn least_mean(wanted: f64, size: usize) -> f64 {
    wanted.min(0.8).max(6.0 / (size as f64).sqrt())
}

/// The least imbalance among the first `seen` points of the sample. Lower misses fewer, and reads more.
pub fn least_imbalance(mean: f64, seen: usize, size: usize) -> u32 {
    let doubt = if seen < size { 2.0 * (seen as f64 * (1.0 - mean * mean)).sqrt() } else { 0.0 };
    (mean * seen as f64 - doubt) as u32
}
