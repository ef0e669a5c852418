//! The searches for good designs, subsets and unions.

use korobov_core::base::source::Table;
use korobov_core::base::team::Resources;
use korobov_core::search::{self, Progress, unions};
use korobov_core::unions::gf2::Ring;
use numpy::{PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::calls::{detached, resources};
use crate::errors::raise;

/// The attributes of the package's `Family`.
#[derive(FromPyObject)]
pub struct Family {
    modulus: u64,
    s: usize,
    depth: u32,
    theorem: u32,
}

/// The attributes of the package's `SearchOptions`.
#[derive(FromPyObject)]
pub struct Options {
    iterations: Option<u64>,
    seconds: f64,
    seed: u64,
    workers: usize,
}

/// A union's generators, and its shifts row after row.
#[pyclass(frozen, get_all, module = "korobov_rs._core")]
pub struct Parameters {
    generators: Vec<u64>,
    shifts: Vec<u64>,
}

#[pyfunction]
pub fn optimize(py: Python, family: Family, options: Options, watch: Py<PyAny>) -> PyResult<Parameters> {
    let field = Ring::new(family.modulus).map_err(raise)?;
    let family =
        unions::Family { field, dimension: family.s, depth: family.depth, all_generators: family.theorem == 2 };
    let found =
        run(py, options, watch, |budget, resources, watch| unions::optimize(&family, budget, resources, watch))?;
    Ok(Parameters { generators: found.generators, shifts: found.shifts })
}

fn table<'a>(points: &'a PyReadonlyArray2<f64>) -> PyResult<Table<'a>> {
    Ok(Table { values: points.as_slice()?, dimension: points.shape()[1] })
}

/// Runs a search without the GIL. `watch(estimate, part spent)` stops it by returning False.
fn run<T: Send>(
    py: Python,
    options: Options,
    watch: Py<PyAny>,
    search: impl FnOnce(search::Budget, Resources, &mut dyn FnMut(Progress) -> bool) -> korobov_core::Result<T> + Send,
) -> PyResult<T> {
    let Options { iterations, seconds, seed, workers } = options;
    let resources = resources(workers)?;
    detached(py, |watcher| {
        search(search::Budget { iterations, seconds, seed }, resources, &mut |progress| {
            watcher.ask(|py| watch.bind(py).call1((progress.estimate, progress.spent))?.is_truthy())
        })
    })
}

/// The points, row after row, that complete `fixed` to n.
#[pyfunction]
pub fn design<'py>(
    py: Python<'py>,
    n: usize,
    fixed: PyReadonlyArray2<f64>,
    options: Options,
    watch: Py<PyAny>,
) -> PyResult<Bound<'py, PyArray1<f64>>> {
    let fixed = table(&fixed)?;
    let points = run(py, options, watch, |budget, resources, watch| {
        search::design::design(n, &fixed, budget, resources, watch)
    })?;
    Ok(PyArray1::from_vec(py, points))
}

/// The places of the n chosen candidates.
#[pyfunction]
pub fn select(
    py: Python,
    candidates: PyReadonlyArray2<f64>,
    n: usize,
    options: Options,
    watch: Py<PyAny>,
) -> PyResult<Vec<usize>> {
    let candidates = table(&candidates)?;
    run(py, options, watch, |budget, resources, watch| search::subset::select(&candidates, n, budget, resources, watch))
}
