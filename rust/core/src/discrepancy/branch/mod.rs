//! Branch and bound, for any point set.
//!
//! A node is a cell of corners. It is narrowed to corners that can be worst ([`snap`], [`thin`]),
//! bounded ([`bound`]), tightened and halved ([`tree`]). A [`LocalSearch`] supplies incumbents.
//! This file decides what a worker does next; workers share cells through the queue. Every rule
//! of thumb is in [`tuning`]; the other files make the proof.

mod bound;
mod entries;
mod frame;
mod index;
mod separable;
mod snap;
mod survey;
#[cfg(test)]
mod tests;
mod thin;
mod tree;
mod tuning;
mod volume;
mod walk;

use super::cell::Cell;
use super::local_search::LocalSearch;
use super::passes::{self, Opening, Step};
use super::queue::{Queue, Worker};
use super::ranks::Ranked;
use super::side::Side;
use crate::Result;
use crate::base::team::Team;
use index::Index;
use tree::Tree;

pub struct Branch {
    index: Index,
}

impl Branch {
    pub fn new(ranked: &Ranked, team: &Team) -> Result<Self> {
        Ok(Self { index: Index::new(ranked, team)? })
    }

    fn allowance(&self) -> usize {
        tuning::allowance(self.index.roots[0].bytes())
    }

    pub fn bytes(&self, workers: usize) -> f64 {
        workers as f64 * (self.allowance() + 2 * self.index.roots[0].bytes()) as f64
    }

    /// Works through the queue on every thread of `team`, pausing after `seconds` of the run.
    /// With `narrow`, most of that time goes to passes that lower the upper end.
    pub fn work(&self, ranked: &Ranked, queue: &Queue, team: &Team, seconds: f64, narrow: bool) {
        // The clock tells one slice of a long search from the next, so that climbs differ.
        let seed = queue.elapsed().to_bits();
        let searches_of = |index| {
            (
                Tree::new(team.resources.cpu, ranked, &self.index, self.allowance()),
                LocalSearch::new(ranked, &self.index.orders, seed ^ index as u64),
            )
        };
        let mut searches: Vec<_> = (0..team.resources.workers).map(searches_of).collect();
        let opening = narrow.then(|| Opening::of_points(ranked, passes::end(queue, team, seconds)));
        passes::schedule(queue, team, seconds, opening, |step| {
            let share = |hurried| tuning::climbing_share(ranked, &queue.goal, hurried);
            team.map(searches.iter_mut().enumerate(), |(index, (tree, local_search))| match step {
                Step::Climb { until, pause_at } => {
                    let share = share(true).min(tuning::CLIMBING_BESIDE_PASSES);
                    local_search.work(&Worker::new(queue, *team, index, pause_at), share * until);
                }
                Step::Search { team, pause_at, hurried } => {
                    work(tree, local_search, &mut Worker::new(queue, team, index, pause_at), share(hurried));
                }
            });
        });
    }

    /// Searches the whole tree depth first with no annealing, and returns the nodes visited.
    pub fn count_nodes(&self, ranked: &Ranked, worker: &Worker) -> Result<u64> {
        let (mut tree, mut nodes) = (Tree::new(worker.team.resources.cpu, ranked, &self.index, usize::MAX), 0);
        for side in Side::BOTH {
            tree.enter(side, &Cell::root(ranked), worker.queue.threshold());
            while tree.waiting() > 0 {
                worker.team.check()?;
                tree.step(worker);
                nodes += 1;
            }
        }
        Ok(nodes)
    }
}

/// The local search gets `share` of the time.
fn work(tree: &mut Tree, local_search: &mut LocalSearch, worker: &mut Worker, share: f64) {
    while let Some(cell) = worker.take() {
        let Some(side) = cell.side else {
            worker.give(cell.by_side());
            continue;
        };
        local_search.work(worker, share * worker.elapsed());
        tree.enter(side, &cell, worker.queue.threshold());
        descend(tree, local_search, worker, share);
        worker.give(tree.leave());
    }
}

/// Searches the entered cell until it is done, or it is time to hand the rest back.
fn descend(tree: &mut Tree, local_search: &mut LocalSearch, worker: &Worker, share: f64) {
    let began = worker.elapsed();
    tree.step(worker);
    // Slices and passes go back to the queue anyway.
    let now = worker.elapsed();
    let until = if worker.has_room() && !worker.queue.in_pass() && worker.queue.goal.slice.is_infinite() {
        now + tuning::stay(now, now - began)
    } else {
        f64::INFINITY
    };
    while tree.waiting() > 0 && !tree.is_full() && !worker.should_pause() && worker.elapsed() < until {
        if worker.hungry() && tree.waiting() > 1 {
            worker.give(tree.shed(1));
        }
        local_search.work(worker, share * worker.elapsed());
        let mut work = 0;
        while work < tuning::WORK_BETWEEN_LOOKS && tree.waiting() > 0 {
            work += tree.step(worker);
        }
    }
}
