//! Points written straight into NumPy arrays.

use korobov_core::unions::gf2::Ring;
use korobov_core::unions::lattice::korobov;
use korobov_core::unions::net::{Coordinate, Net, Rows};
use numpy::{Element, PyArray1, PyArray2, PyArrayMethods, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::arrays::UnionArrays;
use crate::calls::{detached, resources};
use crate::errors::raise;

#[derive(FromPyObject)]
pub enum Target<'py> {
    Double(Bound<'py, PyArray2<f64>>),
    Single(Bound<'py, PyArray2<f32>>),
    Numerators(Bound<'py, PyArray2<u64>>),
}

fn fill_as<T: Coordinate + Element>(
    rows: &impl Rows,
    start: u64,
    out: &Bound<PyArray2<T>>,
    workers: usize,
) -> PyResult<()> {
    let mut borrowed = out.try_readwrite().map_err(|_| PyValueError::new_err("out is in use by another call"))?;
    let (slice, resources) = (borrowed.as_slice_mut()?, resources(workers)?);
    detached(out.py(), |watcher| rows.fill(start, slice, resources, &mut || watcher.signals()))
}

fn fill(rows: &impl Rows, start: u64, out: &Target, workers: usize) -> PyResult<()> {
    match out {
        Target::Double(out) => fill_as(rows, start, out, workers),
        Target::Single(out) => fill_as(rows, start, out, workers),
        Target::Numerators(out) => fill_as(rows, start, out, workers),
    }
}

#[pyfunction]
pub fn fill_union(union: UnionArrays, start: u64, out: Target, workers: usize) -> PyResult<()> {
    fill(&union.view()?, start, &out, workers)
}

/// `matrices` has a row of columns for each axis.
#[pyfunction]
pub fn fill_net(
    matrices: PyReadonlyArray2<u64>,
    shift: PyReadonlyArray1<u64>,
    depth: u32,
    start: u64,
    out: Target,
) -> PyResult<()> {
    let net =
        Net { columns: matrices.as_array().t().iter().copied().collect(), shift: shift.as_array().to_vec(), depth };
    fill(&net, start, &out, 0)
}

/// The m columns of each axis's matrix, as numerators over 2^m.
#[pyfunction]
pub fn generating_matrices(py: Python<'_>, modulus: u64, q: u64, s: usize) -> PyResult<Bound<'_, PyArray2<u64>>> {
    let field = Ring::new(modulus).map_err(raise)?;
    let net = korobov(field, q, &vec![0; s], field.degree());
    PyArray1::from_vec(py, net.columns).reshape([field.degree() as usize, s])?.transpose()
}
