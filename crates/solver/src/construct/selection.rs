//! Which of a dynamic program's plans are written out.

use super::chain::Rounding;
use super::curve::Curve;
use crate::plan::plans::{Plans, events_kept};
use crate::question::subject::Subject;
use crate::tuning::tables::MOST_SIZED_PLANS;
use pebbling_model::budget::Budget;
use pebbling_model::graph::Units;
use pebbling_model::internal::*;
use pebbling_model::limits;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Selection {
    /// The cheapest plan within so many pebbles is wanted, and the one with the fewest.
    pub pebbles: Units,
    /// Whether those between are wanted too.
    pub keeps_all: bool,
}

impl Selection {
    /// The curve's plans, carried back from the numbers of its `order`.
    pub fn plans(
        self,
        curve: &dyn Curve,
        order: &[usize],
        subject: &Subject,
        budget: &Budget,
    ) -> Plans {
        let Subject {
            ref dag,
            rules,
            cap,
        } = *subject;
        let rounding = Rounding::new(dag);
        let last_column = rounding.column(dag, self.pebbles);
        let steps_within = |time: usize| {
            let longest = (time * rounding.cost_resolution).min(limits::MOVES.max(time));
            steps(curve, last_column, longest)
        };
        let steps = steps_within(cap.most_time);
        let mut plans = Plans::new(cap);
        // Gives whether the plan is within the pebbles.
        let mut add = |column: usize| {
            budget.check().ok()?;
            let plan = curve.plan(column, budget)?.renumbered(order, dag, rules);
            let fits = plan.pebbles <= self.pebbles;
            plans.insert(plan);
            Some(fits)
        };
        let mut stride = usize::MAX;
        if self.keeps_all {
            // A plan has up to two events for each unit of time.
            let events: usize = steps.iter().map(|(_, time)| 2 * time).sum();
            stride = (events / rounding.cost_resolution).div_ceil(events_kept(budget).max(1));
        }
        if dag.sizes.vary() {
            stride = stride.max(steps.len() / MOST_SIZED_PLANS);
            // Only a plan itself tells what it takes, so bisect for the last that fits.
            let _ = steps.partition_point(|&(column, _)| add(column) == Some(true));
        }
        for (index, &(column, _)) in steps.iter().enumerate().rev() {
            if index % stride.max(1) == 0 || index + 1 == steps.len() {
                add(column);
            }
        }
        // The annealer may bring a plan that is too long under the cap.
        let longer = steps_within(cap.longest_kept());
        if let Some(&(column, _)) = longer.first().filter(|&step| Some(step) != steps.first()) {
            add(column);
        }
        plans
    }
}

/// The columns at which the time falls, once it is at most `longest`, with that time.
fn steps(curve: &dyn Curve, last_column: usize, longest: usize) -> Vec<(usize, usize)> {
    let mut steps: Vec<(usize, usize)> = Vec::new();
    for column in 1..=last_column {
        let slower = steps.last().map_or(longest + 1, |&(_, time)| time);
        if let Some(time) = curve.time(column).filter(|&time| time < slower) {
            steps.push((column, time));
        }
    }
    steps
}
