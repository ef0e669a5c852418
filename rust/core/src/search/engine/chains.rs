//! Boxes drawn with density exp(sharpness * score).
//!
//! A box is a Gibbs chain that redraws one face at a time, and each vector lane is a chain. Along one
//! axis the density jumps at each point that is inside on the other axes, and is exponential in
//! between. So it is a mixture of exponential tails, one from each such point, and one pass over the
//! points gives their weights. The same weights are the gradient of the soft maximum
//! `log(integral of exp(sharpness * score))` in those points' coordinates.
//!
//! In many dimensions large boxes have almost no measure, yet are often the worst. So each lane also
//! multiplies its density by its own power of the volume, and the lanes cover all sizes.

use std::array::from_fn;
use std::f32::consts::LOG2_E;
use std::sync::LazyLock;

use super::cloud::Cloud;
use super::rough::{EXPONENT, RANGE, exp2, log2, total};
use crate::base::simd::{Buffer, Cpu, Lanes, MAX_LANES, with_lanes};
use crate::search::budget::Run;
use crate::search::tuning;

/// The chains in a batch. The first half are closed boxes, the second open.
pub const WIDTH: usize = 2 * MAX_LANES;

pub type Row = [f32; WIDTH];

/// The sign of the count in each chain's score.
pub const SIGNS: Row = {
    let mut signs = [1.0; WIDTH];
    let mut lane = MAX_LANES;
    while lane < WIDTH {
        (signs[lane], lane) = (-1.0, lane + 1);
    }
    signs
};

/// Quantiles of the exponential distribution.
static EXPONENTIAL: LazyLock<[f32; 256]> = LazyLock::new(|| from_fn(|i| -libm::logf((i as f32 + 0.5) / 256.0)));

#[derive(Clone)]
pub struct Batch {
    /// By axis: a box holds the points that are at or below this.
    pub faces: Vec<Row>,
    /// The score at the point that the last face was drawn from.
    pub scores: Row,
}

/// Where a sweep adds the gradient, and how much each chain counts.
pub struct Pull<'a> {
    pub gradient: &'a mut [f32],
    /// For closed and for open boxes: a typical chain's weight and its score.
    pub shares: [f32; 2],
    pub typical: [f32; 2],
}

/// One thread's chains.
pub struct Chains {
    cpu: Cpu,
    pub rng: fastrand::Rng,
    batches: Vec<Batch>,
    turn: usize,
    /// Each lane's power of the volume.
    powers: Row,
    /// By chain and point: the axes on which the point is outside.
    misses: Buffer,
    /// By rank and chain: the weight of the point's tail.
    weights: Buffer,
}

/// The density along one axis, less the points' part. A weight is 2^(rate * (score - level)).
struct Line {
    rate: f32,
    levels: Row,
    /// How fast the expected count grows along the axis, after the lane's tilt.
    slopes: Row,
}

impl Chains {
    /// Chains for each part of a run's work.
    pub fn crew(run: &mut Run, dimension: usize) -> Vec<Self> {
        (0..run.parts).map(|_| Self::new(run.team.resources.cpu, run.rng.fork(), dimension)).collect()
    }

    pub fn new(cpu: Cpu, rng: fastrand::Rng, dimension: usize) -> Self {
        let powers =
            from_fn(|lane| tuning::volume_power((lane % MAX_LANES) as f32 / (MAX_LANES - 1) as f32, dimension));
        let (misses, weights) = Default::default();
        Self { cpu, rng, batches: Vec::new(), turn: 0, powers, misses, weights }
    }

    pub fn bytes(points: usize, dimension: usize) -> f64 {
        (4 * WIDTH * (2 * points + tuning::MOST_BATCHES * dimension)) as f64
    }

    /// Gives a chain a random box of the size that its lane favours.
    fn restart(&mut self, batch: &mut Batch, lane: usize) {
        let power = self.powers[lane].max(batch.faces.len() as f32);
        batch.faces.iter_mut().for_each(|row| row[lane] = libm::expf(-EXPONENTIAL[self.rng.u8(..) as usize] / power));
        batch.scores[lane] = 0.0;
    }

    /// Redraws every face of the next of `batches`, and returns that batch.
    pub fn advance(&mut self, cloud: &Cloud, batches: usize, sharpness: f32, pull: Option<Pull>) -> &Batch {
        self.turn = (self.turn + 1) % batches;
        while self.batches.len() <= self.turn {
            let mut batch = Batch { faces: vec![[0.0; WIDTH]; cloud.dimension], scores: [0.0; WIDTH] };
            (0..WIDTH).for_each(|lane| self.restart(&mut batch, lane));
            self.batches.push(batch);
        }
        let mut batches = std::mem::take(&mut self.batches);
        let batch = &mut batches[self.turn];
        if self.rng.f32() < tuning::RESTARTS {
            let lane = self.rng.usize(..WIDTH);
            self.restart(batch, lane);
        }
        with_lanes!(self.cpu, |v| self.sweep(v, cloud, batch, sharpness, false, pull));
        self.batches = batches;
        &self.batches[self.turn]
    }

