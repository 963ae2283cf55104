//! The black game, searched from its end.
//!
//! A state is the set of nodes that must be pebbled at some moment. A step undoes the last
//! placement: it swaps one node for its children. So no pebble is ever placed or kept without a
//! use, and removals are not steps. That loses nothing: leaving such pebbles out of a strategy
//! keeps it legal, and costs neither pebbles nor time.

use super::bits::Bits;
use super::masks::Masks;
use super::question::{Aim, Question};
use super::space::{Space, Step};
use crate::budget::Stop;
use crate::game::{Ending, Move};
use crate::solve::board::recursive_cost;
use crate::solve::plan::Plan;
use smallvec::{SmallVec, smallvec};
use std::sync::Arc;

/// These are worked out for every state, so they stay off the heap on graphs of a searchable size.
type Costs = SmallVec<[u16; 128]>;

/// Plane 0 holds the needed nodes. With the ending `visit`, plane 1 holds the targets not yet
/// accounted for.
pub(super) struct Black<const N: usize> {
    masks: Arc<Masks<N>>,
    question: Question,
}

impl<const N: usize> Black<N> {
    /// The pebbles that one needed node may use while the others stay put.
    fn room(&self, needed: Bits<N>) -> usize {
        self.question.units + 1 - needed.len()
    }

    /// The pebbles that the recursive strategy takes for each needed node while the others stay
    /// put. Where that fits in the room, it is exact, and so is that of each node on the way.
    fn costs(&self, needed: Bits<N>) -> Costs {
        let missing = |node: usize| self.masks.children[node] - needed;
        let (mut reached, mut waiting) = (needed, needed);
        while let Some(node) = waiting.highest() {
            waiting.remove(node);
            // Any other node is over the room whatever its children cost.
            if missing(node).len() <= self.room(needed) {
                waiting |= missing(node);
                reached |= missing(node);
            }
        }
        let mut costs: Costs = smallvec![0; self.masks.dag.len()];
        let mut below = SmallVec::<[usize; 8]>::new();
        for node in reached.iter() {
            below.clear();
            for child in missing(node).iter() {
                below.push(costs[child].into());
            }
            costs[node] = recursive_cost(&mut below, self.question.rules.slide) as u16;
        }
        costs
    }

    /// The needed nodes that the recursive strategy can pebble in the room left by the others.
    fn easy_nodes(&self, needed: Bits<N>) -> Bits<N> {
        if self.question.aim != Aim::Any {
            return Bits::EMPTY;
        }
        debug_assert!(needed.len() <= self.question.units);
        let (costs, room) = (self.costs(needed), self.room(needed));
        Bits::of(
            needed
                .iter()
                .filter(|&node| usize::from(costs[node]) <= room),
        )
    }

    /// Appends the placements of the recursive strategy for `node`.
    fn recurse(
        &self,
        node: usize,
        held: Bits<N>,
        costs: &[u16],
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
            missing.sort_by_key(|&child| std::cmp::Reverse(costs[child]));
            let first = stack.len();
            for child in missing {
                stack.push((child, held, false));
                held.insert(child);
            }
            stack[first..].reverse();
        }
        Some(())
    }
}

impl<const N: usize> Space<N> for Black<N> {
    fn new(masks: Arc<Masks<N>>, question: Question) -> Self {
        Self { masks, question }
    }

    fn start(&self) -> Bits<N> {
        self.masks.in_plane(
            self.masks.targets,
            usize::from(self.question.rules.ending == Ending::Visit),
        )
    }

    /// Each node below a needed one or a target is placed at least once.
    fn estimate(&self, state: Bits<N>) -> usize {
        let (needed, pending) = self.masks.planes(state);
        self.masks.cone(needed | pending).len()
    }

    fn successors(
        &self,
        state: Bits<N>,
        emit: &mut impl FnMut(Bits<N>, usize) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let (needed, pending) = self.masks.planes(state);
        if needed.len() > self.question.units {
            return Ok(());
        }
        // The state can be pebbled exactly if the rest of it can: one way by removals, and the
        // other by the recursive strategy. So when time does not count no other step need be tried.
        let easy = self.easy_nodes(needed);
        if let Some(node) = easy.highest() {
            return emit(state - easy, node);
        }
        for node in (needed | pending).iter() {
            let before = needed.without(node) | self.masks.children[node];
            let after = needed.with(node);
            let peak = if self.question.rules.slide {
                before.len().max(after.len())
            } else {
                (before | after).len()
            };
            if peak <= self.question.units {
                emit(before | self.masks.in_plane(pending.without(node), 1), node)?;
            }
        }
        Ok(())
    }

    fn dropped(&self, state: Bits<N>) -> Bits<N> {
        let needed = state & self.masks.all;
        if needed.len() > self.question.units {
            return Bits::EMPTY;
        }
        self.easy_nodes(needed)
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
                self.recurse(node, needed, &self.costs(needed), &mut order, most)?;
            }
        }
        let (dag, rules) = (&self.masks.dag, self.question.rules);
        Some(Plan::placing(dag, rules, &order).moves(dag, rules))
    }
}
