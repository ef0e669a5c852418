//! The points of a union in each cell of a dyadic grid, in far fewer steps than there are points.
//!
//! A cell is named by the first digits of all coordinates. The cells that a lattice meets form an affine space over GF(2),
//! and hold equally many of its points. A small space is listed. A large one has a small dual space, whose signs go into
//! one table for all lattices. The Walsh-Hadamard transform of that table gives their counts.

use crate::Result;
use crate::base::team::{STRIDE, Team};
use crate::unions::gf2::sums;
use crate::unions::lattice::polynomial_lattice;
use crate::unions::net::Rows;
use crate::unions::union::Union;

/// The cells that one lattice meets.
struct Space {
    origin: u32,
    /// No other vector has the highest bit of one.
    basis: Vec<u32>,
}

impl Space {
    fn new(union: &Union, lattice: usize, digits: u32) -> Self {
        let s = union.dimension();
        let net = polynomial_lattice(union.field, union.components(lattice, 0..s), union.shift(lattice), union.depth);
        let cell = |row: &[u64]| row.iter().fold(0, |cell, x| cell << digits | (x >> (union.depth - digits)) as u32);
        let mut basis: Vec<u32> = Vec::new();
        for column in net.columns.chunks(s) {
            let vector = basis.iter().fold(cell(column), |vector, known| vector.min(vector ^ known));
            if vector != 0 {
                basis.iter_mut().for_each(|known| *known = (*known).min(*known ^ vector));
                basis.push(vector);
            }
        }
        Self { origin: cell(&net.shift), basis }
    }

    /// A basis of the frequencies of `bits` digits whose sign is the same in all its cells.
    fn dual_basis(&self, bits: usize) -> Vec<u32> {
        let highest = |vector: &u32| 1 << vector.ilog2();
        let pivots: u32 = self.basis.iter().map(highest).sum();
        let free_bits = (0..bits).map(|bit| 1 << bit).filter(|bit| pivots & bit == 0);
        let frequency = |bit| bit | self.basis.iter().filter(|&vector| vector & bit != 0).map(highest).sum::<u32>();
        free_bits.map(frequency).collect()
    }
}

/// The Walsh-Hadamard transform. Halving the table first keeps the short distances in the cache.
fn transform(values: &mut [f64], team: &Team) -> Result<()> {
    let half = values.len() / 2;
    let mut distance = 1;
    if values.len() > STRIDE {
        team.try_for_each(values.chunks_mut(half), |part| transform(part, team))?;
        distance = half;
    }
    while distance <= half {
        for pair in values.chunks_exact_mut(2 * distance) {
            let (lower, upper) = pair.split_at_mut(distance);
            lower.iter_mut().zip(upper).for_each(|(a, b)| (*a, *b) = (*a + *b, *a - *b));
        }
        distance *= 2;
    }
    team.check_after(values.len())
}

impl Union<'_> {
    /// The points in each cell of the grid of 2^-`digits`, with the last axis running fastest.
    ///
    /// The digits are at most m, and at most 26 over all axes, so that every sum is exact.
    pub fn count_cells(&self, digits: u32, team: &Team) -> Result<Vec<f64>> {
        let bits = digits as usize * self.dimension();
        let size = self.generators.len() as f64;
        let mut counts = vec![0.0; 1 << bits];
        let share = size / counts.len() as f64;
        let mut small = Vec::new();
        for lattice in 0..self.generators.len() {
            team.check()?;
            let space = Space::new(self, lattice, digits);
            if 2 * space.basis.len() < bits {
                small.push(lattice);
                continue;
            }
            for frequency in sums(0, &space.dual_basis(bits)) {
                let is_even = (frequency & space.origin as usize).count_ones().is_multiple_of(2);
                counts[frequency] += if is_even { share } else { -share };
            }
        }
        transform(&mut counts, team)?;
        for lattice in small {
            team.check()?;
            let Space { origin, basis } = Space::new(self, lattice, digits);
            let in_a_cell = size / f64::from(1 << basis.len());
            sums(origin, &basis).for_each(|cell| counts[cell] += in_a_cell);
        }
        Ok(counts)
    }
}
