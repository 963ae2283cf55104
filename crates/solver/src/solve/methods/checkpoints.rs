//! The search over single checkpoints, which also finds pebbles that are enough past the cap on time.

use super::turn::{Method, Prospect, Report, Turn, pebbles_in_view};
use crate::solve::construct::Checkpoints;
use crate::solve::enough::Enough;
use crate::solve::goal::Goal;
use crate::solve::known::Known;
use crate::tuning::weights;
use pebbling_model::graph::Units;

#[derive(Default)]
pub(super) struct CheckpointSearch(Option<Checkpoints>);

impl Method for CheckpointSearch {
    fn name(&self) -> &'static str {
        "checkpoints"
    }

    fn weight(&self, known: &Known, goal: Goal, _: usize) -> f64 {
        let is_open = match &self.0 {
            Some(checkpoints) => checkpoints.is_open(pebbles_in_view(known, goal) as usize),
            None => Checkpoints::applies(&known.instance.dag, known.rules),
        };
        if is_open { weights::CHECKPOINTS } else { 0.0 }
    }

    fn run(&mut self, mut turn: Turn) -> Report {
        let selection = turn.selection();
        let pebbles = selection.pebbles as usize;
        let subject = turn.known.subject();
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

        let strategies = &mut turn.known.strategies;
        let enough = strategies.enough.units().min(strategies.fewest_units());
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
