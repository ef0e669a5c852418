//! Designs: n points placed freely, beside any that are fixed.

mod line;
mod placement;
mod plane;
mod start;

use std::collections::HashSet;

use super::budget::{Budget, Run, Watch};
use super::engine::adam::Freedom;
use super::engine::cloud::Cloud;
use super::engine::descent::Descent;
use super::engine::moments::Moments;
use super::tuning;
use crate::Result;
use crate::base::memory;
use crate::base::source::{Source, Table};
use crate::base::team::Resources;
use placement::Placement;

/// Returns the points, row after row, that complete `fixed` to n. They are strictly inside the cube, and
/// differ from each other and from the fixed ones.
pub fn design(n: usize, fixed: &Table, budget: Budget, resources: Resources, watch: Watch) -> Result<Vec<f64>> {
    let ((given, s), parts) = (fixed.shape(), budget.parts(resources));
    let mut points = if s == 1 || given == n {
        if s == 1 { line::complete(fixed.values, n) } else { Vec::new() }
    } else if s == 2 && given == 0 && n <= tuning::MOST_PLANE_POINTS {
        memory::require(parts as f64 * Placement::bytes(n), "the search", "lower n or workers")?;
        let points = budget.spend(false, resources, watch, |run| Ok(plane::search(n, run)))?;
        points.into_iter().flatten().map(|x| x.min(1.0 - f64::from(f32::EPSILON))).collect()
    } else {
        let together = tuning::works_together(n, s);
        let bytes = if together { Descent::bytes(n, s, parts) } else { parts as f64 * Descent::bytes(n, s, 1) };
        memory::require(bytes, "the search", "lower n, s or workers")?;
        let cloud = budget.spend(together, resources, watch, |run| Ok(descend(n, fixed, run)))?;
        (cloud.live + given - n..cloud.live).flat_map(|i| cloud.point(i)).map(f64::from).collect()
    };
    let key = |row: &[f64]| row.iter().map(|x| (x + 0.0).to_bits()).collect::<Vec<_>>();
    let mut seen: HashSet<_> = fixed.values.chunks(s).map(key).collect();
    for (index, row) in points.chunks_mut(s).enumerate() {
        while !seen.insert(key(row)) {
            row[0] *= 1.0 - (index + 1) as f64 * f64::EPSILON;
        }
    }
    Ok(points)
}

fn descend(n: usize, fixed: &Table, run: &mut Run) -> (f32, Cloud) {
    let (given, s) = fixed.shape();
    let listed: Vec<&[f64]> = fixed.values.chunks(s).filter(|row| !row.contains(&1.0)).collect();
    let free = start::lattice(n - given, s, &mut run.rng, &run.team);
    let cloud = Cloud::new(n, listed.len() + n - given, s, |i, j| {
        listed.get(i).map_or_else(|| free[j][i - listed.len()], |row| row[j] as f32)
    });
    let mut descent = Descent::new(run, s, Freedom::Points { fixed: listed.len() }, Moments::new(n - given, s));
    descent.hop(cloud, 1.0, run)
}
