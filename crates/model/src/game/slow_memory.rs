//! The referee's account of the slow memory.

use super::{Op, Rules};
use crate::graph::{Graph, Transfers, Units};
use crate::internal::*;

/// The short name of a rule that is broken, and the cause.
pub(super) type Fault = (&'static str, String);

pub(super) struct SlowMemory<'a> {
    graph: &'a Graph,
    transfers: Transfers,
    is_stored: Vec<bool>,
    /// Of the stored nodes.
    size: Units,
    pub stores: usize,
    pub loads: usize,
    /// Of those.
    pub cost: Units,
}

impl<'a> SlowMemory<'a> {
    pub fn new(graph: &'a Graph, rules: Rules, transfers: Transfers) -> Self {
        let dag = graph.dag();
        let is_stored = Vec::from_iter(dag.nodes().map(|node| rules.starts_stored(dag, node)));
        Self {
            graph,
            transfers,
            size: dag.sizes.sum(dag.nodes().filter(|&node| is_stored[node])),
            is_stored,
            stores: 0,
            loads: 0,
            cost: 0,
        }
    }

    pub fn has(&self, node: usize) -> bool {
        self.is_stored[node]
    }

    /// A store, a load or an erasure. The pebble that a load gives is left to the caller.
    pub fn apply(&mut self, op: Op, node: usize, is_pebbled: bool) -> Result<(), Fault> {
        let name = self.graph.name(node);
        let size = self.graph.dag().sizes.of(node);
        if op == Op::Store {
            if !is_pebbled {
                return Err(("absent", format!("{name} holds no black pebble")));
            }
            return self.store(node, size);
        }
        if !self.is_stored[node] {
            return Err(("absent", format!("{name} is not stored")));
        }
        if op == Op::Load {
            self.loads += 1;
            self.cost += self.transfers.loading * size;
        } else {
            self.is_stored[node] = false;
            self.size -= size;
        }
        Ok(())
    }

    /// To store a node again is paid for, but takes no more room.
    fn store(&mut self, node: usize, size: Units) -> Result<(), Fault> {
        if !std::mem::replace(&mut self.is_stored[node], true) {
            self.size += size;
        }
        if !self.transfers.has_room_for(self.size) {
            let size = self.graph.dag().sizes.amount(self.size);
            let cause = format!("the slow memory would hold {size:#}, which is over its limit");
            return Err(("spill", cause));
        }
        self.stores += 1;
        self.cost += self.transfers.storing * size;
        Ok(())
    }
}
