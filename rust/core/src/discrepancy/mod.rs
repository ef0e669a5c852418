//! The exact star discrepancy, and proved intervals where exact is out of reach.
//!
//! A [`Problem`] is a ranked point set with an engine, or a union that streams. A [`State`] is how far its search has
//! come: the worst box so far and the open cells. Any state can be continued, divided or saved.

mod branch;
mod cell;
mod choice;
mod exact;
mod incumbent;
mod line;
mod local;
mod local_search;
mod passes;
mod plane;
mod problem;
mod queue;
mod ranks;
mod side;
mod sort;
mod state;
mod stream;
mod strips;
mod sweep;
mod ties;
mod tuning;
pub mod unstored;

pub use cell::Cell;
pub use choice::{Method, streams};
pub use exact::Witness;
pub(crate) use exact::{Dyadic, rounding_error};
pub use local::{count_inside, worst_cube};
pub use problem::{MAX_DIMENSION, Problem};
pub use ranks::MAX_COORDINATES;
pub(crate) use ranks::{Axis, Ranked};
pub use side::Side;
pub use state::{Goal, Report, State};
pub use sweep::MAX_AXES as MAX_STREAMED_DIMENSION;
