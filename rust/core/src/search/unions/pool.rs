//! The second phase: descent on a soft maximum over a pool of bad boxes.
//!
//! The pool stands in for all boxes. A move that only dodges its members exposes others, which the
//! local search then finds and adds, so the pool comes to hold the boxes that matter.
//!
//! Lanes never mix but in sums of fixed order, so every CPU computes the same bits.

use super::design::Design;
use crate::base::simd::{Buffer, Lanes, MAX_LANES};
use crate::discrepancy::{Side, Witness};

const CAPACITY: usize = 2048;

pub struct Pool {
    /// For each axis: a point is inside a box if it lies below this.
    bounds: Vec<Buffer>,
    signs: Buffer,
    scores: Buffer,
    /// The boxes ever added. The newest replace the oldest.
    added: usize,
    /// For one vector of boxes and each point of the moving lattice: the bound if the point is
    /// inside on the other axes, else 0.
    limits: Buffer,
    /// For each shift tried, the lattice's points in each box.
    counts: Buffer,
}

impl Pool {
    pub fn new(design: &Design) -> Self {
        let zeros = |length| {
            let mut buffer = Buffer::default();
            buffer.grow(length);
            buffer
        };
        let bounds = (0..design.dimension).map(|_| zeros(CAPACITY)).collect();
        Self {
            bounds,
            signs: zeros(CAPACITY),
            scores: zeros(CAPACITY),
            added: 0,
            limits: zeros(design.size * MAX_LANES),
            counts: zeros(0),
        }
    }

    /// The places in use, in whole vectors. An unused place is an empty box with no score.
    fn len(&self) -> usize {
        self.added.min(CAPACITY).next_multiple_of(MAX_LANES)
    }

    /// Adds a box of the current design.
    pub fn add(&mut self, witness: &Witness, n: usize) {
        let at = self.added % CAPACITY;
        for (bounds, &z) in self.bounds.iter_mut().zip(&witness.corner) {
            bounds.get_mut()[at] =
                if witness.side == Side::Closed { (z as f32).max(f32::MIN_POSITIVE).next_up() } else { z as f32 };
        }
        (self.signs.get_mut()[at], self.scores.get_mut()[at]) = (witness.side.sign() as f32, witness.score(n) as f32);
        self.added += 1;
    }

    /// The highest score in the pool, or 0. Floats that are not negative order as their bits do.
    #[inline(always)]
    pub fn top(&self) -> f32 {
        f32::from_bits(self.scores.get::<i32>()[..self.len()].iter().fold(0, |top, &bits| top.max(bits)) as u32)
    }

    /// The soft maximum of the scores, `log2(sum(2^(rate * score))) / rate` less a constant, for each
    /// of `shifts` on one axis of one lattice. The first must be the current shift.
    #[inline(always)]
    pub fn judge<L: Lanes>(
        &mut self,
        v: L,
        design: &Design,
        (lattice, axis): (usize, usize),
        shifts: &[u32],
        rate: f32,
    ) -> Vec<f32> {
        // Scaled to the exponent field and read as a float, x becomes roughly 2^x.
        const EXPONENT: f32 = (1 << 23) as f32;
        let (numerators, scale, size) = (design.unshifted(lattice, axis), design.scale(), design.size);
        let tried: Vec<f32> = shifts
            .iter()
            .flat_map(|shift| numerators.iter().map(move |numerator| (numerator ^ shift) as f32 * scale))
            .collect();
        let (top, vectors, stride) = (self.top(), self.len() / L::N, CAPACITY / L::N);
        self.counts.grow(shifts.len() * CAPACITY);
        let (limits, counts) = (&mut self.limits.get_mut::<L::F>()[..size], self.counts.get_mut::<L::F>());
        let mut totals = vec![[0.0; MAX_LANES]; shifts.len()];
        for at in 0..vectors {
            limits.fill(self.bounds[axis].get()[at]);
            for (j, bounds) in self.bounds.iter().enumerate().filter(|(j, _)| *j != axis) {
                let bound = bounds.get()[at];
                for (limit, &x) in limits.iter_mut().zip(design.coordinates(lattice, j)) {
                    *limit = v.fselect(v.fgt(bound, v.float(x)), *limit, v.float(0.0));
                }
            }
            let (score, sign) = (v.fsub(self.scores.get()[at], v.float(top)), self.signs.get()[at]);
            for (choice, (coordinates, total)) in tried.chunks_exact(size).zip(&mut totals).enumerate() {
                let mut count = v.int(0);
                for (&limit, &x) in limits.iter().zip(coordinates) {
                    count = v.select(v.fgt(limit, v.float(x)), v.add(count, v.int(1)), count);
                }
                counts[choice * stride + at] = v.fmul(sign, v.to_float(count));
                let power = v.fmul(v.fadd(score, v.fsub(counts[choice * stride + at], counts[at])), v.float(rate));
                let power = v.fmin(v.fmax(power, v.float(-100.0)), v.float(100.0));
                let weight = bytemuck::cast(v.to_int(v.fmul(v.fadd(power, v.float(127.0)), v.float(EXPONENT))));
                let lane = at * L::N % MAX_LANES;
                let sum = v.fadd(v.fload(total, lane), weight);
                v.fstore(total, lane, sum);
            }
        }
        totals.iter().map(|total| libm::log2f(total.iter().sum()) / rate).collect()
    }

    /// Updates the scores for one of the shifts last judged.
    #[inline(always)]
    pub fn accept(&mut self, choice: usize) {
        let (counts, length) = (self.counts.get::<f32>(), self.len());
        for ((score, new), old) in
            self.scores.get_mut::<f32>()[..length].iter_mut().zip(&counts[choice * CAPACITY..]).zip(counts)
        {
            *score += new - old;
        }
    }
}