    /// Redraws every face so that it touches a point or a wall, as the faces of the worst box do.
    pub fn snap(&mut self, cloud: &Cloud, batch: &mut Batch, sharpness: f32) {
        with_lanes!(self.cpu, |v| self.sweep(v, cloud, batch, sharpness, true, None));
    }

    #[inline(always)]
    fn sweep<L: Lanes>(
        &mut self,
        v: L,
        cloud: &Cloud,
        batch: &mut Batch,
        sharpness: f32,
        snap: bool,
        mut pull: Option<Pull>,
    ) {
        self.count_misses(v, cloud, batch);
        let (rate, jump) = (sharpness * LOG2_E, 1.0 - libm::expf(-sharpness));
        let (reach, exponential) = (if snap { 0.0 } else { 1.0 / sharpness }, &*EXPONENTIAL);
        let mut expected = [cloud.n as f32; WIDTH];
        for row in &batch.faces {
            expected = from_fn(|lane| (expected[lane] * row[lane]).max(1e-30));
        }
        for j in 0..cloud.dimension {
            let (faces, sorted) = (batch.faces[j], cloud.sorted(j));
            let lengths: Row = from_fn(|lane| (expected[lane] / faces[lane].max(1e-6)).max(1e-9));
            // The power of the volume, taken as linear near the face.
            let tilts: Row =
                from_fn(|lane| (reach * self.powers[lane] / faces[lane].max(0.5)).min(0.4 * lengths[lane]));
            let line = Line {
                rate,
                levels: from_fn(|lane| batch.scores[lane] + tilts[lane] * faces[lane]),
                slopes: from_fn(|lane| lengths[lane] - SIGNS[lane] * tilts[lane]),
            };
            let (totals, counts) = self.weigh(v, cloud, batch, j, &line);

            // A closed box has one more tail, from 0. An open box has one from 1, and as much again at 1
            // itself: otherwise points would pile up at the wall, where bad boxes have no measure.
            let is_open: Row = from_fn(|lane| (1.0 - SIGNS[lane]) / 2.0);
            let walls: Row =
                from_fn(|lane| exp2(rate * (is_open[lane] * (line.slopes[lane] - counts[lane]) - line.levels[lane])));
            let wholes: Row = from_fn(|lane| totals[lane] + walls[lane] / jump * (1.0 + is_open[lane]));
            let random: [u64; WIDTH / 2] = from_fn(|_| self.rng.u64(..));
            let chances: [u32; WIDTH] = from_fn(|lane| (random[lane / 2] >> (lane % 2 * 32)) as u32);
            let picks: Row = from_fn(|lane| ((chances[lane] >> 9) as i32 as f32 + 0.5) / EXPONENT * wholes[lane]);
            let ranks = match &mut pull {
                None => self.choose::<L, false>(v, sorted, &picks, &picks, &mut []),
                Some(Pull { gradient, shares, typical }) => {
                    let factors: Row = from_fn(|lane| {
                        let side = lane / MAX_LANES;
                        let excess = rate * (batch.scores[lane] - typical[side]) + log2(wholes[lane]);
                        -SIGNS[lane] * shares[side] * line.slopes[lane] / wholes[lane] * exp2(tuning::emphasis(excess))
                    });
                    self.choose::<L, true>(v, sorted, &picks, &factors, &mut gradient[j * cloud.stride..])
                }
            };

            let (weights, mut anchors, mut chosen, mut tails) =
                (self.weights.get::<f32>(), is_open, walls, [0.0; WIDTH]);
            for lane in 0..WIDTH {
                if let Some(&(_, x)) = sorted.get(ranks[lane] as usize) {
                    // An open box ends just before its point.
                    anchors[lane] = f32::from_bits(x.to_bits().saturating_sub(u32::from(lane >= MAX_LANES)));
                    chosen[lane] = weights[ranks[lane] as usize * WIDTH + lane];
                }
                tails[lane] = exponential[chances[lane] as u8 as usize];
            }
            for lane in 0..WIDTH {
                let face = anchors[lane] + SIGNS[lane] * reach * tails[lane] / line.slopes[lane];
                let stays = (face <= 0.0) | (picks[lane] > totals[lane] + walls[lane] / jump);
                let face = (if stays { anchors[lane] } else { face }).min(1.0);
                (batch.faces[j][lane], expected[lane]) = (face, lengths[lane] * face.max(1e-6));
                batch.scores[lane] = line.levels[lane] + log2(chosen[lane]) / rate - tilts[lane] * anchors[lane];
            }
        }
    }

