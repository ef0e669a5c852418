//! The merits of nets, the package's sequence, and the searches for polynomial lattices.

use std::sync::Mutex;

use korobov_core::Error;
use korobov_core::base::team::{Team, lock};
use korobov_core::nets::korobov::{self, Best, Pairs};
use korobov_core::nets::mass::{self, Mass};
use korobov_core::nets::rows::matrix::{self, Matrix};
use korobov_core::nets::rows::sequence;
use korobov_core::nets::{cbc, prefixes, t_value};
use korobov_core::unions::gf2::Ring;
use numpy::{PyArray1, PyArray2, PyArrayMethods};
use pyo3::prelude::*;

use crate::calls::{detached, resources};
use crate::errors::raise;

/// Up to this many points times axes, a call is over before threads would have started.
const SMALL: usize = 1 << 17;

/// The attributes of the package's `Weights`.
#[derive(FromPyObject)]
pub struct Weights {
    product: Vec<f64>,
    orders: Option<Vec<f64>>,
    alpha: f64,
}

impl From<Weights> for mass::Weights {
    fn from(Weights { product, orders, alpha }: Weights) -> Self {
        Self { product, orders, alpha }
    }
}

/// Runs a job on all cores, heeding signals.
fn run<T: Send>(py: Python, size: usize, job: impl FnOnce(&Team) -> korobov_core::Result<T> + Send) -> PyResult<T> {
    let resources = resources(0)?;
    detached(py, |watcher| resources.run(size <= SMALL, &mut || watcher.signals(), job))
}

/// Runs a search while `watch` is told of the `state`. Returns None if it was stopped, by that or by the time.
fn watched<S: Clone + Send + for<'py> IntoPyObject<'py>, T: Send>(
    py: Python,
    (seconds, workers): (f64, usize),
    (state, watch): (&Mutex<S>, Py<PyAny>),
    job: impl FnOnce(&Team) -> korobov_core::Result<T> + Send,
) -> PyResult<Option<T>> {
    let resources = resources(workers)?.within(seconds);
    detached(py, |watcher| {
        let mut watch = || {
            let seen = lock(state).clone();
            watcher.ask(|py| watch.bind(py).call1((seen,))?.is_truthy())
        };
        match resources.run(false, &mut watch, job) {
            Err(Error::Stopped) => Ok(None),
            outcome => outcome.map(Some),
        }
    })
}

/// `axes` has the rows of each matrix, for a net of 2^m points.
#[pyfunction]
pub fn merit(py: Python, m: u32, axes: Vec<Vec<usize>>, weights: Weights) -> PyResult<f64> {
    run(py, axes.len() << m, |team| Ok(Mass::of(m, &weights.into(), axes.into_iter(), team)?.merit))
}

#[pyfunction]
pub fn net_t_value(py: Python, m: u32, axes: Vec<Vec<usize>>) -> PyResult<u32> {
    run(py, axes.len() << m, |team| t_value::t_value(m, axes.into_iter(), team))
}

#[pyfunction]
pub fn prefix_basis(py: Python, m: u32, axes: Vec<Vec<usize>>, weights: Weights) -> PyResult<Vec<u64>> {
    run(py, axes.len() << m, |team| prefixes::basis(m, &Mass::of(m, &weights.into(), axes.into_iter(), team)?, team))
}

/// All the columns of each matrix, as numerators.
pub fn columns<'py>(py: Python<'py>, matrices: &[Matrix]) -> PyResult<Bound<'py, PyArray2<u64>>> {
    let columns = PyArray1::from_iter(py, matrices.iter().flat_map(matrix::columns));
    columns.reshape([matrices.len(), matrix::COLUMNS as usize])
}

/// The matrices of the first s axes of the package's sequence.
#[pyfunction]
pub fn sequence_columns(py: Python<'_>, s: usize) -> PyResult<Bound<'_, PyArray2<u64>>> {
    columns(py, &sequence::matrices(s))
}

/// The nonzero Korobov generators, first those with the best pairs of axes.
#[pyfunction]
pub fn ranked_generators(py: Python<'_>, modulus: u64, weights: Weights) -> PyResult<Bound<'_, PyArray1<u32>>> {
    let field = Ring::new(modulus).map_err(raise)?;
    let size = weights.product.len().max(16) << field.degree();
    Ok(PyArray1::from_vec(py, run(py, size, |team| Pairs::new(field, &weights.into(), team)?.generators(team))?))
}

/// The components that were found, and the merit if those are all. `watch(components)` may stop it.
#[pyfunction]
pub fn component_by_component(
    py: Python,
    modulus: u64,
    weights: Weights,
    seconds: f64,
    workers: usize,
    watch: Py<PyAny>,
) -> PyResult<(Vec<u64>, Option<f64>)> {
    let field = Ring::new(modulus).map_err(raise)?;
    let vector = Mutex::new(Vec::new());
    let found = |component| lock(&vector).push(component);
    let merit =
        watched(py, (seconds, workers), (&vector, watch), |team| cbc::construct(field, &weights.into(), found, team))?;
    Ok((std::mem::take(&mut lock(&vector)), merit))
}

/// The best generator so far, its merit, and the share of the generators that is settled.
type Standing = Option<(u64, f64, f64)>;

/// Tries up to `most` generators, the most promising first. Also returns whether the best is proved.
/// `watch(standing)` may stop it.
#[pyfunction]
pub fn best_generator(
    py: Python,
    modulus: u64,
    weights: Weights,
    seconds: f64,
    workers: usize,
    most: usize,
    watch: Py<PyAny>,
) -> PyResult<(Standing, bool)> {
    let field = Ring::new(modulus).map_err(raise)?;
    let standing = Mutex::new(None);
    let progress = |best: Best, share| *lock(&standing) = Some((best.generator, best.merit, share));
    let search = |team: &Team| korobov::search(field, &weights.into(), most, progress, team);
    let is_proved = watched(py, (seconds, workers), (&standing, watch), search)?;
    Ok((*lock(&standing), is_proved == Some(true)))
}
