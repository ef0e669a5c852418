//! Energies that are sums over all pairs of points. Coordinates are measured from the cube's centre.

use num_traits::Float;

use super::tuning;

/// A pair of points has a term on each axis, and these join into its *value*.
pub trait Kernel: Copy + Send + Sync {
    /// The value before any axis, of a pair with this weight.
    fn empty(self, weight: f32) -> f32;

    fn term(self, u: f32, v: f32) -> f32;

    fn join(self, value: f32, term: f32) -> f32;

    fn energy(self, value: f32) -> f32;

    /// What two pairs with these `values` gain in energy if they exchange these `terms`.
    fn change(self, values: [f32; 2], terms: [f32; 2]) -> f32;

    /// On one axis: a point's term with itself, and its mean term with a uniform point.
    fn own(self, u: f32) -> [f32; 2];

    /// On an axis whose `levels` have no order: the term of two that are the same, and of two others.
    fn unordered(self, levels: usize, dimension: usize) -> [f32; 2];
}

/// One of the terms of [`Kernel::unordered`].
#[inline(always)]
pub fn by_sameness([same, other]: [f32; 2], u: f32, v: f32) -> f32 {
    if u == v { same } else { other }
}

/// A kernel whose terms multiply, and have a mean of 1. Its energy is a squared discrepancy:
/// `sum over pairs of prod(factor) - 2n * sum over points of prod(mean) + n^2`.
pub trait Product: Copy + Send + Sync {
    fn factor<T: Float>(self, u: T, v: T) -> T;

    /// The mean of `factor` over v.
    fn mean<T: Float>(self, u: T) -> T;
}

#[inline(always)]
fn constant<T: Float>(value: f64) -> T {
    T::from(value).unwrap_or_else(T::nan)
}

impl<P: Product> Kernel for P {
    #[inline(always)]
    fn empty(self, weight: f32) -> f32 {
        weight
    }

    #[inline(always)]
    fn term(self, u: f32, v: f32) -> f32 {
        self.factor(u, v)
    }

    #[inline(always)]
    fn join(self, value: f32, term: f32) -> f32 {
        value * term
    }

    #[inline(always)]
    fn energy(self, value: f32) -> f32 {
        value
    }

    #[inline(always)]
    fn change(self, [p, q]: [f32; 2], [f, g]: [f32; 2]) -> f32 {
        (p * g - q * f) * (g - f) / (f * g)
    }

    #[inline(always)]
    fn own(self, u: f32) -> [f32; 2] {
        [self.factor(u, u), self.mean(u)]
    }

    #[inline(always)]
    fn unordered(self, levels: usize, dimension: usize) -> [f32; 2] {
        let more = tuning::sharing_a_level(dimension);
        let other = 1.0 - more / levels as f32;
        [other + more, other]
    }
}

/// The squared error of integration for random functions with a trend, a curvature and kinks on each axis:
/// `1 + gamma * (B2(|u - v|) / 2 + trend * B1(u) B1(v) + curvature * B2(u) B2(v))`, with Bernoulli polynomials B.
#[derive(Clone, Copy)]
pub struct Balanced {
    gamma: f64,
}

impl Balanced {
    // Saved scores rest on these and on gamma. More of either keeps points out of the corners.
    const TREND: f64 = 2.0;
    const CURVATURE: f64 = 10.0;

    pub fn new(dimension: usize) -> Self {
        // A higher gamma guards the projections on many axes, at the cost of those on two.
        let gamma = if dimension <= 3 { 0.3 } else { (3.0 / dimension as f64).min(0.1) };
        Self { gamma }
    }

    /// The derivative of `factor` in u.
    #[inline(always)]
    pub fn slope(self, u: f32, v: f32) -> f32 {
        let side = f32::from(u > v) - f32::from(u < v);
        let smooth = Self::TREND as f32 * v + 2.0 * Self::CURVATURE as f32 * u * (v * v - 1.0 / 12.0);
        self.gamma as f32 * (u - v - 0.5 * side + smooth)
    }
}

impl Product for Balanced {
    #[inline(always)]
    fn factor<T: Float>(self, u: T, v: T) -> T {
        let gamma = constant::<T>(self.gamma);
        let twelfth = constant::<T>(1.0 / 12.0);
        let distance = (u - v).abs();
        let kinks = constant::<T>(self.gamma / 2.0) * distance * (distance - T::one());
        let trend = constant::<T>(self.gamma * Self::TREND) * u * v;
        let curvature = constant::<T>(self.gamma * Self::CURVATURE) * (u * u - twelfth) * (v * v - twelfth);
        T::one() + gamma * twelfth + (kinks + trend + curvature)
    }

    #[inline(always)]
    fn mean<T: Float>(self, _: T) -> T {
        T::one()
    }
}

/// The centred L2 discrepancy of Hickernell (1998), over [`Self::SCALE`] on each axis.
#[derive(Clone, Copy)]
pub struct Centered;

impl Centered {
    pub const SCALE: f64 = 13.0 / 12.0;
}

impl Product for Centered {
    #[inline(always)]
    fn factor<T: Float>(self, u: T, v: T) -> T {
        (constant::<T>(2.0) + u.abs() + v.abs() - (u - v).abs()) * constant(0.5 / Self::SCALE)
    }

    #[inline(always)]
    fn mean<T: Float>(self, u: T) -> T {
        (constant::<T>(2.0) + u.abs() - u * u) * constant(0.5 / Self::SCALE)
    }
}

/// A pair's value is its squared distance, and it costs the square of what that lacks of `reach`.
#[derive(Clone, Copy)]
pub struct Gaps {
    pub reach: f32,
}

impl Kernel for Gaps {
    #[inline(always)]
    fn empty(self, weight: f32) -> f32 {
        if weight > 0.0 { 0.0 } else { 1e9 }
    }

    #[inline(always)]
    fn term(self, u: f32, v: f32) -> f32 {
        (u - v) * (u - v)
    }

    #[inline(always)]
    fn join(self, value: f32, term: f32) -> f32 {
        value + term
    }

    #[inline(always)]
    fn energy(self, value: f32) -> f32 {
        let lack = if value < self.reach { self.reach - value } else { 0.0 };
        lack * lack
    }

    #[inline(always)]
    fn change(self, [p, q]: [f32; 2], [f, g]: [f32; 2]) -> f32 {
        (self.energy(p + (g - f)) - self.energy(p)) + (self.energy(q - (g - f)) - self.energy(q))
    }

    #[inline(always)]
    fn own(self, _: f32) -> [f32; 2] {
        [1.0; 2]
    }

    #[inline(always)]
    fn unordered(self, _: usize, _: usize) -> [f32; 2] {
        [0.0, tuning::BETWEEN_LEVELS]
    }
}
