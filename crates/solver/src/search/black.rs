//! The black game, searched from its end.
//!
//! A state is the set of nodes that must be pebbled at some moment. A step undoes the last
//! placement: it swaps one node for its children. So no pebble is ever placed or kept without a
//! use, and removals are not steps. That loses nothing: leaving such pebbles out of a strategy
//! keeps it legal, and adds to neither its pebbles nor its cost.

use super::bits::Bits;
use super::masks::Masks;
use super::measure::Measure;
use super::question::{Aim, Question};
use super::space::{Space, Step};
use crate::plan::Plan;
use crate::question::instance::recursive_excess;
use pebbling_model::budget::Stop;
use pebbling_model::game::{Ending, Move};
use pebbling_model::internal::*;
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;

/// These are worked out for every state, so they stay off the heap on graphs of a searchable size.
type Excesses<M> = SmallVec<[M; 128]>;

/// Plane 0 holds the needed nodes. With the ending `visit`, plane 1 holds the targets not yet
/// accounted for.
pub(super) struct Black<const N: usize, M> {
    masks: Arc<Masks<N>>,
    question: Question,
    limit: M,
}

impl<const N: usize, M: Measure> Black<N, M> {
    fn size(&self, nodes: Bits<N>) -> M {
        M::of(&self.masks.dag.sizes, nodes)
    }

    fn size_of(&self, node: usize) -> M {
        M::of_node(&self.masks.dag.sizes, node)
    }

    fn cost(&self, node: usize) -> M {
        M::of_node(&self.masks.dag.costs, node)
    }

    fn may_slide(&self, node: usize) -> bool {
        self.question.rules.may_slide(&self.masks.dag, node)
    }

    /// Whether the recursive strategy for `node` places only nodes that may be placed again.
    fn is_repeatable(&self, node: usize, needed: Bits<N>) -> bool {
        let once = &self.masks.once;
        let placed = || {
            self.masks
                .closure(Bits::of([node]), &(self.masks.all - needed))
        };
        once.is_empty() || !placed().meets(once)
    }

    /// What the recursive strategy takes for each needed node beyond the node's own size, while the
    /// others stay put. Where that fits, it is exact, and so is that of each node on the way.
    fn excesses(&self, needed: Bits<N>) -> Excesses<M> {
        let missing = |node: usize| self.masks.children[node] - needed;
        let largest = needed.iter().map(|node| self.size_of(node)).max();
        let room = self.limit - self.size(needed) + largest.unwrap_or(0.into());
        let mut reached = needed;
        let mut waiting = needed;
        while let Some(node) = waiting.highest() {
            waiting.remove(node);
            // Any other node is over the room whatever its children take.
            if self.size(missing(node)) <= room {
                waiting |= missing(node);
                reached |= missing(node);
            }
        }
        let mut excesses: Excesses<M> = smallvec![0.into(); self.masks.dag.len()];
        let mut below = SmallVec::<[(M, M); 8]>::new();
        for node in reached.iter() {
            below.clear();
            for child in missing(node).iter() {
                below.push((excesses[child], self.size_of(child)));
            }
            let slide = self.may_slide(node);
            excesses[node] = recursive_excess(&mut below, self.size_of(node), slide);
        }
        excesses
    }

    /// The needed nodes that the recursive strategy can pebble in the room left by the others.
    fn easy_nodes(&self, needed: Bits<N>) -> Bits<N> {
        let size = self.size(needed);
        if self.question.aim != Aim::Any || !self.question.rules.recompute() || size > self.limit {
            return Bits::EMPTY;
        }
        let excesses = self.excesses(needed);
        let is_easy =
            |&node: &usize| size + excesses[node] <= self.limit && self.is_repeatable(node, needed);
        Bits::of(needed.iter().filter(is_easy))
    }

