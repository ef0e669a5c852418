//! The open cells of a running search, and how workers share them.

use std::sync::atomic::{AtomicBool, AtomicU64, AtomicUsize, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use super::cell::Cell;
use super::incumbent::Incumbent;
use super::side::Side;
use super::state::{Goal, State};
use crate::base::team::{Team, lock};
use crate::{Error, Result};

/// Cells kept in order of their bounds, at most.
const MOST_SORTED: usize = 2048;

struct Cells {
    /// By rising upper bound, and taken from the end.
    sorted: Vec<Cell>,
    /// What did not fit. It is taken first and last in, first out, as in a depth-first search,
    /// which keeps the number of open cells bounded.
    overflow: Vec<Cell>,
    /// The upper bound and share of the cell in each worker's hands.
    held: Vec<Option<(f64, f64)>>,
    /// During a pass, the open cells themselves; workers then get copies.
    set_aside: Vec<Cell>,
}

impl Cells {
    fn push(&mut self, cell: Cell, room: usize) {
        if self.sorted.len() < room {
            let index = self.sorted.partition_point(|other| other.upper <= cell.upper);
            self.sorted.insert(index, cell);
        } else {
            self.overflow.push(cell);
        }
    }
}

/// What the workers of one run have in common.
pub struct Queue {
    pub incumbent: Incumbent,
    pub goal: Goal,
    /// The goal's tolerance, level and enough, as scores.
    allowance: f64,
    lowest: f64,
    enough: f64,
    /// The level of the current pass or else of the goal, as the bits of an f64.
    level: AtomicU64,
    /// The local searches so far, and the nanoseconds they took.
    pub climbs: (AtomicU64, AtomicU64),
    /// In a run that may [restart](Self::restart), the cells that it began with.
    first: Vec<Cell>,
    room: usize,
    started: Instant,
    cells: Mutex<Cells>,
    changed: Condvar,
    hungry: AtomicBool,
    /// The workers whose present step is long enough for idle ones to help.
    callers: AtomicUsize,
    failure: Mutex<Option<Error>>,
}

impl Queue {
    pub fn new(incumbent: Incumbent, open: Vec<Cell>, goal: Goal, n: usize, workers: usize) -> Self {
        let room = open.first().map_or(0, |cell| MOST_SORTED.min((1 << 17) / cell.lo.len()));
        let mut cells =
            Cells { sorted: Vec::new(), overflow: Vec::new(), held: vec![None; workers], set_aside: Vec::new() };
        let first = if goal.anytime { open.clone() } else { Vec::new() };
        open.into_iter().for_each(|cell| cells.push(cell, room));
        let (changed, hungry, callers, failure, climbs) = Default::default();
        let [allowance, lowest, enough] = [goal.tolerance, goal.level, goal.enough].map(|share| share * n as f64);
        let level = AtomicU64::new(lowest.to_bits());
        Self {
            incumbent,
            goal,
            allowance,
            lowest,
            enough,
            level,
            climbs,
            first,
            room,
            started: Instant::now(),
            cells: Mutex::new(cells),
            changed,
            hungry,
            callers,
            failure,
        }
    }

    fn lock(&self) -> MutexGuard<'_, Cells> {
        lock(&self.cells)
    }

    /// Scores below this need not be found.
    #[inline(always)]
    pub fn threshold(&self) -> f64 {
        (self.incumbent.floor() + self.allowance).max(f64::from_bits(self.level.load(Relaxed)))
    }

    pub fn in_pass(&self) -> bool {
        f64::from_bits(self.level.load(Relaxed)) > self.lowest
    }

    /// Whether a box has been found that settles the goal's question.
    #[inline]
    pub fn has_enough(&self) -> bool {
        self.incumbent.floor() > self.enough
    }

    /// Seconds since the run began.
    #[inline]
    pub fn elapsed(&self) -> f64 {
        self.started.elapsed().as_secs_f64()
    }

    /// Goes back to the first cells, keeping only the incumbent and the highest bound.
    pub fn restart(&self) {
        let upper = self.drain().iter().fold(f64::MIN, |top, cell| top.max(cell.upper));
        let mut cells = self.lock();
        self.first.iter().for_each(|cell| cells.push(Cell { upper: cell.upper.min(upper), ..cell.clone() }, self.room));
    }

    /// Runs `search` on copies of the open cells. It may ignore scores below the levels it gives to
    /// [`Self::raise`]. If it finishes, no score reaches the last level, which gives the cells a new bound.
    pub fn pass(&self, search: impl FnOnce()) -> bool {
        let open = self.drain();
        let mut cells = self.lock();
        open.iter().for_each(|cell| cells.push(cell.clone(), self.room));
        cells.set_aside = open;
        drop(cells);
        search();
        let finished = self.drain().is_empty();
        let level = f64::from_bits(self.level.swap(self.lowest.to_bits(), Relaxed));
        let mut cells = self.lock();
        for cell in std::mem::take(&mut cells.set_aside) {
            cells.push(
                Cell { upper: if finished { cell.upper.min(level.next_down()) } else { cell.upper }, ..cell },
                self.room,
            );
        }
        finished
    }

    /// Sets the level of the current pass, which must never fall.
    pub fn raise(&self, level: f64) {
        self.level.store(level.max(self.lowest).to_bits(), Relaxed);
    }

    /// The share of the cells that workers have yet to take, if there are any.
    pub fn share_waiting(&self) -> Option<f64> {
        let cells = self.lock();
        let waiting = cells.sorted.iter().chain(&cells.overflow).filter(|cell| cell.upper >= self.threshold());
        waiting.map(|cell| cell.share).reduce(|a, b| a + b)
    }

    /// The largest bound and the total share of the open cells.
    pub fn outlook(&self) -> (f64, f64) {
        let cells = self.lock();
        let waiting =
            cells.sorted.iter().chain(&cells.overflow).chain(&cells.set_aside).map(|cell| (cell.upper, cell.share));
        let all = waiting.chain(cells.held.iter().flatten().copied());
        all.fold((0.0, 0.0), |(top, total), (upper, share)| (upper.max(top), total + share))
    }

    /// The largest bound of the waiting cells on one side.
    pub fn upper(&self, side: Side) -> f64 {
        let cells = self.lock();
        let own = cells.sorted.iter().chain(&cells.overflow).filter(|cell| cell.side.is_none_or(|only| only == side));
        own.map(|cell| cell.upper).fold(0.0, f64::max)
    }

    /// How far the run has come, unless a worker has failed.
    pub fn into_state(self) -> Result<State> {
        let state = State { cells: self.drain(), witness: self.incumbent.witness() };
        self.failure.into_inner().unwrap_or_else(PoisonError::into_inner).map_or(Ok(state), Err)
    }

    /// The cells still worth searching, in an order that [`Self::new`] takes back.
    pub fn drain(&self) -> Vec<Cell> {
        let Cells { sorted, overflow, .. } = &mut *self.lock();
        sorted.drain(..).chain(overflow.drain(..)).filter(|cell| cell.upper >= self.threshold()).collect()
    }
}

