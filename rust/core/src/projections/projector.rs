//! Searches of a set's projections.
//!
//! Each axis is ranked once, when it is first needed. A large union is projected by its parameters instead.
//! Threads take a projection each. One that turns out to be
//! long is put aside, and all threads finish it together.

use std::iter::repeat_with;
use std::sync::OnceLock;

use super::sieve::{self, Binned};
use super::tuning;
use crate::base::memory;
use crate::base::source::Source;
use crate::base::team::Team;
use crate::discrepancy::{Axis, Goal, Method, Problem, Ranked, State};
use crate::unions::union::Union;
use crate::{Error, Result};

pub struct Projector<'a> {
    source: &'a dyn Source,
    /// The source, if it is a large union. Its axes are then never ranked.
    union: Option<Union<'a>>,
    /// The ranks of all points, those with a coordinate of 1 too.
    axes: Vec<OnceLock<Result<Axis>>>,
    binned: Vec<OnceLock<Result<Binned>>>,
}

/// The search of one projection.
pub struct Query {
    pub axes: Vec<usize>,
    method: Method,
    pub state: State,
}

impl<'a> Projector<'a> {
    /// `union` is the source again, if that is one.
    pub fn new(source: &'a dyn Source, union: Option<Union<'a>>) -> Result<Self> {
        let (n, s) = source.shape();
        let union = union.filter(|_| tuning::is_large_union(n, s));
        if union.is_none() {
            Problem::admit(n as f64, 1)?;
        }
        let axes = repeat_with(OnceLock::new).take(s).collect();
        let binned = repeat_with(OnceLock::new).take(s).collect();
        Ok(Self { source, union, axes, binned })
    }

    pub fn n(&self) -> usize {
        self.source.shape().0
    }

    /// The source, if it is a union whose axes are not binned either.
    fn huge_union(&self) -> Option<Union<'a>> {
        self.union.filter(|_| tuning::is_huge_union(self.n(), self.axes.len()))
    }

    /// An axis is ranked by one thread alone: one that waited for others could take on a job that needs that axis.
    fn axis(&self, axis: usize, team: &Team) -> Result<&Axis> {
        let rank = || {
            let team = &team.member();
            memory::require(Ranked::bytes(self.n(), 1, false, team), "ranking the points", "use fewer points")?;
            Axis::new(self.source, axis, None, team)
        };
        self.axes[axis].get_or_init(rank).as_ref().map_err(Error::clone)
    }

    /// The points whose coordinate on an axis is 1.
    pub fn ones(&self, axis: usize, team: &Team) -> Result<usize> {
        if self.union.is_some() { Ok(0) } else { Ok(self.binned(axis, team)?.ones) }
    }

    /// Whether a short search of a projection on `order` axes could end in time. A huge union's first step takes all its points.
    pub fn may_finish(&self, order: usize, seconds: f64) -> bool {
        self.huge_union().is_none() && seconds >= tuning::least_search(self.n(), order)
    }

    fn binned(&self, axis: usize, team: &Team) -> Result<&Binned> {
        let bin = || {
            memory::require(2.0 * self.n() as f64, "an axis of the points", "use fewer points")?;
            Binned::new(self.source, axis, team)
        };
        self.binned[axis].get_or_init(bin).as_ref().map_err(Error::clone)
    }

    /// Whether the [`sieve`] shows that a projection stays below a level, in about these `seconds`.
    pub fn is_sifted(&self, axes: &[usize], level: f64, seconds: f64, team: &Team) -> Result<bool> {
        if let Some(union) = self.huge_union() {
            return sieve::is_union_below(&union.project(axes).union(), level, team);
        }
        let most_cells = tuning::most_cells(seconds);
        let bytes = 4 * most_cells * team.resources.workers;
        let axes = axes.iter().map(|&axis| self.binned(axis, team)).collect::<Result<Vec<_>>>()?;
        Ok(memory::fits(bytes as f64) && sieve::is_below(&axes, level, most_cells, team)?)
    }

    fn problem(&self, axes: &[usize], method: Method, team: &Team) -> Result<Problem> {
        if let Some(union) = self.union {
            return Problem::prepare_union(&union.project(axes).union(), None, method, team);
        }
        let n = self.n();
        let dimension = axes.len();
        Problem::admit(n as f64, dimension)?;
        let bytes = Ranked::bytes(n, dimension, false, team) * team.resources.workers as f64;
        memory::require(bytes, "a projection", "use fewer points")?;
        let axes = axes.iter().map(|&axis| self.axis(axis, team).cloned()).collect::<Result<_>>()?;
        Problem::of_ranked(Ranked::of_axes(n, axes, team)?, method, team)
    }

    /// Searches a projection on this thread, for the goal's slice.
    pub fn begin(&self, axes: Vec<usize>, goal: Goal, team: &Team) -> Result<Query> {
        let team = &team.member();
        let method = if self.union.is_some() { Method::Auto } else { tuning::method(self.n(), axes.len(), goal.level) };
        let problem = self.problem(&axes, method, team)?;
        let state = problem.search_on(problem.start(1), goal, team)?;
        Ok(Query { axes, method: problem.method(), state })
    }

    /// Goes on with all threads, in slices after each of which `tell` gets the state. It returns when the team stops.
    pub fn finish(&self, query: &mut Query, goal: Goal, team: &Team, tell: impl Fn(&Query)) -> Result<()> {
        if query.state.cells.is_empty() {
            return Ok(());
        }
        let problem = self.problem(&query.axes, query.method, team)?;
        while !query.state.cells.is_empty() {
            team.check()?;
            query.state = problem.search_on(query.state.clone(), Goal { slice: tuning::SLICE, ..goal }, team)?;
            tell(query);
        }
        Ok(())
    }
}
