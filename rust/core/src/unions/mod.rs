//! The paper's point sets, from the arithmetic up.

mod count;
pub mod gf2;
pub mod lattice;
pub mod net;
#[cfg(test)]
pub mod tests;
pub mod union;
