//! Annealing from new plans.
//!
//! Annealing keeps a plan's coarse shape, and how good that shape is shows only after some
//! annealing. So new plans race, by successive halving (Jamieson and Talwalkar, 2016): all get a
//! short run, and the better half go on.

use super::annealing::{Annealing, can_anneal_best, steps};
use super::jobs::Found;
use super::turn::{Method, Prospect, Report, Turn};
use crate::anneal::Run;
use crate::bounds::Bounds;
use crate::construct::{ORDERS, Recipe};
use crate::plan::Plan;
use crate::question::goal::Goal;
use crate::question::subject::Subject;
use crate::tuning::constructions::RATES;
use crate::tuning::restarts::{
    DEPTHS, FIRST_RATE, LEAST_STEPS_PER_NODE, MOST_STAGES, ROUNDS_TO_CATCH_UP, TRIAL_STEPS_PER_NODE,
};
use crate::tuning::{TIME_PER_EFFORT, weights};
use pebbling_model::budget::{Budget, Job};
use pebbling_model::internal::*;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
pub(super) struct Race {
    entrants: Vec<Recipe>,
    stages: usize,
    /// Its steps are those of the whole race.
    run: Run,
}

impl Job for Race {
    const NAME: &'static str = "race";
    type Subject = Subject;
    type Output = Found;

    fn run(&self, subject: &Subject, budget: &Budget) -> Found {
        let mut random = fastrand::Rng::with_seed(self.run.seed);
        let Subject {
            ref dag,
            rules,
            cap,
        } = *subject;
        let start = |recipe: &Recipe| {
            recipe.follow_or_shallower(dag, rules, cap.most_time, &mut random, budget)
        };
        let mut field: Vec<Plan> = self.entrants.iter().filter_map(start).collect();
        let stages = self.stages;

        let goal = self.run.pebbles.unwrap_or(0);
        let mut all = Found::nothing(cap);
        for stage in 0..stages {
            let time = budget.share(1.0 / (stages - stage) as f64);
            let count = field.len();
            for (index, plan) in field.iter_mut().enumerate() {
                let run = Run {
                    steps: self.run.steps / stages / count,
                    seed: random.u64(..),
                    ..self.run
                };
                let annealing = Annealing {
                    start: plan.clone(),
                    run,
                };
                let found = annealing.run(subject, &time.share(1.0 / (count - index) as f64));
                let front = &found.plans.front;
                if let Some(better) = front.within(goal).or(front.plans().next()) {
                    *plan = better.clone();
                }
                all.merge(found);
            }
            field.sort_by_key(|plan| (plan.pebbles.max(goal), plan.expense()));
            field.truncate(count.div_ceil(2));
        }
        all
    }
}

#[derive(Default)]
pub(super) struct Restarts {
    /// The plans that have raced. They take the kinds of order in turn.
    entered: usize,
}

impl Restarts {
    fn next_recipe(&mut self, turn: &mut Turn) -> Recipe {
        // Deep cuts are the better start for few pebbles, and shallow ones for little time.
        let depth = match turn.goal {
            _ if !turn.bounds.rules.recompute() => 0,
            Goal::Cheapest(_) => turn.random.usize(..=DEPTHS.1),
            Goal::Fewest | Goal::Within(_) | Goal::AnyAmounts => {
                turn.random.usize(DEPTHS.0..=DEPTHS.1)
            }
        };
        let mut groups = 1;
        let mut rate = FIRST_RATE;
        if self.entered >= ORDERS.len() && turn.bounds.rules.recompute() {
            rate = RATES[turn.random.usize(..RATES.len())];
            if turn.random.bool() {
                groups <<= turn.random.u32(..=turn.dag.targets().len().ilog2());
            }
        }
        let order = ORDERS[self.entered % ORDERS.len()];
        self.entered += 1;
        Recipe::halving(order, depth, rate, groups)
    }

    /// How many plans each thread starts with, and in how many stages they race.
    fn format(&self, turn: &Turn) -> (usize, usize) {
        if self.entered == 0 {
            // Every kind is tried at once, before any has a lead. Other methods go on from the best.
            let slots = turn.budget.thread_count() + turn.budget.worker_count();
            return (ORDERS.len().div_ceil(slots), 1);
        }
        let steps = steps(turn.dag, turn.effort);
        let first_steps = |stages: usize| (steps / stages) >> (stages - 1);
        let is_fair =
            |&stages: &usize| first_steps(stages) >= TRIAL_STEPS_PER_NODE * turn.dag.len();
        let stages = (2..=MOST_STAGES).take_while(is_fair).last().unwrap_or(1);
        (1 << (stages - 1), stages)
    }
}

impl Method for Restarts {
    fn name(&self) -> &'static str {
        "restarts"
    }

    fn weight(&self, bounds: &Bounds, goal: Goal, effort: usize) -> f64 {
        let dag = &bounds.instance.dag;
        match self.entered {
            _ if steps(dag, effort) < LEAST_STEPS_PER_NODE * dag.len() => 0.0,
            _ if !can_anneal_best(bounds, goal, effort) => 0.0,
            0 => weights::FIRST_RESTARTS,
            _ => weights::RESTARTS,
        }
    }

    fn run(&mut self, mut turn: Turn) -> Report {
        // A new plan needs time to catch up, and there is none after a round that the clock ends.
        let length = TIME_PER_EFFORT.mul_f64((ROUNDS_TO_CATCH_UP * turn.effort) as f64);
        if turn.budget.remaining().is_some_and(|left| left < length) {
            return Prospect::Poor.into();
        }
        let pebbles = turn.bounds.whole_pebbles(turn.goal);
        let (count, stages) = self.format(&turn);
        let found = turn.spread(|turn, _| {
            let mut entrants = Vec::new();
            for _ in 0..count {
                entrants.push(self.next_recipe(turn));
            }
            let run = turn.draw_run(pebbles);
            Some(Race {
                entrants,
                stages,
                run,
            })
        });
        turn.conclude(&found, Prospect::Fair)
    }
}
