//! The rules of thumb of the gradient descent. The caller certifies whatever comes out, so they decide only how
//! good it is. Each section names the benchmark that refits it.
//!
//! Scores are in points, and a *sweep* redraws every face of one batch of chains.

// ---- Accounting. With a count of iterations, these set the shares of the stages.

/// A sweep, in iterations.
pub const SWEEP: f64 = 1.0 / 32.0;

/// What it costs a pool to explore with one batch: three sweeps, and scoring.
pub const SWEEPS_TO_EXPLORE: usize = 4;

// ---- Chains and pools: `benches/bench_design.py`.

/// The roughness of a set: the scale of its scores, given its worst score. Inverse temperatures are divided by it and
/// steps multiplied, so that chains on large sets still mix.
pub fn roughness(score: f32, dimension: usize) -> f32 {
    libm::powf((score / dimension as f32).max(1.0), 0.7)
}

/// The power of the volume in the density of the lane that is `rung` of the way from first to last.
/// Higher powers reach larger boxes, and leave fewer lanes for the usual ones.
pub fn volume_power(rung: f32, dimension: usize) -> f32 {
    2.5 * (dimension as f32 - 1.5).max(0.0) * rung * rung
}

/// The chance that a sweep first restarts one of its chains. More finds new kinds of box, but a young
/// chain's box is not yet bad.
pub const RESTARTS: f32 = 0.3;

/// How much more a chain counts, as a power of two, for being `excess` likelier than a typical one. More
/// follows the worst boxes, with more noise.
#[inline(always)]
pub fn emphasis(excess: f32) -> f32 {
    (0.6 * excess).min(4.0)
}

/// The batches that take turns in annealing. More cover more boxes, but each lags behind the points.
pub fn batches(dimension: usize) -> usize {
    (3 * dimension).min(MOST_BATCHES)
}

pub const MOST_BATCHES: usize = 32;

/// The batches that take turns in looking for a pool's boxes.
pub const EXPLORING_BATCHES: usize = 8;

/// The inverse temperature at which those chains explore. Lower goes further, and finds less bad boxes.
pub const EXPLORING_BETA: f32 = 5.0;

/// The inverse temperature at which a box's faces are snapped to the points.
pub const SNAPPING_BETA: f32 = 40.0;

/// The inverse temperature at which the neighbours of a pool's member are drawn.
pub const NEIGHBOUR_BETA: f32 = 8.0;

/// The members drawn, to take the worst as the start for a neighbour.
pub const TOURNAMENT: usize = 8;

// ---- Descent: `benches/bench_design.py`.

/// The first and last value of the inverse temperature, and of the step in strides.
#[derive(Clone, Copy)]
pub struct Schedule {
    pub inverse_temperature: (f32, f32),
    pub step: (f32, f32),
    /// For a Latin hypercube: the part of the way to its midpoint that a coordinate goes after each step.
    pub pull: Option<(f32, f32)>,
}

/// The first annealing melts its start. A colder end is truer to the discrepancy, but chains stick.
pub fn first_schedule(first_step: f32) -> Schedule {
    Schedule { inverse_temperature: (2.0, 8.0), step: (first_step, 0.02), pull: None }
}

/// A later one must change the order of some points, and keep that of most. `chance` is in [0, 1).
pub fn later_schedule(first_step: f32, chance: f32) -> Schedule {
    Schedule { inverse_temperature: (5.0, 10.0), step: (first_step * 0.35 * (1.0 + chance), 0.04), pull: None }
}

pub const POLISHING: Schedule = Schedule { inverse_temperature: (40.0, 400.0), step: (0.02, 0.001), pull: None };

/// The usual distance between neighbours, and less where a volume is a product of many faces.
pub fn stride(roughness: f32, n: usize, dimension: usize) -> f32 {
    roughness / n.max(2 * dimension) as f32
}

/// The sweeps of one annealing. Small sets gain more from many hops, and the others from a long one.
pub fn annealing_sweeps(n: usize, dimension: usize) -> f32 {
    (n * dimension * dimension * dimension).max(400) as f32
}

/// The part of a hop for polishing.
pub const POLISHING_SHARE: f32 = 0.3;

/// Hops end with this part of the budget, so that the last one is scored.
pub const LAST_SHARE: f32 = 0.99;

/// How much worse a hop may be than the last, and still be the start of the next. `chance` is in [0, 1).
pub fn hopping(chance: f32) -> f32 {
    1.0 - 0.007 * libm::logf(chance.max(1e-6))
}

/// The weight of the newest gradient in Adam's mean, and in its mean square. Less is smoother, and lags more.
pub const MOMENTUM: f32 = 0.3;
pub const SQUARE_MOMENTUM: f32 = 0.003;

