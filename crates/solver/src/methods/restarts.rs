//! Annealing from new plans.
//!
//! Annealing keeps a plan's coarse shape, and how good that shape is shows only after some
//! annealing. So new plans race, by successive halving (Jamieson and Talwalkar, 2016): all get a
//! short run, and the better half go on.
//!
//! A *tight* goal has too few pebbles for cuts, and its plans come from the search over checkpoints.
//! That search keeps its shortest plan, which says little about what annealing makes of it. So
//! there the plans for different leeways race.

use super::annealing::{Annealing, can_anneal_best, steps};
use super::jobs::Found;
use super::turn::{Method, Prospect, Report, Turn};
use crate::anneal::Run;
use crate::bounds::Bounds;
use crate::construct::{Checkpoints, ORDERS, Recipe};
use crate::plan::Plan;
use crate::question::goal::Goal;
use crate::question::subject::Subject;
use crate::tuning::constructions::RATES;
use crate::tuning::restarts::*;
use crate::tuning::{TIME_PER_EFFORT, weights};
use fastrand::Rng;
use pebbling_model::budget::{Budget, Job};
use pebbling_model::internal::*;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize)]
enum Entrant {
    Cuts(Recipe),
    Checkpoints {
        pebbles: usize,
        leeway: usize,
        effort: usize,
    },
}

impl Entrant {
    fn plan(&self, subject: &Subject, random: &mut Rng, budget: &Budget) -> Option<Plan> {
        let Subject {
            ref dag,
            rules,
            cap,
        } = *subject;
        match *self {
            Self::Cuts(recipe) => {
                recipe.follow_or_shallower(dag, rules, cap.most_time, random, budget)
            }
            Self::Checkpoints {
                pebbles,
                leeway,
                effort,
            } => Checkpoints::with_leeway(subject, pebbles, leeway, &budget.effort(effort)),
        }
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct Race {
    entrants: Vec<Entrant>,
    stages: usize,
    /// Its steps are those of the whole race.
    run: Run,
}

impl Job for Race {
    const NAME: &'static str = "race";
    type Subject = Subject;
    type Output = Found;

    fn run(&self, subject: &Subject, budget: &Budget) -> Found {
        let mut random = Rng::with_seed(self.run.seed);
        let start = |entrant: &Entrant| entrant.plan(subject, &mut random, budget);
        let mut field: Vec<Plan> = self.entrants.iter().filter_map(start).collect();
        let stages = self.stages;

        let goal = self.run.pebbles.unwrap_or(0);
        let mut all = Found::nothing(subject.cap);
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
    /// Whether cuts have missed the goal. If checkpoints miss it too, cuts are tried again.
    is_tight: bool,
    /// The plans from checkpoints that have raced for this goal. They take the leeways in turn.
    entered_tight: usize,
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
            return (ORDERS.len().div_ceil(turn.slots()), 1);
        }
        let steps = steps(turn.dag, turn.effort);
        let first_steps = |stages: usize| (steps / stages) >> (stages - 1);
        let is_fair =
            |&stages: &usize| first_steps(stages) >= TRIAL_STEPS_PER_NODE * turn.dag.len();
        let stages = (2..=MOST_STAGES).take_while(is_fair).last().unwrap_or(1);
        (1 << (stages - 1), stages)
    }

    fn race_cuts(&mut self, turn: &mut Turn) -> Found {
        let pebbles = turn.bounds.whole_pebbles(turn.goal);
        let (count, stages) = self.format(turn);
        turn.spread(|turn, _| {
            let mut entrants = Vec::new();
            for _ in 0..count {
                entrants.push(Entrant::Cuts(self.next_recipe(turn)));
            }
            let run = turn.draw_run(pebbles);
            Some(Race {
                entrants,
                stages,
                run,
            })
        })
    }

    fn race_checkpoints(&mut self, turn: &mut Turn) -> Found {
        let pebbles = turn.pebbles();
        let count = TIGHT_ENTRANTS.div_ceil(turn.slots());
        turn.spread(|turn, _| {
            let mut entrants = Vec::new();
            for _ in 0..count {
                entrants.push(Entrant::Checkpoints {
                    pebbles: pebbles as usize,
                    leeway: self.entered_tight % LEEWAYS,
                    effort: turn.effort / count,
                });
                self.entered_tight += 1;
            }
            let run = turn.draw_shortening(pebbles);
            Some(Race {
                entrants,
                stages: 1,
                run,
            })
        })
    }
}

impl Method for Restarts {
    fn name(&self) -> &'static str {
        "restarts"
    }

    fn weight(&self, bounds: &Bounds, goal: Goal, effort: usize) -> f64 {
        let dag = &bounds.instance.dag;
        let (least_steps, entered) = match self.is_tight {
            false => (LEAST_STEPS_PER_NODE, self.entered),
            true => (LEAST_TIGHT_STEPS_PER_NODE, self.entered_tight),
        };
        match entered {
            _ if steps(dag, effort) < least_steps * dag.len() => 0.0,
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
        let found = match self.is_tight {
            false => self.race_cuts(&mut turn),
            true => self.race_checkpoints(&mut turn),
        };
        if found.plans.front.within(turn.pebbles()).is_none() {
            let applies = Checkpoints::applies(turn.dag, turn.bounds.rules);
            self.is_tight = !self.is_tight && applies && turn.goal.is_about_cost();
        }
        turn.conclude(&found, Prospect::Fair)
    }

    fn end(&mut self, _: &mut Bounds) {
        (self.is_tight, self.entered_tight) = (false, 0);
    }
}
