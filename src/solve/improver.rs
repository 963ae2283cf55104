//! The heuristics: varied constructions, and annealing from the best of them.

use super::anneal::{BYTES_PER_WORK, Run, anneal};
use super::construct::Recipe;
use super::plan::{Front, Plan, events_kept};
use crate::budget::Budget;
use crate::game::Rules;
use crate::graph::Dag;
use fastrand::Rng;
use std::collections::BTreeMap;

pub(super) struct Improver<'a> {
    dag: &'a Dag,
    rules: Rules,
    most_time: usize,
    random: Rng,
    pub front: Front,
    /// Whether every number of pebbles matters, as for a trade-off curve.
    pub keeps_all: bool,
    variants: usize,
    /// The recipe that has given the fewest pebbles, with those pebbles.
    best_recipe: Option<(usize, Recipe)>,
    runs: usize,
    /// The price that last held each number of pebbles.
    prices: BTreeMap<usize, f64>,
}

impl<'a> Improver<'a> {
    pub fn new(dag: &'a Dag, rules: Rules, most_time: usize, seed: u64) -> Self {
        let (random, front, prices) = (Rng::with_seed(seed), Front::default(), BTreeMap::new());
        Self {
            dag,
            rules,
            most_time,
            random,
            front,
            keeps_all: false,
            variants: 0,
            best_recipe: None,
            runs: 0,
            prices,
        }
    }

    /// Spends about `steps` annealing steps on each thread, on the least time within `pebbles` or
    /// on the fewest pebbles.
    pub fn round(&mut self, pebbles: Option<usize>, steps: usize, budget: &Budget) {
        let (dag, rules) = (self.dag, self.rules);
        let fresh = self.construct(steps, budget);
        let mut jobs = Vec::new();
        for _ in 0..budget.thread_count() {
            // Annealing keeps a plan's coarse shape, so every other run tries a new one.
            self.runs += 1;
            let pool = if self.runs.is_multiple_of(2) && fresh.plans().next().is_some() {
                &fresh
            } else {
                &self.front
            };
            let usable = || pool.plans().filter(|plan| plan.time <= self.most_time);
            // A long start is worth its pebbles only if there are steps enough to work on it.
            let mut draw = |low: f64, high: f64| low * (high / low).powf(self.random.f64());
            let (greed, first_price, base) =
                (draw(2.0, 40.0), draw(0.3, 3.0), 1.0 + draw(0.05, 0.6));
            let merit = |plan: &&Plan| (plan.time as f64).ln() + greed * (plan.pebbles as f64).ln();
            let start = pebbles
                .and_then(|most| pool.within(most))
                .or_else(|| usable().min_by(|a, b| merit(a).total_cmp(&merit(b))));
            let mut claim = budget.claim();
            let is_workable = |plan: &&Plan| {
                plan.time <= 2 * steps
                    && budget
                        .remaining()
                        .is_none_or(|left| left.as_micros() > 2 * plan.events.len() as u128)
            };
            let Some(start) = start
                .filter(is_workable)
                .filter(|plan| claim.resize(2 * plan.time * BYTES_PER_WORK).is_ok())
            else {
                continue;
            };
            let unit = 1.0 / start.pebbles as f64;
            let first = pebbles
                .and_then(|most| self.prices.get(&most))
                .copied()
                .unwrap_or(unit * first_price);
            let (prices, seed) = ((first, unit * 30.0), self.random.u64(..));
            jobs.push((
                start.clone(),
                Run {
                    pebbles,
                    prices,
                    base,
                    keeps_all: self.keeps_all,
                    most_time: self.most_time,
                    steps,
                    seed,
                },
                claim,
            ));
        }
        for (front, price) in budget.map(jobs, |(start, run, _claim)| {
            anneal(dag, rules, &start, run, budget)
        }) {
            front
                .plans()
                .for_each(|plan| self.front.insert(plan.clone()));
            self.prices.extend(pebbles.map(|most| (most, price)));
        }
        self.front.thin(events_kept(budget), pebbles.unwrap_or(0));
    }

    /// The best of a batch of new constructions, which also join the front.
    fn construct(&mut self, steps: usize, budget: &Budget) -> Front {
        // Annealing needs many steps for each node before it gains more than constructions do.
        let (dag, rules, most_time, budget) = (
            self.dag,
            self.rules,
            self.most_time,
            budget.share(if steps < 8 * self.dag.len() { 0.8 } else { 0.4 }),
        );
        let (threads, mut fresh) = (budget.thread_count(), Front::default());
        for _ in 0..(steps / dag.len() / 8).clamp(6, 100) {
            if budget
                .remaining()
                .is_some_and(|left| left.as_nanos() < 300 * dag.len() as u128)
                || budget.check().is_err()
            {
                break;
            }
            let best = self.best_recipe.map(|(_, recipe)| recipe);
            let job = |index| {
                (
                    Recipe::new(index, best, dag, rules, &mut self.random),
                    self.random.fork(),
                )
            };
            let jobs = (self.variants..self.variants + threads).map(job).collect();
            self.variants += threads;
            let build = |(recipe, mut random): (Recipe, Rng)| {
                Some((
                    recipe,
                    recipe.follow(dag, rules, most_time, &mut random, &budget)?,
                ))
            };
            for (recipe, plan) in budget.map(jobs, build).into_iter().flatten() {
                if self
                    .best_recipe
                    .is_none_or(|(pebbles, _)| plan.pebbles < pebbles)
                {
                    self.best_recipe = Some((plan.pebbles, recipe));
                }
                fresh.insert(plan);
            }
            fresh.thin(events_kept(&budget), 0);
        }
        fresh
            .plans()
            .for_each(|plan| self.front.insert(plan.clone()));
        fresh
    }
}
