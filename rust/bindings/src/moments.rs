//! Upper bounds in any dimension. Each call returns `None` if its `seconds` run out, or if `watch()` returns False.

use korobov_core::base::team::Team;
use korobov_core::moments as core;
use korobov_core::{Error, Result};
use pyo3::prelude::*;

use crate::arrays::Points;
use crate::calls::{detached, resources};

/// The attributes of the package's `Limits`.
#[derive(FromPyObject)]
pub struct Limits {
    workers: usize,
    seconds: f64,
    watch: Py<PyAny>,
}

impl Limits {
    fn run<T: Send>(&self, py: Python, job: impl FnOnce(&Team) -> Result<T> + Send) -> PyResult<Option<T>> {
        let resources = resources(self.workers)?.within(self.seconds);
        detached(py, |watcher| {
            let mut watch = || watcher.ask(|py| self.watch.bind(py).call0()?.is_truthy());
            match resources.together(&mut watch, job)? {
                Err(Error::Stopped) => Ok(None),
                outcome => outcome.map(Some),
            }
        })
    }
}

/// See the core's `Moments`.
#[pyclass(frozen, module = "korobov_rs._core")]
pub struct Moments(core::Moments);

#[pymethods]
impl Moments {
    #[staticmethod]
    fn prepare(py: Python, points: Points, limits: Limits) -> PyResult<Option<Self>> {
        let source = points.view()?;
        let moments = limits.run(py, |team| match source.union() {
            Some(union) => core::Moments::of_union(&union, team),
            None => core::Moments::of_points(&source, team),
        })?;
        Ok(moments.map(Self))
    }

    fn open(&self) -> f64 {
        self.0.open()
    }

    fn open_by_strata(&self, py: Python, limits: Limits) -> PyResult<Option<f64>> {
        limits.run(py, |team| self.0.open_by_strata(team))
    }

    fn closed(&self, py: Python, effort: u32, limits: Limits) -> PyResult<Option<f64>> {
        Ok(limits.run(py, |team| self.0.closed(effort, team))?.flatten())
    }
}
