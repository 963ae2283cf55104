//! Annealing the best plans so far, for fewer pebbles or for less cost.

use super::jobs::Found;
use super::turn::{Method, Prospect, Report, Turn, draw, pebbles_in_view};
use crate::anneal::{BYTES_PER_WORK, Run, anneal};
use crate::bounds::Bounds;
use crate::plan::Plan;
use crate::question::goal::Goal;
use crate::question::subject::Subject;
use crate::tuning::annealing::*;
use crate::tuning::weights;
use pebbling_model::budget::{Budget, Job};
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;
use serde::{Deserialize, Serialize};

/// One run of the annealer.
#[derive(Serialize, Deserialize)]
pub(super) struct Annealing {
    pub start: Plan,
    pub run: Run,
}

impl Job for Annealing {
    const NAME: &'static str = "annealing";
    type Subject = Subject;
    type Output = Found;

    fn run(&self, subject: &Subject, budget: &Budget) -> Found {
        let mut found = Found::nothing(subject.cap);
        let layout = LAYOUT_TIME_PER_EVENT.mul_f64(self.start.events.len() as f64);
        found.was_hurried = budget.admit(layout).is_err();
        // A new layout is built while the old one stands.
        let mut memory = budget.claim();
        if !found.was_hurried && memory.resize(2 * self.start.time * BYTES_PER_WORK).is_ok() {
            let annealed = anneal(subject, &self.start, self.run, budget);
            found.plans = annealed.plans;
            found.price = Some(annealed.price);
            found.was_hurried = annealed.was_hurried;
        }
        found
    }
}

/// The steps that so much effort pays for. Each piece of work that a step moves is a use of each child.
pub(super) fn steps(dag: &Dag, effort: usize) -> usize {
    let crowding = dag.edge_count() as f64 / (USUAL_CHILDREN * dag.len()) as f64;
    ((effort / STEP_EFFORT) as f64 / crowding.max(1.0)) as usize
}

/// Whether so much effort reaches enough of a plan's moves to be worth laying it out.
fn can_anneal(dag: &Dag, plan: &Plan, effort: usize) -> bool {
    plan.time <= MOVES_PER_STEP * steps(dag, effort)
}

/// Whether a part of a round could anneal the best plan. If not, no annealed plan will rival it.
pub(super) fn can_anneal_best(bounds: &Bounds, goal: Goal, round_effort: usize) -> bool {
    let plans = &bounds.strategies.plans;
    let best = plans
        .front
        .within(pebbles_in_view(bounds, goal))
        .unwrap_or(plans.smallest());
    can_anneal(&bounds.instance.dag, best, round_effort / TURNS_PER_ROUND)
}

impl Turn<'_> {
    /// Settings for a run that is to stay within `pebbles`, or to take as few as it can. No one
    /// value suits all graphs, so some are drawn.
    pub(super) fn draw_run(&mut self, pebbles: Option<Units>) -> Run {
        let sizes = &self.dag.sizes;
        let count = (self.pebbles() as f64 / sizes.mean()).max(1.0);
        let last_base = match pebbles {
            _ if sizes.vary() => LAST_SIZED_BASE,
            Some(_) => LAST_BASE,
            // With many pebbles the profile is ragged, and more of its levels must count.
            None => (SHARPNESS / count.sqrt()).exp().min(LAST_BASE),
        };
        let first_base = 1.0 + draw(FIRST_BASE_LESS_ONE, self.random);
        let first_price = match pebbles {
            None => draw(LOWERING_PRICES, self.random) / count,
            Some(_) => draw(HOLDING_PRICES, self.random) / count,
        };
        let heat = match pebbles {
            Some(_) => 1.0,
            None if self.bounds.rules.game().removes_freely() => draw(LOWERING_HEAT, self.random),
            None => {
                let moves = self.bounds.strategies.plans.smallest().time as f64;
                (first_price * moves / draw(MOVES_PER_HEAT, self.random)).max(1.0)
            }
        };
        let held_at = pebbles.and_then(|most| self.bounds.prices.get(&most));
        Run {
            pebbles,
            ceiling: None,
            prices: (held_at.copied().unwrap_or(first_price), LAST_PRICE / count),
            bases: (first_base.min(last_base), last_base),
            heat,
            keeps_all: self.bounds.extras.keeps_all,
            steps: steps(self.dag, self.effort),
            seed: self.random.u64(..),
        }
    }

    /// The same for a start that is within `pebbles` already.
    pub(super) fn draw_shortening(&mut self, pebbles: Units) -> Run {
        let mut run = self.draw_run(Some(pebbles));
        if !self.dag.sizes.vary() {
            // A tight plan that is let loose collapses into a short one with more pebbles, from
            // which there is no way back.
            run.ceiling = Some(pebbles + SPARE_PEBBLES + pebbles / PEBBLES_PER_SPARE);
            run.bases = TIGHT_BASES;
            // The last run's price has fallen while it fitted, and would let this one loose.
            run.prices.0 = run.prices.1 * draw(TIGHT_PRICE_SHARES, self.random);
            run.heat = draw(TIGHT_HEAT, self.random);
        }
        run
    }

    fn annealing(&self, start: Plan, run: Run) -> Option<Annealing> {
        can_anneal(self.dag, &start, self.effort).then_some(Annealing { start, run })
    }

    /// The next run for these pebbles starts at the price at which these ended.
    fn note_price(&mut self, found: &Found, pebbles: Option<Units>) {
        if let Some((pebbles, price)) = pebbles.zip(found.price) {
            self.bounds.prices.insert(pebbles, price);
        }
    }
}