    /// Leaves out the last axis, as [`Self::weigh`] first counts the axis before its own.
    #[inline(always)]
    fn count_misses<L: Lanes>(&mut self, v: L, cloud: &Cloud, batch: &Batch) {
        self.misses.grow(cloud.live * WIDTH);
        self.weights.grow(cloud.live * WIDTH);
        for part in 0..WIDTH / L::N {
            let misses = &mut self.misses.get_mut::<L::I>()[part * cloud.live..][..cloud.live];
            misses.fill(v.int(0));
            for j in 0..cloud.dimension - 1 {
                let face = v.fload(&batch.faces[j], part * L::N);
                for (misses, &x) in misses.iter_mut().zip(cloud.column(j)) {
                    *misses = v.tally(*misses, v.fgt(v.float(x), face));
                }
            }
        }
    }

    /// Weighs the points that are inside on every axis but `j`. Returns their total weight and number.
    #[inline(always)]
    fn weigh<L: Lanes>(&mut self, v: L, cloud: &Cloud, batch: &Batch, j: usize, line: &Line) -> (Row, Row) {
        let (live, previous) = (cloud.live, (j + cloud.dimension - 1) % cloud.dimension);
        let (sorted, column) = (cloud.sorted(j), &cloud.column(previous)[..live]);
        let (least, most) = (v.float((127.0 - RANGE) * EXPONENT), v.float((127.0 + RANGE) * EXPONENT));
        // A count starts at what makes the exponent come out. An open box does not hold its own point.
        let starts: Row =
            from_fn(|lane| SIGNS[lane] * (127.0 / line.rate - line.levels[lane]) + (SIGNS[lane] - 1.0) / 2.0);
        let (mut totals, mut counts) = ([0.0; WIDTH], [0.0; WIDTH]);
        for part in 0..WIDTH / L::N {
            let at = part * L::N;
            let misses = &mut self.misses.get_mut::<L::I>()[part * live..][..live];
            let (before, own) = (v.fload(&batch.faces[previous], at), v.fload(&batch.faces[j], at));
            let (scale, slope) = (v.float(SIGNS[at] * line.rate * EXPONENT), v.fload(&line.slopes, at));
            let (mut count, mut total) = (v.fload(&starts, at), v.float(0.0));
            for (weights, &(point, x)) in self.weights.get_mut::<L::F>().chunks_exact_mut(WIDTH / L::N).zip(sorted) {
                let (x, misses) = (v.float(x), &mut misses[point as usize]);
                *misses = v.tally(v.untally(*misses, v.fgt(x, own)), v.fgt(v.float(column[point as usize]), before));
                let inside = v.eq(*misses, v.int(0));
                count = v.fadd(count, v.fkeep(inside, v.float(1.0)));
                let bits = v.fmin(v.fmax(v.fmul(v.fsub(count, v.fmul(slope, x)), scale), least), most);
                weights[part] = v.fkeep(inside, bytemuck::cast(v.to_int(bits)));
                total = v.fadd(total, weights[part]);
            }
            v.fstore(&mut totals, at, total);
            v.fstore(&mut counts, at, v.fsub(count, v.fload(&starts, at)));
        }
        (totals, counts)
    }

    /// The rank at which each chain's weights add up to its pick. With `PULL`, also adds the weights
    /// times `factors` to the points' `gradient`.
    #[inline(always)]
    fn choose<L: Lanes, const PULL: bool>(
        &self,
        v: L,
        sorted: &[(u32, f32)],
        picks: &Row,
        factors: &Row,
        gradient: &mut [f32],
    ) -> [i32; WIDTH] {
        let (mut left, mut ranks) = (*picks, [0; WIDTH]);
        for (weights, &(point, _)) in self.weights.get::<f32>().chunks_exact(WIDTH).zip(sorted) {
            for part in 0..WIDTH / L::N {
                let at = part * L::N;
                let rest = v.fsub(v.fload(&left, at), v.fload(weights, at));
                let rank = v.tally(v.load(&ranks, at), v.fgt(rest, v.float(0.0)));
                v.fstore(&mut left, at, rest);
                v.store(&mut ranks, at, rank);
            }
            if PULL {
                let mut sums = [0.0; MAX_LANES];
                for part in 0..MAX_LANES / L::N {
                    let (at, open) = (part * L::N, part * L::N + MAX_LANES);
                    let closed = v.fmul(v.fload(weights, at), v.fload(factors, at));
                    v.fstore(&mut sums, at, v.fadd(closed, v.fmul(v.fload(weights, open), v.fload(factors, open))));
                }
                gradient[point as usize] += total(sums);
            }
        }
        ranks
    }
}
