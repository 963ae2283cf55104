//! Keeping ever more nodes, and recomputing all others at each use.

use super::turn::{Method, Report, Turn, pebbles_in_view};
use crate::solve::construct::Memo;
use crate::solve::goal::Goal;
use crate::solve::known::Known;
use crate::solve::plans::Plans;
use crate::tuning::weights;

#[derive(Default)]
pub(super) struct Memoising(Option<Memo>);

impl Method for Memoising {
    fn name(&self) -> &'static str {
        "memoising"
    }

    fn weight(&self, known: &Known, goal: Goal, _: usize) -> f64 {
        let applies = Memo::applies(known.rules);
        let is_open = self
            .0
            .as_ref()
            .is_none_or(|memo| memo.can_grow(pebbles_in_view(known, goal)));
        if applies && is_open {
            weights::MEMOISING
        } else {
            0.0
        }
    }

    fn run(&mut self, mut turn: Turn) -> Report {
        let memo = self.0.get_or_insert_with(|| Memo::new(turn.dag));
        let meter = turn.budget.effort(turn.effort);
        let mut plans = Plans::new(turn.known.strategies.plans.cap);
        while memo.can_grow(turn.pebbles()) && meter.check().is_ok() {
            memo.grow(turn.dag, &meter);
            if memo.time() <= plans.cap.most_time as f64 {
                plans.insert(memo.plan(turn.dag, turn.known.rules, &meter));
                plans.thin(0, turn.budget);
            }
        }
        turn.admit(&plans).into()
    }
}
