//! Following recipes, and varying the best of them. On a graph that is too large to anneal, this is
//! all that can be done.

use super::annealing::can_anneal_best;
use super::jobs::{BestRecipe, Found, better_recipe};
use super::turn::{Method, Prospect, Report, Turn};
use crate::bounds::Bounds;
use crate::construct::Recipe;
use crate::question::goal::Goal;
use crate::question::subject::Subject;
use crate::tuning::constructions::{EFFORT_PER_NODE, MOST_RECIPES, TIME_PER_NODE};
use crate::tuning::weights;
use pebbling_model::budget::{Budget, Job};
use pebbling_model::internal::*;
use serde::{Deserialize, Serialize};

/// Some recipes to follow, each with its seed.
#[derive(Serialize, Deserialize)]
pub(super) struct Construction {
    recipes: Vec<(Recipe, u64)>,
}

impl Job for Construction {
    const NAME: &'static str = "constructions";
    type Subject = Subject;
    type Output = Found;

    fn run(&self, subject: &Subject, budget: &Budget) -> Found {
        let Subject {
            ref dag,
            rules,
            cap,
        } = *subject;
        let mut found = Found::nothing(cap);
        for &(recipe, seed) in &self.recipes {
            if budget
                .admit(TIME_PER_NODE.mul_f64(dag.len() as f64))
                .is_err()
            {
                found.was_hurried = true;
                break;
            }
            let mut random = fastrand::Rng::with_seed(seed);
            let Some(plan) = recipe.follow(dag, rules, cap.most_time, &mut random, budget) else {
                continue;
            };
            found.recipe = better_recipe(found.recipe, Some((plan.pebbles, recipe)));
            found.plans.insert(plan);
            found.plans.thin(0, budget);
        }
        found
    }
}

#[derive(Default)]
pub(super) struct Constructions {
    /// How far the series of recipes has come.
    followed: usize,
    best: BestRecipe,
}

impl Method for Constructions {
    fn name(&self) -> &'static str {
        "constructions"
    }

    fn weight(&self, bounds: &Bounds, goal: Goal, effort: usize) -> f64 {
        match can_anneal_best(bounds, goal, effort) {
            true => weights::CONSTRUCTIONS,
            false => weights::CONSTRUCTIONS_ALONE,
        }
    }

    fn run(&mut self, mut turn: Turn) -> Report {
        let count = (turn.effort / (EFFORT_PER_NODE * turn.dag.len())).clamp(1, MOST_RECIPES);
        let best = self.best.map(|(_, recipe)| recipe);
        let found = turn.spread(|turn, _| {
            let rules = turn.bounds.rules;
            let mut recipes = Vec::new();
            for _ in 0..count {
                let recipe = Recipe::new(self.followed, best, turn.dag, rules, turn.random);
                recipes.push((recipe, turn.random.u64(..)));
                self.followed += 1;
            }
            Some(Construction { recipes })
        });
        self.best = better_recipe(self.best, found.recipe);
        turn.conclude(&found, Prospect::Poor)
    }
}
