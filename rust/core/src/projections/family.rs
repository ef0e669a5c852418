//! Many subsets of the axes at once.

use std::ops::Range;

/// A choice of a fixed number among some axes, whose weights fall.
#[derive(Clone, Debug)]
pub struct Choice {
    pub among: Range<usize>,
    pub count: usize,
}

impl Choice {
    fn heaviest(&self) -> Range<usize> {
        self.among.start..self.among.start + self.count
    }
}

/// The subsets that make each of some choices.
#[derive(Clone, Debug)]
pub struct Family {
    pub choices: Vec<Choice>,
    /// No subset weighs more than this, though it is rounded.
    pub weight: f64,
}

/// Twice the most by which a product of the weights, over another, can be off: there are at most 4,096.
pub const ROUNDING: f64 = 4e-12;

impl Family {
    /// Unless it has no subset.
    pub fn new(mut choices: Vec<Choice>, weights: &[f64]) -> Option<Self> {
        if choices.iter().any(|choice| choice.count > choice.among.len()) {
            return None;
        }
        choices.retain(|choice| choice.count > 0);
        let weight: f64 = choices.iter().flat_map(Choice::heaviest).map(|axis| weights[axis]).product();
        Some(Self { choices, weight: weight * (1.0 + ROUNDING) })
    }

    /// All the axes that its subsets have.
    pub fn axes(&self) -> impl Iterator<Item = usize> {
        self.choices.iter().flat_map(|choice| choice.among.clone())
    }

    /// The axes in each subset.
    pub fn order(&self) -> usize {
        self.choices.iter().map(|choice| choice.count).sum()
    }

    /// About how many subsets it has.
    pub fn size(&self) -> f64 {
        let ways = |choice: &Choice| {
            (0..choice.count).map(|taken| (choice.among.len() - taken) as f64 / (taken + 1) as f64).product::<f64>()
        };
        self.choices.iter().map(ways).product()
    }

    pub fn is_one_subset(&self) -> bool {
        self.choices.iter().all(|choice| choice.count == choice.among.len())
    }

    /// Drops the axes that only subsets of a weight below `least` have.
    pub fn trim(&mut self, least: f64, weights: &[f64]) {
        for choice in &mut self.choices {
            // The heaviest subset with a further axis has it in place of the last of the heaviest.
            let first_further = choice.heaviest().end;
            let replaced = weights[first_further - 1];
            let further = &weights[first_further..choice.among.end];
            choice.among.end = first_further + further.partition_point(|own| self.weight * (own / replaced) >= least);
        }
    }

    /// Its subsets, by how many axes they take from each part of its widest choice.
    pub fn divided<'a>(&'a self, weights: &'a [f64]) -> impl Iterator<Item = Self> + 'a {
        let spare = |index: &usize| self.choices[*index].among.len() - self.choices[*index].count;
        let widest = (0..self.choices.len()).rev().max_by_key(spare).unwrap_or(0);
        let Choice { among, count } = self.choices[widest].clone();
        // Where the weights fall fast, the first part is short.
        let middle_weight = weights[among.start].sqrt() * weights[among.end - 1].sqrt();
        let heavier = weights[among.clone()].partition_point(|&weight| weight >= middle_weight * (1.0 - ROUNDING));
        let cut = among.start + heavier.clamp(1, among.len() / 2);
        (0..=count).filter_map(move |taken| {
            let first = Choice { among: among.start..cut, count: taken };
            let second = Choice { among: cut..among.end, count: count - taken };
            let mut choices = self.choices.clone();
            choices.splice(widest..=widest, [first, second]);
            Self::new(choices, weights)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn subsets(mut family: Family, least: f64, weights: &[f64]) -> Vec<u32> {
        if family.weight < least {
            return Vec::new();
        }
        family.trim(least, weights);
        if family.is_one_subset() {
            return vec![family.axes().map(|axis| 1 << axis).sum()];
        }
        family.divided(weights).flat_map(|part| subsets(part, least, weights)).collect()
    }

    #[test]
    fn dividing_meets_each_heavy_subset_once() {
        let weights = [3.0, 1.0, 0.7, 0.7, 0.7, 0.4, 0.1, 0.09, 0.08, 1e-3];
        let weight = |subset: u32| (0..10).filter(|j| subset >> j & 1 == 1).map(|j| weights[j]).product::<f64>();
        for (count, least) in [(1, 0.05), (3, 0.0), (4, 0.013), (9, 0.0), (10, 1.0)] {
            let all = Family::new(vec![Choice { among: 0..10, count }], &weights).unwrap();
            let mut found = subsets(all, least, &weights);
            found.sort_unstable();
            let is_heavy = |subset: &u32| subset.count_ones() as usize == count && weight(*subset) >= least;
            assert_eq!(found, (0..1024).filter(is_heavy).collect::<Vec<_>>());
        }
    }
}
