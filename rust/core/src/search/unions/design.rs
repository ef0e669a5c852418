//! A union while it is being searched.

use crate::base::simd::Cpu;
use crate::base::source::Source;
use crate::unions::gf2::Ring;
use crate::unions::lattice::korobov;
use crate::unions::net::Rows;

/// The search sets this many digits of a shift at most, so that every coordinate is exact in f32.
const MOST_DIGITS: u32 = 24;

#[derive(Clone)]
pub struct Design {
    pub field: Ring,
    /// The lattices, and the points in each.
    pub size: usize,
    pub dimension: usize,
    pub digits: u32,
    pub generators: Vec<u32>,
    /// Numerators over 2^digits, a row for each lattice.
    pub shifts: Vec<u32>,
    /// The points' numerators before the shift, and their coordinates: a column for each axis.
    unshifted: Vec<u32>,
    coordinates: Vec<f32>,
}

impl Design {
    /// All points at the origin, until lattices are set.
    pub fn new(field: Ring, dimension: usize, depth: u32) -> Self {
        let size = 1 << field.degree();
        let (generators, shifts) = (vec![0; size], vec![0; size * dimension]);
        let (unshifted, coordinates) = (vec![0; size * size * dimension], vec![0.0; size * size * dimension]);
        Self { field, size, dimension, digits: depth.min(MOST_DIGITS), generators, shifts, unshifted, coordinates }
    }

    pub fn n(&self) -> usize {
        self.size * self.size
    }

    /// The digits of a shift that only move a lattice within its grid cells.
    pub fn fine_digits(&self) -> u32 {
        self.digits - self.field.degree()
    }

    pub fn scale(&self) -> f32 {
        1.0 / (1 << self.digits) as f32
    }

    pub fn column(&self, axis: usize) -> &[f32] {
        &self.coordinates[axis * self.n()..][..self.n()]
    }

    pub fn coordinates(&self, lattice: usize, axis: usize) -> &[f32] {
        &self.column(axis)[lattice * self.size..][..self.size]
    }

    pub fn unshifted(&self, lattice: usize, axis: usize) -> &[u32] {
        &self.unshifted[axis * self.n() + lattice * self.size..][..self.size]
    }

    pub fn shift(&self, lattice: usize, axis: usize) -> u32 {
        self.shifts[lattice * self.dimension + axis]
    }

    pub fn set_shift(&mut self, lattice: usize, axis: usize, shift: u32) {
        self.shifts[lattice * self.dimension + axis] = shift;
        let (start, scale) = (axis * self.n() + lattice * self.size, self.scale());
        for (x, numerator) in self.coordinates[start..][..self.size].iter_mut().zip(&self.unshifted[start..]) {
            *x = (numerator ^ shift) as f32 * scale;
        }
    }

    pub fn set_lattice(&mut self, lattice: usize, generator: u32, shift: &[u32]) {
        self.generators[lattice] = generator;
        let mut rows = vec![0u64; self.size * self.dimension];
        korobov(self.field, 1, generator.into(), &vec![0; self.dimension], self.digits).write(
            Cpu::best(),
            0,
            &mut rows,
        );
        for (axis, &shift) in shift.iter().enumerate() {
            let start = axis * self.n() + lattice * self.size;
            for (numerator, row) in self.unshifted[start..].iter_mut().zip(rows.chunks_exact(self.dimension)) {
                *numerator = row[axis] as u32;
            }
            self.set_shift(lattice, axis, shift);
        }
    }

    pub fn random_shift(&self, rng: &mut fastrand::Rng) -> Vec<u32> {
        (0..self.dimension).map(|_| rng.u32(..1 << self.digits)).collect()
    }

    /// A shift near `shift`: the same grid digits, and the rest moved by a step of any scale.
    pub fn nudge(&self, shift: u32, rng: &mut fastrand::Rng) -> u32 {
        let fine = (1 << self.fine_digits()) - 1;
        let reach = (fine >> rng.u32(..4)) as i32;
        let moved = ((shift & fine) as i32 + rng.i32(-reach..=reach)).rem_euclid(fine as i32 + 1);
        shift & !fine | moved as u32
    }
}

impl Source for Design {
    fn shape(&self) -> (usize, usize) {
        (self.n(), self.dimension)
    }

    fn read(&self, axis: usize, start: usize, out: &mut [f64]) {
        out.iter_mut().zip(&self.column(axis)[start..]).for_each(|(to, &x)| *to = x.into());
    }
}
