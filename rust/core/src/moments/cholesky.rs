//! The Cholesky factorisation, in blocks, so that all threads share it and a deadline can stop it.
//!
//! Only the lower triangle of a matrix is read. Systems are solved by substitution and never by an inverse, as the
//! usual bound on the rounding requires.

use ndarray::linalg::general_mat_mul;
use ndarray::{Array2, ArrayView2, ArrayViewMut1, ArrayViewMut2, Axis, s};

use super::tuning::BLOCK;
use crate::Result;
use crate::base::team::Team;

/// Replaces b by the x with L x = b.
pub fn solve(factor: ArrayView2<f64>, mut vector: ArrayViewMut1<f64>) {
    for row in 0..vector.len() {
        let known = factor.slice(s![row, ..row]).dot(&vector.slice(s![..row]));
        vector[row] = (vector[row] - known) / factor[[row, row]];
    }
}

/// Replaces b by the x with L' x = b.
pub fn solve_transposed(factor: ArrayView2<f64>, mut vector: ArrayViewMut1<f64>) {
    for row in (0..vector.len()).rev() {
        let entry = vector[row] / factor[[row, row]];
        vector[row] = entry;
        vector.slice_mut(s![..row]).scaled_add(-entry, &factor.slice(s![row, ..row]));
    }
}

/// Replaces the lower triangle of a small matrix by its factor L, unless a pivot is not positive.
pub fn factorise_block(mut matrix: ArrayViewMut2<f64>) -> Option<()> {
    for index in 0..matrix.nrows() {
        let (done, mut row) = matrix.multi_slice_mut((s![..index, ..index], s![index, ..index]));
        solve(done.view(), row.view_mut());
        let known = row.dot(&row);
        let pivot = Some(matrix[[index, index]] - known).filter(|&pivot| pivot > 0.0)?;
        matrix[[index, index]] = pivot.sqrt();
    }
    Some(())
}

/// [`solve`] for each row of a matrix. Transposed, the rows take each step together, in long loops.
fn solve_rows(factor: ArrayView2<f64>, mut rows: ArrayViewMut2<f64>) {
    let mut columns = rows.t().as_standard_layout().into_owned();
    for (index, coefficients) in factor.outer_iter().enumerate() {
        let (known, mut column) = columns.multi_slice_mut((s![..index, ..], s![index, ..]));
        for (earlier, &coefficient) in known.outer_iter().zip(&coefficients) {
            column.scaled_add(-coefficient, &earlier);
        }
        column /= coefficients[index];
    }
    rows.assign(&columns.t());
}

/// Whether the factorisation runs to its end. It takes a block of columns at a time, from the left.
pub fn is_positive_definite(mut matrix: Array2<f64>, team: &Team) -> Result<bool> {
    for start in (0..matrix.nrows()).step_by(BLOCK) {
        let end = matrix.nrows().min(start + BLOCK);
        let (done, panel) = matrix.multi_slice_mut((s![start.., ..start], s![start.., start..end]));
        let (done_beside, done_below) = done.view().split_at(Axis(0), end - start);
        let (mut diagonal, mut below) = panel.split_at(Axis(0), end - start);
        general_mat_mul(-1.0, &done_beside, &done_beside.t(), 1.0, &mut diagonal);
        if factorise_block(diagonal.view_mut()).is_none() {
            return Ok(false);
        }
        let jobs = done_below.axis_chunks_iter(Axis(0), 2 * BLOCK).zip(below.axis_chunks_iter_mut(Axis(0), 2 * BLOCK));
        team.try_map(jobs, |(done, mut rows)| {
            general_mat_mul(-1.0, &done, &done_beside.t(), 1.0, &mut rows);
            solve_rows(diagonal.view(), rows);
            Ok(())
        })?;
    }
    Ok(true)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::team::Resources;

    /// I - c v v' has the eigenvalue 1 - c |v|^2, and no part of it short of the whole shows that.
    #[test]
    fn one_eigenvalue_just_below_0_is_noticed() {
        let mut rng = fastrand::Rng::with_seed(1);
        for size in [1, 5, BLOCK, BLOCK + 1, 3 * BLOCK + 17] {
            let vector: Vec<f64> = (0..size).map(|_| 0.5 + rng.f64()).collect();
            let square: f64 = vector.iter().map(|entry| entry * entry).sum();
            for least in [-1e-9, 1e-9] {
                let entry = |(a, b): (usize, usize)| f64::from(a == b) - (1.0 - least) * vector[a] * vector[b] / square;
                let matrix = Array2::from_shape_fn((size, size), entry);
                assert_eq!(Resources::new(1).alone(|team| is_positive_definite(matrix, team)).unwrap(), least > 0.0);
            }
        }
    }
}