    /// Appends the placements of the recursive strategy for `node`.
    fn recurse(
        &self,
        node: usize,
        held: Bits<N>,
        excesses: &[M],
        order: &mut Vec<usize>,
        most: usize,
    ) -> Option<()> {
        let mut stack = vec![(node, held, false)];
        while let Some((node, mut held, children_done)) = stack.pop() {
            if children_done {
                order.push(node);
                if order.len() > most {
                    return None;
                }
                continue;
            }
            stack.push((node, held, true));
            let mut missing: Vec<usize> = (self.masks.children[node] - held).iter().collect();
            missing.sort_by_key(|&child| std::cmp::Reverse(excesses[child]));
            let first = stack.len();
            for child in missing {
                stack.push((child, held, false));
                held.insert(child);
            }
            stack[first..].reverse();
        }
        Some(())
    }

    /// The nodes that are needed just before `node` is placed, if that placement fits.
    fn before(&self, node: usize, needed: Bits<N>) -> Option<Bits<N>> {
        let before = needed.without(node) | self.masks.children[node];
        let after = needed.with(node);
        let peak = if self.may_slide(node) {
            self.size(before).max(self.size(after))
        } else {
            self.size(before | after)
        };
        (peak <= self.limit).then_some(before)
    }

    /// The candidates worth trying as the last to be placed, if no node is placed twice.
    fn last_without_recomputing(&self, needed: Bits<N>, candidates: Bits<N>) -> Bits<N> {
        // Moving such a placement to the end swaps the node, at each moment on the way, for
        // children that add no more than it takes away. So it may as well be the last.
        let size = self.size(needed);
        let is_harmless = |&node: &usize| {
            let before = self.before(node, needed);
            before.is_some_and(|before| self.size(before) <= size)
        };
        match candidates.iter().find(is_harmless) {
            Some(node) => Bits::of([node]),
            None => candidates,
        }
    }
}

impl<const N: usize, M: Measure> Space<N> for Black<N, M> {
    type Measure = M;

    fn new(masks: Arc<Masks<N>>, question: Question) -> Self {
        Self {
            masks,
            question,
            limit: M::capped(question.units),
        }
    }

    fn start(&self) -> Bits<N> {
        self.masks.in_plane(
            self.masks.targets,
            usize::from(self.question.rules.ending() == Ending::Visit),
        )
    }

    /// Each node below a needed one or a target is placed at least once.
    fn estimate(&self, state: Bits<N>) -> M {
        let (needed, pending) = self.masks.planes(state);
        M::of(&self.masks.dag.costs, self.masks.cone(needed | pending))
    }

    fn is_goal(&self, state: Bits<N>) -> bool {
        state.is_empty()
    }

    fn successors(
        &self,
        state: Bits<N>,
        emit: &mut impl FnMut(Bits<N>, usize, M) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let (needed, pending) = self.masks.planes(state);
        if self.size(needed) > self.limit {
            return Ok(());
        }
        // The state can be pebbled exactly if the rest of it can: one way by removals, and the
        // other by the recursive strategy. So when cost does not count no other step need be tried.
        let easy = self.easy_nodes(needed);
        if let Some(node) = easy.highest() {
            return emit(state - easy, node, self.cost(node));
        }
        let mut last = needed | pending;
        last -= self.masks.needed_again(last, self.question.rules);
        if !self.question.rules.recompute() {
            last = self.last_without_recomputing(needed, last);
        }
        for node in last.iter() {
            if let Some(before) = self.before(node, needed) {
                let pending = self.masks.in_plane(pending.without(node), 1);
                emit(before | pending, node, self.cost(node))?;
            }
        }
        Ok(())
    }

    fn dropped(&self, state: Bits<N>) -> Bits<N> {
        self.easy_nodes(state & self.masks.all)
    }

    fn moves(&self, path: &[Step<N>], most: usize) -> Option<Vec<Move>> {
        let mut order = Vec::new();
        for step in path.iter().rev() {
            let needed = step.from & self.masks.all;
            let easy = self.easy_nodes(needed);
            if easy.is_empty() {
                order.push(step.node);
            }
            for node in easy.iter() {
                self.recurse(node, needed, &self.excesses(needed), &mut order, most)?;
            }
        }
        let dag = &self.masks.dag;
        let rules = self.question.rules;
        Some(Plan::placing(dag, rules, &order).moves(dag, rules))
    }
}
