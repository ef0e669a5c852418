//! Korobov polynomial lattices, their unions, and the exact star discrepancy of any point set.
//!
//! Each module uses only those after it: [`search`], [`region`], [`projections`] and [`moments`],
//! [`discrepancy`] and [`nets`], [`unions`], [`base`].

pub mod base;
#[cfg(test)]
mod brute_force;
pub mod discrepancy;
pub mod moments;
pub mod nets;
pub mod projections;
pub mod region;
pub mod search;
pub mod unions;

pub use base::error::{Error, Result};
