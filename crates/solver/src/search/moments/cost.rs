//! The bound on cost, from several moments.
//!
//! One recomputation can serve many moments, so each node's cost is shared out among them. Each moment
//! in turn takes what its flow uses, and leaves the rest to the next. In planning this is called
//! saturated cost partitioning (Seipp, Keller and Helmert, 2020).

use super::charges::Charges;
use super::guide::Guide;
use super::network::{MomentNetwork, reserved};
use super::peers::peers;
use super::pricing::{MOST, Pricing};
use super::proof::Flows;
use super::survey::Survey;
use crate::bounds::counting::counted_cost;
use crate::plan::Plan;
use crate::search::question::{Aim, Question, Refutation, Tried};
use crate::tuning::moments::NEGLIGIBLE_DIVISOR;
use fastrand::Rng;
use pebbling_model::budget::Budget;
use pebbling_model::game::Rules;
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;

/// The work on one number of pebbles. Costs and gains are multiplied by `scale`, so that prices can
/// be whole numbers.
pub(crate) struct CostMoments {
    scale: Units,
    all_sizes: Units,
    /// A moment has the number of its node. Those of these sets come after the last node.
    sets: Vec<Vec<usize>>,
    /// What each moment can prove by itself at most.
    ceilings: Vec<Units>,
    /// The moments and prices of the best proof so far, and its gain.
    chosen: Vec<(usize, Units)>,
    gain: Units,
    /// Whether more effort would find the same.
    pub is_exhausted: bool,
}

impl CostMoments {
    pub fn new(dag: &Dag, rules: Rules) -> Self {
        let sets = if rules.spills() {
            peers(dag)
        } else {
            Vec::new()
        };
        let all_sizes = dag.sizes.sum(dag.nodes());
        // Rounding a price then loses less than a unit of cost.
        let ample = all_sizes + 1;
        Self {
            scale: ample.min(MOST / Charges::new(dag, rules, 1).total().max(1)),
            all_sizes,
            ceilings: vec![Units::MAX; dag.len() + sets.len()],
            sets,
            chosen: Vec::new(),
            gain: 0,
            is_exhausted: false,
        }
    }

    /// The moments to choose from, and the place in the guide's order at which each comes.
    fn moments(&self, dag: &Dag, guide: &Guide) -> (Vec<usize>, Vec<usize>) {
        let mut moments = guide.order.clone();
        let mut places = Vec::from_iter(0..moments.len());
        let mut place_of = vec![0; dag.len()];
        for (place, &node) in guide.order.iter().enumerate() {
            place_of[node] = place;
        }
        for (number, set) in (dag.len()..).zip(&self.sets) {
            moments.push(number);
            places.extend(set.iter().map(|&node| place_of[node]).min());
        }
        (moments, places)
    }

    /// A better bound than the last, if one is found. `plan` is within the question's units, which
    /// must stay the same from call to call.
    pub fn refute(
        &mut self,
        dag: &Dag,
        question: Question,
        plan: &Plan,
        effort: usize,
        random: &mut Rng,
        budget: &Budget,
    ) -> Option<Refutation> {
        let Question { rules, units, .. } = question;
        let guide = Guide::new(dag, rules, plan);
        let (moments, places) = self.moments(dag, &guide);
        let nodes_of = |moment: usize| match moment.checked_sub(dag.len()) {
            Some(set) => self.sets[set].clone(),
            None => vec![moment],
        };
        let mut charges = Charges::new(dag, rules, self.scale);
        let mut ceilings = Vec::from_iter(moments.iter().map(|&it| self.ceilings[it]));
        let mut flows = Flows::new(Some(self.scale), question.keeps_evidence, budget);
        let mut chosen: Vec<(usize, Units)> = Vec::new();
        let usual_price = (self.scale as f64 * dag.costs.mean() / dag.sizes.mean()) as Units;
        let mut gain = 0;
        let mut spent = 0;
        self.is_exhausted = true;
        for step in 0.. {
            // The ceilings only fall, since the charges do.
            let regained = guide.regained(&charges);
            for (ceiling, &place) in ceilings.iter_mut().zip(&places) {
                *ceiling = regained[place].min(*ceiling);
            }
            let earlier = self.chosen.get(step).copied();
            let first_price = earlier
                .or(chosen.last().copied())
                .map_or(usual_price, |it| it.1);
            let examine = |survey: &Survey, place: usize| {
                let nodes = nodes_of(moments[place]);
                let pricing = Pricing {
                    charges: &charges,
                    room: units - reserved(dag, rules, &nodes),
                    all_sizes: self.all_sizes,
                    first_price: survey.best.as_ref().map_or(first_price, |it| it.1.price),
                    floor: survey.floor,
                    ceiling: survey.ceilings[place],
                };
                pricing.best(MomentNetwork::new(dag, rules, &nodes, budget)?, budget)
            };
            // Where there is no earlier choice, the sets go first, from the largest on.
            let first = earlier.map_or(dag.len() + step, |(moment, _)| moment);
            let first = moments.iter().position(|&it| it == first);
            // These shares come to half of the effort. The rest is for one moment at each later step.
            let share = effort / (2 * (step + 1) * (step + 2));
            let mut survey = Survey::new(ceilings, gain / NEGLIGIBLE_DIVISOR);
            let is_complete = survey.run(first, share, examine, random, budget);
            self.is_exhausted &= is_complete;
            spent += survey.effort + guide.effort();
            ceilings = survey.ceilings;
            if step == 0 {
                for place in survey.tried {
                    self.ceilings[moments[place]] = ceilings[place];
                }
            }
            if let Some((place, finding)) = survey.best {
                if flows.add(&nodes_of(moments[place]), &finding).is_err() {
                    break;
                }
                for (arc, amount) in finding.flows {
                    charges.pay(arc.breach, amount);
                }
                chosen.push((moments[place], finding.price));
                gain += finding.gain;
                // What it has left could only have made its own flow larger.
                ceilings[place] = 0;
            } else if is_complete {
                break;
            }
            if spent > effort || budget.check().is_err() {
                self.is_exhausted = false;
                break;
            }
        }

        if gain <= self.gain {
            return None;
        }
        self.gain = gain;
        self.chosen = chosen;
        // In the reversible game, a node that is placed again is also cleared again.
        let moves = if rules.game().removes_freely() { 1 } else { 2 };
        let least = counted_cost(dag, rules) + moves * gain.div_ceil(self.scale);
        let aim = Aim::CheaperThan(least);
        Some(flows.refutation(Tried::Within(units), aim))
    }
}
