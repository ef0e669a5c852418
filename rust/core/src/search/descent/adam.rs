//! Gradient steps on the coordinates that may move.

use super::cloud::Cloud;
use super::tuning;
use crate::base::simd::{Cpu, with_lanes};

#[derive(Clone, Copy)]
pub enum Freedom {
    /// Each point after the first `fixed` moves by itself.
    Points { fixed: usize },
    /// Each `size` points in turn move as one, within their cells of width 1 / `size`. Coordinates stay
    /// multiples of `unit`, a power of two.
    Lattices { size: usize, unit: f32 },
}

/// Adam (Kingma and Ba, 2015): each coordinate moves by its mean gradient over its typical one.
pub struct Adam {
    freedom: Freedom,
    means: Vec<f32>,
    squares: Vec<f32>,
    steps: f32,
}

impl Adam {
    pub fn new(cloud: &Cloud, freedom: Freedom) -> Self {
        Self { freedom, means: vec![0.0; cloud.values.len()], squares: vec![0.0; cloud.values.len()], steps: 0.0 }
    }

    /// Moves each coordinate by about `length` at most. `epsilon` is added to each mean squared gradient,
    /// so that coordinates with next to none stay put. The cloud must be sorted afterwards.
    pub fn step(&mut self, cpu: Cpu, cloud: &mut Cloud, gradient: &[f32], length: f32, epsilon: f32) {
        self.steps += 1.0;
        let forgetting = tuning::SQUARE_MOMENTUM.max(1.0 / self.steps);
        let epsilon = epsilon + 1e-20;
        let live = cloud.live;
        let margin = tuning::margin(cloud.n, cloud.dimension);
        let moved = |mean: &mut f32, square: &mut f32, gradient: f32| {
            // Without the tiny terms, the averages of an idle coordinate would become subnormal, and slow.
            *mean += tuning::MOMENTUM * (gradient + 1e-18 - *mean);
            *square += forgetting * (gradient * gradient + 1e-30 - *square);
            -length * *mean / (*square + epsilon).sqrt()
        };
        for start in (0..cloud.dimension).map(|j| j * cloud.stride) {
            let column = &mut cloud.values[start..][..live];
            let gradient = &gradient[start..][..live];
            let means = &mut self.means[start..][..live];
            let squares = &mut self.squares[start..][..live];
            match self.freedom {
                Freedom::Points { fixed } => with_lanes!(cpu, |_v| {
                    for i in fixed..live {
                        column[i] = (column[i] + moved(&mut means[i], &mut squares[i], gradient[i]))
                            .max(margin)
                            .min(1.0 - margin);
                    }
                }),
                Freedom::Lattices { size, unit } => {
                    for (i, (column, gradient)) in column.chunks_mut(size).zip(gradient.chunks(size)).enumerate() {
                        let cell = 1.0 / size as f32;
                        let wanted = moved(&mut means[i], &mut squares[i], gradient.iter().sum());
                        let offset = column[0] % cell;
                        let change = ((wanted / unit).round() * unit).clamp(-offset, cell - unit - offset);
                        column.iter_mut().for_each(|x| *x += change);
                    }
                }
            }
        }
    }
}
