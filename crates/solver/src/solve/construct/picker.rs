//! Which of a dynamic program's plans are written out.

use super::curve::Curve;
use crate::solve::plan::{Front, events_kept};
use pebbling_model::budget::Budget;
use pebbling_model::game::Rules;
use pebbling_model::graph::{Dag, Units};
use pebbling_model::limits;

/// With sizes, each column has a plan of its own. A curve gets at most so many of them.
const MOST_SIZED_PLANS: usize = 64;

/// Which plans are wanted.
#[derive(Clone, Copy)]
pub(in crate::solve) struct Wish {
    /// The cheapest within so many pebbles, and the one with the fewest.
    pub pebbles: Units,
    /// Whether those between are wanted too.
    pub keeps_all: bool,
    pub most_time: usize,
    pub effort: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Picker<'a> {
    pub dag: &'a Dag,
    pub rules: Rules,
    pub wish: Wish,
    /// The wish's pebbles, and a typical move's cost, as the curves count them.
    pub column: usize,
    pub cost_resolution: usize,
}

impl Picker<'_> {
    /// The curve's plans that are wished for, carried back from the numbers of its `order`.
    pub fn plans(self, curve: &dyn Curve, order: &[usize], budget: &Budget) -> Front {
        let (wish, steps) = (self.wish, self.steps(curve));
        let mut front = Front::default();
        // Gives whether the plan is within the wish.
        let mut add = |column: usize| {
            budget.check().ok()?;
            let plan = curve
                .plan(column, budget)?
                .renumbered(order, self.dag, self.rules);
            let fits = plan.pebbles <= wish.pebbles;
            if plan.time <= wish.most_time {
                front.insert(plan);
            }
            Some(fits)
        };
        let mut stride = usize::MAX;
        if wish.keeps_all {
            // A plan has up to two events for each unit of time.
            let events: usize = steps.iter().map(|(_, time)| 2 * time).sum();
            stride = (events / self.cost_resolution).div_ceil(events_kept(budget).max(1));
        }
        if self.dag.sizes.vary() {
            stride = stride.max(steps.len() / MOST_SIZED_PLANS);
            // Only a plan itself tells what it takes, so bisect for the last that fits.
            let _ = steps.partition_point(|&(column, _)| add(column) == Some(true));
        }
        for (index, &(column, _)) in steps.iter().enumerate().rev() {
            if index % stride.max(1) == 0 || index + 1 == steps.len() {
                add(column);
            }
        }
        front
    }

    /// The columns at which the time falls, with that time.
    fn steps(self, curve: &dyn Curve) -> Vec<(usize, usize)> {
        let most_time = self.wish.most_time;
        let longest = (most_time * self.cost_resolution).min(limits::MOVES.max(most_time));
        let mut steps: Vec<(usize, usize)> = Vec::new();
        for column in 1..=self.column {
            let slower = steps.last().map_or(longest + 1, |&(_, time)| time);
            if let Some(time) = curve.time(column).filter(|&time| time < slower) {
                steps.push((column, time));
            }
        }
        steps
    }
}
