//! The search for the worst box.

use korobov_core::Error;
use korobov_core::base::source::Source;
use korobov_core::discrepancy::{self as core, Method, Report};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::{Points, UnionArrays, View};
use crate::calls::{detached, resources};
use crate::errors::raise;
use crate::states::{CountedBox, State};

const METHODS: [(&str, Method); 5] = [
    ("auto", Method::Auto),
    ("plane", Method::Plane),
    ("sweep", Method::Sweep),
    ("branch", Method::Branch),
    ("stream", Method::Stream),
];

fn method(name: &str) -> PyResult<Method> {
    let known = METHODS.iter().find(|(known, _)| *known == name);
    known.map(|(_, method)| *method).ok_or_else(|| PyValueError::new_err(format!("unknown method {name:?}")))
}

/// The attributes of the package's `Goal`.
#[derive(FromPyObject)]
pub struct Goal {
    tolerance: f64,
    level: f64,
    enough: f64,
    anytime: bool,
    pause: f64,
    workers: usize,
    seconds: f64,
    will_resume: bool,
}

/// Ranked points with an engine.
#[pyclass(frozen, module = "korobov_rs._core")]
pub struct Problem(core::Problem);

#[pymethods]
impl Problem {
    /// `None` if preparing takes more than `seconds`.
    #[staticmethod]
    fn prepare(
        py: Python,
        points: Points,
        grid: Option<u32>,
        engine: &str,
        workers: usize,
        seconds: f64,
    ) -> PyResult<Option<Self>> {
        let (source, method, resources) = (points.view()?, method(engine)?, resources(workers)?.within(seconds));
        detached(py, |watcher| {
            let watch = &mut || watcher.signals();
            let problem = match &source {
                View::Union(union) => core::Problem::of_union(union, grid, method, resources, watch),
                View::Array(_) => core::Problem::new(&source, grid, method, resources, watch),
            };
            match problem {
                Err(Error::Stopped) => Ok(None),
                other => other.map(|problem| Some(Self(problem))),
            }
        })
    }

    #[getter]
    fn engine(&self) -> &'static str {
        METHODS.iter().find(|(_, method)| *method == self.0.method()).map_or("auto", |(name, _)| name)
    }

    fn start(&self, py: Python, workers: usize) -> PyResult<State> {
        let workers = resources(workers)?.workers;
        Ok(py.detach(|| self.0.start(workers)).into())
    }

    /// Continues `state`. `watch(lower, upper, done)` is called now and then, and stops the search
    /// by returning False.
    fn search(&self, py: Python, state: State, goal: Goal, watch: Py<PyAny>) -> PyResult<State> {
        let resources = resources(goal.workers)?.within(goal.seconds);
        let Goal { tolerance, level, enough, anytime, pause, will_resume, .. } = goal;
        let goal = core::Goal { tolerance, level, enough, anytime, slice: pause, will_resume };
        let found = detached(py, |watcher| {
            let mut watch = |report: Report| {
                watcher.ask(|py| watch.bind(py).call1((report.lower, report.upper, report.done))?.is_truthy())
            };
            self.0.search(state.into(), goal, resources, &mut watch)
        });
        found.map(State::from)
    }

    /// For benchmarks: the nodes that branch and bound visits to prove that no box beats `worst`.
    fn count_nodes(&self, py: Python, worst: CountedBox) -> PyResult<u64> {
        let resources = resources(1)?;
        detached(py, |watcher| self.0.count_nodes(worst.into(), resources, &mut || watcher.signals()))
    }
}

/// Refuses a shape that cannot be evaluated.
#[pyfunction]
pub fn admit(n: f64, s: usize) -> PyResult<()> {
    core::Problem::admit(n, s).map_err(raise)
}

/// Refuses a size of union that cannot be evaluated.
#[pyfunction]
pub fn admit_union(m: u32, s: usize) -> PyResult<()> {
    core::Problem::admit_union(m, s).map_err(raise)
}

/// The longest that a small set may keep a thread from answering signals, in seconds.
const INSTANT: f64 = 0.02;

/// The worst box of a small set in one call, or `None` if it turns out to take long.
#[pyfunction]
pub fn solve(py: Python, points: Points) -> PyResult<Option<CountedBox>> {
    let (source, resources) = (points.view()?, resources(1)?);
    let found = py.detach(|| resources.alone(|team| core::Problem::solve(&source, INSTANT, team)));
    Ok(found.map_err(raise)?.map(CountedBox::from))
}

/// [`solve`] for many sets in parallel, with the value of each box. A set that is at fault gives `None` too.
#[pyfunction]
pub fn solve_all(py: Python, sets: Vec<Points>, workers: usize) -> PyResult<Vec<Option<(CountedBox, f64)>>> {
    let (sources, resources) = (sets.iter().map(Points::view).collect::<PyResult<Vec<_>>>()?, resources(workers)?);
    detached(py, |watcher| {
        resources.together(&mut || watcher.signals(), |team| {
            team.map(&sources, |source| {
                let witness = core::Problem::solve(source, INSTANT, team).ok()??;
                let value = witness.value(source.shape().0).abs();
                Some((witness.into(), value))
            })
        })
    })
}

#[pyfunction]
pub fn count_inside(py: Python, points: Points, corner: Vec<f64>, closed: bool) -> PyResult<u64> {
    let (source, resources) = (points.view()?, resources(0)?);
    let small = source.shape().0.saturating_mul(corner.len()) <= 1 << 18;
    detached(py, |watcher| {
        resources.run(small, &mut || watcher.signals(), |team| match &source {
            View::Union(union) => union.count_inside(&corner, closed, team),
            View::Array(_) => core::count_inside(&source, &corner, closed, team),
        })
    })
}

/// The worst of many cubes, in one pass over the points.
#[pyfunction]
pub fn worst_cube(py: Python, points: Points, workers: usize) -> PyResult<CountedBox> {
    let (source, resources) = (points.view()?, resources(workers)?);
    let found = detached(py, |watcher| {
        resources.together(&mut || watcher.signals(), |team| core::worst_cube(&source, team))?
    });
    found.map(CountedBox::from)
}

/// Whether a union is evaluated without storing it, unless a method is named.
#[pyfunction]
pub fn streams(union: UnionArrays) -> PyResult<bool> {
    Ok(core::streams(&union.view()?, None, Method::Auto))
}

/// A bad box of a union, from its parameters. `watch(discrepancy so far)` stops the search by returning False.
#[pyfunction]
pub fn search_union(
    py: Python,
    union: UnionArrays,
    is_brief: bool,
    workers: usize,
    seconds: f64,
    watch: Py<PyAny>,
) -> PyResult<CountedBox> {
    let (union, resources) = (union.view()?, resources(workers)?.within(seconds));
    let found = detached(py, |watcher| {
        let mut watch = |lower: f64| watcher.ask(|py| watch.bind(py).call1((lower,))?.is_truthy());
        korobov_core::discrepancy::unstored::search(&union, is_brief, resources, &mut watch)
    });
    found.map(CountedBox::from)
}
