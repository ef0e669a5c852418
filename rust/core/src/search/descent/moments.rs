//! A penalty on the low Legendre moments. A low discrepancy alone makes a poor rule of integration.

use std::array::from_fn;

use super::cloud::Cloud;
use super::penalty::Penalty;
use super::rough::total;
use super::tuning;
use crate::base::simd::{MAX_LANES, with_lanes};
use crate::base::team::Team;

const MOST_DEGREE: usize = 8;

/// A value for each of some points.
type Block = [f32; MAX_LANES];

const ZERO: Block = [0.0; MAX_LANES];

/// A product of orthonormal Legendre polynomials: its parent's, times one more on a later axis.
#[derive(Clone, Copy)]
struct Term {
    parent: usize,
    /// `axis * MOST_DEGREE + degree - 1`
    factor: usize,
    weight: f32,
}

/// The default has no terms, and so is no penalty.
#[derive(Default)]
pub struct Moments {
    /// The first is the constant 1.
    terms: Vec<Term>,
    degrees: usize,
    /// With more axes than points, the products of two axes cannot all sum to 0, and to lower them the
    /// points would huddle at the centre. So this part of each point's own square is left out.
    relief: f32,
    /// The products of two first degrees, and a weight for their mean. That can always be 0, and is what
    /// matters to a function that rises along every axis.
    pairs: Vec<usize>,
    pairs_weight: f32,
}

/// For some points: each polynomial and its derivative, and each term.
struct Values {
    factors: Vec<Block>,
    slopes: Vec<Block>,
    terms: Vec<Block>,
}

/// The terms whose size, the product of their factors' `sizes`, is at least `least`; `None` if they are
/// more than `most`. Each has its size as its weight.
fn terms_above(sizes: &[f32], dimension: usize, least: f32, most: usize) -> Option<Vec<Term>> {
    let mut terms = vec![Term { parent: 0, factor: 0, weight: 1.0 }];
    let mut parent = 0;
    while let Some(&Term { factor, weight, .. }) = terms.get(parent) {
        for (degree, size) in sizes.iter().enumerate().take_while(|(_, size)| weight * *size >= least) {
            let axes = if parent == 0 { 0 } else { factor / MOST_DEGREE + 1 }..dimension;
            terms.extend(axes.map(|axis| Term { parent, factor: axis * MOST_DEGREE + degree, weight: weight * size }));
        }
        if terms.len() > most {
            return None;
        }
        parent += 1;
    }
    Some(terms)
}

impl Moments {
    /// Takes the terms that are largest in a typical smooth function: a wave of low frequency.
    pub fn new(n: usize, dimension: usize) -> Self {
        // On an interval where a wave turns by 2c, its coefficient of degree k is about c^k sqrt(2k + 1) / (2k + 1)!!.
        let mut size = 1.0;
        let sizes: [f32; MOST_DEGREE] = from_fn(|below| {
            size *= tuning::frequency(dimension) / 2.0 / (2 * below + 3) as f32;
            size * ((2 * below + 3) as f32).sqrt()
        });
        let levels = (0..).map(|level| libm::exp2f(-0.5 * level as f32));
        let mut terms = levels
            .take_while(|&least| tuning::moment_weight(least, n, dimension) > tuning::FAINTEST)
            .map_while(|least| terms_above(&sizes, dimension, least, tuning::most_moments(dimension)))
            .last()
            .unwrap_or_default();
        let mut degrees = vec![0; terms.len()];
        for (index, term) in terms.iter_mut().enumerate().skip(1) {
            degrees[index] = degrees[term.parent].max(term.factor % MOST_DEGREE + 1);
            let most = tuning::most_weight(degrees[index], term.parent > 0, dimension);
            term.weight = tuning::moment_weight(term.weight, n, dimension).min(most);
        }
        let is_pair =
            |&index: &usize| degrees[index] == 1 && terms[index].parent > 0 && terms[terms[index].parent].parent == 0;
        let pairs: Vec<usize> = (1..terms.len()).filter(is_pair).collect();
        let pairs_weight = (pairs.len() as f32 * tuning::moment_weight(sizes[0] * sizes[0], n, dimension))
            .min(tuning::most_weight(2, false, dimension));
        let degrees = degrees.into_iter().max().unwrap_or(0);
        Self {
            terms,
            degrees,
            pairs,
            pairs_weight,
            relief: (n as f32 / (n - 1).max(1) as f32 - n as f32 / dimension as f32).clamp(0.0, 1.0),
        }
    }

    fn values(&self, cloud: &Cloud) -> Values {
        let [factors, slopes] = [(); 2].map(|()| vec![ZERO; cloud.dimension * MOST_DEGREE]);
        Values { factors, slopes, terms: vec![ZERO; self.terms.len()] }
    }

    #[inline(always)]
    fn sums(&self, cloud: &Cloud, span: std::ops::Range<usize>) -> Vec<Block> {
        let mut values = self.values(cloud);
        let mut sums = vec![ZERO; self.terms.len()];
        for start in span.step_by(MAX_LANES) {
            self.evaluate(cloud, start, &mut values);
            for (sum, value) in sums.iter_mut().zip(&values.terms) {
                *sum = from_fn(|i| sum[i] + value[i]);
            }
        }
        sums
    }

