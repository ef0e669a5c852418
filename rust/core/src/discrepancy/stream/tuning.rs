//! The rules of thumb of the stream. None is part of the proof: any value here gives the same exact result,
//! sooner or later. `benches/bench_unions.py` refits them.

use std::ops::Range;

use super::mesh::Mesh;
use crate::base::simd::{Cpu, MAX_LANES};
use crate::base::team::Team;

// ---- Sizes and threads.

/// The entangled points that a leaf may have, unless a single interval has more.
pub const LEAF_POINTS: usize = 1 << 17;

/// A visit that takes more nanoseconds is worth the help of idle workers.
pub const LONG_VISIT: f64 = 3e5;

/// The most nanoseconds for a visit, in a run of these `seconds` that will be resumed. Less keeps closer to its time
/// limit, and more repeats fewer walks.
pub fn longest_visit(seconds: f64) -> f64 {
    1e9 * (0.5 * seconds).max(0.6)
}

/// For the progress bar: a mesh's part of all the work on its region.
pub const MESH_SHARE: f64 = 0.6;

/// The intervals to count at a time, out of `intervals` that each take `words`. They should fit the second
/// cache, but a large layer's own tables are better visited once for a few steps.
pub fn tile_length(words: usize, intervals: usize) -> usize {
    let cached = (1 << 16) / words;
    let most = (1 << 20) / words;
    let length = cached.max(4).min(most).max(1);
    intervals.div_ceil(intervals.div_ceil(length))
}

/// The instruction set whose vectors suit the rows.
pub fn cpu(mesh: &Mesh, widest: Cpu) -> Cpu {
    widest.narrowed(if mesh.cells[mesh.region.dimension - 1] < 40 { 8 } else { MAX_LANES })
}

/// The cells of the swept axis, in runs for the threads. No two runs share a block of dual counts.
pub fn runs(mesh: &Mesh, swept: usize, team: &Team) -> Vec<Range<usize>> {
    let cells = mesh.cells[swept];
    let Some(bands) = mesh.bands else { return team.runs(cells).collect() };
    let spacing = bands[1 - swept].spacing;
    let length = (bands[swept].block / spacing).max(1);
    let skipped = mesh.region.lo[swept] / spacing % length;
    let run = |start: usize| start.saturating_sub(skipped)..cells.min(start + length - skipped);
    (0..cells + skipped).step_by(length).map(run).collect()
}

// ---- Passes under a time limit.

/// There are none if the first mesh of the exact search would fit this often into the limit. Less risks no upper end.
pub const EXACT_SAFETY: f64 = 6.0;

/// A pass may take this many times as long as its first mesh was planned to. Less lets more passes fail.
pub const PASS_SAFETY: f64 = 5.0;

/// A pass raises its level after this part of its time. Less loses more visits, and leaves more time to catch up.
pub const STAGE_SHARE: f64 = 0.85;

/// The first pass may cost this many times the coarsest. Its level is the lowest such, in steps of this factor.
pub const FIRST_PASS_COST: f64 = 1.5;
pub const LEVEL_STEP: f64 = 0.8;

/// A bound that is this many times the threshold comes from a pass, and its region is planned as if it were new.
pub const COARSE_BOUND: f64 = 4.0;

// ---- Whether to gather a region, lay a mesh over it or halve it.

/// The most vertices of a mesh, and the most in the steps of one of its layers. More take memory, and save walks.
pub const MOST_VERTICES: f64 = 2.5e6;
pub const LARGEST_LAYER: f64 = 4e5;

/// The most slots in a leaf that could be smaller. More take memory, and save meshes.
pub const LEAF_SLOTS: usize = 1 << 21;

/// A region is halved if its halves cost less than this part of it. More halves sooner, into more visits.
pub const HALVING_COST: f64 = 0.6;

/// Walks that cost more are halved even at this factor, so that checkpoints and clusters get their turn.
pub const ENDLESS_VISIT: f64 = 4e9;
pub const ENDLESS_HALVING_COST: f64 = 1.15;

/// The next mesh over survivors must be this much finer on each axis. Less allows visits that gain little.
pub const LEAST_REFINEMENT: usize = 3;

/// A leaf's cost is divided by this, as a mesh would leave work for later. More gathers larger leaves.
pub const LEAF_PREFERENCE: f64 = 1.8;

/// The weight of steps that are too long for a mesh's error. More gathers leaves sooner in small unions.
pub const COARSENESS: f64 = 1.5;

// ---- The error that a mesh may have. More makes it cheaper, and leaves more survivors.

/// A guess of the worst score over the lattices' size, for the first mesh. Few unions do better.
pub fn guessed_score(dimension: usize) -> f64 {
    0.6 + 0.2 * dimension as f64
}

/// The least threshold that later meshes are planned for. Less makes them needlessly fine on tiny scores.
pub const LEAST_THRESHOLD: f64 = 2.0;

/// The most slack of survivors, as a part of their expected points. More trusts the union to be like a random one.
pub const SURVIVORS_SLACK: f64 = 2e-4;

/// The part of the slack that should leave no survivor, and that part where the grid's drift outweighs chance.
pub const SAFE_SLACK: f64 = 0.45;
pub const SAFE_SLACK_WITH_DRIFT: f64 = 0.35;

