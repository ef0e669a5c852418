//! What goes into a run of a search, and what comes out.

use super::cell::Cell;
use super::exact::Witness;

/// What a run should achieve.
#[derive(Clone, Copy, Debug)]
pub struct Goal {
    /// Boxes that beat the incumbent's discrepancy by no more than this may be ignored.
    pub tolerance: f64,
    /// Boxes with a discrepancy below this may be ignored.
    pub level: f64,
    /// The run ends once the incumbent's discrepancy is surely above this.
    pub enough: f64,
    /// Whether to narrow the interval as far as the slice or deadline allows, at the price of
    /// repeating some work, instead of taking the shortest way to the exact value.
    pub anytime: bool,
    /// Pause after about this many seconds, but not before some progress is made.
    pub slice: f64,
    /// Whether a later run goes on from this one. The stream then finishes one step, even past the deadline.
    pub will_resume: bool,
}

impl Goal {
    pub const EXACT: Self = Self {
        tolerance: 0.0,
        level: 0.0,
        enough: f64::INFINITY,
        anytime: false,
        slice: f64::INFINITY,
        will_resume: false,
    };
}

/// How far a search has come. It is over when no cell is open.
#[derive(Clone, Debug)]
pub struct State {
    pub witness: Witness,
    pub cells: Vec<Cell>,
}

/// A running search, seen from outside.
#[derive(Clone, Copy, Debug)]
pub struct Report {
    pub lower: f64,
    pub upper: f64,
    /// The part of the tree that is finished.
    pub done: f64,
}
