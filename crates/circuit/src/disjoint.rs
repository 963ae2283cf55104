//! An OR of terms that are never true together is their XOR, which takes no AND.
//!
//! Two terms are known to be disjoint if one has a factor that the other has negated. The terms of
//! each OR are put into few groups of such, and only the groups' sums are left to OR.

use crate::wide::{Gathering, Trees};
use crate::xag::{Literal, Node, Xag};
use fixedbitset::FixedBitSet;
use hashbrown::HashMap;

/// The work grows as the square of an OR's terms, so so many are grouped at a time.
const TERMS_AT_ONCE: usize = 1 << 13;

/// `None` if the terms have too many factors.
pub(crate) fn sum_disjoint_terms(old: &Xag) -> Option<Xag> {
    let mut trees = Trees::new(old, Gathering::Cubes);
    let mut xag = old.for_copies();
    let mut copies: Vec<Literal> = Vec::new();
    for node in 0..old.nodes.len() {
        let mut copy = xag.copy(old, node, &copies);
        if trees.is_root[node] {
            // The node is the opposite of the OR of these.
            let terms = Vec::from_iter(trees.operands(node)?.into_iter().map(|it| !it));
            let mut groups = Vec::new();
            for terms in terms.chunks(TERMS_AT_ONCE) {
                let factors = |&term: &Literal| match old.nodes[term.node()] {
                    Node::And(_) if !term.is_negated() => trees.operands(term.node()),
                    _ => Some(vec![term]),
                };
                let cubes: Vec<_> = terms.iter().map(factors).collect::<Option<_>>()?;
                let literals = |group: Vec<usize>| {
                    Vec::from_iter(group.into_iter().map(|it| terms[it].among(&copies)))
                };
                groups.extend(disjoint_groups(&cubes).into_iter().map(literals));
            }
            if groups.len() < terms.len() {
                let sums = Vec::from_iter(groups.into_iter().map(|group| xag.sum(group)));
                copy = !xag.any(sums);
            }
        }
        copies.push(copy);
    }
    Some(xag.finish_copy(old, &copies))
}

/// Each group takes the first cube that is disjoint from all that it has, for as long as there is one.
fn disjoint_groups(cubes: &[Vec<Literal>]) -> Vec<Vec<usize>> {
    let empty = FixedBitSet::with_capacity(cubes.len());
    let mut having: HashMap<Literal, FixedBitSet> = HashMap::new();
    for (place, cube) in cubes.iter().enumerate() {
        for &factor in cube {
            having
                .entry(factor)
                .or_insert_with(|| empty.clone())
                .insert(place);
        }
    }
    let mut left = empty.clone();
    left.insert_range(..);
    let mut groups = Vec::new();
    while !left.is_clear() {
        let (mut group, mut fitting) = (Vec::new(), left.clone());
        while let Some(place) = fitting.minimum() {
            group.push(place);
            left.remove(place);
            let mut disjoint = empty.clone();
            for opposed in cubes[place].iter().filter_map(|&it| having.get(&!it)) {
                disjoint.union_with(opposed);
            }
            fitting.intersect_with(&disjoint);
            fitting.remove(place);
        }
        groups.push(group);
    }
    groups
}
