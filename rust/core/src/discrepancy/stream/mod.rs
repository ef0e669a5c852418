//! The stream: a union's discrepancy from its parameters, with no more than a few of its points stored.
//!
//! All lattices of the [`set`] can [`walk`] along an axis together, so its points arrive in order. That
//! is all that the bound of the sweep needs. A [`region`] gets a [`mesh`]; a [`tile`] of counts at a time, from
//! a walk or in the plane from the [`dual`] lattices, gives the rises of its [`edges`]; and the [`survey`]
//! bounds its cells. The survivors form [`groups`], which are regions again. A small region is gathered
//! as a [`leaf`], and finished by the sweep. A [`visit`] takes these steps as the [`plan`] says, and the fitted
//! numbers are in [`tuning`]. A [`single`] axis needs no search.

mod dual;
mod edges;
mod groups;
mod leaf;
mod mesh;
mod plan;
mod region;
mod set;
mod single;
mod survey;
#[cfg(test)]
mod tests;
mod tile;
mod tuning;
mod visit;
mod walk;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::cell::Cell;
use super::passes::{self, Opening, Step};
use super::queue::{Queue, Worker};
use super::state::State;
use super::sweep::Tree;
use crate::base::memory;
use crate::base::spares::Spares;
use crate::base::team::Team;
use crate::unions::net::Rows;
use crate::unions::union::Union;
use crate::{Error, Result};
use plan::Planner;
use region::Region;
use set::Set;
use visit::{SMALL_VISIT, Shared, Visit};

/// The largest m by dimension, from 1 on. Past 20, a mesh's arithmetic in 32 bits would not be exact. The
/// other limits keep out runs that would take days.
const LARGEST_M: [u32; 7] = [20, 20, 18, 16, 14, 14, 14];

/// The largest m of a union in s dimensions that can be streamed.
pub fn largest_m(s: usize) -> Option<u32> {
    LARGEST_M.get(s.checked_sub(1)?).copied()
}

pub fn takes(m: u32, s: usize) -> bool {
    m >= set::BLOCK.ilog2() && largest_m(s).is_some_and(|largest| m <= largest)
}

pub struct Stream {
    set: Set,
    /// The entangled points that a leaf may have. They are enough for any single unit of a deep union.
    room: usize,
}

impl Stream {
    /// `union` is one that the stream [`takes`].
    pub fn new(union: &Union, grid: Option<u32>, team: &Team) -> Result<Self> {
        memory::require(Set::bytes(union.field.degree(), union.dimension()), "walking the lattices", "lower m or s")?;
        let set = Set::new(union, grid, team)?;
        let mut room = tuning::LEAF_POINTS;
        if !set.is_shallow() && set.dimension() > 1 {
            let heaviest = |j: usize| (0..set.size).map(|at| set.axes[j].lines(at..at + 1).len()).max().unwrap_or(0);
            let undecided = set.size * (0..set.dimension()).map(|j| 1 + heaviest(j)).sum::<usize>();
            if undecided > leaf::MOST_UNDECIDED {
                return Err(Error::TooLarge(format!(
                    "lattices with generator 0 and deep shifts heap {undecided} points on one cell of the grid, and the limit is 2^30; use other generators, or shifts of depth m"
                )));
            }
            room = room.max(if set.dimension() == 2 && set.has_long_lines() { 2 * set.size } else { undecided });
        }
        Ok(Self { set, room })
    }

    pub fn start(&self) -> State {
        if self.set.dimension() == 1 {
            return State { witness: single::worst_box(&self.set), cells: Vec::new() };
        }
        State { witness: self.set.first_witness(), cells: vec![self.whole().cell(self.set.n as f64, 1.0, Some(0))] }
    }

    fn whole(&self) -> Region {
        let mut whole = Region { dimension: self.set.dimension(), ..Region::default() };
        whole.hi[..whole.dimension].fill(self.set.size);
        whole
    }

