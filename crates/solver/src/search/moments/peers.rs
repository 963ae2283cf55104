//! Nodes that stand on the same leaves, as the outputs of a transform do.
//!
//! One of them may be placed last of all, when little is left to hold. But just before the first of
//! them is placed, the leaves have been used and all the others are still to come.

use crate::question::instance::mix;
use crate::tuning::moments::FINGERPRINTS;
use pebbling_model::graph::Dag;

/// Sets of at least two nodes of one height, the largest first. Their leaves are compared by
/// min-hashing (Broder, 1997), so they may differ a little, which only weakens a moment.
pub(super) fn peers(dag: &Dag) -> Vec<Vec<usize>> {
    let mut least: Vec<[u32; FINGERPRINTS]> = Vec::with_capacity(dag.len());
    for node in dag.nodes() {
        let hash = |which: usize| {
            let below = dag.children(node).iter().map(|&child| least[child][which]);
            below
                .min()
                .unwrap_or(mix((node * FINGERPRINTS + which) as u64) as u32)
        };
        least.push(std::array::from_fn(hash));
    }
    let heights = dag.heights();
    let key = |node: usize| (heights[node], least[node]);
    let mut nodes = Vec::from_iter(dag.nodes().filter(|&node| !dag.is_leaf(node)));
    nodes.sort_by_key(|&node| key(node));
    let sets = nodes.chunk_by(|&a, &b| key(a) == key(b));
    let mut sets = Vec::from_iter(sets.filter(|it| it.len() > 1).map(<[usize]>::to_vec));
    sets.sort_by_key(|it| std::cmp::Reverse(it.len()));
    sets
}
