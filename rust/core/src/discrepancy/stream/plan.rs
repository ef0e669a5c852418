//! What to do with a region. No choice here is part of the proof, and the fitted numbers are in [`tuning`].
//! Costs are in nanoseconds.

use super::dual::Band;
use super::leaf;
use super::mesh::{MOST_POSITIONS, Mesh, Shape};
use super::region::Region;
use super::set::{BLOCK, Set};
use super::tuning;
use crate::base::simd::MAX_LANES;
use crate::discrepancy::sweep::PerAxis;

#[expect(clippy::large_enum_variant, reason = "actions are made by the thousand, and none is kept")]
pub enum Action {
    Gather,
    Lay(Shape),
    Halve,
}

impl Action {
    /// Whether it will gain enough on survivors that lie in `spanned` cells of a mesh. It never does on all.
    pub fn gains(&self, mesh: &Mesh, spanned: usize) -> bool {
        let s = mesh.region.dimension;
        let all: usize = mesh.cells.iter().product();
        let refined = spanned * tuning::LEAST_REFINEMENT.pow(s as u32);
        let is_finer = matches!(self, Self::Lay(shape) if shape.cells[..s].iter().product::<usize>() >= refined);
        refined <= all || (is_finer && spanned < all)
    }
}

/// How far the bounds of a region may lie above the best scores of their cells.
#[derive(Clone, Copy)]
struct Allowance {
    /// n times the volume at the region's top, and the error that is allowed there.
    top: f64,
    error: f64,
    /// An error that should leave no survivor.
    safe: f64,
    /// How much more is allowed on the way down to the origin.
    slope: f64,
}

impl Allowance {
    /// The sum of the top cell's sides, each over its upper end. The cell's bound errs by the square of
    /// that, times an eighth of its top volume.
    fn sides(&self) -> f64 {
        (8.0 * self.error / self.top).sqrt()
    }

    /// What the points of one step on each axis add to that, over the error, with one step to an interval.
    fn steps(&self, region: &Region) -> f64 {
        region.axes().map(|j| self.top / region.hi[j] as f64).sum::<f64>() / self.error
    }
}

/// What the plans of one moment have in common.
pub struct Planner<'a> {
    set: &'a Set,
    threshold: f64,
    /// How far the threshold lies above the worst box that is known or expected, as under a level or a tolerance.
    headroom: f64,
    /// Whether no mesh has been laid over the region yet.
    is_first: bool,
    /// The entries in a worker's table of dual counts. Each doubling halves the signs to be added.
    dual_entries: usize,
}

impl<'a> Planner<'a> {
    pub fn new(set: &'a Set, threshold: f64, incumbent: f64, is_first: bool, workers: usize) -> Self {
        // Until a mesh has been laid, the threshold is far too low.
        let guess = tuning::guessed_score(set.dimension()) * set.size as f64;
        let least = if is_first { guess } else { tuning::LEAST_THRESHOLD };
        let affordable = (tuning::ALL_DUAL_ENTRIES / workers.next_power_of_two()).max(tuning::LEAST_DUAL_ENTRIES);
        let dual_entries = affordable.min(tuning::DUAL_ENTRIES_A_LATTICE * set.size);
        let headroom = threshold - incumbent.max(guess);
        Self { set, threshold: threshold.max(least), headroom, is_first, dual_entries }
    }

    /// What to do, and what that will cost.
    pub fn choose(&self, region: &Region) -> (Action, f64) {
        let (action, cost) = self.visit(region);
        let (Action::Lay(shape), Some(axis)) = (&action, self.widest(region)) else { return (action, cost) };
        let apart: f64 = region.halves(axis, self.set.unit).iter().map(|half| self.visit(half).1).sum();
        let is_endless = cost > tuning::ENDLESS_VISIT && shape.bands.is_none();
        let allowed = if is_endless { tuning::ENDLESS_HALVING_COST } else { tuning::HALVING_COST };
        if apart < allowed * cost || !fits(region, shape) { (Action::Halve, apart) } else { (action, cost) }
    }

