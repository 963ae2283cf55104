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
    /// It is pebbled, now or later.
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
    /// Their node is pebbled, or will be loaded.
    Held,
    /// Their node was placed, and will be placed again.
    Recomputed,
}

/// Just before any of the `nodes` is first placed. A leaf of the red-blue game counts as placed when
/// it is loaded.
pub(super) struct Moment<'a> {
    dag: &'a Dag,
    rules: Rules,
    needed: &'a FixedBitSet,
    nodes: &'a [usize],
    /// Whether a node is below them all.
    is_below: Vec<bool>,
    /// The nodes themselves, and the needed nodes above any of them.
    above: FixedBitSet,
}

impl<'a> Moment<'a> {
    pub fn new(dag: &'a Dag, rules: Rules, needed: &'a FixedBitSet, nodes: &'a [usize]) -> Self {
        let mut above = FixedBitSet::with_capacity(dag.len());
        let mut pending = nodes.to_vec();
        while let Some(next) = pending.pop() {
            if needed.contains(next) && !above.put(next) {
                pending.extend(dag.parents(next));
            }
        }
        Self {
            dag,
            rules,
            needed,
            nodes,
            is_below: dag.below_all(nodes),
            above,
        }
    }

    pub fn known(&self, Fact { kind, node }: Fact) -> Option<bool> {
        match kind {
            _ if self.above.contains(node) => Some(true),
            Kind::Live if self.rules.keeps(self.dag, node) => Some(true),
            Kind::Fresh if self.is_below[node] => Some(false),
            Kind::Due if self.nodes.iter().all(|&it| self.dag.has_edge(node, it)) => Some(false),
            Kind::Fresh | Kind::Due | Kind::Live => None,
        }
    }

    /// A leaf of the red-blue game is not pebbled for being a target.
    fn is_ever_pebbled(&self, node: usize) -> bool {
        match self.rules.starts_stored(self.dag, node) {
            true => self
                .dag
                .parents(node)
                .iter()
                .any(|&it| self.needed.contains(it)),
            false => self.needed.contains(node),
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
            (Due, Fresh) if is_same && self.rules.may_fetch_again(self.dag, from.node) => {
                return Some(Breach::Recomputed);
            }
            (Due, Fresh) => is_same,
            (Fresh, Due) => is_same && self.is_ever_pebbled(from.node),
            (Fresh, Fresh) => self.dag.has_edge(from.node, to.node),
            (Due, Live) => is_down,
            (Live, Live) => is_down && is_cleared,
            _ => false,
        };
        is_implied.then_some(Breach::Impossible)
    }
}
