//! Topological orders that keep few nodes waiting for a parent.

use fastrand::Rng;
use pebbling_model::graph::Dag;
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// How to order a graph's nodes.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Order {
    /// The instance's own post-order: the dearest child first.
    DearestFirst,
    /// Depth first from the shallowest target, so that each target finds most of its needs met.
    ShallowFirst,
    /// Depth first, with ties and near ties broken at random.
    Shuffled,
    /// Backwards from the targets, always taking the node that adds the fewest needs.
    Greedy,
    /// Level by level, with each node as late as can be.
    Layered,
}

pub(crate) const ORDERS: [Order; 5] = [
    Order::DearestFirst,
    Order::ShallowFirst,
    Order::Greedy,
    Order::Layered,
    Order::Shuffled,
];

pub(crate) fn order(dag: &Dag, kind: Order, random: &mut Rng) -> Vec<usize> {
    let heights = dag.heights();
    let mut targets = dag.targets().to_vec();
    match kind {
        Order::DearestFirst => dag.nodes().collect(),
        Order::ShallowFirst | Order::Shuffled => {
            let noise = if let Order::Shuffled = kind {
                1 << random.u32(1..8)
            } else {
                1
            };
            let keys: Vec<usize> = heights
                .iter()
                .map(|height| height + random.usize(..noise))
                .collect();
            targets.sort_by_key(|&target| keys[target]);
            if noise > 1 && random.bool() {
                targets.reverse();
            }
            dag.post_order_by(targets, |node| {
                let mut children = dag.children(node).to_vec();
                // Among equals, the child that fewer nodes share lies at the rim of a mesh.
                children.sort_by_key(|&child| (Reverse(keys[child]), dag.parents(child).len()));
                children
            })
        }
        Order::Greedy => greedy(dag),
        Order::Layered => {
            let mut depths = vec![0; dag.len()];
            dag.nodes().rev().for_each(|node| {
                depths[node] = dag
                    .parents(node)
                    .iter()
                    .map(|&it| depths[it] + 1)
                    .max()
                    .unwrap_or(0)
            });
            let mut order: Vec<usize> = dag.nodes().collect();
            order.sort_by_key(|&node| Reverse(depths[node]));
            order
        }
    }
}

/// For how many places each node waits for its last parent, times its size, in all. The less that
/// is, the more the order is like a chain.
pub(crate) fn area(dag: &Dag, order: &[usize]) -> f64 {
    let mut places = vec![0; dag.len()];
    for (place, &node) in order.iter().enumerate() {
        places[node] = place;
    }
    let waiting = |node: usize| {
        let last_use = dag.parents(node).iter().map(|&parent| places[parent]).max();
        let wait = last_use.map_or(0, |last| last - places[node]);
        wait as f64 * dag.sizes.of(node) as f64
    };
    dag.nodes().map(waiting).sum()
}

fn greedy(dag: &Dag) -> Vec<usize> {
    let mut waiting: Vec<usize> = dag.nodes().map(|node| dag.parents(node).len()).collect();
    let mut missing: Vec<usize> = dag.nodes().map(|node| dag.children(node).len()).collect();
    let (mut is_needed, mut is_done) = (vec![false; dag.len()], vec![false; dag.len()]);
    // The latest to become ready goes first among equals, which keeps the order local.
    let mut ready: BinaryHeap<_> = dag
        .sinks()
        .into_iter()
        .map(|node| (Reverse(missing[node]), 0, node))
        .collect();
    let mut order = Vec::new();
    while let Some((.., node)) = ready.pop() {
        if std::mem::replace(&mut is_done[node], true) {
            continue;
        }
        order.push(node);
        for &child in dag.children(node) {
            waiting[child] -= 1;
            let readers = if std::mem::replace(&mut is_needed[child], true) {
                &[][..]
            } else {
                dag.parents(child)
            };
            readers.iter().for_each(|&reader| missing[reader] -= 1);
            let changed = readers
                .iter()
                .chain([&child])
                .filter(|&&it| waiting[it] == 0 && !is_done[it]);
            ready.extend(changed.map(|&it| (Reverse(missing[it]), order.len(), it)));
        }
    }
    order.reverse();
    order
}
