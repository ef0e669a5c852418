//! Moves that redraw one coordinate of one shift, judged by a pool of bad boxes.

use super::energy::Energy;
use super::lattices::Lattices;
use super::tuning;
use crate::base::simd::{MAX_LANES, with_lanes};
use crate::discrepancy::{Goal, Method, Problem, Side, Witness};
use crate::search::budget::Run;
use crate::search::descent::chains::Chains;
use crate::search::descent::pool::Pool;
use crate::search::descent::rough::{between, draw, exp2};
use crate::search::descent::tuning::second_looks;
use crate::{Error, Result};

pub struct Jumps {
    pub lattices: Lattices,
    /// Whether no box is worse than the closed one that holds every possible point.
    pub is_on_floor: bool,
    /// The L2 energy, if there is one, stands in for the boxes that are not in the pool.
    energy: Option<Energy>,
    /// Seconds spent in the exact search.
    checking: f64,
    pool: Pool,
    crew: Vec<Chains>,
}

impl Jumps {
    pub fn new(lattices: Lattices, energy: Option<Energy>, run: &mut Run) -> Self {
        let pool = Pool::new(lattices.dimension, tuning::JUMPING_POOL);
        let crew = Chains::crew(run, lattices.dimension);
        Self { lattices, is_on_floor: false, energy, checking: 0.0, pool, crew }
    }

    /// [`Pool::challenge`], after which the exact search checks a union that seems to be on the floor.
    /// The clock allowing it checks records too, since unions have narrow bad boxes that chains miss.
    pub fn challenge(&mut self, record: f32, round: usize, run: &mut Run) -> Result<Option<f32>> {
        let n = self.lattices.n();
        let top = 1.0 - f64::from(self.lattices.scale());
        let floor = Witness { side: Side::Closed, count: n as u64, corner: vec![top; self.lattices.dimension] };
        let mut score = None;
        let mut seems_on_floor = true;
        let began = run.elapsed();
        if !tuning::exact_is_cheaper(self.lattices.fine_digits(), self.lattices.dimension) {
            score = self.pool.challenge(&self.lattices.cloud(), record, second_looks(round), &mut self.crew, run);
            seems_on_floor = f64::from(self.pool.top()) <= floor.score(n) + 1e-6 * n as f64;
        }
        // Under a count of iterations, the clock must have no say.
        let has_time = run.budget.iterations.is_none() && self.checking <= tuning::CHECKING_SHARE * began;
        if !(seems_on_floor || (score.is_some() && has_time)) {
            return Ok(score);
        }
        let team = run.team.within(if seems_on_floor {
            tuning::FLOOR_SECONDS
        } else {
            tuning::ONE_CHECK * run.budget.seconds
        });
        let Witness { side, count, corner } = match Problem::prepare(&self.lattices, None, Method::Auto, &team) {
            Err(Error::Stopped) => return Ok(score),
            problem => problem.and_then(|problem| problem.search_on(problem.start(1), Goal::EXACT, &team))?.witness,
        };
        let faces: Vec<f32> =
            corner.iter().map(|&z| if side == Side::Open { (z as f32).next_down() } else { z as f32 }).collect();
        let worst = Witness { side, count, corner };
        self.checking += run.elapsed() - began;
        self.is_on_floor =
            seems_on_floor && !run.team.stopped() && worst.exact_score(n).compare(&floor.exact_score(n)).is_le();
        self.pool.add(side.sign() as f32, worst.score(n) as f32, faces.into_iter());
        Ok(Some(self.pool.top()).filter(|&score| score < record && !run.team.stopped()))
    }

    /// Makes some moves, when `part` of the search is over. Each takes the best of a few values.
    pub fn improve(&mut self, part: f32, run: &mut Run) {
        let (size, s) = (self.lattices.size, self.lattices.dimension);
        for _ in (0..tuning::jumps(size)).take_while(|_| !run.team.stopped()) {
            let lattices = &mut self.lattices;
            let rng = &mut run.rng;
            let index = (rng.usize(..size), rng.usize(..s));
            let (shifts, energies): (Vec<u32>, Vec<f32>) = if let Some(energy) = &mut self.energy {
                let mut options = energy.options(lattices, index, 4, rng);
                options[1..].sort_by(|a, b| a.1.total_cmp(&b.1));
                options.into_iter().take(tuning::TRIES).unzip()
            } else {
                let current = lattices.shift(index.0, index.1);
                (0..tuning::TRIES).map(|i| (if i == 0 { current } else { lattices.jump(current, rng) }, 0.0)).unzip()
            };
            let top = self.pool.top().max(1e-3);
            let rate = between(tuning::JUMPING_RATE, part) / top;
            let (scores, maxima) =
                with_lanes!(run.team.resources.cpu, |_v| judge(&self.pool, lattices, index, &shifts, rate));
            let weight = tuning::JUMPING_ENERGY / top;
            let best = draw(
                maxima.iter().zip(&energies).map(|(maximum, energy)| maximum + weight * (energy - energies[0])),
                0.0,
                rng,
            );
            self.pool.scores.clone_from(&scores[best]);
            match &mut self.energy {
                Some(energy) => energy.set_shift(lattices, index, shifts[best]),
                None => lattices.set_shift(index.0, index.1, shifts[best]),
            }
            run.done += 1.0 / (size * s) as f64;
        }
    }
}

/// For each of `shifts` on one axis of one lattice, the first being the current one: the pool's scores,
/// and their soft maximum `log2(sum(2^(rate * score))) / rate` less a constant.
#[inline(always)]
fn judge(
    pool: &Pool,
    lattices: &Lattices,
    (lattice, axis): (usize, usize),
    shifts: &[u32],
    rate: f32,
) -> (Vec<Vec<f32>>, Vec<f32>) {
    let mut counts = vec![vec![0.0; pool.len()]; shifts.len()];
    let mut limits = Vec::new();
    for (i, numerator) in lattices.unshifted(lattice, axis).iter().enumerate() {
        // The next float after the face if the point is inside on the other axes, else 0.
        limits.clear();
        limits.extend(pool.faces[axis].iter().map(|face| f32::from_bits(face.to_bits() + 1)));
        for j in (0..lattices.dimension).filter(|&j| j != axis) {
            pool.sift(j, lattices.coordinates(lattice, j)[i], &mut limits);
        }
        for (counts, shift) in counts.iter_mut().zip(shifts) {
            let x = (numerator ^ shift) as f32 * lattices.scale();
            for (count, limit) in counts.iter_mut().zip(&limits) {
                *count += f32::from(x < *limit);
            }
        }
    }
    let top = pool.top();
    let current = counts[0].clone();
    let mut maxima = Vec::new();
    for counts in &mut counts {
        for (((count, current), score), sign) in counts.iter_mut().zip(&current).zip(&pool.scores).zip(&pool.signs) {
            *count = score + sign * (*count - current);
        }
        let mut sums = [0.0; MAX_LANES];
        for scores in counts.chunks(MAX_LANES) {
            sums.iter_mut().zip(scores).for_each(|(sum, score)| *sum += exp2((score - top) * rate));
        }
        maxima.push(libm::log2f(sums.iter().sum()) / rate);
    }
    (counts, maxima)
}
