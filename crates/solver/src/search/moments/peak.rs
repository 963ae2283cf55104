//! The bound on pebbles, where some nodes are placed only once.
//!
//! All other nodes are taken to be recomputed for nothing, so the least cut is what must be held.

use super::charges::Charges;
use super::guide::Guide;
use super::network::{MomentNetwork, reserved};
use super::proof::Flows;
use super::survey::{Finding, Survey};
use crate::plan::Plan;
use crate::search::question::{Aim, Question, Refutation, Tried};
use fastrand::Rng;
use pebbling_model::budget::Budget;
use pebbling_model::graph::{Dag, Units};

pub(crate) struct PeakMoments {
    /// What each node's moment can prove at most.
    ceilings: Vec<Units>,
    /// Whether no moment proves more.
    pub is_exhausted: bool,
}

impl PeakMoments {
    pub fn new(dag: &Dag) -> Self {
        Self {
            ceilings: vec![Units::MAX; dag.len()],
            is_exhausted: false,
        }
    }

    /// Refutes at least the question's units, if a moment is found that does. `plan` is any strategy.
    pub fn refute(
        &mut self,
        dag: &Dag,
        question: Question,
        plan: &Plan,
        effort: usize,
        random: &mut Rng,
        budget: &Budget,
    ) -> Option<Refutation> {
        let rules = question.rules;
        let guide = Guide::new(dag, rules, plan);
        let ceiling = |(&node, held): (&usize, &Units)| {
            (held + reserved(dag, rules, &[node])).min(self.ceilings[node])
        };
        let ceilings = guide.order.iter().zip(&guide.held).map(ceiling).collect();
        let charges = Charges::new(dag, rules, 0);
        let examine = |_: &Survey, place: usize| {
            let node = guide.order[place];
            let mut network = MomentNetwork::new(dag, rules, &[node], budget)?;
            let size = network.cheapest(1, &charges, budget)?.size + reserved(dag, rules, &[node]);
            Ok(Finding {
                gain: size,
                ceiling: size,
                price: 1,
                flows: network.flows(),
                effort: network.effort(),
            })
        };
        let mut survey = Survey::new(ceilings, question.units);
        self.is_exhausted = survey.run(None, effort, examine, random, budget);
        for place in survey.tried {
            self.ceilings[guide.order[place]] = survey.ceilings[place];
        }

        let (place, finding) = survey.best?;
        let mut flows = Flows::new(None, question.keeps_evidence, budget);
        flows.add(&[guide.order[place]], &finding).ok()?;
        let tried = Tried::Within(finding.gain - 1);
        Some(flows.refutation(tried, Aim::Any))
    }
}
