//! Tables as text.

use korobov_core::base::memory;
use korobov_core::base::text::rows::{self, Cutting, Rows};
use korobov_core::base::text::values::Columns;
use korobov_core::base::text::{self, number};
use numpy::{PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyString};

use crate::calls::{detached, resources};
use crate::errors::raise;

/// A sample ends after this many rows, or after the one that starts past this many bytes of them.
const SAMPLE_ROWS: usize = 1000;
const SAMPLE_BYTES: usize = 1 << 22;

/// What a cell takes as a string and as a number, in the few lists that Python makes of them.
const CELL_BYTES: usize = 256;

/// The attributes of the package's `Cursor`.
#[derive(FromPyObject)]
pub struct Cursor<'py> {
    text: Bound<'py, PyString>,
    first_line: u32,
    line: u32,
    delimiter: Option<char>,
    width: Option<usize>,
    labels: Vec<String>,
}

impl Cursor<'_> {
    fn rows(&self) -> PyResult<Rows<'_>> {
        let cutting =
            Cutting { delimiter: self.delimiter, width: self.width.unwrap_or(usize::MAX), labels: &self.labels };
        let mut rows = Rows::new(self.text.to_str()?, self.first_line, cutting);
        rows.seek(self.line);
        Ok(rows)
    }
}

/// The fields of the package's `Row`.
#[derive(IntoPyObject)]
pub struct Row(u32, String, Vec<String>, usize, Option<usize>);

impl Row {
    fn new(row: &rows::Row) -> PyResult<Self> {
        let bytes = CELL_BYTES * row.cells.len() + 8 * row.text.len();
        memory::require(bytes as f64, "a line of the table", "put a point on each line, or use .npy").map_err(raise)?;
        let cells = row.cells.iter().map(|cell| rows::content(cell).into_owned()).collect();
        Ok(Self(row.line, row.text.into(), cells, row.written, row.hash))
    }
}

/// The first rows that are not blank. Comments come as rows with no cells, and are counted apart.
#[pyfunction]
pub fn sample_rows(cursor: Cursor) -> PyResult<Vec<Row>> {
    let mut rows = cursor.rows()?;
    let mut row = rows::Row::default();
    let mut sample = Vec::new();
    let (mut comments, mut bytes) = (0, 0);
    while sample.len() - comments < SAMPLE_ROWS && rows.read(&mut row).map_err(raise)? {
        if !row.cells.is_empty() {
            sample.push(Row::new(&row)?);
            if bytes > SAMPLE_BYTES {
                break;
            }
            bytes += row.text.len();
        } else if row.comment.is_some() && comments < SAMPLE_ROWS {
            sample.push(Row::new(&row)?);
            comments += 1;
        }
    }
    Ok(sample)
}

/// The rows that start on some `lines`, which rise.
#[pyfunction]
pub fn rows_at(cursor: Cursor, lines: Vec<u32>) -> PyResult<Vec<Row>> {
    let mut rows = cursor.rows()?;
    let read = |line: u32| {
        let mut row = rows::Row::default();
        rows.seek(line);
        rows.read(&mut row).map_err(raise)?;
        Row::new(&row)
    };
    lines.into_iter().map(read).collect()
}

/// The fields of the package's `Notation`.
fn notation_of((decimal_comma, has_thousands): (bool, bool)) -> number::Notation {
    number::Notation { decimal_comma, has_thousands }
}

/// The number in each cell of a row, if it has one.
#[pyfunction]
pub fn parse_numbers(cells: Vec<String>, notation: (bool, bool)) -> Vec<Option<f64>> {
    let notation = notation_of(notation);
    let Some((last, others)) = cells.split_last() else { return Vec::new() };
    let others = others.iter().map(|cell| number::parse(cell, notation));
    others.chain([number::parse_last(last, notation)]).collect()
}

/// The attributes of the package's `Choice`.
#[derive(FromPyObject)]
pub struct Choice {
    chosen: Vec<usize>,
    text: Vec<usize>,
    empty: Vec<usize>,
    may_stop_early: bool,
}

/// See the core's `Parsed`.
#[pyclass(frozen, get_all, module = "korobov_rs._core")]
pub struct Parsed {
    values: Py<PyArray1<f64>>,
    lines: Py<PyArray1<u32>>,
    short: Py<PyArray1<u32>>,
    commented: Py<PyArray1<u32>>,
    unfilled: Py<PyArray1<u32>>,
    skipped: Py<PyArray1<u32>>,
}

#[pyfunction]
pub fn parse_table(py: Python, cursor: Cursor, choice: Choice, notation: (bool, bool)) -> PyResult<Parsed> {
    let rows = cursor.rows()?;
    let Choice { chosen, text, empty, may_stop_early } = &choice;
    let columns = Columns { chosen, text, empty, notation: notation_of(notation), may_stop_early: *may_stop_early };
    let resources = resources(0)?;
    let is_small = rows.text.len() <= 1 << 20;
    let parsed =
        detached(py, |watcher| resources.run(is_small, &mut || watcher.signals(), |team| columns.parse(rows, team)))?;
    Ok(Parsed {
        values: PyArray1::from_vec(py, parsed.values).unbind(),
        lines: PyArray1::from_vec(py, parsed.lines).unbind(),
        short: PyArray1::from_vec(py, parsed.short).unbind(),
        commented: PyArray1::from_vec(py, parsed.commented).unbind(),
        unfilled: PyArray1::from_vec(py, parsed.unfilled).unbind(),
        skipped: PyArray1::from_vec(py, parsed.skipped).unbind(),
    })
}

#[pyfunction]
pub fn json_nesting(py: Python, json: &str) -> usize {
    py.detach(|| text::nesting(json))
}

#[pyfunction]
pub fn format_csv<'py>(py: Python<'py>, rows: PyReadonlyArray2<f64>) -> PyResult<Bound<'py, PyBytes>> {
    let (values, width) = (rows.as_slice()?, rows.shape()[1]);
    Ok(PyBytes::new(py, py.detach(|| text::csv(values, width)).as_bytes()))
}
