//! Local search for a bad box: simulated annealing that redraws one face at a time.
//!
//! Each point knows on how many axes it is outside, so trying a face at nearby ranks reads only
//! the points at those ranks. The new rank is the best after adding Gumbel noise, which draws it
//! with probability proportional to exp(score / temperature).

use std::sync::LazyLock;

use super::tuning;
use crate::base::team::Team;
use crate::discrepancy::exact::Witness;
use crate::discrepancy::ranks::{Order, Ranked};
use crate::discrepancy::side::Side;

const DRAWS: usize = 1024;

/// A face moves among fewer than 2^this ranks at a time.
const INDEX_BITS: u32 = 16;

/// The Gumbel distribution's quantile. `libm` gives the same bits on every platform.
fn gumbel(chance: f32) -> f32 {
    -libm::logf(-libm::logf(chance))
}

static NOISE: LazyLock<[f32; DRAWS]> = LazyLock::new(|| {
    let mut noise = std::array::from_fn(|i| gumbel((i as f32 + 0.5) / DRAWS as f32));
    fastrand::Rng::with_seed(0).shuffle(&mut noise);
    noise
});

/// The worst box of a climb.
pub struct Peak {
    pub score: f64,
    side: Side,
    count: i64,
    corner: Vec<usize>,
}

impl Peak {
    pub fn witness(&self, ranked: &Ranked) -> Witness {
        Witness {
            side: self.side,
            count: self.count as u64,
            corner: ranked.corner(self.side, self.corner.iter().copied()),
        }
    }

    /// Whether two boxes cut much the same from the cube.
    pub fn is_like(&self, other: &Self, ranked: &Ranked) -> bool {
        let (mut apart, mut cut) = (0, 0);
        for ((axis, a), b) in ranked.axes.iter().zip(&self.corner).zip(&other.corner) {
            (apart, cut) = (apart + a.abs_diff(*b), cut + axis.size() - a.min(b));
        }
        self.side == other.side && 3 * apart < cut
    }
}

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

    /// Anneals from the box at `ends` for some sweeps over the axes, starting at some temperature. With no `side`,
    /// it takes that of the box's error. `None` if every box of that side has no volume.
    pub fn run(
        &mut self,
        side: Option<Side>,
        ends: &[f64],
        (hottest, sweeps): (f64, usize),
        team: &Team,
    ) -> Option<Peak> {
        let s = self.corner.len();
        self.side = side.unwrap_or(Side::Closed);
        self.misses.clear();
        self.misses.resize(self.ranked.live, 0);
        for (j, axis) in self.ranked.axes.iter().enumerate() {
            if self.first_rank(j) == axis.size() || team.stopped() {
                return None;
            }
            let rank = axis.ends(self.side).partition_point(|&end| end < ends[j]);
            self.corner[j] = rank.clamp(self.first_rank(j), axis.size() - 1);
            let order = &self.orders[j];
            order.points[order.starts[self.corner[j] + 1] as usize..]
                .iter()
                .for_each(|&i| self.misses[i as usize] += 1);
        }
        self.count = self.misses.iter().filter(|&&misses| misses == 0).count() as i64;
        self.measure();
        if side.is_none() && self.score() < 0.0 {
            self.side = Side::Open;
        }

        let mut best = Peak { score: f64::MIN, side: self.side, count: 0, corner: self.corner.clone() };
        for sweep in 0..sweeps + 3 {
            let left = sweeps.saturating_sub(sweep) as f64 / sweeps as f64;
            let temperature = if left > 0.0 { hottest * (0.1 + 0.9 * left) } else { 0.0 };
            self.measure();
            for j in 0..s {
                self.redraw(j, temperature);
            }
            if self.score() > best.score {
                (best.score, best.count) = (self.score(), self.count);
                best.corner.clone_from(&self.corner);
            }
            if team.stopped() {
                break;
            }
        }
        Some(best)
    }

    #[inline(always)]
    fn redraw(&mut self, j: usize, temperature: f64) {
        let (order, ends) = (&self.orders[j], self.ranked.axes[j].ends(self.side));
        let (here, sign) = (self.corner[j], self.side.sign());
        let widest = (2.5 * ends.len() as f64 / self.corner.len() as f64) as usize;
        let reach = 4 + (widest.min(1 << (INDEX_BITS - 2)) >> self.rng.u32(0..4));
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
        let (stride, pasts, ends_near) =
            (tuning::stride(temperature, reach), &order.starts[from + 1..to + 2], &ends[from..=to]);
        for (draw, i) in (offset..).zip(((here - from) % stride..pasts.len()).step_by(stride)) {
            let count = f64::from(self.totals[pasts[i] as usize - start]);
            let score = sign * (count - per_length * (ends_near[i] - ends_near[0]));
            let drawn = score + temperature * f64::from(noise[draw % DRAWS]) + lift;
            best = best.max(drawn.to_bits() >> INDEX_BITS << INDEX_BITS | i as u64);
        }
        let there = from + (best % (1 << INDEX_BITS)) as usize;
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
