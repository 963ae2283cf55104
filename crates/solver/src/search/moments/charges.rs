//! What is left to charge for each way of getting a value back.

use pebbling_model::game::Rules;
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;

/// What it means if an arc's first fact is true and its second is false.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Breach {
    Impossible,
    /// With a slow memory it may also be loaded later.
    Held(u32),
    Recomputed(u32),
}

pub(super) struct Charges {
    /// By node. For a leaf of the red-blue game, that is a second load.
    pub recomputing: Vec<Units>,
    /// By node, for a store and a load. `None` where a value cannot come back in that way.
    pub reloading: Vec<Option<Units>>,
}

impl Charges {
    /// All costs, times `scale`.
    pub fn new(dag: &Dag, rules: Rules, scale: Units) -> Self {
        let reloading = |node: usize| {
            // Counting the nodes has paid for a target's store.
            let store = match rules.ends_stored(dag, node) {
                true => 0,
                false => dag.store_cost(node),
            };
            let is_possible = rules.spills() && !rules.starts_stored(dag, node);
            is_possible.then(|| scale * (store + dag.load_cost(node)))
        };
        Self {
            recomputing: dag.nodes().map(|node| scale * dag.costs.of(node)).collect(),
            reloading: dag.nodes().map(reloading).collect(),
        }
    }

    /// Takes off what a flow has used on one arc.
    pub fn pay(&mut self, breach: Breach, amount: Units) {
        match breach {
            Breach::Impossible => {}
            Breach::Held(node) => {
                if let Some(left) = &mut self.reloading[node as usize] {
                    *left -= amount;
                }
            }
            Breach::Recomputed(node) => self.recomputing[node as usize] -= amount,
        }
    }

    pub fn total(&self) -> Units {
        let reloading = self.reloading.iter().flatten();
        self.recomputing.iter().chain(reloading).sum()
    }
}
