//! The tails of a union, from its parameters and with no step for each point.
//!
//! Tails end on multiples of 2^-b, so the indicator of one is a sum of the Walsh functions of the frequencies below 2^b.
//! On two axes d apart, the mean of a product of two Walsh functions over a lattice is 0 unless k1 = k2 q^d in the
//! field. It is then the product's sign at the shift. So each pair of nonzero frequencies is listed once, under its
//! ratio, and a lattice adds the signs of the pairs under its own q^d. That takes about 4^b steps for all lattices.
//!
//! Lattices with generator 0 are not kept. Any other has one point in each interval, so all axes have the same tails.

use ndarray::Array2;

use super::closed;
use super::tails::{Census, Pairs, Tail, Tails, intervals};
use super::tuning;
use crate::base::memory;
use crate::base::source::Source;
use crate::base::team::Team;
use crate::unions::gf2::powers_of_a_generator;
use crate::unions::union::Union;
use crate::{Error, Result};

/// The most digits b, and the largest m. A tail's coefficients then sum to at most 2^15 in size, by Parseval's
/// identity, and no sum in [`Spectrum::covariances`] passes 2^52. So all of them are exact.
const MOST_DIGITS: u32 = 10;
const LARGEST_M: u32 = 22;

/// The kept lattices of a union.
pub struct Lattices {
    m: u32,
    census: Census,
    /// The logarithm of each nonzero residue.
    logarithms: Vec<u32>,
    /// By lattice: the logarithm of its generator.
    generators: Vec<u32>,
    /// By axis: its power of the generators.
    exponents: Vec<usize>,
    /// By axis and lattice: the first 16 digits of the shift, from the lowest bit on, as a frequency has them.
    shifts: Vec<Vec<u16>>,
}

impl Lattices {
    pub fn new(union: &Union, team: &Team) -> Result<Self> {
        let (m, (n, s)) = (union.field.degree(), union.shape());
        if m > LARGEST_M {
            return Err(Error::TooLarge(format!("pairs of axes are counted up to m = {LARGEST_M}")));
        }
        memory::require(((2 * s + 28) << m) as f64, "counting the pairs of axes", "lower m or s")?;
        let mut logarithms = vec![0; 1 << m];
        for (logarithm, power) in (0..).zip(powers_of_a_generator(union.field, team)?) {
            logarithms[power as usize] = logarithm;
        }
        let lattices: Vec<usize> = (0..1 << m).filter(|&lattice| union.generators[lattice] != 0).collect();
        let generators = lattices.iter().map(|&lattice| logarithms[union.generators[lattice] as usize]).collect();
        let shifts = team.try_map(0..s, |axis| {
            let reversed = |&lattice: &usize| (union.first_interval(lattice, axis) << (64 - m)).reverse_bits() as u16;
            Ok(lattices.iter().map(reversed).collect())
        })?;
        let kept = (lattices.len() as u64) << m;
        let census = Census { n: n as u64, kept, unseen: n as u64 - kept };
        let exponents = (0..s).map(|axis| union.exponent(axis)).collect();
        Ok(Self { m, census, logarithms, generators, exponents, shifts })
    }

    pub fn census(&self) -> Census {
        self.census
    }

    pub fn closed_bound(&self, effort: u32, team: &Team) -> Result<Option<f64>> {
        let s = self.exponents.len();
        let plan = |effort: u32| {
            let digits = tuning::digits(effort, s).min(MOST_DIGITS).min(self.m);
            Some((digits, tuning::tails(effort, self.census.n, s)?))
        };
        let Some((digits, most_tails)) = tuning::if_new(effort, plan) else { return Ok(None) };
        closed::bound(&Spectrum::new(self, digits, most_tails), team).map(Some)
    }
}

fn sign(bits: u16) -> f64 {
    if bits.count_ones().is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// Some tails of a union, as sums of Walsh functions.
pub struct Spectrum<'a> {
    lattices: &'a Lattices,
    tails: Vec<Vec<Tail>>,
    /// By tail and frequency: the sum of the Walsh function over the tail's cells.
    coefficients: Array2<f64>,
    /// The pairs of frequencies whose ratio has the logarithm r are `pairs[starts[r]..starts[r + 1]]`.
    pairs: Vec<(u16, u16)>,
    starts: Vec<u32>,
}

impl<'a> Spectrum<'a> {
    pub fn new(lattices: &'a Lattices, digits: u32, most_tails: usize) -> Self {
        let (all, s) = (intervals(digits, lattices.census.kept), lattices.exponents.len());
        let chosen = lattices.census.choose(&all, most_tails, s);
        let cells = 1u16 << digits;
        let mut coefficients = Array2::zeros((chosen.len(), usize::from(cells)));
        for (frequency, mut column) in (0..).zip(coefficients.columns_mut()) {
            let signs = (0..cells).rev().map(|cell| sign(frequency & (cell << (16 - digits)).reverse_bits()));
            let running = signs.scan(0.0, |sum, sign| {
                *sum += sign;
                Some(*sum)
            });
            let sums: Vec<f64> = running.collect();
            column.iter_mut().zip(&chosen).for_each(|(coefficient, &index)| *coefficient = sums[index]);
        }

        let period = (1 << lattices.m) - 1;
        let logarithm = |frequency: u16| lattices.logarithms[usize::from(frequency)];
        let ratio = |&(first, second): &(u16, u16)| (logarithm(first) + period - logarithm(second)) % period;
        let mut pairs: Vec<(u16, u16)> =
            (1..cells).flat_map(|first| (1..cells).map(move |second| (first, second))).collect();
        pairs.sort_by_cached_key(ratio);
        let starts = (0..=period).map(|least| pairs.partition_point(|pair| ratio(pair) < least) as u32).collect();
        let tails = vec![chosen.iter().map(|&index| all[index]).collect(); s];
        Self { lattices, tails, coefficients, pairs, starts }
    }
}

impl Tails for Spectrum<'_> {
    fn census(&self) -> Census {
        self.lattices.census
    }

    fn tails(&self) -> &[Vec<Tail>] {
        &self.tails
    }
}

impl Pairs for Spectrum<'_> {
    /// The frequencies (0, 0) give the product of the shares, so all the others give the covariance.
    fn covariances(&self, first: usize, second: usize, team: &Team) -> Result<Array2<f64>> {
        let Lattices { m, generators, exponents, shifts, .. } = self.lattices;
        let (cells, period) = (self.coefficients.ncols(), (1u64 << m) - 1);
        let distance = (exponents[second] - exponents[first]) as u64;
        let mut signs = Array2::zeros((cells, cells));
        team.count_to(generators.len(), |lattice| {
            let ratio = (u64::from(generators[lattice]) * distance % period) as usize;
            let (first_shift, second_shift) = (shifts[first][lattice], shifts[second][lattice]);
            for &(one, other) in &self.pairs[self.starts[ratio] as usize..self.starts[ratio + 1] as usize] {
                signs[[usize::from(one), usize::from(other)]] += sign((one & first_shift) ^ (other & second_shift));
            }
        })?;
        let sums = self.coefficients.dot(&signs).dot(&self.coefficients.t());
        Ok(sums / (cells * cells * generators.len()) as f64)
    }
}
