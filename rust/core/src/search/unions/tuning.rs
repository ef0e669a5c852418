//! The rules of thumb of the union search. The caller certifies whatever comes out, so they decide only
//! how good it is. `benches/bench_optimize.py` refits them.

/// The energy takes memory and time of order 8^m a move, so larger unions do without it.
pub const MOST_ENERGY_DEGREE: u32 = 7;

/// With no time limit, the seconds allowed for proving that a union is on the floor.
pub const PROOF_SECONDS: f64 = 60.0;

/// The part of the budget for the first phase. More settles the generators better, and leaves less for
/// the worst boxes.
pub const ANNEALING_SHARE: f64 = 0.3;

/// The most of the time for checking records exactly. With less, more records are only lucky.
pub const CHECKING_SHARE: f64 = 0.3;

/// The values tried in a move of the second phase: better moves against more of them.
pub const TRIES: usize = 6;

/// How much its energy counts against a value. With less, a move only dodges the pool.
pub const ENERGY_WEIGHT: f32 = 220.0;

/// The heat of the first phase, when the part `left` of it remains. Hotter explores more.
pub fn heat(left: f64) -> f32 {
    (0.05 * left) as f32
}

/// How closely the soft maximum follows the worst box as the second phase goes on. Sharper is truer to
/// the discrepancy, and rests on fewer boxes.
pub fn sharpness(phase: f64) -> f32 {
    (45.0 + 35.0 * phase) as f32
}
