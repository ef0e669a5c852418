//! The parts of a search's state as Python classes. They never change, and can be pickled.

use korobov_core::discrepancy::{self as core, Side, Witness};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

fn side(closed: bool) -> Side {
    if closed { Side::Closed } else { Side::Open }
}

/// The box [0, corner] or [0, corner), and the number of points in it.
#[pyclass(frozen, eq, get_all, from_py_object, name = "Box", module = "korobov_rs._core")]
#[derive(Clone, PartialEq)]
pub struct CountedBox {
    closed: bool,
    count: u64,
    corner: Vec<f64>,
}

#[pymethods]
impl CountedBox {
    #[new]
    fn new(closed: bool, count: u64, corner: Vec<f64>) -> Self {
        Self { closed, count, corner }
    }

    fn __getnewargs__(&self) -> (bool, u64, &[f64]) {
        (self.closed, self.count, &self.corner)
    }

    /// The box's discrepancy in a set of n points, as the nearest float.
    fn value(&self, n: usize) -> f64 {
        Witness::from(self.clone()).value(n).abs()
    }
}

impl From<Witness> for CountedBox {
    fn from(Witness { side, count, corner }: Witness) -> Self {
        Self { closed: side == Side::Closed, count, corner }
    }
}

impl From<CountedBox> for Witness {
    fn from(CountedBox { closed, count, corner }: CountedBox) -> Self {
        Self { side: side(closed), count, corner }
    }
}

/// An open subtree: see [`core::Cell`]. `least` and `most` bound its log volume.
#[pyclass(frozen, get_all, from_py_object, module = "korobov_rs._core")]
#[derive(Clone)]
pub struct Cell {
    closed: Option<bool>,
    lo: Vec<u32>,
    hi: Vec<u32>,
    least: f64,
    most: f64,
    upper: f64,
    share: f64,
    inside: Option<u64>,
}

#[pymethods]
impl Cell {
    #[new]
    #[pyo3(signature = (closed, lo, hi, least, most, upper, share, inside=None))]
    #[expect(clippy::too_many_arguments, reason = "they are the fields of a checkpoint's cell")]
    fn new(
        closed: Option<bool>,
        lo: Vec<u32>,
        hi: Vec<u32>,
        least: f64,
        most: f64,
        upper: f64,
        share: f64,
        inside: Option<u64>,
    ) -> Self {
        Self { closed, lo, hi, least, most, upper, share, inside }
    }

    fn __getnewargs__<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        (self.closed, &self.lo, &self.hi, self.least, self.most, self.upper, self.share, self.inside).into_pyobject(py)
    }
}

impl From<core::Cell> for Cell {
    fn from(core::Cell { side, lo, hi, log_volume: (least, most), upper, share, inside }: core::Cell) -> Self {
        Self { closed: side.map(|side| side == Side::Closed), lo, hi, least, most, upper, share, inside }
    }
}

impl From<Cell> for core::Cell {
    fn from(Cell { closed, lo, hi, least, most, upper, share, inside }: Cell) -> Self {
        Self { side: closed.map(side), lo, hi, log_volume: (least, most), upper, share, inside }
    }
}

/// The worst box so far, and the open cells.
#[pyclass(frozen, from_py_object, module = "korobov_rs._core")]
#[derive(Clone)]
pub struct State {
    #[pyo3(get, name = "box")]
    found: CountedBox,
    #[pyo3(get)]
    cells: Vec<Cell>,
}

#[pymethods]
impl State {
    #[new]
    fn new(found: CountedBox, cells: Vec<Cell>) -> Self {
        Self { found, cells }
    }

    fn __getnewargs__(&self) -> (CountedBox, Vec<Cell>) {
        (self.found.clone(), self.cells.clone())
    }
}

impl From<core::State> for State {
    fn from(core::State { witness, cells }: core::State) -> Self {
        Self { found: witness.into(), cells: cells.into_iter().map(Cell::from).collect() }
    }
}

impl From<State> for core::State {
    fn from(State { found, cells }: State) -> Self {
        Self { witness: found.into(), cells: cells.into_iter().map(core::Cell::from).collect() }
    }
}
