//! Adding an output's terms to its qubit one at a time.
//!
//! In one move, an XOR of products needs the operands of all of them at once. As pieces, each
//! product needs only its own.

use crate::network::{Delivery, Network};
use crate::parity::Parity;
use crate::quadratic::Quadratic;
use std::collections::BTreeMap;

/// `None` if no output has products that read different stored values.
pub(crate) fn in_pieces(network: &Network) -> Option<Network> {
    let mut is_read = vec![false; network.nodes.len()];
    for parity in network.nodes.iter().flat_map(Quadratic::parities) {
        network
            .read_by(parity)
            .for_each(|node| is_read[node] = true);
    }
    let mut split: Option<Network> = None;
    for (_, delivery) in &network.outputs {
        let (Delivery::Added(node) | Delivery::InPlace(node, _)) = *delivery else {
            continue;
        };
        if is_read[node] || network.nodes[node].nonlinear_parts() < 2 {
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
        let mut read = Vec::from_iter(term.parities().flat_map(|it| network.read_by(it)));
        read.sort_unstable();
        read.dedup();
        let part = parts.entry(read).or_default();
        *part = std::mem::take(part).plus(term);
    }
    parts
}