    /// The gradient of the terms times their `forces`, for each block and axis in turn.
    #[inline(always)]
    fn pulls(&self, cloud: &Cloud, span: std::ops::Range<usize>, forces: &[f32]) -> Vec<Block> {
        let mut values = self.values(cloud);
        let mut blocks = Vec::new();
        // The derivative in each term's and each polynomial's value, found backwards.
        let mut by_term = values.terms.clone();
        let mut by_factor = values.factors.clone();
        for start in span.step_by(MAX_LANES) {
            self.evaluate(cloud, start, &mut values);
            for (((derivative, &force), term), value) in
                by_term.iter_mut().zip(forces).zip(&self.terms).zip(&values.terms)
            {
                let relief = if term.parent == 0 { 0.0 } else { self.relief * term.weight };
                *derivative = from_fn(|i| force - relief * value[i]);
            }
            by_factor.fill(ZERO);
            for (index, &Term { parent, factor, .. }) in self.terms.iter().enumerate().skip(1).rev() {
                let own = by_term[index];
                let above = by_term[parent];
                let beside = by_factor[factor];
                let multiplier = values.factors[factor];
                let value = values.terms[parent];
                by_term[parent] = from_fn(|i| above[i] + own[i] * multiplier[i]);
                by_factor[factor] = from_fn(|i| beside[i] + own[i] * value[i]);
            }
            for (by_factor, slopes) in by_factor.chunks(MOST_DEGREE).zip(values.slopes.chunks(MOST_DEGREE)) {
                let mut sum = ZERO;
                for (derivative, slope) in by_factor[..self.degrees].iter().zip(slopes) {
                    sum = from_fn(|i| sum[i] + derivative[i] * slope[i]);
                }
                blocks.push(sum);
            }
        }
        blocks
    }

    #[inline(always)]
    fn evaluate(&self, cloud: &Cloud, start: usize, values: &mut Values) {
        for j in 0..cloud.dimension {
            let column = &cloud.values[j * cloud.stride + start..][..MAX_LANES];
            let u: Block = from_fn(|i| 2.0 * column[i] - 1.0);
            let mut last = [1.0; MAX_LANES];
            let mut this = u;
            let mut slope = [1.0; MAX_LANES];
            for degree in 0..self.degrees {
                let k = degree as f32 + 1.0;
                let norm = (2.0 * k + 1.0).sqrt();
                let a = (2.0 * k + 1.0) / (k + 1.0);
                let b = k / (k + 1.0);
                values.factors[j * MOST_DEGREE + degree] = from_fn(|i| norm * this[i]);
                values.slopes[j * MOST_DEGREE + degree] = from_fn(|i| 2.0 * norm * slope[i]);
                slope = from_fn(|i| (k + 1.0) * this[i] + u[i] * slope[i]);
                (last, this) = (this, from_fn(|i| a * u[i] * this[i] - b * last[i]));
            }
        }
        values.terms[0] = from_fn(|i| f32::from(start + i < cloud.live));
        for (index, term) in self.terms.iter().enumerate().skip(1) {
            let parent = values.terms[term.parent];
            let factor = values.factors[term.factor];
            values.terms[index] = from_fn(|i| parent[i] * factor[i]);
        }
    }
}

impl Penalty for Moments {
    /// Half the weighted sum of the squares of each term's sum over the points.
    fn penalty(&self, cloud: &Cloud, team: &Team, parts: usize, gradient: &mut [f32]) -> f32 {
        if self.degrees == 0 {
            return 0.0;
        }
        let span = cloud.stride.div_ceil(parts).next_multiple_of(MAX_LANES);
        let spans = || (0..cloud.stride).step_by(span).map(|start| start..cloud.stride.min(start + span));
        let cpu = team.resources.cpu;
        let mut forces = vec![0.0; self.terms.len()];
        for sums in team.map(spans(), |span| with_lanes!(cpu, |_v| self.sums(cloud, span))) {
            forces.iter_mut().zip(sums).for_each(|(force, sum)| *force += total(sum));
        }
        let mean = self.pairs.iter().map(|&pair| forces[pair]).sum::<f32>() / self.pairs.len().max(1) as f32;
        let mut penalty = self.pairs_weight * self.pairs.len() as f32 * mean * mean / 2.0;
        for (force, term) in forces.iter_mut().zip(&self.terms).skip(1) {
            penalty += term.weight * *force * *force / 2.0;
            *force *= term.weight;
        }
        self.pairs.iter().for_each(|&pair| forces[pair] += self.pairs_weight * mean);
        let blocks = team.map(spans(), |span| with_lanes!(cpu, |_v| self.pulls(cloud, span, &forces)));
        for (index, block) in blocks.iter().flatten().enumerate() {
            let start = index / cloud.dimension * MAX_LANES;
            let axis = index % cloud.dimension;
            gradient[axis * cloud.stride + start..][..MAX_LANES].copy_from_slice(block);
        }
        penalty
    }
}
