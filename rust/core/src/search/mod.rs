//! Searching for good sets: designs, [`latin`] hypercubes, subsets and unions, which share the gradient
//! [`descent`], and digital [`net`]s.
//!
//! Scores here are estimates in f32. The caller certifies the set that comes out.

mod budget;
mod criterion;
mod descent;
pub mod design;
mod distance;
mod latin;
pub mod net;
mod score;
pub mod subset;
pub mod unions;

pub use budget::{Budget, Progress};
pub use criterion::Criterion;
pub use latin::levels::Axis;
pub use score::score;
