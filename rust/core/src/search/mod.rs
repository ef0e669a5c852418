//! Searching for good sets: designs, [`latin`] hypercubes, subsets and unions, on one [`engine`], and digital [`net`]s.
//!
//! Scores here are estimates in f32. The caller certifies the set that comes out.

mod budget;
mod criterion;
pub mod design;
mod distance;
mod engine;
mod latin;
pub mod net;
mod score;
pub mod subset;
mod tuning;
pub mod unions;
pub mod walk;

pub use budget::{Budget, Progress};
pub use criterion::Criterion;
pub use latin::levels::Axis;
pub use score::score;
