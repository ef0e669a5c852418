//! The search for good unions.

use korobov_core::search::unions::{self as core, Request};
use korobov_core::unions::gf2::Ring;
use pyo3::prelude::*;

use crate::calls::{detached, resources};
use crate::errors::raise;

/// Returns generators and shifts. The family is (modulus, s, depth, whether Theorem 2's) and the
/// budget (iterations, seconds); `watch(estimate, part spent)` stops the search by returning False.
#[pyfunction]
pub fn optimize(
    py: Python,
    family: (u64, usize, u32, bool),
    budget: (Option<u64>, f64),
    seed: u64,
    workers: usize,
    watch: Py<PyAny>,
) -> PyResult<(Vec<u64>, Vec<u64>)> {
    let ((modulus, dimension, depth, all_generators), (iterations, seconds)) = (family, budget);
    let request = Request {
        field: Ring::new(modulus).map_err(raise)?,
        dimension,
        depth,
        all_generators,
        iterations,
        seconds,
        seed,
    };
    let resources = resources(workers)?;
    let found = detached(py, |watcher| {
        core::optimize(&request, resources, &mut |estimate, spent| {
            watcher.ask(|py| watch.bind(py).call1((estimate, spent))?.is_truthy())
        })
    })?;
    Ok((found.generators, found.shifts))
}
