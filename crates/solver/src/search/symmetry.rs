//! Folding configurations that a symmetry of the graph maps to one another.
//!
//! Automorphisms are found by colour refinement and individualisation, as in McKay's nauty, but
//! without backtracking. Each is checked edge by edge, so a missed one costs time and never an
//! answer. A configuration is folded by applying generators while they make it smaller. On trees
//! that is an exact canonical form.
//!
//! An automorphism keeps the edges, the targets, the weights and the nodes' rules, so it maps strategies to
//! strategies of the same pebbles and cost.

use super::bits::Bits;
use super::layout::{Layout, Mark};
use crate::question::instance::{colour, mix};
use crate::tuning::symmetry::{EFFORT, MOST_GENERATORS, TWINS_TRIED};
use pebbling_model::graph::Dag;

/// A permutation of the bits of a configuration.
pub(super) struct Generator<const N: usize> {
    /// Its place among the generators.
    pub number: usize,
    /// Each node's image.
    pub nodes: Vec<usize>,
    moved: Bits<N>,
    image: Vec<u16>,
    is_involution: bool,
}

impl<const N: usize> Generator<N> {
    pub fn apply(&self, bits: Bits<N>) -> Bits<N> {
        let mut image = bits - self.moved;
        (bits & self.moved)
            .iter()
            .for_each(|bit| image.insert(self.map(bit)));
        image
    }

    pub fn undo(&self, bits: Bits<N>) -> Bits<N> {
        (bits - self.moved) | Bits::of(self.moved.iter().filter(|&bit| bits.has(self.map(bit))))
    }

    fn map(&self, bit: usize) -> usize {
        self.image[bit].into()
    }
}

pub(super) struct Symmetry<const N: usize>(Vec<Generator<N>>);

impl<const N: usize> Symmetry<N> {
    pub fn new(dag: &Dag, layout: Layout) -> Self {
        let marks = layout.marks();
        let mut permutations = automorphisms(dag);
        // The small ones go first, so that a tree is folded from its leaves up.
        permutations.sort_by_key(|nodes| dag.nodes().filter(|&node| nodes[node] != node).count());
        let mut generators = Vec::new();
        for (number, nodes) in permutations.into_iter().enumerate() {
            let image_of =
                |mark: &Mark| (layout.bit(mark.kind, nodes[mark.node]) + mark.level) as u16;
            let image: Vec<u16> = marks.iter().map(image_of).collect();
            let moved = Bits::of((0..image.len()).filter(|&bit| usize::from(image[bit]) != bit));
            let is_involution = dag.nodes().all(|node| nodes[nodes[node]] == node);
            generators.push(Generator {
                number,
                nodes,
                moved,
                image,
                is_involution,
            });
        }
        Self(generators)
    }

    pub fn generators(&self) -> &[Generator<N>] {
        &self.0
    }

    /// About what folding a configuration with this many bits costs, in the units of
    /// `Budget::effort`.
    pub fn effort(&self, bits: usize) -> usize {
        self.0
            .iter()
            .map(|generator| N + generator.moved.len().min(bits) / 2)
            .sum()
    }

    /// A representative of the configuration's orbit. `applied` sees each generator that is used,
    /// in order.
    pub fn fold<'a>(
        &'a self,
        mut bits: Bits<N>,
        mut applied: impl FnMut(&'a Generator<N>),
    ) -> Bits<N> {
        loop {
            let before = bits;
            for generator in &self.0 {
                if bits.meets(&generator.moved) {
                    let image = generator.apply(bits);
                    if image.is_below(&bits) {
                        bits = image;
                        applied(generator);
                    }
                }
            }
            // Folding a folded configuration must change nothing, since tables are looked up by it.
            if bits == before || self.0.len() == 1 && self.0[0].is_involution {
                return bits;
            }
        }
    }
}

fn automorphisms(dag: &Dag) -> Vec<Vec<usize>> {
    let mut colours = refine(dag, dag.nodes().map(|node| colour(dag, node)).collect());
    let mut attempts = EFFORT / (dag.len() + dag.edge_count());
    let mut found = Vec::new();
    for node in dag.nodes().rev() {
        let twins: Vec<usize> = (0..node)
            .rev()
            .filter(|&it| colours[it] == colours[node])
            .take(TWINS_TRIED)
            .collect();
        if found.len() >= MOST_GENERATORS || attempts < twins.len() {
            break;
        }
        if !twins.is_empty() {
            attempts -= twins.len();
            let fixed = single_out(dag, &colours, node);
            found.extend(
                twins.iter().filter_map(|&twin| {
                    matching(dag, fixed.clone(), single_out(dag, &colours, twin))
                }),
            );
            colours = fixed;
        }
    }
    found
}

/// Splits colour classes until nodes of one colour have like children and like parents.
fn refine(dag: &Dag, mut colours: Vec<u64>) -> Vec<u64> {
    let mut classes = 0;
    loop {
        let mut absorb = |node: usize, neighbours: &[usize]| {
            let around = neighbours
                .iter()
                .fold(0, |sum: u64, &other| sum.wrapping_add(mix(colours[other])));
            colours[node] = mix(colours[node] ^ mix(around));
        };
        dag.nodes()
            .for_each(|node| absorb(node, dag.children(node)));
        dag.nodes()
            .rev()
            .for_each(|node| absorb(node, dag.parents(node)));
        let now = colours.iter().collect::<hashbrown::HashSet<_>>().len();
        if now <= std::mem::replace(&mut classes, now) {
            return colours;
        }
    }
}

fn single_out(dag: &Dag, colours: &[u64], node: usize) -> Vec<u64> {
    let mut colours = colours.to_vec();
    colours[node] = mix(colours[node]);
    refine(dag, colours)
}

/// An automorphism that takes one colouring to the other, keeping the order within each class where
/// it can.
fn matching(dag: &Dag, mut from: Vec<u64>, mut to: Vec<u64>) -> Option<Vec<usize>> {
    const MOST_CHOICES: usize = 12;
    for _ in 0..MOST_CHOICES {
        let [left, right] = [&from, &to].map(|colours| {
            let mut order: Vec<usize> = dag.nodes().collect();
            order.sort_by_key(|&node| colours[node]);
            order
        });
        if left.iter().zip(&right).any(|(&a, &b)| from[a] != to[b]) {
            return None;
        }
        let mut image = vec![0; dag.len()];
        left.iter().zip(&right).for_each(|(&a, &b)| image[a] = b);
        let label = |node| {
            let weights = (dag.sizes.of(node), dag.costs.of(node));
            (dag.is_target(node), weights, dag.node_rules.of(node))
        };
        let is_kept = |(child, parent): (usize, usize)| dag.has_edge(image[child], image[parent]);
        if dag.nodes().all(|node| label(node) == label(image[node])) && dag.edges().all(is_kept) {
            return Some(image);
        }
        let classes = left
            .chunk_by(|&a, &b| from[a] == from[b])
            .filter(|class| class.len() > 1);
        let choice = *classes
            .filter(|class| class.iter().any(|&it| image[it] != it))
            .flatten()
            .max()?;
        (from, to) = (
            single_out(dag, &from, choice),
            single_out(dag, &to, image[choice]),
        );
    }
    None
}
