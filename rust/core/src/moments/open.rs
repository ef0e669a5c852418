//! The union bound for open boxes.
//!
//! Of any subset of the points, a box holds all but those in the tails that its faces leave outside. A face that leaves
//! a tail outside is no higher than the top of the tail's last cell, so it has a *cost*, -log z, of at least that top's.
//! The costs of a box sum to -log volume. Their envelope therefore bounds the share outside for each volume.
//!
//! With all of an even set, that gives about 1/e. Subsets from the [`strata`](super::strata) give less.

use super::envelope::{Envelope, Hull};

/// The cost is scanned in steps of this length, each of which is bounded by its two ends.
const COST_STEP: f64 = 1.0 / 4096.0;

/// The faces of one axis. `cells` has, from the top down, each cell's highest coordinate and the points in its tail.
pub fn faces(cells: impl Iterator<Item = (f64, u64)>, n: u64) -> Hull {
    // A box that ends at 0 has no volume.
    let cutting = cells.filter(|&(top, _)| top > 0.0).map(|(top, count)| (-top.ln(), count as f64 / n as f64));
    Hull::new(std::iter::once((0.0, 0.0)).chain(cutting))
}

/// Some of the points, with the most of them that faces can leave outside. Both are shares of all n points.
pub struct Subset {
    share: f64,
    outside: Envelope,
}

impl Subset {
    pub fn new(count: u64, n: u64, faces: &[Hull]) -> Self {
        Self { share: count as f64 / n as f64, outside: Envelope::new(faces) }
    }

    /// Every box whose cost is at most this holds at least the returned share.
    fn inside(&self, cost: f64) -> f64 {
        self.share - self.outside.height(cost)
    }
}

/// The most by which the volume of an open box exceeds its share of the points.
pub fn bound(subsets: &[&Subset]) -> f64 {
    let (mut cost, mut highest): (f64, f64) = (0.0, COST_STEP);
    while (-cost).exp() > highest {
        let least_share = subsets.iter().map(|subset| subset.inside(cost + COST_STEP)).fold(0.0, f64::max);
        highest = highest.max((-cost).exp() - least_share);
        cost += COST_STEP;
    }
    highest
}
