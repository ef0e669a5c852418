//! The first phase: annealing on a weighted L2 discrepancy, which is smooth and quick to update.
//!
//! Corners are drawn with density `prod(a * z_j^(a - 1))`, which favours the large boxes that tend to
//! be worst. Up to a constant, n^2 times the mean squared error is then the *energy*
//! `sum over pairs of prod(min(u(x_j), u(y_j))) - 2n * sum over points of prod(g(x_j))`,
//! with `u(x) = 1 - x^a` and `g(x) = a / (a + 1) * (1 - x^(a + 1))`.
//!
//! Vectors always have eight lanes and products are never fused, so every CPU computes the same bits.

use std::array::from_fn;

use super::design::Design;
use crate::base::simd::{Cpu, Lanes, with_lanes};
use crate::discrepancy::climb::gumbel;

type Block = [f32; 8];

pub struct Energy {
    cpu: Cpu,
    /// Twice the exponent a.
    halves: i32,
    /// u and g of each coordinate, a column for each axis.
    u: Vec<f32>,
    g: Vec<f32>,
    /// For each point and each point of the moving lattice, the product over the other axes.
    others: Vec<Block>,
    /// The usual distance from the best shift of an axis to the mean one.
    spread: f32,
}

impl Energy {
    pub fn new(design: &Design, cpu: Cpu) -> Self {
        let length = design.n() * design.dimension;
        let others = vec![[0.0; 8]; design.n() * design.size.div_ceil(8)];
        let halves = (6 * design.dimension as i32 / 5).max(2);
        let mut energy =
            Self { cpu: cpu.narrowed(8), halves, u: vec![0.0; length], g: vec![0.0; length], others, spread: 0.0 };
        for lattice in 0..design.size {
            energy.refresh(design, lattice, 0..design.dimension);
        }
        energy
    }

    fn kernels(&self, x: f32) -> (f32, f32) {
        // By squaring, since `powi` may round differently from one platform to the next.
        let (mut power, mut base, mut exponent) = (1.0, f64::from(x).sqrt(), self.halves);
        while exponent > 0 {
            power *= if exponent & 1 == 1 { base } else { 1.0 };
            (base, exponent) = (base * base, exponent >> 1);
        }
        (
            (1.0 - power) as f32,
            (f64::from(self.halves) / f64::from(self.halves + 2) * (1.0 - power * f64::from(x))) as f32,
        )
    }

    fn refresh(&mut self, design: &Design, lattice: usize, axes: std::ops::Range<usize>) {
        for axis in axes {
            for (at, &x) in (axis * design.n() + lattice * design.size..).zip(design.coordinates(lattice, axis)) {
                (self.u[at], self.g[at]) = self.kernels(x);
            }
        }
    }

    /// How good a generator's lattice is alone, as its energy averaged over a few shifts.
    pub fn of_generator(&mut self, design: &mut Design, generator: u32, rng: &mut fastrand::Rng) -> f32 {
        let (size, n) = (design.size, design.n());
        let mut total = 0.0;
        for _ in 0..(512 / size).max(2) {
            design.set_lattice(0, generator, &design.random_shift(rng));
            self.refresh(design, 0, 0..design.dimension);
            for i in 0..size {
                let mut products = vec![1.0; size];
                for u in self.u.chunks_exact(n) {
                    products.iter_mut().zip(u).for_each(|(product, &other)| *product *= other.min(u[i]));
                }
                total += products.iter().sum::<f32>()
                    - 2.0 * size as f32 * self.g.iter().skip(i).step_by(n).product::<f32>();
            }
        }
        total
    }

    /// Fills in `others` for one lattice and axis, and returns each point's factor of g.
    #[inline(always)]
    fn prepare<L: Lanes>(&mut self, v: L, design: &Design, lattice: usize, axis: usize) -> Vec<f32> {
        let (size, n) = (design.size, design.n());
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
        design: &Design,
        (lattice, axis): (usize, usize),
        factors: &[f32],
        fine: u32,
    ) -> Vec<f32> {
        let (size, n, shift) = (design.size, design.n(), design.fine_digits());
        let (u, g): (Vec<f32>, Vec<f32>) =
            (0..size as u32).map(|cell| self.kernels((cell << shift | fine) as f32 * design.scale())).unzip();
        let cells: Vec<usize> =
            design.unshifted(lattice, axis).iter().map(|numerator| (numerator >> shift) as usize).collect();
        let (column, other_u) = (design.column(axis), &self.u[axis * n..][..n]);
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
            let (mut above, mut below) = ([0.0; 8], [0.0; 8]);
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
                    let (own, mut sum) = (v.fload(&own, at), v.fload(&total, at));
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
        design: &Design,
        (lattice, axis): (usize, usize),
        variants: usize,
        rng: &mut fastrand::Rng,
    ) -> Vec<(u32, f32)> {
        let factors = with_lanes!(self.cpu, |v| self.prepare(v, design, lattice, axis));
        let (current, fine_digits) = (design.shift(lattice, axis), design.fine_digits());
        let mut options = Vec::with_capacity(variants * design.size);
        for variant in 0..variants {
            let fine = if variant == 0 { current } else { design.nudge(current, rng) } % (1 << fine_digits);
            let energies = with_lanes!(self.cpu, |v| self.scan(v, design, (lattice, axis), &factors, fine));
            options.extend((0..).map(|digits| digits << fine_digits | fine).zip(energies));
        }
        options.swap(0, (current >> fine_digits) as usize);
        options
    }

    pub fn set_shift(&mut self, design: &mut Design, (lattice, axis): (usize, usize), shift: u32) {
        design.set_shift(lattice, axis, shift);
        self.refresh(design, lattice, axis..axis + 1);
    }

    /// Redraws one coordinate of one shift, and returns the lattice's new part of the energy.
    /// At `heat` 0 it takes the best; at 1, nearly any.
    pub fn redraw(&mut self, design: &mut Design, place: (usize, usize), heat: f32, rng: &mut fastrand::Rng) -> f32 {
        let options = self.options(design, place, 2, rng);
        let least = options.iter().map(|option| option.1).fold(f32::MAX, f32::min);
        self.spread +=
            0.01 * (options.iter().map(|option| option.1 - least).sum::<f32>() / options.len() as f32 - self.spread);
        let (temperature, mut best) = (heat * self.spread, (f32::MAX, options[0]));
        for option in options.into_iter().filter(|option| option.1 <= least + 10.0 * temperature) {
            let drawn = option.1 - temperature * gumbel(rng.f32().max(1e-7));
            if drawn < best.0 {
                best = (drawn, option);
            }
        }
        self.set_shift(design, place, best.1.0);
        best.1.1
    }

    /// Tries `generator` in place of a lattice's own, with a freshly fitted shift.
    pub fn replace(&mut self, design: &mut Design, lattice: usize, generator: u32, heat: f32, rng: &mut fastrand::Rng) {
        let s = design.dimension;
        let (mut old, mut energy) = (None, 0.0);
        for step in 0..=2 * s {
            energy = self.redraw(design, (lattice, step % s), 0.0, rng);
            if step == 0 {
                old = Some((energy, design.generators[lattice], design.shifts[lattice * s..][..s].to_vec()));
                design.set_lattice(lattice, generator, &design.random_shift(rng));
                self.refresh(design, lattice, 0..s);
            }
        }
        if let Some((_, generator, shift)) =
            old.filter(|old| old.0 < energy + heat * self.spread * libm::logf(rng.f32().max(1e-7)))
        {
            design.set_lattice(lattice, generator, &shift);
            self.refresh(design, lattice, 0..s);
        }
    }
}
