//! Raising a lower bound by flows at single moments of the play.

use super::turn::{Method, Prospect, Report, Turn};
use crate::bounds::Bounds;
use crate::question::goal::Goal;
use crate::search::{Aim, CostMoments, PeakMoments};
use crate::tuning::weights;
use pebbling_model::internal::*;

#[derive(Default)]
pub(super) struct Moments {
    cost: Option<CostMoments>,
    peak: Option<PeakMoments>,
}

impl Method for Moments {
    fn name(&self) -> &'static str {
        "moments"
    }

    fn weight(&self, bounds: &Bounds, goal: Goal, _: usize) -> f64 {
        let is_open = match goal {
            _ if bounds.options.heuristics_only || bounds.rules.game().has_white() => false,
            Goal::Cheapest(_) => !self.cost.as_ref().is_some_and(|it| it.is_exhausted),
            // What is not held may be stored.
            _ if bounds.rules.spills() => false,
            // If all can be recomputed, one moment shows little more than a node's children do.
            _ if bounds.rules.may_recompute_all(&bounds.instance.dag) => false,
            Goal::Fewest | Goal::Within(_) | Goal::AnyAmounts => {
                let is_exhausted = self.peak.as_ref().is_some_and(|it| it.is_exhausted);
                !is_exhausted && bounds.undecided_units(goal).is_some()
            }
        };
        if is_open { weights::MOMENTS } else { 0.0 }
    }

    fn run(&mut self, turn: Turn) -> Report {
        let effort = turn.search_effort();
        let (dag, bounds) = (turn.dag, turn.bounds);
        let plans = &bounds.strategies.plans;
        let refutation = if let Goal::Cheapest(units) = turn.goal {
            let question = bounds.question(units, Aim::CheaperThan(0));
            let plan = plans
                .front
                .within(units)
                .expect("a cost is asked of what fits");
            let moments = self
                .cost
                .get_or_insert_with(|| CostMoments::new(dag, question.rules));
            moments.refute(dag, question, plan, effort, turn.random, turn.budget)
        } else {
            let question = bounds.question(bounds.lower_units(), Aim::Any);
            let moments = self.peak.get_or_insert_with(|| PeakMoments::new(dag));
            moments.refute(
                dag,
                question,
                plans.smallest(),
                effort,
                turn.random,
                turn.budget,
            )
        };
        if let Some(refutation) = refutation {
            bounds.proved.record(refutation);
        }
        Prospect::Poor.into()
    }

    fn end(&mut self, _: &mut Bounds) {
        *self = Self::default();
    }
}
