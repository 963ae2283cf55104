//! The shape of a graph, without its names.

#![expect(missing_docs, reason = "users do not see this module")]

use super::node_rules::NodeRules;
use super::weight::Units;
use super::weights::{Transfers, Weights};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// One list of nodes for each node, stored end to end.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
struct Lists {
    starts: Vec<usize>,
    items: Vec<usize>,
}

impl Lists {
    /// Groups `(owner, item)` pairs by owner, keeping their order and dropping repeats.
    fn new(nodes: usize, pairs: impl Iterator<Item = (usize, usize)> + Clone) -> Self {
        let mut starts = vec![0; nodes + 1];
        pairs.clone().for_each(|(owner, _)| starts[owner + 1] += 1);
        (0..nodes).for_each(|node| starts[node + 1] += starts[node]);
        let mut items = vec![0; starts[nodes]];
        let mut ends = starts.clone();
        for (owner, item) in pairs {
            items[ends[owner]] = item;
            ends[owner] += 1;
        }
        let mut last_owner = vec![usize::MAX; nodes];
        let mut kept = 0;
        for owner in 0..nodes {
            for at in std::mem::replace(&mut starts[owner], kept)..ends[owner] {
                if std::mem::replace(&mut last_owner[items[at]], owner) != owner {
                    items[kept] = items[at];
                    kept += 1;
                }
            }
        }
        starts[nodes] = kept;
        items.truncate(kept);
        Self { starts, items }
    }

    #[inline]
    fn of(&self, node: usize) -> &[usize] {
        &self.items[self.starts[node]..self.starts[node + 1]]
    }
}

/// Nodes `0..len`, their children and parents, their weights and rules, and the targets.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Dag {
    children: Lists,
    parents: Lists,
    targets: Vec<usize>,
    is_target: Vec<bool>,
    pub sizes: Weights,
    pub costs: Weights,
    /// Set by a [`Tariff`](crate::game::Tariff), on the copies that solvers and checkers work on.
    pub transfers: Transfers,
    pub node_rules: NodeRules,
}

impl Dag {
    /// `edges` are `(child, parent)`. The caller rules out cycles, with [`Self::find_cycle`] if
    /// need be.
    pub fn new(nodes: usize, edges: &[(usize, usize)], targets: &[usize]) -> Self {
        let children = Lists::new(nodes, edges.iter().map(|&(child, parent)| (parent, child)));
        // In order of their numbers, so that a graph does not depend on how its file mixed
        // different nodes' edges.
        let parents = Lists::new(
            nodes,
            (0..nodes).flat_map(|it| children.of(it).iter().map(move |&child| (child, it))),
        );
        Self {
            children,
            parents,
            targets: Vec::new(),
            is_target: Vec::new(),
            sizes: Weights::ONES,
            costs: Weights::ONES,
            transfers: Transfers::default(),
            node_rules: NodeRules::default(),
        }
        .with_targets(targets)
    }

    /// The most that [`Self::new`] and the search for a cycle take at once.
    pub(crate) fn bytes_to_build(nodes: usize, edges: usize) -> usize {
        56 * nodes + 16 * edges
    }

    pub fn with_targets(mut self, targets: &[usize]) -> Self {
        self.is_target = vec![false; self.len()];
        self.targets = targets
            .iter()
            .copied()
            .filter(|&it| !std::mem::replace(&mut self.is_target[it], true))
            .collect();
        self
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.children.starts.len() - 1
    }

    #[inline]
    pub fn nodes(&self) -> Range<usize> {
        0..self.len()
    }

    pub fn edge_count(&self) -> usize {
        self.children.items.len()
    }

    /// Every `(child, parent)`.
    pub fn edges(&self) -> impl Iterator<Item = (usize, usize)> {
        self.nodes().flat_map(|parent| {
            self.children(parent)
                .iter()
                .map(move |&child| (child, parent))
        })
    }

    #[inline]
    pub fn children(&self, node: usize) -> &[usize] {
        self.children.of(node)
    }

    #[inline]
    pub fn parents(&self, node: usize) -> &[usize] {
        self.parents.of(node)
    }

    /// Looks through the shorter of the two lists, since one node can have a million neighbours.
    #[inline]
    pub fn has_edge(&self, child: usize, parent: usize) -> bool {
        let (children, parents) = (self.children(parent), self.parents(child));
        if children.len() <= parents.len() {
            children.contains(&child)
        } else {
            parents.contains(&parent)
        }
    }

    pub fn is_leaf(&self, node: usize) -> bool {
        self.children(node).is_empty()
    }

    #[inline]
    pub fn targets(&self) -> &[usize] {
        &self.targets
    }

    #[inline]
    pub fn is_target(&self, node: usize) -> bool {
        self.is_target[node]
    }

    #[inline]
    pub fn store_cost(&self, node: usize) -> Units {
        self.transfers.storing * self.sizes.of(node)
    }

    #[inline]
    pub fn load_cost(&self, node: usize) -> Units {
        self.transfers.loading * self.sizes.of(node)
    }

    pub fn sinks(&self) -> Vec<usize> {
        self.nodes()
            .filter(|&node| self.parents(node).is_empty())
            .collect()
    }

    /// `roots` and all that they need, children first, visiting each node's children in the order
    /// given.
    pub fn post_order_by<C: IntoIterator<Item = usize>>(
        &self,
        roots: impl IntoIterator<Item = usize>,
        mut children: impl FnMut(usize) -> C,
    ) -> Vec<usize> {
        let mut seen = vec![false; self.len()];
        let (mut order, mut stack) = (Vec::new(), Vec::new());
        for root in roots {
            if !std::mem::replace(&mut seen[root], true) {
                stack.push((root, children(root).into_iter()));
            }
            while let Some((node, rest)) = stack.last_mut() {
                if let Some(child) = rest.find(|&child| !seen[child]) {
                    seen[child] = true;
                    stack.push((child, children(child).into_iter()));
                } else {
                    order.push(*node);
                    stack.pop();
                }
            }
        }
        order
    }

