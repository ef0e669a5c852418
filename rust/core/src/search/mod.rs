//! Searching for sets with a low star discrepancy: designs, subsets and unions, on one [`engine`].
//!
//! Scores here are estimates in f32. The caller certifies the set that comes out.

mod budget;
pub mod design;
mod engine;
pub mod subset;
mod tuning;
pub mod unions;

pub use budget::{Budget, Progress};
