//! What a timeline's loaded spans cost. A node that is ever loaded is stored once.

use pebbling_model::game::Rules;
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;

pub(super) struct Loads {
    /// For each node, its loaded spans.
    counts: Vec<u32>,
    /// Of all transfers.
    pub cost: Units,
    /// Of all nodes that are ever stored.
    stored: Units,
    most_stored: Units,
}

/// The game itself has such a node stored, whatever is loaded.
fn is_stored_anyway(dag: &Dag, rules: Rules, node: usize) -> bool {
    rules.starts_stored(dag, node) || rules.ends_stored(dag, node)
}

impl Loads {
    /// A node is in `loaded` once for each such span.
    pub fn new(dag: &Dag, rules: Rules, loaded: impl Iterator<Item = usize>) -> Self {
        let mut loads = Self {
            counts: Vec::new(),
            cost: 0,
            stored: 0,
            most_stored: Units::MAX,
        };
        if !rules.spills() {
            return loads;
        }
        loads.counts = vec![0; dag.len()];
        for node in dag
            .nodes()
            .filter(|&node| is_stored_anyway(dag, rules, node))
        {
            loads.stored += dag.sizes.of(node);
            if !rules.starts_stored(dag, node) {
                loads.cost += dag.store_cost(node);
            }
        }
        for node in loaded {
            loads.add(dag, rules, node);
        }
        loads.most_stored = dag.transfers.limit.unwrap_or(Units::MAX).max(loads.stored);
        loads
    }

    /// Whether more is stored than the limit and the start allow. This counts as if nothing were
    /// erased, and the plan that is written in the end is counted exactly.
    pub fn may_overflow(&self) -> bool {
        self.stored > self.most_stored
    }

    pub fn add(&mut self, dag: &Dag, rules: Rules, node: usize) {
        self.cost += dag.load_cost(node);
        self.counts[node] += 1;
        if self.counts[node] == 1 && !is_stored_anyway(dag, rules, node) {
            self.cost += dag.store_cost(node);
            self.stored += dag.sizes.of(node);
        }
    }

    pub fn remove(&mut self, dag: &Dag, rules: Rules, node: usize) {
        self.cost -= dag.load_cost(node);
        self.counts[node] -= 1;
        if self.counts[node] == 0 && !is_stored_anyway(dag, rules, node) {
            self.cost -= dag.store_cost(node);
            self.stored -= dag.sizes.of(node);
        }
    }
}
