//! Weights for fixed points.
//!
//! If the fixed points crowd one part of the cube, a discrepancy sends all new ones to the far corner. So each
//! fixed point gets a weight from 0 to 1, chosen to lower the energy for each unit of total weight. A crowd
//! then counts only as much as its region deserves.

use super::hypercube::Hypercube;
use super::tuning;
use crate::Result;
use crate::base::simd::with_lanes;
use crate::search::budget::Run;
use crate::search::descent::kernel::{Balanced, Product};

/// Gives each fixed point in turn its best weight beside all the others.
pub fn weigh(set: &mut Hypercube, rounds: usize, run: &Run) -> Result<()> {
    let kernel = Balanced::new(set.real_axes());
    let mut row = vec![0.0; set.n];
    let mut total: f64 = set.weights.iter().copied().map(f64::from).sum();
    let mut energy = 0.0;
    for point in 0..set.n {
        run.team.check_after(set.n * set.dimension())?;
        with_lanes!(run.team.resources.cpu, |_v| fill(&mut row, set, kernel, point));
        energy += f64::from(set.weights[point]) * weighted_sum(&row, &set.weights);
    }
    for point in (0..rounds).flat_map(|_| 0..set.given) {
        run.team.check_after(set.n * set.dimension())?;
        with_lanes!(run.team.resources.cpu, |_v| fill(&mut row, set, kernel, point));
        let own = f64::from(row[point]);
        let old = f64::from(set.weights[point]);
        // Take the point out. With the weight w, the ratio is then (energy + 2 w others + w^2 own) / (total + w)^2.
        let others = weighted_sum(&row, &set.weights) - old * own;
        energy -= old * (2.0 * others + old * own);
        total -= old;
        let best = (energy - others * total) / (own * total - others).max(1e-9);
        let weight = best.clamp(tuning::least_weight(set.n, set.given), 1.0);
        energy += weight * (2.0 * others + weight * own);
        total += weight;
        set.weights[point] = weight as f32;
    }
    Ok(())
}

/// Whether the weights show a crowd.
pub fn is_crowded(set: &Hypercube) -> bool {
    set.weights[..set.given].iter().sum::<f32>() < tuning::CROWDED * set.given as f32
}

/// The kernel of a point with each other on the real axes, less its mean of 1.
#[inline(always)]
fn fill(row: &mut [f32], set: &Hypercube, kernel: Balanced, point: usize) {
    row.fill(1.0);
    for column in &set.columns[..set.real_axes()] {
        let u = column[point];
        row.iter_mut().zip(column).for_each(|(value, &v)| *value *= kernel.factor(u, v));
    }
    row.iter_mut().for_each(|value| *value -= 1.0);
}

fn weighted_sum(row: &[f32], weights: &[f32]) -> f64 {
    row.iter().zip(weights).map(|(value, weight)| f64::from(value * weight)).sum()
}
