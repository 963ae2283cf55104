//! Time, memory, threads, workers, interruption and progress, in one place.

mod machine;
mod room;
pub(crate) mod threads;
pub(crate) mod workers;

pub use machine::free_memory;
pub use room::{Booking, Room};
pub use workers::Task;
pub use workers::{Job, JobKind, answer};

use crate::error::{Error, ErrorKind};
use crate::internal::*;
use crate::limits;
use crate::text::named_enum;
use machine::spare_memory;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};
use workers::{Slot, Workers};

/// What the program takes before it has read anything.
const PROCESS_BYTES: usize = 8 << 20;

named_enum! {
    /// Why work ended before it was finished.
    pub enum Stop as "limit" {
        /// The time limit was reached.
        Time = "time",
        /// The memory limit was reached.
        Memory = "memory",
        /// The caller asked the work to stop.
        Interrupted = "interrupted",
        /// The problem is larger than the method can represent.
        Size = "size",
        /// Fewer pebbles are possible, but no strategy for them was found within the cap on moves.
        Moves = "moves",
        /// The heuristics stopped gaining, and no exact search was wanted.
        Unsearched = "heuristics-only",
    }
}

#[doc(hidden)]
#[easy_ext::ext(StopExt)]
impl Stop {
    pub fn sentence(self) -> &'static str {
        match self {
            Self::Time => "the time limit was reached",
            Self::Memory => "the memory limit was reached",
            Self::Interrupted => "the work was interrupted",
            Self::Moves => {
                "fewer pebbles are possible, but none of their strategies was found within the cap on moves"
            }
            Self::Unsearched => "the heuristics stopped gaining, and no search was asked for",
            Self::Size => "the problem is too large for the exact method",
        }
    }
}

impl From<Stop> for Error {
    fn from(stop: Stop) -> Self {
        Self::new(ErrorKind::Limit, stop.sentence())
    }
}

type Listener = dyn Fn(&str) + Send + Sync;

/// What a piece of work may spend.
///
/// By default there is no time limit, every core is used, and work stops before the machine runs
/// out of memory. Clones share one clock and one memory account.
#[derive(Clone)]
pub struct Budget {
    deadline: Option<Instant>,
    effort_left: Option<Arc<AtomicUsize>>,
    /// Whether the deadline, or some share of it, has cut any work short.
    has_timed_out: Arc<AtomicBool>,
    memory_limit: usize,
    process_memory_limit: Option<usize>,
    memory_used: Arc<AtomicUsize>,
    threads: usize,
    pool: Arc<OnceLock<Option<rayon_core::ThreadPool>>>,
    workers: Option<Arc<Workers>>,
    /// Where a worker's answer would make this work needless.
    rival: Option<Arc<Slot>>,
    interrupt: Arc<AtomicBool>,
    progress: Option<Arc<Listener>>,
    log: Option<Arc<Listener>>,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            deadline: None,
            effort_left: None,
            has_timed_out: Arc::default(),
            memory_limit: spare_memory(),
            process_memory_limit: None,
            memory_used: Arc::default(),
            threads: std::thread::available_parallelism().map_or(1, usize::from),
            pool: Arc::default(),
            workers: None,
            rival: None,
            interrupt: Arc::default(),
            progress: None,
            log: None,
        }
    }
}

