//! NumPy arrays as the core's point sets.

use korobov_core::base::source::Source;
use korobov_core::unions::gf2::Ring;
use korobov_core::unions::union::Union;
use numpy::ndarray::{ArrayView2, aview_mut1, s};
use numpy::{PyReadonlyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::errors::raise;

/// The attributes of a `KorobovUnion`.
#[derive(FromPyObject)]
pub struct UnionArrays<'py> {
    modulus: u64,
    depth: u32,
    generators: PyReadonlyArray1<'py, u64>,
    shifts: PyReadonlyArray2<'py, u64>,
    #[pyo3(attribute("_exponents"))]
    exponents: Option<Vec<usize>>,
}

impl UnionArrays<'_> {
    pub fn view(&self) -> PyResult<Union<'_>> {
        Ok(Union {
            field: Ring::new(self.modulus).map_err(raise)?,
            depth: self.depth,
            generators: self.generators.as_slice()?,
            shifts: self.shifts.as_slice()?,
            exponents: self.exponents.as_deref(),
        })
    }
}

/// An aligned float64 array with any strides, or a union.
#[derive(FromPyObject)]
pub enum Points<'py> {
    Array(PyReadonlyArray2<'py, f64>),
    Union(UnionArrays<'py>),
}

pub enum View<'a> {
    Array(ArrayView2<'a, f64>),
    Union(Union<'a>),
}

impl Points<'_> {
    pub fn view(&self) -> PyResult<View<'_>> {
        Ok(match self {
            Self::Array(array) => View::Array(array.as_array()),
            Self::Union(union) => View::Union(union.view()?),
        })
    }
}

impl<'a> View<'a> {
    pub fn union(&self) -> Option<Union<'a>> {
        match self {
            Self::Array(_) => None,
            Self::Union(union) => Some(*union),
        }
    }
}

impl Source for View<'_> {
    fn shape(&self) -> (usize, usize) {
        match self {
            Self::Array(array) => array.dim(),
            Self::Union(union) => union.shape(),
        }
    }

    fn read(&self, axis: usize, start: usize, out: &mut [f64]) {
        let end = start + out.len();
        match self {
            Self::Array(array) => aview_mut1(out).assign(&array.slice(s![start..end, axis])),
            Self::Union(union) => union.read(axis, start, out),
        }
    }
}
