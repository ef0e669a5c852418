//! Digital nets and sequences, built one row of a generating matrix at a time.
//!
//! The [`goal`] is a low variance for several families of integrands, its [`models`].
//! A row adds to each variance a multiple of one
//! entry of that [`family`]'s table, so one pass [`scores`] all rows. Rows past the m-th then cancel errors that a
//! scramble would only randomise. The [`search`] anneals on whole axes, and the package's own [`sequence`] comes from it,
//! with its [`far`] axes.

mod family;
pub mod far;
pub mod goal;
pub mod matrix;
pub mod models;
mod scores;
pub mod search;
pub mod sequence;
mod table;
#[cfg(test)]
mod tests;
pub mod tuning;
