//! Random runs under linear constraints.

use korobov_core::region::constraints::{Constraint, Region};
use korobov_core::region::marginal::{Levels, Marginal, Quantiles, Real};
use korobov_core::region::walk;
use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// The fields of the package's `Marginal`: a kind, and the lists of numbers that it takes.
type Described = (String, Vec<Vec<f64>>);

/// The fields of the package's `Row`. See the core's `Constraint`.
type Row = (Vec<(usize, f64)>, f64, bool, Option<usize>);

fn marginal((kind, lists): Described) -> PyResult<Marginal> {
    let lists: Vec<&[f64]> = lists.iter().map(Vec::as_slice).collect();
    Ok(match (kind.as_str(), lists.as_slice()) {
        ("uniform", &[&[low, high]]) => Marginal::Real(Real::Uniform { low, high }),
        ("log", &[&[low, high]]) => Marginal::Real(Real::LogUniform { low, high }),
        ("quantiles", &[knots @ &[_, _, ..], lower, upper]) => {
            Marginal::Real(Real::Tabulated(Quantiles { knots: knots.into(), lower: lower.into(), upper: upper.into() }))
        }
        ("range", &[&[first, step, count]]) => Marginal::Levels(Levels::Spaced { first, step, count: count as i64 }),
        ("levels", &[values @ &[_, _, ..], log_shares]) => {
            Marginal::Levels(Levels::Listed { values: values.into(), log_shares: log_shares.into() })
        }
        _ => return Err(PyValueError::new_err(format!("a marginal of the kind {kind:?} has too few values"))),
    })
}

/// See the core's `Walk`.
#[pyclass(module = "korobov_rs._core")]
pub struct Walk(walk::Walk);

#[pymethods]
impl Walk {
    #[new]
    fn new(marginals: Vec<Described>, rows: Vec<Row>, start: Vec<f64>, seed: u64) -> PyResult<Self> {
        let marginals = marginals.into_iter().map(marginal).collect::<PyResult<_>>()?;
        let constraint = |(terms, bound, is_equality, solved)| Constraint { terms, bound, is_equality, solved };
        let constraints = rows.into_iter().map(constraint).collect();
        Ok(Self(walk::Walk::new(Region { marginals, constraints }, start, seed)))
    }

    fn draw<'py>(&mut self, py: Python<'py>, count: usize) -> Bound<'py, PyArray1<f64>> {
        PyArray1::from_vec(py, py.detach(|| self.0.draw(count)))
    }

    fn forget(&mut self) {
        self.0.forget();
    }
}
