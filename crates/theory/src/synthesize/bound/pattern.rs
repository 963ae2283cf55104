//! A block as a small formula, which can be placed in the graph wherever it fits.
//!
//! Its parts go on nodes of a spanning tree, each below its parent part. The nodes between pass one
//! child's value on, and all others are constant.

use pebbling_checker::state_bound::{Block, Case, Class, Free, Restriction, weight};
use pebbling_model::internal::*;
use pebbling_model::problem::{Problem, Value};
use serde::{Deserialize, Serialize};

/// One node of a formula.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Part {
    /// If some of its variables are free, the most states that may ask each.
    pub count: Option<usize>,
    /// How many are. More than one needs a tree, and a node with just the part's two children.
    pub entries: usize,
    /// At most two earlier parts.
    pub children: Vec<usize>,
    /// Its value for theirs, with the first child's as the high digit.
    pub table: Vec<Value>,
}

/// The last part is the root.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub(super) struct Pattern(pub Vec<Part>);

impl Pattern {
    pub fn weight(&self, class: &Class) -> f64 {
        let parts = self
            .0
            .iter()
            .filter_map(|part| Some((part.entries, part.count?)));
        weight(class, parts)
    }

    pub fn differs_only_in_counts(&self, other: &Self) -> bool {
        let is_alike = |(ours, theirs): (&Part, &Part)| {
            ours.count.is_some() == theirs.count.is_some()
                && ours.entries == theirs.entries
                && ours.children == theirs.children
                && ours.table == theirs.table
        };
        self.0.len() == other.0.len() && self.0.iter().zip(&other.0).all(is_alike)
    }
}

pub(super) struct SpanningTree<'a> {
    problem: &'a Problem,
    pub post_order: Vec<usize>,
    pub children: Vec<Vec<usize>>,
    parent: Vec<Option<usize>>,
    /// The nodes whose first variable may be free. A child outside the tree might have any value,
    /// and so keep that variable from being the thrifty one.
    pub may_be_free: Vec<bool>,
}

/// The best place for a part at or below some node.
#[derive(Clone, Copy)]
struct Spot {
    /// The cases that a split would leave.
    cases: usize,
    node: usize,
    /// The children of `node` below which the part's children go.
    through: [usize; 2],
}

fn keep_better(best: &mut Option<Spot>, spot: Option<Spot>) {
    if spot.is_some_and(|spot| best.is_none_or(|best| spot.cases < best.cases)) {
        *best = spot;
    }
}

/// A pattern's best spots, by part and then by node.
pub(super) struct Placement {
    spots: Vec<Vec<Option<Spot>>>,
    pub cases: usize,
}

impl<'a> SpanningTree<'a> {
    /// Only the first `most_free` nodes in post-order may be free.
    pub fn new(problem: &'a Problem, most_free: usize) -> Self {
        let dag = problem.dag();
        let post_order = dag.post_order([problem.root()]);
        let (mut children, mut parent) = (vec![Vec::new(); dag.len()], vec![None; dag.len()]);
        let mut may_be_free = vec![false; dag.len()];
        for (place, &node) in post_order.iter().enumerate() {
            for &child in dag.children(node) {
                if parent[child].is_none() {
                    parent[child] = Some(node);
                    children[node].push(child);
                }
            }
            may_be_free[node] =
                place < most_free && children[node].len() == dag.children(node).len();
        }
        Self {
            problem,
            post_order,
            children,
            parent,
            may_be_free,
        }
    }

    /// A place where the case's least counts are within the pattern's, that leaves the fewest
    /// cases.
    pub fn place(&self, pattern: &Pattern, case: &Case) -> Option<Placement> {
        let mut spots: Vec<Vec<Option<Spot>>> = Vec::new();
        for part in &pattern.0 {
            let mut best = vec![None; self.parent.len()];
            for &node in &self.post_order {
                let mut here = None;
                for &child in &self.children[node] {
                    keep_better(&mut here, best[child]);
                }
                keep_better(&mut here, self.spot_at(part, node, case, &spots));
                best[node] = here;
            }
            best[self.problem.root()]?;
            spots.push(best);
        }
        let cases = spots.last()?[self.problem.root()]?.cases;
        Some(Placement { spots, cases })
    }

    fn spot_at(
        &self,
        part: &Part,
        node: usize,
        case: &Case,
        spots: &[Vec<Option<Spot>>],
    ) -> Option<Spot> {
        let mut own = 0;
        if let Some(count) = part.count {
            let free = Free {
                node,
                entries: part.entries,
                count,
            };
            if !self.may_be_free[node] || case.exceeds(free, self.problem.variables(node).len()) {
                return None;
            }
            own = usize::from(part.entries > 1 || *case.counts[node].end() > count);
        }
        let spot = |through: [usize; 2]| {
            let mut cases = own;
            for (&below, child) in part.children.iter().zip(through) {
                cases += spots[below][child]?.cases;
            }
            Some(Spot {
                cases,
                node,
                through,
            })
        };
        if part.children.is_empty() {
            return spot([node; 2]);
        }
        if part.entries > 1 {
            return spot(self.children[node][..].try_into().ok()?);
        }
        let mut best = None;
        for &first in &self.children[node] {
            for &second in &self.children[node] {
                if (first == second) == (part.children.len() == 1) {
                    keep_better(&mut best, spot([first, second]));
                }
            }
        }
        best
    }

    /// The pattern's block, if it can be placed in this case.
    pub fn block(&self, class: &Class, pattern: &Pattern, case: &Case) -> Option<Block> {
        let placement = self.place(pattern, case)?;
        Some(Block::new(class, &self.restriction(pattern, &placement)))
    }

    pub fn restriction(&self, pattern: &Pattern, placement: &Placement) -> Restriction {
        let mut restriction = Restriction::default();
        let identity: Vec<Value> = (0..self.problem.k()).collect();
        let mut tops = vec![self.problem.root(); pattern.0.len()];
        for (number, part) in pattern.0.iter().enumerate().rev() {
            let spot = placement.spots[number][tops[number]].expect("a placement is whole");
            let mut lower = spot.node;
            while let Some(upper) = self.parent[lower].filter(|_| lower != tops[number]) {
                self.fix(upper, &[lower], &identity, &mut restriction);
                lower = upper;
            }
            for (&below, child) in part.children.iter().zip(spot.through) {
                tops[below] = child;
            }
            if !part.children.is_empty() {
                self.fix(
                    spot.node,
                    &spot.through[..part.children.len()],
                    &part.table,
                    &mut restriction,
                );
            }
            let (node, entries) = (spot.node, part.entries);
            restriction.free.extend(part.count.map(|count| Free {
                node,
                entries,
                count,
            }));
        }
        restriction.free.reverse();
        restriction
    }

    /// Makes the node's value that of `table` on the children `used`.
    fn fix(&self, node: usize, used: &[usize], table: &[Value], restriction: &mut Restriction) {
        let k = self.problem.k() as usize;
        for variable in self.problem.variables(node) {
            let (mut index, mut can_matter) = (0, true);
            for (child, value) in self.problem.arguments(variable) {
                match used.iter().rev().position(|&it| it == child) {
                    Some(digit) => index += value as usize * k.pow(digit as u32),
                    None => can_matter &= value == 0 || self.parent[child] != Some(node),
                }
            }
            if can_matter && table[index] != 0 {
                restriction.fixed.insert(variable, table[index]);
            }
        }
    }
}
