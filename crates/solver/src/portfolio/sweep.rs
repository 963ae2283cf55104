//! A trade-off curve as a series of goals, which all add to the same plans.

use super::rounds::Portfolio;
use crate::question::goal::Goal;
use crate::tuning::curve::{POINTS_SHARE, POINTS_WORKED};
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::Result;
use pebbling_model::graph::{Units, Weight};
use pebbling_model::internal::*;

impl Portfolio {
    /// Gives the fewest pebbles their `share` of the time, and then works on the cost at some
    /// numbers of units up to `ceiling`. Gives the first limit that was met.
    pub fn sweep(&mut self, share: f64, ceiling: Units, budget: &Budget) -> Option<Stop> {
        let (stopped, _) = self.pursue(Goal::Fewest, self.endless(), &budget.share(share));
        let later = match self.bounds().instance.dag.sizes.vary() {
            true => self.sweep_steps(ceiling, budget),
            false => self.sweep_points(ceiling, budget),
        };
        match budget.check() {
            Err(Stop::Interrupted) => Some(Stop::Interrupted),
            _ => stopped.or(later),
        }
    }

    /// Where the curve ends: more pebbles are not allowed, or no longer help.
    pub fn last_units(&self, ceiling: Units) -> Units {
        self.best(Units::MAX).units.min(ceiling)
    }

    /// The units at which some graph's best strategy gets cheaper, in order.
    pub fn steps(&self) -> Vec<Units> {
        let mut steps = Vec::new();
        for entry in &self.entries {
            steps.extend(entry.bounds.strategies.steps());
        }
        steps.sort_unstable();
        steps
    }

    /// The units at which the best strategy of all graphs gets cheaper, with its cost once the
    /// referee has confirmed it.
    pub fn staircase(&self) -> Result<Vec<(Units, Weight)>> {
        let mut staircase: Vec<(Units, Weight)> = Vec::new();
        for units in self.steps() {
            let cost = self.cost(units);
            if staircase.last().is_none_or(|&(_, dearer)| cost < dearer) {
                staircase.push(self.confirmed(units)?);
            }
        }
        Ok(staircase)
    }

    /// Of the best strategy of all graphs within `units`.
    pub fn cost(&self, units: Units) -> Weight {
        Self::rank(self.leader(units), units).1
    }

    /// That strategy's own units and cost, once the referee has confirmed it.
    pub fn confirmed(&self, units: Units) -> Result<(Units, Weight)> {
        let leaders = self.leaders(units).into_iter();
        let smallest = leaders.min_by_key(|&index| self.units(index, units));
        let index = smallest.expect("a portfolio has a graph");
        self.strategy(index, units)?;
        Ok((self.units(index, units), self.cost(units)))
    }

    /// Works at numbers of pebbles that are spread geometrically.
    fn sweep_points(&mut self, ceiling: Units, budget: &Budget) -> Option<Stop> {
        let mut stopped = None;
        let mut units = self.fewest_units().max(self.extras.free_units);
        for left in (1..=POINTS_WORKED).rev() {
            let last = self.last_units(ceiling);
            if units > last {
                break;
            }
            let open = left.min(last - units + 1) as f64;
            stopped = stopped.or(self.settle_point(units, open, budget));
            if last - units < left {
                units += 1;
            } else {
                let ratio = (last as f64 / units as f64).powf(1.0 / open);
                units = ((units as f64 * ratio) as Units).max(units + 1);
            }
        }
        stopped
    }

    /// Where sizes differ the curve is a staircase, which is walked from its cheap end. A step that
    /// is proved is followed by the budget just below its strategy, so that none is missed.
    fn sweep_steps(&mut self, ceiling: Units, budget: &Budget) -> Option<Stop> {
        let mut stopped = None;
        let mut units = self.last_units(ceiling);
        let stride = units.saturating_sub(self.fewest_units()) / POINTS_WORKED + 1;
        while let Some(above) = units.checked_sub(self.fewest_units()) {
            let open = above.div_ceil(stride) + 1;
            stopped = stopped.or(self.settle_point(units, open as f64, budget));
            let best = self.best(units);
            let fewest = self.fewest_units();
            if best.units == fewest {
                break;
            }
            let mut next = best.units - 1;
            if best.cost > self.leader(units).bounds.proved.cost(units) {
                next = next.min(units.saturating_sub(stride));
            }
            units = next.max(fewest);
        }
        stopped
    }

    /// Gives one point its share of the time, when so many are `open`.
    fn settle_point(&mut self, units: Units, open: f64, budget: &Budget) -> Option<Stop> {
        // On a small graph most points are proved early, so a hard one may take more than its due.
        let share = match self.bounds().is_small() {
            true => 1.0 / open.sqrt(),
            false => POINTS_SHARE / open,
        };
        let working = self
            .leader(units)
            .bounds
            .strategies
            .working(budget, self.extras);
        self.pursue(Goal::Cheapest(units), self.endless(), &working.share(share))
            .0
    }
}
