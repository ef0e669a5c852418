//! The rules of thumb of the [`passes`](super::passes). None is part of the proof: with any values here the interval
//! is sound, and only its width changes. `benches/bench_intervals.py` refits them.

// ---- The trial of the exact search.

/// Its part of the time limit, and its most seconds. A longer one finishes more sets, and delays the passes.
pub const TRIAL_SHARE: f64 = 1.0 / 16.0;
pub const LONGEST_TRIAL: f64 = 0.1;

/// Up to this dimension it is lengthened to get through the top of the tree, which each pass would repeat.
pub const FEW_DIMENSIONS: usize = 5;

/// The seconds a coordinate for that top, and its most part of the limit. More leaves less time for passes.
pub const TOP_SECONDS: f64 = 5e-7;
pub const TOP_SHARE: f64 = 0.8;

/// It goes on while the whole search would fit this often into the limit. Less risks ending with no bound.
pub const TRIAL_SAFETY: f64 = 3.0;

// ---- Sets whose first nodes are too slow to bound anything, so that local search gets the time.

/// Their least dimension and coordinates. Lower values give up more upper ends for better lower ends.
pub const HOPELESS_DIMENSION: usize = 16;
pub const HOPELESS_COORDINATES: f64 = 5e5;

/// The seconds a coordinate below which a limit is too short for them. More gives up on longer limits too.
pub const HOPELESS_SECONDS: f64 = 5e-6;

/// Their local search is planned as for a run this many times as long. More leaves the tree less of the limit.
pub const HOPELESS_CLIMBING: f64 = 3.0;

// ---- The seconds that a pass aims to take.

/// The first aims at no less than this, unless it would not fit so often into the rest. Longer proves more, later.
pub const FIRST_PASS_SECONDS: f64 = 0.1;
pub const FIRST_PASS_SAFETY: f64 = 3.0;

/// Nor at less than these seconds a coordinate, which its first nodes need. Less lets it fail on a large set.
pub const PASS_SECONDS: f64 = 2e-7;

/// No pass is begun for fewer seconds than this, since it would prove little for its overhead.
pub const SHORTEST_PASS: f64 = 1e-4;

/// A later one aims at no less than this many times the last. More repeats less work, and predicts it worse.
pub const LEAST_GROWTH: f64 = 6.0;

/// No level is set for more than this many times the last pass's seconds. More trusts the law further.
pub const MOST_GROWTH: f64 = 40.0;

/// Beyond its least growth, a pass must fit this often into the rest. More saves time for the last pass, and needs more passes.
pub const MIDDLE_PASS_SAFETY: f64 = 60.0;

/// The last pass comes once the rest is under this many times the latest. More predicts it from further off.
pub const LAST_PASS_WITHIN: f64 = 50.0;

/// Its part of the rest. More ends lower, and more often fails to finish.
pub const LAST_PASS_SHARE: f64 = 0.55;

/// The exact search takes over once it would fit this often into the rest. Less risks ending on a poor bound.
pub const EXACT_SEARCH_SAFETY: f64 = 3.0;

/// Local search runs ahead by this many aims, up to the time spent or these seconds. More delays an easy set.
pub const CLIMBING_LEAD: f64 = 2.0;
pub const EARLY_CLIMBING_SECONDS: f64 = 0.04;

// ---- The law that gives a level its time.

/// A typical box's score, as a part of the incumbent's. More moves the levels in smaller steps.
pub const TYPICAL_SCORE: f64 = 0.5;

/// The first pass aims to be this many times quicker than the exact search. More is safer, and proves less.
pub const FIRST_SPEEDUP: f64 = 12.0;

/// Whether a set is so far from an exact value that such a guess would fail.
pub fn is_steep(points: usize, dimension: usize) -> bool {
    dimension > 20 || (dimension >= 8 && points * dimension > 4096)
}

/// The first level is then this part of the known bound. Less saves passes, and fails more often.
pub const FIRST_STEP: f64 = 0.88;

/// A side whose bound is below this part of the other's is left out until the other has come down to it.
pub const SIDES_APART: f64 = 0.97;

/// The first guess of the law's power. A higher power takes smaller, safer steps.
pub fn first_power(dimension: usize) -> f64 {
    (0.25 * dimension as f64).clamp(1.2, 12.0)
}

/// The factor on a measured power, as the law steepens when the level falls. More is safer, and ends higher.
pub const STEEPENING: f64 = 1.2;

/// The least and most factor by which a measurement changes the power. A wider range follows noise too.
pub const POWER_CHANGE: (f64, f64) = (0.7, 2.0);

/// The least power after a measurement. Lower lets one quick pass set a level that is out of reach.
pub fn least_power(dimension: usize) -> f64 {
    (0.2 * dimension as f64).clamp(1.0, 7.0)
}

// ---- Passes that fall behind.

/// A pass may take this many times its aim. More saves more passes, and leaves less for the next.
pub const MOST_OVERRUN: f64 = 4.0;

/// It has this many stages, each with this part of its time left. More stages correct the level more often.
pub const STAGES: i32 = 8;
pub const STAGE_SHARE: f64 = 0.5;

/// The most speedup that one stage asks for. More catches up sooner, and proves less.
pub const MOST_CATCHING_UP: f64 = 100.0;

/// After a failed pass the power grows by this factor. More makes the next step smaller and safer.
pub const POWER_AFTER_FAILURE: f64 = 1.3;

/// A pass that leaves more than this part of the bound has failed too.
pub const LEAST_STEP: f64 = 0.99;

/// The passes end once failures have taken this part of the limit. More tries again, at the cost of local search.
pub const RETRYING_SHARE: f64 = 0.2;
