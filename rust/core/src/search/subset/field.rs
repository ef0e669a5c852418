//! What each candidate would add to the [energy](crate::search::engine::l2) of a subset.

use crate::Result;
use crate::base::simd::{Cpu, with_lanes};
use crate::base::team::{STRIDE, Team};
use crate::search::engine::l2::kernels;

/// Candidates handled at a time, so that their products stay in the cache.
const CHUNK: usize = 512;

/// What all runs read.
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

pub struct Field<'a> {
    kernels: &'a Kernels,
    cpu: Cpu,
    /// For each candidate: its terms with the chosen ones and itself, less the mean of those of n points.
    costs: Vec<f32>,
    /// Infinite for a chosen candidate, else 0.
    bars: Vec<f32>,
}

impl<'a> Field<'a> {
    /// With nothing chosen.
    pub fn new(kernels: &'a Kernels, cpu: Cpu) -> Self {
        let costs = kernels.own.iter().zip(&kernels.means).map(|(own, mean)| own - mean).collect();
        Self { kernels, cpu, costs, bars: vec![0.0; kernels.own.len()] }
    }

    pub fn is_chosen(&self, candidate: usize) -> bool {
        self.bars[candidate] > 0.0
    }

    /// What `candidate` costs as the next point.
    pub fn cost(&self, candidate: usize) -> f32 {
        self.costs[candidate]
    }

    /// Chooses a candidate, or with `times` -1 gives it up.
    pub fn count(&mut self, candidate: usize, times: f32) {
        self.bars[candidate] = if times > 0.0 { f32::INFINITY } else { 0.0 };
        let Kernels { columns, means, .. } = self.kernels;
        with_lanes!(self.cpu, |_v| {
            for (chunk, costs) in self.costs.chunks_mut(CHUNK).enumerate() {
                let products = &mut [1.0; CHUNK][..costs.len()];
                for column in columns {
                    let own = column[candidate];
                    for (product, &u) in products.iter_mut().zip(&column[chunk * CHUNK..]) {
                        *product *= if u < own { u } else { own };
                    }
                }
                for ((cost, product), mean) in costs.iter_mut().zip(products).zip(&means[chunk * CHUNK..]) {
                    *cost += times * (*product - mean);
                }
            }
        });
    }

    /// Deals the candidates into `N` hands, and returns the cheapest free one of each that has one.
    pub fn cheapest<const N: usize>(&self) -> Vec<usize> {
        let (mut least, mut rounds) = ([f32::INFINITY; N], [0u32; N]);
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
