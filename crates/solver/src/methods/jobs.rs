//! A turn as one job for each thread and each worker.

use super::turn::{Prospect, Report, Turn};
use crate::construct::Recipe;
use crate::plan::plans::{Cap, Plans};
use crate::question::subject::Subject;
use pebbling_model::budget::Job;
use pebbling_model::graph::Units;
use pebbling_model::internal::*;
use serde::{Deserialize, Serialize};

/// The recipe that gave the fewest pebbles, with those pebbles.
pub(super) type BestRecipe = Option<(Units, Recipe)>;

pub(super) fn better_recipe(earlier: BestRecipe, later: BestRecipe) -> BestRecipe {
    let recipes = earlier.into_iter().chain(later);
    recipes.min_by_key(|&(pebbles, _)| pebbles)
}

/// What any job gives.
#[derive(Serialize, Deserialize)]
pub(super) struct Found {
    pub plans: Plans,
    /// The price at which the annealer ended.
    pub price: Option<f64>,
    pub recipe: BestRecipe,
    pub was_hurried: bool,
}

impl Found {
    pub fn nothing(cap: Cap) -> Self {
        Self {
            plans: Plans::new(cap),
            price: None,
            recipe: None,
            was_hurried: false,
        }
    }

    /// Adds what a later job found.
    pub fn merge(&mut self, later: Self) {
        self.plans.merge(&later.plans);
        self.price = self.price.or(later.price);
        self.recipe = better_recipe(self.recipe, later.recipe);
        self.was_hurried |= later.was_hurried;
    }
}

impl Turn<'_> {
    /// Takes in what the turn's jobs have found.
    pub(super) fn conclude(&mut self, found: &Found, prospect: Prospect) -> Report {
        self.keep(&found.plans);
        Report {
            prospect,
            was_hurried: found.was_hurried,
        }
    }

    /// There is one for each thread and each worker.
    pub(super) fn slots(&self) -> usize {
        self.budget.thread_count() + self.budget.worker_count()
    }

    /// Runs the jobs that `make` gives for the slots from 0 up. Jobs are made and taken in by their
    /// slots, so it makes no difference which are threads and which are workers.
    pub(super) fn spread<J: Job<Subject = Subject, Output = Found>>(
        &mut self,
        mut make: impl FnMut(&mut Self, usize) -> Option<J>,
    ) -> Found {
        let threads = self.budget.thread_count();
        let jobs = (0..self.slots())
            .filter_map(|slot| make(self, slot))
            .collect();
        let subject = self.bounds.subject();
        let mut all = Found::nothing(subject.cap);
        for found in self.budget.spread(&subject, jobs, threads) {
            match found {
                Some(found) => all.merge(found),
                None => all.was_hurried = true,
            }
        }
        all
    }
}
