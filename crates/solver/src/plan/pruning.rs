//! Leaving moves out of an order.
//!
//! A node that may be placed only once keeps its pebble where the order would have made it again. An
//! extra pebble makes no move illegal, so the constructions need not know of that rule.

use pebbling_model::graph::Dag;
use std::borrow::Cow;

/// An order of black placements, without those that lead to no target.
pub(crate) fn without_unused(dag: &Dag, order: Vec<usize>) -> Vec<usize> {
    let mut is_needed: Vec<bool> = dag.nodes().map(|node| dag.is_target(node)).collect();
    let mut useful = Vec::new();
    for node in order.into_iter().rev() {
        if std::mem::take(&mut is_needed[node]) {
            useful.push(node);
            for &child in dag.children(node) {
                is_needed[child] = true;
            }
        }
    }
    useful.reverse();
    useful
}

/// The same without any repeat of a node that is placed once.
pub(crate) fn placements_once<'a>(dag: &Dag, order: &'a [usize]) -> Cow<'a, [usize]> {
    if !dag.node_rules.has_once() {
        return order.into();
    }
    let mut is_placed = vec![false; dag.len()];
    let mut order = order.to_vec();
    order.retain(|&node| {
        let is_first = !std::mem::replace(&mut is_placed[node], true);
        is_first || !dag.node_rules.is_once(node)
    });
    without_unused(dag, order).into()
}

/// An order of reversible moves, with only the first placement and any final removal of such a
/// node.
pub(crate) fn toggles_once(dag: &Dag, mut order: Vec<usize>) -> Vec<usize> {
    if !dag.node_rules.has_once() {
        return order;
    }
    let mut counts = vec![0; dag.len()];
    for &node in &order {
        counts[node] += 1;
    }
    let mut seen = vec![0; dag.len()];
    order.retain(|&node| {
        seen[node] += 1;
        let is_final_removal = seen[node] == counts[node] && counts[node] % 2 == 0;
        !dag.node_rules.is_once(node) || seen[node] == 1 || is_final_removal
    });
    order
}
