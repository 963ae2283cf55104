//! What may be true of a node at a moment, what is known, and which facts lead to which.

use crate::certificate::lines::Lines;
use fixedbitset::FixedBitSet;
use pebbling_model::error::Result;
use pebbling_model::game::{Game, Rules};
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;
use pebbling_model::text::quoted;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Kind {
    /// The node has never been placed.
    Fresh,
    /// It is bare, and will be placed.
    Due,
    /// It is pebbled or due.
    Live,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Fact {
    kind: Kind,
    pub node: usize,
}

impl Fact {
    /// From a word such as `f3`, whose number is a place in `nodes`.
    pub fn read(lines: &Lines, word: &str, nodes: &[usize]) -> Result<Self> {
        let (kind, number) = match word.split_at_checked(1) {
            Some(("f", number)) => (Kind::Fresh, number),
            Some(("d", number)) => (Kind::Due, number),
            Some(("l", number)) => (Kind::Live, number),
            _ => {
                let cause = format!("expected a fact such as `f3`, found {}", quoted(word));
                return Err(lines.malformed(cause));
            }
        };
        let node = nodes[lines.index(number, nodes.len(), "node")?];
        Ok(Self { kind, node })
    }
}

/// What it means if one fact is true and another is false.
pub(super) enum Breach {
    Impossible,
    /// Their node is pebbled.
    Held,
    /// Their node was placed, and will be placed again.
    Recomputed,
}

/// Just before `node` is first placed.
pub(super) struct Moment<'a> {
    dag: &'a Dag,
    rules: Rules,
    needed: &'a FixedBitSet,
    node: usize,
    below: FixedBitSet,
    /// The node itself, and the needed nodes above it.
    above: FixedBitSet,
}

impl<'a> Moment<'a> {
    pub fn new(dag: &'a Dag, rules: Rules, needed: &'a FixedBitSet, node: usize) -> Self {
        let mut above = FixedBitSet::with_capacity(dag.len());
        let mut pending = vec![node];
        while let Some(next) = pending.pop() {
            if needed.contains(next) && !above.put(next) {
                pending.extend(dag.parents(next));
            }
        }
        let mut below = FixedBitSet::with_capacity(dag.len());
        below.extend(dag.post_order(dag.children(node).iter().copied()));
        Self {
            dag,
            rules,
            needed,
            node,
            below,
            above,
        }
    }

    pub fn known(&self, Fact { kind, node }: Fact) -> Option<bool> {
        match kind {
            _ if self.above.contains(node) => Some(true),
            Kind::Live if self.rules.keeps(self.dag, node) => Some(true),
            Kind::Fresh if self.below.contains(node) => Some(false),
            Kind::Due if self.dag.has_edge(node, self.node) => Some(false),
            Kind::Fresh | Kind::Due | Kind::Live => None,
        }
    }

    /// `None` if no rule says anything about these two.
    pub fn breach(&self, from: Fact, to: Fact) -> Option<Breach> {
        use Kind::{Due, Fresh, Live};
        let is_same = from.node == to.node;
        let is_down = self.dag.has_edge(to.node, from.node);
        let is_cleared =
            self.rules.game() == Game::Reversible && !self.rules.keeps(self.dag, from.node);
        let is_implied = match (from.kind, to.kind) {
            (Live, Due) if is_same => return Some(Breach::Held),
            (Due, Fresh) if is_same && self.rules.may_recompute(self.dag, from.node) => {
                return Some(Breach::Recomputed);
            }
            (Due, Fresh) => is_same,
            (Fresh, Due) => is_same && self.needed.contains(from.node),
            (Fresh, Fresh) => self.dag.has_edge(from.node, to.node),
            (Due, Live) => is_down,
            (Live, Live) => is_down && is_cleared,
            _ => false,
        };
        is_implied.then_some(Breach::Impossible)
    }
}
