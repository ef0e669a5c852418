//! A union while it is being searched.

use crate::base::simd::Cpu;
use crate::base::source::Source;
use crate::search::descent::cloud::Cloud;
use crate::unions::gf2::Ring;
use crate::unions::lattice::korobov;
use crate::unions::net::Rows;

/// The search sets this many digits of a shift at most, so that every coordinate is exact in f32.
const MOST_DIGITS: u32 = 24;

#[derive(Clone)]
pub struct Lattices {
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

impl Lattices {
    /// All points at the origin, until lattices are set.
    pub fn new(field: Ring, dimension: usize, depth: u32) -> Self {
        let size = 1 << field.degree();
        let generators = vec![0; size];
        let shifts = vec![0; size * dimension];
        let unshifted = vec![0; size * size * dimension];
        let coordinates = vec![0.0; size * size * dimension];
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
        let start = axis * self.n() + lattice * self.size;
        let scale = self.scale();
        for (x, numerator) in self.coordinates[start..][..self.size].iter_mut().zip(&self.unshifted[start..]) {
            *x = (numerator ^ shift) as f32 * scale;
        }
    }

    pub fn set_lattice(&mut self, lattice: usize, generator: u32, shift: &[u32]) {
        self.generators[lattice] = generator;
        let mut rows = vec![0u64; self.size * self.dimension];
        korobov(self.field, generator.into(), &vec![0; self.dimension], self.digits).write(Cpu::best(), 0, &mut rows);
        for (axis, &shift) in shift.iter().enumerate() {
            let start = axis * self.n() + lattice * self.size;
            for (numerator, row) in self.unshifted[start..].iter_mut().zip(rows.chunks_exact(self.dimension)) {
                *numerator = row[axis] as u32;
            }
            self.set_shift(lattice, axis, shift);
        }
    }

    /// Gives every lattice a random shift, and a generator: its own number, or else a random one.
    pub fn scatter(&mut self, all_generators: bool, rng: &mut fastrand::Rng) {
        for lattice in 0..self.size {
            // In two dimensions or more, generators 0 and 1 put a whole lattice on a line.
            let generator =
                if all_generators || self.size == 2 { lattice as u32 } else { rng.u32(2..self.size as u32) };
            self.set_lattice(lattice, generator, &self.random_shift(rng));
        }
    }

    pub fn cloud(&self) -> Cloud {
        Cloud::new(self.n(), self.n(), self.dimension, |i, j| self.column(j)[i])
    }

    /// Takes the shifts from a cloud whose lattices have slid. A lattice's first point is its shift.
    pub fn follow(&mut self, cloud: &Cloud) {
        for lattice in 0..self.size {
            for (axis, x) in cloud.point(lattice * self.size).enumerate() {
                self.set_shift(lattice, axis, (x / self.scale()) as u32);
            }
        }
    }

    /// A nudged shift with some of its lower grid digits changed too.
    pub fn jump(&self, shift: u32, rng: &mut fastrand::Rng) -> u32 {
        self.nudge(shift, rng) ^ (rng.u32(..self.size as u32) >> rng.u32(..self.field.degree())) << self.fine_digits()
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

impl Source for Lattices {
    fn shape(&self) -> (usize, usize) {
        (self.n(), self.dimension)
    }

    fn read(&self, axis: usize, start: usize, out: &mut [f64]) {
        out.iter_mut().zip(&self.column(axis)[start..]).for_each(|(to, &x)| *to = x.into());
    }
}
