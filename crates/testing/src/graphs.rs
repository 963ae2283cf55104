//! Taking graphs apart.

use pebbling_model::graph::Graph;

/// The `(child, parent)` pairs, by parent.
pub fn edges(graph: &Graph) -> Vec<(usize, usize)> {
    let of = |parent| graph.children(parent).iter().map(move |&it| (it, parent));
    (0..graph.node_count()).flat_map(of).collect()
}
