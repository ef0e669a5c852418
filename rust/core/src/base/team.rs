//! Threads, deadlines and cancellation for one call.
//!
//! Every call builds its own rayon pool and never touches the global one, whose threads a
//! forked child would wait for in vain.
//!
//! A job reaches rayon as a trait object. Otherwise rayon would be compiled anew for each of over a hundred
//! closures, which takes minutes.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use rayon::prelude::*;

use crate::base::memory;
use crate::base::simd::Cpu;
use crate::{Error, Result};

/// How many items a linear pass may handle between two looks at [`Team::stopped`].
pub const STRIDE: usize = 1 << 15;

/// The stack of a thread, as the standard library sizes it.
const STACK: usize = 2 << 20;

/// How often the calling thread is woken while workers run.
const TICK: Duration = Duration::from_millis(40);

/// Called on the calling thread while workers run; `false` stops them.
pub type Watch<'a> = &'a mut dyn FnMut() -> bool;

type Job<'a> = Box<dyn FnOnce(&Team) + Send + 'a>;

/// Locks what workers share. A worker's panic reaches the caller through the pool, so the poison is ignored.
pub fn lock<T>(shared: &Mutex<T>) -> MutexGuard<'_, T> {
    shared.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What a call may use.
#[derive(Clone, Copy, Debug)]
pub struct Resources {
    pub workers: usize,
    pub deadline: Option<Instant>,
    pub cpu: Cpu,
}

impl Resources {
    /// `workers` threads on the best vector unit, with no deadline.
    pub fn new(workers: usize) -> Self {
        Self { workers: workers.max(1), deadline: None, cpu: Cpu::best() }
    }

    /// The same, ending no later than `seconds` from now.
    pub fn within(self, seconds: f64) -> Self {
        let span = Duration::try_from_secs_f64(seconds.max(0.0)).ok();
        let end = span.and_then(|span| Instant::now().checked_add(span));
        Self { deadline: self.deadline.into_iter().chain(end).min(), ..self }
    }

    /// Seconds until the deadline.
    pub fn remaining(&self) -> f64 {
        self.deadline.map_or(f64::INFINITY, |end| end.saturating_duration_since(Instant::now()).as_secs_f64())
    }

    /// Runs `job` on the calling thread alone: for work too short to repay starting threads.
    pub fn alone<T>(self, job: impl FnOnce(&Team) -> T) -> T {
        job(&Team { resources: Self { workers: 1, ..self }, pool: None, cancelled: &AtomicBool::new(false) })
    }

    /// Runs `job` on a fresh pool while the calling thread polls `watch`.
    pub fn together<T: Send>(self, watch: Watch, job: impl FnOnce(&Team) -> T + Send) -> Result<T> {
        let mut outcome = None;
        self.on_a_pool(watch, Box::new(|team| outcome = Some(job(team))))?;
        outcome.ok_or(Error::Stopped)
    }

    fn on_a_pool(self, watch: Watch, job: Job) -> Result<()> {
        let room = memory::address_room();
        if let Some(room) = room {
            memory::limit_heaps(self.workers, room);
            memory::require((self.workers * STACK) as f64, "starting the workers", "use fewer workers")?;
        }
        let pool = rayon::ThreadPoolBuilder::new().num_threads(self.workers).build();
        let pool = pool.map_err(|error| Error::Threads(error.to_string()))?;
        let team = Team { resources: self, pool: Some(&pool), cancelled: &AtomicBool::new(false) };
        if room.is_some() {
            // The allocator may map a heap for each thread as it starts. Later requests must see those as taken.
            team.each(|_| ());
        }
        // Nothing is sent: the channel closes when the job ends.
        let (sender, receiver) = mpsc::channel::<()>();
        pool.in_place_scope(|scope| {
            let team = &team;
            scope.spawn(move |_| {
                job(team);
                drop(sender);
            });
            while receiver.recv_timeout(TICK) == Err(RecvTimeoutError::Timeout) {
                if !team.cancelled.load(Relaxed) && !watch() {
                    team.cancel();
                }
            }
        });
        Ok(())
    }

    /// [`Self::alone`] for a `small` job, otherwise [`Self::together`].
    pub fn run<T: Send>(self, small: bool, watch: Watch, job: impl FnOnce(&Team) -> Result<T> + Send) -> Result<T> {
        let mut outcome = Err(Error::Stopped);
        self.alone_or_on_a_pool(small, watch, Box::new(|team| outcome = job(team)))?;
        outcome
    }

    fn alone_or_on_a_pool(self, small: bool, watch: Watch, job: Job) -> Result<()> {
        if !small {
            return self.on_a_pool(watch, job);
        }
        Self { deadline: None, ..self }.alone(job);
        Ok(())
    }
}

/// The threads of a running call.
#[derive(Clone, Copy)]
pub struct Team<'a> {
    pub resources: Resources,
    pool: Option<&'a rayon::ThreadPool>,
    cancelled: &'a AtomicBool,
}

