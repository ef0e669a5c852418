//! The search for the worst box. Its states cross into Python as tuples, which can be pickled.

use korobov_core::base::source::Source;
use korobov_core::discrepancy::{self as core, Cell, Goal, Method, Report, Side, State, Witness};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::Points;
use crate::calls::{detached, resources};
use crate::errors::raise;

/// (closed, count, corner)
type PlainBox = (bool, u64, Vec<f64>);
/// (closed or None for both, lo, hi, least and most log volume, upper, share)
type PlainCell = (Option<bool>, Vec<u32>, Vec<u32>, f64, f64, f64, f64);
type PlainState = (PlainBox, Vec<PlainCell>);

const METHODS: [(&str, Method); 4] =
    [("auto", Method::Auto), ("plane", Method::Plane), ("sweep", Method::Sweep), ("branch", Method::Branch)];

fn method(name: &str) -> PyResult<Method> {
    let known = METHODS.iter().find(|(known, _)| *known == name);
    known.map(|(_, method)| *method).ok_or_else(|| PyValueError::new_err(format!("unknown method {name:?}")))
}

fn side(closed: bool) -> Side {
    if closed { Side::Closed } else { Side::Open }
}

fn witness((closed, count, corner): PlainBox) -> Witness {
    Witness { side: side(closed), count, corner }
}

fn state((found, cells): PlainState) -> State {
    let cell = |(closed, lo, hi, least, most, upper, share): PlainCell| Cell {
        side: closed.map(side),
        lo,
        hi,
        log_volume: (least, most),
        upper,
        share,
    };
    State { witness: witness(found), cells: cells.into_iter().map(cell).collect() }
}

fn plain(State { witness, cells }: State) -> PlainState {
    let cell = |c: Cell| {
        (c.side.map(|side| side == Side::Closed), c.lo, c.hi, c.log_volume.0, c.log_volume.1, c.upper, c.share)
    };
    ((witness.side == Side::Closed, witness.count, witness.corner), cells.into_iter().map(cell).collect())
}

/// Ranked points with an engine.
#[pyclass(frozen, module = "korobov_rs._core")]
pub struct Problem(core::Problem);

#[pymethods]
impl Problem {
    /// Raises `TimeoutError` if preparing takes more than `seconds`.
    #[new]
    fn new(
        py: Python,
        points: Points,
        grid: Option<u32>,
        engine: &str,
        workers: usize,
        seconds: f64,
    ) -> PyResult<Self> {
        let (source, method, resources) = (points.view()?, method(engine)?, resources(workers)?.within(seconds));
        detached(py, |watcher| core::Problem::new(&source, grid, method, resources, &mut || watcher.signals()))
            .map(Self)
    }

    #[getter]
    fn engine(&self) -> &'static str {
        METHODS.iter().find(|(_, method)| *method == self.0.method()).map_or("auto", |(name, _)| name)
    }

    fn start(&self, py: Python, workers: usize) -> PyResult<PlainState> {
        let workers = resources(workers)?.workers;
        Ok(plain(py.detach(|| self.0.start(workers))))
    }

    /// Continues `saved`. The goal is (tolerance, anytime, slice); `watch(lower, upper, done)` is
    /// called now and then, and stops the search by returning False.
    fn search(
        &self,
        py: Python,
        saved: PlainState,
        goal: (f64, bool, f64),
        workers: usize,
        seconds: f64,
        watch: Py<PyAny>,
    ) -> PyResult<PlainState> {
        let (goal, resources) =
            (Goal { tolerance: goal.0, anytime: goal.1, slice: goal.2 }, resources(workers)?.within(seconds));
        let found = detached(py, |watcher| {
            let mut watch = |report: Report| {
                watcher.ask(|py| watch.bind(py).call1((report.lower, report.upper, report.done))?.is_truthy())
            };
            self.0.search(state(saved), goal, resources, &mut watch)
        });
        found.map(plain)
    }
}

/// Refuses a shape that cannot be evaluated.
#[pyfunction]
pub fn admit(n: f64, s: usize) -> PyResult<()> {
    core::Problem::admit(n, s).map_err(raise)
}

/// The worst box and its discrepancy in one call, for sets that take no time.
#[pyfunction]
pub fn solve(py: Python, points: Points) -> PyResult<(PlainBox, f64)> {
    let (source, resources) = (points.view()?, resources(1)?);
    detached(py, |watcher| {
        let problem = core::Problem::new(&source, None, Method::Auto, resources, &mut || watcher.signals())?;
        let found = problem.search(problem.start(1), Goal::EXACT, resources, &mut |_| watcher.signals())?;
        let value = found.witness.value(source.shape().0);
        Ok((plain(found).0, value))
    })
}

/// A box's discrepancy, correctly rounded.
#[pyfunction]
pub fn box_value(found: PlainBox, n: usize) -> f64 {
    witness(found).value(n)
}

#[pyfunction]
pub fn count_inside(py: Python, points: Points, corner: Vec<f64>, closed: bool) -> PyResult<u64> {
    let (source, resources) = (points.view()?, resources(0)?);
    let small = source.shape().0.saturating_mul(corner.len()) <= 1 << 18;
    detached(py, |watcher| {
        resources.run(small, &mut || watcher.signals(), |team| core::count_inside(&source, &corner, closed, team))
    })
}
