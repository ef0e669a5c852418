//! The bound on each side, for a stored set or for a union.

use super::dual::Lattices;
use super::open;
use super::open::Subset;
use super::points::Points;
use super::strata;
use super::strata::Cells;
use super::tuning;
use super::unstored::Unstored;
use crate::Result;
use crate::base::source::Source;
use crate::base::team::Team;
use crate::unions::union::Union;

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

    pub(super) fn of_lattices(union: &Union, team: &Team) -> Result<Self> {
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
    /// Each further `effort` up to [`tuning::EFFORTS`] takes several times as long. It is `None` if it would add nothing.
    pub fn closed(&self, effort: u32, team: &Team) -> Result<Option<f64>> {
        let bound = match &self.form {
            Form::Points(points) => points.closed_bound(effort, team)?,
            Form::Union(lattices, _) => lattices.closed_bound(effort, team)?,
        };
        Ok(bound.map(rounded_up))
    }
}
