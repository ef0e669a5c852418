//! Upper bounds in any dimension, from single axes and pairs of axes.
//!
//! A face of a box leaves a *tail* of its axis outside, and a point is in the box if it is in none of those tails. The
//! union bound over the tails limits [`open`] boxes, above all on the low [`strata`] of the points. The variance of a
//! sum over the tails limits [`closed`] boxes, and the [`covariance`] of all tails bounds that variance.
//!
//! The tails are counted among the [`points`]. For a union, the [`dual`] lattices give the covariances, and its points
//! pass by [`unstored`]. The fitted numbers are in [`tuning`]; the other files make the proof.

mod cholesky;
mod closed;
mod covariance;
mod dual;
mod envelope;
mod lanczos;
mod open;
mod points;
mod strata;
mod tails;
#[cfg(test)]
mod tests;
mod tuning;
mod unstored;

pub use tuning::{EFFORTS, FLOOR};

use crate::Result;
use crate::base::source::Source;
use crate::base::team::Team;
use crate::unions::union::Union;
use dual::Lattices;
use open::Subset;
use points::Points;
use strata::Cells;
use unstored::Unstored;

/// Bounds are rounded up to multiples of this, so that any machine proves the same ones again.
const RESOLUTION: f64 = 1.0 / (1 << 16) as f64;

/// It covers the last steps of a bound, which are a few operations in f64 on numbers no larger than 1.
const LAST_ROUNDINGS: f64 = 1e-12;

fn rounded_up(bound: f64) -> f64 {
    let steps = ((bound + LAST_ROUNDINGS) / RESOLUTION).ceil();
    (steps * RESOLUTION).min(1.0)
}

/// A set, as far as the bounds need it.
pub struct Moments {
    /// All points that are kept.
    kept: Subset,
    form: Form,
}

enum Form {
    Points(Points),
    Union(Lattices, Box<Unstored>),
}

impl Moments {
    pub fn of_points(source: &dyn Source, team: &Team) -> Result<Self> {
        let (points, kept) = Points::new(source, team)?;
        Ok(Self { kept, form: Form::Points(points) })
    }

    pub fn of_union(union: &Union, team: &Team) -> Result<Self> {
        if tuning::prefers_points(union.generators.len(), union.shape().1) {
            return Self::of_points(union, team);
        }
        Self::of_lattices(union, team)
    }

    fn of_lattices(union: &Union, team: &Team) -> Result<Self> {
        let lattices = Lattices::new(union, team)?;
        let (unstored, kept) = Unstored::new(union, lattices.census())?;
        Ok(Self { kept, form: Form::Union(lattices, Box::new(unstored)) })
    }

    /// No open box has a volume that exceeds its share of the points by more than this.
    pub fn open(&self) -> f64 {
        rounded_up(open::bound(&[&self.kept]))
    }

    /// A bound like [`Self::open`], and no higher, which takes one pass over all points.
    pub fn open_by_strata(&self, team: &Team) -> Result<f64> {
        let set: &dyn Cells = match &self.form {
            Form::Points(points) => points,
            Form::Union(_, unstored) => unstored.as_ref(),
        };
        let strata = strata::subsets(set, team)?;
        let subsets: Vec<&Subset> = strata.iter().chain([&self.kept]).collect();
        Ok(rounded_up(open::bound(&subsets)))
    }

    /// No closed box has a share of the points that exceeds its volume by more than this.
    ///
    /// Each further `effort` up to [`EFFORTS`] takes several times as long. It is `None` if it would add nothing.
    pub fn closed(&self, effort: u32, team: &Team) -> Result<Option<f64>> {
        let bound = match &self.form {
            Form::Points(points) => points.closed_bound(effort, team)?,
            Form::Union(lattices, _) => lattices.closed_bound(effort, team)?,
        };
        Ok(bound.map(rounded_up))
    }
}
