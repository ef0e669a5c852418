//! The rules of thumb of branch and bound. None is part of the proof: any value here gives the same
//! exact result, sooner or later.
//!
//! `benches/bench_branch.py` refits the rules about nodes. It reports the nodes visited, which do not
//! depend on the machine's load, and the time of a node. `benches/bench_intervals.py` refits those
//! about the clock, as it does the schedule in [`crate::discrepancy::passes`].

use super::frame::Layout;
use crate::discrepancy::ranks::Ranked;
use crate::discrepancy::side::Side;
use crate::discrepancy::state::Goal;

// ---- Bounding a node: more effort on one node against fewer nodes.

/// Whether to stop improving a node's bound after `round`, when it is still `slack` too high and the
/// round gained `progress`. Go on only while a few more rounds like the last might close the gap. A
/// root gets more, as it has inherited no charges.
pub fn is_last_round(round: usize, is_root: bool, slack: f64, progress: f64, entries: usize, layout: Layout) -> bool {
    let within_reach = 0.3 * ((entries * layout.dimension) as f64).sqrt() + 0.02 * entries as f64;
    round >= if is_root { 6 } else { 4 } || progress * 2.0 < slack || (!is_root && slack > within_reach)
}

/// The rounds that a node gets whatever they gain. In many dimensions an open root starts with hardly any charges, and
/// its first rounds gain little. More tune it further, and delay each cell that is taken from the queue.
pub fn least_rounds(side: Side, is_root: bool, entries: usize, layout: Layout) -> usize {
    if side == Side::Open && is_root && entries > 0 && layout.dimension >= 16 { 20 } else { 1 }
}

/// The softened maximum's temperature, in points, and the step on the charges for each unit of it,
/// where `load` points are undecided on an axis. Warmer and shorter is steadier, but ends less tight.
/// With few points, a long step would throw the charges from side to side.
pub fn descent(side: Side, load: f32) -> (f32, f32) {
    match side {
        Side::Closed => (0.02 * load.sqrt() + 0.01 * load, 11.0 * load / (load + 3.0)),
        Side::Open => (0.01 * load.sqrt() + 0.006 * load, 14.0 * load / (load + 6.0)),
    }
}

/// How quickly the mean log volume is taken to follow the slope. Less gives longer steps on the slope.
pub fn curvature(side: Side, spread: f64, temperature: f64) -> f64 {
    (if side == Side::Open { 0.45 } else { 0.09 }) * spread / temperature + 1e-12
}

/// The most points to read on one axis in search of a support. More would cost more than the node.
pub fn patience(parent_points: usize) -> usize {
    16 + parent_points
}

/// Whether to make a new table: it costs a few passes, and pays when it will be much shorter than
/// `height` and a subtree is left to use it. The old one was made for `old_entries`.
pub fn thinning_pays(
    entries: usize,
    old_entries: usize,
    height: usize,
    slack: f64,
    layout: Layout,
    lanes: usize,
) -> bool {
    let rows_in_a_vector = lanes.div_ceil(layout.width);
    let expected_height =
        (1.6 * (entries / layout.dimension) as f64 + 16.0) * (1.0 + 0.3 * (rows_in_a_vector - 1) as f64);
    (entries as f64) < 0.6 * old_entries as f64
        && height as f64 > expected_height
        && slack > 0.3 * ((entries * layout.dimension) as f64).sqrt()
}

// ---- Dividing a node: the number of nodes.

/// How good an axis is to halve: many entangled points enter on it, and its range of log z is long.
#[inline(always)]
pub fn merit(entering: usize, range: f32) -> f32 {
    entering as f32 * entering as f32 * (range + 1e-20)
}

/// Whether to bound a node again instead of dividing it, when tightening left `part` of its range. That
/// saves a node if it prunes, and costs one if not.
pub fn bounds_again(sag: f64, slack: f64, part: f64) -> bool {
    sag * (1.0 - part * part) > 2.0 * slack + 0.01
}

/// Whether to halve an open node's range of volumes instead of an axis. That settles no point, so it
/// pays only where the chord's sag is much of the excess.
pub fn halves_volume(sag: f64, slack: f64) -> bool {
    sag > (0.45 * slack).max(0.15)
}

/// Whether to halve two axes at once. A child that is sure to be divided again is not worth a bound,
/// but one that would have been pruned becomes two.
pub fn halves_twice(sag: f64, slack: f64, dimension: usize) -> bool {
    slack > 1.2 + sag * (1.0 - (-3.5 / dimension as f64).exp2())
}

/// The most choices on an axis with which a node goes to dynamic programming. That crosses a plateau
/// of ties at once, but each step is in exact arithmetic.
pub fn most_choices(dimension: usize) -> usize {
    (dimension * dimension).max(8)
}

/// The odds that the work lies in the upper half of a `range` of log z. It steers the progress bar
/// and the passes.
pub fn upper_half_odds(range: f64, dimension: usize) -> f64 {
    (1.0 + range * dimension as f64 / 24.0).powi(4)
}

// ---- The clock and memory.

/// The work between two looks at the clock. A look at every node would take a tenth of a small
/// node's time; rarer looks answer a waiting thread later.
pub const WORK_BETWEEN_LOOKS: usize = 1 << 14;

/// From this much work, a node can be stopped between its stages, at the price of copying its cut.
pub const LONG_NODE: usize = 1 << 18;

/// For how many seconds to stay in one cell. Going back to the queue turns to the highest bound and
/// spreads the search, but rebuilds nodes from the whole set, which took `rebuilding` seconds.
pub fn stay(elapsed: f64, rebuilding: f64) -> f64 {
    (elapsed / 8.0).max(300.0 * rebuilding)
}

/// The part of the time for the local search. An early incumbent prunes more, and may settle a threshold. Under
/// a time limit the tree may never reach a good box, and for a large set not even a useful upper end.
pub fn climbing_share(ranked: &Ranked, goal: &Goal, hurried: bool) -> f64 {
    match hurried {
        true if ranked.dimension() >= 16 && ranked.live >= 512 => 0.75,
        true => 0.25,
        false if goal.enough.is_finite() => 0.08,
        false => 0.02,
    }
}

/// Its most part while passes still lower the upper end. More finds worse boxes, and leaves the upper end higher.
pub const CLIMBING_BESIDE_PASSES: f64 = 0.35;

/// The bytes that a worker's frames may take, given those of the root's. Past it, the worker restarts
/// from its deepest node, which loses the inherited charges.
pub fn allowance(root: usize) -> usize {
    (8 * root).max((128 * root).min(128 << 20))
}
