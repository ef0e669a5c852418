//! A point set with its engine, and the search of its open cells.

use super::cell::Cell;
use super::choice::{self, Engine, Method};
use super::exact::Witness;
use super::incumbent::Incumbent;
use super::queue::{Queue, Worker};
use super::ranks::{MAX_COORDINATES, Ranked};
use super::state::{Goal, Report, State};
use super::stream::{self, Stream};
use crate::base::error::ensure;
use crate::base::memory;
use crate::base::source::Source;
use crate::base::team::{Resources, Team, Watch};
use crate::unions::union::Union;
use crate::{Error, Result};

pub const MAX_DIMENSION: usize = 4096;

/// Up to this many coordinates, work starts on the calling thread.
const SMALL: usize = 1 << 12;

/// How long it stays there, in seconds: a few times the cost of starting threads.
const HEAD_START: f64 = 4e-4;

pub struct Problem {
    n: usize,
    dimension: usize,
    form: Form,
}

enum Form {
    Stored(Ranked, Engine),
    Streamed(Stream),
}

impl Problem {
    /// Ranks the points and prepares an engine. `grid = Some(m)` allows only boxes that end on
    /// multiples of 2^-m.
    pub fn new(
        source: &dyn Source,
        grid: Option<u32>,
        method: Method,
        resources: Resources,
        watch: Watch,
    ) -> Result<Self> {
        let (n, s) = source.shape();
        Self::admit(n as f64, s)?;
        resources.run(n * s <= SMALL, watch, |team| Self::prepare(source, grid, method, team))
    }

    /// [`Self::new`] for a union, whose points are stored only where that is quicker or asked for.
    pub fn of_union(
        union: &Union,
        grid: Option<u32>,
        method: Method,
        resources: Resources,
        watch: Watch,
    ) -> Result<Self> {
        let (n, s) = union.shape();
        let is_streamed = choice::streams(union, grid, method);
        let is_small = if is_streamed { union.shifts.len() <= SMALL / 4 } else { n.saturating_mul(s) <= SMALL };
        resources.run(is_small, watch, |team| Self::prepare_union(union, grid, method, team))
    }

    /// [`Self::of_union`] on a running team.
    pub fn prepare_union(union: &Union, grid: Option<u32>, method: Method, team: &Team) -> Result<Self> {
        let (n, dimension) = union.shape();
        Self::admit_union(union.field.degree(), dimension)?;
        if !choice::streams(union, grid, method) {
            Self::admit(n as f64, dimension)?;
            return Self::prepare(union, grid, method, team);
        }
        Ok(Self { n, dimension, form: Form::Streamed(Stream::new(union, grid, team)?) })
    }

    /// Refuses a size of union that cannot be evaluated.
    pub fn admit_union(m: u32, s: usize) -> Result<()> {
        Self::admit(1.0, s)?;
        let limit = match stream::largest_m(s) {
            Some(largest) if m > largest => {
                format!("a union in {s} dimensions can be evaluated up to m = {largest}, and this one has m = {m}")
            }
            None if Self::admit(4f64.powi(m as i32), s).is_err() => {
                format!(
                    "4^{m} points in {s} dimensions are more than the 2^30 coordinates that can be evaluated in memory"
                )
            }
            _ => return Ok(()),
        };
        Err(Error::TooLarge(format!(
            "{limit}; lower m or s, or ask for an interval of its star discrepancy, with a time limit and no method, checkpoint or executor"
        )))
    }

    /// Refuses a shape that cannot be stored and evaluated.
    pub fn admit(n: f64, s: usize) -> Result<()> {
        ensure!(n > 0.0 && s > 0, "points is empty: its shape is ({n}, {s})");
        ensure!(
            s <= MAX_DIMENSION,
            "the dimension is {s}, and the limit is {MAX_DIMENSION}; points are rows, so is the array transposed?"
        );
        if n * s as f64 > MAX_COORDINATES as f64 {
            return Err(Error::TooLarge(format!(
                "{n} points in {s} dimensions are more than the 2^30 coordinates that can be evaluated in memory; use fewer points, or take slices"
            )));
        }
        Ok(())
    }

    /// [`Self::new`] on a running team.
    pub fn prepare(source: &dyn Source, grid: Option<u32>, method: Method, team: &Team) -> Result<Self> {
        let (n, s) = source.shape();
        memory::require(
            Ranked::bytes(n, s, grid.is_some(), team),
            "ranking the points",
            "use fewer points, or take slices",
        )?;
        Self::of_ranked(Ranked::new(source, grid, team)?, method, team)
    }

    pub(crate) fn of_ranked(ranked: Ranked, method: Method, team: &Team) -> Result<Self> {
        let engine = Engine::new(&ranked, method, team)?;
        Ok(Self { n: ranked.n, dimension: ranked.dimension(), form: Form::Stored(ranked, engine) })
    }

