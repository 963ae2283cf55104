//! Black strategies that keep a few nodes, and recompute every other node at each of its uses.
//!
//! With nothing kept this unfolds the graph into a tree, which takes few pebbles and a vast time.
//! Keeping a node saves all but one of its computations, and that saving can be counted for all
//! nodes in two passes. So nodes are kept greedily, and each is moved to wherever it saves most.
//! That cuts every long path into short ones, as Valiant's lemma on depth reduction does.

use crate::plan::Plan;
use crate::question::instance::recursive_excess;
use crate::tuning::memo::{EFFORT_PER_EDGE, EFFORT_PER_MOVE};
use pebbling_model::budget::Budget;
use pebbling_model::game::Rules;
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;
use std::cmp::Reverse;

/// The counts are floating, since they grow exponentially with the depth. They can be infinite.
pub(crate) struct Memo {
    /// Targets, and nodes that are placed once, are kept from the start.
    is_kept: Vec<bool>,
    /// The other nodes that are kept, and their size.
    chosen: Vec<usize>,
    size: Units,
    /// The moves that computing each node takes, and how often it is used.
    moves: Vec<f64>,
    uses: Vec<f64>,
    time: f64,
    is_complete: bool,
}

impl Memo {
    pub fn applies(rules: Rules) -> bool {
        rules.recompute() && rules.game().removes_freely()
    }

    pub fn new(dag: &Dag) -> Self {
        let is_kept = |node| dag.is_target(node) || dag.node_rules.is_once(node);
        let mut memo = Self {
            is_kept: dag.nodes().map(is_kept).collect(),
            chosen: Vec::new(),
            size: 0,
            moves: vec![0.0; dag.len()],
            uses: vec![0.0; dag.len()],
            time: 0.0,
            is_complete: false,
        };
        memo.count(dag);
        memo
    }

    /// The time of [`Self::plan`].
    pub fn time(&self) -> f64 {
        self.time
    }

    pub fn can_grow(&self, pebbles: Units) -> bool {
        !self.is_complete && self.time.is_finite() && self.size < pebbles
    }

    fn count(&mut self, dag: &Dag) {
        self.time = 0.0;
        for node in dag.nodes() {
            let recomputed = dag
                .children(node)
                .iter()
                .filter(|&&child| !self.is_kept[child]);
            self.moves[node] = 1.0 + recomputed.map(|&child| self.moves[child]).sum::<f64>();
            if self.is_kept[node] {
                self.time += self.moves[node];
            }
        }
        for node in dag.nodes().rev() {
            let computations = |&parent: &usize| {
                if self.is_kept[parent] {
                    1.0
                } else {
                    self.uses[parent]
                }
            };
            self.uses[node] = dag.parents(node).iter().map(computations).sum();
        }
    }

    /// The node that saves the most moves for its size, if any saves one.
    fn most_saving(&self, dag: &Dag) -> Option<usize> {
        let mut best = None;
        let mut most = 0.0;
        for node in dag.nodes().filter(|&node| !self.is_kept[node]) {
            let saving =
                (self.uses[node] - 1.0) * self.moves[node] / dag.sizes.of(node).max(1) as f64;
            if saving > most {
                most = saving;
                best = Some(node);
            }
        }
        best
    }

    fn set_kept(&mut self, node: usize, is_kept: bool, dag: &Dag, budget: &Budget) {
        self.is_kept[node] = is_kept;
        self.count(dag);
        budget.spend(EFFORT_PER_EDGE * (dag.len() + dag.edge_count()));
    }

    /// Keeps one more node, and then moves the others for as long as the budget lasts.
    pub fn grow(&mut self, dag: &Dag, budget: &Budget) {
        let Some(node) = self.most_saving(dag) else {
            self.is_complete = true;
            return;
        };
        self.set_kept(node, true, dag, budget);
        for place in 0..self.chosen.len() {
            if budget.check().is_err() {
                break;
            }
            let old = self.chosen[place];
            self.set_kept(old, false, dag, budget);
            self.chosen[place] = self.most_saving(dag).unwrap_or(old);
            self.set_kept(self.chosen[place], true, dag, budget);
        }
        self.chosen.push(node);
        self.size = dag.sizes.sum(self.chosen.iter().copied());
    }

    /// Computes the kept nodes in order. The caller sees to it that the time is not too long.
    pub fn plan(&self, dag: &Dag, rules: Rules, budget: &Budget) -> Plan {
        budget.spend(EFFORT_PER_MOVE * self.time as usize);
        let recomputed = |node: usize| {
            dag.children(node)
                .iter()
                .copied()
                .filter(|&it| !self.is_kept[it])
        };
        let mut excess: Vec<Units> = Vec::new();
        for node in dag.nodes() {
            let mut children: Vec<_> = recomputed(node)
                .map(|it| (excess[it], dag.sizes.of(it)))
                .collect();
            excess.push(recursive_excess(
                &mut children,
                dag.sizes.of(node),
                rules.may_slide(dag, node),
            ));
        }
        // The order is built from its end, so the dearest child, which goes first, is stacked first.
        let mut order = Vec::new();
        let mut stack: Vec<usize> = dag.nodes().filter(|&node| self.is_kept[node]).collect();
        while let Some(node) = stack.pop() {
            order.push(node);
            let start = stack.len();
            stack.extend(recomputed(node));
            stack[start..].sort_by_key(|&child| Reverse(excess[child]));
        }
        order.reverse();
        Plan::placing(dag, rules, &order)
    }
}
