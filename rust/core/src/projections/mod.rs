//! The star discrepancy of a set's projections: of [`each`] one, or the [`weighted`] maximum of all.

pub mod each;
mod family;
mod projector;
pub mod sieve;
mod tuning;
pub mod weighted;
