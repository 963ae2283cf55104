//! One strategy as a series of goals: first its pebbles, and then its cost.

use super::rounds::Portfolio;
use crate::question::goal::Goal;
use crate::search::Regions;
use crate::tuning::annealing::STEP_EFFORT;
use crate::tuning::portfolio::*;
use crate::tuning::regions::HALVES_SHARE;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::graph::Units;
use pebbling_model::internal::*;

impl Portfolio {
    /// Answers what was asked about the first graph. Gives the first limit that was met.
    pub(crate) fn answer(&mut self, budget: &Budget) -> Option<Stop> {
        let bounds = self.bounds();
        let allowed = bounds.allowed();
        if !bounds.asked.has_any_denominator() {
            return self.settle(allowed, budget);
        }
        // A strategy in halves gives the first upper bound.
        let can_search = Regions::new(&bounds.instance.dag, bounds.asked).is_some();
        let share = match can_search && !bounds.options.heuristics_only {
            true => HALVES_SHARE,
            false => 1.0,
        };
        self.settle(allowed, &budget.share(share));
        self.entries[0].bounds.leave_grid();
        let (stopped, _) = self.pursue(Goal::AnyAmounts, self.endless(), budget);
        stopped
    }

    /// Works on the pebbles and then on the cost, within `allowed` or at the fewest pebbles. Gives
    /// the first limit that was met.
    pub fn settle(&mut self, allowed: Option<Units>, budget: &Budget) -> Option<Stop> {
        let is_small = self.bounds().is_small();
        let (goal, share) = match allowed {
            Some(units) => (Goal::Within(units), 1.0),
            None if is_small => (Goal::Fewest, 1.0),
            None => (Goal::Fewest, PEBBLES_SHARE),
        };
        let (stopped, spent) = self.pursue(goal, self.endless(), &budget.share(share));

        let fewest = self.fewest_units();
        let units = allowed.unwrap_or(fewest.max(self.extras.free_units));
        if units < fewest {
            return stopped;
        }
        let to_shorten = STEP_EFFORT * STEPS_PER_MOVE * self.best(units).time;
        let mut patience = self.endless();
        // Fewer methods share a round about cost.
        patience.first_effort /= 2;
        if stopped == Some(Stop::Time) {
            // The time that is left was kept for this.
        } else if allowed.is_some() || self.extras.is_thorough {
            patience.effort = to_shorten.max(STEP_EFFORT * THOROUGH_STEPS_PER_NODE * self.nodes());
            // A budget that was hard to meet is hard to stay within, so short rounds would gain
            // nothing and be taken for a stall.
            patience.first_effort = patience.first_effort.max(spent / BRIEF_DIVISOR);
        } else {
            // The user asked about pebbles, so a run that was quick should stay so.
            patience.effort = to_shorten
                .min(STEP_EFFORT * BRIEF_STEPS)
                .max(spent / BRIEF_DIVISOR);
            patience.first_effort = patience.first_effort.max(patience.effort >> BRIEF_ROUNDS);
        }
        let (mut later, _) = self.pursue(Goal::Cheapest(units), patience, budget);
        // Shortening can come upon fewer pebbles, and that strategy has not been shortened.
        let fewest = self.fewest_units().max(self.extras.free_units);
        if allowed.is_none() && fewest < units {
            (later, _) = self.pursue(Goal::Cheapest(fewest), patience, budget);
        }
        stopped.or(later)
    }
}
