//! A block diagonal matrix that is no less than the covariance matrix of all tails.
//!
//! An axis's block is D = C + a W. C is the covariance of its own tails, and the weights W are C plus a charge for
//! roughness. The number a must be at least the largest eigenvalue of the covariances across axes, relative to W. An
//! iteration estimates it, and a Cholesky factorisation of the difference of the two matrices then proves it.
//!
//! **Rounding.** Write d for the diagonal of D, and u for 2^-53. A matrix with N rows, whose entry (a, b) is at most
//! e sqrt(d_a d_b) in size, lies between -N e diag(d) and N e diag(d). The entries of the difference are computed with
//! such an error, with e = 8 u. A factorisation that runs to its end is exact for a matrix with such an error, with e a
//! little over (N + 1) u, in any order of summation (Higham, Accuracy and Stability of Numerical Algorithms, chapter
//! 10). So if it succeeds with the diagonal lowered by the [`margin`], the true difference is positive definite.

use std::ops::Range;

use ndarray::{Array1, Array2, ArrayView1, Axis, s};

use super::cholesky;
use super::lanczos;
use super::tails::{Census, Pairs, Tail};
use super::tuning;
use crate::Result;
use crate::base::memory;
use crate::base::team::Team;

/// The part of the diagonal that covers all rounding in a matrix with this many rows, with half of it to spare.
fn margin(rows: usize) -> f64 {
    (rows * (3 * rows + 12)) as f64 * f64::EPSILON
}

/// The tails of one axis, but for the last, whose odds are never needed.
struct Block {
    rows: Range<usize>,
    shares: Array1<f64>,
    covariance: Array2<f64>,
    weights: Array2<f64>,
}

impl Block {
    fn new(first_row: usize, tails: &[Tail], census: Census, dimension: usize) -> Self {
        let size = tails.len().saturating_sub(1);
        let shares = Array1::from_shape_fn(size, |tail| census.share(&tails[tail]));
        let covariance = Array2::from_shape_fn((size, size), |(one, other)| {
            census.covariance((tails[one].count, tails[other].count), tails[one.min(other)].count)
        });
        let mut weights = covariance.clone();
        let mut share_before = 0.0;
        for (weight, &share) in weights.diag_mut().iter_mut().zip(&shares) {
            *weight += tuning::roughness(share, share - share_before, dimension);
            share_before = share;
        }
        Self { rows: first_row..first_row + size, shares, covariance, weights }
    }

    /// D, for this eigenvalue. The proof is about these floats, whatever their rounding.
    fn bound(&self, eigenvalue: f64) -> Array2<f64> {
        &self.covariance + &self.weights * eigenvalue
    }

    /// The odds of each tail. With D = L L', they are the running sums of the squares of L^-1 p.
    ///
    /// Factorising and solving are together exact for a matrix that is off by 3 N + 3 roundings at most, which includes
    /// those of p. With its diagonal raised by the margin, that matrix is above D, so the odds are not too high.
    fn odds(&self, eigenvalue: f64) -> Option<Vec<f64>> {
        let mut factor = self.bound(eigenvalue);
        factor.diag_mut().mapv_inplace(|entry| entry * (1.0 + margin(self.rows.len())));
        cholesky::factorise_block(factor.view_mut())?;
        let mut solution = self.shares.clone();
        cholesky::solve(factor.view(), solution.view_mut());
        let running = solution.iter().scan(0.0, |sum, entry| {
            *sum += entry * entry;
            Some(*sum)
        });
        Some(running.collect())
    }
}

/// The covariances across axes, below the diagonal blocks. All else is 0.
fn across_axes(pairs: &dyn Pairs, blocks: &[Block], team: &Team) -> Result<Array2<f64>> {
    let size = blocks.last().map_or(0, |block| block.rows.end);
    memory::require((size * size * size_of::<f64>()) as f64, "the covariance matrix", "free some memory")?;
    let mut matrix = Array2::zeros((size, size));
    let (mut bands, mut rest) = (Vec::new(), matrix.view_mut());
    for block in blocks {
        let (band, below) = rest.split_at(Axis(0), block.rows.len());
        bands.push(band);
        rest = below;
    }
    team.try_for_each(bands.into_iter().enumerate().rev(), |(second, mut band)| {
        for (first, block) in blocks[..second].iter().enumerate() {
            let table = pairs.covariances(first, second, team)?;
            let needed = table.slice(s![..block.rows.len(), ..band.nrows()]);
            band.slice_mut(s![.., block.rows.clone()]).assign(&needed.t());
        }
        Ok(())
    })?;
    Ok(matrix)
}

