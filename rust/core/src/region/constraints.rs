//! Factors, and linear constraints on them.

use super::marginal::Marginal;

/// A sum of factors with their coefficients, which is at most `bound`, or equal to it.
pub struct Constraint {
    pub terms: Vec<(usize, f64)>,
    pub bound: f64,
    pub is_equality: bool,
    /// The real factor that an equality is solved for. Its coefficient is 1, and no other equality has it.
    pub solved: Option<usize>,
}

impl Constraint {
    pub fn slack(&self, run: &[f64]) -> f64 {
        self.terms.iter().fold(self.bound, |slack, &(j, coefficient)| slack - coefficient * run[j])
    }

    pub fn size(&self, run: &[f64]) -> f64 {
        self.terms.iter().fold(self.bound.abs(), |size, &(j, coefficient)| size + (coefficient * run[j]).abs())
    }
}

pub struct Region {
    pub marginals: Vec<Marginal>,
    pub constraints: Vec<Constraint>,
}
