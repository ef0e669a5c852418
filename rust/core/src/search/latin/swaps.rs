//! Annealing a [`Hypercube`] on any [`Kernel`], by swaps within a column.
//!
//! A swap changes the pairs of two points, each on one axis. So with a table of all pairs' values it is
//! judged in n steps. A set that is too large for that table works out the two rows for each swap.

use std::array::from_fn;

use super::hypercube::Hypercube;
use super::tuning;
use crate::Result;
use crate::base::simd::{MAX_LANES, with_lanes};
use crate::search::budget::Run;
use crate::search::descent::kernel::{Kernel, by_sameness};
use crate::search::descent::rough::total;

pub struct Swaps<K> {
    pub kernel: K,
    pub set: Hypercube,
    /// A row for each point and one for all ghosts, or else two rows of scratch space.
    pairs: Vec<f32>,
    has_table: bool,
    /// For each row: the products of [`Kernel::own`] over the axes, times the point's weight.
    own: Vec<[f32; 2]>,
    total_weight: f32,
    /// How far apart in rank the points of a swap may be. It is steered so that enough swaps are taken.
    reach: f32,
}

impl<K: Kernel> Swaps<K> {
    pub fn bytes(n: usize, dimension: usize) -> f64 {
        let table = if tuning::has_table(n, dimension) { (n + 1) * (n + MAX_LANES) } else { 0 };
        (4 * table + 96 * (n + MAX_LANES) * (dimension + 1)) as f64
    }

    pub fn new(kernel: K, set: Hypercube, run: &Run) -> Result<Self> {
        let has_table = tuning::has_table(set.n, set.dimension());
        let rows = if has_table { set.n + 1 } else { 2 };
        let pairs = vec![0.0; rows * set.weights.len()];
        let mut swaps =
            Self { kernel, set, pairs, has_table, own: vec![[0.0; 2]; rows], total_weight: 0.0, reach: 2.0 };
        swaps.refresh(run)?;
        Ok(swaps)
    }

    /// Must follow any change to the set from outside.
    pub fn refresh(&mut self, run: &Run) -> Result<()> {
        self.total_weight = self.set.weights.iter().sum();
        for point in 0..if self.has_table { self.set.n + 1 } else { 0 } {
            run.team.check_after(self.set.n * self.set.dimension())?;
            with_lanes!(run.team.resources.cpu, |_v| self.fill(point, point));
        }
        Ok(())
    }

    /// The values of a point's pairs, if there is a table.
    #[inline(always)]
    pub fn row(&self, row: usize) -> &[f32] {
        let length = self.set.weights.len();
        &self.pairs[row * length..][..length]
    }

    /// The energy of a product kernel, if there is a table.
    pub fn energy(&self) -> Option<f64> {
        let weight = f64::from(self.total_weight);
        let of_point = |point: usize| {
            let pairs: f64 = self.row(point).iter().map(|&value| f64::from(self.kernel.energy(value))).sum();
            pairs - 2.0 * weight * f64::from(self.own[point][1])
        };
        self.has_table.then(|| (0..self.set.n).map(of_point).sum::<f64>() + weight * weight)
    }

    /// Tries a batch of swaps at one temperature, and returns their number.
    pub fn stir(&mut self, temperature: f32, run: &mut Run) -> usize {
        let (n, s) = (self.set.n, self.set.dimension());
        let steps = if self.has_table { n } else { n * s };
        let tries = tuning::swaps_in_a_batch(steps);
        let mut on_real_axes = 0;
        let mut taken = 0;
        with_lanes!(run.team.resources.cpu, |_v| {
            for _ in 0..tries {
                let (axis, ranks) = self.propose(&mut run.rng);
                let is_taken = self.try_one(axis, ranks, temperature, &mut run.rng);
                let is_real = axis < self.set.real_axes();
                on_real_axes += usize::from(is_real);
                taken += usize::from(is_real && is_taken);
            }
        });
        let share = taken as f32 / on_real_axes.max(1) as f32;
        self.reach = tuning::steered(self.reach, share).clamp(2.0, n.max(2) as f32);
        run.done += tuning::swap_cost(steps, n, s) * tries as f64;
        tries
    }

    /// An axis, and two ranks on it.
    #[inline(always)]
    fn propose(&self, rng: &mut fastrand::Rng) -> (usize, [usize; 2]) {
        let bits = rng.u64(..);
        let below = |shift: u32, count: usize| (((bits >> shift) & 0xf_ffff) as usize * count) >> 20;
        let axis = self.set.free_axes[below(0, self.set.free_axes.len())];
        let movers = self.set.movers[axis].len();
        let first = below(20, movers);
        // Near partners are the likeliest to be taken, and a few far ones let a point leave a trap.
        let is_far = bits >> 61 == 0 || axis >= self.set.real_axes();
        let reach = if is_far { movers } else { self.reach as usize };
        (axis, [first, (first + 1 + below(40, reach)) % movers])
    }

