//! The sweep, for few dimensions and any number of points.
//!
//! It lays a coarse [`mesh`] over a [`node`], and sweeps a layer of [`counts`] along each axis. That gives
//! a [`bound`] for every cell of the mesh at once. The few cells that survive get finer meshes
//! ([`tree`]), until a [`survey`] of the vertices meets every corner, or so few points are left that
//! their [`corners`] can be listed. Every rule of thumb is in [`tuning`].

mod bound;
mod corners;
mod counts;
mod mesh;
mod node;
mod scene;
mod solid;
mod survey;
#[cfg(test)]
mod tests;
mod tree;
mod tuning;

use super::passes::{self, Step};
use super::queue::{Desk, Queue};
use super::ranks::Ranked;
use crate::base::team::Team;
pub use node::MAX_AXES;
use tree::Tree;

/// The memory of a worker: its frames shrink by half for every few levels.
pub fn bytes(ranked: &Ranked) -> f64 {
    let (s, ranks) = (ranked.dimension(), ranked.axes.iter().map(|axis| axis.size()).sum::<usize>());
    (s * (4 * s * ranked.live + 8 * ranks)) as f64
}

/// Works through the queue on every thread of `team`, pausing after `seconds` of the run.
pub fn work(ranked: &Ranked, queue: &Queue, team: &Team, seconds: f64, narrow: bool) {
    let mut trees: Vec<_> = (0..team.resources.workers).map(|_| Tree::new(ranked)).collect();
    passes::schedule(queue, team, seconds, narrow, ranked, |step| {
        if let Step::Search { team: search, pause_at, .. } = step {
            team.map(trees.iter_mut().enumerate(), |(index, tree)| {
                descend(tree, &mut Desk::new(queue, search, index, pause_at));
            });
        }
    });
}

fn descend(tree: &mut Tree, desk: &mut Desk) {
    while let Some(cell) = desk.take() {
        tree.enter(&cell);
        tree.step(desk);
        let mut told = 0.0;
        while tree.waiting() > 0 {
            if desk.elapsed() > told + 0.01 {
                desk.hold(tree.outlook());
                told = desk.elapsed();
            }
            tree.step(desk);
            if desk.should_pause() {
                break;
            }
            if desk.hungry() && tree.waiting() > 1 {
                desk.give(tree.shed(1));
            }
        }
        desk.give(tree.shed(tree.waiting()));
    }
}
