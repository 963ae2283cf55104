//! What a plan has in the slow memory.

use pebbling_model::game::{Op, Rules};
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;

/// When to store and to erase, as a plan is gone through. A node is stored once, as late as can be,
/// and is erased after its last load. That keeps the slow memory as empty as single stores can.
pub(super) struct Stores<'a> {
    dag: &'a Dag,
    rules: Rules,
    /// For each node, how many more of its removals lead up to its store. 0 if it gets none.
    removals_left: Vec<u32>,
    loads_left: Vec<u32>,
}

impl<'a> Stores<'a> {
    pub fn new(dag: &'a Dag, rules: Rules, events: &[(u32, Op)]) -> Self {
        let mut removals_left = vec![0; dag.len()];
        let mut loads_left = vec![0; dag.len()];
        for &(node, op) in events {
            let node = node as usize;
            match op {
                Op::Remove if loads_left[node] == 0 => removals_left[node] += 1,
                Op::Load => loads_left[node] += 1,
                _ => {}
            }
        }
        for node in dag.nodes() {
            if loads_left[node] == 0 && !rules.ends_stored(dag, node) {
                removals_left[node] = 0;
            }
        }
        Self {
            dag,
            rules,
            removals_left,
            loads_left,
        }
    }

    pub fn is_due_at_removal(&mut self, node: usize) -> bool {
        let left = self.removals_left[node];
        self.removals_left[node] = left.saturating_sub(1);
        left == 1
    }

    pub fn is_spent_by_load(&mut self, node: usize) -> bool {
        self.loads_left[node] -= 1;
        // What the game starts with is left alone, unless room is short.
        let is_input =
            self.rules.starts_stored(self.dag, node) && self.dag.transfers.limit.is_none();
        self.loads_left[node] == 0 && !is_input && !self.rules.ends_stored(self.dag, node)
    }
}

/// Whether the events store a resident node, or pass the limit of the slow memory.
pub(super) fn overflows(dag: &Dag, rules: Rules, events: &[(u32, Op)]) -> bool {
    let is_barred =
        |&(node, op): &(u32, Op)| op == Op::Store && dag.node_rules.is_resident(node as usize);
    if rules.spills() && events.iter().any(is_barred) {
        return true;
    }
    let Some(limit) = dag.transfers.limit else {
        return false;
    };
    let mut is_stored = Vec::from_iter(dag.nodes().map(|node| rules.starts_stored(dag, node)));
    let mut size = dag.sizes.sum(dag.nodes().filter(|&node| is_stored[node]));
    for &(node, op) in events {
        let node = node as usize;
        if op == Op::Store && !is_stored[node] {
            is_stored[node] = true;
            size += dag.sizes.of(node);
        } else if op == Op::Erase {
            is_stored[node] = false;
            size -= dag.sizes.of(node);
        }
        if size > limit {
            return true;
        }
    }
    false
}
