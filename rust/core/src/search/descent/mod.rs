//! The gradient descent on bad boxes, and the parts that the other searches share with it.
//!
//! [`chains`] draw bad boxes of a [`cloud`] of points, and a [`pool`] remembers the worst. Points that
//! can slide follow the gradient of a soft maximum over those boxes ([`hopping`]). Points that can only
//! jump, to another candidate or another shift, are judged by the pool.
//!
//! Products are never fused and sums have a fixed order, so every CPU computes the same bits.

pub mod adam;
pub mod chains;
pub mod cloud;
pub mod energy;
pub mod hopping;
pub mod kernel;
pub mod l2;
pub mod moments;
pub mod penalty;
pub mod pool;
pub mod rough;
pub mod start;
#[cfg(test)]
mod tests;
mod tied;
pub mod tuning;
