//! The faces of a box, in the terms of a union.

use crate::unions::union::Union;

/// The end of a box on one axis: numerators below `limit` are inside.
#[derive(Clone, Copy)]
pub struct Face {
    pub axis: usize,
    pub limit: u64,
}

impl Face {
    /// The first interval in which a lattice's points are outside. Their low digits are the same, and so only move it.
    #[inline]
    pub fn bound(&self, union: &Union, lattice: usize) -> u64 {
        let interval_length = 1 << (union.depth - union.field.degree());
        self.limit.saturating_sub(union.low_digits(lattice, self.axis)).div_ceil(interval_length)
    }
}
