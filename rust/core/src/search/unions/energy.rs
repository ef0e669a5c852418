//! Theorem 2's shifts: annealing on the [L2 energy](crate::search::descent::l2).
//!
//! Vectors always have eight lanes and products are never fused, so every CPU computes the same bits.

use std::array::from_fn;

use super::lattices::Lattices;
use super::tuning;
use crate::base::simd::{Cpu, Lanes, with_lanes};
use crate::search::budget::{Run, Stage};
use crate::search::descent::l2::kernels;
use crate::search::descent::rough::draw;

type Block = [f32; 8];

pub struct Energy {
    cpu: Cpu,
    /// u and g of each coordinate, a column for each axis.
    u: Vec<f32>,
    g: Vec<f32>,
    /// For each point and each point of the moving lattice, the product over the other axes.
    others: Vec<Block>,
    /// The usual distance from the best shift of an axis to the mean one.
    spread: f32,
}

impl Energy {
    fn new(lattices: &Lattices, cpu: Cpu) -> Self {
        let length = lattices.n() * lattices.dimension;
        let others = vec![[0.0; 8]; lattices.n() * lattices.size.div_ceil(8)];
        let mut energy = Self { cpu: cpu.narrowed(8), u: vec![0.0; length], g: vec![0.0; length], others, spread: 0.0 };
        for lattice in 0..lattices.size {
            energy.refresh(lattices, lattice, 0..lattices.dimension);
        }
        energy
    }

    /// Anneals the shifts.
    pub fn anneal(lattices: &mut Lattices, stage: Stage, run: &mut Run) -> Self {
        let (size, s) = (lattices.size, lattices.dimension);
        let mut energy = Self::new(lattices, run.team.resources.cpu);
        for step in 0.. {
            let Some(part) = stage.part(run, step) else { break };
            energy.redraw(
                lattices,
                (step / s % size, step % s),
                tuning::ENERGY_TEMPERATURE * (1.0 - part),
                &mut run.rng,
            );
            run.done += 1.0 / (size * s) as f64;
        }
        energy
    }

    fn refresh(&mut self, lattices: &Lattices, lattice: usize, axes: std::ops::Range<usize>) {
        for axis in axes {
            for (at, &x) in (axis * lattices.n() + lattice * lattices.size..).zip(lattices.coordinates(lattice, axis)) {
                (self.u[at], self.g[at]) = kernels(x, lattices.dimension);
            }
        }
    }

    /// Fills in `others` for one lattice and axis, and returns each point's factor of g.
    #[inline(always)]
    fn prepare<L: Lanes>(&mut self, v: L, lattices: &Lattices, lattice: usize, axis: usize) -> Vec<f32> {
        let size = lattices.size;
        let n = lattices.n();
        let mut factors = vec![-2.0 * n as f32; size];
        for (block, others) in self.others.chunks_exact_mut(n).enumerate() {
            others.fill(from_fn(|i| f32::from(block * 8 + i < size)));
            for u in self.u.chunks_exact(n).enumerate().filter(|(j, _)| *j != axis).map(|(_, u)| u) {
                let own: Block = from_fn(|i| u[lattice * size + (block * 8 + i) % size]);
                for (others, &other) in others.iter_mut().zip(u) {
                    for at in (0..8).step_by(L::N) {
                        let product = v.fmul(v.fload(others, at), v.fmin(v.fload(&own, at), v.float(other)));
                        v.fstore(others, at, product);
                    }
                }
            }
        }
        for (_, g) in self.g.chunks_exact(n).enumerate().filter(|(j, _)| *j != axis) {
            factors.iter_mut().zip(&g[lattice * size..]).for_each(|(factor, g)| *factor *= g);
        }
        factors
    }

