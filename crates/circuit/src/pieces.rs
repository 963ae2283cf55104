//! Adding an output's terms to its qubit one at a time.
//!
//! In one move, an XOR of products needs the operands of all of them at once. As pieces, each
//! product needs only its own.

use crate::network::{Delivery, Network};
use crate::parity::Parity;
use crate::quadratic::Quadratic;
use std::collections::BTreeMap;

/// `None` if no output gains. One that reads fewer values at once than some inner node does not.
pub(crate) fn in_pieces(network: &Network) -> Option<Network> {
    let mut is_read = vec![false; network.nodes.len()];
    let reads = Vec::from_iter(network.nodes.iter().map(|it| nodes_read(it, network)));
    reads
        .iter()
        .flatten()
        .for_each(|&node| is_read[node] = true);
    let inner = reads.iter().zip(&is_read).filter(|(_, is_read)| **is_read);
    let widest = inner.map(|(read, _)| read.len()).max().unwrap_or(0);
    let mut split: Option<Network> = None;
    for (_, delivery) in &network.outputs {
        let (Delivery::Added(node) | Delivery::InPlace(node, _)) = *delivery else {
            continue;
        };
        if is_read[node] || reads[node].len() <= widest || network.nodes[node].nonlinear_parts() < 2
        {
            continue;
        }
        let mut parts = parts(&network.nodes[node], network);
        let of_inputs = parts.remove(&Vec::new()).unwrap_or_default();
        if parts.len() >= 2 {
            let split = split.get_or_insert_with(|| network.clone());
            split.nodes[node] = of_inputs;
            split.wholes.extend(parts.values().map(|_| node));
            split.nodes.extend(parts.into_values());
        }
    }
    split
}

/// The value as a sum, by the nodes that each part reads.
fn parts(value: &Quadratic, network: &Network) -> BTreeMap<Vec<usize>, Quadratic> {
    let constant = Parity {
        constant: value.linear.constant,
        ..Parity::default()
    };
    let terms = value.linear.terms.iter().map(|&it| Parity::of(it as usize));
    let linear = terms.chain([constant]).map(Quadratic::from);
    let products = value
        .products
        .iter()
        .cloned()
        .map(|[one, other]| Quadratic::product(one, other));
    let blocks = value.blocks.iter().cloned().map(Quadratic::from);
    let mut parts: BTreeMap<Vec<usize>, Quadratic> = BTreeMap::new();
    for term in linear.chain(products).chain(blocks) {
        let part = parts.entry(nodes_read(&term, network)).or_default();
        *part = std::mem::take(part).plus(term);
    }
    parts
}

fn nodes_read(value: &Quadratic, network: &Network) -> Vec<usize> {
    let mut read = Vec::from_iter(value.parities().flat_map(|it| network.read_by(it)));
    read.sort_unstable();
    read.dedup();
    read
}
