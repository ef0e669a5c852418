//! The discrepancies of a set's projections.

use korobov_core::Error;
use korobov_core::discrepancy::Report;
use korobov_core::projections::{each, sieve, weighted};
use numpy::{PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

use crate::arrays::{Points, UnionArrays};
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
        each::search(&source, source.union(), axes, order, resources, &mut watch)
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
        weighted::search(&source, source.union(), &weights, max_order, resources, &mut watch)
    })?;
    Ok(Weighted { worst: found.worst.map(|worst| (worst.axes, worst.witness.into())), upper: found.upper })
}

/// No box of a union has a larger discrepancy than this, by a grid of at most 2^`bits` cells. It is 1 if the time runs out.
#[pyfunction]
pub fn bound_union(py: Python, union: UnionArrays, bits: u32, workers: usize, seconds: f64) -> PyResult<f64> {
    let (union, resources) = (union.view()?, resources(workers)?.within(seconds));
    let digits = sieve::most_digits(&union, bits);
    detached(py, |watcher| {
        match resources.together(&mut || watcher.signals(), |team| sieve::bound_union(&union, digits, team))? {
            Err(Error::Stopped) => Ok(1.0),
            bound => bound,
        }
    })
}