impl Budget {
    /// Stops the work this long from now.
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.deadline = Instant::now().checked_add(limit);
        self
    }

    /// Stops the work before its tables outgrow this many bytes, or what the machine can spare if
    /// that is less.
    pub fn memory_limit(mut self, bytes: usize) -> Self {
        self.memory_limit = bytes.min(spare_memory());
        self
    }

    /// As [`memory_limit`](Self::memory_limit), but leaves room within `bytes` for the process
    /// itself, and for what the allocator keeps of the memory that growing tables give back.
    pub fn process_memory_limit(mut self, bytes: usize) -> Self {
        self.process_memory_limit = Some(bytes);
        self.memory_limit(bytes.saturating_sub(PROCESS_BYTES).max(bytes / 8) / 4 * 3)
    }

    /// Uses at most this many threads.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = threads.clamp(1, limits::THREADS);
        self.pool = Arc::default();
        self
    }

    /// Also uses so many workers, up to 4,096, in each round of the heuristics and of the blocks.
    /// `submit` should send the task off and return at once. The exact search stays here.
    ///
    /// ```
    /// use pebbling::{Budget, Game, Graph, Rules, SolveOptions, solve, work};
    ///
    /// // These workers are threads. Only text passes, so they could be on other machines.
    /// let budget = Budget::default().workers(2, |task| {
    ///     std::thread::spawn(move || {
    ///         if let Ok(answer) = work(&task.text, &Budget::default()) {
    ///             task.answer(answer);
    ///         }
    ///     });
    /// });
    /// let (pyramid, rules) = (Graph::family("pyramid:5")?, Rules::new(Game::Reversible));
    /// assert!(solve(&pyramid, rules, &SolveOptions::default(), &budget)?.is_optimal());
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    pub fn workers(mut self, count: usize, submit: impl Fn(Task) + Send + Sync + 'static) -> Self {
        self.workers = Some(Arc::new(Workers {
            count: count.min(limits::WORKERS),
            submit: Box::new(submit),
        }));
        self
    }

    /// Stops the work soon after `flag` becomes true.
    pub fn interrupt(mut self, flag: Arc<AtomicBool>) -> Self {
        self.interrupt = flag;
        self
    }

    /// Calls `report` with a line of status now and then.
    pub fn progress(mut self, report: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.progress = Some(Arc::new(report));
        self
    }

    /// Calls `write` with a line for each turn of a solver's method, which says what it took and
    /// what it gained, and with a summary at the end. The lines are for people, and may change.
    pub fn log(mut self, write: impl Fn(&str) + Send + Sync + 'static) -> Self {
        self.log = Some(Arc::new(write));
        self
    }
}

#[doc(hidden)]
#[easy_ext::ext(BudgetExt)]
impl Budget {
    /// The memory for what cannot be done without, such as the input and a first answer.
    pub fn room(&self) -> Room {
        Room::new(self.process_memory_limit)
    }

    pub fn write_log(&self, text: impl FnOnce() -> String) {
        if let Some(log) = &self.log {
            text().lines().for_each(|line| log(line));
        }
    }

    pub fn check(&self) -> Result<(), Stop> {
        let is_beaten = self.rival.as_ref().is_some_and(|slot| slot.get().is_some());
        if is_beaten || self.interrupt.load(Relaxed) {
            Err(Stop::Interrupted)
        } else if self.effort_left() == 0 {
            Err(Stop::Time)
        } else if self
            .deadline
            .is_some_and(|deadline| Instant::now() >= deadline)
        {
            self.has_timed_out.store(true, Relaxed);
            Err(Stop::Time)
        } else {
            Ok(())
        }
    }

    pub fn has_timed_out(&self) -> bool {
        self.has_timed_out.load(Relaxed)
    }

    pub fn remaining(&self) -> Option<Duration> {
        self.deadline
            .map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }

    /// This budget, ending after `length` at the latest.
    pub fn slice(&self, length: Duration) -> Self {
        self.clone().time_limit(
            self.remaining()
                .map_or(length, |remaining| remaining.min(length)),
        )
    }

    /// A [slice](Self::slice) for a side task. If that ends on its own, the time limit was not reached.
    pub fn aside(&self, length: Duration) -> Self {
        let mut aside = self.slice(length);
        if self.remaining().is_none_or(|remaining| remaining > length) {
            aside.has_timed_out = Arc::default();
        }
        aside
    }

    /// This budget, with at most so many bytes beyond those that are booked.
    pub fn adding_at_most(mut self, bytes: usize) -> Self {
        self.memory_limit -= self.free_memory().saturating_sub(bytes);
        self
    }

    /// This budget, ending `reserve` earlier.
    pub fn sparing(&self, reserve: Duration) -> Self {
        self.remaining().map_or_else(
            || self.clone(),
            |remaining| self.slice(remaining.saturating_sub(reserve)),
        )
    }

    /// Fails unless there is time for a step that takes `length` and cannot be cut short.
    pub fn admit(&self, length: Duration) -> Result<(), Stop> {
        self.sparing(length).check()
    }

    /// This budget, which runs out of time once `effort` has been [spent](Self::spend). A unit is
    /// about ten nanoseconds of one thread's work, but is counted and not measured, so that runs
    /// can be repeated.
    pub fn effort(&self, effort: usize) -> Self {
        Self {
            effort_left: Some(Arc::new(effort.into())),
            ..self.clone()
        }
    }

    pub fn spend(&self, effort: usize) {
        if let Some(left) = &self.effort_left {
            left.fetch_update(Relaxed, Relaxed, |left| Some(left.saturating_sub(effort)))
                .ok();
        }
    }

    pub fn effort_left(&self) -> usize {
        self.effort_left
            .as_ref()
            .map_or(usize::MAX, |left| left.load(Relaxed))
    }