impl Team<'_> {
    pub fn cancel(&self) {
        self.cancelled.store(true, Relaxed);
    }

    /// Whether the call was cancelled or its deadline has passed.
    #[inline]
    pub fn stopped(&self) -> bool {
        self.cancelled.load(Relaxed) || self.resources.deadline.is_some_and(|end| Instant::now() >= end)
    }

    /// [`Self::stopped`] as an error.
    #[inline]
    pub fn check(&self) -> Result<()> {
        if self.stopped() { Err(Error::Stopped) } else { Ok(()) }
    }

    /// [`Self::check`] after a step of `work` items, unless that is too short to be worth a look.
    #[inline]
    pub fn check_after(&self, work: usize) -> Result<()> {
        if work < STRIDE / 4 { Ok(()) } else { self.check() }
    }

    /// Calls `step` with each index below `count`, unless the team stops on the way.
    #[inline]
    pub fn count_to(&self, count: usize, mut step: impl FnMut(usize)) -> Result<()> {
        for start in (0..count).step_by(STRIDE) {
            self.check()?;
            for i in start..count.min(start + STRIDE) {
                step(i);
            }
        }
        Ok(())
    }

    /// The same team with an earlier deadline.
    pub fn within(&self, seconds: f64) -> Self {
        Self { resources: self.resources.within(seconds), ..*self }
    }

    /// The current thread alone, stopping when the team does.
    pub fn member(&self) -> Self {
        Self { resources: Resources { workers: 1, ..self.resources }, pool: None, ..*self }
    }

    /// The length of a run, if there are to be a few for each thread. One thread gets one run.
    pub fn run_length(&self, count: usize) -> usize {
        count.div_ceil(8 * self.resources.workers - 7).max(1)
    }

    /// `0..count` in runs of that length.
    pub fn runs(&self, count: usize) -> impl Iterator<Item = Range<usize>> + use<> {
        let length = self.run_length(count);
        (0..count).step_by(length).map(move |start| start..count.min(start + length))
    }

    /// Runs `job` once on every thread, with its index. Unlike the jobs of [`Self::map`], these may wait
    /// for each other, and may call `map`: none starts inside another, as all start together.
    pub fn each(&self, job: impl Fn(usize) + Sync) {
        self.broadcast(&job);
    }

    fn broadcast(&self, job: &(dyn Fn(usize) + Sync)) {
        let Some(pool) = self.pool else { return job(0) };
        let started = AtomicUsize::new(0);
        pool.broadcast(|thread| {
            // The wait is short, and waking a thread that sleeps can take longer than a small search.
            started.fetch_add(1, Relaxed);
            while started.load(Relaxed) < thread.num_threads() {
                std::thread::yield_now();
            }
            job(thread.index());
        });
    }

    /// Within [`Self::each`]: takes on a job of another thread's [`Self::map`], if one is waiting.
    pub fn help(&self) {
        if rayon::yield_now() != Some(rayon::Yield::Executed) {
            std::thread::yield_now();
        }
    }

    /// Maps `items` in parallel, keeping their order.
    pub fn map<I: Send, T: Send>(&self, items: impl IntoIterator<Item = I>, job: impl Fn(I) -> T + Sync) -> Vec<T> {
        self.map_by_reference(&mut items.into_iter(), &job)
    }

    #[inline(never)]
    fn map_by_reference<I: Send, T: Send>(
        &self,
        items: &mut dyn Iterator<Item = I>,
        job: &(dyn Fn(I) -> T + Sync),
    ) -> Vec<T> {
        let Some(pool) = self.pool else { return items.map(job).collect() };
        let slots: Vec<Mutex<(Option<I>, Option<T>)>> = items.map(|item| Mutex::new((Some(item), None))).collect();
        for_each_index(pool, slots.len(), &|index| {
            let (item, outcome) = &mut *lock(&slots[index]);
            *outcome = item.take().map(job);
        });
        slots.iter().filter_map(|slot| lock(slot).1.take()).collect()
    }

    /// [`Self::map`] for jobs that can fail; the error is that of the earliest item.
    pub fn try_map<I: Send, T: Send>(
        &self,
        items: impl IntoIterator<Item = I>,
        job: impl Fn(I) -> Result<T> + Sync,
    ) -> Result<Vec<T>> {
        self.map(items, |item| self.check().and_then(|()| job(item))).into_iter().collect()
    }

    /// [`Self::try_map`] for jobs with no outcome. On one thread it costs no more than a loop.
    #[inline]
    pub fn try_for_each<I: Send>(
        &self,
        items: impl IntoIterator<Item = I>,
        job: impl Fn(I) -> Result<()> + Sync,
    ) -> Result<()> {
        if self.pool.is_none() { items.into_iter().try_for_each(job) } else { self.try_map(items, job).map(drop) }
    }
}

fn for_each_index(pool: &rayon::ThreadPool, count: usize, job: &(dyn Fn(usize) + Sync)) {
    pool.install(|| (0..count).into_par_iter().with_max_len(1).for_each(job));
}
