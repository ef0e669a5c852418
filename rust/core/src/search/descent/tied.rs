//! A pool's boxes with each face tied to the point that it touches.
//!
//! While the points move a little, counts then stay as they are and scores are smooth. Should two points
//! cross, a tied score errs on the high side, until the pool is scored anew.

use std::f32::consts::LOG2_E;

use super::cloud::Cloud;
use super::pool::Pool;
use super::rough::exp2;

pub struct Tied {
    /// Box after box: each face's index in the cloud's values, or an index past them for the cube's boundary.
    anchors: Vec<u32>,
    counts: Vec<f32>,
}

impl Tied {
    pub fn new(pool: &Pool, cloud: &Cloud) -> Self {
        let mut tied = Self { anchors: Vec::with_capacity(pool.len() * cloud.dimension), counts: Vec::new() };
        for (member, (&sign, &score)) in pool.signs.iter().zip(&pool.scores).enumerate() {
            let mut expected = cloud.n as f32;
            for (j, faces) in pool.faces.iter().enumerate() {
                let face = faces[member];
                let sorted = cloud.sorted(j);
                let rank = sorted.partition_point(|point| point.1 <= face).saturating_sub(usize::from(sign > 0.0));
                tied.anchors.push(sorted.get(rank).map_or(u32::MAX, |point| (j * cloud.stride) as u32 + point.0));
                expected *= face;
            }
            tied.counts.push((sign * score + expected).round());
        }
        tied
    }

    /// Writes the gradient of the soft maximum, and returns its mean square.
    pub fn gradient(&self, pool: &Pool, cloud: &Cloud, inverse_temperature: f32, gradient: &mut [f32]) -> f32 {
        let boxes = || self.anchors.chunks_exact(cloud.dimension);
        let end = |&anchor: &u32| cloud.values.get(anchor as usize).copied().unwrap_or(1.0);
        let expected: Vec<f32> =
            boxes().map(|anchors| cloud.n as f32 * anchors.iter().map(end).product::<f32>()).collect();
        let mut weights: Vec<f32> = (0..pool.len()).map(|b| pool.signs[b] * (self.counts[b] - expected[b])).collect();
        let top = weights.iter().copied().fold(0.0, f32::max);
        weights.iter_mut().for_each(|weight| *weight = exp2((*weight - top) * inverse_temperature * LOG2_E));
        let whole: f32 = weights.iter().sum();
        gradient.fill(0.0);
        for (b, anchors) in boxes().enumerate().filter(|(b, _)| weights[*b] > 1e-4) {
            let pull = -pool.signs[b] * weights[b] / whole * expected[b];
            for &anchor in anchors {
                gradient.get_mut(anchor as usize).into_iter().for_each(|sum| *sum += pull);
            }
        }
        gradient.iter_mut().zip(&cloud.values).for_each(|(sum, x)| *sum /= x.max(1e-6));
        gradient.iter().map(|sum| sum * sum).sum::<f32>() / (cloud.n * cloud.dimension) as f32
    }

    /// Moves the pool's faces to where their points now are.
    pub fn follow(&self, pool: &mut Pool, cloud: &Cloud) {
        for (member, anchors) in self.anchors.chunks_exact(cloud.dimension).enumerate() {
            let is_open = pool.signs[member] < 0.0;
            for (faces, &anchor) in pool.faces.iter_mut().zip(anchors) {
                faces[member] = cloud
                    .values
                    .get(anchor as usize)
                    .map_or(1.0, |&x| if is_open { x.next_down().max(0.0) } else { x });
            }
        }
    }
}
