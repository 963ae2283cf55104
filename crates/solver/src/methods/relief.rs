//! Relieving the peaks of a plan that takes too many pebbles, by minimum cuts.

use super::jobs::Found;
use super::turn::{Method, Report, Turn, draw};
use crate::bounds::Bounds;
use crate::construct::Relief;
use crate::plan::Plan;
use crate::question::goal::Goal;
use crate::question::subject::Subject;
use crate::tuning::relief::{AGEING, HEADROOM, LEAST_EFFORT_PER_NODE, MOST_TRIES};
use crate::tuning::weights;
use pebbling_model::budget::{Budget, Job};
use pebbling_model::game::Game;
use pebbling_model::graph::Units;
use pebbling_model::internal::*;
use serde::{Deserialize, Serialize};

/// One start is relieved with one setting after another, until the effort is spent.
#[derive(Serialize, Deserialize)]
pub(super) struct Cutting {
    start: Plan,
    pebbles: Units,
    effort: usize,
    seed: u64,
}

impl Job for Cutting {
    const NAME: &'static str = "relief";
    type Subject = Subject;
    type Output = Found;

    fn run(&self, subject: &Subject, budget: &Budget) -> Found {
        let mut random = fastrand::Rng::with_seed(self.seed);
        let meter = budget.effort(self.effort);
        let mut found = Found::nothing(subject.cap);
        for _ in 0..MOST_TRIES {
            let relief = Relief {
                pebbles: self.pebbles,
                headroom: draw(HEADROOM, &mut random),
                ageing: draw(AGEING, &mut random),
            };
            found
                .plans
                .merge(&relief.plans(&self.start, subject, &meter));
            found.plans.thin(self.pebbles, budget);
        }
        found.was_hurried = budget.check().is_err();
        found
    }
}

#[derive(Default)]
pub(super) struct Relieving {
    started: usize,
    /// Whether the last turn fitted no plan, as where there are thousands of peaks.
    has_missed: bool,
}

impl Relieving {
    /// A real computation's own order is mostly the best start, though others have a lower peak.
    fn next_start(&mut self, turn: &mut Turn) -> Option<Plan> {
        self.started += 1;
        let given = turn.bounds.strategies.given_order.as_ref();
        if let Some(order) = given.filter(|_| self.started % 2 == 1) {
            return Some(Plan::placing(turn.dag, turn.bounds.rules, order));
        }
        let plans: Vec<&Plan> = starts(turn.bounds, turn.goal).collect();
        // Half of the time it is the cheapest, and else any.
        let choices = if turn.random.bool() { 1 } else { plans.len() };
        let &plan = turn.random.choice(plans.get(..choices)?)?;
        Some(plan.clone())
    }
}

/// From the cheapest on. A cut knows nothing of loads.
fn starts(bounds: &Bounds, goal: Goal) -> impl Iterator<Item = &Plan> {
    let allowed = bounds.whole_pebbles(goal);
    let plans = bounds.strategies.plans.front.plans().rev();
    let spills = bounds.rules.spills();
    plans
        .filter(move |plan| allowed.is_some_and(|most| plan.pebbles > most))
        .filter(move |plan| !spills || plan.loads() == 0)
}

impl Method for Relieving {
    fn name(&self) -> &'static str {
        "relief"
    }

    fn weight(&self, bounds: &Bounds, goal: Goal, effort: usize) -> f64 {
        let applies = bounds.rules.game() == Game::Black && bounds.rules.recompute();
        let can_cut = effort >= LEAST_EFFORT_PER_NODE * bounds.instance.dag.len();
        match self.has_missed {
            _ if !applies || !can_cut || starts(bounds, goal).next().is_none() => 0.0,
            false => weights::RELIEF,
            true => weights::RELIEF_AFTER_MISS,
        }
    }

    fn run(&mut self, mut turn: Turn) -> Report {
        let found = turn.spread(|turn, _| {
            Some(Cutting {
                start: self.next_start(turn)?,
                pebbles: turn.pebbles(),
                effort: turn.effort,
                seed: turn.random.u64(..),
            })
        });
        self.has_missed = found.plans.front.within(turn.pebbles()).is_none();
        Report {
            prospect: turn.admit(&found.plans),
            was_hurried: found.was_hurried,
        }
    }
}
