//! Keeping ever more nodes, and recomputing all others at each use.

use super::turn::{Method, Report, Turn, pebbles_in_view};
use crate::bounds::Bounds;
use crate::construct::Memo;
use crate::plan::plans::Plans;
use crate::question::goal::Goal;
use crate::tuning::weights;
use pebbling_model::internal::*;

#[derive(Default)]
pub(super) struct Memoising(Option<Memo>);

impl Method for Memoising {
    fn name(&self) -> &'static str {
        "memoising"
    }

    fn weight(&self, bounds: &Bounds, goal: Goal, _: usize) -> f64 {
        let applies = Memo::applies(bounds.rules);
        let is_open = self
            .0
            .as_ref()
            .is_none_or(|memo| memo.can_grow(pebbles_in_view(bounds, goal)));
        if applies && is_open {
            weights::MEMOISING
        } else {
            0.0
        }
    }

    fn run(&mut self, mut turn: Turn) -> Report {
        let memo = self.0.get_or_insert_with(|| Memo::new(turn.dag));
        let meter = turn.budget.effort(turn.effort);
        let mut plans = Plans::new(turn.bounds.strategies.plans.cap);
        while memo.can_grow(turn.pebbles()) && meter.check().is_ok() {
            memo.grow(turn.dag, &meter);
            if memo.time() <= plans.cap.most_time as f64 {
                plans.insert(memo.plan(turn.dag, turn.bounds.rules, &meter));
                plans.thin(0, turn.budget);
            }
        }
        turn.admit(&plans).into()
    }
}
