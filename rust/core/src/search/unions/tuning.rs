//! The rules of thumb of the search for unions. The caller certifies whatever comes out, so they decide only how
//! good it is. Each section names the benchmark that refits it.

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

/// The first step of the descent. A net's fine digits are best melted, while Theorem 2's were already fitted by jumps.
pub fn first_step(all_generators: bool) -> f32 {
    if all_generators { 0.4 } else { 3.5 }
}

/// The energy takes memory and time of order 8^m a move, so larger unions do without it.
pub const MOST_ENERGY_DEGREE: u32 = 7;

/// The energy's first temperature, over the usual gap between the best shift and the mean one.
pub const ENERGY_TEMPERATURE: f32 = 0.05;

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
