//! Bringing a black plan within some pebbles, by relieving its peak again and again.
//!
//! At the peak, a [minimum cut](super::min_cut) chooses what to keep, at the lowest price on size at
//! which that fits. The rest is recomputed when it is next needed. This is the relaxation behind
//! [the moments](crate::search), for one fixed order, and so it comes near to their bound where one
//! moment decides the cost, as the turn of a training step does.

use super::min_cut::{Choice, Role};
use crate::flow::BYTES_PER_ARC;
use crate::plan::Plan;
use crate::plan::plans::Plans;
use crate::plan::pruning::without_unused;
use crate::question::subject::Subject;
use crate::tuning::annealing::MOVE_SURCHARGE;
use crate::tuning::relief::*;
use pebbling_model::budget::Budget;
use pebbling_model::game::{Op, Rules};
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;
use serde::{Deserialize, Serialize};

/// A price of 1, in the whole numbers of a flow.
const SCALE: f64 = (1u64 << 32) as f64;
/// The price of what is not allowed. No cut pays it if it can be avoided.
const FORBIDDEN: Units = 1 << 100;
const ARCS_PER_NODE: usize = 3;
/// What a peak, the next order and its plan take.
const BYTES_PER_PLACEMENT: usize = 100;

fn capacity(price: Option<f64>) -> Units {
    price.map_or(FORBIDDEN, |price| (price * SCALE) as Units)
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Relief {
    pub pebbles: Units,
    /// The share of them that a cut leaves free, for the moments next to it.
    pub headroom: f64,
    /// How much dearer it is to keep the oldest value than the newest. Without that, layers of one
    /// shape would all go at the same price.
    pub ageing: f64,
}

/// A plan at its peak.
struct Peak {
    /// All its placements.
    order: Vec<usize>,
    /// The place in that of the one at the peak.
    at: usize,
    is_held: Vec<bool>,
    /// For each node, the place of its latest placement until then.
    placed_at: Vec<usize>,
    first_placed_at: Vec<usize>,
    pebbles: Units,
}

impl Peak {
    fn new(plan: &Plan, dag: &Dag, rules: Rules) -> Self {
        let at = plan.levels(dag, rules).position(|it| it == plan.pebbles);
        let mut peak = Self {
            order: Vec::new(),
            at: at.unwrap_or(0),
            is_held: vec![false; dag.len()],
            placed_at: vec![0; dag.len()],
            first_placed_at: vec![usize::MAX; dag.len()],
            pebbles: plan.pebbles,
        };
        for &(node, op) in plan.events.iter() {
            let node = node as usize;
            if peak.order.len() <= peak.at {
                peak.is_held[node] = op == Op::Place;
                if op == Op::Place {
                    peak.placed_at[node] = peak.order.len();
                }
            }
            if op == Op::Place {
                peak.first_placed_at[node] = peak.first_placed_at[node].min(peak.order.len());
                peak.order.push(node);
            }
        }
        peak
    }

    /// The order, where only the nodes that are present keep their pebbles past the peak.
    fn keeping(&self, mut is_present: Vec<bool>, dag: &Dag) -> Vec<usize> {
        let (before, after) = self.order.split_at(self.at + 1);
        let mut order = before.to_vec();
        let mut missing = Vec::new();
        for &node in after {
            missing.clear();
            missing.push(node);
            let mut done = 0;
            while let Some(&parent) = missing.get(done) {
                done += 1;
                for &child in dag.children(parent) {
                    if !std::mem::replace(&mut is_present[child], true) {
                        missing.push(child);
                    }
                }
            }
            // They were placed in this order before, so it is legal, and likely to be narrow.
            missing[1..].sort_by_key(|&it| self.first_placed_at[it]);
            order.extend(&missing[1..]);
            order.push(node);
            is_present[node] = true;
        }
        order
    }
}

/// The nodes that are held at a peak, and those nearest below them.
struct Cone {
    nodes: Vec<usize>,
    roles: Vec<Role>,
    edges: Vec<(usize, usize)>,
    /// So many of the first have their children in it.
    expanded: usize,
}

impl Cone {
    fn new(peak: &Peak, dag: &Dag, rules: Rules) -> Self {
        let working = peak.order[peak.at];
        let role = |node: usize| {
            let is_in_use = node == working || dag.has_edge(node, working);
            match peak.is_held[node] {
                false => Role::Inner,
                true if is_in_use || rules.keeps(dag, node) => Role::Held,
                true => Role::Crossing,
            }
        };
        let mut nodes: Vec<usize> = dag.nodes().filter(|&it| peak.is_held[it]).collect();
        let most = LEAST_NODES + NODES_PER_CROSSING * nodes.len();
        let mut places = vec![None; dag.len()];
        for (place, &node) in nodes.iter().enumerate() {
            places[node] = Some(place);
        }
        let mut edges = Vec::new();
        let mut expanded = 0;
        while let Some(&node) = nodes.get(expanded).filter(|_| nodes.len() < most) {
            if role(node) != Role::Held && rules.may_recompute(dag, node) {
                for &child in dag.children(node) {
                    let place = *places[child].get_or_insert_with(|| {
                        nodes.push(child);
                        nodes.len() - 1
                    });
                    edges.push((place, expanded));
                }
            }
            expanded += 1;
        }
        Self {
            roles: nodes.iter().map(|&node| role(node)).collect(),
            nodes,
            edges,
            expanded,
        }
    }
}

impl Relief {
    /// The plans on the way from `start`, which must have no guess. It spends the budget's effort.
    pub fn plans(self, start: &Plan, subject: &Subject, budget: &Budget) -> Plans {
        let Subject {
            ref dag,
            rules,
            cap,
        } = *subject;
        let mut plans = Plans::new(cap);
        let mut plan = start.clone();
        // To keep one of these again would undo an earlier cut.
        let mut was_dropped = vec![false; dag.len()];
        while plan.pebbles > self.pebbles && plan.time <= cap.most_time && budget.check().is_ok() {
            budget.spend(EFFORT_PER_EVENT * plan.events.len());
            let peak = Peak::new(&plan, dag, rules);
            let Some(is_kept) = self.cut(&peak, &was_dropped, subject, budget) else {
                break;
            };
            for node in dag.nodes() {
                was_dropped[node] |= peak.is_held[node] && !is_kept[node];
            }
            let order = without_unused(dag, peak.keeping(is_kept, dag));
            if order == peak.order {
                break;
            }
            plan = Plan::placing(dag, rules, &order);
            plans.insert(plan.clone());
            plans.thin(self.pebbles, budget);
        }
        plans
    }

    /// For each node of the cone, the price of keeping it where a value of the mean size is worth
    /// one mean cost, and that of recomputing it. `None` forbids it.
    fn prices(
        &self,
        peak: &Peak,
        cone: &Cone,
        was_dropped: &[bool],
        subject: &Subject,
    ) -> Vec<[Option<f64>; 2]> {
        let dag = &subject.dag;
        let (mean_size, mean_cost) = (dag.sizes.mean(), dag.costs.mean());
        let mut prices = Vec::new();
        for (place, &node) in cone.nodes.iter().enumerate() {
            let age = 1.0 - peak.placed_at[node] as f64 / (peak.at + 1) as f64;
            let keeping = (1.0 + self.ageing * age) * dag.sizes.of(node) as f64 / mean_size;
            let recomputing = dag.costs.of(node) as f64 / mean_cost + MOVE_SURCHARGE;
            let may_keep = peak.is_held[node] || !was_dropped[node];
            let may_recompute = place < cone.expanded && subject.rules.may_recompute(dag, node);
            prices.push([
                may_keep.then_some(keeping),
                may_recompute.then_some(recomputing),
            ]);
        }
        prices
    }

    /// Which nodes keep their pebbles past the peak, if any choice fits.
    fn cut(
        &self,
        peak: &Peak,
        was_dropped: &[bool],
        subject: &Subject,
        budget: &Budget,
    ) -> Option<Vec<bool>> {
        let dag = &subject.dag;
        let cone = Cone::new(peak, dag, subject.rules);
        let mut memory = budget.claim();
        let arcs = ARCS_PER_NODE * cone.nodes.len() + cone.edges.len();
        memory
            .resize(BYTES_PER_ARC * arcs + BYTES_PER_PLACEMENT * peak.order.len())
            .ok()?;
        let mut choice = Choice::new(&cone.roles, cone.edges.iter().copied());
        let prices = self.prices(peak, &cone, was_dropped, subject);

        let is_held = |&place: &usize| cone.roles[place] == Role::Held;
        let held: Vec<usize> = (0..cone.nodes.len()).filter(is_held).collect();
        let size = |places: &[usize]| dag.sizes.sum(places.iter().map(|&it| cone.nodes[it]));
        // What a sliding placement lifts is in use, but takes no room.
        let lifted = dag.sizes.sum(dag.nodes().filter(|&it| peak.is_held[it])) - peak.pebbles;
        let room = (self.pebbles + lifted).checked_sub(size(&held))?;
        let aim = room.saturating_sub((self.headroom * self.pebbles as f64) as Units);

        let (mut low, mut high) = PRICE_RANGE;
        let mut fitting = Vec::new();
        for _ in 0..BISECTIONS {
            let price = (low * high).sqrt();
            let capacities = |place: usize| {
                let [keeping, recomputing] = prices[place];
                [
                    capacity(keeping.map(|it| it * price)),
                    capacity(recomputing),
                ]
            };
            let kept = choice.kept(capacities, budget).ok()?;
            let taken = size(&kept);
            if taken <= aim {
                high = price;
            } else {
                low = price;
            }
            if taken <= room {
                fitting.push(((taken > aim, taken.abs_diff(aim)), kept));
            }
        }
        budget.spend(choice.effort());
        let (_, kept) = fitting.into_iter().min_by_key(|&(miss, _)| miss)?;
        let mut is_kept = vec![false; dag.len()];
        for place in kept.into_iter().chain(held) {
            is_kept[cone.nodes[place]] = true;
        }
        Some(is_kept)
    }
}