    #[inline(always)]
    fn try_one(&mut self, axis: usize, ranks: [usize; 2], temperature: f32, rng: &mut fastrand::Rng) -> bool {
        let points = ranks.map(|rank| self.set.movers[axis][rank] as usize);
        let n = self.set.n;
        if points[0] == points[1] || points[0].min(points[1]) >= n || !self.set.allows(axis, points) {
            return false;
        }
        let rows = if self.has_table { points.map(|point| point.min(n)) } else { [0, 1] };
        if !self.has_table {
            self.fill(0, points[0]);
            self.fill(1, points[1]);
        }
        let change = self.change(axis, points, rows);
        if change >= 0.0 && (change >= 16.0 * temperature || change > -temperature * libm::logf(rng.f32())) {
            return false;
        }
        self.take(axis, ranks);
        true
    }

    #[inline(always)]
    fn take(&mut self, axis: usize, ranks: [usize; 2]) {
        self.set.swap(axis, ranks);
        for rank in ranks {
            let point = self.set.movers[axis][rank] as usize;
            if self.has_table && point < self.set.n {
                self.fill(point, point);
                self.mirror(point);
            }
        }
    }

    /// What a swap adds to the energy. The pair of its two points stays as it is.
    #[inline(always)]
    fn change(&self, axis: usize, points: [usize; 2], rows: [usize; 2]) -> f32 {
        let kernel = self.kernel;
        if let Some(terms) = self.set.unordered(axis, kernel) {
            return self.change_of_pairs(axis, points, rows, |u, v| by_sameness(terms, u, v));
        }
        let of_pairs = self.change_of_pairs(axis, points, rows, |u, v| kernel.term(u, v));
        let [own_a, own_b] = rows.map(|row| self.own[row]);
        let [at_u, at_v] = points.map(|point| kernel.own(self.set.columns[axis][point]));
        let own_change =
            |kind: usize| (own_a[kind] / at_u[kind] - own_b[kind] / at_v[kind]) * (at_v[kind] - at_u[kind]);
        of_pairs + own_change(0) - 2.0 * self.total_weight * own_change(1)
    }

    #[inline(always)]
    fn change_of_pairs(
        &self,
        axis: usize,
        [a, b]: [usize; 2],
        rows: [usize; 2],
        term: impl Fn(f32, f32) -> f32,
    ) -> f32 {
        let column = &self.set.columns[axis];
        let (u, v) = (column[a], column[b]);
        let blocks = |values| <[f32]>::as_chunks::<MAX_LANES>(values).0;
        let mut sums = [0.0; MAX_LANES];
        let mut others: [u32; MAX_LANES] = from_fn(|lane| lane as u32);
        for ((p, q), x) in blocks(self.row(rows[0])).iter().zip(blocks(self.row(rows[1]))).zip(blocks(column)) {
            for k in 0..MAX_LANES {
                let change = self.kernel.change([p[k], q[k]], [term(u, x[k]), term(v, x[k])]);
                let is_other = (others[k] != a as u32) & (others[k] != b as u32);
                sums[k] += if is_other { change } else { 0.0 };
                others[k] += MAX_LANES as u32;
            }
        }
        2.0 * total(sums)
    }

    /// Works out the pairs of a point or a ghost.
    #[inline(always)]
    fn fill(&mut self, row: usize, point: usize) {
        let kernel = self.kernel;
        let weights = &self.set.weights;
        let values = &mut self.pairs[row * weights.len()..][..weights.len()];
        let weight = if point < self.set.n { weights[point] } else { 0.0 };
        values.iter_mut().zip(weights).for_each(|(value, other)| *value = kernel.empty(weight * other));
        let mut own = [weight; 2];
        for (axis, column) in self.set.columns.iter().enumerate().filter(|_| weight > 0.0) {
            let u = column[point];
            let pairs = values.iter_mut().zip(column);
            if let Some(terms) = self.set.unordered(axis, kernel) {
                pairs.for_each(|(value, &v)| *value = kernel.join(*value, by_sameness(terms, u, v)));
                own[0] = kernel.join(own[0], terms[0]);
            } else {
                pairs.for_each(|(value, &v)| *value = kernel.join(*value, kernel.term(u, v)));
                own = from_fn(|kind| own[kind] * kernel.own(u)[kind]);
            }
        }
        self.own[row] = own;
    }

    /// Copies a point's row to its column.
    #[inline(always)]
    fn mirror(&mut self, point: usize) {
        let length = self.set.weights.len();
        for other in 0..self.set.n {
            self.pairs[other * length + point] = self.pairs[point * length + other];
        }
    }
}
