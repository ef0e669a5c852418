//! Boxes drawn with density exp(beta * score), where beta is the inverse temperature.
//!
//! A box is a Gibbs chain that redraws one face at a time, and each vector lane is a chain. Along one
//! axis the density jumps at each point that is inside on the other axes, and is exponential in
//! between. So it is a mixture of exponential tails, one from each such point, and one pass over the
//! points gives their weights. The same weights are the gradient of the soft maximum
//! `log(integral of exp(beta * score))` in those points' coordinates.
//!
//! In many dimensions large boxes have almost no measure, yet are often the worst. So each lane also
//! multiplies its density by its own power of the volume, and the lanes cover all sizes.

use std::array::from_fn;
use std::f32::consts::LOG2_E;
use std::sync::LazyLock;

use super::cloud::Cloud;
use super::rough::{EXPONENT, RANGE, exp2, log2, total};
use super::tuning;
use crate::base::simd::{Buffer, Cpu, Lanes, MAX_LANES, with_lanes};
use crate::search::budget::Run;

/// The chains in a batch. The first half are closed boxes, the second open.
pub const WIDTH: usize = 2 * MAX_LANES;

pub type Row = [f32; WIDTH];

const fn by_side(closed: f32, open: f32) -> Row {
    let mut row = [closed; WIDTH];
    let mut lane = MAX_LANES;
    while lane < WIDTH {
        row[lane] = open;
        lane += 1;
    }
    row
}

/// The sign of the count in each chain's score.
pub const SIGNS: Row = by_side(1.0, -1.0);
const IS_OPEN: Row = by_side(0.0, 1.0);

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

/// What follows from the inverse temperature.
#[derive(Clone, Copy)]
struct Slant {
    /// The inverse temperature, for powers of 2.
    rate: f32,
    /// The part of the density that a point adds.
    jump: f32,
    /// The mean length of a tail, in expected points. It is 0 if faces snap.
    reach: f32,
}

impl Slant {
    #[inline(always)]
    fn new(inverse_temperature: f32, snap: bool) -> Self {
        let reach = if snap { 0.0 } else { 1.0 / inverse_temperature };
        Self { rate: inverse_temperature * LOG2_E, jump: 1.0 - libm::expf(-inverse_temperature), reach }
    }
}

/// The density along one axis, less the points' part. A weight is 2^(rate * (score - level)).
struct Line {
    slant: Slant,
    levels: Row,
    /// The expected count of a box that spans the axis.
    lengths: Row,
    /// The lane's power of the volume, taken as linear near the face.
    tilts: Row,
    /// How fast the expected count grows along the axis, after that tilt.
    slopes: Row,
}

impl Line {
    #[inline(always)]
    fn new(slant: Slant, faces: &Row, scores: &Row, expected: &Row, powers: &Row) -> Self {
        let lengths: Row = from_fn(|lane| (expected[lane] / faces[lane].max(1e-6)).max(1e-9));
        let tilts: Row = from_fn(|lane| (slant.reach * powers[lane] / faces[lane].max(0.5)).min(0.4 * lengths[lane]));
        let levels = from_fn(|lane| scores[lane] + tilts[lane] * faces[lane]);
        let slopes = from_fn(|lane| lengths[lane] - SIGNS[lane] * tilts[lane]);
        Self { slant, levels, lengths, tilts, slopes }
    }
}

/// The weights of the tails along one axis.
///
/// Besides those of the points, a closed box has one from 0. An open box has one from 1, and as much again at 1
/// itself: otherwise points would pile up at the cube's boundary, where bad boxes have no measure.
struct Masses {
    points: Row,
    boundary: Row,
    wholes: Row,
}

impl Masses {
    #[inline(always)]
    fn new(line: &Line, points: Row, counts: &Row) -> Self {
        let Slant { rate, jump, .. } = line.slant;
        let boundary: Row =
            from_fn(|lane| exp2(rate * (IS_OPEN[lane] * (line.slopes[lane] - counts[lane]) - line.levels[lane])));
        let wholes = from_fn(|lane| points[lane] + boundary[lane] / jump * (1.0 + IS_OPEN[lane]));
        Self { points, boundary, wholes }
    }

    /// A uniform part of each whole.
    #[inline(always)]
    fn picks(&self, chances: &[u32; WIDTH]) -> Row {
        from_fn(|lane| ((chances[lane] >> 9) as i32 as f32 + 0.5) / EXPONENT * self.wholes[lane])
    }
}

/// The tail that each chain drew: where it starts, its weight, and how far along it the face lies.
struct Tails {
    anchors: Row,
    weights: Row,
    lengths: Row,
}

