//! The searches for programs as pieces of work, which a thread or a worker can do.

use super::bound::Trial;
use super::draft::Draft;
use super::order::Orders;
use super::shrink::Shrinker;
use pebbling_checker::state_bound::Class;
use pebbling_model::budget::{Budget, Job, JobKind};
use serde::{Deserialize, Serialize};
use std::borrow::Cow;

#[doc(hidden)]
pub const JOBS: &[JobKind] = &[
    JobKind::of::<Reordering>(),
    JobKind::of::<Walk>(),
    JobKind::of::<Trial>(),
];

/// One run of the annealer of orders.
#[derive(Serialize, Deserialize)]
pub(super) struct Reordering<'a> {
    pub class: Cow<'a, Class>,
    pub effort: usize,
    pub seed: u64,
}

impl Job for Reordering<'_> {
    const NAME: &'static str = "order";
    type Output = Vec<usize>;

    fn run(&self, budget: &Budget) -> Vec<usize> {
        let orders = Orders::new(&self.class);
        let mut random = fastrand::Rng::with_seed(self.seed);
        orders.anneal(orders.first(), self.effort, &mut random, budget)
    }
}

/// A stretch of a walk, with a sample of its own.
#[derive(Serialize, Deserialize)]
pub(super) struct Walk<'a> {
    pub class: Cow<'a, Class>,
    pub start: Draft,
    pub effort: usize,
    pub seed: u64,
}

impl Job for Walk<'_> {
    const NAME: &'static str = "walk";
    /// The last of the smallest programs that it met.
    type Output = Option<Draft>;

    fn run(&self, budget: &Budget) -> Option<Draft> {
        let mut walk = Shrinker::new(&self.class, &self.start.program(&self.class), self.seed)?;
        // A limit leaves the best program as it is.
        walk.walk(self.effort, budget).ok();
        Some(Draft::of(&walk.best()))
    }
}
