//! The search over single checkpoints, which also finds pebbles that are enough past the cap on time.

use super::turn::{Method, Prospect, Report, Turn, pebbles_in_view};
use crate::bounds::Bounds;
use crate::bounds::enough::Enough;
use crate::construct::Checkpoints;
use crate::question::goal::Goal;
use crate::tuning::weights;
use pebbling_model::graph::Units;
use pebbling_model::internal::*;

#[derive(Default)]
pub(super) struct CheckpointSearch(Option<Checkpoints>);

impl Method for CheckpointSearch {
    fn name(&self) -> &'static str {
        "checkpoints"
    }

    fn weight(&self, bounds: &Bounds, goal: Goal, _: usize) -> f64 {
        let is_open = match &self.0 {
            Some(checkpoints) => checkpoints.is_open(pebbles_in_view(bounds, goal) as usize),
            None => Checkpoints::applies(&bounds.instance.dag, bounds.rules),
        };
        if is_open { weights::CHECKPOINTS } else { 0.0 }
    }

    fn run(&mut self, mut turn: Turn) -> Report {
        let selection = turn.selection();
        let pebbles = selection.pebbles as usize;
        let subject = turn.bounds.subject();
        let start = || {
            Checkpoints::new(
                turn.dag,
                subject.rules,
                subject.cap.longest_kept(),
                turn.budget,
            )
        };
        let checkpoints = self.0.get_or_insert_with(start);
        let mut prospect = Prospect::Poor;
        if checkpoints.search(pebbles, &turn.budget.effort(turn.effort)) {
            let order = Vec::from_iter(turn.dag.nodes());
            prospect = turn.admit(&selection.plans(checkpoints, &order, &subject, turn.budget));
        }

        let strategies = &mut turn.bounds.strategies;
        let enough = strategies.upper_units();
        if let Some(fewest) = checkpoints.fewest().filter(|&it| (it as Units) < enough)
            && let Some(nesting) = checkpoints.nesting(fewest, turn.budget)
        {
            strategies.enough = Enough::by_checkpoints(nesting, turn.dag);
            prospect = Prospect::Fair;
        }
        if checkpoints.is_near_cap(pebbles) {
            prospect = Prospect::Good;
        } else if checkpoints.has_hardly_begun() {
            prospect = Prospect::Fair;
        }
        prospect.into()
    }
}
