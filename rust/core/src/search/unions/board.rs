//! What a search is asked for, what it finds, and what its chains tell each other.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use super::design::Design;
use crate::unions::gf2::Ring;

pub struct Request {
    pub field: Ring,
    pub dimension: usize,
    pub depth: u32,
    /// Theorem 2: the generators stay 0 to 2^m - 1.
    pub all_generators: bool,
    /// Each chain's passes over all coordinates of all shifts.
    pub iterations: Option<u64>,
    pub seconds: f64,
    pub seed: u64,
}

/// A union's parameters, with shifts over 2^depth.
pub struct Found {
    pub generators: Vec<u64>,
    pub shifts: Vec<u64>,
    /// n times the estimated discrepancy.
    pub score: f64,
    /// After how many passes the chain reached the grid floor, if it did.
    pub on_floor_at: f64,
}

impl Found {
    pub fn new(design: &Design, depth: u32, score: f64, on_floor_at: f64) -> Self {
        let generators = design.generators.iter().map(|&q| q.into()).collect();
        Self {
            generators,
            shifts: design.shifts.iter().map(|&shift| u64::from(shift) << (depth - design.digits)).collect(),
            score,
            on_floor_at,
        }
    }
}

/// What chains tell each other and the caller. Floats that are not negative order as their bits do.
pub struct Board {
    pub started: Instant,
    pub progress: AtomicU64,
    pub score: AtomicU64,
    pub on_floor_at: AtomicU64,
}

impl Board {
    pub fn elapsed(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    pub fn note_progress(&self, spent: f64) {
        self.progress.fetch_max(spent.to_bits(), Relaxed);
    }

    pub fn note_record(&self, found: &Found) {
        self.score.fetch_min(found.score.to_bits(), Relaxed);
        self.on_floor_at.fetch_min(found.on_floor_at.to_bits(), Relaxed);
    }

    /// A chain goes on until it is past this, so the winner does not depend on the threads' pace.
    pub fn floor_reached_at(&self) -> f64 {
        f64::from_bits(self.on_floor_at.load(Relaxed))
    }
}
