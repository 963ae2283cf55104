//! Raising the lower bound on the red-blue game's cost by Hong and Kung's argument.

use super::turn::{Method, Prospect, Report, Turn};
use crate::bounds::Bounds;
use crate::question::goal::Goal;
use crate::search::{Aim, refute_by_segments};
use crate::tuning::weights;

#[derive(Default)]
pub(super) struct Segments {
    /// The goal that it has worked on. More effort would find the same.
    done: Option<Goal>,
}

impl Method for Segments {
    fn name(&self) -> &'static str {
        "segments"
    }

    fn weight(&self, bounds: &Bounds, goal: Goal, _: usize) -> f64 {
        let is_open = matches!(goal, Goal::Cheapest(_)) && self.done != Some(goal);
        if is_open && !bounds.options.heuristics_only {
            weights::SEGMENTS
        } else {
            0.0
        }
    }

    fn run(&mut self, turn: Turn) -> Report {
        self.done = Some(turn.goal);
        if let Goal::Cheapest(units) = turn.goal {
            let question = turn.bounds.question(units, Aim::CheaperThan(0));
            if let Some(refutation) = refute_by_segments(turn.dag, question) {
                turn.bounds.proved.record(refutation);
            }
        }
        Prospect::Poor.into()
    }
}
