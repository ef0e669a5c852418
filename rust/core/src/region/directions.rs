//! The directions that the walk moves along. Gaussian elimination makes each keep some constraints as they are.

use super::constraints::{Constraint, Region};
use super::marginal::{Levels, Marginal};

/// A difference below this share of its terms is 0.
const CANCELLED: f64 = 1e-12;

/// The most levels that one factor skips in order that the others land on theirs.
const LONGEST_STRIDE: i64 = 1 << 12;

/// How fast a step changes each factor, and then the sum of each constraint.
#[derive(Clone)]
struct Direction {
    rates: Vec<f64>,
    has_levels: bool,
}

/// A direction without its zeros.
pub struct Move {
    pub factors: Vec<(usize, f64)>,
    pub sums: Vec<(usize, f64)>,
    /// The `factors` whose new value may be drawn. They have levels if any of them has.
    pub leaders: Vec<(usize, f64)>,
    pub has_levels: bool,
    /// The leader's code changes by a multiple of this.
    pub stride: i64,
}

impl Direction {
    /// Adds the multiple of `pivot` that makes one rate 0. A direction of real factors stays one.
    fn eliminate(&mut self, pivot: &Self, column: usize) {
        if self.rates[column] == 0.0 || (pivot.has_levels && !self.has_levels) {
            return;
        }
        let multiple = self.rates[column] / pivot.rates[column];
        for (rate, of_pivot) in self.rates.iter_mut().zip(&pivot.rates) {
            let term = multiple * of_pivot;
            *rate = if (*rate - term).abs() <= CANCELLED * term.abs() { 0.0 } else { *rate - term };
        }
    }

    fn to_move(&self, marginals: &[Marginal]) -> Move {
        let nonzero = |rates: &[f64]| -> Vec<(usize, f64)> {
            rates.iter().copied().enumerate().filter(|&(_, rate)| rate != 0.0).collect()
        };
        let (factors, sums) = self.rates.split_at(marginals.len());
        let factors = nonzero(factors);
        let mut leaders = factors.clone();
        leaders.retain(|&(j, _)| marginals[j].is_real() != self.has_levels);
        let stride = stride(&leaders, marginals);
        if stride.is_some() {
            leaders.truncate(1);
        }
        Move { factors, sums: nonzero(sums), leaders, has_levels: self.has_levels, stride: stride.unwrap_or(1) }
    }
}

/// If all the factors have evenly spaced levels: the fewest steps of the first that are whole steps of each.
fn stride(factors: &[(usize, f64)], marginals: &[Marginal]) -> Option<i64> {
    let in_steps = |&(j, rate): &(usize, f64)| match marginals[j] {
        Marginal::Levels(Levels::Spaced { step, .. }) => Some(rate / step),
        _ => None,
    };
    let rates: Vec<f64> = factors.iter().map(in_steps).collect::<Option<_>>()?;
    let first = *rates.first()?;
    let is_whole = |steps: f64| (steps - steps.round()).abs() <= CANCELLED * steps.abs();
    (1..=LONGEST_STRIDE).find(|&stride| rates.iter().all(|rate| is_whole(stride as f64 * rate / first)))
}

/// For each factor and then each constraint: how far `centre` lies from its nearer bound.
fn room(region: &Region, centre: &[f64]) -> Vec<f64> {
    let of_factor = |(marginal, &x): (&Marginal, &f64)| {
        let (low, high) = marginal.support();
        let half_a_gap = match marginal {
            Marginal::Real(_) => 0.0,
            Marginal::Levels(levels) => 0.5 * (high - low) / levels.count() as f64,
        };
        (x - low).min(high - x) + half_a_gap
    };
    let of_factors = region.marginals.iter().zip(centre).map(of_factor);
    let of_constraints = region.constraints.iter().map(|constraint| constraint.slack(centre));
    of_factors.chain(of_constraints).map(|room| room.clamp(1e-100, 1e100)).collect()
}

/// The axes, each as long as its factor has room.
fn axes(region: &Region, room: &[f64]) -> Vec<Direction> {
    let axis = |(j, marginal): (usize, &Marginal)| {
        let mut rates = vec![0.0; room.len()];
        rates[j] = room[j];
        Direction { rates, has_levels: !marginal.is_real() }
    };
    let mut axes: Vec<Direction> = region.marginals.iter().enumerate().map(axis).collect();
    for (i, Constraint { terms, .. }) in region.constraints.iter().enumerate() {
        for &(j, coefficient) in terms {
            axes[j].rates[region.marginals.len() + i] = coefficient * room[j];
        }
    }
    axes
}

/// Gives up one direction at random, so that the others keep a sum as it is.
fn keep_equality(directions: &mut Vec<Direction>, column: usize, rng: &mut fastrand::Rng) {
    let merits = directions.iter().enumerate().filter(|(_, direction)| direction.rates[column] != 0.0);
    let merits = merits.map(|(i, one)| (i, !one.has_levels, one.rates[column].abs() * rng.f64().powi(4)));
    if let Some((index, ..)) = merits.max_by(|a, b| a.1.cmp(&b.1).then(a.2.total_cmp(&b.2))) {
        let pivot = directions.swap_remove(index);
        directions.iter_mut().for_each(|direction| direction.eliminate(&pivot, column));
    }
}

/// Takes the tightest bounds as coordinates: each direction then changes one of them, and keeps the others.
///
/// So a slab has one direction across it and the rest along it, however thin it is.
fn fit(directions: &mut [Direction], tightness: &[f64]) {
    for has_levels in [false, true] {
        let mut open: Vec<usize> = (0..directions.len()).filter(|&i| directions[i].has_levels == has_levels).collect();
        while !open.is_empty() {
            let (mut largest, mut position, mut column) = (0.0, 0, 0);
            for (at, &i) in open.iter().enumerate() {
                for (j, (rate, tightness)) in directions[i].rates.iter().zip(tightness).enumerate() {
                    if rate.abs() * tightness > largest {
                        (largest, position, column) = (rate.abs() * tightness, at, j);
                    }
                }
            }
            let index = open.swap_remove(position);
            let pivot = directions[index].clone();
            for (_, direction) in directions.iter_mut().enumerate().filter(|&(i, _)| i != index && largest > 0.0) {
                direction.eliminate(&pivot, column);
            }
        }
    }
}

/// Two random bases of the directions that keep the equalities: one near the axes, and one that fits the
/// region's shape around `centre`.
pub fn moves(region: &Region, centre: &[f64], rng: &mut fastrand::Rng) -> Vec<Move> {
    let room = room(region, centre);
    let mut plain = axes(region, &room);
    for (i, _) in region.constraints.iter().enumerate().filter(|(_, constraint)| constraint.is_equality) {
        keep_equality(&mut plain, region.marginals.len() + i, rng);
    }
    let mut fitted = plain.clone();
    let tightness: Vec<f64> = room.iter().map(|room| (0.1 + rng.f64()) / room).collect();
    fit(&mut fitted, &tightness);
    let all = plain.iter().chain(&fitted).map(|direction| direction.to_move(&region.marginals));
    all.filter(|one| !one.leaders.is_empty()).collect()
}
