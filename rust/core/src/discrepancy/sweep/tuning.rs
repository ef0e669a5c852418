//! The rules of thumb of the sweep. None is part of the proof: any value here gives the same exact
//! result, sooner or later. `benches/bench_release.py` refits them. Costs are in steps at one vertex.

use super::mesh::{MAX_CELLS, Mesh};
use super::node::{Node, PerAxis};
use crate::base::team::Team;
use crate::discrepancy::ranks::{Axis, Ranked};
use crate::discrepancy::side::Side;

// ---- Local search. A mesh that is laid under a poor incumbent leaves many more survivors.

/// Whether to run a local search first. A tiny set is listed anyway, and a large one's first mesh does as
/// well. A rough set, or one on a coarse grid, is settled in less time than that would take.
pub fn local_search_pays(ranked: &Ranked) -> bool {
    let is_fine = |axis: &Axis| 2 * axis.size() > ranked.live && axis.is_even();
    ranked.dimension() >= 4 && (150..8192).contains(&ranked.live) && ranked.axes.iter().all(is_fine)
}

/// The seconds of local search on each worker: a small part of what the sweep will take.
pub fn local_search_time(ranked: &Ranked, team: &Team) -> f64 {
    4e-8 * (ranked.live as f64).powf(1.5) / team.resources.workers as f64
}

// ---- What to do with a node.

/// The vertices of a mesh: usually, and at most. Larger meshes lose less at their edges and read the
/// points less often, but leave the caches, and a small set would wait for their memory to be mapped.
const VERTICES: (f64, f64) = (7e4, 2.2e6);

/// Over the threshold: the error of a mesh that is fine enough, and of one that still pays. Coarser
/// means less work on the mesh, but more survivors.
const ERRORS: (f64, f64) = (0.022, 0.085);

pub struct Plan {
    /// Whether to list the corners that the points support, with no mesh.
    pub lists: bool,
    pub cells: PerAxis<usize>,
    pub steps: PerAxis<usize>,
    /// About how far the bound of the highest cell is above its best score, for each axis.
    error: f64,
    room: Room,
    /// The cost of the mesh.
    pub work: f64,
    /// The axis to halve if the mesh does not pay, and a guess at the lower half's part of the work.
    pub widest: usize,
    pub lower_share: f64,
}

/// How far the scores of a node lie below the threshold. In most sets they scatter around 0. In a set that
/// is far worse than chance they follow a trend, which the node's lowest and highest box show.
#[derive(Clone, Copy, Default)]
struct Room {
    trend: f64,
    /// What chance adds to a score in the node, and the most that it does in the whole set.
    scatter: f64,
    chance: f64,
}

impl Room {
    /// `least` and `top` are n times the volume of those two boxes.
    fn new(ranked: &Ranked, node: &Node, least: f64, top: f64) -> Self {
        let lowest = node.inside as f64 - least;
        let highest = (node.inside + node.undecided as u64) as f64 - top;
        Self {
            trend: lowest.abs().max(highest.abs()),
            scatter: 3.0 * top.sqrt(),
            chance: 3.0 * (ranked.n as f64).sqrt(),
        }
    }

    fn below(self, threshold: f64) -> f64 {
        if threshold < self.chance { threshold } else { (threshold - self.trend).max(self.scatter).max(5.0) }
    }
}

fn vertices(cells: &[usize]) -> f64 {
    let row = (cells[cells.len() - 1] + 1).next_multiple_of(8) as f64;
    cells[..cells.len() - 1].iter().fold(row, |all, &cells| all * (cells + 1) as f64)
}

/// Whether listing a node's corners is cheaper than a mesh that has them all, and the lesser cost.
fn finishing(node: &Node) -> (bool, f64) {
    let (s, last) = (node.dimension, &node.last[..node.dimension]);
    let listed = node.entangled + (node.undecided as usize - node.entangled).min(last.iter().sum());
    let corners = s.checked_sub(3).map_or(f64::INFINITY, |free| {
        let solids: f64 =
            (0..free).map(|j| (node.entering[j].min(node.entangled + last[j]) + 1) as f64 / 6.0).product();
        solids * (1 + last[free] / 40) as f64 * (2e3 + 4.0 * listed as f64 * (last[s - 1] + 24) as f64)
    });
    let complete = vertices(last) + 2e4 + 40.0 * node.entangled as f64;
    let fits = vertices(last) <= VERTICES.1 && last.iter().all(|&last| last <= MAX_CELLS);
    if fits && complete < corners { (false, complete) } else { (true, corners) }
}

