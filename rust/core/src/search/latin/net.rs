//! The first n points of a digital net of 2^m, as a start for a Latin hypercube.

use super::tuning;
use crate::nets::rows::matrix::{self, DIGITS, Matrix};
use crate::nets::rows::models::goal_on_midpoints;
use crate::search::budget::{Run, Stage};
use crate::search::net::anneal;

/// The stratum of each of the first `count` points, after a digital shift.
fn strata(matrix: &Matrix, m: u32, shift: u64, count: usize) -> Vec<f32> {
    let mut strata = vec![shift];
    for column in &matrix::columns(matrix)[..m as usize] {
        let leading = column >> (DIGITS as u32 - m);
        let second_half: Vec<u64> = strata.iter().map(|stratum| stratum ^ leading).collect();
        strata.extend(second_half);
    }
    strata.into_iter().take(count).map(|stratum| stratum as f32).collect()
}

/// A column for each axis of `count` points of a good net, which is shifted at random.
pub fn net(count: usize, dimension: usize, stage: &Stage, run: &mut Run) -> Vec<Vec<f32>> {
    let goal = goal_on_midpoints(count, dimension);
    let found = anneal(&goal, dimension, tuning::NET_SWEEP_COST, stage, run);
    found.matrices.iter().map(|matrix| strata(matrix, goal.m(), run.rng.u64(..1 << goal.m()), count)).collect()
}
