//! Tables of numbers as text.

use korobov_core::base::text::{self, Dialect};
use numpy::{PyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::calls::{detached, resources};

#[pyfunction]
pub fn split_fields(line: &str, delimiter: Option<char>) -> Vec<&str> {
    let mut fields = Vec::new();
    Dialect { delimiter, decimal_comma: false }.split(line, &mut fields);
    fields
}

#[pyfunction]
pub fn parse_number(field: &str, decimal_comma: bool) -> Option<f64> {
    Dialect { delimiter: None, decimal_comma }.number(field)
}

/// The attributes of the package's `Dialect`.
#[derive(FromPyObject)]
pub struct Marks {
    delimiter: Option<char>,
    decimal_comma: bool,
}

/// A table's values, row after row, and the line that each row is on.
#[pyclass(frozen, get_all, module = "korobov_rs._core")]
pub struct Rows {
    values: Py<PyArray1<f64>>,
    lines: Py<PyArray1<u32>>,
}

#[pyfunction]
pub fn parse_table(
    py: Python,
    body: &str,
    first_line: u32,
    dialect: Marks,
    width: usize,
    columns: Vec<usize>,
) -> PyResult<Rows> {
    let (dialect, resources) =
        (Dialect { delimiter: dialect.delimiter, decimal_comma: dialect.decimal_comma }, resources(0)?);
    let parsed = detached(py, |watcher| {
        resources.run(body.len() <= 1 << 20, &mut || watcher.signals(), |team| {
            text::parse(body, first_line, dialect, width, &columns, team)
        })
    })?;
    Ok(Rows {
        values: PyArray1::from_vec(py, parsed.values).unbind(),
        lines: PyArray1::from_vec(py, parsed.lines).unbind(),
    })
}

#[pyfunction]
pub fn format_csv<'py>(py: Python<'py>, rows: PyReadonlyArray2<f64>) -> PyResult<Bound<'py, PyBytes>> {
    let (values, width) = (rows.as_slice()?, rows.shape()[1]);
    Ok(PyBytes::new(py, py.detach(|| text::csv(values, width)).as_bytes()))
}
