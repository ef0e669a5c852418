//! A penalty on points that slide: the energy of the [`Balanced`] kernel, and a short-range push between points.

use std::array::from_fn;

use super::cloud::Cloud;
use super::kernel::{Balanced, Product};
use super::penalty::Penalty;
use super::rough::total;
use super::tuning;
use crate::base::simd::{MAX_LANES, with_lanes};
use crate::base::team::Team;

pub struct Energy {
    kernel: Balanced,
    /// The weight of each listed point, and 0 up to the cloud's stride.
    weights: Vec<f32>,
    strength: f32,
    /// A pair at a squared distance D below `reach` costs `stiffness * (1 - D / reach)^2`, whatever its weights.
    reach: f32,
    stiffness: f32,
}

/// Scratch space for the pairs of one point.
struct Pairs {
    products: Vec<f32>,
    /// First the squared distances, and then the part of the reach that each lacks.
    lacks: Vec<f32>,
}

impl Pairs {
    fn new(cloud: &Cloud) -> Self {
        Self { products: vec![0.0; cloud.stride], lacks: vec![0.0; cloud.stride] }
    }

    #[inline(always)]
    fn measure(&mut self, cloud: &Cloud, point: usize) {
        self.lacks.fill(0.0);
        for column in cloud.values.chunks_exact(cloud.stride) {
            let own = column[point];
            self.lacks.iter_mut().zip(column).for_each(|(sum, x)| *sum += (x - own) * (x - own));
        }
        self.lacks[point] = f32::MAX;
        self.lacks[cloud.live..].fill(f32::MAX);
    }
}

impl Energy {
    /// The reach follows from how far the points of `start` from `first` on are from their neighbours.
    pub fn new(start: &Cloud, first: usize, mut weights: Vec<f32>, (strength, stiffness): (f32, f32)) -> Self {
        weights.resize(start.stride, 0.0);
        let mut pairs = Pairs::new(start);
        let sample = first..start.live.min(first + 128);
        let nearest = |point: usize| {
            pairs.measure(start, point);
            pairs.lacks.iter().copied().fold(start.dimension as f32, f32::min)
        };
        let baseline = sample.clone().map(nearest).sum::<f32>() / sample.len() as f32;
        let reach = (tuning::PUSHING_REACH * baseline).max(1e-12);
        Self { kernel: Balanced::new(start.dimension), weights, strength, reach, stiffness }
    }

    /// Writes the gradient in one point, and returns the sums of its products and of its squared lacks.
    #[inline(always)]
    fn pull(&self, cloud: &Cloud, point: usize, pairs: &mut Pairs, gradient: &mut [f32]) -> [f32; 2] {
        let columns = || cloud.values.chunks_exact(cloud.stride);
        pairs.measure(cloud, point);
        let Pairs { products, lacks } = pairs;
        lacks.iter_mut().for_each(|lack| *lack = if *lack < self.reach { 1.0 - *lack / self.reach } else { 0.0 });
        products.iter_mut().zip(&self.weights).for_each(|(product, weight)| *product = weight * self.weights[point]);
        for column in columns() {
            let u = column[point] - 0.5;
            products.iter_mut().zip(column).for_each(|(product, x)| *product *= self.kernel.factor(u, x - 0.5));
        }
        let products = products.as_chunks::<MAX_LANES>().0;
        let lacks = lacks.as_chunks::<MAX_LANES>().0;
        let pull = 2.0 * self.strength;
        let push = 8.0 * self.stiffness / self.reach;
        for (j, column) in columns().enumerate() {
            let u = column[point] - 0.5;
            let mut sums = [0.0; MAX_LANES];
            for ((products, lacks), others) in products.iter().zip(lacks).zip(column.as_chunks::<MAX_LANES>().0) {
                for k in 0..MAX_LANES {
                    let v = others[k] - 0.5;
                    let rate = self.kernel.slope(u, v) / self.kernel.factor(u, v);
                    sums[k] += pull * products[k] * rate - push * lacks[k] * (u - v);
                }
            }
            gradient[j * cloud.stride + point] = total(sums);
        }
        let products = products.iter().fold([0.0; MAX_LANES], |sums, block| from_fn(|k| sums[k] + block[k]));
        let lacks = lacks.iter().fold([0.0; MAX_LANES], |sums, block| from_fn(|k| sums[k] + block[k] * block[k]));
        [total(products), total(lacks)]
    }
}

impl Penalty for Energy {
    fn penalty(&self, cloud: &Cloud, team: &Team, _: usize, gradient: &mut [f32]) -> f32 {
        let mut pairs = Pairs::new(cloud);
        let mut energy = -self.weights.iter().copied().map(f64::from).sum::<f64>().powi(2);
        let mut crowding = 0.0;
        for point in (0..cloud.live).take_while(|point| point % 64 < 63 || !team.stopped()) {
            let [products, lacks] = with_lanes!(team.resources.cpu, |_v| self.pull(cloud, point, &mut pairs, gradient));
            energy += f64::from(products);
            crowding += lacks;
        }
        self.strength * energy as f32 + self.stiffness * crowding
    }
}
