//! The rules of thumb of the search by rows. `benches/bench_integration.py` judges them.
//!
//! The package's sequence is built from these numbers, so they must not change.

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

/// The temperature after a part of a search in s dimensions. One of few sweeps has no time to cool, and so stays cold.
pub fn temperature(part: f64, sweeps: f64, s: usize) -> f64 {
    let first_temperature = 0.14 / s as f64 * (sweeps / 100.0).min(1.0);
    if part == 0.0 { 0.0 } else { first_temperature * (0.9 - part).max(0.0) }
}
