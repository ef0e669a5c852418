//! Unions that are digital nets.
//!
//! If all lattices have one generator and their shifts form a linear space, the union is a net of 4^m
//! points, as a Sobol' set is. Its mean squared L2 discrepancy over digital shifts then takes one pass
//! over the points (Dick and Pillichshammer, *Digital Nets and Sequences*, 2010), so that many nets can be tried.

use super::lattices::Lattices;
use super::tuning;
use crate::search::budget::{Run, Stage};
use crate::search::descent::tuning::SWEEP;

/// Makes `lattices` a good net with a random digital shift, by a local search.
pub fn draw(lattices: &mut Lattices, stage: &Stage, run: &mut Run) {
    let size = lattices.size;
    let s = lattices.dimension;
    let m = lattices.field.degree() as usize;
    let generator = run.rng.u32(2.min(size as u32 - 1)..size as u32);
    lattices.set_lattice(0, generator, &vec![0; s]);
    // The kernel of the discrepancy depends only on a coordinate's leading zeros.
    let digits = lattices.digits;
    let weight = tuning::net_weight(s);
    let kernel: Vec<f32> =
        (0..=32).map(|zeros| 1.0 + weight * (1.0 / 6.0 - libm::exp2f((30 - digits as i32 - zeros) as f32))).collect();
    let span = |basis: &[u32]| {
        basis.iter().fold(vec![0], |span: Vec<u32>, vector| {
            span.iter().copied().chain(span.iter().map(|x| x ^ vector)).collect()
        })
    };
    let factors = |axis: usize, basis: &[u32]| {
        let mut factors = Vec::with_capacity(size * size);
        for shift in span(basis) {
            factors.extend(lattices.unshifted(0, axis).iter().map(|x| kernel[(x ^ shift).leading_zeros() as usize]));
        }
        factors
    };

    let mut bases: Vec<Vec<u32>> = (0..s).map(|_| (0..m).map(|_| run.rng.u32(..1 << digits)).collect()).collect();
    let mut products = vec![1.0; size * size];
    for (axis, basis) in bases.iter().enumerate() {
        products.iter_mut().zip(factors(axis, basis)).for_each(|(product, factor)| *product *= f64::from(factor));
    }
    let mut least: f64 = products.iter().sum();
    for turn in 0..tuning::net_turns(m, s) {
        if turn >= s && stage.part(run, 0).is_none() {
            break;
        }
        let axis = turn % s;
        let basis = &mut bases[turn % s];
        products.iter_mut().zip(factors(axis, basis)).for_each(|(product, factor)| *product /= f64::from(factor));
        for _ in (0..tuning::net_tries(m)).take_while(|_| !run.team.stopped()) {
            let mut other = basis.clone();
            other[run.rng.usize(..m)] ^= run.rng.u32(..1 << digits) >> run.rng.u32(..digits.min(2 * m as u32));
            let sum: f64 =
                products.iter().zip(factors(axis, &other)).map(|(product, factor)| product * f64::from(factor)).sum();
            if sum <= least {
                least = sum;
                *basis = other;
            }
        }
        products.iter_mut().zip(factors(axis, basis)).for_each(|(product, factor)| *product *= f64::from(factor));
        run.done += m as f64 / s as f64 * SWEEP;
    }

    let (spans, common): (Vec<_>, _) =
        (bases.iter().map(|basis| span(basis)).collect(), lattices.random_shift(&mut run.rng));
    for lattice in 0..size {
        let shift: Vec<u32> = spans.iter().zip(&common).map(|(span, common)| span[lattice] ^ common).collect();
        lattices.set_lattice(lattice, generator, &shift);
    }
}