/// The product of a vector and the symmetric matrix that is given by its part below the diagonal.
fn multiply(lower: &Array2<f64>, vector: ArrayView1<f64>, team: &Team) -> Result<Array1<f64>> {
    // The parts do not depend on the threads, and so neither does the rounding.
    const PARTS: usize = 8;
    let parts = team.try_map(0..PARTS, |part| {
        let mut product = Array1::zeros(vector.len());
        for row in (part..vector.len()).step_by(PARTS) {
            let entries = lower.slice(s![row, ..row]);
            product[row] += entries.dot(&vector.slice(s![..row]));
            product.slice_mut(s![..row]).scaled_add(vector[row], &entries);
        }
        Ok(product)
    })?;
    Ok(parts.iter().fold(Array1::zeros(vector.len()), |sum, part| sum + part))
}

/// An estimate of the largest eigenvalue of L^-1 E L'^-1, where E is the covariances `across` axes and W = L L'.
fn estimate(across: &Array2<f64>, blocks: &[Block], team: &Team) -> Result<Option<f64>> {
    let mut factors: Vec<Array2<f64>> = blocks.iter().map(|block| block.weights.clone()).collect();
    if factors.iter_mut().any(|factor| cholesky::factorise_block(factor.view_mut()).is_none()) {
        return Ok(None);
    }
    let eigenvalue = lanczos::largest_eigenvalue(across.nrows(), |mut vector| {
        for (block, factor) in blocks.iter().zip(&factors) {
            cholesky::solve_transposed(factor.view(), vector.slice_mut(s![block.rows.clone()]));
        }
        let mut product = multiply(across, vector.view(), team)?;
        for (block, factor) in blocks.iter().zip(&factors) {
            cholesky::solve(factor.view(), product.slice_mut(s![block.rows.clone()]));
        }
        Ok(product)
    })?;
    Ok(Some(eigenvalue.max(tuning::LEAST_EIGENVALUE)))
}

/// Whether the blocks for this eigenvalue are proved to be above the covariance matrix.
fn is_above(across: Array2<f64>, blocks: &[Block], eigenvalue: f64, team: &Team) -> Result<bool> {
    let mut difference = -across;
    let margin = margin(difference.nrows());
    for block in blocks {
        let bound = block.bound(eigenvalue);
        let mut own = &bound - &block.covariance;
        own.diag_mut().scaled_add(-margin, &bound.diag());
        difference.slice_mut(s![block.rows.clone(), block.rows.clone()]).assign(&own);
    }
    cholesky::is_positive_definite(difference, team)
}

fn blocks(pairs: &dyn Pairs) -> Vec<Block> {
    let mut blocks: Vec<Block> = Vec::new();
    for tails in pairs.tails() {
        let first_row = blocks.last().map_or(0, |block| block.rows.end);
        blocks.push(Block::new(first_row, tails, pairs.census(), pairs.tails().len()));
    }
    blocks
}

/// By axis, the odds of all tails but the last. It is `None` if no eigenvalue could be proved.
pub fn odds(pairs: &dyn Pairs, team: &Team) -> Result<Option<Vec<Vec<f64>>>> {
    let blocks = blocks(pairs);
    let across = across_axes(pairs, &blocks, team)?;
    let Some(estimate) = estimate(&across, &blocks, team)? else { return Ok(None) };
    // A factorisation uses the matrix up, and a second is seldom needed.
    let mut unused = Some(across);
    for factor in tuning::EIGENVALUE_FACTORS {
        let across = unused.take().map_or_else(|| across_axes(pairs, &blocks, team), Ok)?;
        if is_above(across, &blocks, factor * estimate, team)? {
            return Ok(blocks.iter().map(|block| block.odds(factor * estimate)).collect());
        }
    }
    Ok(None)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::source::Table;
    use crate::base::team::Resources;
    use crate::moments::points::Points;

    /// The estimate is a Rayleigh quotient, so it is never above the eigenvalue.
    #[test]
    fn an_eigenvalue_that_is_too_low_is_not_proved() {
        let mut rng = fastrand::Rng::with_seed(1);
        let values: Vec<f64> = (0..500 * 20).map(|_| rng.f64()).collect();
        Resources::new(1).alone(|team| {
            let (cells, _) = Points::new(&Table { values: &values, dimension: 20 }, team).unwrap();
            let pairs = cells.coarsened(15, team).unwrap();
            let blocks = blocks(&pairs);
            let across = across_axes(&pairs, &blocks, team).unwrap();
            let estimate = estimate(&across, &blocks, team).unwrap().unwrap();
            assert!(!is_above(across.clone(), &blocks, 0.999 * estimate, team).unwrap());
            assert!(is_above(across, &blocks, 1.01 * estimate, team).unwrap());
        });
    }
}
