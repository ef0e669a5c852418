//! The sweep, for few dimensions and any number of points.
//!
//! It lays a coarse [`mesh`] over a [`node`], and sweeps a layer of [`counts`] along each axis. That gives
//! a [`bound`] for every cell of the mesh at once. The few cells that survive get finer meshes
//! ([`tree`]), until a [`survey`] of the vertices meets every corner, or so few points are left that
//! their [`corners`] can be listed. Every rule of thumb is in [`tuning`].

mod bound;
mod corners;
mod counts;
mod edges;
mod mesh;
mod meshed;
mod node;
mod overlap;
mod sieve;
mod solid;
mod survey;
#[cfg(test)]
mod tests;
mod tree;
mod tuning;

use super::local_search::LocalSearch;
use super::passes::{self, Opening, Step};
use super::queue::{Queue, Worker};
use super::ranks::{Order, Ranked};
use crate::Result;
use crate::base::spares::Spares;
use crate::base::team::Team;
pub use counts::accumulate_along;
pub use edges::most;
pub use mesh::Layer;
pub use node::{MAX_AXES, Node, PerAxis};
pub use overlap::Overlap;
pub use tree::{Tree, scratch_bytes};

pub struct Sweep {
    /// For the local search, where it pays.
    orders: Option<Vec<Order>>,
}

impl Sweep {
    pub fn new(ranked: &Ranked, team: &Team) -> Result<Self> {
        let orders = || team.try_map(&ranked.axes, |axis| axis.order(team));
        Ok(Self { orders: tuning::local_search_pays(ranked).then(orders).transpose()? })
    }

    /// Works through the queue on every thread of `team`, pausing after `seconds` of the run.
    pub fn work(&self, ranked: &Ranked, queue: &Queue, team: &Team, seconds: f64, narrow: bool) {
        let trees = Spares::<Tree>::default();
        let opening = narrow.then(|| Opening::of_points(ranked, passes::end(queue, team, seconds)));
        passes::schedule(queue, team, seconds, opening, |step| {
            let Step::Search { team: search, pause_at, .. } = step else { return };
            // A level prunes as well as any box that the local search could find.
            let needs_a_box = queue.goal.level == 0.0 && queue.share_waiting().is_some_and(|share| share > 0.99);
            team.each(|index| {
                let mut worker = Worker::new(queue, search, index, pause_at);
                if let Some(orders) = self.orders.as_ref().filter(|_| needs_a_box) {
                    let mut local_search = LocalSearch::new(ranked, orders, index as u64);
                    local_search.work(&worker, tuning::local_search_time(ranked, team));
                }
                trees.lend(|tree| descend(tree, ranked, &mut worker));
            });
        });
    }
}

fn descend(tree: &mut Tree, ranked: &Ranked, worker: &mut Worker) {
    let s = ranked.dimension();
    while let Some(cell) = worker.take() {
        tree.enter(&cell);
        tree.step(ranked, worker);
        let mut told = 0.0;
        while tree.waiting() > 0 {
            if worker.elapsed() > told + 0.01 {
                worker.hold(tree.outlook());
                told = worker.elapsed();
            }
            tree.step(ranked, worker);
            if worker.should_pause() {
                break;
            }
            if worker.hungry() && tree.waiting() > 1 {
                worker.give(tree.shed(s, 1));
            }
        }
        worker.give(tree.shed(s, tree.waiting()));
    }
}
