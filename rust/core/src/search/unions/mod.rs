//! Searching the family of unions for a low star discrepancy.
//!
//! The leading digits of the shifts decide which cells the points are in. They come from a search among
//! [`net`]s if generators are free, and else from the [`energy`] and from [`jumps`]. The digits after them
//! only slide a lattice within its cells, and descend as the points of a design do.

mod energy;
mod jumps;
mod lattices;
mod net;
mod tuning;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::budget::{Budget, Run, Stage, Watch};
use super::descent::adam::Freedom;
use super::descent::chains::Chains;
use super::descent::hopping::Descent;
use super::descent::moments::Moments;
use super::descent::pool::Pool;
use crate::Result;
use crate::base::memory;
use crate::base::team::Resources;
use crate::search::descent::tuning::POLISHING_POOL;
use crate::unions::gf2::Ring;
use energy::Energy;
use jumps::Jumps;
use lattices::Lattices;

/// The unions to choose among.
pub struct Family {
    pub field: Ring,
    pub dimension: usize,
    pub depth: u32,
    /// Theorem 2: the generators stay 0 to 2^m - 1.
    pub all_generators: bool,
}

/// A union's generators, and its shifts over 2^depth row after row.
pub struct Parameters {
    pub generators: Vec<u64>,
    pub shifts: Vec<u64>,
}

pub fn optimize(family: &Family, budget: Budget, resources: Resources, watch: Watch) -> Result<Parameters> {
    let (n, s) = (1usize << (2 * family.field.degree()), family.dimension);
    let each = Descent::bytes(n, s, 1) + (64 * n * s + 4 * n * n.isqrt().min(128)) as f64;
    memory::require(budget.parts(resources) as f64 * each, "the search", "lower m, s or workers")?;
    // After how many iterations a run reached the grid floor. Floats that are not negative order as their bits do.
    let floor_at = AtomicU64::new(f64::INFINITY.to_bits());
    let best = budget.spend(false, resources, watch, |run| {
        let mut lattices = Lattices::new(family.field, s, family.depth);
        lattices.scatter(family.all_generators, &mut run.rng);
        let energy = prepare(&mut lattices, family.all_generators, run);
        let slides = lattices.digits >= tuning::sliding_digits(family.field.degree());
        let mut rating = (f64::INFINITY, f32::INFINITY);
        if !slides || family.all_generators {
            let stage = Stage::new(run, f32::INFINITY, if slides { tuning::JUMPING_SHARE } else { 1.0 });
            (rating, lattices) = jump(Jumps::new(lattices, energy, run), stage, &floor_at, run)?;
        }
        if slides {
            let freedom = Freedom::Lattices { size: lattices.size, unit: lattices.scale() };
            let (score, cloud) = Descent::new(run, s, freedom, Box::new(Moments::default())).hop(
                lattices.cloud(),
                tuning::first_step(family.all_generators),
                run,
            );
            if score < rating.1 {
                lattices.follow(&cloud);
                rating.1 = score;
            }
        }
        Ok((rating, lattices))
    })?;
    Ok(Parameters {
        generators: best.generators.iter().map(|&q| q.into()).collect(),
        shifts: best.shifts.iter().map(|&shift| u64::from(shift) << (family.depth - best.digits)).collect(),
    })
}

/// Settles the generators and the leading digits of the shifts.
fn prepare(lattices: &mut Lattices, all_generators: bool, run: &mut Run) -> Option<Energy> {
    // On the grid the floor hides most boxes, and few moves are needed to reach it.
    if lattices.fine_digits() == 0 {
        return None;
    }
    let stage = Stage::new(run, f32::INFINITY, tuning::PREPARING_SHARE);
    if all_generators {
        return (lattices.field.degree() <= tuning::MOST_ENERGY_DEGREE).then(|| Energy::anneal(lattices, stage, run));
    }
    let mut best = f32::INFINITY;
    let mut net = lattices.clone();
    let mut crew = Chains::crew(run, net.dimension);
    loop {
        net::draw(&mut net, &stage, run);
        let score =
            Pool::new(net.dimension, POLISHING_POOL).challenge(&net.cloud(), best, tuning::NET_LOOKS, &mut crew, run);
        if score.is_some() || best.is_infinite() {
            best = score.unwrap_or(f32::MAX);
            *lattices = net.clone();
        }
        stage.part(run, 0)?;
    }
}

/// For shifts with too few digits to slide. Returns after how many iterations it reached the grid floor,
/// and its score. A run goes on until it is past `floor_at`, so that the winner does not depend on the
/// threads' pace.
fn jump(mut jumps: Jumps, stage: Stage, floor_at: &AtomicU64, run: &mut Run) -> Result<((f64, f32), Lattices)> {
    let mut best = (f32::INFINITY, jumps.lattices.clone());
    for round in 0.. {
        let Some(part) = stage.part(run, round).filter(|_| run.done <= f64::from_bits(floor_at.load(Relaxed))) else {
            break;
        };
        if let Some(score) = jumps.challenge(best.0, round, run)? {
            best = (score, jumps.lattices.clone());
        }
        if jumps.is_on_floor {
            floor_at.fetch_min(run.done.to_bits(), Relaxed);
            return Ok(((run.done, 0.0), jumps.lattices));
        }
        jumps.improve(part, run);
    }
    Ok(((f64::INFINITY, best.0), best.1))
}
