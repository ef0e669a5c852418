//! One step of the search: a region goes in, and smaller ones come out.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::edges::Edges;
use super::groups::{Group, Grouper};
use super::leaf::{self, Leaf};
use super::mesh::{Mesh, Shape};
use super::plan::{self, Action, Planner};
use super::region::Region;
use super::set::Set;
use super::survey::Survey;
use super::tuning;
use crate::base::memory;
use crate::base::spares::Spares;
use crate::base::team::Team;
use crate::discrepancy::cell::Cell;
use crate::discrepancy::queue::Worker;
use crate::discrepancy::sweep::Tree;
use crate::{Error, Result};

/// A visit that needs no more memory than this does not ask for it.
pub const SMALL_VISIT: f64 = (4 << 20) as f64;

/// What the visits of one run have in common.
pub struct Shared<'a> {
    pub set: &'a Set,
    /// The entangled points that a leaf may have.
    pub room: usize,
    pub scratch: Spares<Edges>,
    /// The bytes that the visits under way have asked for, and may not have taken yet.
    pub promised: AtomicU64,
}

pub struct Visit<'a> {
    shared: &'a Shared<'a>,
    cell: &'a Cell,
    region: Region,
    worker: &'a Worker<'a>,
    planner: Planner<'a>,
}

impl<'a> Visit<'a> {
    pub fn new(shared: &'a Shared<'a>, cell: &'a Cell, worker: &'a Worker<'a>) -> Self {
        let (set, queue) = (shared.set, worker.queue);
        // A coarse pass lowers a bound, but finds no good box.
        let is_after_a_pass = queue.goal.anytime && cell.upper > tuning::COARSE_BOUND * queue.threshold();
        let is_first = cell.upper >= set.n as f64 || is_after_a_pass;
        let workers = worker.team.resources.workers;
        let planner = Planner::new(set, queue.threshold(), queue.incumbent.floor(), is_first, workers);
        Self { shared, cell, region: Region::of(cell), worker, planner }
    }

    /// Returns what is left of the cell. A region that is too large for a leaf, or for the memory, is halved.
    pub fn run(&self, tree: &mut Tree) -> Result<Vec<Cell>> {
        let (action, cost) = self.planner.choose(&self.region);
        let is_divisible = self.planner.widest(&self.region).is_some();
        let rest = match action {
            Action::Halve => Ok(self.halves()),
            Action::Lay(shape) => self.lay(&shape, cost),
            Action::Gather => self.finish(tree).map(|()| Vec::new()),
        };
        match rest {
            Err(Error::TooLarge(_))
                if is_divisible && memory::fits(self.worker.team.resources.workers as f64 * SMALL_VISIT) =>
            {
                Ok(self.halves())
            }
            rest => rest,
        }
    }

    /// The halves of the cell, if it is to be halved anyway, or if its visit would cost more than the `longest`.
    pub fn shortened(&self, longest: f64) -> Option<[Cell; 2]> {
        if longest.is_infinite() {
            return None;
        }
        let (action, cost) = self.planner.choose(&self.region);
        let is_long = cost > longest || matches!(action, Action::Halve);
        is_long.then(|| self.halves().try_into().ok())?
    }

    /// The cell in two parts, or whole if it is a single unit.
    fn halves(&self) -> Vec<Cell> {
        let Some(axis) = self.planner.widest(&self.region) else { return vec![self.cell.clone()] };
        let Cell { upper, share, inside, .. } = *self.cell;
        let [low, high] = self.region.halves(axis, self.shared.set.unit);
        let [low_cost, high_cost] = [low, high].map(|half| self.planner.visit(&half).1);
        let low_share = share * low_cost / (low_cost + high_cost);
        vec![low.cell(upper, low_share, inside), high.cell(upper, share - low_share, None)]
    }

    /// The points below the region on all axes.
    fn inside(&self, team: &Team) -> Result<u64> {
        let set = self.shared.set;
        self.cell.inside.map_or_else(
            || {
                let corner: Vec<f64> = self.region.axes().map(|j| set.start(self.region.lo[j])).collect();
                set.union().count_inside(&corner, false, team)
            },
            Ok,
        )
    }

    /// Runs a `job` that takes `bytes`, unless those do not fit beside what other visits may take.
    fn with_memory<T>(&self, bytes: f64, job: impl FnOnce() -> Result<T>) -> Result<T> {
        if bytes <= SMALL_VISIT {
            return job();
        }
        let others = self.shared.promised.fetch_add(bytes as u64, Relaxed);
        let outcome = memory::require(bytes + others as f64, "the search", "use fewer workers").and_then(|()| job());
        self.shared.promised.fetch_sub(bytes as u64, Relaxed);
        outcome
    }

    fn lay(&self, shape: &Shape, cost: f64) -> Result<Vec<Cell>> {
        let set = self.shared.set;
        let mesh = Mesh::new(self.region, set.unit, shape);
        self.worker.with_help(cost > tuning::LONG_VISIT, |team| {
            let bytes = plan::mesh_bytes(set, &self.region, shape, team.resources.workers);
            let groups = self.with_memory(bytes, || self.survivors(&mesh, team))?;
            let share =
                (1.0 - tuning::MESH_SHARE) * self.cell.share / groups.iter().map(|group| group.cost).sum::<f64>();
            let cell = |group: &Group| {
                group.region.cell(group.upper.min(self.cell.upper), share * group.cost, Some(group.inside))
            };
            Ok(groups.iter().map(cell).collect())
        })
    }

    /// Surveys a mesh, and groups the cells that it does not rule out.
    fn survivors(&self, mesh: &Mesh, team: &Team) -> Result<Vec<Group>> {
        let (set, queue) = (self.shared.set, self.worker.queue);
        let report =
            |done: f64| self.worker.hold((self.cell.upper, self.cell.share * (1.0 - tuning::MESH_SHARE * done)));
        let survey = Survey::new(set, mesh, self.inside(team)?, &self.shared.scratch, team, &report)?;
        survey.offer(&queue.incumbent, team)?;
        let has_every_unit = self.region.axes().all(|j| mesh.cells[j] * set.unit == self.region.width(j));
        let mut groups = Vec::new();
        if has_every_unit && set.is_shallow() {
            return Ok(groups);
        }
        let mut survivors = survey.survivors(queue.threshold(), team)?;
        if !survivors.is_empty() {
            let workers = self.worker.team.resources.workers;
            let planner = Planner::new(set, queue.threshold(), queue.incumbent.floor(), false, workers);
            Grouper { survey: &survey, planner, team }.join(&mut survivors, &mut groups)?;
        }
        Ok(groups)
    }

    /// Has the sweep finish the region.
    fn finish(&self, tree: &mut Tree) -> Result<()> {
        let &Shared { set, room, ref scratch, .. } = self.shared;
        let team = &self.worker.team.member();
        self.with_memory(leaf::bytes(set, &self.region, room), || {
            let leaf = scratch.lend(|edges| Leaf::gather(set, self.region, room, &mut edges.tile.walk, team))?;
            let (ranked, root) = leaf.into_node(self.inside(team)?);
            tree.settle(&ranked, root, self.cell.upper, self.worker)
        })
    }
}
