//! Narrow bad boxes, which cut a few axes at simple fractions and which annealing seldom meets.
//!
//! A box's error is a sum over products of Walsh functions, one on each of some axes. A product's *cost*
//! is the binary digits that it reads, and it adds up to 2^-cost times its mean over the points. On a
//! digital net some cheap products are constant, and on a lattice they have a large mean. So all products
//! of one cost are tried on a sample, as bit sets, and most are dropped after a word or two.

use super::tuning::{self, DIGITS, WORDS};
use crate::base::simd::with_lanes;
use crate::base::team::Team;
use crate::discrepancy::ranks::Ranked;
use crate::discrepancy::side::Side;

/// Where a function is -1, on the sample.
type Bits = [u64; WORDS];

pub struct Needle {
    /// The axes of a product, and the digits that it reads on each.
    pub cuts: Vec<(usize, usize)>,
    /// About what it adds to the discrepancy.
    pub weight: f64,
}

pub struct Sample {
    dimension: usize,
    words: usize,
    /// The 2^d functions of an axis whose last digit is number d + 1, for axis after axis.
    functions: [Vec<Bits>; DIGITS],
}

/// One search among the products of one cost.
struct Hunt<'a> {
    sample: &'a Sample,
    team: &'a Team<'a>,
    /// After 1, 2, 4 and so on words: the least imbalance with which to go on.
    needed: [u32; WORDS.ilog2() as usize + 1],
    cuts: Vec<(usize, usize)>,
    found: Vec<Needle>,
}

impl Sample {
    /// `None` if the points do not fill a word.
    pub fn new(ranked: &Ranked, rng: &mut fastrand::Rng) -> Option<Self> {
        let (words, dimension) = (1 << (ranked.live / 64).min(WORDS).checked_ilog2()?, ranked.dimension());
        let mut points = rng.choose_multiple(0..ranked.live, 64 * words);
        rng.shuffle(&mut points);
        let mut functions: [Vec<Bits>; DIGITS] = std::array::from_fn(|d| vec![[0; WORDS]; dimension << d]);
        for (j, axis) in ranked.axes.iter().enumerate() {
            for (i, &point) in points.iter().enumerate() {
                let x = axis.ends(Side::Closed)[axis.ranks()[point] as usize];
                for (d, functions) in functions.iter_mut().enumerate() {
                    let digits = (x * f64::from(2 << d)) as usize;
                    for (others, bits) in functions[j << d..][..1 << d].iter_mut().enumerate() {
                        bits[i / 64] |= u64::from((digits & (2 * others + 1)).count_ones() & 1) << (i % 64);
                    }
                }
            }
        }
        Some(Self { dimension, words, functions })
    }

    /// The products of `cost` that may add `least` to the discrepancy. Threads that pass the same `parts`
    /// and each `part` share the work.
    pub fn hunt(&self, cost: usize, least: f64, (part, parts): (usize, usize), team: &Team) -> Vec<Needle> {
        let mean = tuning::least_mean(least * (cost as f64).exp2(), 64 * self.words);
        let needed = std::array::from_fn(|stage| tuning::least_imbalance(mean, 64 << stage, 64 * self.words));
        let mut hunt = Hunt { sample: self, team, needed, cuts: Vec::new(), found: Vec::new() };
        for first in (part..self.dimension).step_by(parts) {
            hunt.extend(&[0; WORDS], first..first + 1, cost);
        }
        hunt.found
    }
}

/// How many products have some cost.
pub fn products(dimension: usize, cost: usize) -> f64 {
    let mut counts = vec![0.0; cost + 1];
    counts[0] = 1.0;
    for _ in 0..dimension {
        for total in (1..=cost).rev() {
            counts[total] += (0..DIGITS.min(total)).map(|d| counts[total - d - 1] * f64::from(1 << d)).sum::<f64>();
        }
    }
    counts[cost]
}

impl Hunt<'_> {
    /// Tries all ways to spend `left` more digits, the first of them on one of `axes`.
    fn extend(&mut self, product: &Bits, axes: std::ops::Range<usize>, left: usize) {
        let sample = self.sample;
        if self.found.len() > tuning::MOST_NEEDLES || (left > 2 && self.team.stopped()) {
            return;
        }
        for (d, functions) in sample.functions.iter().enumerate().take(left) {
            let functions = (axes.start << d..).zip(&functions[axes.start << d..axes.end << d]);
            if d + 1 == left {
                return with_lanes!(self.team.resources.cpu, |_v| self.judge(product, functions, d));
            }
            for (index, function) in functions {
                self.cuts.push((index >> d, d + 1));
                let product = std::array::from_fn(|i| product[i] ^ function[i]);
                self.extend(&product, (index >> d) + 1..sample.dimension, left - d - 1);
                self.cuts.pop();
            }
        }
    }

    #[inline(always)]
    fn judge<'a>(&mut self, product: &Bits, functions: impl Iterator<Item = (usize, &'a Bits)>, d: usize) {
        let size = 64 * self.sample.words as u32;
        'functions: for (index, function) in functions {
            let (mut ones, mut word) = (0, 0);
            for (stage, &needed) in self.needed.iter().enumerate().take(self.sample.words.ilog2() as usize + 1) {
                while word < 1 << stage {
                    (ones, word) = (ones + (product[word] ^ function[word]).count_ones(), word + 1);
                }
                if (2 * ones).abs_diff(64 << stage) < needed {
                    continue 'functions;
                }
            }
            let cuts = [&self.cuts[..], &[(index >> d, d + 1)]].concat();
            let cost: usize = cuts.iter().map(|cut| cut.1).sum();
            let weight = f64::from((2 * ones).abs_diff(size)) / f64::from(size) / (cost as f64).exp2();
            self.found.push(Needle { cuts, weight });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::source::Table;
    use crate::base::team::Resources;

    #[test]
    fn a_planted_relation_is_the_only_find() {
        let mut rng = fastrand::Rng::with_seed(1);
        let mut values: Vec<f64> = (0..4096 * 20).map(|_| rng.f64()).collect();
        for row in values.chunks_mut(20) {
            let parity = ((2.0 * row[3]) as u32 + (4.0 * row[8]) as u32 + (2.0 * row[11]) as u32) % 2;
            row[19] = row[19].midpoint(f64::from(parity));
        }
        Resources::new(1).alone(|team| {
            let ranked = Ranked::new(&Table { values: &values, dimension: 20 }, None, team).unwrap();
            let sample = Sample::new(&ranked, &mut rng).unwrap();
            let hunts = (1..=6).flat_map(|cost| [0, 1].map(|part| sample.hunt(cost, 0.02, (part, 2), team)));
            let found: Vec<_> = hunts.flatten().map(|needle| (needle.cuts, needle.weight)).collect();
            assert_eq!(found, [(vec![(3, 1), (8, 2), (11, 1), (19, 1)], 1.0 / 32.0)]);
        });
        assert_eq!(products(20, 2), 20.0 * 19.0 / 2.0 + 20.0 * 2.0);
    }
}