    /// The axis with the most work to divide, unless the region is one unit on all.
    pub fn widest(&self, region: &Region) -> Option<usize> {
        let divisible = region.axes().filter(|&j| region.width(j) > self.set.unit);
        divisible.max_by(|&a, &b| region.side(a).total_cmp(&region.side(b)))
    }

    /// How to take a region whole, and what that will cost. A shallow union needs no leaves, since a mesh
    /// can have all its corners.
    pub fn visit(&self, region: &Region) -> (Action, f64) {
        let allowance = self.allowance(region);
        let (shape, laying) = self.shape(region, allowance);
        if self.set.is_shallow() {
            return (Action::Lay(shape), laying);
        }
        // With few lattices, even the shortest steps may leave much for later.
        let coarseness = tuning::COARSENESS * allowance.steps(region) / shape.steps as f64;
        let laying = laying * coarseness.max(1.0).powi(region.dimension as i32);
        let gathering = self.gathering(region);
        let gathers = gathering < laying || self.widest(region).is_none();
        if gathers { (Action::Gather, gathering) } else { (Action::Lay(shape), laying) }
    }

    /// The product of some ends of a region's axes.
    fn volume(&self, ends: &PerAxis<usize>, axes: impl Iterator<Item = usize>) -> f64 {
        axes.map(|j| self.set.start(ends[j])).product()
    }

    /// The cost of stepping through a region along every axis, and the points that those walks list.
    fn walks(&self, region: &Region) -> (f64, f64) {
        let size = self.set.size as f64;
        let (mut intervals, mut listed) = (0.0, 0.0);
        for j in region.axes() {
            let undecided = self.volume(&region.hi, region.others(j)) - self.volume(&region.lo, region.others(j));
            intervals += region.width(j) as f64 + tuning::SEEKING_STEPS;
            listed += region.width(j) as f64 * undecided;
        }
        (tuning::LATTICE_STEP_COST * region.dimension as f64 * size * intervals, size * listed)
    }

    /// The cost of a leaf. It counts for less than it is, as a mesh would leave work for later.
    fn gathering(&self, region: &Region) -> f64 {
        let (stepping, listed) = self.walks(region);
        let slots = leaf::slots(self.set, region);
        let is_large = slots > tuning::LEAF_SLOTS || listed > tuning::LEAF_POINTS as f64;
        if is_large && self.widest(region).is_some() {
            return f64::INFINITY;
        }
        let sweeping = tuning::leaf_cost(slots, listed, region.dimension);
        (stepping + sweeping) / tuning::LEAF_PREFERENCE
    }

    fn allowance(&self, region: &Region) -> Allowance {
        let (set, s) = (self.set, region.dimension);
        let size = set.size as f64;
        let volume = self.volume(&region.hi, region.axes());
        // A closed box around points on a grid gains a step of that grid on each axis.
        let faces: f64 = region.axes().map(|j| self.volume(&region.hi, region.others(j))).sum();
        let drift = if set.reach > 0.0 { 0.0 } else { faces * set.n as f64 / (1u64 << set.union().depth) as f64 };
        // Chance adds least to boxes that are all but empty, or all but the cube.
        let variance = volume.min(1.0 - self.volume(&region.lo, region.axes())).min(0.5);
        let slack = (self.threshold - drift - size * variance.sqrt()).max(0.0);
        // Survivors with much slack belong to a union that is far from random, and may have none. Those of a deep
        // union have none anyway: they lie along a line's points, or around a box that only just wins.
        let mass = set.n as f64 * region.axes().map(|j| region.width(j) as f64 / size).product::<f64>();
        let from_the_grid = if set.is_shallow() { s as f64 * size } else { 0.0 };
        let slack = if self.is_first { slack } else { slack.min(from_the_grid + tuning::SURVIVORS_SLACK * mass) };
        let safe = slack * if drift > size { tuning::SAFE_SLACK_WITH_DRIFT } else { tuning::SAFE_SLACK };
        let safe = safe.max(tuning::SAFE_HEADROOM * self.headroom);
        // Where there is no slack, a smaller region has less to tell its cells apart by.
        let mean_side = region.axes().map(|j| region.width(j) as f64 / size).sum::<f64>() / s as f64;
        let later_part = if set.is_shallow() { tuning::LATER_SHALLOW_ERROR } else { tuning::LATER_DEEP_ERROR };
        let part =
            if self.is_first { tuning::FIRST_ERROR } else { later_part * mean_side.powf(tuning::ERROR_SHRINKING) };
        let error = safe.max(part * (self.threshold.min(size) + tuning::DRIFT_IN_THE_ERROR * drift));
        let from_drift = (tuning::SLOPE_FROM_DRIFT * drift * (s - 1) as f64 - size).max(0.0);
        let from_error = tuning::SLOPE_FROM_ERROR * error * (s - 2).pow(2) as f64;
        Allowance { top: set.n as f64 * volume, error, safe, slope: from_drift + from_error }
    }

