//! The search for good unions.

use korobov_core::search::unions::{self as core, Request};
use korobov_core::unions::gf2::Ring;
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
pub struct Budget {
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

/// `watch(estimate, part spent)` stops the search by returning False.
#[pyfunction]
pub fn optimize(py: Python, family: Family, budget: Budget, watch: Py<PyAny>) -> PyResult<Parameters> {
    let Budget { iterations, seconds, seed, workers } = budget;
    let request = Request {
        field: Ring::new(family.modulus).map_err(raise)?,
        dimension: family.s,
        depth: family.depth,
        all_generators: family.theorem == 2,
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
    Ok(Parameters { generators: found.generators, shifts: found.shifts })
}
