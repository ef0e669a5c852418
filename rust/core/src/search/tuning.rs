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

/// The scale of a set's roughness, given its worst score. Inverse temperatures are divided by it and
/// steps multiplied, so that chains on large sets still mix.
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
pub const ROAMING_BATCHES: usize = 8;

/// The inverse temperature at which those chains roam, at which their boxes are snapped, and at which a
/// member's neighbours are drawn. Lower goes further, and finds less bad boxes.
pub const ROAMING: f32 = 5.0;
pub const SNAPPING: f32 = 40.0;
pub const STRAYING: f32 = 8.0;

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
pub fn first_schedule(boldness: f32) -> Schedule {
    Schedule { inverse_temperature: (2.0, 8.0), step: (boldness, 0.02), pull: None }
}

/// A later one must change the order of some points, and keep that of most. `chance` is in [0, 1).
pub fn later_schedule(boldness: f32, chance: f32) -> Schedule {
    Schedule { inverse_temperature: (5.0, 10.0), step: (boldness * 0.35 * (1.0 + chance), 0.04), pull: None }
}

pub const POLISHING: Schedule = Schedule { inverse_temperature: (40.0, 400.0), step: (0.02, 0.001), pull: None };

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

// ---- Swaps in a Latin hypercube: `benches/bench_criteria.py`.

/// Whether to keep the values of all pairs. Making that table must be a small part of a search.
pub fn has_table(n: usize, dimension: usize) -> bool {
    n <= 4096 && n * n * dimension <= 1 << 28
}

/// The swaps between two looks at the clock, if each takes so many steps.
pub fn swaps_in_a_batch(steps: usize) -> usize {
    ((1 << 17) / (steps + 64)).max(1)
}

/// Such a swap, in iterations.
pub fn swap_cost(steps: usize, n: usize, dimension: usize) -> f64 {
    steps as f64 / (1024 * n * dimension) as f64
}

/// The next reach of swaps, after this share of them were taken.
pub fn steered(reach: f32, taken: f32) -> f32 {
    reach * if taken > 0.1 { 1.05 } else { 0.95 }
}

/// A quench has this many swaps for each coordinate, and at most this part of the budget.
pub const QUENCHING_SWAPS: f32 = 100.0;
pub const QUENCHING_SHARE: f32 = 0.1;

/// The swaps of one annealing. Small sets gain more from several.
pub fn annealing_swaps(n: usize, dimension: usize) -> f32 {
    3000.0 * (n * n * dimension) as f32
}

/// The first heat, from the energy after a quench. With few `swaps` for each coordinate, a high one would
/// melt the start and leave no time to do better.
pub fn first_heat(energy: f32, swaps: f32, n: usize, dimension: usize) -> f32 {
    let coordinates = (n * dimension) as f32;
    let leisure = (swaps / coordinates / 3000.0).min(1.0);
    0.3 * energy / coordinates * leisure.sqrt()
}

/// The last heat over the first, and the part of an annealing after which there is none.
pub const COOLING: f32 = 0.033;
pub const FREEZING: f32 = 0.97;

/// Whether to start from a digital net, or a part of one. A set that has many swaps forgets its start.
pub fn starts_from_a_net(n: usize, dimension: usize) -> bool {
    (n.is_power_of_two() && n >= 128) || !has_table(n, dimension)
}

/// A round over all axes of a net, in iterations.
pub const NET_SWEEP_COST: f64 = 0.1;

/// The rounds over all axes of a net, and their most part of the budget.
pub fn net_rounds(n: usize) -> f32 {
    n as f32 / 16.0
}

pub fn net_share(n: usize, dimension: usize) -> f32 {
    match (slides(n, dimension), has_table(n, dimension)) {
        (true, _) => 0.05,
        (false, true) => 0.5,
        (false, false) => 0.8,
    }
}

/// Whether to even out a large net. In few dimensions its trends are less than what the swaps would add.
pub fn evens_out(dimension: usize) -> bool {
    dimension > 4
}

/// In evening out a net: the weight of the quadratic polynomial, and the rounds over all axes.
pub const CURVATURE_OVER_TREND: f64 = 2.0;
pub const EVENING_ROUNDS: usize = 3;

/// For the least distance: the first and last reach beyond the best squared distance, as a part of it, and the
/// first and last heat, over what a swap of neighbours costs a pair at that distance.
pub const MAXIMIN_REACH: (f32, f32) = (0.1, 0.01);
pub const MAXIMIN_HEAT: (f32, f32) = (4.0, 0.4);

/// The lattices to try for the least distance, and their most part of the budget.
pub fn maximin_lattices(n: usize, dimension: usize) -> f32 {
    if dimension > 5 { 0.0 } else { (20 * n * n) as f32 }
}

pub const MAXIMIN_LATTICE_SHARE: f32 = 0.2;

// ---- Balanced sets: `benches/bench_uses.py`.

/// Whether a set also slides down its bad boxes. Each step of that takes all pairs.
pub fn slides(n: usize, dimension: usize) -> bool {
    n <= 1024 && n * dimension <= 8192 && dimension < n
}

/// The part of the budget for swaps, before a set slides.
pub const SWAPPING_SHARE: f32 = 0.1;