    /// The method that gives this engine again on any machine, as cells suit one engine only.
    pub fn method(&self) -> Method {
        match &self.form {
            Form::Stored(_, engine) => engine.method(),
            Form::Streamed(_) => Method::Stream,
        }
    }

    /// The state before any search, in enough cells for `workers`.
    pub fn start(&self, workers: usize) -> State {
        let workers = if self.is_small() { 1 } else { workers };
        match &self.form {
            Form::Stored(ranked, engine) => {
                State { witness: Incumbent::of_extreme_boxes(ranked), cells: engine.roots(ranked, workers) }
            }
            Form::Streamed(stream) => stream.start(),
        }
    }

    fn is_small(&self) -> bool {
        self.n * self.dimension <= SMALL
    }

    fn fits(&self, cell: &Cell) -> bool {
        match &self.form {
            Form::Stored(ranked, _) => cell.fits(ranked.axes.iter().map(|axis| axis.size())),
            Form::Streamed(stream) => stream.fits(cell),
        }
    }

    fn require_memory(&self, workers: usize) -> Result<()> {
        let bytes = match &self.form {
            Form::Stored(ranked, engine) => engine.bytes(ranked, workers),
            Form::Streamed(stream) => stream.bytes(workers),
        };
        memory::require(bytes, "the search", "use fewer workers or fewer points")
    }

    fn queue(&self, state: State, goal: Goal, workers: usize) -> Result<Queue> {
        let Witness { count, corner, .. } = &state.witness;
        let n = self.n;
        let sound =
            corner.len() == self.dimension && corner.iter().all(|z| (0.0..=1.0).contains(z)) && *count <= n as u64;
        ensure!(sound && state.cells.iter().all(|cell| self.fits(cell)), "the saved search does not fit these points");
        Ok(Queue::new(Incumbent::new(n, state.witness), state.cells, goal, n, workers))
    }

    /// Continues `state` until it is over, the slice or deadline ends, or `watch` returns false.
    pub fn search(
        &self,
        state: State,
        goal: Goal,
        resources: Resources,
        watch: &mut dyn FnMut(Report) -> bool,
    ) -> Result<State> {
        let queue = self.queue(state, goal, resources.workers)?;
        let mut open = true;
        if self.is_small() {
            resources.alone(|team| self.work(&queue, team, HEAD_START.min(goal.slice), false))?;
            open = queue.share_waiting().is_some() && !queue.has_enough();
        }
        if open {
            let n = self.n as f64;
            let mut report = || {
                let (upper, share) = queue.outlook();
                watch(Report {
                    lower: queue.incumbent.floor() / n,
                    upper: upper.max(queue.threshold()) / n,
                    done: (1.0 - share).max(0.0),
                })
            };
            resources.together(&mut report, |team| self.run(&queue, team))??;
        }
        queue.into_state()
    }

    /// [`Self::search`] on a running team.
    pub fn search_on(&self, state: State, goal: Goal, team: &Team) -> Result<State> {
        let queue = self.queue(state, goal, team.resources.workers)?;
        self.run(&queue, team)?;
        queue.into_state()
    }

    /// The worst box of a set, on the current thread, unless that takes more than about `seconds`.
    pub fn solve(source: &dyn Source, seconds: f64, team: &Team) -> Result<Option<Witness>> {
        let team = &team.member();
        let problem = Self::prepare(source, None, Method::Auto, team)?;
        let found = problem.search_on(problem.start(1), Goal { slice: seconds, ..Goal::EXACT }, team)?;
        Ok(found.cells.is_empty().then_some(found.witness))
    }

    /// The nodes that branch and bound visits to prove that no box beats `worst`. Unlike a search,
    /// this never reads the clock, so it measures the engine's tuning whatever the machine's load.
    pub fn count_nodes(&self, worst: Witness, resources: Resources, watch: Watch) -> Result<u64> {
        let Form::Stored(ranked, Engine::Branch(branch)) = &self.form else {
            return Err(Error::Invalid("only branch and bound has nodes".into()));
        };
        let queue = self.queue(State { witness: worst, cells: Vec::new() }, Goal::EXACT, 1)?;
        resources.together(watch, |team| branch.count_nodes(ranked, &Worker::new(&queue, *team, 0, f64::INFINITY)))?
    }

    fn run(&self, queue: &Queue, team: &Team) -> Result<()> {
        self.work(queue, team, queue.goal.slice, queue.goal.anytime)
    }

    fn work(&self, queue: &Queue, team: &Team, seconds: f64, narrow: bool) -> Result<()> {
        self.require_memory(team.resources.workers)?;
        match &self.form {
            Form::Stored(ranked, engine) => engine.work(ranked, queue, team, seconds, narrow),
            Form::Streamed(stream) => stream.work(queue, team, seconds, narrow),
        }
        Ok(())
    }
}
