//! The points in boxes that are given in advance, in one pass.

use super::exact::Witness;
use super::side::Side;
use crate::Result;
use crate::base::source::Source;
use crate::base::team::{STRIDE, Team};

/// Counts the points in [0, corner], or in [0, corner) unless `closed`.
pub fn count_inside(source: &dyn Source, corner: &[f64], closed: bool, team: &Team) -> Result<u64> {
    let n = source.shape().0;
    // A bounded number of jobs, however many points a union has.
    let span = n.div_ceil(1024).max(STRIDE);
    let counts = team.try_map((0..n).step_by(span), |first| {
        let end = n.min(first + span);
        let mut count = 0;
        for start in (first..end).step_by(STRIDE) {
            let mut column = vec![0.0; STRIDE.min(end - start)];
            let mut inside = vec![true; column.len()];
            for (axis, &z) in corner.iter().enumerate() {
                team.check()?;
                source.read_checked(axis, start, &mut column)?;
                inside.iter_mut().zip(&column).for_each(|(inside, &x)| *inside &= (x < z) | (closed & (x == z)));
            }
            count += inside.iter().filter(|&&inside| inside).count() as u64;
        }
        Ok(count)
    })?;
    Ok(counts.iter().sum())
}

/// The sides of the cubes are multiples of one over this.
const SIDES: usize = 1 << 16;

/// The worst of many cubes [0, t)^s: a fair lower end for a set that there is no time to search.
pub fn worst_cube(source: &dyn Source, team: &Team) -> Result<Witness> {
    let (n, s) = source.shape();
    let span = n.div_ceil(team.resources.workers).max(STRIDE);
    let histograms = team.try_map((0..n).step_by(span), |first| {
        let end = n.min(first + span);
        // By the first side whose cube holds them, less 1.
        let mut points = vec![0u64; SIDES + 1];
        for start in (first..end).step_by(STRIDE) {
            let mut column = vec![0.0; STRIDE.min(end - start)];
            let mut largest = vec![0.0; column.len()];
            for axis in 0..s {
                team.check()?;
                source.read_checked(axis, start, &mut column)?;
                largest.iter_mut().zip(&column).for_each(|(largest, &x)| *largest = x.max(*largest));
            }
            largest.iter().for_each(|x| points[(x * SIDES as f64) as usize] += 1);
        }
        Ok(points)
    })?;
    let (mut count, mut worst) = (0, (0.0f64, 0, 0.0));
    for index in 0..SIDES {
        count += histograms.iter().map(|points| points[index]).sum::<u64>();
        let side = (index + 1) as f64 / SIDES as f64;
        let excess = count as f64 - n as f64 * side.powi(s as i32);
        if excess.abs() > worst.0.abs() {
            worst = (excess, count, side);
        }
    }
    Ok(match worst {
        (..=0.0, count, side) => Witness { side: Side::Open, count, corner: vec![side; s] },
        (_, count, side) => Witness { side: Side::Closed, count, corner: vec![f64::next_down(side); s] },
    })
}
