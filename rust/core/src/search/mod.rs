//! Searching for sets with a low star discrepancy.

pub mod unions;
