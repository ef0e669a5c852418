//! Subsets: the best n of some candidates, by the [`star`] discrepancy or by [`distances`]. Each criterion keeps a
//! [`field`] of what every candidate would cost as the next point.

mod distances;
pub(super) mod field;
mod star;
mod tuning;

use super::budget::{Budget, Progress, Watch};
use super::criterion::Criterion;
use super::descent::chains::Chains;
use super::descent::cloud::TOP;
use crate::base::memory;
use crate::base::source::{Source, Table};
use crate::base::team::{Resources, STRIDE, Team};
use crate::{Error, Result};
use field::Kernels;

/// What a subset is asked for.
pub struct Request<'a> {
    pub candidates: Table<'a>,
    pub n: usize,
    /// The number of first candidates that must be among the n.
    pub kept: usize,
    pub criterion: Criterion,
    /// For [`Criterion::Data`]: the rows to stand for, in a random order.
    pub data: Table<'a>,
    /// For [`Criterion::Data`]: a column for each of some levels of the candidates that are to be taken equally often.
    pub levels: Vec<Vec<f32>>,
}

impl Request<'_> {
    /// Returns the indices of n of the candidates, in rising order.
    pub fn select(&self, budget: Budget, resources: Resources, watch: Watch) -> Result<Vec<usize>> {
        let n = self.n;
        let (count, s) = self.candidates.shape();
        if n == count || n == self.kept {
            return Ok((0..n).collect());
        }
        let each = Chains::bytes(n, s) + (16 * count + 32 * (n + tuning::SWAPPING_POOL.0) * s) as f64;
        let bytes = (8 * count * (s + 1)) as f64 + budget.parts(resources) as f64 * each;
        memory::require(bytes, "the search", "use fewer candidates or workers")?;

        // The limit of time covers the preparation too.
        let resources = resources.within(budget.seconds);
        let mut report = || watch(Progress { estimate: f64::INFINITY, spent: 0.0 });
        let (columns, kernels) = match resources.run(count * s <= STRIDE, &mut report, |team| self.prepare(team)) {
            Err(Error::Stopped) => return Ok(self.at_random(budget.seed)),
            prepared => prepared?,
        };

        let budget = Budget { seconds: resources.remaining().max(1e-6), ..budget };
        let sizes = (n, self.kept);
        let is_data = self.criterion == Criterion::Data;
        let mut chosen = budget.spend(is_data, resources, watch, |run| {
            Ok(match &kernels {
                Some(kernels) => star::search(&columns, kernels, sizes, run),
                None if is_data => (0.0, distances::like_data(&columns, &self.levels, &self.data, sizes, run)),
                None => {
                    let (gap, chosen) = distances::far_apart(&columns, sizes, run);
                    (-gap, chosen)
                }
            })
        })?;
        chosen.sort_unstable();
        Ok(chosen)
    }

    /// A column for each axis in 32 bits, and for the star discrepancy their kernels.
    fn prepare(&self, team: &Team) -> Result<(Vec<Vec<f32>>, Option<Kernels>)> {
        /// The coordinates in a cache line.
        const GROUP: usize = 8;
        let (count, s) = self.candidates.shape();
        let is_star = self.criterion == Criterion::Star;
        let narrowed = |x: f64| match is_star {
            true if x < 1.0 => (x as f32).min(TOP) + 0.0,
            true => star::OUTSIDE,
            false => x as f32,
        };
        let mut columns: Vec<Vec<f32>> = (0..s).map(|_| vec![0.0; count]).collect();
        team.try_for_each(columns.chunks_mut(GROUP).enumerate(), |(group, columns)| {
            team.count_to(count, |i| {
                let row = &self.candidates.values[i * s + group * GROUP..];
                columns.iter_mut().zip(row).for_each(|(column, &x)| column[i] = narrowed(x));
            })
        })?;
        let kernels = is_star.then(|| Kernels::new(&columns, team)).transpose()?;
        Ok((columns, kernels))
    }

    fn at_random(&self, seed: u64) -> Vec<usize> {
        let free = self.kept..self.candidates.shape().0;
        let mut chosen = fastrand::Rng::with_seed(seed).choose_multiple(free, self.n - self.kept);
        chosen.extend(0..self.kept);
        chosen.sort_unstable();
        chosen
    }
}
