//! What each candidate would add to the energy of a subset, which is a sum over its pairs.

use crate::Result;
use crate::base::simd::{Cpu, MAX_LANES, with_lanes};
use crate::base::team::{STRIDE, Team};
use crate::search::budget::{Run, Stage};
use crate::search::descent::l2::kernels;
use crate::search::descent::rough::draw;
use crate::search::descent::tuning::SWEEP;

/// Candidates handled at a time, so that their products stay in the cache.
pub const CHUNK: usize = 512;

/// The candidates that one move compares.
pub const SHORTLIST: usize = 4 * MAX_LANES;

/// The parts of an energy.
pub trait Terms {
    /// What each candidate costs with nothing chosen.
    fn first_costs(&self) -> Vec<f32>;

    /// Writes what a `chosen` candidate adds to the costs of those from `first` on.
    fn write(&self, chosen: usize, first: usize, terms: &mut [f32]);
}

/// The [L2 energy](crate::search::descent::l2), which all runs read.
pub struct Kernels {
    /// u of each coordinate, a column for each axis.
    columns: Vec<Vec<f32>>,
    /// For each candidate: half its term with itself, and its product of g.
    own: Vec<f32>,
    means: Vec<f32>,
}

impl Kernels {
    pub fn new(columns: &[Vec<f32>], team: &Team) -> Result<Self> {
        let count = columns[0].len();
        let mut own = vec![0.5; count];
        let mut means = vec![1.0; count];
        let mut all = Vec::new();
        for column in columns {
            let mut values = vec![0.0; count];
            let products = own.chunks_mut(STRIDE).zip(means.chunks_mut(STRIDE));
            let blocks = column.chunks(STRIDE).zip(values.chunks_mut(STRIDE)).zip(products);
            team.try_for_each(blocks, |((column, values), (own, means))| {
                for (i, x) in column.iter().enumerate() {
                    let (u, g) = kernels(x.min(1.0), columns.len());
                    values[i] = u;
                    own[i] *= u;
                    means[i] *= g;
                }
                Ok(())
            })?;
            all.push(values);
        }
        Ok(Self { columns: all, own, means })
    }
}

impl Terms for Kernels {
    fn first_costs(&self) -> Vec<f32> {
        self.own.iter().zip(&self.means).map(|(own, mean)| own - mean).collect()
    }

    #[inline(always)]
    fn write(&self, chosen: usize, first: usize, terms: &mut [f32]) {
        terms.fill(1.0);
        for column in &self.columns {
            let own = column[chosen];
            terms.iter_mut().zip(&column[first..]).for_each(|(product, &u)| *product *= if u < own { u } else { own });
        }
        terms.iter_mut().zip(&self.means[first..]).for_each(|(term, mean)| *term -= mean);
    }
}

pub struct Field<'a, T> {
    terms: &'a T,
    cpu: Cpu,
    /// For each candidate: its first cost, and its terms with the chosen ones.
    costs: Vec<f32>,
    /// Infinite for a chosen candidate, else 0.
    bars: Vec<f32>,
}

impl<'a, T: Terms> Field<'a, T> {
    /// The field with nothing chosen.
    pub fn new(terms: &'a T, cpu: Cpu) -> Self {
        let costs = terms.first_costs();
        Self { terms, cpu, bars: vec![0.0; costs.len()], costs }
    }

    /// Takes the first `kept` candidates or else a random one, and then the cheapest until it has n. If it is
    /// stopped, it takes the rest at random.
    pub fn choose_greedily(&mut self, n: usize, kept: usize, run: &mut Run) -> Vec<usize> {
        let count = self.costs.len();
        let mut chosen: Vec<usize> = if kept > 0 { (0..kept).collect() } else { vec![run.rng.usize(..count)] };
        for &candidate in &chosen {
            self.bars[candidate] = f32::INFINITY;
            if !run.team.stopped() {
                self.count(candidate, 1.0);
            }
        }
        while chosen.len() < n && !run.team.stopped() {
            let shortlist = self.cheapest::<SHORTLIST>();
            let next = shortlist[draw(shortlist.iter().map(|&candidate| self.cost(candidate)), 0.0, &mut run.rng)];
            self.count(next, 1.0);
            chosen.push(next);
        }
        let free = (0..count).filter(|&candidate| !self.is_chosen(candidate));
        chosen.extend(run.rng.choose_multiple(free, n - chosen.len()));
        chosen
    }

    /// Draws each of some chosen candidates anew in turn. The temperature falls to 0 from `first_temperature`
    /// times the usual gap between the best candidate and the fifth.
    pub fn anneal(&mut self, chosen: &mut [usize], stage: &Stage, first_temperature: f32, run: &mut Run) {
        let mut spread = 0.0;
        for step in 0.. {
            let Some(part) = stage.part(run, step) else { return };
            let index = step % chosen.len();
            self.count(chosen[index], -1.0);
            let shortlist = self.cheapest::<SHORTLIST>();
            let mut costs: Vec<f32> = shortlist.iter().map(|&candidate| self.cost(candidate)).collect();
            chosen[index] =
                shortlist[draw(costs.iter().copied(), first_temperature * spread * (1.0 - part), &mut run.rng)];
            self.count(chosen[index], 1.0);
            costs.sort_by(f32::total_cmp);
            spread += 0.01 * (costs[(costs.len() - 1).min(4)] - costs[0] - spread);
            run.done += SWEEP;
        }
    }

    fn is_chosen(&self, candidate: usize) -> bool {
        self.bars[candidate] > 0.0
    }

    /// What `candidate` costs as the next point.
    pub fn cost(&self, candidate: usize) -> f32 {
        self.costs[candidate]
    }

    /// Chooses a candidate, or with `times` -1 gives it up.
    pub fn count(&mut self, candidate: usize, times: f32) {
        self.bars[candidate] = if times > 0.0 { f32::INFINITY } else { 0.0 };
        with_lanes!(self.cpu, |_v| {
            for (chunk, costs) in self.costs.chunks_mut(CHUNK).enumerate() {
                let terms = &mut [0.0; CHUNK][..costs.len()];
                self.terms.write(candidate, chunk * CHUNK, terms);
                costs.iter_mut().zip(terms).for_each(|(cost, term)| *cost += times * *term);
            }
        });
    }

    /// Cuts the candidates into `N` groups, and returns the cheapest free one of each that has one.
    pub fn cheapest<const N: usize>(&self) -> Vec<usize> {
        let mut least = [f32::INFINITY; N];
        let mut rounds = [0u32; N];
        with_lanes!(self.cpu, |_v| {
            for (round, (costs, bars)) in (0..).zip(self.costs.chunks(N).zip(self.bars.chunks(N))) {
                for (((least, best), cost), bar) in least.iter_mut().zip(&mut rounds).zip(costs).zip(bars) {
                    (*least, *best) = if cost + bar < *least { (cost + bar, round) } else { (*least, *best) };
                }
            }
        });
        (0..N).filter(|&hand| least[hand].is_finite()).map(|hand| rounds[hand] as usize * N + hand).collect()
    }
}
