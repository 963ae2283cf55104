//! The dynamic program that guesses half of a row, for the games with white pebbles.

use super::turn::{Method, Prospect, Report, Turn, pebbles_in_view};
use crate::bounds::Bounds;
use crate::construct::{self, Guesses, Order};
use crate::question::goal::Goal;
use crate::tuning::guesses::MOST_NODES;
use crate::tuning::weights;
use pebbling_model::budget::Stop;
use pebbling_model::graph::Units;
use pebbling_model::internal::*;

#[derive(Default)]
pub(super) struct GuessSearch {
    /// The most pebbles from which it has been worked out to the end.
    finished: Units,
}

impl Method for GuessSearch {
    fn name(&self) -> &'static str {
        "guesses"
    }

    fn weight(&self, bounds: &Bounds, goal: Goal, _: usize) -> f64 {
        let applies = bounds.rules.game().has_white() && bounds.instance.dag.len() <= MOST_NODES;
        if applies && pebbles_in_view(bounds, goal) > self.finished {
            weights::GUESSES
        } else {
            0.0
        }
    }

    fn run(&mut self, mut turn: Turn) -> Report {
        let selection = turn.selection();
        let subject = turn.bounds.subject();
        // Depth first, a top uses its row one node at a time.
        let order = construct::order(turn.dag, Order::ShallowFirst, turn.random);
        let ordered = turn.dag.induced(&order, turn.dag.targets());
        let mut guesses = Guesses::new(&ordered, subject.rules, subject.cap.most_time, turn.budget);
        let searched = guesses.search(selection.pebbles as usize, &turn.budget.effort(turn.effort));
        let prospect = turn.admit(&selection.plans(&guesses, &order, &subject, turn.budget));
        if searched == Err(Stop::Time) {
            return Prospect::Fair.into();
        }
        self.finished = selection.pebbles;
        prospect.into()
    }
}
