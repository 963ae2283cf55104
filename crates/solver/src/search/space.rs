//! A game as the best-first search sees it.

use super::bits::Bits;
use super::masks::Masks;
use super::measure::Measure;
use super::question::Question;
use pebbling_model::budget::Stop;
use pebbling_model::game::Move;
use std::sync::Arc;

/// The configurations of one game within one number of pebbles.
pub(super) trait Space<const N: usize>: Send + Sync {
    type Measure: Measure;

    fn new(masks: Arc<Masks<N>>, question: Question) -> Self;

    fn start(&self) -> Bits<N>;

    /// A lower bound on the cost that is left. It is 0 at a goal, and no step lowers it by more
    /// than that step's cost.
    fn estimate(&self, state: Bits<N>) -> Self::Measure;

    fn is_goal(&self, state: Bits<N>) -> bool;

    /// Calls `emit` with each next state, the node worked on and the step's cost. It passes the
    /// errors on.
    fn successors(
        &self,
        state: Bits<N>,
        emit: &mut impl FnMut(Bits<N>, usize, Self::Measure) -> Result<(), Stop>,
    ) -> Result<(), Stop>;

    /// Where the state's only step is to do without some of its bits, those bits.
    fn dropped(&self, state: Bits<N>) -> Bits<N>;

    /// The strategy that a path from the start to a goal stands for, unless it has more than `most`
    /// moves.
    fn moves(&self, path: &[Step<N>], most: usize) -> Option<Vec<Move>>;
}

pub(super) struct Step<const N: usize> {
    pub from: Bits<N>,
    pub node: usize,
    pub to: Bits<N>,
}