    /// The coarsest mesh within the allowance, or a finer one that costs little beside its walks.
    fn shape(&self, region: &Region, mut allowance: Allowance) -> (Shape, f64) {
        let s = region.dimension as f64;
        let (stepping, listed) = self.walks(region);
        let counting = tuning::listed_point_cost(region.dimension) * listed;
        let walking = stepping + counting + tuning::WALK_START_COST * s;
        if let Some(dual) = self.best_dual_shape(region, &allowance, walking).filter(|dual| dual.1 < walking) {
            return dual;
        }
        let mut shape = self.shape_within(region, &allowance);
        let refinements = if self.set.is_shallow() { tuning::SHALLOW_REFINEMENTS } else { tuning::DEEP_REFINEMENTS };
        for _ in 0..refinements {
            allowance.error /= 2.0;
            allowance.slope /= 2.0;
            let finer = self.shape_within(region, &allowance);
            if self.sweeping(region, &finer) > tuning::REFINING_SHARE * walking || !fits(region, &finer) {
                break;
            }
            shape = finer;
        }
        (shape, walking + self.sweeping(region, &shape))
    }

    fn shape_within(&self, region: &Region, allowance: &Allowance) -> Shape {
        let mut shape = Shape { steps: 1, ..Shape::default() };
        // The axes share what is allowed. The last goes first, as its rows are whole vectors anyway.
        let mut sides = allowance.sides();
        for j in region.axes().rev() {
            shape.growth[j] = (1.0 + allowance.slope * region.side(j) / allowance.error).sqrt();
            let top_cell_of_one = 2.0 * region.side(j) / (1.0 + shape.growth[j]);
            let wanted = (top_cell_of_one * (j + 1) as f64 / sides).ceil().clamp(2.0, MOST_POSITIONS as f64) as usize;
            let cells = if j + 1 == region.dimension { tuning::cells_in_a_row(wanted) } else { wanted };
            shape.cells[j] = cells.min(region.width(j) / self.set.unit);
            sides = (sides - top_cell_of_one / shape.cells[j] as f64).max(sides / tuning::MOST_SIDES_SHRINKING);
        }
        if !self.set.is_shallow() {
            let wanted = (tuning::STEP_REFINEMENT * allowance.steps(region)) as usize;
            shape.steps = wanted.min(self.set.size / BLOCK).next_power_of_two();
        }
        if shape.steps == 1 {
            let intervals = (tuning::LONG_STEP_SHARE / allowance.steps(region)) as usize;
            shape.step_digits = intervals.clamp(1, tuning::LONGEST_STEP).ilog2();
        }
        shape
    }

    /// A finer mesh leaves less for later visits. So each is charged for what it risks: a part of the walks,
    /// which is less in a huge union, where dual counts serve again.
    fn best_dual_shape(&self, region: &Region, allowance: &Allowance, walking: f64) -> Option<(Shape, f64)> {
        if region.dimension != 2 || !self.set.is_shallow() {
            return None;
        }
        let discount = (self.set.size as f64 / tuning::REVISITING_LATTICES).max(1.0).sqrt();
        let later = tuning::REVISITING_SHARE * walking / discount;
        let charged = |part: f64| {
            let (shape, cost) = self.dual_shape(region, part * allowance.sides() / 2.0)?;
            let sides: f64 = region.axes().map(|j| region.side(j) / shape.cells[j] as f64).sum();
            let risk = (allowance.top * sides * sides / 8.0 - allowance.safe).max(0.0) / allowance.error;
            let has_every_unit = region.axes().all(|j| shape.cells[j] * self.set.unit == region.width(j));
            Some((shape, if has_every_unit { cost } else { cost + later * risk }))
        };
        tuning::DUAL_SIDES.into_iter().filter_map(charged).min_by(|a, b| a.1.total_cmp(&b.1))
    }

