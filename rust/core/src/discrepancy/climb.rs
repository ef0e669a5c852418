//! Local search for a bad box: simulated annealing that redraws one face at a time.
//!
//! Each point knows on how many axes it is outside, so trying a face at nearby ranks reads only
//! the points at those ranks. The new rank is the best after adding Gumbel noise, which draws it
//! with probability proportional to exp(score / temperature).

use std::sync::LazyLock;

use super::exact::Witness;
use super::ranks::{Order, Ranked};
use super::side::Side;
use crate::base::team::Team;

const DRAWS: usize = 1024;

/// A face moves among fewer than 2^this ranks at a time.
const PLACE_BITS: u32 = 16;

/// The Gumbel distribution's quantile. `libm` gives the same bits on every platform.
fn gumbel(chance: f32) -> f32 {
    -libm::logf(-libm::logf(chance))
}

static NOISE: LazyLock<[f32; DRAWS]> = LazyLock::new(|| {
    let mut noise = std::array::from_fn(|i| gumbel((i as f32 + 0.5) / DRAWS as f32));
    fastrand::Rng::with_seed(0).shuffle(&mut noise);
    noise
});

pub struct Climber<'a> {
    ranked: &'a Ranked,
    orders: &'a [Order],
    pub rng: fastrand::Rng,
    side: Side,
    corner: Vec<usize>,
    /// For each point, the axes on which it is outside.
    misses: Vec<u16>,
    /// Scratch space of [`Self::redraw`].
    totals: Vec<i32>,
    count: i64,
    /// n times the volume.
    expected: f64,
}

impl<'a> Climber<'a> {
    pub fn new(ranked: &'a Ranked, orders: &'a [Order], seed: u64) -> Self {
        let corner = vec![0; ranked.dimension()];
        Self {
            ranked,
            orders,
            rng: fastrand::Rng::with_seed(seed),
            side: Side::Closed,
            corner,
            misses: Vec::new(),
            totals: Vec::new(),
            count: 0,
            expected: 0.0,
        }
    }

    /// The first rank of an axis at which a box has volume.
    fn first_rank(&self, j: usize) -> usize {
        usize::from(self.ranked.axes[j].ends(self.side)[0] == 0.0)
    }

    fn score(&self) -> f64 {
        self.side.sign() * (self.count as f64 - self.expected)
    }

    fn measure(&mut self) {
        let ends = self.ranked.axes.iter().zip(&self.corner).map(|(axis, &rank)| axis.ends(self.side)[rank]);
        self.expected = ends.fold(self.ranked.n as f64, |product, end| product * end);
    }

    /// Anneals for `sweeps` passes over the axes from a random corner, and returns the worst box
    /// seen. `scale` is the score hoped for. `None` if every box of that side has no volume.
    pub fn run(&mut self, side: Side, sweeps: usize, scale: f64, team: &Team) -> Option<Witness> {
        let s = self.corner.len();
        self.side = side;
        self.misses.clear();
        self.misses.resize(self.ranked.live, 0);
        let exponent = (0.4 + 3.0 * self.rng.f64() * self.rng.f64()) / s as f64;
        for (j, axis) in self.ranked.axes.iter().enumerate() {
            if self.first_rank(j) == axis.size() || team.stopped() {
                return None;
            }
            let rank = ((libm::pow(self.rng.f64(), exponent) * axis.size() as f64) as usize)
                .clamp(self.first_rank(j), axis.size() - 1);
            self.corner[j] = rank;
            self.misses.iter_mut().zip(axis.ranks()).for_each(|(misses, &own)| *misses += u16::from(own > rank as i32));
        }
        self.count = self.misses.iter().filter(|&&misses| misses == 0).count() as i64;

        let hottest = 0.25 * (0.5 + self.rng.f64()) * (scale / s as f64).max(0.3);
        let mut best = (f64::MIN, 0, self.corner.clone());
        for sweep in 0..sweeps + 3 {
            let left = sweeps.saturating_sub(sweep) as f64 / sweeps as f64;
            let temperature = if left > 0.0 { hottest * (0.1 + 0.9 * left) } else { 0.0 };
            self.measure();
            for j in 0..s {
                self.redraw(j, temperature);
            }
            if self.score() > best.0 {
                (best.0, best.1) = (self.score(), self.count);
                best.2.clone_from(&self.corner);
            }
            if team.stopped() {
                break;
            }
        }
        Some(Witness { side, count: best.1 as u64, corner: self.ranked.corner(side, best.2) })
    }

    #[inline(always)]
    fn redraw(&mut self, j: usize, temperature: f64) {
        let (order, ends) = (&self.orders[j], self.ranked.axes[j].ends(self.side));
        let (here, sign) = (self.corner[j], self.side.sign());
        let widest = (2.5 * ends.len() as f64 / self.corner.len() as f64) as usize;
        let reach = 4 + (widest.min(1 << (PLACE_BITS - 2)) >> self.rng.u32(0..4));
        let per_length = self.expected / ends[here];
        let (noise, offset) = (&*NOISE, self.rng.usize(..DRAWS));
        let (from, to) = (here.saturating_sub(reach).max(self.first_rank(j)), (ends.len() - 1).min(here + reach));

        // Running totals of the points that are inside on every other axis.
        let (start, split, end) = [from, here, to].map(|rank| order.starts[rank + 1] as usize).into();
        self.totals.resize(self.totals.len().max(end - start + 1), 0);
        let (below, above) = self.totals[1..].split_at_mut(split - start);
        let mut total = 0;
        for (totals, points, misses) in [(below, &order.points[start..split], 0), (above, &order.points[split..end], 1)]
        {
            for (slot, &point) in totals.iter_mut().zip(points) {
                total += i32::from(self.misses[point as usize] == misses);
                *slot = total;
            }
        }

        // Made positive, scores order as their bits do, and the low bits can carry the rank.
        let mut best = 0;
        let lift = 2.0 * f64::from(total) + 2.0 * per_length * (ends[to] - ends[from]) + 4.0 * temperature + 1.0;
        for (i, (&past, &z)) in order.starts[from + 1..=to + 1].iter().zip(&ends[from..]).enumerate() {
            let score = sign * (f64::from(self.totals[past as usize - start]) - per_length * (z - ends[from]));
            let drawn = score + temperature * f64::from(noise[(offset + i) % DRAWS]) + lift;
            best = best.max(drawn.to_bits() >> PLACE_BITS << PLACE_BITS | i as u64);
        }
        let there = from + (best % (1 << PLACE_BITS)) as usize;
        let gained = i64::from(self.totals[order.starts[there + 1] as usize - start] - self.totals[split - start]);
        let passed =
            &order.points[order.starts[here.min(there) + 1] as usize..order.starts[here.max(there) + 1] as usize];
        for &point in passed {
            let misses = &mut self.misses[point as usize];
            *misses = misses.wrapping_add_signed(if there > here { -1 } else { 1 });
        }
        (self.corner[j], self.count, self.expected) = (there, self.count + gained, per_length * ends[there]);
    }
}
