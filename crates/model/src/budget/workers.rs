//! Lending jobs to other processes and machines.
//!
//! A worker is one more thread, but may be slow or gone. So a job stays here until it is done, and
//! an idle thread starts on any that has no answer yet, as MapReduce's backup tasks do. Whoever
//! finishes first gives the result, and since a job holds its seed, it is the same either way.

use super::Budget;
use crate::error::{Error, Result, bail};
use crate::internal::*;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use std::cell::LazyCell;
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

/// Work for one thread. With its subject, it holds all that it needs.
pub trait Job: Serialize + DeserializeOwned + Send + Sync {
    /// What a task's text calls this kind of job.
    const NAME: &str;
    /// What many jobs are about, such as a graph. It is a task's last line, so that a transport can
    /// send it to each worker only once.
    type Subject: Serialize + DeserializeOwned + Sync;
    /// What the worker sends back.
    type Output: Serialize + DeserializeOwned + Send;

    /// Does the job on this thread.
    fn run(&self, subject: &Self::Subject, budget: &Budget) -> Self::Output;
}

/// A task's second line. The job and its subject follow.
#[derive(Serialize, Deserialize)]
struct Terms {
    job: String,
    time: Option<Duration>,
    memory: usize,
}

/// Jobs that the workers have been given.
#[must_use]
pub struct Lent<'a, J: Job> {
    subject: &'a J::Subject,
    jobs: Vec<(J, Arc<Slot>)>,
}

impl Budget {
    fn terms(&self, job: &str) -> Terms {
        Terms {
            job: job.to_owned(),
            time: self.remaining().map(|left| left.mul_f64(WORKER_SHARE)),
            memory: self.memory_limit,
        }
    }
}

#[doc(hidden)]
#[easy_ext::ext(WorkersExt)]
impl Budget {
    /// Does the first `own` jobs on this budget's threads, and lends the others. An output is
    /// missing only if the budget ends before anyone has done that job.
    pub fn spread<J: Job>(
        &self,
        subject: &J::Subject,
        mut jobs: Vec<J>,
        own: usize,
    ) -> Vec<Option<J::Output>> {
        let lent = self.lend(subject, jobs.split_off(own.min(jobs.len())));
        let mut outputs = self.map(jobs, |job| Some(job.run(subject, self)));
        outputs.extend(lent.collect(self));
        outputs
    }

    /// Gives the jobs to the workers, and returns at once.
    pub fn lend<'a, J: Job>(&self, subject: &'a J::Subject, jobs: Vec<J>) -> Lent<'a, J> {
        let subject_text = LazyCell::new(|| to_text(subject));
        let mut lent = Vec::new();
        for job in jobs {
            let slot = Arc::default();
            if let Some(workers) = &self.workers
                && self.check().is_ok()
            {
                let terms = to_text(&self.terms(J::NAME));
                (workers.submit)(Task {
                    text: [HEADING, &terms, &to_text(&job), &subject_text].join("\n"),
                    slot: Arc::downgrade(&slot),
                });
            }
            lent.push((job, slot));
        }
        Lent {
            subject,
            jobs: lent,
        }
    }
}

impl<J: Job> Lent<'_, J> {
    /// The outputs in the order of the jobs, as [`Budget::spread`] gives them.
    pub fn collect(mut self, budget: &Budget) -> Vec<Option<J::Output>> {
        // The last to be sent are the likeliest to be waiting still.
        self.jobs.reverse();
        let mut outputs = budget.map(self.jobs, |(job, slot)| {
            finish(&job, self.subject, &slot, budget)
        });
        outputs.reverse();
        outputs
    }
}

fn finish<J: Job>(
    job: &J,
    subject: &J::Subject,
    slot: &Arc<Slot>,
    budget: &Budget,
) -> Option<J::Output> {
    let run = |budget: &Budget| budget.check().is_ok().then(|| job.run(subject, budget));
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
pub struct JobKind {
    name: &'static str,
    answer: fn(&str, &str, &Budget) -> Result<String>,
}

impl JobKind {
    /// The entry for jobs of this type.
    pub const fn of<J: Job>() -> Self {
        Self {
            name: J::NAME,
            answer: |job, subject, budget| {
                let output = from_text::<J>(job)?.run(&from_text(subject)?, budget);
                Ok(to_text(&output))
            },
        }
    }
}

/// Does a task that is of one of these kinds, within its limits and those of `budget`.
pub fn answer(task: &str, kinds: &[JobKind], budget: &Budget) -> Result<String> {
    let mut lines = task.splitn(4, '\n');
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
    (kind.answer)(next(), next(), &budget)
}
