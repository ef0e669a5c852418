//! The paper's point sets, from the arithmetic up.

mod count;
pub mod gf2;
pub mod lattice;
pub mod net;
pub mod union;