    /// The lattice's part of the energy for every value of the shift's grid digits, with the given
    /// fine digits. Summing the other points by grid cell makes all of them cost as much as one.
    #[inline(always)]
    fn scan<L: Lanes>(
        &self,
        v: L,
        lattices: &Lattices,
        (lattice, axis): (usize, usize),
        factors: &[f32],
        fine: u32,
    ) -> Vec<f32> {
        let size = lattices.size;
        let n = lattices.n();
        let shift = lattices.fine_digits();
        let (u, g): (Vec<f32>, Vec<f32>) = (0..size as u32)
            .map(|cell| kernels((cell << shift | fine) as f32 * lattices.scale(), lattices.dimension))
            .unzip();
        let cells: Vec<usize> =
            lattices.unshifted(lattice, axis).iter().map(|numerator| (numerator >> shift) as usize).collect();
        let column = lattices.column(axis);
        let other_u = &self.u[axis * n..][..n];
        let past = 1.0 - fine as f32 / (1 << shift) as f32;
        let mut energies = vec![0.0; size];
        // By the number of the lattice's cells that lie at or below the other point: its weight
        // where its own u is the smaller, and where the cell's is.
        let mut sums = vec![([0.0; 8], [0.0; 8]); size + 1];
        let mut by_cell = vec![[0.0; 8]; size];
        for (block, others) in self.others.chunks_exact(n).enumerate() {
            sums.fill(([0.0; 8], [0.0; 8]));
            for range in [0..lattice * size, (lattice + 1) * size..n] {
                for ((others, &x), &u) in others[range.clone()].iter().zip(&column[range.clone()]).zip(&other_u[range])
                {
                    let sum = &mut sums[((x * size as f32 + past) as i32 as usize).min(size)];
                    for at in (0..8).step_by(L::N) {
                        let weight = v.fload(others, at);
                        let sums = (
                            v.fadd(v.fload(&sum.0, at), v.fmul(weight, v.float(u))),
                            v.fadd(v.fload(&sum.1, at), weight),
                        );
                        v.fstore(&mut sum.0, at, sums.0);
                        v.fstore(&mut sum.1, at, sums.1);
                    }
                }
            }
            let mut above = [0.0; 8];
            let mut below = [0.0; 8];
            for cell in (0..size).rev() {
                above = from_fn(|i| above[i] + sums[cell + 1].0[i]);
                by_cell[cell] = above;
            }
            let factors: Block = from_fn(|i| factors.get(block * 8 + i).copied().unwrap_or(0.0));
            for cell in 0..size {
                below = from_fn(|i| below[i] + sums[cell].1[i]);
                by_cell[cell] = from_fn(|i| 2.0 * (by_cell[cell][i] + below[i] * u[cell]) + factors[i] * g[cell]);
            }
            let own_cells: [usize; 8] = from_fn(|i| cells[(block * 8 + i) % size]);
            for (digits, energy) in energies.iter_mut().enumerate() {
                let own: Block = from_fn(|i| u[own_cells[i] ^ digits]);
                let mut total: Block = from_fn(|i| by_cell[own_cells[i] ^ digits][i]);
                for at in (0..8).step_by(L::N) {
                    let own = v.fload(&own, at);
                    let mut sum = v.fload(&total, at);
                    for (others, &cell) in others[lattice * size..].iter().zip(&cells) {
                        sum = v.fadd(sum, v.fmul(v.fload(others, at), v.fmin(own, v.float(u[cell ^ digits]))));
                    }
                    v.fstore(&mut total, at, sum);
                }
                *energy += total.iter().sum::<f32>();
            }
        }
        energies
    }

    /// Shifts for one axis of one lattice, with the lattice's part of the energy at each. The first
    /// is the current one. The rest have any grid digits, and one of `variants` values of the others.
    pub fn options(
        &mut self,
        lattices: &Lattices,
        (lattice, axis): (usize, usize),
        variants: usize,
        rng: &mut fastrand::Rng,
    ) -> Vec<(u32, f32)> {
        let factors = with_lanes!(self.cpu, |v| self.prepare(v, lattices, lattice, axis));
        let current = lattices.shift(lattice, axis);
        let fine_digits = lattices.fine_digits();
        let mut options = Vec::with_capacity(variants * lattices.size);
        for variant in 0..variants {
            let fine = if variant == 0 { current } else { lattices.nudge(current, rng) } % (1 << fine_digits);
            let energies = with_lanes!(self.cpu, |v| self.scan(v, lattices, (lattice, axis), &factors, fine));
            options.extend((0..).map(|digits| digits << fine_digits | fine).zip(energies));
        }
        options.swap(0, (current >> fine_digits) as usize);
        options
    }

    pub fn set_shift(&mut self, lattices: &mut Lattices, (lattice, axis): (usize, usize), shift: u32) {
        lattices.set_shift(lattice, axis, shift);
        self.refresh(lattices, lattice, axis..axis + 1);
    }

    /// Redraws one coordinate of one shift. At `temperature` 0 it takes the best; at 1, nearly any.
    fn redraw(&mut self, lattices: &mut Lattices, index: (usize, usize), temperature: f32, rng: &mut fastrand::Rng) {
        let options = self.options(lattices, index, 2, rng);
        let least = options.iter().map(|option| option.1).fold(f32::MAX, f32::min);
        self.spread +=
            0.01 * (options.iter().map(|option| option.1 - least).sum::<f32>() / options.len() as f32 - self.spread);
        let (shift, _) = options[draw(options.iter().map(|option| option.1), temperature * self.spread, rng)];
        self.set_shift(lattices, index, shift);
    }
}
