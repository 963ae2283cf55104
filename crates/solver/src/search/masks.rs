//! A graph's structure as bit sets.

use super::bits::Bits;
use pebbling_model::game::Rules;
use pebbling_model::graph::Dag;

pub(super) struct Masks<const N: usize> {
    pub dag: Dag,
    pub all: Bits<N>,
    pub targets: Bits<N>,
    /// The nodes that the graph itself allows to be placed only once.
    pub once: Bits<N>,
    pub children: Vec<Bits<N>>,
    /// Each node together with everything below it.
    cones: Vec<Bits<N>>,
}

impl<const N: usize> Masks<N> {
    /// Children must be numbered before their parents.
    pub fn new(dag: Dag) -> Self {
        debug_assert!(dag.edges().all(|(child, parent)| child < parent));
        let children = dag
            .nodes()
            .map(|node| Bits::of(dag.children(node).iter().copied()))
            .collect();
        let mut cones: Vec<Bits<N>> = Vec::new();
        for node in dag.nodes() {
            cones.push(
                dag.children(node)
                    .iter()
                    .fold(Bits::of([node]), |cone, &child| cone | cones[child]),
            );
        }
        let all = Bits::of(dag.nodes());
        let targets = Bits::of(dag.targets().iter().copied());
        let once = Bits::of(dag.nodes().filter(|&node| dag.node_rules.is_once(node)));
        Self {
            dag,
            once,
            all,
            targets,
            children,
            cones,
        }
    }

    /// `nodes` and everything below them.
    pub fn cone(&self, nodes: Bits<N>) -> Bits<N> {
        nodes
            .iter()
            .fold(Bits::EMPTY, |cone, node| cone | self.cones[node])
    }

    /// Everything strictly below one of `nodes`.
    fn below(&self, nodes: Bits<N>) -> Bits<N> {
        let mut below = Bits::EMPTY;
        for node in nodes.iter() {
            below |= self.cones[node].without(node);
        }
        below
    }

    /// The nodes whose placement cannot be undone yet. They may not be placed twice, and a `marked`
    /// node above would need them again.
    pub fn needed_again(&self, marked: Bits<N>, rules: Rules) -> Bits<N> {
        let once = if rules.recompute() {
            self.once
        } else {
            self.all
        };
        if once.is_empty() {
            return once;
        }
        once & self.below(marked)
    }

    /// The seeds, and all that they reach by steps down to children in `allowed`.
    pub fn closure(&self, seeds: Bits<N>, allowed: &Bits<N>) -> Bits<N> {
        let mut reached = seeds;
        let mut frontier = seeds;
        if N > 4 {
            // With wide sets, following edges one by one is cheaper than joining a mask for each
            // node.
            let mut stack: Vec<usize> = seeds.iter().collect();
            while let Some(node) = stack.pop() {
                for &child in self.dag.children(node) {
                    if allowed.has(child) && !reached.has(child) {
                        reached.insert(child);
                        stack.push(child);
                    }
                }
            }
            return reached;
        }
        while !frontier.is_empty() {
            let below = frontier
                .iter()
                .fold(Bits::EMPTY, |below, node| below | self.children[node]);
            frontier = (below & *allowed) - reached;
            reached |= frontier;
        }
        reached
    }

    /// The bits of the given plane that speak of `nodes`.
    pub fn in_plane(&self, nodes: Bits<N>, plane: usize) -> Bits<N> {
        nodes.up(plane * self.dag.len())
    }

    /// Splits a two-plane state into its first plane, and the nodes of its second.
    pub fn planes(&self, state: Bits<N>) -> (Bits<N>, Bits<N>) {
        (state & self.all, state.down(self.dag.len()))
    }
}
