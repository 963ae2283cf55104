//! What the solver is asked.

use crate::error::{Result, bail};
use crate::game::{Pebbles, Rules};
use crate::limits;

/// Halves reach the paper's bounds on binary trees.
const DEFAULT_DENOMINATOR: u32 = 2;

/// What to ask of [`solve`](crate::solve()). By default it minimises the pebbles.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SolveOptions {
    /// Stay within this many pebbles instead of minimising them.
    pub pebbles: Option<Pebbles>,
    /// Also find the least time, at the fewest pebbles or within `pebbles`.
    pub minimize_time: bool,
    /// Prove the lower bound by search, even where a theorem gives it.
    pub search: bool,
    /// The seed of the heuristics.
    pub seed: u64,
    /// The most time that a strategy may take. By default it is 50 for each node, kept between
    /// 100,000 and 4,000,000, and at least 5 for each node.
    pub max_moves: Option<usize>,
    /// Run no exact search.
    pub heuristics_only: bool,
}

/// The solver counts in parts of a pebble, so the fractional game needs a denominator.
pub(super) fn with_default_denominator(rules: Rules) -> Result<Rules> {
    let rules = rules.with_denominator(rules.denominator.unwrap_or(DEFAULT_DENOMINATOR));
    let parts = rules.parts().unwrap_or(1);
    if !(1..=limits::DENOMINATOR).contains(&parts) {
        bail!(
            "the denominator must be from 1 to {}, not {parts}",
            limits::DENOMINATOR
        );
    }
    Ok(rules)
}

/// Into how many units the solver cuts a pebble.
pub(super) fn parts(rules: Rules) -> usize {
    rules.parts().unwrap_or(1) as usize
}
