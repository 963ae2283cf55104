//! A proof by segments: so many transfers add only so many products to their results.

use super::lines::Lines;
use super::subgraph::read_nodes;
use hashbrown::{HashMap, HashSet};
use num_bigint::BigUint;
use pebbling_model::error::Result;
use pebbling_model::graph::{Dag, Graph, Units};
use pebbling_model::internal::*;
use pebbling_model::limits;
use pebbling_model::text::quoted;

/// A line adds at most four entries to the tables.
const BYTES_PER_LINE: usize = 300;

/// Checks that the red-blue game costs at least `claimed` within so many units. `priced` is the
/// graph with the costs that are meant.
pub(super) fn check(
    lines: &mut Lines,
    graph: &Graph,
    priced: &Dag,
    units: Units,
    claimed: Units,
) -> Result<()> {
    if units > priced.len() as Units {
        return Err(lines.failure("segments allow only as many units as there are nodes"));
    }
    lines.advance()?;
    let nodes = read_nodes(lines, graph, limits::NODES)?;
    if let Some(&node) = nodes.iter().find(|&&node| priced.sizes.of(node) == 0) {
        return Err(lines.failure(format!("{} has the size 0", quoted(graph.name(node)))));
    }
    let (length, most) = read_segment(lines, units)?;
    let products = count_products(lines, graph, &nodes)?;

    let whole_segments = match most == BigUint::ZERO {
        true => BigUint::ZERO,
        false => BigUint::from(products.saturating_sub(1)) / most,
    };
    let needed = priced.post_order(priced.targets().iter().copied());
    let placed = needed.into_iter().filter(|&node| !priced.is_leaf(node));
    let price = priced.transfers.storing.min(priced.transfers.loading);
    let proved = whole_segments * length * price + priced.costs.sum(placed);
    if proved < claimed.into() {
        let cause = format!("these segments give {proved} units, but the claim is {claimed}");
        return Err(lines.failure(cause));
    }
    lines.forget();
    lines.advance()
}

/// The transfers of a segment, and the most products that each segment yields on average.
fn read_segment(lines: &mut Lines, units: Units) -> Result<(Units, BigUint)> {
    let words = Vec::from_iter(lines.text().split_whitespace());
    let ["segment", length, base, slope] = words[..] else {
        return Err(lines.unexpected("`segment LENGTH BASE SLOPE`"));
    };
    let length = lines.units(length)?;
    let (base, slope) = (lines.units(base)?, lines.units(slope)?);
    if length == 0 {
        return Err(lines.failure("a segment needs a transfer"));
    }
    let allowed = |held: Units| BigUint::from(slope) * held + base;
    // The yield is convex in what is held, so a line that is above both ends is above all of it.
    for held in [0, 2 * units] {
        if BigUint::from(length + held).pow(3) >= (allowed(held) + 1u8).pow(2) * 27u8 {
            return Err(lines.failure("a segment can yield more products than that"));
        }
    }
    lines.advance()?;
    Ok((length, allowed(units)))
}

/// For each node, the target that it reaches by going up to the parent that is listed last.
fn results(dag: &Dag, nodes: &[usize]) -> Vec<Option<usize>> {
    let mut results = vec![None; dag.len()];
    let mut last_parent = vec![None; dag.len()];
    for &node in nodes.iter().rev() {
        let inherited = last_parent[node].and_then(|parent: usize| results[parent]);
        results[node] = dag.is_target(node).then_some(node).or(inherited);
        for &child in dag.children(node) {
            last_parent[child].get_or_insert(node);
        }
    }
    results
}

/// Reads the `product` lines, up to `end`.
fn count_products(lines: &mut Lines, graph: &Graph, nodes: &[usize]) -> Result<usize> {
    let dag = graph.dag();
    let results = results(dag, nodes);
    let name = |node| quoted(graph.name(node));
    let mut places = HashMap::new();
    let mut pairs = HashSet::new();
    let mut terms = HashSet::new();
    while lines.text() != "end" {
        let words = Vec::from_iter(lines.text().split_whitespace());
        let ["product", node, left, right, layer] = words[..] else {
            return Err(lines.unexpected("`product V LEFT RIGHT LAYER` or `end`"));
        };
        let read = |word| lines.index(word, nodes.len(), "node").map(|it| nodes[it]);
        let (node, factors) = (read(node)?, [read(left)?, read(right)?]);
        let layer = lines.units(layer)?;
        let Some(result) = results[node] else {
            return Err(lines.failure(format!("{} leads to no target", name(node))));
        };
        for (side, factor) in factors.into_iter().enumerate() {
            if !dag.is_leaf(factor) || !dag.has_edge(factor, node) {
                let cause = format!("{} is no leaf that {} reads", name(factor), name(node));
                return Err(lines.failure(cause));
            }
            if *places.entry(factor).or_insert((layer, side)) != (layer, side) {
                let cause = format!("{} is on two sides, or in two layers", name(factor));
                return Err(lines.failure(cause));
            }
        }
        if !pairs.insert(factors) {
            return Err(lines.failure("an earlier product has the same factors"));
        }
        if !terms.insert((layer, result)) {
            return Err(lines.failure("an earlier product of this layer has the same result"));
        }
        lines.keep(BYTES_PER_LINE)?;
        lines.advance()?;
    }
    Ok(pairs.len())
}
