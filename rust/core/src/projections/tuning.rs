//! The rules of thumb for projections. Any value here gives the same exact result, sooner or later.
//! `benches/bench_projections.py` refits them.

use super::family::Family;
use crate::base::team::Team;
use crate::discrepancy::Method;

/// The seconds between two reports of a long search.
pub const SLICE: f64 = 1.0;

/// The projections that a thread takes before the long ones are finished.
pub const PROJECTIONS_A_THREAD: usize = 128;

/// The seconds that a thread spends on one of the projections, before all threads take it on. With many, the
/// other threads have work of their own.
pub fn alone(projections: usize, team: &Team) -> f64 {
    0.01 * (projections as f64 / team.resources.workers as f64).max(0.2)
}

/// The plane's engine gains little from a level in a large set, while a mesh may end at once.
pub fn method(n: usize, order: usize, level: f64) -> Method {
    if order == 2 && n > 8192 && level * n as f64 >= 16.0 { Method::Sweep } else { Method::Auto }
}

/// About the choices, over all families, that are kept in the order of their weights.
pub const MOST_SORTED: usize = 1 << 18;

/// The families in a round. The first rounds are small, as they have no good leader to prune with.
pub fn batch(round: usize, team: &Team) -> usize {
    team.resources.workers * (1 + round / 2).min(32)
}

/// The seconds for bounding a family as a whole: a part of what its subsets would take. A trial that fails should
/// not cost much more than the seconds `spent` on the search so far.
pub fn trial(n: usize, order: usize, subsets: f64, spent: f64) -> f64 {
    let one_by_one = subsets * (2e-5 + 2e-9 * (n * order) as f64);
    let longest = spent.clamp(0.002, 0.05) + 1e-6 * n as f64;
    (0.3 * one_by_one).min(longest)
}

/// About the least seconds that an engine takes.
pub fn least_search(n: usize, order: usize) -> f64 {
    2e-4 + 2e-7 * (n * order) as f64
}

/// The seconds for sifting one subset, before an engine searches it.
pub fn sifting(n: usize) -> f64 {
    least_search(n, 3)
}

/// The cells of a grid that takes about that long.
pub fn most_cells(seconds: f64) -> usize {
    ((seconds / 4e-9) as usize).min(1 << 20)
}

/// Whether to take the projections of a union from its parameters, in place of ranking its axes.
pub fn is_large_union(n: usize, dimension: usize) -> bool {
    n >= 1 << 16 || n * dimension > 1 << 22
}

/// Whether a union is too large to keep its axes in bins. The grids of those bound many axes together far better.
pub fn is_huge_union(n: usize, dimension: usize) -> bool {
    n * dimension > 1 << 28
}

/// A union's grid has at most 2 to this power of cells, which take a small part of the time of a search.
pub fn most_bits(n: usize) -> u32 {
    n.ilog2().saturating_sub(3).min(22)
}

/// The first grid's gap, over the level. The second leaves this much more room than the first one lacked.
pub const FIRST_GAP: f64 = 0.85;
pub const SECOND_ROOM: f64 = 1.3;

/// By the number of axes: the highest level at which a trial has failed.
pub struct Failures(Vec<f64>);

impl Failures {
    pub fn new(n: usize, dimension: usize) -> Self {
        // Hardly any set has a discrepancy below this.
        Self((0..=dimension).map(|axes| axes as f64 / n as f64).collect())
    }

    /// More axes would fail too.
    pub fn note(&mut self, family: &Family, level: f64) {
        self.0[family.axes().count()..].iter_mut().for_each(|failed| *failed = failed.max(level));
    }

    pub fn is_worth_a_trial(&self, family: &Family, level: f64) -> bool {
        let axes = family.axes().count();
        // Preparing a trial takes about as long as preparing subsets with that many axes in all.
        let is_large = family.size() * family.order() as f64 > 2.0 * axes as f64;
        is_large && level > self.0[axes] + 0.2 * self.0[axes].min(1.0 - self.0[axes])
    }
}
