//! The searches for good designs, subsets, unions and nets.

use korobov_core::Error;
use korobov_core::base::source::Table;
use korobov_core::base::team::Resources;
use korobov_core::nets::rows::models;
use korobov_core::search::{self, Criterion, Progress, net, unions};
use korobov_core::unions::gf2::Ring;
use numpy::{PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::calls::{detached, resources};
use crate::errors::raise;
use crate::nets::columns;

/// The attributes of the package's `Family`.
#[derive(FromPyObject)]
pub struct Family {
    modulus: u64,
    s: usize,
    depth: u32,
    theorem: u32,
}

/// The attributes of the package's `Allowance`.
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

/// The columns of a net, and its score if there was time for one. The `importance` of the axes does not rise.
#[pyfunction]
pub fn digital_net(
    py: Python<'_>,
    m: u32,
    s: usize,
    importance: Option<Vec<f64>>,
    extensible: bool,
    options: Options,
    watch: Py<PyAny>,
) -> PyResult<(Bound<'_, PyArray2<u64>>, Option<f64>)> {
    let goal = models::goal(m, s, importance.as_deref(), extensible);
    let found = run(py, options, watch, |budget, resources, watch| net::construct(&goal, s, budget, resources, watch))?;
    Ok((columns(py, &found.matrices)?, Some(found.score).filter(|score| score.is_finite())))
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

fn criterion(name: &str) -> PyResult<Criterion> {
    Ok(match name {
        "star" => Criterion::Star,
        "balanced" => Criterion::Balanced,
        "centered" => Criterion::Centered,
        "maximin" => Criterion::Maximin,
        "data" => Criterion::Data,
        _ => return Err(PyValueError::new_err(format!("unknown criterion {name:?}"))),
    })
}

/// The attributes of the package's `Axis`. See the core's.
#[derive(FromPyObject)]
pub struct Axis<'py> {
    positions: PyReadonlyArray1<'py, f64>,
    codes: PyReadonlyArray1<'py, u32>,
    is_ordered: bool,
    is_frozen: bool,
}

impl Axis<'_> {
    fn copied(&self) -> search::Axis {
        let positions = self.positions.as_array().to_vec();
        let codes = self.codes.as_array().to_vec();
        search::Axis { positions, codes, is_ordered: self.is_ordered, is_frozen: self.is_frozen }
    }
}

/// The points, row after row, that complete `fixed` to n, and whether the fixed ones were found crowded.
#[pyfunction]
pub fn design<'py>(
    py: Python<'py>,
    n: usize,
    fixed: PyReadonlyArray2<f64>,
    axes: Vec<Axis>,
    name: &str,
    options: Options,
    watch: Py<PyAny>,
) -> PyResult<(Bound<'py, PyArray1<f64>>, bool)> {
    let fixed = table(&fixed)?;
    let levels: Vec<_> = axes.iter().map(Axis::copied).collect();
    let criterion = criterion(name)?;
    let found = run(py, options, watch, |budget, resources, watch| {
        search::design::Request { n, fixed, levels: &levels, criterion, budget, resources }.complete(watch)
    })?;
    Ok((PyArray1::from_vec(py, found.points), found.is_crowded))
}

/// The value of a criterion that is a sum or a minimum over pairs, unless that takes more than `seconds` or
/// `watch()` returns False.
#[pyfunction]
pub fn score(
    py: Python,
    points: PyReadonlyArray2<f64>,
    name: &str,
    chosen: usize,
    workers: usize,
    seconds: f64,
    watch: Py<PyAny>,
) -> PyResult<Option<f64>> {
    let (points, criterion) = (table(&points)?, criterion(name)?);
    let resources = resources(workers)?.within(seconds);
    let is_small = points.values.len().pow(2) / points.dimension <= 1 << 22;
    detached(py, |watcher| {
        let mut watch = || watcher.ask(|py| watch.bind(py).call0()?.is_truthy());
        match resources.run(is_small, &mut watch, |team| search::score(&points, criterion, chosen, team)) {
            Err(Error::Stopped) => Ok(None),
            score => score.map(Some),
        }
    })
}

/// The attributes of the package's `Shortlist`. See the core's `subset::Request`.
#[derive(FromPyObject)]
pub struct Shortlist<'py> {
    candidates: PyReadonlyArray2<'py, f64>,
    kept: usize,
    data: PyReadonlyArray2<'py, f64>,
    levels: PyReadonlyArray2<'py, f64>,
}

/// The indices of the n chosen candidates.
#[pyfunction]
pub fn select(
    py: Python,
    given: Shortlist,
    n: usize,
    name: &str,
    options: Options,
    watch: Py<PyAny>,
) -> PyResult<Vec<usize>> {
    let candidates = table(&given.candidates)?;
    let data = table(&given.data)?;
    let levels = given.levels.as_array();
    let levels = levels.columns().into_iter().map(|column| column.iter().map(|&code| code as f32).collect()).collect();
    let request =
        search::subset::Request { candidates, n, kept: given.kept, criterion: criterion(name)?, data, levels };
    run(py, options, watch, |budget, resources, watch| request.select(budget, resources, watch))
}
