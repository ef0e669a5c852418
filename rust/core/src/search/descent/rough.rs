//! Quick arithmetic that gives the same bits on every CPU.

use std::array::from_fn;

use crate::base::simd::MAX_LANES;

/// Scaled to the exponent field and read as a float, x + 127 becomes roughly 2^x.
pub const EXPONENT: f32 = (1 << 23) as f32;

/// Powers of two stay within this, so that sums and products of them are normal floats.
pub const RANGE: f32 = 50.0;

/// Roughly 2^x, to within 6%.
#[inline(always)]
pub fn exp2(x: f32) -> f32 {
    // Adding 2^23 leaves an integer in the low bits, and unlike a cast it is vectorised.
    const STEPS: f32 = (1 << 15) as f32;
    f32::from_bits(((x.clamp(-RANGE, RANGE) + 127.0) * STEPS + EXPONENT).to_bits() << 9 >> 1)
}

/// The inverse of [`exp2`].
#[inline(always)]
pub fn log2(x: f32) -> f32 {
    (x.to_bits() as i32 - (127 << 23)) as f32 / EXPONENT
}

/// The value that has gone `part` of the way from the first to the second, by equal factors.
pub fn between((first, last): (f32, f32), part: f32) -> f32 {
    first * libm::powf(last / first, part)
}

/// The sum in one fixed order.
#[inline(always)]
pub fn total(lanes: [f32; MAX_LANES]) -> f32 {
    let eight: [f32; 8] = from_fn(|i| lanes[i] + lanes[i + 8]);
    let four: [f32; 4] = from_fn(|i| eight[i] + eight[i + 4]);
    (four[0] + four[2]) + (four[1] + four[3])
}

/// Draws an index with probability proportional to exp(-cost / temperature). At temperature 0, it is the cheapest.
pub fn draw(costs: impl Iterator<Item = f32> + Clone, temperature: f32, rng: &mut fastrand::Rng) -> usize {
    let least = costs.clone().fold(f32::MAX, f32::min);
    let near = costs.enumerate().filter(|(_, cost)| *cost <= least + 10.0 * temperature);
    let drawn = near.map(|(index, cost)| (index, cost + temperature * libm::logf(-libm::logf(rng.f32().max(1e-7)))));
    drawn.min_by(|a, b| a.1.total_cmp(&b.1)).map_or(0, |(index, _)| index)
}
