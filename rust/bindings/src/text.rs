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

type ValuesAndLines<'py> = (Bound<'py, PyArray1<f64>>, Bound<'py, PyArray1<u32>>);

/// The dialect is (delimiter, whether decimals have a comma).
#[pyfunction]
pub fn parse_table<'py>(
    py: Python<'py>,
    body: &str,
    first_line: u32,
    dialect: (Option<char>, bool),
    width: usize,
    columns: Vec<usize>,
) -> PyResult<ValuesAndLines<'py>> {
    let (dialect, resources) = (Dialect { delimiter: dialect.0, decimal_comma: dialect.1 }, resources(0)?);
    let parsed = detached(py, |watcher| {
        resources.run(body.len() <= 1 << 20, &mut || watcher.signals(), |team| {
            text::parse(body, first_line, dialect, width, &columns, team)
        })
    })?;
    Ok((PyArray1::from_vec(py, parsed.values), PyArray1::from_vec(py, parsed.lines)))
}

#[pyfunction]
pub fn format_csv<'py>(py: Python<'py>, rows: PyReadonlyArray2<f64>) -> PyResult<Bound<'py, PyBytes>> {
    let (values, width) = (rows.as_slice()?, rows.shape()[1]);
    Ok(PyBytes::new(py, py.detach(|| text::csv(values, width)).as_bytes()))
}
