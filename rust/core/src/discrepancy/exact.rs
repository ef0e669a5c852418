//! Exact arithmetic on boxes. Every float is a dyadic rational, so integers suffice.

use std::cmp::Ordering;

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{Float, ToPrimitive};

use super::side::Side;

/// `numerator / 2^digits`.
#[derive(Clone, Debug)]
pub struct Dyadic {
    numerator: BigInt,
    digits: u64,
}

impl Dyadic {
    pub fn integer(value: u64) -> Self {
        Self { numerator: value.into(), digits: 0 }
    }

    /// The product with a float that is finite and not negative.
    #[must_use]
    pub fn times(mut self, factor: f64) -> Self {
        let (mantissa, exponent, _) = Float::integer_decode(factor);
        if mantissa == 0 {
            return Self::integer(0);
        }
        let zeros = mantissa.trailing_zeros();
        self.numerator *= mantissa >> zeros;
        let power = i64::from(exponent) + i64::from(zeros);
        if power > 0 {
            self.numerator <<= power;
        } else {
            self.digits += power.unsigned_abs();
        }
        self
    }

    pub fn compare(&self, other: &Self) -> Ordering {
        match self.digits.cmp(&other.digits) {
            Ordering::Equal => self.numerator.cmp(&other.numerator),
            Ordering::Less => (&self.numerator << (other.digits - self.digits)).cmp(&other.numerator),
            Ordering::Greater => other.compare(self).reverse(),
        }
    }
}

/// A box and the number of points in it.
#[derive(Clone, Debug, PartialEq)]
pub struct Witness {
    pub side: Side,
    pub count: u64,
    pub corner: Vec<f64>,
}

impl Witness {
    /// The box with no volume and no points.
    pub fn empty(dimension: usize) -> Self {
        Self { side: Side::Open, count: 0, corner: vec![0.0; dimension] }
    }

    /// The score, n times the discrepancy, to within [`rounding_error`].
    pub fn score(&self, n: usize) -> f64 {
        self.side.sign() * (self.count as f64 - n as f64 * self.corner.iter().product::<f64>())
    }

    pub fn exact_score(&self, n: usize) -> Dyadic {
        let expected = self.corner.iter().fold(Dyadic::integer(n as u64), |product, &z| product.times(z));
        let excess = (BigInt::from(self.count) << expected.digits) - expected.numerator;
        Dyadic { numerator: if self.side == Side::Closed { excess } else { -excess }, digits: expected.digits }
    }

    /// The discrepancy, correctly rounded.
    pub fn value(&self, n: usize) -> f64 {
        let score = self.exact_score(n);
        BigRational::new_raw(score.numerator, BigInt::from(n) << score.digits).to_f64().unwrap_or(f64::NAN)
    }
}

/// Twice the most that a score computed in f64 can be off: it takes s + 1 roundings of numbers
/// no larger than n, each by at most n * 2^-53, and underflow adds far less than one more.
pub fn rounding_error(n: usize, dimension: usize) -> f64 {
    n as f64 * (dimension + 2) as f64 * f64::EPSILON
}
