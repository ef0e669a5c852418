//! The value of a criterion for a finished set, in f64.

use super::criterion::Criterion;
use super::descent::kernel::{Balanced, Centered, Product};
use super::distance::{Metric, Pairs};
use crate::Result;
use crate::base::simd::with_lanes;
use crate::base::source::{Source, Table};
use crate::base::team::Team;

/// Points in one parallel job.
const JOB: usize = 16;

/// The squared discrepancy of the criterion's kernel, or for maximin the least distance. For data it is the energy
/// distance between the first `chosen` points and the others.
pub fn score(points: &Table, criterion: Criterion, chosen: usize, team: &Team) -> Result<f64> {
    let (n, s) = points.shape();
    let column = |j: usize| points.values[j..].iter().step_by(s).map(|x| x - 0.5).collect();
    let columns = || (0..s).map(column).collect::<Vec<Vec<f64>>>();
    match criterion {
        Criterion::Maximin => least_distance(points, team),
        Criterion::Data => {
            let add_square = |sum, u: f64, v: f64| sum + (u - v) * (u - v);
            let weight = |point: usize| if point < chosen { 1.0 / chosen as f64 } else { -1.0 / (n - chosen) as f64 };
            let of_point = |point: usize, squares: &[f64]| {
                let (ours, theirs) = squares.split_at(chosen.min(point));
                let [ours, theirs] = [ours, theirs].map(|part| part.iter().map(|square| square.sqrt()).sum::<f64>());
                -2.0 * weight(point) * (weight(0) * ours + weight(n - 1) * theirs)
            };
            Ok(over_pairs(&columns(), 0.0, add_square, of_point, team)?.into_iter().sum::<f64>().max(0.0))
        }
        Criterion::Centered => Ok(Centered::SCALE.powi(s as i32) * squared(Centered, &columns(), n, team)?),
        _ => squared(Balanced::new(s), &columns(), n, team),
    }
}

fn least_distance(points: &Table, team: &Team) -> Result<f64> {
    let (n, s) = points.shape();
    let metrics = vec![Metric::Euclidean; s];
    let pairs = Pairs::new((n, 0), &metrics, |point, axis| points.values[point * s + axis]);
    Ok(pairs.least_square(0.0, team)?.sqrt())
}

fn squared(kernel: impl Product, columns: &[Vec<f64>], n: usize, team: &Team) -> Result<f64> {
    // Each product is near 1, so taking that away first keeps the sums small.
    let of_point = |point: usize, products: &[f64]| {
        let own: f64 = columns.iter().map(|column| kernel.factor(column[point], column[point])).product();
        let mean: f64 = columns.iter().map(|column| kernel.mean(column[point])).product();
        let pairs: f64 = products.iter().map(|product| product - 1.0).sum();
        2.0 * pairs + (own - 1.0) - 2.0 * n as f64 * (mean - 1.0)
    };
    let sums = over_pairs(columns, 1.0, |product, u, v| product * kernel.factor(u, v), of_point, team)?;
    Ok(sums.into_iter().sum::<f64>() / (n as f64 * n as f64))
}

/// For each point, `finish` of the values of its pairs with the earlier points. `join` adds an axis to a value.
fn over_pairs(
    columns: &[Vec<f64>],
    empty: f64,
    join: impl Fn(f64, f64, f64) -> f64 + Sync,
    finish: impl Fn(usize, &[f64]) -> f64 + Sync,
    team: &Team,
) -> Result<Vec<f64>> {
    let n = columns[0].len();
    let jobs = team.try_map((0..n).step_by(JOB), |first| {
        let of_point = |point: usize| {
            let mut values = vec![empty; point];
            with_lanes!(team.resources.cpu, |_v| for column in columns {
                let u = column[point];
                values.iter_mut().zip(column).for_each(|(value, &v)| *value = join(*value, u, v));
            });
            finish(point, &values)
        };
        Ok((first..n.min(first + JOB)).map(of_point).collect::<Vec<_>>())
    })?;
    Ok(jobs.concat())
}
