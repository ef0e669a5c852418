//! Sampling the region that linear [`constraints`] leave to some factors, by a random [`walk`].

pub mod constraints;
mod directions;
pub mod marginal;
pub mod walk;
