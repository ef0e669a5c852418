//! A weighted L2 discrepancy: a smooth stand-in that is quick to update, for points that can only jump.
//!
//! Corners are drawn with density `prod(a * z_j^(a - 1))`, which favours the large boxes that tend to
//! be worst. Up to a constant, n^2 times the mean squared error is then the *energy*
//! `sum over pairs of prod(min(u(x_j), u(y_j))) - 2n * sum over points of prod(g(x_j))`,
//! with `u(x) = 1 - x^a` and `g(x) = a / (a + 1) * (1 - x^(a + 1))`.

use super::tuning;

/// u(x) and g(x).
pub fn kernels(x: f32, dimension: usize) -> (f32, f32) {
    // By squaring, since `powi` may round differently from one platform to the next.
    let halves = tuning::twice_the_power(dimension);
    let mut power = 1.0;
    let mut base = f64::from(x).sqrt();
    let mut exponent = halves;
    while exponent > 0 {
        power *= if exponent & 1 == 1 { base } else { 1.0 };
        base *= base;
        exponent >>= 1;
    }
    ((1.0 - power) as f32, (f64::from(halves) / f64::from(halves + 2) * (1.0 - power * f64::from(x))) as f32)
}
