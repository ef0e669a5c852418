//! The star discrepancy of each of a list of projections.

use std::sync::Mutex;

use super::projector::{Projector, Query};
use super::tuning;
use crate::base::source::Source;
use crate::base::team::{Resources, Team, lock};
use crate::discrepancy::{Goal, Witness};
use crate::unions::union::Union;
use crate::{Error, Result};

/// The worst box of one of several projections, and its discrepancy.
pub struct Projected {
    pub index: usize,
    pub witness: Witness,
    pub value: f64,
}

/// The projection on each `order` of `axes`, unless the deadline comes first. `watch` gets the part that is done.
///
/// The axes of a projection rise, and `union` is the source again, if that is one.
pub fn search(
    source: &dyn Source,
    union: Option<Union>,
    axes: &[usize],
    order: usize,
    resources: Resources,
    watch: &mut dyn FnMut(f64) -> bool,
) -> Result<Vec<Projected>> {
    let projector = Projector::new(source, union)?;
    let n = projector.n();
    let subsets: Vec<_> = axes.chunks(order).enumerate().collect();
    let found = Mutex::new(Vec::with_capacity(subsets.len()));
    let keep = |index: usize, query: Query| {
        let witness = query.state.witness;
        let value = witness.value(n).abs();
        lock(&found).push(Projected { index, witness, value });
    };
    let search = |team: &Team| {
        for batch in subsets.chunks(tuning::PROJECTIONS_A_THREAD * team.resources.workers) {
            let alone = Goal { slice: tuning::alone(batch.len(), team), ..Goal::EXACT };
            let unfinished = team.try_map(batch, |&(index, axes)| {
                let query = projector.begin(axes.to_vec(), alone, team)?;
                if !query.state.cells.is_empty() {
                    return Ok(Some((index, query)));
                }
                keep(index, query);
                Ok(None)
            })?;
            for (index, mut query) in unfinished.into_iter().flatten() {
                projector.finish(&mut query, Goal::EXACT, team, |_| ())?;
                keep(index, query);
            }
        }
        Ok(())
    };
    let mut report = || {
        let done = lock(&found).len();
        watch(done as f64 / subsets.len() as f64)
    };
    match resources.together(&mut report, search)? {
        Ok(()) | Err(Error::Stopped) => (),
        Err(error) => return Err(error),
    }
    let mut found = std::mem::take(&mut *lock(&found));
    found.sort_unstable_by_key(|one| one.index);
    Ok(found)
}
