//! The Korobov generator of least merit, by branch and bound over all of them.
//!
//! No subset of the axes adds a negative term. So the merit of the first axes, with that of the remaining pairs, is
//! a lower bound. The pairs of all generators come from one correlation. The first axes are a mean over the points,
//! which in logarithms is a product of contiguous slices. That mean may lose its digits, so it only rules generators
//! out, and the merit of any that is left comes from its [`Mass`].

use super::mass::{self, Mass, Weights};
use super::scores::{self, Scores};
use crate::Result;
use crate::base::memory;
use crate::base::simd::with_lanes;
use crate::base::team::Team;
use crate::unions::gf2::Ring;

/// A generator is better only if its merit is less by this share.
const TIED: f64 = 1e-12;

/// The axes between two looks at the bound, and the points that stay in the cache meanwhile.
const STAGE: usize = 4;
const BLOCK: usize = 512;

/// A batch of generators is judged against one best, so that the threads do not change the outcome.
const BATCH_WORK: usize = 1 << 24;
const LARGEST_BATCH: usize = 256;

/// A generator and its merit.
#[derive(Clone, Copy)]
pub struct Best {
    pub generator: u64,
    pub merit: f64,
}

impl Best {
    fn or_better(self, rival: Self) -> Self {
        if rival.merit < self.merit * (1.0 - TIED) { rival } else { self }
    }
}

/// Lower bounds on the merits that come from pairs of axes.
pub struct Pairs<'a> {
    field: Ring,
    weights: &'a Weights,
    powers: Vec<u32>,
    /// For each power: a lower bound on the merit of two axes of weight 1 in that ratio.
    merits: Vec<f64>,
}

impl<'a> Pairs<'a> {
    pub fn new(field: Ring, weights: &'a Weights, team: &Team) -> Result<Self> {
        let (m, alpha) = (field.degree(), weights.alpha);
        let bytes =
            Mass::bytes(m, weights) + (scores::BYTES + 8.0 * team.resources.workers as f64) * f64::from(m).exp2();
        memory::require(bytes, "the search", "lower m, or use fewer order weights")?;
        let scores = Scores::new(field, alpha, team)?;
        let first = mass::rise(&mass::origin(m), &mass::rows_of(field, 1), alpha, team)?;
        let values = scores.in_logarithms(|sum| first[sum], team)?;
        let of_the_tail = mass::tail(alpha, m as usize) * first.iter().sum::<f64>();
        let mut merits = vec![of_the_tail; values.len()];
        let mut estimates = scores.quick(&values, team)?;
        loop {
            for (merit, score) in merits.iter_mut().zip(&estimates.scores) {
                *merit = merit.max(of_the_tail + score - estimates.error);
            }
            // No pair has less than its tail, so that is the scale to be precise at.
            if estimates.error <= 1e-3 * of_the_tail {
                return Ok(Self { field, weights, powers: scores.powers, merits });
            }
            estimates = scores.below(1e3 * estimates.error, &values, team)?;
        }
    }

    /// For each distance between two axes from 1 on: the weight of those pairs that end at `axis` or later.
    fn weights_from(&self, axis: usize) -> Vec<f64> {
        let product = &self.weights.product;
        let of_lag = |lag: usize| (axis.max(lag)..product.len()).map(|j| product[j] * product[j - lag]).sum::<f64>();
        (1..product.len()).map(|lag| self.weights.of_order(2) * of_lag(lag)).collect()
    }

    fn bound(&self, by_lag: &[f64], logarithm: usize) -> f64 {
        let mut ratio = 0;
        let mut next_merit = || {
            ratio += logarithm;
            ratio -= if ratio >= self.merits.len() { self.merits.len() } else { 0 };
            self.merits[ratio]
        };
        by_lag.iter().map(|weight| weight * next_merit()).sum()
    }

    /// The logarithms of the nonzero generators with the bounds of all their pairs, the lowest first.
    fn ranked(&self, team: &Team) -> Result<Vec<(f64, u32)>> {
        let by_lag = self.weights_from(0);
        let mut ranked = vec![(0.0, 0); self.powers.len()];
        team.try_for_each(ranked.chunks_mut(BLOCK).enumerate(), |(block, part)| {
            for (entry, logarithm) in part.iter_mut().zip(block * BLOCK..) {
                // Rounded, bounds that are tied have one order on any machine.
                let bound = self.bound(&by_lag, logarithm);
                *entry = (f64::from_bits(bound.to_bits() >> 32 << 32), logarithm as u32);
            }
            Ok(())
        })?;
        ranked.sort_unstable_by_key(|&(bound, logarithm)| (bound.to_bits(), logarithm));
        Ok(ranked)
    }