    /// This budget with a share of the time that is left.
    pub fn share(&self, share: f64) -> Self {
        self.remaining().map_or_else(
            || self.clone(),
            |remaining| self.slice(remaining.mul_f64(share)),
        )
    }

    pub fn report(&self, status: impl FnOnce() -> String) {
        if let Some(progress) = &self.progress {
            progress(&status());
        }
    }

    pub fn thread_count(&self) -> usize {
        self.threads
    }

    pub fn worker_count(&self) -> usize {
        self.workers.as_ref().map_or(0, |workers| workers.count)
    }

    /// An empty claim on this budget's memory.
    pub fn claim(&self) -> Claim {
        Claim {
            bytes: 0,
            limit: self.memory_limit,
            used: self.memory_used.clone(),
        }
    }

    pub fn free_memory(&self) -> usize {
        self.memory_limit
            .saturating_sub(self.memory_used.load(Relaxed))
    }
}

/// Memory that one structure has booked. It is given back on drop.
#[derive(Debug)]
pub struct Claim {
    bytes: usize,
    limit: usize,
    used: Arc<AtomicUsize>,
}

impl Claim {
    /// Books `bytes` in all. Call it before allocating them.
    pub fn resize(&mut self, bytes: usize) -> Result<(), Stop> {
        let total = |used: usize| {
            let total = (used - self.bytes).saturating_add(bytes);
            (bytes <= self.bytes || total <= self.limit).then_some(total)
        };
        self.used
            .fetch_update(Relaxed, Relaxed, total)
            .map_err(|_| Stop::Memory)?;
        self.bytes = bytes;
        Ok(())
    }

    /// Books `bytes` more.
    pub fn grow(&mut self, bytes: usize) -> Result<(), Stop> {
        self.resize(self.bytes.saturating_add(bytes))
    }

    /// Gives `bytes` back.
    pub fn shrink(&mut self, bytes: usize) {
        let bytes = bytes.min(self.bytes);
        self.used.fetch_sub(bytes, Relaxed);
        self.bytes -= bytes;
    }

    /// Makes room for `more` items. While a list or a table grows, its old and its new memory are
    /// both booked.
    #[inline]
    pub fn reserve<T>(&mut self, list: &mut Vec<T>, more: usize) -> Result<(), Stop> {
        let (old, needed) = (list.capacity(), list.len() + more);
        if needed > old {
            let new = needed.max(old + old / 2).max(16);
            self.grow(new * size_of::<T>())?;
            list.try_reserve_exact(new - list.len())
                .map_err(|_| Stop::Memory)?;
            self.shrink(old * size_of::<T>());
        }
        Ok(())
    }

    /// As [`reserve`](Self::reserve), for a table.
    #[inline]
    pub fn reserve_table<T>(
        &mut self,
        table: &mut hashbrown::HashTable<T>,
        more: usize,
        hash: impl Fn(&T) -> u64,
    ) -> Result<(), Stop> {
        let needed = table.len() + more;
        if needed > table.capacity() {
            // hashbrown keeps a power of two of buckets, at most 7/8 full, with a control byte
            // each.
            let old = table.allocation_size();
            self.grow((needed * 8 / 7 + 1).next_power_of_two() * (size_of::<T>() + 1) + 64)?;
            table.try_reserve(more, hash).map_err(|_| Stop::Memory)?;
            self.shrink(old);
        }
        Ok(())
    }
}

impl Drop for Claim {
    fn drop(&mut self) {
        self.used.fetch_sub(self.bytes, Relaxed);
    }
}

/// Runs one level of a recursion that can be as deep as the input is long.
pub fn with_stack<R>(work: impl FnOnce() -> R) -> R {
    const NEEDED: usize = 64 << 10;
    const ADDED: usize = 4 << 20;
    stacker::maybe_grow(NEEDED, ADDED, work)
}

/// Looks at the clock only now and then, for loops whose steps are too short to pay for it.
#[derive(Default)]
pub struct Ticker(usize);

impl Ticker {
    /// Whether the last tick looked at the clock.
    pub fn has_just_looked(&self) -> bool {
        self.0 == 0
    }

    /// `work` is the step's cost, in rough units of ten nanoseconds.
    pub fn tick(&mut self, work: usize, budget: &Budget) -> Result<(), Stop> {
        self.0 += work;
        if self.0 < 1 << 14 {
            return Ok(());
        }
        self.0 = 0;
        budget.check()
    }
}
