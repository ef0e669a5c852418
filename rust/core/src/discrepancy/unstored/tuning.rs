//! The rules of thumb of the search on a union's parameters. Every box is counted exactly, so they decide only how high
//! the lower end gets. `benches/bench_unions.py` refits them.

use crate::base::team::Team;
use crate::discrepancy::sweep::MAX_AXES;

/// The points of the sample. More show fainter faults, and take longer to rank.
pub fn sample_size(dimension: usize) -> usize {
    ((1 << 20) / dimension).min(1 << 14)
}

/// The seconds for searching it, out of those that are left.
pub fn sample_seconds(remaining: f64) -> f64 {
    (0.08 * remaining).min(2.0)
}

/// In few dimensions an engine soon has a better box than a brief climb. Past 2^36 points a pass takes minutes.
pub fn climbs(n: usize, dimension: usize, is_brief: bool) -> usize {
    match is_brief {
        _ if n > 1 << 36 => 0,
        true => usize::from(dimension > MAX_AXES),
        false => usize::MAX,
    }
}

/// Short climbs find a fair box early, and long ones a better one. None should outlast the time, at about 2 ns a point.
pub fn passes(climb: usize, n: usize, team: &Team) -> usize {
    let affordable = team.resources.remaining() * team.resources.workers as f64 / (2e-9 * n as f64);
    (16 * (climb + 1)).min((affordable + 2.0) as usize)
}

/// A face should have this many digits of positions, past those of its interval, to choose among a few hundred.
pub fn fine_digits(m: u32, dimension: usize) -> u32 {
    (dimension.ilog2() + 8).saturating_sub(m)
}

/// The end of a new box on one axis, for a `chance` in [0, 1).
pub fn first_end(dimension: usize, chance: f64) -> f64 {
    libm::pow(1.0 - chance, 0.45 / dimension as f64)
}

/// The chance that a face moves, after a `part` of the climb. More gains sooner, and less ends higher.
pub fn chance_to_move(part: f64, dimension: usize) -> f64 {
    (0.6 * (1.0 - part)).max(1.0 / dimension as f64)
}

/// How far a face may move in one pass, for a `chance` in [0, 1). Further finds more, and takes longer.
pub fn reach(dimension: usize, chance: f64) -> f64 {
    2.5 * (0.25 + chance) / dimension as f64
}
