//! The paper's point sets, from the arithmetic up.

mod cells;
mod count;
pub mod face;
mod flats;
pub mod gf2;
pub mod lattice;
pub mod misses;
pub mod net;
#[cfg(test)]
pub mod tests;
pub mod union;
