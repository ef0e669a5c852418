//! The least distance between points.
//!
//! The points are sorted along the first axis, and a pair is measured only if it is nearer on that axis than the
//! least distance so far. A rounded sum of squares is never below its first term, so no pair that is left out
//! could lower the result. Each sum takes the axes in order, so every CPU and team computes the same bits.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use bytemuck::{Pod, cast};
use num_traits::Float;

use crate::Result;
use crate::base::simd::with_lanes;
use crate::base::team::Team;

/// However few pairs are measured, a large set looks for a stop after this many points.
const POINTS_BETWEEN_LOOKS: usize = 256;

/// The precision in which distances are summed.
pub trait Real: Float + Pod + Into<f64> + Sync {
    /// Floats that are not negative order as their bits do, and the least of integers is found in vectors.
    type Bits: Pod + Ord;
}

impl Real for f32 {
    type Bits = u32;
}

impl Real for f64 {
    type Bits = u64;
}

/// What an axis adds to the squared distance of two points.
#[derive(Clone, Copy)]
pub enum Metric<T> {
    /// The square of their difference.
    Euclidean,
    /// Nothing if they have the same level, and otherwise this much.
    Unordered(T),
}

impl<T: Real> Metric<T> {
    #[inline(always)]
    fn square(self, u: T, v: T) -> T {
        match self {
            Self::Euclidean => (u - v) * (u - v),
            Self::Unordered(_) if u == v => T::zero(),
            Self::Unordered(between_levels) => between_levels,
        }
    }
}

/// The pairs of a set that have at least one new point.
pub struct Pairs<'a, T> {
    /// Column after column: the given points and then the new ones, each by rising first coordinate.
    values: Vec<T>,
    given: usize,
    n: usize,
    metrics: &'a [Metric<T>],
}

impl<'a, T: Real> Pairs<'a, T> {
    /// The first `given` of the n points are not new. `coordinate` takes a point and an axis.
    pub fn new((n, given): (usize, usize), metrics: &'a [Metric<T>], coordinate: impl Fn(usize, usize) -> T) -> Self {
        let mut order: Vec<(f64, usize)> = (0..n).map(|point| (coordinate(point, 0).into(), point)).collect();
        let (old, new) = order.split_at_mut(given);
        for part in [old, new] {
            part.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        }
        let mut values = Vec::with_capacity(n * metrics.len());
        for axis in 0..metrics.len() {
            values.extend(order.iter().map(|&(_, point)| coordinate(point, axis)));
        }
        Self { values, given, n, metrics }
    }

    /// The least squared distance, or else one of at most `enough`. It is infinite if there is no pair.
    pub fn least_square(&self, enough: f64, team: &Team) -> Result<f64> {
        let least = AtomicU64::new(f64::INFINITY.to_bits());
        team.try_for_each(team.runs(self.n - self.given), |run| {
            with_lanes!(team.resources.cpu, |_v| self.lower(&least, run, enough, team))
        })?;
        Ok(f64::from_bits(least.into_inner()))
    }

    /// Lowers `least`, the bits of a squared distance, by the pairs of a run of the new points.
    #[inline(always)]
    fn lower(&self, least: &AtomicU64, run: Range<usize>, enough: f64, team: &Team) -> Result<()> {
        let mut squares = Vec::new();
        for index in run {
            let known = f64::from_bits(least.load(Relaxed));
            if known <= enough {
                break;
            }
            let point = self.given + index;
            let (given, later) = self.candidates(point, known);
            let measured = given.len() + later.len();
            let nearest = self.nearest(point, given, &mut squares).min(self.nearest(point, later, &mut squares));
            if nearest < known {
                least.fetch_min(nearest.to_bits(), Relaxed);
            }
            let passed = if index % POINTS_BETWEEN_LOOKS == 0 { self.n } else { measured };
            team.check_after(passed * self.metrics.len())?;
        }
        Ok(())
    }

    /// The given points, and the later new ones, whose square on the first axis is below `known`.
    #[inline(always)]
    fn candidates(&self, point: usize, known: f64) -> (Range<usize>, Range<usize>) {
        let own = self.values[point];
        let is_near = |x: T| self.metrics[0].square(x, own).into() < known;
        let (given, later) = (&self.values[..self.given], &self.values[point + 1..self.n]);
        let first_given = given.partition_point(|&x| x < own && !is_near(x));
        let past_given = given.partition_point(|&x| x < own || is_near(x));
        let near_later = later.partition_point(|&x| is_near(x));
        (first_given..past_given, point + 1..point + 1 + near_later)
    }

    /// The least squared distance from a point to some others. `squares` is scratch space.
    #[inline(always)]
    fn nearest(&self, point: usize, others: Range<usize>, squares: &mut Vec<T>) -> f64 {
        if others.is_empty() {
            return f64::INFINITY;
        }
        squares.clear();
        squares.resize(others.len(), T::zero());
        for (axis, &metric) in self.metrics.iter().enumerate() {
            let column = &self.values[axis * self.n..];
            let own = column[point];
            for (sum, &x) in squares.iter_mut().zip(&column[others.clone()]) {
                *sum = *sum + metric.square(x, own);
            }
        }
        let infinite: T::Bits = cast(T::infinity());
        let least = squares.iter().fold(infinite, |least, &square| least.min(cast(square)));
        cast::<T::Bits, T>(least).into()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::simd::Cpu;
    use crate::base::team::Resources;

    #[test]
    fn the_least_square_is_that_of_all_pairs_with_a_new_point() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let (n, s) = (rng.usize(1..40), rng.usize(1..5));
            let given = rng.usize(..n);
            let levels = [4.0, 1e6][rng.usize(..2)];
            let values: Vec<f32> = (0..n * s).map(|_| (rng.f32() * levels).floor() / levels).collect();
            let coordinate = |point: usize, axis: usize| values[point * s + axis];
            let kinds = [Metric::Euclidean, Metric::Euclidean, Metric::Unordered(0.3)];
            let metrics: Vec<_> = (0..s).map(|_| kinds[rng.usize(..3)]).collect();

            let square = |a, b| (0..s).map(|j| metrics[j].square(coordinate(a, j), coordinate(b, j))).sum::<f32>();
            let squares = (given..n).flat_map(|a| (0..a).map(move |b| square(a, b)));
            let expected = squares.fold(f32::INFINITY, f32::min);

            let pairs = Pairs::new((n, given), &metrics, coordinate);
            for cpu in Cpu::available() {
                let found = Resources { cpu, ..Resources::new(1) }.alone(|team| pairs.least_square(0.0, team));
                assert_eq!(found.unwrap(), f64::from(expected));
            }
        }
    }
}
