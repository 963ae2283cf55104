//! The searches for programs as pieces of work, which a thread or a worker can do.

use super::bound::Trial;
use super::draft::Draft;
use super::order::Orders;
use super::shrink::Shrinker;
use pebbling_checker::state_bound::Class;
use pebbling_model::budget::{Budget, Job, JobKind};
use serde::{Deserialize, Serialize};

/// What a worker can do for `synthesize`.
pub const JOBS: &[JobKind] = &[
    JobKind::of::<Reordering>(),
    JobKind::of::<Walk>(),
    JobKind::of::<Trial>(),
];

/// One run of the annealer of orders.
#[derive(Serialize, Deserialize)]
pub(super) struct Reordering {
    pub effort: usize,
    pub seed: u64,
}

impl Job for Reordering {
    const NAME: &'static str = "order";
    type Subject = Class;
    type Output = Vec<usize>;

    fn run(&self, class: &Class, budget: &Budget) -> Vec<usize> {
        let orders = Orders::new(class);
        let mut random = fastrand::Rng::with_seed(self.seed);
        orders.anneal(orders.first(), self.effort, &mut random, budget)
    }
}

/// A stretch of a walk, with a sample of its own.
#[derive(Serialize, Deserialize)]
pub(super) struct Walk {
    pub start: Draft,
    pub effort: usize,
    pub seed: u64,
}

impl Job for Walk {
    const NAME: &'static str = "walk";
    type Subject = Class;
    /// The last of the smallest programs that it met.
    type Output = Option<Draft>;

    fn run(&self, class: &Class, budget: &Budget) -> Option<Draft> {
        let mut walk = Shrinker::new(class, &self.start.program(class), self.seed)?;
        // A limit leaves the best program as it is.
        walk.walk(self.effort, budget).ok();
        Some(Draft::of(&walk.best()))
    }
}