/// One thread's handle on the queue, through which it takes cells and gives back what is left of them.
pub struct Worker<'a> {
    pub queue: &'a Queue,
    pub team: Team<'a>,
    pub index: usize,
    /// The run pauses after this many seconds.
    pause_at: f64,
    served: bool,
}

impl<'a> Worker<'a> {
    pub fn new(queue: &'a Queue, team: Team<'a>, index: usize, pause_at: f64) -> Self {
        Self { queue, team, index, pause_at, served: false }
    }

    #[inline]
    pub fn elapsed(&self) -> f64 {
        self.queue.elapsed()
    }

    /// Whether to hand back what is left of the current cell. Engines ask only after a step
    /// forward, so that a search cut into slices ends however short they are.
    #[inline]
    pub fn should_pause(&self) -> bool {
        self.team.stopped() || self.queue.has_enough() || self.elapsed() >= self.pause_at
    }

    /// Takes note of why a step did not finish. Anything but a stop ends the run, with that error.
    pub fn report(&self, error: Error) {
        if !matches!(error, Error::Stopped) {
            *lock(&self.queue.failure) = Some(error);
            self.team.cancel();
        }
    }

    /// Whether another worker waits for a cell.
    #[inline(always)]
    pub fn hungry(&self) -> bool {
        self.queue.hungry.load(Relaxed)
    }

    /// Runs one step of the search. If it `is_long`, idle workers take part in its maps. They must have
    /// been started by [`Team::each`].
    pub fn with_help<T>(&self, is_long: bool, step: impl FnOnce(&Team) -> T) -> T {
        if !is_long {
            return step(&self.team.member());
        }
        let cells = self.queue.lock();
        self.queue.callers.fetch_add(1, Relaxed);
        drop(cells);
        self.queue.changed.notify_all();
        let outcome = step(&self.team);
        self.queue.callers.fetch_sub(1, Relaxed);
        outcome
    }

    /// Whether more cells could be kept in order of their bounds.
    pub fn has_room(&self) -> bool {
        let cells = self.queue.lock();
        cells.sorted.len() + cells.overflow.len() < self.queue.room / 2
    }

    /// Says what is left of the current cell: its highest bound and its share.
    pub fn hold(&self, rest: (f64, f64)) {
        self.queue.lock().held[self.index] = Some(rest);
    }

    pub fn give(&self, open: impl IntoIterator<Item = Cell>) {
        let mut cells = self.queue.lock();
        open.into_iter().for_each(|cell| cells.push(cell, self.queue.room));
        if self.queue.hungry.swap(false, Relaxed) {
            self.queue.changed.notify_all();
        }
    }

    /// Marks the last cell done and waits for another. `None` ends the worker's run.
    pub fn take(&mut self) -> Option<Cell> {
        let mut cells = self.queue.lock();
        cells.held[self.index] = None;
        while !(self.team.stopped() || self.queue.has_enough() || (self.served && self.should_pause())) {
            if let Some(cell) = cells.overflow.pop().or_else(|| cells.sorted.pop()) {
                if cell.upper < self.queue.threshold() {
                    continue;
                }
                cells.held[self.index] = Some((cell.upper, cell.share));
                self.served = true;
                return Some(cell);
            }
            if cells.held.iter().all(Option::is_none) {
                break;
            }
            self.queue.hungry.store(true, Relaxed);
            if self.queue.callers.load(Relaxed) > 0 {
                drop(cells);
                self.team.help();
                cells = self.queue.lock();
                continue;
            }
            cells = self
                .queue
                .changed
                .wait_timeout(cells, Duration::from_millis(5))
                .unwrap_or_else(PoisonError::into_inner)
                .0;
        }
        None
    }
}

impl Drop for Worker<'_> {
    /// Nobody may wait for a worker that has left, even by a panic.
    fn drop(&mut self) {
        self.queue.lock().held[self.index] = None;
        if self.queue.hungry.load(Relaxed) {
            self.queue.changed.notify_all();
        }
    }
}