    pub fn post_order(&self, roots: impl IntoIterator<Item = usize>) -> Vec<usize> {
        self.post_order_by(roots, |node| self.children(node).iter().copied())
    }

    /// The nodes that the targets need, in the order of their numbers. A node that comes after a
    /// parent is moved up to just before it.
    pub fn given_order(&self) -> Vec<usize> {
        let mut needed = self.post_order(self.targets.iter().copied());
        needed.sort_unstable();
        self.post_order(needed)
    }

    /// For each node, whether it is strictly below each of `tops`. It follows 64 of them at a time.
    pub fn below_all(&self, tops: &[usize]) -> Vec<bool> {
        let order = self.post_order(tops.iter().copied());
        let mut is_below = vec![false; self.len()];
        order.iter().for_each(|&node| is_below[node] = true);
        let mut above = vec![0u64; self.len()];
        for batch in tops.chunks(64) {
            for (bit, &top) in batch.iter().enumerate() {
                self.children(top)
                    .iter()
                    .for_each(|&child| above[child] |= 1 << bit);
            }
            for &node in order.iter().rev() {
                let own = std::mem::take(&mut above[node]);
                is_below[node] &= own.count_ones() as usize == batch.len();
                self.children(node)
                    .iter()
                    .for_each(|&child| above[child] |= own);
            }
        }
        is_below
    }

    /// The subgraph on `nodes`, where `nodes[i]` becomes node `i`. Targets outside it are dropped.
    pub fn induced(&self, nodes: &[usize], targets: &[usize]) -> Self {
        let mut new = vec![None; self.len()];
        nodes
            .iter()
            .enumerate()
            .for_each(|(index, &node)| new[node] = Some(index));
        let mut edges = Vec::new();
        for (parent, &old) in nodes.iter().enumerate() {
            edges.extend(
                self.children(old)
                    .iter()
                    .filter_map(|&child| Some((new[child]?, parent))),
            );
        }
        let targets: Vec<usize> = targets.iter().filter_map(|&target| new[target]).collect();
        Self {
            sizes: self.sizes.select(nodes),
            costs: self.costs.select(nodes),
            transfers: self.transfers,
            node_rules: self.node_rules.select(nodes),
            ..Self::new(nodes.len(), &edges, &targets)
        }
    }

    /// The graph with one more node, which is the parent of the targets and the only target. It has
    /// no weights. It keeps the rules for single nodes, since a certificate's symmetries must.
    pub fn crowned(&self) -> Self {
        let crown = self.len();
        let mut edges: Vec<(usize, usize)> = self.edges().collect();
        edges.extend(self.targets.iter().map(|&target| (target, crown)));
        Self {
            node_rules: self.node_rules.with_one_more_node(),
            ..Self::new(crown + 1, &edges, &[crown])
        }
    }

    /// The number of nodes on the longest path from each node down to a leaf.
    pub fn heights(&self) -> Vec<usize> {
        let mut heights = vec![0; self.len()];
        for node in self.post_order(self.nodes()) {
            heights[node] = 1 + self
                .children(node)
                .iter()
                .map(|&child| heights[child])
                .max()
                .unwrap_or(0);
        }
        heights
    }

    /// The root, if this is a tree whose only target is its root.
    pub fn tree_root(&self) -> Option<usize> {
        let &[root] = self.targets() else { return None };
        self.nodes()
            .all(|node| self.parents(node).len() == usize::from(node != root))
            .then_some(root)
    }

    /// The children of each inner node and the number of levels, if this is a complete tree whose only
    /// target is its root. A single node counts as binary.
    pub fn complete_tree(&self) -> Option<(usize, u32)> {
        let root = self.tree_root()?;
        let arity = if self.is_leaf(root) {
            2
        } else {
            self.children(root).len()
        };
        let heights = self.heights();
        let is_full = |node: usize| {
            let is_level = |&child: &usize| heights[child] + 1 == heights[node];
            let children = self.children(node);
            children.is_empty() || children.len() == arity && children.iter().all(is_level)
        };
        self.nodes()
            .all(is_full)
            .then_some((arity, heights[root] as u32))
    }

    /// The number of levels, if this is a complete binary tree whose only target is its root.
    pub fn complete_binary_height(&self) -> Option<u32> {
        let binary = self.complete_tree().filter(|&(arity, _)| arity == 2);
        binary.map(|(_, height)| height)
    }

    /// The nodes of some cycle, in the direction of its edges.
    pub fn find_cycle(&self) -> Option<Vec<usize>> {
        let mut waiting: Vec<usize> = self.nodes().map(|node| self.children(node).len()).collect();
        let mut ready: Vec<usize> = self.nodes().filter(|&node| waiting[node] == 0).collect();
        while let Some(node) = ready.pop() {
            for &parent in self.parents(node) {
                waiting[parent] -= 1;
                if waiting[parent] == 0 {
                    ready.push(parent);
                }
            }
        }
        // Every node still waiting has a waiting child, so walking down must come round.
        let mut node = self.nodes().find(|&node| waiting[node] > 0)?;
        let (mut walk, mut position) = (Vec::new(), vec![None; self.len()]);
        while position[node].is_none() {
            position[node] = Some(walk.len());
            walk.push(node);
            node = *self
                .children(node)
                .iter()
                .find(|&&child| waiting[child] > 0)?;
        }
        let mut cycle = walk.split_off(position[node]?);
        cycle[1..].reverse();
        Some(cycle)
    }
}
