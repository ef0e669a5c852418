//! The first n points of a digital net of 2^m, as a start for a Latin hypercube.
//!
//! A column is the span of m independent vectors, so it takes each stratum once. Over all scramblings, a net's mean
//! squared error for smooth functions takes one pass over the points (Dick and Pillichshammer, *Digital Nets and
//! Sequences*, 2010), so many nets can be tried.

use std::array::from_fn;

use crate::base::simd::{MAX_LANES, with_lanes};
use crate::search::budget::{Run, Stage};
use crate::search::tuning;
use crate::unions::gf2::Ring;

struct Axis {
    basis: Vec<u32>,
}

impl Axis {
    /// An axis of the kind of Sobol' (1967), with random first vectors and the others by the recurrence of an
    /// irreducible `polynomial`. Two such axes are the better together, the lower their degrees are. The
    /// polynomial 1 stands for the axis i / n, and x for van der Corput's.
    fn random(m: usize, polynomial: u32, rng: &mut fastrand::Rng) -> Self {
        let degree = polynomial.ilog2() as usize;
        let mut basis: Vec<u32> = Vec::new();
        for digit in 0..m {
            let last = m - 1 - digit;
            let vector = match polynomial {
                1 => 1 << digit,
                2 => 1 << last,
                _ if digit < degree => (rng.u32(..1 << digit) << 1 | 1) << last,
                _ => {
                    let taps = (1..=degree).filter(|back| polynomial >> (degree - back) & 1 == 1);
                    taps.fold(basis[digit - degree] >> degree, |sum, back| sum ^ basis[digit - back])
                }
            };
            basis.push(vector);
        }
        Self { basis }
    }

    /// An axis that keeps some leading digits of each point, and has the next one changed.
    fn near(&self, rng: &mut fastrand::Rng) -> Self {
        let m = self.basis.len();
        let digit = rng.usize(..m);
        let added = rng.u32(..1 << m) & !(1 << digit);
        let changed = |vector: &u32| vector ^ (((vector & added).count_ones() & 1) << digit);
        Self { basis: self.basis.iter().map(changed).collect() }
    }

    /// Adds each digit to a random choice of the later ones (Matoušek, 1998), which keeps the net's error.
    fn scrambled(&self, rng: &mut fastrand::Rng) -> Self {
        let images: Vec<u32> = (0..self.basis.len()).map(|digit| 1 << digit | rng.u32(..1 << digit)).collect();
        let image = |vector: &u32| {
            let digits = (0..images.len()).filter(|digit| vector >> digit & 1 == 1);
            digits.fold(0, |sum, digit| sum ^ images[digit])
        };
        Self { basis: self.basis.iter().map(image).collect() }
    }

    #[inline(always)]
    fn span(&self, strata: &mut [u32]) {
        strata[0] = 0;
        for (digit, vector) in self.basis.iter().enumerate() {
            let (known, next) = strata.split_at_mut(1 << digit);
            next.iter_mut().zip(known).for_each(|(next, known)| *next = *known ^ vector);
        }
    }
}

/// The kernel, less 1. It depends only on the leading digit of a stratum, which a float keeps as its exponent.
#[inline(always)]
fn excess(stratum: u32, n: usize, weight: f64) -> f64 {
    let leading = f32::from_bits((stratum as i32 as f32).to_bits() & 0x7f80_0000) * (1.0 / n as f32);
    weight * (1.0 / 7.0 - f64::from(leading * leading))
}

/// What an axis adds to the error, given the others' `products` less 1. That is about n^-2, so it needs 64 bits.
#[inline(always)]
fn error(axis: &Axis, products: &[f64], weight: f64, strata: &mut [u32]) -> f64 {
    axis.span(strata);
    let n = strata.len();
    let mut sums = [0.0; MAX_LANES];
    for (strata, products) in strata.as_chunks::<MAX_LANES>().0.iter().zip(products.as_chunks::<MAX_LANES>().0) {
        sums = from_fn(|k| sums[k] + products[k] * excess(strata[k], n, weight));
    }
    sums.iter().sum()
}

/// The share of the first `count` points that stay among them when `point` is added, digit by digit.
fn overlap(point: usize, count: usize) -> f64 {
    let Some(digit) = point.checked_ilog2() else { return 1.0 };
    let block = 1 << digit;
    let in_whole_blocks = count - count % (2 * block);
    let in_the_last = if count & block == 0 { 0 } else { 2 * (count % block) };
    (in_whole_blocks + in_the_last) as f64 / count as f64
}

/// A column for each axis of `count` points of a good net, scrambled and shifted at random. The net fills whole vectors.
pub fn net(count: usize, dimension: usize, stage: &Stage, run: &mut Run) -> Vec<Vec<f32>> {
    let n = count.next_power_of_two();
    let m = n.ilog2() as usize;
    let weight = tuning::smooth_net_weight(dimension);
    let is_irreducible = |&polynomial: &u32| Ring::new(polynomial.into()).is_ok_and(|ring| ring.is_field());
    let in_order = (count == n).then_some(1);
    let polynomials: Vec<u32> = in_order.into_iter().chain((2..).filter(is_irreducible)).take(dimension).collect();
    let mut axes: Vec<Axis> = polynomials.iter().map(|&polynomial| Axis::random(m, polynomial, &mut run.rng)).collect();
    let mut strata = vec![0; n];
    let mut products: Vec<f64> = (0..n).map(|point| overlap(point, count)).collect();
    let mut multiply = |products: &mut [f64], axis: &Axis, is_taken_out: bool| {
        axis.span(&mut strata);
        for (product, &stratum) in products.iter_mut().zip(&strata) {
            let factor = 1.0 + excess(stratum, n, weight);
            *product = if is_taken_out { *product / factor } else { *product * factor };
        }
    };
    // The first round adds the axes one at a time, and each later one improves an axis beside all others.
    for turn in 0.. {
        if stage.part(run, turn).is_none() {
            break;
        }
        let j = turn % dimension;
        if turn >= dimension {
            multiply(&mut products, &axes[j], true);
        }
        let others: Vec<f64> = products.iter().map(|product| product - 1.0).collect();
        let team = run.team;
        let tries = tuning::axis_tries(m, turn / dimension);
        let rngs: Vec<_> = (0..run.parts).map(|_| run.rng.fork()).collect();
        let found = team.map(rngs, |mut rng| {
            let mut strata = vec![0; n];
            let mut judge =
                |axis: &Axis| with_lanes!(team.resources.cpu, |_v| error(axis, &others, weight, &mut strata));
            // Until the first round is over, a change that helps the axes so far may spoil the later ones.
            let drawn = if turn < dimension { tries } else { tries / 2 };
            let mut best = (judge(&axes[j]), Axis { basis: axes[j].basis.clone() });
            for tried in (0..tries).take_while(|_| !team.stopped()) {
                let other =
                    if tried < drawn { Axis::random(m, polynomials[j], &mut rng) } else { best.1.near(&mut rng) };
                let error = judge(&other);
                if error <= best.0 {
                    best = (error, other);
                }
            }
            best
        });
        if let Some((_, best)) = found.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
            axes[j] = best;
        }
        multiply(&mut products, &axes[j], false);
        run.done += tries as f64 * tuning::swap_cost(n, n, dimension) / 4.0;
    }
    let column = |axis: &Axis| {
        let mut strata = vec![0; n];
        axis.scrambled(&mut run.rng).span(&mut strata);
        let shift = run.rng.u32(..n as u32);
        strata.into_iter().take(count).map(|stratum| (stratum ^ shift) as f32).collect()
    };
    axes.iter().map(column).collect()
}
