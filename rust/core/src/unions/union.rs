//! Unions of 2^m shifted Korobov lattices (Dick and Pillichshammer, Theorems 1 and 2).

use std::ops::Range;

use crate::base::simd::Cpu;
use crate::base::source::Source;
use crate::unions::gf2::Ring;
use crate::unions::lattice::polynomial_lattice;
use crate::unions::net::{Coordinate, Net, Rows};

/// A union by its parameters. Point `r * 2^m + n` is row n of lattice r.
#[derive(Clone, Copy)]
pub struct Union<'a> {
    pub field: Ring,
    pub depth: u32,
    pub generators: &'a [u64],
    /// One row of s numerators over 2^depth for each generator.
    pub shifts: &'a [u64],
    /// In a projection, the rising powers of the generator that its axes have. Otherwise axis j has the j-th.
    pub exponents: Option<&'a [usize]>,
}

/// A union on some of its axes, with its own copy of their parameters.
pub struct Projection {
    field: Ring,
    depth: u32,
    generators: Vec<u64>,
    shifts: Vec<u64>,
    exponents: Vec<usize>,
}

impl Projection {
    pub fn union(&self) -> Union<'_> {
        let Self { field, depth, generators, shifts, exponents } = self;
        Union { field: *field, depth: *depth, generators, shifts, exponents: Some(exponents) }
    }
}

impl Union<'_> {
    pub fn shift(&self, lattice: usize) -> &[u64] {
        let s = self.dimension();
        &self.shifts[lattice * s..][..s]
    }

    #[inline]
    pub fn exponent(&self, axis: usize) -> usize {
        self.exponents.map_or(axis, |exponents| exponents[axis])
    }

    /// Whether all points of a lattice have the same coordinate on an axis.
    #[inline]
    pub fn is_constant(&self, lattice: usize, axis: usize) -> bool {
        self.generators[lattice] == 0 && self.exponent(axis) > 0
    }

    /// The first m digits of a lattice's shift on an axis. They number one of the axis's 2^m *intervals*.
    #[inline]
    pub fn first_interval(&self, lattice: usize, axis: usize) -> u64 {
        self.shift(lattice)[axis] >> (self.depth - self.field.degree())
    }

    /// The later digits, which are the same in all points of the lattice.
    #[inline]
    pub fn low_digits(&self, lattice: usize, axis: usize) -> u64 {
        self.shift(lattice)[axis] & ((1 << (self.depth - self.field.degree())) - 1)
    }

    /// The components of a lattice's generating vector on some rising axes.
    pub fn components(&self, lattice: usize, axes: impl Iterator<Item = usize>) -> impl Iterator<Item = u64> {
        let (mut exponent, mut component) = (0, 1);
        axes.map(move |axis| {
            let (q, step) = (self.generators[lattice], self.exponent(axis) - exponent);
            let factor = if step == 1 { q } else { self.field.power(q, step as u64) };
            exponent = self.exponent(axis);
            component = self.field.multiply(component, factor);
            component
        })
    }

    /// The projection on some rising axes.
    pub fn project(&self, axes: &[usize]) -> Projection {
        let rows = self.shifts.chunks_exact(self.dimension());
        Projection {
            field: self.field,
            depth: self.depth,
            generators: self.generators.to_vec(),
            shifts: rows.flat_map(|shift| axes.iter().map(|&axis| shift[axis])).collect(),
            exponents: axes.iter().map(|&axis| self.exponent(axis)).collect(),
        }
    }

    /// One lattice, on a range of the axes.
    fn lattice(&self, lattice: usize, axes: Range<usize>) -> Net {
        let shift = &self.shift(lattice)[axes.clone()];
        polynomial_lattice(self.field, self.components(lattice, axes), shift, self.depth)
    }

    /// Writes the coordinates on a range of the axes, from point `start` on.
    fn write_axes<T: Coordinate>(&self, cpu: Cpu, mut start: u64, axes: Range<usize>, mut out: &mut [T]) {
        let width = axes.len();
        let size = 1 << self.field.degree();
        while !out.is_empty() {
            let rows = (size - start % size).min((out.len() / width) as u64);
            let (part, rest) = out.split_at_mut(rows as usize * width);
            self.lattice((start / size) as usize, axes.clone()).write(cpu, start % size, part);
            (start, out) = (start + rows, rest);
        }
    }
}

impl Rows for Union<'_> {
    fn dimension(&self) -> usize {
        self.shifts.len() / self.generators.len()
    }

    fn write<T: Coordinate>(&self, cpu: Cpu, start: u64, out: &mut [T]) {
        self.write_axes(cpu, start, 0..self.dimension(), out);
    }
}

impl Source for Union<'_> {
    fn shape(&self) -> (usize, usize) {
        (self.generators.len() << self.field.degree(), self.dimension())
    }

    fn read(&self, axis: usize, start: usize, out: &mut [f64]) {
        self.write_axes(Cpu::best(), start as u64, axis..axis + 1, out);
    }
}
