//! One graph with its methods, and one round of them.

use super::allocator::{Standing, allocate};
use super::journal::Journal;
use super::progress::Progress;
use crate::bounds::Bounds;
use crate::methods::{self, Method, Prospect, Turn};
use crate::question::goal::Goal;
use crate::tuning::annealing::STEP_EFFORT;
use crate::tuning::portfolio::{HOT_STEPS_PER_NODE, IDLE_ROUNDS};
use fastrand::Rng;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::internal::*;
use std::time::Instant;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Status {
    Open,
    Settled,
    /// More work would not help, for this reason.
    Stopped(Stop),
}

pub(super) struct Entry {
    pub bounds: Bounds,
    /// Among the other graphs.
    pub standing: Standing,
    /// What the log calls it.
    name: String,
    goal: Goal,
    methods: Vec<(Box<dyn Method>, Standing)>,
    /// The rounds since the last gain. Those that the clock cut short do not count.
    idle_rounds: usize,
    random: Rng,
}

impl Entry {
    pub fn new(bounds: Bounds, name: String) -> Self {
        let fresh = |method| (method, Standing::default());
        Self {
            standing: Standing::default(),
            name,
            goal: Goal::Fewest,
            methods: methods::all(&bounds).into_iter().map(fresh).collect(),
            idle_rounds: 0,
            random: Rng::with_seed(bounds.options.seed),
            bounds,
        }
    }

    pub fn goal(&self) -> Goal {
        self.goal
    }

    /// Turns to a goal. What a method gained for the last says little about it.
    pub fn begin(&mut self, goal: Goal) {
        self.end();
        self.goal = goal;
        self.idle_rounds = 0;
        self.bounds.states_searched = 0;
        self.bounds.search_ended = self
            .bounds
            .options
            .heuristics_only
            .then_some(Stop::Unsearched);
        for (_, standing) in &mut self.methods {
            *standing = Standing::default();
        }
    }

    pub fn end(&mut self) {
        for (method, _) in &mut self.methods {
            method.end(&mut self.bounds);
        }
    }

    pub fn status(&self) -> Status {
        let bounds = &self.bounds;
        if bounds.is_settled(self.goal) {
            return Status::Settled;
        }
        // The search has met a cheaper strategy, which is over the cap on time.
        if bounds.search_ended == Some(Stop::Moves) {
            return Status::Stopped(Stop::Moves);
        }
        // No heuristic works on this goal, so there is none to wait for.
        if self.goal == Goal::AnyAmounts {
            return match bounds.is_open_below(bounds.strategies.upper()) {
                true => bounds.search_ended.map_or(Status::Open, Status::Stopped),
                false => Status::Stopped(Stop::Moves),
            };
        }
        if self.idle_rounds < IDLE_ROUNDS {
            return Status::Open;
        }
        // The heuristics have stalled, so it is for the exact search to go on or not.
        let stop = match self.goal {
            Goal::Cheapest(_) if !bounds.options.minimize_time => Some(Stop::Unsearched),
            Goal::Cheapest(_) => bounds.search_ended,
            goal if bounds.undecided_units(goal).is_none() => Some(Stop::Moves),
            Goal::Fewest | Goal::Within(_) | Goal::AnyAmounts => bounds.search_ended,
        };
        stop.map_or(Status::Open, Status::Stopped)
    }

    /// Gives each method that has something to try a turn, with `effort` for each thread in all.
    /// Gives whether the clock cut any short.
    pub fn round(&mut self, effort: usize, journal: &mut Journal, budget: &Budget) -> bool {
        let goal = self.goal;
        let instance = self.bounds.instance.clone();
        let weight = |(method, standing): &(Box<dyn Method>, Standing)| match method.serves(goal) {
            true => method.weight(&self.bounds, goal, effort) * standing.get(),
            false => 0.0,
        };
        let weights: Vec<f64> = self.methods.iter().map(weight).collect();
        let at_first = Progress::new(&self.bounds, goal);
        let mut was_hurried = false;
        let mut turns = Vec::new();
        for share in allocate(&weights, effort) {
            if self.status() != Status::Open {
                break;
            }
            let before = Progress::new(&self.bounds, goal);
            budget.report(|| before.status(&self.bounds));
            let started = Instant::now();
            let slice = share.of(&self.bounds.strategies.working(budget, self.bounds.extras));
            let method = &mut self.methods[share.index].0;
            let report = method.run(Turn {
                bounds: &mut self.bounds,
                dag: &instance.dag,
                goal,
                effort: share.effort,
                random: &mut self.random,
                budget: &slice,
            });
            was_hurried |= report.was_hurried || slice.check().is_err();

            let after = Progress::new(&self.bounds, goal);
            let gain = after.gain(before);
            let changes = || format!("{}{}", self.name, after.changes(before, &self.bounds));
            journal.note_turn(method.name(), started.elapsed(), after != before, changes);
            // A shorter strategy is no step to fewer pebbles, but is a better start for one.
            let prospect = if after == before {
                report.prospect
            } else {
                report.prospect.max(Prospect::Fair)
            };
            turns.push((share.index, gain / share.effort as f64, prospect));
        }

        let best_rate = turns
            .iter()
            .map(|turn| turn.1)
            .fold(f64::MIN_POSITIVE, f64::max);
        for (index, rate, prospect) in turns {
            let earned = (rate / best_rate).max(prospect.least_standing());
            self.methods[index].1.update(earned);
        }
        if Progress::new(&self.bounds, goal).has_advanced(at_first) {
            self.idle_rounds = 0;
        } else if !was_hurried {
            self.idle_rounds += 1;
        }
        // With weights a short run is kept cool, and only polishes. A stall needs one that was hot.
        let dag = &instance.dag;
        let is_cool = effort < STEP_EFFORT * HOT_STEPS_PER_NODE * dag.len();
        if goal.is_about_cost() && (dag.sizes.vary() || dag.costs.vary()) && is_cool {
            self.idle_rounds = self.idle_rounds.min(IDLE_ROUNDS - 1);
        }
        was_hurried
    }
}
