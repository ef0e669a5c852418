//! What a search lowers: a product of variances, those of some families at some numbers of points.

use std::ops::RangeInclusive;

use super::family::{self, Family};
use super::table;
use super::tuning;

/// A number for each family, and within it for each size.
pub type BySize = Vec<Vec<f64>>;

pub struct Goal {
    pub families: Vec<Family>,
    /// The first 2^k points count, for each of these k. The last is that of the whole net.
    pub sizes: RangeInclusive<u32>,
    /// The number of first columns that stay as they are. They are fewer than the k of any size.
    pub kept_columns: u32,
    /// The polynomials of those first axes that are a Niederreiter sequence.
    pub polynomials: &'static [u64],
    /// The digits of a coordinate that will be used.
    pub digits: usize,
}

impl Goal {
    pub fn m(&self) -> u32 {
        *self.sizes.end()
    }

    pub fn searched_digits(&self, axis: usize) -> usize {
        self.digits.min(tuning::searched_digits(self.m(), axis))
    }

    /// The memory of a search in s dimensions.
    pub fn bytes(&self, s: usize) -> f64 {
        let tables = self.families.len() * (s.ilog2() as usize + 5) + 4;
        (size_of::<f32>() * tables) as f64 * table::length(self.m()) as f64
    }

    /// Whether the threads share out the families of one search. Smaller tables do not repay the waiting.
    pub fn shares_tables(&self) -> bool {
        self.families.len() << self.m() >= 1 << 19
    }

    fn share(&self, family: &Family, k: u32) -> f64 {
        family.share * tuning::share_of_size(k)
    }

    pub fn variances<'a>(&self, masses: impl Iterator<Item = &'a Vec<f32>>) -> BySize {
        masses.map(|mass| self.sizes.clone().map(|k| family::variance(mass, self.m(), k)).collect()).collect()
    }

    /// The logarithm of their weighted geometric mean.
    pub fn loss(&self, variances: &BySize) -> f64 {
        let (mut sum, mut shares) = (0.0, 0.0);
        for (family, variances) in self.families.iter().zip(variances) {
            for (k, &variance) in self.sizes.clone().zip(variances) {
                sum += self.share(family, k) * libm::log(variance);
                shares += self.share(family, k);
            }
        }
        sum / shares
    }

    /// In proportion to the derivative of the loss by each variance, times random factors of up to 2^`jitter`.
    pub fn slopes(&self, variances: &BySize, jitter: f64, rng: &mut fastrand::Rng) -> BySize {
        let mut slopes = Vec::new();
        for (family, variances) in self.families.iter().zip(variances) {
            let of_family = libm::exp2(jitter * rng.f64());
            let slope = |(k, variance)| of_family * libm::exp2(jitter * rng.f64()) * self.share(family, k) / variance;
            slopes.push(self.sizes.clone().zip(variances).map(slope).collect());
        }
        slopes
    }
}
