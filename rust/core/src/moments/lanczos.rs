//! An estimate of a symmetric matrix's largest eigenvalue, from below. It is no part of any proof.

use ndarray::Array1;

use super::tuning;
use crate::Result;

/// A row of the tridiagonal matrix that the iteration makes.
struct Row {
    before: f64,
    diagonal: f64,
}

/// `multiply` applies the matrix, which has `size` rows.
pub fn largest_eigenvalue(size: usize, multiply: impl Fn(Array1<f64>) -> Result<Array1<f64>>) -> Result<f64> {
    let mut rng = fastrand::Rng::with_seed(0);
    let mut residual = Array1::from_shape_simple_fn(size, || rng.f64() - 0.5);
    let mut previous = Array1::zeros(size);
    let mut rows = Vec::new();
    while rows.len() < tuning::LANCZOS_STEPS.min(size) {
        let norm = residual.dot(&residual).sqrt();
        if norm < 1e-9 {
            break;
        }
        let vector = residual / norm;
        residual = multiply(vector.clone())?;
        let diagonal = residual.dot(&vector);
        residual.scaled_add(-diagonal, &vector);
        residual.scaled_add(-norm, &previous);
        rows.push(Row { before: if rows.is_empty() { 0.0 } else { norm }, diagonal });
        previous = vector;
    }
    Ok(by_bisection(&rows))
}

/// The largest eigenvalue of a tridiagonal matrix, or 0 if that is more.
fn by_bisection(rows: &[Row]) -> f64 {
    let is_above_all = |shift: f64| {
        let mut pivot = 1.0;
        rows.iter().all(|row| {
            pivot = shift - row.diagonal - row.before * row.before / pivot;
            pivot > 0.0
        })
    };
    let (mut low, mut high) = (0.0, rows.iter().map(|row| row.diagonal.abs() + 2.0 * row.before).sum::<f64>());
    for _ in 0..40 {
        let middle = high.midpoint(low);
        (low, high) = if is_above_all(middle) { (low, middle) } else { (middle, high) };
    }
    high
}
