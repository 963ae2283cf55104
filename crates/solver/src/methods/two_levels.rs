//! Checkpoints in both memories, for graphs that are nearly chains.

use super::turn::{Method, Report, Turn, pebbles_in_view};
use crate::bounds::Bounds;
use crate::construct::{Eviction, two_levels};
use crate::plan::plans::Plans;
use crate::question::goal::Goal;
use crate::tuning::weights;
use pebbling_model::graph::Units;
use pebbling_model::internal::*;

#[derive(Default)]
pub(super) struct TwoLevels {
    /// The pebbles that it has planned for. More effort would find the same.
    planned: Option<Units>,
}

impl Method for TwoLevels {
    fn name(&self) -> &'static str {
        "two levels"
    }

    fn weight(&self, bounds: &Bounds, goal: Goal, _: usize) -> f64 {
        let is_new = self.planned != Some(pebbles_in_view(bounds, goal));
        if is_new && bounds.rules.recompute() {
            weights::TWO_LEVELS
        } else {
            0.0
        }
    }

    fn run(&mut self, mut turn: Turn) -> Report {
        let pebbles = turn.pebbles();
        let subject = turn.bounds.subject();
        let mut orders = vec![Vec::from_iter(turn.dag.nodes())];
        orders.extend(turn.bounds.strategies.given_order.clone());
        orders.dedup();
        let mut plans = Plans::new(subject.cap);
        for order in orders {
            for plan in two_levels(&subject, &order, pebbles, turn.budget) {
                // Where the stages differ, the plan may miss the pebbles by a little.
                let eviction = Eviction::furthest_first(pebbles);
                if let Some(fitted) = eviction.plan(turn.dag, subject.rules, &plan.placements()) {
                    plans.insert(fitted);
                }
                plans.insert(plan);
            }
        }
        if turn.budget.check().is_ok() {
            self.planned = Some(pebbles);
        }
        turn.admit(&plans).into()
    }
}
