//! Which engine searches a set.

use super::branch::Branch;
use super::cell::Cell;
use super::line::Line;
use super::plane::Plane;
use super::queue::{Desk, Queue};
use super::ranks::Ranked;
use super::sweep::Sweep;
use crate::Result;
use crate::base::memory;
use crate::base::team::Team;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Auto,
    /// The dedicated paths for one and two dimensions; in more, the same as `Branch`.
    Plane,
    Sweep,
    Branch,
}

pub enum Engine {
    /// Every point has a coordinate of 1.
    Nothing,
    Line(Line),
    Plane(Plane),
    Sweep(Sweep),
    Branch(Branch),
}

/// The engine expected to finish first, unless that would be after `seconds`: only branch and
/// bound has a useful interval when it is cut short. The costs are seconds on one core, fitted to
/// `benches/bench_engines.py`; that of branch and bound is for sets that the sweep could take.
fn cheapest(ranked: &Ranked, seconds: f64, workers: usize) -> Method {
    let (n, s) = (ranked.live as f64, ranked.dimension());
    let corners: f64 = ranked.axes.iter().map(|axis| axis.size() as f64).product();
    // Tiles prune less, and rows are shorter, with each further axis.
    let sweep = 1e-8 * n + 2e-10 * 3f64.powi(s.clamp(3, 6) as i32 - 3) * corners;
    let (rival, method) = match s {
        1 => return Method::Plane,
        2 => (7e-8 * n * n.log2(), Method::Plane),
        _ => (1.5e-6 * n * s as f64, Method::Branch),
    };
    let sweep_wins = sweep < rival && n > 256.0 && Sweep::bytes(ranked, workers).is_ok_and(memory::fits);
    let (time, method) = if sweep_wins { (sweep, Method::Sweep) } else { (rival, method) };
    if time / workers as f64 > seconds.max(0.02) { Method::Branch } else { method }
}

impl Engine {
    pub fn new(ranked: &Ranked, method: Method, seconds: f64, team: &Team) -> Result<Self> {
        if ranked.live == 0 {
            return Ok(Self::Nothing);
        }
        let method = if method == Method::Auto { cheapest(ranked, seconds, team.resources.workers) } else { method };
        Ok(match (method, ranked.dimension()) {
            (_, 1) => Self::Line(Line::new(ranked, team)?),
            (Method::Plane, 2) => Self::Plane(Plane::new(ranked, team)?),
            (Method::Sweep, _) => Self::Sweep(Sweep::new(ranked, team)?),
            _ => Self::Branch(Branch::new(ranked, team)?),
        })
    }

    pub fn method(&self) -> Method {
        match self {
            Self::Nothing | Self::Line(_) | Self::Plane(_) => Method::Plane,
            Self::Sweep(_) => Method::Sweep,
            Self::Branch(_) => Method::Branch,
        }
    }

    pub fn roots(&self, ranked: &Ranked, workers: usize) -> Vec<Cell> {
        match self {
            Self::Nothing => Vec::new(),
            Self::Line(_) => Cell::root(ranked).strips(0, workers),
            Self::Plane(_) => Plane::divide(&Cell::root(ranked), workers),
            Self::Sweep(sweep) => sweep.divide(ranked, workers),
            Self::Branch(_) => vec![Cell::root(ranked)],
        }
    }

    /// Whether a set of few points reaches its first chance to pause within milliseconds.
    pub fn has_short_steps(&self) -> bool {
        !matches!(self, Self::Sweep(sweep) if sweep.is_large())
    }

    pub fn require_memory(&self, ranked: &Ranked, workers: usize) -> Result<()> {
        let bytes = match self {
            Self::Nothing | Self::Line(_) => 0.0,
            Self::Plane(_) => 64.0 * (ranked.live * workers) as f64,
            Self::Sweep(_) => Sweep::bytes(ranked, workers)?,
            Self::Branch(branch) => branch.bytes(workers),
        };
        memory::require(bytes, "the search", "use fewer workers or fewer points")
    }

    /// Works through the queue on every thread of `team`, pausing after `seconds` of the run.
    /// `narrow` is [`super::Goal::anytime`].
    pub fn work(&self, ranked: &Ranked, queue: &Queue, team: &Team, seconds: f64, narrow: bool) {
        let each = |job: &(dyn Fn(&mut Desk) + Sync)| {
            team.map(0..team.resources.workers, |index| job(&mut Desk::new(queue, *team, index, seconds)));
        };
        match self {
            Self::Nothing => (),
            Self::Line(line) => each(&|desk| line.work(ranked, desk)),
            Self::Plane(plane) => each(&|desk| plane.work(ranked, desk)),
            Self::Sweep(sweep) => each(&|desk| sweep.work(ranked, desk)),
            Self::Branch(branch) => branch.work(ranked, queue, team, seconds, narrow),
        }
    }
}