    /// The nonzero generators, first those with the best pairs.
    pub fn generators(&self, team: &Team) -> Result<Vec<u32>> {
        Ok(self.ranked(team)?.iter().map(|&(_, logarithm)| self.powers[logarithm as usize]).collect())
    }
}

struct Search<'a> {
    pairs: Pairs<'a>,
    /// The sum of all weighted Walsh functions at the point of each power, and a block more that wraps around.
    kernel: Vec<f64>,
    /// The same at the point 0.
    at_zero: f64,
    /// The numbers of axes after which the bound is looked at, with the weights of the pairs that are left then.
    stages: Vec<(usize, Vec<f64>)>,
}

/// Multiplies in the factors of some axes, and returns the sums of the products and of their sizes.
#[inline(always)]
fn multiply(products: &mut [f64], axes: [(f64, &[f64]); STAGE]) -> (f64, f64) {
    let axes = axes.map(|(weight, kernel)| (weight, &kernel[..products.len()]));
    for (i, product) in products.iter_mut().enumerate() {
        *product *= axes.iter().map(|(weight, kernel)| 1.0 + weight * kernel[i]).product::<f64>();
    }
    sums(products)
}

#[inline(always)]
fn sums(values: &[f64]) -> (f64, f64) {
    let (groups, rest) = values.as_chunks::<16>();
    let (mut plain, mut sizes) = ([0.0; 16], [0.0; 16]);
    for group in groups {
        plain = std::array::from_fn(|lane| plain[lane] + group[lane]);
        sizes = std::array::from_fn(|lane| sizes[lane] + group[lane].abs());
    }
    (plain.iter().chain(rest).sum(), sizes.iter().chain(rest).map(|value| value.abs()).sum())
}

impl<'a> Search<'a> {
    fn new(pairs: Pairs<'a>) -> Self {
        let (m, weights) = (pairs.field.degree() as usize, pairs.weights);
        let of_degree = |degree: usize| mass::decay(weights.alpha - 1.0, degree);
        // A residue of degree d gives a point with m - 1 - d leading zeros.
        let by_zeros: Vec<f64> =
            (0..m).map(|zeros| (0..zeros).map(of_degree).sum::<f64>() - of_degree(zeros)).collect();
        let cycled = pairs.powers.iter().cycle().take(pairs.powers.len() + BLOCK);
        let kernel = cycled.map(|power| by_zeros[m - 1 - power.ilog2() as usize]).collect();
        let s = weights.product.len();
        let is_end =
            |&axes: &usize| axes == s || (weights.orders.is_none() && axes.is_multiple_of(STAGE * (1 + s / 64)));
        let stages = (1..=s).filter(is_end).map(|axes| (axes, pairs.weights_from(axes))).collect();
        Self { kernel, at_zero: mass::tail(weights.alpha, 0), stages, pairs }
    }

    /// The weight of an axis, which is 0 past the last, and its kernel from the point `first` on.
    fn axis(&self, axis: usize, logarithm: usize, first: usize) -> (f64, &[f64]) {
        let start = (first as u64 + axis as u64 * logarithm as u64) % self.pairs.powers.len() as u64;
        (self.pairs.weights.product.get(axis).copied().unwrap_or(0.0), &self.kernel[start as usize..])
    }

    /// A mean over the points, less what rounding may have added to it.
    fn least_mean(&self, (sum, size): (f64, f64)) -> f64 {
        let rounding = 4.0 * f64::EPSILON * (self.pairs.weights.product.len() + 64) as f64;
        (sum - rounding * size) / (self.pairs.powers.len() + 1) as f64
    }

    /// Whether the merit under product weights may be below `bar`.
    #[inline(always)]
    fn may_beat(&self, bar: f64, logarithm: usize, products: &mut [f64], team: &Team) -> bool {
        products.fill(1.0);
        let (mut done, mut at_zero) = (0, 1.0);
        for (axes, by_lag) in &self.stages {
            let mut total = (0.0, 0.0);
            for (block, products) in products.chunks_mut(BLOCK).enumerate() {
                let mut of_block = (0.0, 0.0);
                for first in (done..*axes).step_by(STAGE) {
                    of_block =
                        multiply(products, std::array::from_fn(|j| self.axis(first + j, logarithm, block * BLOCK)));
                }
                total = (total.0 + of_block.0, total.1 + of_block.1);
            }
            at_zero *= self.pairs.weights.product[done..*axes]
                .iter()
                .map(|weight| 1.0 + weight * self.at_zero)
                .product::<f64>();
            done = *axes;
            let of_first_axes = self.least_mean((total.0 + at_zero, total.1 + at_zero)) - 1.0;
            if of_first_axes + self.pairs.bound(by_lag, logarithm) >= bar || team.stopped() {
                return false;
            }
        }
        true
    }

