//! Korobov polynomial lattices, their unions, and the exact star discrepancy of any point set.

pub mod discrepancy;
mod error;
pub mod gf2;
pub mod lattice;
pub mod memory;
pub mod net;
pub mod optimize;
pub mod simd;
pub mod team;
pub mod text;
pub mod union;

pub use error::{Error, Result};
