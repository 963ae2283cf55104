//! The part of a graph that its targets need, numbered for the solver.

use crate::graph::{Dag, Graph};
use std::cmp::Reverse;

/// The finaliser of SplitMix64.
pub(super) fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}

/// The black pebbles that it takes to pebble a node by pebbling each missing child in turn, dearest
/// first. On a tree this is the Sethi–Ullman number. `costs` are the children's, and come back
/// sorted.
pub(super) fn recursive_cost(costs: &mut [usize], slide: bool) -> usize {
    costs.sort_unstable_by(|a, b| b.cmp(a));
    let at_the_node = if slide {
        costs.len().max(1)
    } else {
        costs.len() + 1
    };
    costs
        .iter()
        .enumerate()
        .map(|(held, cost)| held + cost)
        .fold(at_the_node, usize::max)
}

pub(super) struct Board {
    /// Numbered in post-order, with the dearest child first and like subtrees laid out alike. So
    /// pebbling the nodes in order is optimal on a tree, and symmetries of a tree keep the order
    /// within subtrees.
    pub dag: Dag,
    /// Each node's number in the user's graph.
    pub original: Vec<usize>,
    /// The black pebbles that the recursive strategy takes for each node.
    pub costs: Vec<usize>,
}

impl Board {
    pub fn new(graph: &Graph, slide: bool) -> Self {
        let dag = graph.dag();
        let mut keys = vec![(Reverse(0), 0u64); dag.len()];
        let mut below = Vec::new();
        for node in dag.post_order(dag.targets().iter().copied()) {
            below.clear();
            below.extend(dag.children(node).iter().map(|&child| keys[child].0.0));
            let shapes = dag.children(node).iter().map(|&child| keys[child].1);
            let shape = mix(shapes.fold(dag.is_target(node).into(), u64::wrapping_add));
            keys[node] = (Reverse(recursive_cost(&mut below, slide)), shape);
        }
        let sorted = |nodes: &[usize]| {
            let mut nodes = nodes.to_vec();
            nodes.sort_by_key(|&node| keys[node]);
            nodes
        };
        let targets = sorted(dag.targets());
        let original =
            dag.post_order_by(targets.iter().copied(), |node| sorted(dag.children(node)));
        let costs = original.iter().map(|&node| keys[node].0.0).collect();
        Self {
            dag: dag.induced(&original, &targets),
            original,
            costs,
        }
    }
}
