//! The rules of thumb of Latin hypercubes. The caller certifies whatever comes out, so they decide only how
//! good it is. Each section names the benchmark that refits it.

// ---- Swaps in a Latin hypercube: `benches/bench_criteria.py`.

/// Whether to keep the values of all pairs. Making that table must be a small part of a search.
pub fn has_table(n: usize, dimension: usize) -> bool {
    n <= 4096 && n * n * dimension <= 1 << 28
}

/// The swaps between two looks at the clock, if each takes `steps`.
pub fn swaps_in_a_batch(steps: usize) -> usize {
    ((1 << 17) / (steps + 64)).max(1)
}

/// The cost of such a swap, in iterations.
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

/// The first temperature, from the energy after a quench. With few `swaps` for each coordinate, a high one would
/// melt the start and leave no time to do better.
pub fn first_temperature(energy: f32, swaps: f32, n: usize, dimension: usize) -> f32 {
    let coordinates = (n * dimension) as f32;
    let sufficiency = (swaps / coordinates / 3000.0).min(1.0);
    0.3 * energy / coordinates * sufficiency.sqrt()
}

/// The last temperature over the first, and the part of an annealing after which there is none.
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
/// first and last temperature, over what a swap of neighbours costs a pair at that distance.
pub const MAXIMIN_REACH: (f32, f32) = (0.1, 0.01);
pub const MAXIMIN_TEMPERATURE: (f32, f32) = (4.0, 0.4);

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

/// Whether a stretch of `strata` that are all taken, by these `points`, should offer some to `new` ones.
pub fn is_crowded_stretch(strata: usize, points: usize, n: usize, new: usize) -> bool {
    strata * new > 2 * n && 2 * points > 3 * strata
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

/// Past this many pairs of axes, counting their levels may take this part of the time. Copying the counts takes
/// as long again.
pub const LEAST_PAIRS: usize = 2048;
pub const COUNTING_SHARE: f64 = 0.3;

/// The most part of the budget for evening out, and its first and last temperature.
pub const EVENING_SHARE: f32 = 0.6;
pub const EVENING_TEMPERATURE: (f32, f32) = (2.0, 0.5);