impl Plan {
    /// The coarsest mesh that will rule out nearly all cells, or else the finest that is affordable. A
    /// node is finished at once where that costs little more.
    pub fn new(ranked: &Ranked, node: &Node, threshold: f64) -> Self {
        let (s, last, (lists, finishing)) = (node.dimension, &node.last[..node.dimension], finishing(node));
        let at_once = Self {
            lists,
            cells: node.last,
            steps: [1; _],
            error: 0.0,
            room: Room::default(),
            work: 0.0,
            widest: 0,
            lower_share: 0.5,
        };
        let handling = (node.entangled * s + last.iter().sum::<usize>()) as f64;
        if finishing <= f64::from(4000 << s) + 40.0 * handling {
            return at_once;
        }
        let mut sides = PerAxis::<f64>::default();
        for (j, side) in sides[..s].iter_mut().enumerate() {
            let ends = node.ends(ranked, Side::Open, j);
            *side = 1.0 - ends.at(0) / ends.at(last[j]);
        }
        // The first incumbent is far too low, and hardly any set does better than this.
        let threshold = threshold.max(5.0);
        let (least, top) = node.volumes(ranked, Side::Open);
        let room = Room::new(ranked, node, least, top);
        let threshold = room.below(threshold);
        let mut plan = Self { lists: false, room, ..at_once };
        for size in [2usize, 3, 5, 7, 11, 15, 23, 31, 47, 63, 127, MAX_CELLS] {
            // The overlap of a cell is its top volume times the sum over pairs of axes of their relative sides.
            let (mut cells, mut steps, mut sum, mut pairs) = (plan.cells, plan.steps, 0.0, 0.0);
            for j in 0..s {
                // A row is whole vectors anyway.
                let row = (size + 1).next_multiple_of(if size < 8 { 8 } else { 16 }) - 1;
                cells[j] = if j + 2 >= s { row } else { size }.min(last[j].max(1));
                // A step needs to hold no less than a point, nor than a small part of the threshold.
                let side = sides[j] / cells[j] as f64;
                let useful = last[j].min(4 * node.entangled / s).div_ceil(cells[j]);
                steps[j] = useful.min((30.0 * top * side / threshold) as usize + 1).clamp(1, 3 * size);
                (sum, pairs) = (sum + side, pairs + sum * side);
            }
            let more = vertices(&cells[..s]) * (steps[..s].iter().sum::<usize>() + 3 * s) as f64;
            let is_cheap = more + 30.0 * vertices(&cells[..s]) < 30.0 * handling;
            let most = if is_cheap { VERTICES.1 } else { VERTICES.0.min(40.0 * ranked.n as f64) };
            let is_enough = plan.error < ERRORS.0 * threshold && more > 10.0 * handling;
            if plan.work > 0.0 && (is_enough || vertices(&cells[..s]) > most) {
                break;
            }
            plan = Self { cells, steps, error: top * pairs / (2 * s) as f64, work: more, ..plan };
        }
        // A mesh that does not pay leads to several.
        if finishing <= 2.5 * plan.work * (plan.error / (ERRORS.1 * threshold)).clamp(0.5, 5.0) {
            return at_once;
        }
        let side = |j: usize| sides[j] / plan.cells[j] as f64;
        let widest = (0..s).filter(|&j| last[j] > 0).max_by(|&a, &b| side(a).total_cmp(&side(b))).unwrap_or(0);
        Self { widest, lower_share: 0.5 - 0.25 * sides[widest], ..plan }
    }

    /// Whether the mesh will rule out most cells.
    pub fn pays(&self, threshold: f64) -> bool {
        self.error <= ERRORS.1 * self.room.below(threshold)
    }

    /// For a first mesh that does not pay: a score that few of its bounds pass, if an upper end is worth
    /// the work. A small set is over before anyone asks.
    pub fn first_level(&self, node: &Node, threshold: f64) -> Option<f64> {
        (node.entangled >= 4096).then_some(threshold + self.error)
    }
}

/// The memory of the largest mesh that a plan has for these `points`. One with every corner needs only counts.
pub fn mesh_bytes(points: usize, s: usize) -> f64 {
    let corners = (points as f64 + 16.0).powi(s as i32).min(VERTICES.1);
    let bounded = VERTICES.0.max((2 * s * points) as f64).min(corners);
    4.0 * corners + 44.0 * bounded
}

/// Whether a step on these `points`, with a mesh that costs `work`, is worth the help of idle workers.
pub fn is_long(points: usize, work: f64) -> bool {
    points > 1 << 16 || work > 4e6
}

/// Whether enough slots would go, when at most `entering` of them hold a point.
pub fn merging_pays(entering: usize, last: usize) -> bool {
    5 * entering < 4 * last
}

/// Whether to bin the `points` of a slice in a histogram and sum its lines once, instead of adding each by itself.
#[inline(always)]
pub fn binning_pays(points: usize, steps: usize) -> bool {
    points > 5 * steps
}

// ---- The survivors of a mesh.

/// The axis on which to divide survivors that span the cells from `lo` to `hi`, unless they are close
/// enough for one finer mesh. Wider groups mean fewer meshes, but each gains less on the last. A group
/// must not be the whole mesh.
pub fn axis_to_part(mesh: &Mesh, lo: &PerAxis<u8>, hi: &PerAxis<u8>, survivors: usize) -> Option<usize> {
    let cells = |j: usize| f64::from(hi[j] - lo[j]) + 1.0;
    let part = |j: usize| cells(j) / mesh.cells[j] as f64;
    let axis = (0..mesh.dimension).filter(|&j| hi[j] > lo[j]).max_by(|&a, &b| part(a).total_cmp(&part(b)))?;
    let is_sparse = (0..mesh.dimension).map(cells).product::<f64>() > 16.0 * (survivors + 1) as f64;
    (part(axis) > 0.5 || is_sparse).then_some(axis)
}

/// Whether to build a frame for a group, so that its parts need not read all of `entangled` points.
pub fn rebuilding_pays(halvings: usize, survivors: usize, entangled: usize) -> bool {
    halvings >= 2 && survivors > 2 && entangled > 256
}

// ---- The runs of a solid: more lanes at first against more passes later.

/// Into how many runs to cut faces that span n times a volume of `volume`. Each run's bound is too
/// high by its part of that.
#[inline(always)]
pub fn runs(volume: f64, threshold: f64, lanes: usize) -> usize {
    lanes * (1 + (volume / (0.6 * threshold.max(6.0) * lanes as f64)) as u32 as usize)
}

/// Into how many parts to cut each of the runs that one pass has `failed` to rule out.
#[inline(always)]
pub fn parts(failed: usize, lanes: usize) -> usize {
    (lanes / failed).max(2)
}
