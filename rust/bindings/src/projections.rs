//! The discrepancies of a set's projections.

use korobov_core::discrepancy::Report;
use korobov_core::projections::{each, weighted};
use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::arrays::Points;
use crate::calls::{detached, resources};
use crate::states::CountedBox;

/// For each row of `axes` that is done in time: its index, its worst box and its value. `watch(part done)` is called now and then.
#[pyfunction]
pub fn project(
    py: Python,
    points: Points,
    axes: PyReadonlyArray2<usize>,
    workers: usize,
    seconds: f64,
    watch: Py<PyAny>,
) -> PyResult<Vec<(usize, CountedBox, f64)>> {
    let source = points.view()?;
    let resources = resources(workers)?.within(seconds);
    let order = axes.shape()[1];
    let axes = axes.as_slice()?;
    let found = detached(py, |watcher| {
        let mut watch = |done: f64| watcher.ask(|py| watch.bind(py).call1((done,)).map(|_| true));
        each::search(&source, axes, order, resources, &mut watch)
    })?;
    Ok(found.into_iter().map(|one| (one.index, one.witness.into(), one.value)).collect())
}

/// See the core's `Found`.
#[pyclass(frozen, get_all, module = "korobov_rs._core")]
pub struct Weighted {
    worst: Option<(Vec<usize>, CountedBox)>,
    upper: Option<f64>,
}

/// The weighted star discrepancy. `watch(lower, upper, done)` stops the search by returning False.
#[pyfunction]
pub fn weigh(
    py: Python,
    points: Points,
    weights: Vec<f64>,
    max_order: usize,
    workers: usize,
    seconds: f64,
    watch: Py<PyAny>,
) -> PyResult<Weighted> {
    let source = points.view()?;
    let resources = resources(workers)?.within(seconds);
    let found = detached(py, |watcher| {
        let mut watch = |report: Report| {
            watcher.ask(|py| watch.bind(py).call1((report.lower, report.upper, report.done))?.is_truthy())
        };
        weighted::search(&source, &weights, max_order, resources, &mut watch)
    })?;
    Ok(Weighted { worst: found.worst.map(|worst| (worst.axes, worst.witness.into())), upper: found.upper })
}
