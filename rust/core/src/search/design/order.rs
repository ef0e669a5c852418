//! The order of a design's new points. People stop early, so every prefix should be well spread.

use super::tuning;
use crate::Result;
use crate::base::source::{Source, Table};
use crate::base::team::Team;
use crate::search::subset::field::{Field, Kernels, SHORTLIST};

/// The rows of `new` in a good order to follow `fixed`.
pub fn spread(fixed: &Table, new: &[f64], team: &Team) -> Result<Vec<f64>> {
    let (given, s) = fixed.shape();
    let rows: Vec<&[f64]> = new.chunks(s).collect();
    let order = if tuning::orders_greedily(given + rows.len(), s) {
        greedily(fixed, &rows, team)?
    } else {
        by_halves((0..rows.len()).collect(), &rows, 0, &mut fastrand::Rng::with_seed(0))
    };
    Ok(order.into_iter().flat_map(|row| rows[row]).copied().collect())
}

/// Each next point is the one that adds least to the L2 discrepancy.
fn greedily(fixed: &Table, rows: &[&[f64]], team: &Team) -> Result<Vec<usize>> {
    let (given, s) = fixed.shape();
    let all = || fixed.values.chunks(s).chain(rows.iter().copied());
    let columns: Vec<Vec<f32>> = (0..s).map(|j| all().map(|row| row[j] as f32).collect()).collect();
    let kernels = Kernels::new(&columns, team)?;
    let mut field = Field::new(&kernels, team.resources.cpu);
    (0..given).for_each(|point| field.count(point, 1.0));
    let mut order = Vec::new();
    while let Some(next) =
        field.cheapest::<SHORTLIST>().into_iter().min_by(|&a, &b| field.cost(a).total_cmp(&field.cost(b)))
    {
        field.count(next, 1.0);
        order.push(next - given);
    }
    Ok(order)
}

/// Halves the points on each axis in turn, and takes from the two halves by turns.
fn by_halves(mut points: Vec<usize>, rows: &[&[f64]], axis: usize, rng: &mut fastrand::Rng) -> Vec<usize> {
    if points.len() < 2 {
        return points;
    }
    let middle = (points.len() + usize::from(rng.bool())) / 2;
    points.select_nth_unstable_by(middle, |&a, &b| rows[a][axis].total_cmp(&rows[b][axis]).then(a.cmp(&b)));
    let upper = points.split_off(middle);
    let next_axis = (axis + 1) % rows[0].len();
    let mut halves = [points, upper].map(|half| by_halves(half, rows, next_axis, rng));
    // The longer half must lead. Otherwise chance decides, or each prefix would lean towards one corner.
    if halves[0].len() < halves[1].len() || (halves[0].len() == halves[1].len() && rng.bool()) {
        halves.swap(0, 1);
    }
    (0..halves[0].len()).flat_map(|i| halves.iter().filter_map(move |half| half.get(i).copied())).collect()
}
