//! Joining the survivors of a mesh into regions.
//!
//! Neighbours share the walks that a visit takes, but a region also covers what lies between them. So the
//! survivors are halved again and again, and two halves are joined where a visit to both costs less.

use super::plan::Planner;
use super::region::Region;
use super::survey::{Survey, Survivor};
use crate::Result;
use crate::base::team::Team;
use crate::discrepancy::sweep::PerAxis;

/// A region that is smaller than its mesh.
pub struct Group {
    pub region: Region,
    /// The points below it on all axes.
    pub inside: u64,
    pub upper: f64,
    pub cost: f64,
}

pub struct Grouper<'a> {
    pub survey: &'a Survey<'a>,
    pub planner: Planner<'a>,
    pub team: &'a Team<'a>,
}

impl Grouper<'_> {
    /// Appends groups that cover some survivors of a mesh with several cells, and returns their cost.
    pub fn join(&self, survivors: &mut [Survivor], groups: &mut Vec<Group>) -> Result<f64> {
        self.team.check_after(16 * survivors.len())?;
        let mesh = self.survey.mesh;
        let (lo, hi) = span(survivors);
        let cells = |j: usize| hi[j] + 1 - lo[j];
        let spanned: usize = mesh.region.axes().map(cells).product();
        let region = self.region(&lo, &hi);
        let (action, cost) = self.planner.visit(&region);
        let upper = survivors.iter().map(|survivor| survivor.upper).fold(f64::MIN, f64::max);
        let whole = Group { region, inside: self.survey.count(&lo), upper, cost };
        let may_stay = spanned == 1 || action.gains(mesh, spanned);
        if may_stay && 2 * survivors.len() > spanned {
            groups.push(whole);
            return Ok(cost);
        }

        // The cut at the highest digit that differs keeps the parts within short bands.
        let axis = mesh.region.axes().max_by_key(|&j| lo[j] ^ hi[j]).unwrap_or(0);
        let digit = 1 << (lo[axis] ^ hi[axis]).ilog2();
        let mut cut = 0;
        for i in 0..survivors.len() {
            if survivors[i].cell[axis] & digit == 0 {
                survivors.swap(cut, i);
                cut += 1;
            }
        }
        let known = groups.len();
        let apart = self.join(&mut survivors[..cut], groups)? + self.join(&mut survivors[cut..], groups)?;
        if !may_stay || apart < cost {
            return Ok(apart);
        }
        groups.truncate(known);
        groups.push(whole);
        Ok(cost)
    }

    fn region(&self, lo: &PerAxis<usize>, hi: &PerAxis<usize>) -> Region {
        let mesh = self.survey.mesh;
        let mut region = mesh.region;
        for j in region.axes() {
            region.lo[j] = mesh.vertex(j, lo[j]);
            region.hi[j] = mesh.vertex(j, hi[j] + 1);
        }
        region
    }
}

/// The lowest and the highest cell on each axis.
fn span(survivors: &[Survivor]) -> (PerAxis<usize>, PerAxis<usize>) {
    let (mut lo, mut hi): (PerAxis<u16>, PerAxis<u16>) = ([u16::MAX; _], [0; _]);
    for survivor in survivors {
        for (j, &index) in survivor.cell.iter().enumerate() {
            lo[j] = lo[j].min(index);
            hi[j] = hi[j].max(index);
        }
    }
    (lo.map(usize::from), hi.map(usize::from))
}
