//! The reversible game's configurations, for its least cost, and for its fewest pebbles where
//! sizes or a ban on recomputing rule out the Dymond–Tompa game.
//!
//! The game is symmetric in time, and the search runs from the end to the empty graph. That way
//! only nodes below a pebble are worth touching, and the estimate is sharpest where the
//! configurations are most numerous.

use super::bits::Bits;
use super::masks::Masks;
use super::measure::Measure;
use super::question::Question;
use super::space::{Space, Step};
use crate::plan::Plan;
use pebbling_model::budget::Stop;
use pebbling_model::game::{Ending, Move};
use std::sync::Arc;

/// Plane 0 holds the pebbles. With the ending `visit`, plane 1 holds the targets not yet visited.
pub(super) struct Reversible<const N: usize, M> {
    masks: Arc<Masks<N>>,
    question: Question,
    limit: M,
}

impl<const N: usize, M: Measure> Space<N> for Reversible<N, M> {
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

    /// Each pebble must come off, and each bare node below one must be pebbled and cleared again.
    fn estimate(&self, state: Bits<N>) -> M {
        let (pebbled, pending) = self.masks.planes(state);
        let costs = &self.masks.dag.costs;
        let once = M::of(costs, self.masks.cone(pebbled | pending));
        once + once - M::of(costs, pebbled)
    }

    fn is_goal(&self, state: Bits<N>) -> bool {
        state.is_empty()
    }

    fn successors(
        &self,
        state: Bits<N>,
        emit: &mut impl FnMut(Bits<N>, usize, M) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let (pebbled, pending) = self.masks.planes(state);
        let sizes = &self.masks.dag.sizes;
        let size = M::of(sizes, pebbled);
        // No other node holds a pebble or awaits a visit, and none is a child of these. So leaving
        // out the moves on other nodes keeps a strategy legal.
        let mut movable = match size.cmp(&self.limit) {
            std::cmp::Ordering::Greater => Bits::EMPTY,
            std::cmp::Ordering::Equal if !sizes.vary() => pebbled,
            _ => self.masks.cone(pebbled | pending),
        };
        movable -= pebbled
            & self
                .masks
                .needed_again(pebbled | pending, self.question.rules);
        for node in movable.iter() {
            let fits = pebbled.has(node) || size + M::of_node(sizes, node) <= self.limit;
            if fits && self.masks.children[node].is_subset(&pebbled) {
                let mut next = if pebbled.has(node) {
                    state.without(node)
                } else {
                    state.with(node)
                };
                if pending.has(node) {
                    next.remove(self.masks.dag.len() + node);
                }
                emit(next, node, M::of_node(&self.masks.dag.costs, node))?;
            }
        }
        Ok(())
    }

    fn dropped(&self, _: Bits<N>) -> Bits<N> {
        Bits::EMPTY
    }

    fn moves(&self, path: &[Step<N>], _: usize) -> Option<Vec<Move>> {
        let dag = &self.masks.dag;
        Some(
            Plan::toggling(dag, path.iter().rev().map(|step| step.node))
                .moves(dag, self.question.rules),
        )
    }
}
