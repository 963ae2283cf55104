//! Hong and Kung's bound on the red-blue game, for graphs that add up products of two leaves.
//!
//! A play is cut into segments with equally many transfers. By the Loomis–Whitney inequality, one
//! that touches d factors and results adds at most (d/3)^(3/2) products to their results. The
//! checker's `README.md` has the proof, under "Proof by segments".

use super::evidence::Evidence;
use super::question::{Aim, Question, Refutation, Tried};
use hashbrown::HashSet;
use pebbling_model::budget::Budget;
use pebbling_model::graph::{Dag, Units};
use std::io::{self, Write};

/// The best length is a small multiple of the pebbles.
const LONGEST_SEGMENT: Units = 8;
const LENGTHS_TRIED: Units = 2000;

struct Product {
    node: usize,
    factors: [usize; 2],
    layer: usize,
}

/// It has `length` transfers. It yields at most `base` products, and `slope` more for each pebble
/// that it takes over or hands on.
#[derive(Clone, Copy)]
struct Segment {
    length: Units,
    base: Units,
    slope: Units,
}

impl Segment {
    /// The two whose slopes are nearest to that between the yields with nothing and with all held.
    fn of_length(length: Units, units: Units) -> [Self; 2] {
        let [least, most] = [length, length + 2 * units].map(|it| (it.pow(3) / 27).isqrt());
        let slope = (most - least) / (2 * units);
        [slope, slope + 1].map(|slope| Self {
            length,
            base: least.max(most.saturating_sub(slope * 2 * units)),
            slope,
        })
    }

    /// Those of the segments that must be whole.
    fn transfers(self, products: usize, units: Units) -> Units {
        let others = products.saturating_sub(1) as Units;
        let segments = others.checked_div(self.base + self.slope * units);
        segments.unwrap_or(0) * self.length
    }
}

struct Segments {
    segment: Segment,
    products: Vec<Product>,
}

pub(crate) fn refute_by_segments(dag: &Dag, question: Question) -> Option<Refutation> {
    let units = question.units;
    let has_sizes = dag.nodes().all(|node| dag.sizes.of(node) > 0);
    if !has_sizes || units == 0 || units > dag.len() as Units {
        return None;
    }
    let products = products(dag);
    let longest = LONGEST_SEGMENT * units;
    let lengths = (1..=longest).step_by(longest.div_ceil(LENGTHS_TRIED) as usize);
    let segment = lengths
        .flat_map(|length| Segment::of_length(length, units))
        .max_by_key(|it| it.transfers(products.len(), units))?;
    let price = dag.transfers.storing.min(dag.transfers.loading);
    let placing = dag.costs.sum(dag.nodes().filter(|&it| !dag.is_leaf(it)));
    let least = placing + price * segment.transfers(products.len(), units);
    let evidence = Box::new(Segments { segment, products }) as Box<dyn Evidence>;
    Some(Refutation::new(
        Tried::Within(units),
        Aim::CheaperThan(least),
        question.keeps_evidence.then_some(evidence),
    ))
}

fn two_leaves(dag: &Dag, node: usize) -> Option<[usize; 2]> {
    let mut leaves = dag.children(node).iter().filter(|&&it| dag.is_leaf(it));
    Some([*leaves.next()?, *leaves.next()?])
}

/// For each leaf, its layer and whether it is a left factor. Leaves that a product joins are in one
/// layer, and on different sides as far as can be.
fn layers(dag: &Dag) -> Vec<Option<(usize, bool)>> {
    let mut places = vec![None; dag.len()];
    for layer in dag.nodes().filter(|&it| dag.is_leaf(it)) {
        let mut pending = vec![(layer, true)];
        while let Some((leaf, is_left)) = pending.pop() {
            if places[leaf].is_some() {
                continue;
            }
            places[leaf] = Some((layer, is_left));
            for &parent in dag.parents(leaf) {
                let pair = two_leaves(dag, parent).filter(|it| it.contains(&leaf));
                pending.extend(pair.into_iter().flatten().map(|other| (other, !is_left)));
            }
        }
    }
    places
}

/// Those that meet the proof's conditions. Leaving one out only weakens the bound.
fn products(dag: &Dag) -> Vec<Product> {
    let places = layers(dag);
    let mut results = Vec::from_iter(dag.nodes());
    let mut pairs = HashSet::new();
    let mut terms = HashSet::new();
    let mut products = Vec::new();
    for node in dag.nodes().rev() {
        if let Some(&last) = dag.parents(node).iter().max()
            && !dag.is_target(node)
        {
            results[node] = results[last];
        }
        let Some([first, second]) = two_leaves(dag, node) else {
            continue;
        };
        let (factors, layer) = match (places[first], places[second]) {
            (Some((layer, true)), Some((_, false))) => ([first, second], layer),
            (Some((layer, false)), Some((_, true))) => ([second, first], layer),
            _ => continue,
        };
        if pairs.insert(factors) && terms.insert((layer, results[node])) {
            products.push(Product {
                node,
                factors,
                layer,
            });
        }
    }
    products
}

impl Evidence for Segments {
    fn method(&self) -> &'static str {
        "segments"
    }

    fn write(&self, out: &mut dyn Write, _: &Budget) -> io::Result<()> {
        let Segment {
            length,
            base,
            slope,
        } = self.segment;
        writeln!(out, "segment {length} {base} {slope}")?;
        for product in &self.products {
            let (node, [left, right]) = (product.node, product.factors);
            writeln!(out, "product {node} {left} {right} {}", product.layer)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::question::instance::Instance;
    use pebbling_model::game::{Game, Rules};
    use pebbling_model::graph::Graph;
    use pebbling_testing::seeded::{for_seeds, shuffled};

    #[test]
    fn each_product_of_two_matrices_is_found_in_a_shuffled_graph() {
        for_seeds(5, |random| {
            let graph = shuffled(&Graph::family("matmul:5").unwrap(), random);
            let dag = Instance::new(&graph, Rules::new(Game::RedBlue)).dag;
            assert_eq!(products(&dag).len(), 125);
        });
    }

    /// A box of a × b × c products touches its three faces, and no set of products does better.
    #[test]
    fn no_box_of_products_beats_a_segment_that_can_touch_it() {
        let pairs = |m: Units, n: Units| (1..m).flat_map(move |a| (1..n).map(move |b| (a, b)));
        for (length, units) in pairs(40, 12) {
            for ((a, b), c) in pairs(7, 7).flat_map(|sides| (1..7).map(move |c| (sides, c))) {
                let held = Units::saturating_sub(a * b + b * c + a * c, length);
                for segment in Segment::of_length(length, units) {
                    assert!(held > 2 * units || a * b * c <= segment.base + segment.slope * held);
                }
            }
        }
    }
}