/// Lowers the cost of the best plan, and holds its pebbles.
pub(super) struct Shortening;

impl Method for Shortening {
    fn name(&self) -> &'static str {
        "shortening"
    }

    fn weight(&self, bounds: &Bounds, goal: Goal, effort: usize) -> f64 {
        let fits = pebbles_in_view(bounds, goal) >= bounds.strategies.plans.smallest().pebbles;
        match goal {
            _ if !fits || !can_anneal_best(bounds, goal, effort) => 0.0,
            _ if !bounds.rules.recompute() && !bounds.rules.spills() => 0.0,
            Goal::Cheapest(_) => weights::SHORTENING,
            Goal::Fewest | Goal::Within(_) | Goal::AnyAmounts => weights::SHORTENING_ON_THE_WAY,
        }
    }

    fn run(&mut self, mut turn: Turn) -> Report {
        let pebbles = turn.pebbles();
        let found = turn.spread(|turn, _| {
            let start = turn.bounds.strategies.plans.front.within(pebbles)?.clone();
            let mut run = turn.draw_shortening(pebbles);
            if run.steps < STEPS_PER_MOVE_FOR_RESHAPING * start.time {
                run.bases = TIGHT_BASES;
            }
            turn.annealing(start, run)
        });
        turn.note_price(&found, Some(pebbles));
        turn.conclude(&found, Prospect::Poor)
    }
}

/// Lowers the pebbles of a plan, to as few as it can or to those of the goal.
pub(super) struct Lowering;

impl Lowering {
    /// The plans that take too many pebbles or too much time. A short plan with a few pebbles too
    /// many often leads further than a long one that fits.
    fn starts(bounds: &Bounds, goal: Goal, effort: usize) -> impl Iterator<Item = &Plan> {
        let plans = &bounds.strategies.plans;
        let allowed = bounds.whole_pebbles(goal);
        let too_large = plans
            .front
            .plans()
            .filter(move |plan| Some(plan.pebbles) > allowed);
        let too_long = plans
            .too_long
            .plans()
            .filter(move |_| !goal.is_about_cost());
        too_large
            .chain(too_long)
            .filter(move |plan| can_anneal(&bounds.instance.dag, plan, effort))
    }
}

impl Method for Lowering {
    fn name(&self) -> &'static str {
        "lowering"
    }

    fn weight(&self, bounds: &Bounds, goal: Goal, effort: usize) -> f64 {
        let has_start = Self::starts(bounds, goal, effort).next().is_some();
        if has_start && can_anneal_best(bounds, goal, effort) {
            weights::LOWERING
        } else {
            0.0
        }
    }

    fn run(&mut self, mut turn: Turn) -> Report {
        let pebbles = turn.bounds.whole_pebbles(turn.goal);
        let found = turn.spread(|turn, slot| {
            let is_steady = slot == 0 && !turn.goal.is_about_cost();
            let greed = draw(if is_steady { STEADY_GREED } else { GREED }, turn.random);
            let log = |units: Units| (units.max(1) as f64).ln();
            let demerit =
                |plan: &Plan| log(plan.cost) + greed * log(plan.pebbles.max(pebbles.unwrap_or(0)));
            let starts = Self::starts(turn.bounds, turn.goal, turn.effort);
            let start = starts
                .min_by(|a, b| demerit(a).total_cmp(&demerit(b)))?
                .clone();
            let run = turn.draw_run(pebbles);
            turn.annealing(start, run)
        });
        // A plan that is still over the cap on time may be well on its way.
        let is_under_way = found.plans.too_long.plans().next().is_some();
        let prospect = if is_under_way {
            Prospect::Fair
        } else {
            Prospect::Poor
        };
        turn.note_price(&found, pebbles);
        turn.conclude(&found, prospect)
    }
}