/// The weight of the newest batch in the typical score.
pub const TRACKING: f32 = 0.03;

/// The sweeps between two comparisons of the worst closed and open boxes, and the weight of the newest.
pub const BALANCING_SWEEPS: usize = 8;
pub const BALANCE_TRACKING: f32 = 0.1;

/// A proportional-integral controller sets the closed side's share from their difference. Higher gains oscillate.
pub const PROPORTIONAL_GAIN: f32 = 0.05;
pub const INTEGRAL_GAIN: f32 = 0.005;

/// The boxes in the pool for polishing, and how far below the top they may be. More give truer steps,
/// and fewer of them.
pub const POLISHING_POOL: (usize, f32) = (512, 1.0);

/// The batches that explore in a round of polishing. More dimensions hide more bad boxes.
pub fn polishing_batches(dimension: usize) -> usize {
    (dimension - 1).clamp(1, 12)
}

/// The rounds that only fill the pool, and the steps in each later one.
pub const WARM_ROUNDS: usize = 8;
pub const POLISHING_STEPS: usize = 8;

/// In polishing, a coordinate whose squared gradient is this part of the mean one moves at 70%.
pub const ADAM_EPSILON: f32 = 0.05;

/// How near the cube's boundary a point may come. Further off costs discrepancy.
pub fn margin(n: usize, dimension: usize) -> f32 {
    (0.01 / (n * dimension) as f32).max(f32::EPSILON)
}

// ---- Moments: discrepancy against the errors of integration in `benches/bench_design.py`.

/// The frequency on each axis of the wave that ranks the moments. Higher guards higher degrees.
pub fn frequency(dimension: usize) -> f32 {
    (4.0 / dimension as f32).clamp(0.4, 3.0)
}

/// The weight of a moment whose coefficient in that wave is `size`. A set with few coordinates has little
/// freedom to spare, but below about four points an axis that would leave it next to no penalty.
pub fn moment_weight(size: f32, n: usize, dimension: usize) -> f32 {
    let coordinates = (n.max(4 * dimension - 4) * dimension) as f32;
    2.8e-4 * coordinates * coordinates * size * size
}

/// The most weight for a moment of one axis or of several. Stiffer ones would drown the boxes' gradient.
pub fn most_weight(degree: usize, is_mixed: bool, dimension: usize) -> f32 {
    (0.3 / (degree * degree) as f32).min(if is_mixed { 0.1 / dimension as f32 } else { 1.0 })
}

/// Moments with less weight are left out.
pub const FAINTEST: f32 = 5e-5;

/// The most moments, for time. All pairs of axes must fit, or points gather along the diagonal.
pub fn most_moments(dimension: usize) -> usize {
    dimension * (dimension / 2 + 8).max(60)
}

/// The sweeps for which the penalty's gradient is kept.
pub const PENALTY_SWEEPS: usize = 4;

// ---- Balanced sets: `benches/bench_uses.py`.

/// Points push each other within this part of the usual squared distance to a nearest neighbour.
pub const PUSHING_REACH: f32 = 0.8;

pub const LATIN: Schedule = Schedule { inverse_temperature: (2.0, 8.0), step: (1.5, 0.1), pull: Some((0.01, 0.2)) };

/// The sweeps of one annealing.
pub fn latin_sweeps(n: usize, dimension: usize) -> f32 {
    30.0 * annealing_sweeps(n, dimension)
}

/// Annealings end with this part of the budget, so that the last one can be judged.
pub const LAST_LATIN_SHARE: f32 = 0.97;
pub const JUDGING_ROUNDS: usize = 24;

// ---- Levels: `benches/bench_plan.py`.

/// How much more two points cost if they share a level with no order. More spreads each level's own runs, at the
/// cost of all runs together.
pub fn sharing_a_level(dimension: usize) -> f32 {
    (2.0 / dimension as f32).min(0.5)
}

/// The squared distance between two such levels.
pub const BETWEEN_LEVELS: f32 = 0.25;

// ---- Subsets: `benches/bench_select.py`.

/// Twice the power in the L2 discrepancy's density. Higher weighs large boxes more.
pub fn twice_the_power(dimension: usize) -> u32 {
    (6 * dimension as u32 / 5).max(2)
}

/// The batches that explore between two moves.
pub fn judging_batches(n: usize) -> usize {
    if n < 4096 { 2 } else { 1 }
}

/// How often to look again at what seems a record. Late records are rare, and a false one blocks the rest.
pub fn second_looks(round: usize) -> usize {
    4 + round.isqrt()
}
