//! The reversible game's configurations, for finding its least time.
//!
//! The game is symmetric in time, and the search runs from the end to the empty graph. That way
//! only nodes below a pebble are worth touching, and the estimate is sharpest where the
//! configurations are most numerous.

use super::bits::Bits;
use super::masks::Masks;
use super::question::Question;
use super::space::{Space, Step};
use crate::budget::Stop;
use crate::game::{Ending, Move};
use crate::solve::plan::Plan;
use std::sync::Arc;

/// Plane 0 holds the pebbles. With the ending `visit`, plane 1 holds the targets not yet visited.
pub(super) struct Reversible<const N: usize> {
    masks: Arc<Masks<N>>,
    question: Question,
}

impl<const N: usize> Space<N> for Reversible<N> {
    fn new(masks: Arc<Masks<N>>, question: Question) -> Self {
        Self { masks, question }
    }

    fn start(&self) -> Bits<N> {
        self.masks.in_plane(
            self.masks.targets,
            usize::from(self.question.rules.ending == Ending::Visit),
        )
    }

    /// Each pebble must come off, and each bare node below one must be pebbled and cleared again.
    fn estimate(&self, state: Bits<N>) -> usize {
        let (pebbled, pending) = self.masks.planes(state);
        2 * self.masks.cone(pebbled | pending).len() - pebbled.len()
    }

    fn successors(
        &self,
        state: Bits<N>,
        emit: &mut impl FnMut(Bits<N>, usize) -> Result<(), Stop>,
    ) -> Result<(), Stop> {
        let (pebbled, pending) = self.masks.planes(state);
        // No other node holds a pebble or awaits a visit, and none is a child of these. So leaving
        // out the moves on other nodes keeps a strategy legal.
        let movable = match pebbled.len().cmp(&self.question.units) {
            std::cmp::Ordering::Less => self.masks.cone(pebbled | pending),
            std::cmp::Ordering::Equal => pebbled,
            std::cmp::Ordering::Greater => Bits::EMPTY,
        };
        for node in movable.iter() {
            if self.masks.children[node].is_subset(&pebbled) {
                let mut next = if pebbled.has(node) {
                    state.without(node)
                } else {
                    state.with(node)
                };
                if pending.has(node) {
                    next.remove(self.masks.dag.len() + node);
                }
                emit(next, node)?;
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