    /// A mesh that dual lattices can count, with cells of at most `side` over their upper end, and its cost.
    fn dual_shape(&self, region: &Region, side: f64) -> Option<(Shape, f64)> {
        let set = self.set;
        let band = |swept: usize| {
            let width = region.width(1 - swept);
            let wanted = (side * region.hi[1 - swept] as f64) as usize;
            let spacing = wanted.min(width / tuning::LEAST_DUAL_CELLS).max(width / MOST_POSITIONS).max(set.unit);
            Band::new(set, region, swept, 1 << spacing.ilog2(), self.dual_entries)
        };
        let bands = [band(0)?, band(1)?];
        let mut shape = Shape { steps: 1, bands: Some(bands), ..Shape::default() };
        let mut cost = tuning::DUAL_START_COST;
        for (swept, band) in bands.iter().enumerate() {
            shape.cells[1 - swept] = region.width(1 - swept) / band.spacing;
            let blocks = (region.hi[swept] - 1) / band.block - region.lo[swept] / band.block + 1;
            let signs = (set.size << (band.fixed + band.free)) + tuning::SIGNS_TO_PREPARE * set.size;
            let adding = tuning::sign_cost(band.block) * signs as f64;
            cost += blocks as f64 * (adding + tuning::DUAL_ENTRY_COST * (band.block << band.free) as f64);
        }
        Some((shape, cost + self.sweeping(region, &shape)))
    }

    /// The cost of a mesh, beyond counting the points.
    fn sweeping(&self, region: &Region, shape: &Shape) -> f64 {
        let (all, layer) = vertices(region, shape);
        let step = tuning::vertex_step_cost(layer * shape.steps as f64);
        let slab = if shape.bands.is_none() { tuning::slab_cost(self.set.size) } else { 0.0 };
        let along = |j: usize| {
            let steps = (region.width(j) * shape.steps).div_ceil(1 << shape.step_digits) as f64;
            let at_a_vertex = tuning::VERTEX_COST + step * steps / (shape.cells[j] + 1) as f64;
            all * at_a_vertex + tuning::STEP_COST * steps + slab * shape.cells[j] as f64
        };
        region.axes().map(along).sum()
    }
}

/// The vertices of a mesh, and of its largest layer.
fn vertices(region: &Region, shape: &Shape) -> (f64, f64) {
    let sizes = || region.axes().map(|j| (shape.cells[j] + 1) as f64);
    let all: f64 = sizes().product();
    (all, all / sizes().fold(f64::MAX, f64::min))
}

fn fits(region: &Region, shape: &Shape) -> bool {
    let (all, layer) = vertices(region, shape);
    all <= tuning::MOST_VERTICES && layer * shape.steps as f64 <= tuning::LARGEST_LAYER
}

/// The memory of a mesh: its slabs, totals and survivors, and for each thread the tables of a sweep.
pub fn mesh_bytes(set: &Set, region: &Region, shape: &Shape, threads: usize) -> f64 {
    let (all, layer) = vertices(region, shape);
    let table =
        |band: &Band| (band.block + MAX_LANES) * ((1 << band.free) + 1) + (band.fixed + band.free + 1) * set.size;
    let duals = shape.bands.iter().flatten().map(table).max().unwrap_or(0);
    let sweep = layer * (16 * shape.steps + 64) as f64 + (4 * duals) as f64;
    let padding = 1.5;
    padding * all * (12 * region.dimension + 40) as f64 + threads as f64 * sweep
}
