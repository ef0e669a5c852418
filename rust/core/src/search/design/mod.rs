//! Designs: n points placed freely, beside any that are fixed.

mod line;
mod order;
mod placement;
mod plane;
mod tuning;

use std::collections::HashSet;

use super::budget::{Budget, Run, Watch};
use super::criterion::Criterion;
use super::descent::adam::Freedom;
use super::descent::cloud::Cloud;
use super::descent::energy::Energy;
use super::descent::hopping::Descent;
use super::descent::moments::Moments;
use super::descent::start;
use super::latin::hypercube::Hypercube;
use super::latin::levels::Axis;
use super::latin::{self, crowds};
use crate::Result;
use crate::base::memory;
use crate::base::source::{Source, Table};
use crate::base::team::Resources;
use crate::search::latin::tuning::has_table;
use placement::Placement;

/// The points that complete some fixed ones.
#[derive(Default)]
pub struct Completion {
    /// Row after row. They are strictly inside the cube, and differ from each other and from the fixed ones.
    pub points: Vec<f64>,
    /// Whether the search for a low star discrepancy found that the fixed points crowd a part of the cube.
    pub is_crowded: bool,
}

/// What a design is asked for.
pub struct Request<'a> {
    pub n: usize,
    pub fixed: Table<'a>,
    /// The last axes, if they have levels. The criterion is then not the star discrepancy.
    pub levels: &'a [Axis],
    pub criterion: Criterion,
    pub budget: Budget,
    pub resources: Resources,
}

impl Request<'_> {
    /// Searches for the points that complete the fixed ones to n.
    pub fn complete(&self, watch: Watch) -> Result<Completion> {
        let (given, s) = self.fixed.shape();
        let is_star = self.criterion == Criterion::Star;
        let mut found = if given == self.n {
            Completion::default()
        } else if !is_star {
            self.on_midpoints(watch)?
        } else if s == 1 {
            Completion { points: line::complete(self.fixed.values, self.n), is_crowded: false }
        } else if s == 2 && given == 0 && self.n <= tuning::MOST_PLANE_POINTS {
            self.in_the_plane(watch)?
        } else {
            self.by_descent(watch)?
        };
        if self.levels.len() < s {
            separate(&mut found.points, &self.fixed);
        }
        if s > 1 || !is_star {
            found.points = self.resources.alone(|team| order::spread(&self.fixed, &found.points, team))?;
        }
        Ok(found)
    }

    /// Runs a search that takes `bytes` in each of its runs: one on all threads if they work `together`.
    fn spend<S: PartialOrd + Send>(
        &self,
        together: bool,
        bytes: f64,
        watch: Watch,
        search: impl Fn(&mut Run) -> (S, Completion) + Sync,
    ) -> Result<Completion> {
        let runs = if together { 1 } else { self.budget.parts(self.resources) };
        memory::require(runs as f64 * bytes, "the search", "lower n, s or workers")?;
        self.budget.spend(together, self.resources, watch, |run| Ok(search(run)))
    }

    fn latin(&self, criterion: Criterion) -> latin::Task<'_> {
        latin::Task { n: self.n, fixed: &self.fixed, levels: self.levels, criterion }
    }

    fn on_midpoints(&self, watch: Watch) -> Result<Completion> {
        let (n, s) = (self.n, self.fixed.dimension);
        let task = self.latin(self.criterion);
        // With no table of pairs, runs could not be compared, and the start is most of the work.
        self.spend(!has_table(n, s), task.bytes(), watch, |run| {
            let (score, set) = task.search(run);
            ((set.levels.imbalance, score), Completion { points: set.rows(), is_crowded: false })
        })
    }

    fn in_the_plane(&self, watch: Watch) -> Result<Completion> {
        self.spend(false, Placement::bytes(self.n), watch, |run| {
            let (score, points) = plane::search(self.n, run);
            let points = points.into_iter().flatten().map(|x| x.min(1.0 - f64::from(f32::EPSILON))).collect();
            (score, Completion { points, is_crowded: false })
        })
    }

    fn by_descent(&self, watch: Watch) -> Result<Completion> {
        let n = self.n;
        let (given, s) = self.fixed.shape();
        let together = tuning::works_together(n, s);
        let parts = if together { self.budget.parts(self.resources) } else { 1 };
        let probes = given > 0 && has_table(n, s);
        let probe = self.latin(Criterion::Balanced);
        let bytes = Descent::bytes(n, s, parts) + if probes { probe.bytes() } else { 0.0 };
        self.spend(together, bytes, watch, |run| {
            let balanced = probes.then(|| latin::extend(probe.start(run), tuning::PROBING_SHARE, run).1);
            let crowded = balanced.filter(crowds::is_crowded);
            let (score, cloud) = self.descend(crowded.as_ref(), run);
            let new = cloud.live + given - n..cloud.live;
            let points = new.flat_map(|i| cloud.point(i)).map(f64::from).collect();
            (score, Completion { points, is_crowded: crowded.is_some() })
        })
    }

    /// Beside a crowd, the worst boxes are its own, and say little on where new points belong. These then start
    /// from a `balanced` set, whose energy keeps them apart.
    fn descend(&self, balanced: Option<&Hypercube>, run: &mut Run) -> (f32, Cloud) {
        let n = self.n;
        let (given, s) = self.fixed.shape();
        let row = |point: usize| &self.fixed.values[point * s..][..s];
        let listed: Vec<usize> = (0..given).filter(|&point| !row(point).contains(&1.0)).collect();
        let free = match balanced {
            Some(set) => set.columns.iter().map(|column| column[given..n].iter().map(|u| u + 0.5).collect()).collect(),
            None => start::lattice(n - given, s, &mut run.rng, &run.team),
        };
        let cloud = Cloud::new(n, listed.len() + n - given, s, |i, j| {
            listed.get(i).map_or_else(|| free[j][i - listed.len()], |&point| row(point)[j] as f32)
        });
        let freedom = Freedom::Points { fixed: listed.len() };
        let mut descent = match balanced {
            Some(set) => {
                let weights = listed.iter().copied().chain(given..n).map(|point| set.weights[point]).collect();
                Descent::new(
                    run,
                    s,
                    freedom,
                    Box::new(Energy::new(&cloud, listed.len(), weights, tuning::ENERGY_BESIDE_A_CROWD)),
                )
            }
            None => Descent::new(run, s, freedom, Box::new(Moments::new(n - given, s))),
        };
        descent.hop(cloud, 1.0, run)
    }
}

/// Moves any point that equals an earlier or a fixed one by a rounding.
fn separate(points: &mut [f64], fixed: &Table) {
    let key = |row: &[f64]| row.iter().map(|x| (x + 0.0).to_bits()).collect::<Vec<_>>();
    let mut seen: HashSet<_> = fixed.values.chunks(fixed.dimension).map(key).collect();
    for (index, row) in points.chunks_mut(fixed.dimension).enumerate() {
        while !seen.insert(key(row)) {
            row[0] *= 1.0 - (index + 1) as f64 * f64::EPSILON;
        }
    }
}
