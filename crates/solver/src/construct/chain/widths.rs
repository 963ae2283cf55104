//! How many values cross each place of an order.

use pebbling_model::graph::Dag;

/// Each node's last parent, or itself if it has none.
pub(super) fn last_uses(dag: &Dag) -> Vec<usize> {
    let last = |node| dag.parents(node).last().copied().unwrap_or(node);
    dag.nodes().map(last).collect()
}

/// The tables work on a [rounded](super::rounding) graph, whose weights are small.
pub(super) fn size(dag: &Dag, node: usize) -> usize {
    dag.sizes.of(node) as usize
}

pub(super) fn cost(dag: &Dag, node: usize) -> usize {
    dag.costs.of(node) as usize
}

/// For each place from before the node `first` to after the last, the size of the earlier nodes
/// whose last use is there or later. Places and uses count from `first`.
pub(super) fn widths(dag: &Dag, first: usize, last_use: &[usize]) -> Vec<usize> {
    let mut ending = vec![0; last_use.len() + 1];
    let mut widths = vec![0];
    for (place, &last) in last_use.iter().enumerate() {
        let size = size(dag, first + place);
        ending[last] += size;
        widths.push(widths[place] + size - ending[place]);
    }
    widths
}
