//! Bad boxes of a union in any dimension, from its parameters: the lower end of an interval.
//!
//! The boxes come from the grid, from a search of a sample, and from a [`climb`] on all points. Each is counted exactly.

mod climb;
mod tuning;

use crate::base::source::{Source, Table};
use crate::base::team::{Resources, Team};
use crate::discrepancy::choice::Method;
use crate::discrepancy::exact::Witness;
use crate::discrepancy::incumbent::Incumbent;
use crate::discrepancy::problem::Problem;
use crate::discrepancy::side::Side;
use crate::discrepancy::state::Goal;
use crate::unions::face::Face;
use crate::unions::net::Rows;
use crate::unions::union::Union;
use crate::{Error, Result};
use climb::{Climber, end};

struct Search<'a> {
    union: &'a Union<'a>,
    best: Incumbent,
}

impl Search<'_> {
    /// Offers the closed and the open box that hold `count` points inside some faces.
    fn offer(&self, faces: &[Face], count: u64) {
        let union = self.union;
        if faces.iter().any(|face| face.limit == 0) {
            return;
        }
        for side in Side::BOTH {
            let mut corner = vec![end(union, side, 1 << union.depth); union.dimension()];
            faces.iter().for_each(|face| corner[face.axis] = end(union, side, face.limit));
            self.best.offer(Witness { side, count, corner });
        }
    }

    fn count(&self, corner: &[f64], closed: bool, team: &Team) -> Result<()> {
        let count = self.union.count_inside(corner, closed, team)?;
        self.offer(&self.union.faces(corner, closed), count);
        Ok(())
    }

    /// Counts the worst box that an engine finds among some random points. It is a bad one if the union is far from uniform.
    fn count_box_of_a_sample(&self, rng: &mut fastrand::Rng, team: &Team) -> Result<()> {
        let (n, s) = self.union.shape();
        let mut values = vec![0.0; tuning::sample_size(s) * s];
        let brief = team.within(tuning::sample_seconds(team.resources.remaining()));
        let found = values
            .chunks_mut(s)
            .try_for_each(|point| {
                self.union.write(team.resources.cpu, rng.u64(..n as u64), point);
                brief.check()
            })
            .and_then(|()| Problem::prepare(&Table { values: &values, dimension: s }, None, Method::Auto, &brief))
            .and_then(|problem| problem.search_on(problem.start(1), Goal { anytime: true, ..Goal::EXACT }, &brief));
        match found {
            Ok(state) => self.count(&state.witness.corner, state.witness.side == Side::Closed, team),
            Err(Error::Stopped) => Ok(()),
            Err(error) => Err(error),
        }
    }

    fn run(&self, is_brief: bool, team: &Team) -> Result<()> {
        let (n, s) = self.union.shape();
        // The second axis is the first on which the lattice with generator 0 is one point. This takes no time to count.
        let mut slab = vec![1.0; s];
        slab[1.min(s - 1)] = 0.5f64.sqrt();
        self.count(&slab, false, team)?;
        self.count(&vec![libm::pow(0.5, 1.0 / s as f64); s], false, team)?;

        let mut rng = fastrand::Rng::with_seed(0);
        if !is_brief {
            self.count_box_of_a_sample(&mut rng, team)?;
        }
        let climbs = tuning::climbs(n, s, is_brief);
        if climbs == 0 {
            return Ok(());
        }
        let mut climber = Climber::new(self.union, rng, team)?;
        for climb in 0..climbs {
            let passes = tuning::passes(climb, n, team);
            climber.climb(climb, &self.best.witness(), passes, |faces, count| self.offer(faces, count), team)?;
        }
        Ok(())
    }
}

/// The worst box that is found by the deadline, or before `watch` returns false. That gets the discrepancy so far.
///
/// A search that `is_brief` takes far less time than an engine would. No box is better than that around all of the grid.
pub fn search(
    union: &Union,
    is_brief: bool,
    resources: Resources,
    watch: &mut dyn FnMut(f64) -> bool,
) -> Result<Witness> {
    let (n, s) = union.shape();
    let corner = vec![end(union, Side::Closed, 1 << union.depth); s];
    let best = Incumbent::new(n, Witness { side: Side::Closed, count: n as u64, corner });
    let search = Search { union, best };
    let mut report = || watch(search.best.floor() / n as f64);
    match resources.together(&mut report, |team| search.run(is_brief, team))? {
        Ok(()) | Err(Error::Stopped) => Ok(search.best.witness()),
        Err(error) => Err(error),
    }
}
