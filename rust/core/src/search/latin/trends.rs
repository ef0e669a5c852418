//! Evening out the trends of a large net.
//!
//! Most of a net's error for a smooth function comes from the sums, over its points, of a linear or quadratic
//! polynomial on one axis times one on another. Swapping the strata 2k and 2k + 1 of an axis keeps the net, and
//! what it does to those sums takes s steps to see, not n.

use super::hypercube::Hypercube;
use super::tuning;
use crate::Result;
use crate::search::budget::Run;

/// The two polynomials, which have a mean of 0.
fn features(u: f32) -> [f64; 2] {
    let u = f64::from(u);
    [u, tuning::CURVATURE_OVER_TREND * (u * u - 1.0 / 12.0)]
}

/// Takes every such swap that lowers the sum of the squares of those sums.
pub fn even_out(set: &mut Hypercube, run: &Run) -> Result<()> {
    let (n, s) = (set.n, set.dimension());
    let row = |point: usize| set.columns.iter().flat_map(|column| features(column[point])).collect();
    let mut rows: Vec<Vec<f64>> = (0..n).map(row).collect();
    for axis in (0..tuning::EVENING_ROUNDS).flat_map(|_| 0..s) {
        let own = 2 * axis..2 * axis + 2;
        // For each of the axis's polynomials: its sum with each of the others'.
        let mut sums = [vec![0.0; 2 * s], vec![0.0; 2 * s]];
        for row in &rows {
            for (sums, own) in sums.iter_mut().zip(&row[own.clone()]) {
                sums.iter_mut().zip(row).for_each(|(sum, other)| *sum += own * other);
            }
        }
        let mut gaps = vec![0.0; 2 * s];
        for rank in (0..n - 1).step_by(2) {
            if rank % 1024 == 0 {
                run.team.check()?;
            }
            let [a, b] = [rank, rank + 1].map(|rank| set.movers[axis][rank] as usize);
            gaps.iter_mut().zip(rows[a].iter().zip(&rows[b])).for_each(|(gap, (x, y))| *gap = x - y);
            let steps = [-gaps[own.start], -gaps[own.start + 1]];
            gaps[own.clone()].fill(0.0);
            let change = |(sums, step): (&Vec<f64>, f64)| {
                sums.iter().zip(&gaps).map(|(sum, gap)| step * gap * (2.0 * sum + step * gap)).sum::<f64>()
            };
            if sums.iter().zip(steps).map(change).sum::<f64>() >= 0.0 {
                continue;
            }
            for (sums, step) in sums.iter_mut().zip(steps) {
                sums.iter_mut().zip(&gaps).for_each(|(sum, gap)| *sum += step * gap);
            }
            set.swap(axis, [rank, rank + 1]);
            for point in [a, b] {
                rows[point][own.clone()].copy_from_slice(&features(set.columns[axis][point]));
            }
        }
    }
    Ok(())
}