    /// Whether a cell from a file or another process is a region of this set.
    pub fn fits(&self, cell: &Cell) -> bool {
        let set = &self.set;
        let is_aligned = |rank: u32| (rank as usize).is_multiple_of(set.unit);
        cell.fits(set.axes.iter().map(|_| set.size))
            && set.dimension() > 1
            && cell.lo.iter().zip(&cell.hi).all(|(&lo, &hi)| is_aligned(lo) && is_aligned(hi + 1))
            && cell.inside.is_none_or(|inside| inside <= set.n as u64)
    }

    /// The memory that a search takes, beside what each large visit asks for.
    pub fn bytes(&self, workers: usize) -> f64 {
        workers as f64 * (SMALL_VISIT + (4 * self.set.dimension() * self.set.size) as f64)
    }

    /// Works through the queue on every thread of `team`, pausing after `seconds` of the run. With `narrow`, coarse meshes
    /// first lower the upper end, unless the exact value is in reach.
    pub fn work(&self, queue: &Queue, team: &Team, seconds: f64, narrow: bool) {
        let opening = narrow.then(|| self.opening(queue, team, passes::end(queue, team, seconds))).flatten();
        passes::schedule(queue, team, seconds, opening, |step| {
            if let Step::Search { team, pause_at, .. } = step {
                self.visit_regions(queue, &team, pause_at);
            }
        });
    }

    /// How to begin the passes of a run of `end` seconds, if it needs any. A visit that is cut short is lost, so the
    /// planner's costs take the place of a trial.
    fn opening(&self, queue: &Queue, team: &Team, end: f64) -> Option<Opening> {
        let (n, workers) = (self.set.n as f64, team.resources.workers);
        let seconds = |level: f64| {
            let planner = Planner::new(&self.set, level, queue.incumbent.floor(), true, workers);
            1e-9 * planner.choose(&self.whole()).1 / workers as f64
        };
        if tuning::EXACT_SAFETY * seconds(queue.threshold()) < end {
            return None;
        }
        let levels = std::iter::successors(Some(n / 2.0), |level| Some(level * tuning::LEVEL_STEP));
        let levels = levels.take_while(|&level| level > queue.threshold().max(1.0));
        let costs: Vec<_> = levels.map(|level| (level, tuning::PASS_SAFETY * seconds(level))).collect();
        let cheap = tuning::FIRST_PASS_COST * tuning::PASS_SAFETY * seconds(n);
        let first_level = costs.iter().take_while(|&&(_, cost)| cost <= cheap).last().map_or(n / 2.0, |first| first.0);
        Some(Opening {
            dimension: self.set.dimension(),
            is_hopeless: false,
            trial: 0.0,
            first_level: Some(first_level),
            is_steep: false,
            // No pass is cheaper than the first, so to cut that one short would gain nothing.
            least_seconds: f64::INFINITY,
            stage_share: tuning::STAGE_SHARE,
            costs,
        })
    }

    fn visit_regions(&self, queue: &Queue, team: &Team, seconds: f64) {
        let shared =
            Shared { set: &self.set, room: self.room, scratch: Spares::default(), promised: AtomicU64::new(0) };
        // A visit that is cut short is lost. So a run that will be resumed plans short ones, and finishes its first.
        let remaining = team.resources.remaining();
        let longest = if queue.goal.will_resume { tuning::longest_visit(remaining) } else { f64::INFINITY };
        let must_finish = AtomicBool::new(queue.goal.will_resume);
        let mut untimed = *team;
        untimed.resources.deadline = None;
        let next_team = || if must_finish.load(Relaxed) { untimed } else { *team };
        team.each(|index| {
            let mut worker = Worker::new(queue, next_team(), index, seconds);
            let mut tree = Tree::default();
            while let Some(mut cell) = worker.take() {
                worker.team = next_team();
                while let Some([low, high]) = Visit::new(&shared, &cell, &worker).shortened(longest) {
                    worker.give([high]);
                    cell = low;
                }
                let rest = Visit::new(&shared, &cell, &worker).run(&mut tree).unwrap_or_else(|error| {
                    worker.report(error);
                    vec![cell.clone()]
                });
                worker.give(rest);
                must_finish.store(false, Relaxed);
                worker.team = *team;
            }
        });
    }
}
