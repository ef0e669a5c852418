//! The stream's rules of thumb on sizes and threads; those on meshes are in [`super::plan`]. None is part of
//! the proof: any value here gives the same exact result, sooner or later. `benches/bench_unions.py` refits them.

use std::ops::Range;

use super::mesh::Mesh;
use crate::base::simd::{Cpu, MAX_LANES};
use crate::base::team::Team;

/// The entangled points that a leaf may have, unless a single interval has more.
pub const LEAF_POINTS: usize = 1 << 17;

/// A visit that takes more nanoseconds is worth the help of idle workers.
pub const LONG_VISIT: f64 = 3e5;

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
