//! Polynomials over GF(2), written as integers: x^3 + x + 1 is 11.

use crate::Result;
use crate::base::error::ensure;
use crate::base::team::{STRIDE, Team};

/// The largest degree of a modulus. Products of residues then fit in 64 bits.
pub const MAX_DEGREE: u32 = 32;

/// The product of two polynomials whose degrees sum to less than 64.
#[inline]
pub fn product(a: u64, b: u64) -> u64 {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("pclmulqdq") {
        // SAFETY: the line above has just found the instruction that the callee needs.
        return unsafe { carryless_product(a, b) };
    }
    portable_product(a, b)
}

#[cfg(target_arch = "x86_64")]
#[target_feature(enable = "pclmulqdq")]
fn carryless_product(a: u64, b: u64) -> u64 {
    use std::arch::x86_64::{_mm_clmulepi64_si128, _mm_cvtsi64_si128, _mm_cvtsi128_si64};
    _mm_cvtsi128_si64(_mm_clmulepi64_si128::<0>(_mm_cvtsi64_si128(a as i64), _mm_cvtsi64_si128(b as i64))) as u64
}

fn portable_product(a: u64, mut b: u64) -> u64 {
    let mut sum = 0;
    while b != 0 {
        sum ^= a << b.trailing_zeros();
        b &= b - 1;
    }
    sum
}

/// `first` plus each sum of some vectors, in the order of a Gray code.
pub fn sums(first: u32, vectors: &[u32]) -> impl Iterator<Item = usize> {
    let steps = (1..1usize << vectors.len()).map(|step| vectors[step.trailing_zeros() as usize]);
    std::iter::once(first).chain(steps).scan(0, |sum, vector| {
        *sum ^= vector;
        Some(*sum as usize)
    })
}

/// Quotient and remainder by a nonzero polynomial.
fn divide(mut rest: u128, divisor: u64) -> (u64, u64) {
    let mut quotient = 0;
    while let Some(shift) = rest.checked_ilog2().and_then(|top| top.checked_sub(divisor.ilog2())) {
        quotient |= 1 << shift;
        rest ^= u128::from(divisor) << shift;
    }
    (quotient, rest as u64)
}

fn gcd(a: u64, b: u64) -> u64 {
    if b == 0 { a } else { gcd(b, divide(a.into(), b).1) }
}

/// The residues modulo a polynomial of degree m. They form a field if it is irreducible.
#[derive(Clone, Copy, Debug)]
pub struct Ring {
    modulus: u64,
    degree: u32,
    /// The quotient of x^(2m) by the modulus. With no carries, Barrett's reduction is exact.
    reciprocal: u64,
}

impl Ring {
    pub fn new(modulus: u64) -> Result<Self> {
        let degree = modulus.checked_ilog2().unwrap_or(0);
        ensure!((1..=MAX_DEGREE).contains(&degree), "modulus {modulus} must have degree 1 to {MAX_DEGREE}");
        Ok(Self { modulus, degree, reciprocal: divide(1 << (2 * degree), modulus).0 })
    }

    /// The field whose modulus is the smallest irreducible polynomial of degree `m`.
    pub fn smallest_field(m: u32) -> Result<Self> {
        ensure!((1..=MAX_DEGREE).contains(&m), "m must be from 1 to {MAX_DEGREE}, got {m}");
        // Every degree has an irreducible polynomial, so this ends within degree m.
        let mut ring = Self::new(1 << m)?;
        while !ring.is_field() {
            ring = Self::new(ring.modulus + 1)?;
        }
        Ok(ring)
    }

    pub fn modulus(self) -> u64 {
        self.modulus
    }

    pub fn degree(self) -> u32 {
        self.degree
    }

    pub fn reduce(self, a: u64) -> u64 {
        divide(a.into(), self.modulus).1
    }

    /// The product of two residues.
    #[inline]
    pub fn multiply(self, a: u64, b: u64) -> u64 {
        let full = product(a, b);
        full ^ product(self.digits(full >> self.degree), self.modulus)
    }

