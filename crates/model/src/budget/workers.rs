//! Lending jobs to other processes and machines.
//!
//! A worker is one more thread, but may be slow or gone. So a job stays here until it is done, and
//! an idle thread starts on any that has no answer yet, as MapReduce's backup tasks do. Whoever
//! finishes first gives the result, and since a job holds its seed, it is the same either way.

use super::Budget;
use crate::error::{Error, Result, bail};
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::sync::{Arc, OnceLock, Weak};
use std::time::Duration;

/// A task's first line. Jobs hold the solver's own structures, so only this version reads them.
const HEADING: &str = concat!("pebbling-task ", env!("CARGO_PKG_VERSION"));
/// A worker gets this share of the time that is left, so that its answer can arrive within it.
const WORKER_SHARE: f64 = 0.9;

/// Where a task's answer is put.
pub(super) type Slot = OnceLock<String>;

pub(super) struct Workers {
    pub count: usize,
    pub submit: Box<dyn Fn(Task) + Send + Sync>,
}

/// A piece of work for `work` to do elsewhere. [`Budget::workers`] has an example.
///
/// It may be answered late or never, and is then done by the process that sent it.
#[derive(Debug)]
pub struct Task {
    /// What to give to `work`.
    pub text: String,
    slot: Weak<Slot>,
}

impl Task {
    /// Whether an answer would still be used. If not, the task can be cancelled.
    pub fn is_wanted(&self) -> bool {
        self.slot.upgrade().is_some_and(|slot| slot.get().is_none())
    }

    /// Hands back what `work` gave. Only the first answer counts.
    pub fn answer(&self, answer: String) {
        if let Some(slot) = self.slot.upgrade() {
            slot.get_or_init(|| answer);
        }
    }
}

/// Work for one thread that holds all that it needs.
#[doc(hidden)]
pub trait Job: Serialize + DeserializeOwned + Send + Sync {
    const NAME: &str;
    type Output: Serialize + DeserializeOwned + Send;

    fn run(&self, budget: &Budget) -> Self::Output;
}

/// A task's second line. The job follows.
#[derive(Serialize, Deserialize)]
struct Terms {
    job: String,
    time: Option<Duration>,
    memory: usize,
}

/// Jobs that the workers have been given.
#[must_use]
#[doc(hidden)]
pub struct Lent<J>(Vec<(J, Arc<Slot>)>);

impl Budget {
    /// Gives the jobs to the workers, and returns at once.
    #[doc(hidden)]
    pub fn lend<J: Job>(&self, jobs: Vec<J>) -> Lent<J> {
        let mut lent = Vec::new();
        for job in jobs {
            let slot = Arc::default();
            if let Some(workers) = &self.workers
                && self.check().is_ok()
            {
                (workers.submit)(Task {
                    text: self.task_text(&job),
                    slot: Arc::downgrade(&slot),
                });
            }
            lent.push((job, slot));
        }
        Lent(lent)
    }

    fn task_text<J: Job>(&self, job: &J) -> String {
        let terms = Terms {
            job: J::NAME.to_owned(),
            time: self.remaining().map(|left| left.mul_f64(WORKER_SHARE)),
            memory: self.memory_limit,
        };
        format!("{HEADING}\n{}\n{}", to_text(&terms), to_text(job))
    }
}

impl<J: Job> Lent<J> {
    /// The outputs in the order of the jobs. One is missing only if the budget ends before anyone
    /// has done it.
    pub fn collect(mut self, budget: &Budget) -> Vec<Option<J::Output>> {
        // The last to be sent are the likeliest to be waiting still.
        self.0.reverse();
        let mut outputs = budget.map(self.0, |(job, slot)| finish(&job, &slot, budget));
        outputs.reverse();
        outputs
    }
}

fn finish<J: Job>(job: &J, slot: &Arc<Slot>, budget: &Budget) -> Option<J::Output> {
    let run = |budget: &Budget| budget.check().is_ok().then(|| job.run(budget));
    let until_answered = Budget {
        rival: Some(slot.clone()),
        ..budget.clone()
    };
    let own = run(&until_answered);
    match slot.get() {
        None => own,
        // The answer may have cut our own run short.
        Some(answer) => serde_json::from_str(answer).ok().or_else(|| run(budget)),
    }
}

fn to_text(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("jobs and their outputs are plain data")
}

fn from_text<T: DeserializeOwned>(text: &str) -> Result<T> {
    serde_json::from_str(text)
        .map_err(|error| Error::input(format!("the task is damaged: {error}")))
}

/// A kind of job, as a worker knows it.
#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct JobKind {
    name: &'static str,
    answer: fn(&str, &Budget) -> Result<String>,
}

impl JobKind {
    pub const fn of<J: Job>() -> Self {
        Self {
            name: J::NAME,
            answer: |job, budget| Ok(to_text(&from_text::<J>(job)?.run(budget))),
        }
    }
}

/// Does a task that is of one of these kinds, within its limits and those of `budget`.
#[doc(hidden)]
pub fn answer(task: &str, kinds: &[JobKind], budget: &Budget) -> Result<String> {
    let mut lines = task.splitn(3, '\n');
    let mut next = || lines.next().unwrap_or_default();
    let heading = next();
    if heading != HEADING {
        bail!(
            "expected `{HEADING}`, found {}; every worker needs the caller's version of pebbling",
            crate::text::quoted(heading)
        );
    }
    let terms: Terms = from_text(next())?;
    let Some(kind) = kinds.iter().find(|kind| kind.name == terms.job) else {
        bail!("the task is damaged: its job is of no known kind");
    };
    let mut budget = terms.time.map_or(budget.clone(), |time| budget.slice(time));
    budget.memory_limit = budget.memory_limit.min(terms.memory);
    (kind.answer)(next(), &budget)
}