impl Pull<'_> {
    /// What turns each chain's weights into its part of the gradient.
    #[inline(always)]
    fn factors(&self, line: &Line, masses: &Masses, scores: &Row) -> Row {
        from_fn(|lane| {
            let side = lane / MAX_LANES;
            let excess = line.slant.rate * (scores[lane] - self.typical[side]) + log2(masses.wholes[lane]);
            -SIGNS[lane] * self.shares[side] * line.slopes[lane] / masses.wholes[lane] * exp2(tuning::emphasis(excess))
        })
    }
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
    pub fn advance(&mut self, cloud: &Cloud, batches: usize, inverse_temperature: f32, pull: Option<Pull>) -> &Batch {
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
        with_lanes!(self.cpu, |v| self.sweep(v, cloud, batch, inverse_temperature, false, pull));
        self.batches = batches;
        &self.batches[self.turn]
    }

    /// Redraws every face so that it touches a point or the cube's boundary, as the faces of the worst box do.
    pub fn snap(&mut self, cloud: &Cloud, batch: &mut Batch, inverse_temperature: f32) {
        with_lanes!(self.cpu, |v| self.sweep(v, cloud, batch, inverse_temperature, true, None));
    }

    #[inline(always)]
    fn sweep<L: Lanes>(
        &mut self,
        v: L,
        cloud: &Cloud,
        batch: &mut Batch,
        inverse_temperature: f32,
        snap: bool,
        mut pull: Option<Pull>,
    ) {
        self.count_misses(v, cloud, batch);
        let mut expected = [cloud.n as f32; WIDTH];
        for row in &batch.faces {
            expected = from_fn(|lane| (expected[lane] * row[lane]).max(1e-30));
        }
        let slant = Slant::new(inverse_temperature, snap);
        for j in 0..cloud.dimension {
            let sorted = cloud.sorted(j);
            let line = Line::new(slant, &batch.faces[j], &batch.scores, &expected, &self.powers);
            let (totals, counts) = self.weigh(v, cloud, batch, j, &line);
            let masses = Masses::new(&line, totals, &counts);
            let chances = self.chances();
            let picks = masses.picks(&chances);
            let ranks = match &mut pull {
                None => self.choose::<L, false>(v, sorted, &picks, &picks, &mut []),
                Some(pull) => {
                    let factors = pull.factors(&line, &masses, &batch.scores);
                    self.choose::<L, true>(v, sorted, &picks, &factors, &mut pull.gradient[j * cloud.stride..])
                }
            };
            let tails = self.tails(sorted, &ranks, &masses, &chances);
            for lane in 0..WIDTH {
                let anchor = tails.anchors[lane];
                let drawn = anchor + SIGNS[lane] * slant.reach * tails.lengths[lane] / line.slopes[lane];
                let is_on_the_boundary = picks[lane] > masses.points[lane] + masses.boundary[lane] / slant.jump;
                let face = (if (drawn <= 0.0) | is_on_the_boundary { anchor } else { drawn }).min(1.0);
                batch.faces[j][lane] = face;
                batch.scores[lane] =
                    line.levels[lane] + log2(tails.weights[lane]) / slant.rate - line.tilts[lane] * anchor;
                expected[lane] = line.lengths[lane] * face.max(1e-6);
            }
        }
    }

    /// Random bits for each chain.
    #[inline(always)]
    fn chances(&mut self) -> [u32; WIDTH] {
        let random: [u64; WIDTH / 2] = from_fn(|_| self.rng.u64(..));
        from_fn(|lane| (random[lane / 2] >> (lane % 2 * 32)) as u32)
    }

    /// The tail of the point at each chain's rank, or past the last rank the tail from the cube's boundary.
    #[inline(always)]
    fn tails(&self, sorted: &[(u32, f32)], ranks: &[i32; WIDTH], masses: &Masses, chances: &[u32; WIDTH]) -> Tails {
        let weights = self.weights.get::<f32>();
        let exponential = &*EXPONENTIAL;
        let mut tails = Tails { anchors: IS_OPEN, weights: masses.boundary, lengths: [0.0; WIDTH] };
        for lane in 0..WIDTH {
            if let Some(&(_, x)) = sorted.get(ranks[lane] as usize) {
                // An open box ends just before its point.
                tails.anchors[lane] = f32::from_bits(x.to_bits().saturating_sub(u32::from(lane >= MAX_LANES)));
                tails.weights[lane] = weights[ranks[lane] as usize * WIDTH + lane];
            }
            tails.lengths[lane] = exponential[chances[lane] as u8 as usize];
        }
        tails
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
        let live = cloud.live;
        let previous = (j + cloud.dimension - 1) % cloud.dimension;
        let sorted = cloud.sorted(j);
        let column = &cloud.column(previous)[..live];
        let least = v.float((127.0 - RANGE) * EXPONENT);
        let most = v.float((127.0 + RANGE) * EXPONENT);
        // A count starts at what makes the exponent come out. An open box does not hold its own point.
        let starts: Row =
            from_fn(|lane| SIGNS[lane] * (127.0 / line.slant.rate - line.levels[lane]) + (SIGNS[lane] - 1.0) / 2.0);
        let mut totals = [0.0; WIDTH];
        let mut counts = [0.0; WIDTH];
        for part in 0..WIDTH / L::N {
            let at = part * L::N;
            let misses = &mut self.misses.get_mut::<L::I>()[part * live..][..live];
            let before = v.fload(&batch.faces[previous], at);
            let own = v.fload(&batch.faces[j], at);
            let scale = v.float(SIGNS[at] * line.slant.rate * EXPONENT);
            let slope = v.fload(&line.slopes, at);
            let mut count = v.fload(&starts, at);
            let mut total = v.float(0.0);
            for (weights, &(point, x)) in self.weights.get_mut::<L::F>().chunks_exact_mut(WIDTH / L::N).zip(sorted) {
                let x = v.float(x);
                let misses = &mut misses[point as usize];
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
        let mut left = *picks;
        let mut ranks = [0; WIDTH];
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
                    let at = part * L::N;
                    let open = part * L::N + MAX_LANES;
                    let closed = v.fmul(v.fload(weights, at), v.fload(factors, at));
                    v.fstore(&mut sums, at, v.fadd(closed, v.fmul(v.fload(weights, open), v.fload(factors, open))));
                }
                gradient[point as usize] += total(sums);
            }
        }
        ranks
    }
}
