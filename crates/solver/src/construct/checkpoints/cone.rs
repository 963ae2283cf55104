//! A cone as a small graph of its own: its shape, and its most promising checkpoints.

use crate::question::instance::mix;
use crate::tuning::checkpoints::{BELOW_WEIGHT, REST_WEIGHT};
use fixedbitset::FixedBitSet;
use pebbling_model::graph::Dag;

pub(super) struct Cone {
    /// In the graph's order, so the root is last.
    pub nodes: Vec<usize>,
    /// Each child's and its parent's place in `nodes`, in the order of the parents.
    edges: Vec<(usize, usize)>,
}

/// A checkpoint's place, and the sizes of its two sides.
#[derive(Clone, Copy)]
struct Candidate {
    place: usize,
    below: usize,
    rest: usize,
}

impl Cone {
    /// The root, and all that it reaches by steps down to children that are `allowed`.
    pub fn new(dag: &Dag, root: usize, allowed: impl Fn(usize) -> bool) -> Self {
        let mut is_reached = FixedBitSet::with_capacity(root + 1);
        let mut stack = vec![root];
        is_reached.insert(root);
        while let Some(node) = stack.pop() {
            for &child in dag.children(node) {
                if allowed(child) && !is_reached.put(child) {
                    stack.push(child);
                }
            }
        }
        Self::of(dag, is_reached.ones().collect())
    }

    /// The cone that has these nodes, in order.
    pub fn of(dag: &Dag, nodes: Vec<usize>) -> Self {
        let mut edges = Vec::new();
        for (place, &node) in nodes.iter().enumerate() {
            let below = |child| nodes[..place].binary_search(child).ok();
            edges.extend(
                dag.children(node)
                    .iter()
                    .filter_map(below)
                    .map(|it| (it, place)),
            );
        }
        Self { nodes, edges }
    }

    pub fn root(&self) -> usize {
        self.nodes[self.nodes.len() - 1]
    }

    /// The cone of the node at `place`, and what is left of the whole when it is cut there.
    pub fn sides(&self, dag: &Dag, place: usize) -> [Self; 2] {
        let mut is_inside = FixedBitSet::with_capacity(self.root() + 1);
        is_inside.extend(self.nodes.iter().copied());
        is_inside.remove(self.nodes[place]);
        [self.nodes[place], self.root()].map(|root| Self::new(dag, root, |it| is_inside[it]))
    }

    /// A hash for each place, of all that lies below it and above it. Places that an isomorphism
    /// matches have the same label. Others seldom do.
    pub fn labels(&self) -> Vec<u64> {
        let mut below = vec![0u64; self.nodes.len()];
        for &(child, parent) in &self.edges {
            below[parent] = below[parent].wrapping_add(mix(below[child]));
        }
        let mut labels = below;
        for &(child, parent) in self.edges.iter().rev() {
            labels[child] = labels[child].wrapping_add(mix(!labels[parent]));
        }
        labels
    }

    /// A hash that isomorphic cones share.
    pub fn shape(&self) -> u64 {
        self.labels()
            .into_iter()
            .map(mix)
            .fold(0, u64::wrapping_add)
    }

    fn candidates(&self) -> Vec<Candidate> {
        const NONE: usize = usize::MAX;
        let count = self.nodes.len();
        let words = count.div_ceil(64);
        let mut below = vec![0u64; count * words];
        for place in 0..count {
            below[place * words + place / 64] = 1 << (place % 64);
        }
        for &(child, parent) in &self.edges {
            for word in 0..=child / 64 {
                below[parent * words + word] |= below[child * words + word];
            }
        }
        // A cut at a node takes off the nodes that it dominates: those with no other way up.
        let mut dominator = vec![NONE; count];
        for &(child, parent) in self.edges.iter().rev() {
            let mut low = parent;
            let mut high = dominator[child];
            while high != NONE && low != high {
                (low, high) = (dominator[low].min(high), dominator[low].max(high));
            }
            dominator[child] = low;
        }
        let mut dominated = vec![1; count];
        let candidate = |place: usize| {
            dominated[dominator[place]] += dominated[place];
            let bits = below[place * words..][..words].iter();
            Candidate {
                place,
                below: bits.map(|word| word.count_ones() as usize).sum(),
                rest: count - dominated[place],
            }
        };
        (0..count - 1).map(candidate).collect()
    }

    /// The places of the best checkpoints, of which no two are alike. A checkpoint is the better
    /// the smaller its larger side is. Those whose sides share no node take turns with the others,
    /// since they make a cone no smaller at once, but much simpler.
    pub fn checkpoints(&self, most: usize) -> Vec<usize> {
        let mut candidates = self.candidates();
        let labels = self.labels();
        candidates.sort_by_key(|it| labels[it.place]);
        candidates.dedup_by_key(|it| labels[it.place]);
        let (mut clean, mut overlapping): (Vec<Candidate>, Vec<Candidate>) = candidates
            .into_iter()
            .partition(|it| it.below + it.rest == self.nodes.len());
        let demerit = |it: &Candidate| (it.below.max(it.rest), it.below + it.rest);
        clean.sort_by_key(|it| {
            (
                (BELOW_WEIGHT * it.below).max(REST_WEIGHT * it.rest),
                it.below,
            )
        });
        overlapping.sort_by_key(demerit);

        let mut lists = [clean, overlapping];
        lists.sort_by_key(|list| list.first().map(demerit));
        let mut places = Vec::new();
        for rank in 0..most {
            places.extend(lists.iter().filter_map(|list| Some(list.get(rank)?.place)));
        }
        places.truncate(most);
        places
    }
}