    /// The sums of the weighted elementary symmetric polynomials of the axes at some points, and of their sizes.
    #[inline(always)]
    fn by_orders<'k>(&self, orders: &[f64], count: usize, kernel: impl Fn(usize) -> &'k [f64]) -> (f64, f64) {
        let mut polynomials = vec![vec![0.0; count]; orders.len() + 1];
        polynomials[0].fill(1.0);
        for (axis, weight) in self.pairs.weights.product.iter().enumerate() {
            for order in (0..orders.len().min(axis + 1)).rev() {
                let (lower, higher) = polynomials.split_at_mut(order + 1);
                for ((sum, factor), value) in higher[0].iter_mut().zip(&lower[order]).zip(kernel(axis)) {
                    *sum += weight * value * factor;
                }
            }
        }
        let of_orders = orders.iter().zip(&polynomials[1..]).map(|(weight, values)| (weight, sums(values)));
        of_orders.fold((0.0, 0.0), |total, (weight, own)| (total.0 + weight * own.0, total.1 + weight * own.1))
    }

    /// The same as [`Self::may_beat`], under weights by order.
    #[inline(always)]
    fn may_beat_by_orders(&self, bar: f64, logarithm: usize, orders: &[f64], team: &Team) -> bool {
        let (count, at_zero) = (self.pairs.powers.len(), [self.at_zero]);
        let mut total = self.by_orders(orders, 1, |_| &at_zero);
        for first in (0..count).step_by(BLOCK).take_while(|_| !team.stopped()) {
            let own = self.by_orders(orders, BLOCK.min(count - first), |axis| self.axis(axis, logarithm, first).1);
            total = (total.0 + own.0, total.1 + own.1);
        }
        self.least_mean(total) < bar
    }

    /// The generators of a batch that the mean over the points does not rule out.
    fn survivors(&self, batch: &[(f64, u32)], bar: f64, team: &Team) -> Result<Vec<u32>> {
        let found = team.try_map(batch.chunks(team.run_length(batch.len())), |run| {
            let mut products = vec![0.0; self.pairs.powers.len()];
            let mut survivors = Vec::new();
            for &(_, logarithm) in run {
                let logarithm = logarithm as usize;
                let may_beat = with_lanes!(team.resources.cpu, |_v| match &self.pairs.weights.orders {
                    None => self.may_beat(bar, logarithm, &mut products, team),
                    Some(orders) => self.may_beat_by_orders(bar, logarithm, orders, team),
                });
                survivors.extend(may_beat.then_some(self.pairs.powers[logarithm]));
            }
            team.check().map(|()| survivors)
        })?;
        Ok(found.concat())
    }

    fn measured(&self, generator: u32, team: &Team) -> Result<Best> {
        let Pairs { field, weights, .. } = self.pairs;
        let generator = generator.into();
        let axes = (0..weights.product.len() as u64).map(|axis| mass::rows_of(field, field.power(generator, axis)));
        Ok(Best { generator, merit: Mass::of(field.degree(), weights, axes, team)?.merit })
    }
}

/// Tries generators up to a given number. Tells `progress` of the best so far, and of the share that is settled.
/// Returns whether all are.
pub fn search(field: Ring, weights: &Weights, most: usize, progress: impl Fn(Best, f64), team: &Team) -> Result<bool> {
    let search = Search::new(Pairs::new(field, weights, team)?);
    let mut ranked = search.pairs.ranked(team)?;
    // A generator's inverse gives the same points with the axes reversed.
    if weights.product.iter().eq(weights.product.iter().rev()) {
        ranked.retain(|&(_, logarithm)| 2 * logarithm as usize <= search.pairs.powers.len());
    }
    let of_single_axes =
        weights.of_order(1) * weights.product.iter().sum::<f64>() * mass::tail(weights.alpha, field.degree() as usize);
    let first = search.measured(search.pairs.powers[ranked[0].1 as usize], team)?;
    progress(first, 0.0);
    // The generator 0 has no logarithm. It can win where single axes weigh little beside larger subsets.
    let mut best = first.or_better(search.measured(0, team)?);
    let batch = (BATCH_WORK / (search.pairs.powers.len() * weights.product.len())).clamp(16, LARGEST_BATCH);
    let mut settled = 1;
    loop {
        let bar = best.merit * (1.0 - TIED);
        let open = ranked.partition_point(|&(bound, _)| of_single_axes + bound < bar);
        progress(best, settled as f64 / open.max(settled) as f64);
        if settled >= open.min(most) {
            return Ok(settled >= open);
        }
        // The first batches are small, as the best still changes often.
        let stop = open.min(most).min(settled + batch.min(settled));
        for generator in search.survivors(&ranked[settled..stop], bar, team)? {
            best = best.or_better(search.measured(generator, team)?);
        }
        settled = stop;
    }
}
