//! Running the core without the GIL, while still answering signals.

use std::sync::LazyLock;

use korobov_core::base::memory;
use korobov_core::base::simd::Cpu;
use korobov_core::base::team::Resources;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::errors::raise;

/// The instruction set named by `KOROBOV_RS_CPU`, or else the best.
static CPU: LazyLock<Result<Cpu, String>> = LazyLock::new(|| match std::env::var("KOROBOV_RS_CPU") {
    Ok(name) if !name.is_empty() => Cpu::available()
        .find(|cpu| cpu.name() == name)
        .ok_or_else(|| format!("KOROBOV_RS_CPU is {name:?}, and this machine has {}", names().join(", "))),
    _ => Ok(Cpu::best()),
});

fn names() -> Vec<&'static str> {
    Cpu::available().map(Cpu::name).collect()
}

/// The instruction sets that this machine has, and the one in use.
#[pyfunction]
pub fn cpu_paths() -> PyResult<(Vec<&'static str>, &'static str)> {
    Ok((names(), resources(1)?.cpu.name()))
}

/// The cores that this process may use.
#[pyfunction]
pub fn cores() -> usize {
    korobov_core::base::cores::cores()
}

#[pyfunction]
pub fn require_memory(bytes: f64, what: &str, advice: &str) -> PyResult<()> {
    memory::require(bytes, what, advice).map_err(raise)
}

/// `workers` threads, or one for each core if it is 0.
pub fn resources(workers: usize) -> PyResult<Resources> {
    let cpu = CPU.clone().map_err(PyValueError::new_err)?;
    Ok(Resources { cpu, ..Resources::new(if workers == 0 { cores() } else { workers }) })
}

/// Holds an exception from a signal handler or a callback until the workers have stopped.
#[derive(Default)]
pub struct Watcher(Option<PyErr>);

impl Watcher {
    /// Runs signal handlers and then `callback`. Returns whether to go on.
    pub fn ask(&mut self, callback: impl FnOnce(Python) -> PyResult<bool>) -> bool {
        Python::attach(|py| py.check_signals().and_then(|()| callback(py))).unwrap_or_else(|error| {
            self.0 = Some(error);
            false
        })
    }

    pub fn signals(&mut self) -> bool {
        self.ask(|_| Ok(true))
    }
}

/// Runs `job` with the GIL released.
pub fn detached<T: Send>(py: Python, job: impl FnOnce(&mut Watcher) -> korobov_core::Result<T> + Send) -> PyResult<T> {
    let mut watcher = Watcher::default();
    let outcome = py.detach(|| job(&mut watcher));
    watcher.0.map_or_else(|| outcome.map_err(raise), Err)
}
