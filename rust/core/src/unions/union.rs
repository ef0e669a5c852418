//! Unions of 2^m shifted Korobov lattices (Dick and Pillichshammer, Theorems 1 and 2).

use crate::base::simd::Cpu;
use crate::base::source::Source;
use crate::unions::gf2::Ring;
use crate::unions::lattice::korobov;
use crate::unions::net::{Coordinate, Net, Rows};

/// A union by its parameters. Point `r * 2^m + n` is row n of lattice r.
#[derive(Clone, Copy)]
pub struct Union<'a> {
    pub field: Ring,
    pub depth: u32,
    pub generators: &'a [u64],
    /// One row of s numerators over 2^depth for each generator.
    pub shifts: &'a [u64],
}

impl Union<'_> {
    pub fn shift(&self, lattice: usize) -> &[u64] {
        let s = self.dimension();
        &self.shifts[lattice * s..][..s]
    }

    /// Writes rows of `width` coordinates from point `start` on, taking each lattice from `net`.
    fn write_lattices<T: Coordinate>(
        &self,
        cpu: Cpu,
        mut start: u64,
        width: usize,
        mut out: &mut [T],
        net: impl Fn(usize) -> Net,
    ) {
        let size = 1 << self.field.degree();
        while !out.is_empty() {
            let rows = (size - start % size).min((out.len() / width) as u64);
            let (part, rest) = out.split_at_mut(rows as usize * width);
            net((start / size) as usize).write(cpu, start % size, part);
            (start, out) = (start + rows, rest);
        }
    }
}

impl Rows for Union<'_> {
    fn dimension(&self) -> usize {
        self.shifts.len() / self.generators.len()
    }

    fn write<T: Coordinate>(&self, cpu: Cpu, start: u64, out: &mut [T]) {
        self.write_lattices(cpu, start, self.dimension(), out, |r| {
            korobov(self.field, 1, self.generators[r], self.shift(r), self.depth)
        });
    }
}

impl Source for Union<'_> {
    fn shape(&self) -> (usize, usize) {
        (self.generators.len() << self.field.degree(), self.dimension())
    }

    fn read(&self, axis: usize, start: usize, out: &mut [f64]) {
        self.write_lattices(Cpu::best(), start as u64, 1, out, |r| {
            let q = self.generators[r];
            korobov(self.field, self.field.power(q, axis as u64), q, &self.shift(r)[axis..=axis], self.depth)
        });
    }
}
