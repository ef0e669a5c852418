//! The rules of thumb of the searches. The caller certifies whatever comes out, so they decide only how
//! good it is. Each section names the benchmark that refits it.
//!
//! Scores are in points, and a *sweep* redraws every face of one batch of chains.

// ---- Accounting. With a count of iterations, these set the shares of the stages.

/// A sweep, in iterations.
pub const SWEEP: f64 = 1.0 / 32.0;

/// One end of a plane placement pushing the others, in iterations.
pub const PUSH: f64 = SWEEP / 64.0;

/// What it costs a pool to explore with one batch: three sweeps, and scoring.
pub const SWEEPS_TO_EXPLORE: usize = 4;

/// Whether threads share one descent, instead of each making its own. Sharing makes the gradient less
/// noisy, but threads meet at every step.
pub fn works_together(n: usize, dimension: usize) -> bool {
    n * dimension >= 8000
}

// ---- Chains and pools: `benches/bench_design.py`.

/// The scale of a set's roughness, given its worst score. Sharpnesses are divided by it and steps
/// multiplied, so that chains on large sets still mix.
pub fn grain(score: f32, dimension: usize) -> f32 {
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
pub const SCOUTS: usize = 8;

/// The sharpness at which scouts roam, at which their boxes are snapped, and at which a member's
/// neighbours are drawn. Lower goes further, and finds less bad boxes.
pub const ROAMING: f32 = 5.0;
pub const SNAPPING: f32 = 40.0;
pub const STRAYING: f32 = 8.0;

/// The members drawn, to take the worst as the start for a neighbour.
pub const TOURNAMENT: usize = 8;

// ---- Descent: `benches/bench_design.py`.

/// The first and last value of the sharpness, and of the step in strides.
#[derive(Clone, Copy)]
pub struct Schedule {
    pub sharpness: (f32, f32),
    pub step: (f32, f32),
}

/// The first annealing melts its start. A sharper end is truer to the discrepancy, but chains stick.
pub fn first_schedule(boldness: f32) -> Schedule {
    Schedule { sharpness: (2.0, 8.0), step: (boldness, 0.02) }
}

/// A later one must change the order of some points, and keep that of most. `chance` is in [0, 1).
pub fn later_schedule(boldness: f32, chance: f32) -> Schedule {
    Schedule { sharpness: (5.0, 10.0), step: (boldness * 0.35 * (1.0 + chance), 0.04) }
}

pub const POLISHING: Schedule = Schedule { sharpness: (40.0, 400.0), step: (0.02, 0.001) };

/// The usual distance between neighbours, and less where a volume is a product of many faces.
pub fn stride(grain: f32, n: usize, dimension: usize) -> f32 {
    grain / n.max(2 * dimension) as f32
}

/// The sweeps of one annealing. Small sets gain more from many hops, and the others from a long one.
pub fn annealing_sweeps(n: usize, dimension: usize) -> f32 {
    (n * dimension * dimension * dimension).max(400) as f32
}

/// The part of a hop for polishing.
pub const POLISHING_SHARE: f32 = 0.3;

/// Hops end with this part of the budget, so that the last one is scored.
pub const LAST: f32 = 0.99;

/// How much worse a hop may be than the last, and still be the start of the next. `chance` is in [0, 1).
pub fn hopping(chance: f32) -> f32 {
    1.0 - 0.007 * libm::logf(chance.max(1e-6))
}

/// The weights of the newest gradient in Adam's mean and mean square, and of the newest batch in the
/// typical score. Less is smoother, and lags more.
pub const MOMENTUM: f32 = 0.3;
pub const FORGETTING: f32 = 0.003;
pub const TRACKING: f32 = 0.03;

/// The sweeps between two comparisons of the worst closed and open boxes, the weight of the newest, and
/// how the closed side's share follows their difference at once and over time. Faster steering swings.
pub const BALANCING_SWEEPS: usize = 8;
pub const BALANCE_TRACKING: f32 = 0.1;
pub const STEERING: (f32, f32) = (0.05, 0.005);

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
pub const CALM: f32 = 0.05;

/// How near a wall a point may come. Further off costs discrepancy.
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

// ---- The plane: `benches/bench_design.py`.

/// A placement takes time and memory of order n^2, so larger sets descend like any other.
pub const MOST_PLANE_POINTS: usize = 4096;

/// The part of the budget for lattices, and the most to try. Large sets gain more from a good lattice,
/// and small ones from swaps.
pub const LATTICE_SHARE: f32 = 0.6;

pub fn most_lattices(n: usize) -> usize {
    20 * n * n
}

/// The lattices that swaps start from, and the chance that a try is a new one and not near one of these.
pub const LEADERS: usize = 8;
pub const FRESH_LATTICES: f32 = 0.5;

/// The range of n times the rise in the level before swaps. Higher frees more, and forgets the lattice.
pub const PLANE_HEAT: (f32, f32) = (0.1, 4.0);

/// The part of that rise which each fall takes back at first, and above which to give up when stuck.
pub const FALL: f32 = 0.25;
pub const HOPELESS: f32 = 0.125;

/// The rounds of 2n swaps that may free no rank before a fall is given up.
pub const PATIENCE: usize = 4;

/// n times the most that a leader may lose in one walk.
pub const PLANE_DRIFT: f32 = 0.05;

// ---- Subsets: `benches/bench_select.py`.

/// Twice the power in the L2 discrepancy's density. Higher weighs large boxes more.
pub fn twice_the_power(dimension: usize) -> u32 {
    (6 * dimension as u32 / 5).max(2)
}

/// The part of the budget for the L2 discrepancy, and its most moves a point. It serves many candidates
/// best, and the pool few.
pub const SMOOTHING_SHARE: f32 = 0.4;
pub const SMOOTHING_MOVES: f32 = 1000.0;

/// Its first heat, over the usual gap between the best candidate and the fifth.
pub const SMOOTHING_HEAT: f32 = 0.4;

/// The pool that judges swaps. It must reach a whole point below the top, as a swap can add that.
pub const SWAPPING_POOL: (usize, f32) = (1024, 2.5);

/// The first and last sharpness and heat of the swaps, and how much their L2 energy counts. With less
/// of that, a swap only dodges the pool.
pub const SWAPPING_SHARPNESS: (f32, f32) = (5.0, 10.0);
pub const SWAPPING_HEAT: (f32, f32) = (0.15, 0.03);
pub const SWAPPING_ENERGY: f32 = 20.0;

/// Members with less weight than this, beside one that is a point below the top, do not judge.
pub const NEGLIGIBLE: f32 = 1e-2;

/// The moves that may change nothing before the pool explores again.
pub const MOST_IDLE_MOVES: usize = 32;

/// After so many moves that change nothing, so many points are drawn at random. Sooner or more
/// escapes more traps, and loses more of a good subset.
pub fn frozen_after(n: usize) -> usize {
    4 * n
}

pub const KICKS: usize = 2;

/// The batches that explore between two moves.
pub fn judging_batches(n: usize) -> usize {
    if n < 4096 { 2 } else { 1 }
}

/// How often to look again at what seems a record. Late records are rare, and a false one blocks the rest.
pub fn second_looks(round: usize) -> usize {
    4 + round.isqrt()
}

// ---- Unions: `benches/bench_optimize.py`.

/// The part of the budget for nets or the L2 energy, and for Theorem 2 the part after which jumps end.
pub const PREPARING_SHARE: f32 = 0.3;
pub const JUMPING_SHARE: f32 = 0.7;

/// The weight of each axis in a net's figure of merit. Higher guards the projections on many axes.
pub fn net_weight(dimension: usize) -> f32 {
    (12.0 / dimension as f32).min(3.0)
}

/// The turns in the search for one net, each on one axis, and the tries in a turn: a better net
/// against more of them.
pub fn net_turns(m: usize, dimension: usize) -> usize {
    8 * m * dimension
}

pub fn net_tries(m: usize) -> usize {
    8 * m
}

/// How often to look again at a net that seems the best so far.
pub const NET_LOOKS: usize = 8;

/// The digits that a shift needs for gradient steps, which are a small part of 4^-m.
pub fn sliding_digits(m: u32) -> u32 {
    2 * m + 4
}

/// A net's fine digits are best melted, while Theorem 2's were already fitted by jumps.
pub fn boldness(all_generators: bool) -> f32 {
    if all_generators { 0.4 } else { 3.5 }
}

/// The energy takes memory and time of order 8^m a move, so larger unions do without it.
pub const MOST_ENERGY_DEGREE: u32 = 7;

/// Its first heat, over the usual gap between the best shift and the mean one.
pub const ENERGY_HEAT: f32 = 0.05;

pub const JUMPING_POOL: (usize, f32) = (2048, 3.0);

/// The values tried in a jump, and the jumps between two looks: better moves against more of them.
pub const TRIES: usize = 6;

pub fn jumps(lattices: usize) -> usize {
    (lattices / 4).max(6)
}

/// The first and last rate of a jump's soft maximum, and the weight of its energy, both over the top score.
pub const JUMPING_RATE: (f32, f32) = (45.0, 80.0);
pub const JUMPING_ENERGY: f32 = 220.0;

/// Whether the exact search finds the worst box sooner than chains find a bad one.
pub fn exact_is_cheaper(fine_digits: u32, dimension: usize) -> bool {
    fine_digits == 0 && dimension <= 3
}

/// The most seconds for proving that a union is on the floor.
pub const FLOOR_SECONDS: f64 = 60.0;

/// The most of the time for checking records exactly, and for one. With less, more are only lucky.
pub const CHECKING_SHARE: f64 = 0.3;
pub const ONE_CHECK: f64 = 0.02;