/// The same part of the headroom, which is surer than slack. More coarsens the meshes of a pass or a threshold.
pub const SAFE_HEADROOM: f64 = 0.6;

/// Without slack: the error as a part of the threshold, in the first mesh and in later ones by the union's depth.
pub const FIRST_ERROR: f64 = 0.42;
pub const LATER_SHALLOW_ERROR: f64 = 0.08;
pub const LATER_DEEP_ERROR: f64 = 0.2;

/// A later error shrinks with this power of the region's side. More spends more on small regions.
pub const ERROR_SHRINKING: f64 = 0.35;

/// The part of the drift that is added to that threshold. More coarsens the meshes of unions on a grid.
pub const DRIFT_IN_THE_ERROR: f64 = 0.1;

/// How the drift and the error add to what is allowed towards the origin. More lengthens the low cells.
pub const SLOPE_FROM_DRIFT: f64 = 0.7;
pub const SLOPE_FROM_ERROR: f64 = 0.15;

// ---- The shape of a mesh.

/// How often the error may be halved, by the union's depth. More leaves fewer survivors, and plans for longer.
pub const SHALLOW_REFINEMENTS: usize = 12;
pub const DEEP_REFINEMENTS: usize = 4;

/// A finer mesh may cost this part of its walks. More slows this visit, and saves later ones.
pub const REFINING_SHARE: f64 = 0.4;

/// An axis leaves the next ones at least the allowed sides over this. More keeps to the error, with more cells.
pub const MOST_SIDES_SHRINKING: f64 = 3.0;

/// The cells of the last axis, whose vertices fill whole vectors. It takes a few less to save a vector.
pub fn cells_in_a_row(wanted: usize) -> usize {
    (wanted * 7 / 8).next_multiple_of(8) - 1
}

/// Steps are made about this many times finer than the error needs. More tightens bounds, and enlarges layers.
pub const STEP_REFINEMENT: f64 = 3.0;

/// A step may have so long a run of intervals that it adds this part to the error, up to the longest. More sweeps
/// faster, and leaves more survivors.
pub const LONG_STEP_SHARE: f64 = 0.4;
pub const LONGEST_STEP: usize = 64;

// ---- Dual counts.

/// The entries of all workers' tables, and the least for one. More take memory, and leave fewer signs to add.
pub const ALL_DUAL_ENTRIES: usize = 1 << 28;
pub const LEAST_DUAL_ENTRIES: usize = 1 << 24;

/// The most entries for each lattice. More leave fewer signs to add, and take longer to transform.
pub const DUAL_ENTRIES_A_LATTICE: usize = 128;

/// The sides of cell to try, as parts of what is allowed. More choices fit better, and take longer to plan.
pub const DUAL_SIDES: [f64; 4] = [1.5, 0.75, 0.375, 0.1875];

/// The least cells on an axis. More cost more counts, and narrow the survivors further.
pub const LEAST_DUAL_CELLS: usize = 8;

/// The part of the walks that survivors would cost again, up to a number of lattices. More favours finer meshes.
pub const REVISITING_SHARE: f64 = 0.12;
pub const REVISITING_LATTICES: f64 = 65536.0;

// ---- Costs in nanoseconds. One that is too high turns the planner away from its kind of work.

/// A walk: for each lattice and axis in an interval, and to set out along an axis.
pub const LATTICE_STEP_COST: f64 = 0.1;
pub const WALK_START_COST: f64 = 1e4;

/// Getting to a walk's first interval takes about this many steps.
pub const SEEKING_STEPS: f64 = 4.0;

/// Counting a point that a walk lists.
pub fn listed_point_cost(dimension: usize) -> f64 {
    0.6 + 0.2 * dimension as f64
}

/// Sweeping a leaf: its slots, its `listed` points, and a start that doubles with each axis.
pub fn leaf_cost(slots: usize, listed: f64, dimension: usize) -> f64 {
    let of_slots = 15.0 * slots as f64;
    let of_points = 5.0 * 6f64.powi(dimension as i32 - 2) * listed;
    let of_starting = 5e3 * f64::from(1 << dimension);
    of_slots + of_points + of_starting
}

/// Dual counts: to set out, and for each entry of a block's table.
pub const DUAL_START_COST: f64 = 2e4;
pub const DUAL_ENTRY_COST: f64 = 3.0;

/// Preparing a lattice for a block costs as much as adding this many signs.
pub const SIGNS_TO_PREPARE: usize = 30;

/// Adding a sign, which costs more in the long rows of a large `block`.
pub fn sign_cost(block: usize) -> f64 {
    0.8 + block as f64 / 1.3e5
}

/// A sweep along one axis: for each vertex of the mesh, and for each step whatever its layer.
pub const VERTEX_COST: f64 = 12.0;
pub const STEP_COST: f64 = 30.0;

/// One step at one vertex. It costs more once the `words` of a layer's steps leave the second cache.
pub fn vertex_step_cost(words: f64) -> f64 {
    0.35 * (1.0 + (words / 1e5).min(0.6))
}

/// The cost of each slab of a walk, which rises once the tables of the `lattices` leave the second cache.
pub fn slab_cost(lattices: usize) -> f64 {
    if lattices > 1 << 16 { 8.0 * lattices as f64 } else { 0.0 }
}
