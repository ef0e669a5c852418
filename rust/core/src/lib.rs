//! Korobov polynomial lattices, their unions, and the exact star discrepancy of any point set.
//!
//! Each module uses only those after it: [`search`], [`projections`], [`moments`] and [`unstored`],
//! [`discrepancy`] and [`nets`], [`unions`], [`base`].

pub mod base;
#[cfg(test)]
mod brute_force;
pub mod discrepancy;
pub mod moments;
pub mod nets;
pub mod projections;
pub mod search;
pub mod unions;
pub mod unstored;

pub use base::error::{Error, Result};
