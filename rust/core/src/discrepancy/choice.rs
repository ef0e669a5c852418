//! Which engine searches a set.

use super::branch::Branch;
use super::cell::Cell;
use super::line::Line;
use super::plane::Plane;
use super::queue::{Queue, Worker};
use super::ranks::{Axis, MAX_COORDINATES, Ranked};
use super::stream;
use super::sweep::{self, Sweep};
use super::ties::{self, Tie};
use crate::Result;
use crate::base::team::Team;
use crate::unions::net::Rows;
use crate::unions::union::Union;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Method {
    Auto,
    /// The dedicated paths for one and two dimensions; in more, the same as `Branch`.
    Plane,
    /// In more than seven dimensions, the same as `Branch`.
    Sweep,
    Branch,
    /// Only for a union of a size that the stream takes; for other sets, the same as `Branch`.
    Stream,
}

pub enum Engine {
    /// Every point has a coordinate of 1.
    Nothing,
    Line(Line),
    Plane(Plane),
    Sweep(Sweep),
    Branch(Branch),
}

/// Whether to stream a union, instead of storing its points. The sizes from which that pays are fitted to
/// `benches/bench_unions.py`.
pub fn streams(union: &Union, grid: Option<u32>, method: Method) -> bool {
    let (m, s) = (union.field.degree(), union.dimension());
    // By dimension. On the paper's grid the worst box is far worse than most, so a coarse mesh will do.
    let least_m = match grid {
        None if union.depth == m => [7, 7, 7, 7, 7, 8, 9],
        Some(digits) if union.depth.min(digits) <= m => [7, 7, 8, 10, 12, 12, 12],
        _ => [7, 8, 10, 12, 12, 12, 12],
    };
    // The stream's bounds are loose on lattices with generator 0.
    let lines = union.generators.iter().filter(|&&q| q == 0).count();
    let coordinates = (s as f64) * 4f64.powi(m as i32);
    let is_awkward = 8 * lines > union.generators.len() && s > 2 && coordinates < 3e7;
    stream::takes(m, s)
        && match method {
            Method::Auto => m >= least_m[s - 1] && !is_awkward,
            Method::Sweep => coordinates > MAX_COORDINATES as f64,
            Method::Plane | Method::Branch => false,
            Method::Stream => true,
        }
}

/// The engine expected to finish first, as fitted to `benches/bench_engines.py`. The sweep gains on
/// branch and bound as the points get more, and lists the corners of a tiny set sooner.
fn cheapest(ranked: &Ranked) -> Method {
    let (n, corners) = (ranked.live, ranked.axes.iter().map(|axis| axis.size() as f64).product::<f64>());
    match (ranked.dimension(), n) {
        (2, 4096..) if corners <= 16.0 * n as f64 => Method::Sweep,
        (..=2, _) => Method::Plane,
        // A large tie between points leaves few boxes in question, which branch and bound is soon through.
        (4, 384..8192) | (5, 16384..40000) if Tie::find(ranked).iter().any(|tie| tie.share > 0.125) => Method::Branch,
        (3, _) | (4, ..=64 | 384..) | (5, ..=20 | 16384..) => Method::Sweep,
        // Listing and meshes take about as long for any set, while a rough one is soon bounded.
        (4, _) if ranked.axes.iter().all(Axis::is_even) => Method::Sweep,
        _ => Method::Branch,
    }
}

impl Engine {
    pub fn new(ranked: &Ranked, method: Method, team: &Team) -> Result<Self> {
        if ranked.live == 0 {
            return Ok(Self::Nothing);
        }
        let method = if method == Method::Auto { cheapest(ranked) } else { method };
        Ok(match (method, ranked.dimension()) {
            (_, 1) => Self::Line(Line::new(ranked, team)?),
            (Method::Plane, 2) => Self::Plane(Plane::new(ranked, team)?),
            (Method::Sweep, ..=sweep::MAX_AXES) => Self::Sweep(Sweep::new(ranked, team)?),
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
            Self::Plane(plane) => plane.roots(ranked, workers),
            Self::Sweep(_) => ties::roots(ranked),
            Self::Branch(_) => Cell::root(ranked).by_side().into(),
        }
    }

    /// The memory that a search takes.
    pub fn bytes(&self, ranked: &Ranked, workers: usize) -> f64 {
        match self {
            Self::Nothing | Self::Line(_) => 0.0,
            Self::Plane(_) => 64.0 * (ranked.live * workers) as f64,
            Self::Sweep(_) => workers as f64 * sweep::scratch_bytes(ranked.live, ranked.dimension()),
            Self::Branch(branch) => branch.bytes(workers),
        }
    }

    /// Works through the queue on every thread of `team`, pausing after `seconds` of the run.
    /// `narrow` is [`super::Goal::anytime`].
    pub fn work(&self, ranked: &Ranked, queue: &Queue, team: &Team, seconds: f64, narrow: bool) {
        let each = |job: &(dyn Fn(&mut Worker) + Sync)| {
            team.map(0..team.resources.workers, |index| job(&mut Worker::new(queue, *team, index, seconds)));
        };
        match self {
            Self::Nothing => (),
            Self::Line(line) => each(&|worker| line.work(ranked, worker)),
            Self::Plane(plane) => each(&|worker| plane.work(ranked, worker)),
            Self::Sweep(sweep) => sweep.work(ranked, queue, team, seconds, narrow),
            Self::Branch(branch) => branch.work(ranked, queue, team, seconds, narrow),
        }
    }
}