/// What the energy and the push between points count beside the worst box. More of the first lowers the errors of
/// integration, more of the second raises the least distance, and both raise the star discrepancy.
pub fn energy_strength(n: usize, dimension: usize) -> (f32, f32) {
    let size = (n as f32 / 64.0).sqrt() * libm::powf(5.0 / dimension.max(5) as f32, 1.5);
    (size * if dimension <= 3 { 20.0 } else { 28.0 }, 0.05)
}

/// Points push each other within this part of the usual squared distance to a nearest neighbour.
pub const PUSHING_REACH: f32 = 0.8;

pub const LATIN: Schedule = Schedule { inverse_temperature: (2.0, 8.0), step: (1.5, 0.1), pull: Some((0.01, 0.2)) };

/// The sweeps of one annealing.
pub fn latin_sweeps(n: usize, dimension: usize) -> f32 {
    30.0 * annealing_sweeps(n, dimension)
}

/// Annealings end with this part of the budget, so that the last is judged in so many rounds.
pub const LAST_LATIN: f32 = 0.97;
pub const JUDGING_ROUNDS: usize = 24;

// ---- Fixed points: `benches/bench_criteria.py`.

/// The part of the budget for extending, and the parts of that after which the fixed points are weighed again.
pub const EXTENDING_SHARE: f32 = 0.9;
pub const EXTENDING_SHARES: [f32; 5] = [0.05, 0.1, 0.2, 0.4, 1.0];

/// The rounds over the fixed points in one weighing. Each takes all pairs.
pub fn weighing_rounds(n: usize, dimension: usize) -> usize {
    ((1 << 24) / (n * n * dimension)).clamp(1, 30)
}

/// Every fixed point keeps some weight, or a new one might settle on it.
pub fn least_weight(n: usize, given: usize) -> f64 {
    0.05 * ((n - given) as f64 / given as f64).min(1.0)
}

/// A pair is parted if it has less than this part of the usual squared distance to a nearest neighbour.
pub const CLOSE_PAIR: f32 = 0.5;

/// Fixed points with less mean weight are crowded.
pub const CROWDED: f32 = 0.5;

/// Whether a stretch of `strata` that are all taken, by so many `points`, should offer some to `new` ones.
pub fn is_crowded_stretch(strata: usize, points: usize, n: usize, new: usize) -> bool {
    strata * new > 2 * n && 2 * points > 3 * strata
}

/// For the star discrepancy: the part of the budget for finding a crowd, and what the energy and the push then count.
pub const PROBING_SHARE: f32 = 0.05;
pub const ENERGY_BESIDE_A_CROWD: (f32, f32) = (0.1, 0.03);

/// Whether a design is small enough to be ordered one point at a time.
pub fn orders_greedily(n: usize, dimension: usize) -> bool {
    n * n * (dimension + 2) <= 1 << 27
}

// ---- Levels: `benches/bench_plan.py`.

/// The most cells in the table of two axes' levels.
pub fn most_cells(runs: usize) -> usize {
    32 * runs + 1
}

/// How much more a count costs once it is two from the mean. More gets all counts within 2 sooner, and misses more
/// orthogonal arrays.
pub const STEEPER: i64 = 16;

/// The swaps of one annealing of levels, and the number of annealings. Small tables gain more from several.
pub fn evening_swaps(runs: usize, axes: usize) -> (f32, usize) {
    let swaps = (2000 * runs * axes).min(1 << 24);
    (swaps as f32, ((1 << 21) / swaps.max(1)).clamp(1, 16))
}

/// Past so many pairs of axes, counting their levels may take this part of the time. Copying the counts takes
/// as long again.
pub const LEAST_PAIRS: usize = 2048;
pub const COUNTING_SHARE: f64 = 0.3;

/// The most part of the budget for evening out, and its first and last heat.
pub const EVENING_SHARE: f32 = 0.6;
pub const EVENING_HEAT: (f32, f32) = (2.0, 0.5);

/// How much more two points cost if they share a level with no order. More spreads each level's own runs, at the
/// cost of all runs together.
pub fn sharing_a_level(dimension: usize) -> f32 {
    (2.0 / dimension as f32).min(0.5)
}

/// The squared distance between two such levels.
pub const BETWEEN_LEVELS: f32 = 0.25;

/// In a subset: what two points cost for each two levels that they share.
pub const SHARING_TWO_LEVELS: f32 = 4.0;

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

/// The first and last inverse temperature of the soft maximum that judges swaps, the heat at which they are
/// drawn, and how much their L2 energy counts. With less of that, a swap only dodges the pool.
pub const SWAPPING_INVERSE_TEMPERATURE: (f32, f32) = (5.0, 10.0);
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

/// For data: the most of the budget for the mean distances, the most moves a point, and the first heat.
pub const MEASURING_SHARE: f32 = 0.4;
pub const DATA_MOVES: f32 = 500.0;
pub const DATA_HEAT: f32 = 0.4;

/// What the distances along the axes count beside the Euclidean one. More costs energy distance.
pub const ALONG_THE_AXES: f32 = 0.5;

/// For the least distance: how much more of its square is asked for at first, the moves a point before less is
/// asked for, and their heat, in conflicts.
pub const FIRST_MARGIN: f32 = 0.1;
pub const RESOLVING_MOVES: f32 = 30.0;
pub const RESOLVING_HEAT: f32 = 0.12;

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
