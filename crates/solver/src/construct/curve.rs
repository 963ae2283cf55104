//! What the dynamic programs have in common.

use crate::plan::Plan;
use pebbling_model::budget::Budget;

/// What a dynamic program has found: a plan for each number of pebbles that it can.
pub(crate) trait Curve {
    /// The plan takes at most this time, or twice that in the reversible game with several targets.
    fn time(&self, pebbles: usize) -> Option<usize>;

    fn plan(&self, pebbles: usize, budget: &Budget) -> Option<Plan>;
}
