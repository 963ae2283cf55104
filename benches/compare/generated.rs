//! Seeded graphs of any size.

use crate::measure::scratch;
use serde_json::{Value, json};

/// Each is a child and its parent.
pub type Edges = Vec<(usize, usize)>;

/// A forward chain with a skip over every four nodes, and its backward chain.
pub fn training_step(nodes: usize) -> Edges {
    let mirror = |node: usize| nodes - 1 - node;
    let mut edges: Vec<_> = (1..nodes).map(|node| (node - 1, node)).collect();
    edges.extend((0..nodes / 2 - 1).map(|node| (node, mirror(node))));
    for node in (4..nodes / 2).step_by(4) {
        edges.extend([(node - 4, node), (mirror(node), mirror(node - 4))]);
    }
    edges
}

/// Each node reads one of the `width` before it, and is read by one of as many after it.
pub fn band(nodes: usize, width: usize) -> Edges {
    let mut random = fastrand::Rng::with_seed(1);
    let mut edges = Vec::new();
    for node in 1..nodes {
        edges.push((random.usize(node.saturating_sub(width)..node), node));
        edges.push((node - 1, random.usize(node..nodes.min(node + width))));
    }
    edges
}

/// Paths of 2^bits nodes in a row. A node also reads the one in the path before whose place is its
/// own with the bits reversed.
pub fn bit_reversal(bits: u32, rows: usize) -> Edges {
    let width = 1 << bits;
    let mut edges: Edges = (1..rows * width).map(|node| (node - 1, node)).collect();
    for node in width..rows * width {
        let reversed = (node % width).reverse_bits() >> (usize::BITS - bits);
        edges.push(((node / width - 1) * width + reversed, node));
    }
    edges
}

/// Each gate reads two of the `width` before it, and the last is the only target.
pub fn random_gates(gates: usize, width: usize) -> Edges {
    let mut random = fastrand::Rng::with_seed(1);
    let mut is_needed = vec![false; gates];
    is_needed[gates - 1] = true;
    let mut edges = Vec::new();
    for gate in (width..gates).rev() {
        for _ in 0..2 {
            let child = gate - random.usize(1..=width);
            if is_needed[gate] {
                is_needed[child] = true;
                edges.push((child, gate));
            }
        }
    }
    edges
}

/// A file with random sizes and costs.
pub fn weighted(edges: &Edges) -> tempfile::TempPath {
    let last = edges.iter().map(|&(_, parent)| parent).max().unwrap_or(0);
    let mut random = fastrand::Rng::with_seed(2);
    let node =
        |id| json!({"id": id, "size": random.u64(4096..1 << 20), "cost": random.u64(..1000)});
    let nodes: Vec<Value> = (0..=last).map(node).collect();
    let link = |&(child, parent)| json!({"source": child, "target": parent});
    let links: Vec<Value> = edges.iter().map(link).collect();
    scratch(
        ".json",
        &json!({"directed": true, "nodes": nodes, "links": links}).to_string(),
    )
}