    /// A power of a residue, with 0^0 = 1.
    pub fn power(self, mut base: u64, mut exponent: u64) -> u64 {
        let mut result = 1;
        while exponent != 0 {
            if exponent & 1 == 1 {
                result = self.multiply(result, base);
            }
            base = self.multiply(base, base);
            exponent >>= 1;
        }
        result
    }

    /// The inverse of a residue, by Euclid's algorithm.
    pub fn inverse(self, a: u64) -> Result<u64> {
        let (mut rests, mut factors) = ((self.modulus, a), (0, 1));
        while rests.1 > 1 {
            let (quotient, rest) = divide(rests.0.into(), rests.1);
            rests = (rests.1, rest);
            factors = (factors.1, factors.0 ^ product(quotient, factors.1));
        }
        ensure!(rests.1 == 1, "{a} has no inverse modulo {}", self.modulus);
        Ok(factors.1)
    }

    /// The first m digits of the Laurent series of a residue over the modulus.
    #[inline]
    pub fn digits(self, a: u64) -> u64 {
        product(a, self.reciprocal) >> self.degree
    }

    /// The residue with these first m digits: the inverse of [`Self::digits`].
    #[inline]
    pub fn residue(self, digits: u64) -> u64 {
        product(digits, self.modulus) >> self.degree
    }

    /// The first 2m digits of a residue's series. They decide the first m of all its multiples.
    #[inline]
    pub fn series(self, a: u64) -> u64 {
        let rest = self.multiply(a, self.modulus ^ (1 << self.degree));
        (self.digits(a) << self.degree) | self.digits(rest)
    }

    /// The first `count` digits of that series, at most 64, the first being the most significant.
    pub fn expand(self, a: u64, count: u32) -> u64 {
        divide(u128::from(a) << count, self.modulus).0
    }

    /// Ben-Or's test: x^(2^i) - x is the product of the irreducibles whose degree divides i.
    pub fn is_field(self) -> bool {
        let mut power = 2;
        (0..self.degree / 2).all(|_| {
            power = self.multiply(power, power);
            gcd(self.modulus, power ^ 2) == 1
        })
    }
}

/// All nonzero residues of a field, in the order of their logarithms.
pub fn powers_of_a_generator(field: Ring, team: &Team) -> Result<Vec<u32>> {
    let count = (1u64 << field.degree()) - 1;
    let small_divisors = (1..=count.isqrt()).filter(|&divisor| count.is_multiple_of(divisor));
    let orders: Vec<u64> =
        small_divisors.flat_map(|small| [small, count / small]).filter(|&order| order < count).collect();
    let is_generator = |&residue: &u64| orders.iter().all(|&order| field.power(residue, order) != 1);
    let generator = (1..=count).find(is_generator).unwrap_or(1);
    let mut powers = vec![0; count as usize];
    team.try_for_each(powers.chunks_mut(STRIDE).enumerate(), |(job, part)| {
        let mut power = field.power(generator, (job * STRIDE) as u64);
        for entry in part {
            *entry = power as u32;
            power = field.multiply(power, generator);
        }
        Ok(())
    })?;
    Ok(powers)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn barrett_and_both_products_match_long_division() {
        let mut rng = fastrand::Rng::with_seed(2);
        for m in 1..=MAX_DEGREE {
            for _ in 0..200 {
                let ring = Ring::new(rng.u64(1 << m..2 << m)).unwrap();
                let (a, b) = (rng.u64(..1 << m), rng.u64(..1 << m));
                assert_eq!(product(a, b), portable_product(a, b));
                assert_eq!(ring.multiply(a, b), ring.reduce(portable_product(a, b)));
                assert_eq!(ring.digits(a), ring.expand(a, m));
                assert_eq!(ring.series(a), ring.expand(a, 2 * m));
                assert_eq!(ring.residue(ring.digits(a)), a);
            }
        }
    }

    #[test]
    fn an_inverse_gives_one() {
        let field = Ring::new(11).unwrap();
        assert!((1..8).all(|a| field.multiply(a, field.inverse(a).unwrap()) == 1));
    }
}
