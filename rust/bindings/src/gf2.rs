//! Polynomial arithmetic.

use korobov_core::unions::gf2;
use pyo3::prelude::*;

use crate::errors::raise;

/// Residues modulo a polynomial. Every operand is reduced first.
#[pyclass(frozen, module = "korobov_rs._core")]
pub struct Ring(gf2::Ring);

#[pymethods]
impl Ring {
    #[new]
    fn new(modulus: u64) -> PyResult<Self> {
        gf2::Ring::new(modulus).map(Self).map_err(raise)
    }

    #[staticmethod]
    fn smallest_irreducible(m: u32) -> PyResult<u64> {
        gf2::Ring::smallest_field(m).map(gf2::Ring::modulus).map_err(raise)
    }

    fn is_field(&self) -> bool {
        self.0.is_field()
    }

    fn multiply(&self, a: u64, b: u64) -> u64 {
        self.0.multiply(self.0.reduce(a), self.0.reduce(b))
    }

    fn power(&self, a: u64, exponent: u64) -> u64 {
        self.0.power(self.0.reduce(a), exponent)
    }

    fn inverse(&self, a: u64) -> PyResult<u64> {
        self.0.inverse(self.0.reduce(a)).map_err(raise)
    }

    fn expand(&self, a: u64, count: u32) -> u64 {
        self.0.expand(self.0.reduce(a), count)
    }
}
