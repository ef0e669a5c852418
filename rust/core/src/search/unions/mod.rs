//! Searching the family of unions for a low star discrepancy.
//!
//! Independent chains run in parallel. Each anneals a smooth stand-in for the discrepancy
//! ([`energy`]) and then works on the worst boxes themselves ([`pool`]). Scores here are estimates
//! from local search; the caller certifies the union that comes out.

mod board;
mod chain;
mod design;
mod energy;
mod pool;
mod tuning;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use crate::base::memory;
use crate::base::team::Resources;
use crate::{Error, Result};
use board::Board;
pub use board::{Found, Request};
use chain::Chain;

/// The most coordinates in a union that is searched.
pub const MAX_COORDINATES: usize = 1 << 22;

/// With a count of iterations there are always this many chains, whatever the threads.
const FIXED_CHAINS: usize = 2;

/// Returns the best union found, also when `watch(estimate, part spent)` stops the search.
pub fn optimize(request: &Request, resources: Resources, watch: &mut dyn FnMut(f64, f64) -> bool) -> Result<Found> {
    let n = 4f64.powi(request.field.degree() as i32);
    if n * request.dimension as f64 > MAX_COORDINATES as f64 {
        return Err(Error::TooLarge(
            "the search takes unions of at most 2^22 coordinates (4^m times s); lower m or s".into(),
        ));
    }
    let chains = if request.iterations.is_some() { FIXED_CHAINS } else { resources.workers };
    memory::require(
        chains as f64 * (128.0 * n * request.dimension as f64 + 4.0 * n * n.sqrt().min(128.0)),
        "the search",
        "lower m, s or workers",
    )?;

    let [progress, score, on_floor_at] =
        [0.0, f64::INFINITY, f64::INFINITY].map(|start| AtomicU64::new(f64::to_bits(start)));
    let board = Board { started: Instant::now(), progress, score, on_floor_at };
    let mut report =
        || watch(f64::from_bits(board.score.load(Relaxed)) / n, f64::from_bits(board.progress.load(Relaxed)));
    let mut seeds = fastrand::Rng::with_seed(request.seed);
    let rngs: Vec<_> = (0..chains).map(|_| seeds.fork()).collect();
    let found = resources.within(request.seconds).together(&mut report, |team| {
        team.map(rngs, |rng| {
            let mut chain = Chain::new(request, &board, team.member(), rng);
            match chain.run() {
                Ok(()) | Err(Error::Stopped) => Ok(chain.best),
                Err(error) => Err(error),
            }
        })
    })?;
    let found: Vec<Found> = found.into_iter().collect::<Result<_>>()?;
    found
        .into_iter()
        .min_by(|a, b| a.on_floor_at.total_cmp(&b.on_floor_at).then(a.score.total_cmp(&b.score)))
        .ok_or(Error::Stopped)
}
