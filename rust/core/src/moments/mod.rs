//! Upper bounds in any dimension, from single axes and pairs of axes.
//!
//! A face of a box leaves a *tail* of its axis outside, and a point is in the box if it is in none of those tails. The
//! union bound over the tails limits [`open`] boxes, above all on the low [`strata`] of the points. The variance of a
//! sum over the tails limits [`closed`] boxes, and the [`covariance`] of all tails bounds that variance.
//!
//! The tails are counted among the [`points`]. For a union, the [`dual`] lattices give the covariances, and its points
//! pass by [`unstored`]. The fitted numbers are in [`tuning`]; the other files make the proof.

mod bounds;
mod cholesky;
mod closed;
mod covariance;
mod dual;
mod envelope;
mod lanczos;
mod open;
mod points;
mod strata;
mod tails;
#[cfg(test)]
mod tests;
mod tuning;
mod unstored;

pub use bounds::Moments;
pub use tuning::{EFFORTS, FLOOR};
