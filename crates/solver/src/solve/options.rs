//! What the solver is asked.

use derive_setters::Setters;
use pebbling_model::game::{Pebbles, Rules, Strategy};
use pebbling_model::graph::Units;

/// What to ask of [`solve`](crate::solve::solve()). By default it minimises the pebbles.
#[derive(Clone, Debug, Default, Setters)]
#[setters(strip_option)]
#[non_exhaustive]
pub struct SolveOptions {
    /// Stay within this many pebbles, or this total size, instead of minimising them. An
    /// [`Allowance`](crate::solve::Allowance) reads `80%` and `12GiB`.
    #[setters(into)]
    pub pebbles: Option<Pebbles>,
    /// Also find the least time, or the least cost where nodes have costs, at the fewest pebbles or
    /// within `pebbles`.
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
    /// A strategy to go on from, so that the result is no worse. It must be for the same graph, and
    /// legal under the rules. The default cap on time rises to its time.
    pub start: Option<Strategy>,
}

/// What the library's own callers can ask beside that.
#[derive(Clone, Copy, Default)]
pub(crate) struct Extras {
    /// Whether the searches keep what a certificate needs.
    pub keeps_evidence: bool,
    /// Whether every number of pebbles matters, as for a trade-off curve.
    pub keeps_all: bool,
    /// Whether the cost matters as much at the fewest pebbles as it does within a budget.
    pub is_thorough: bool,
    /// Nothing is gained by fewer units than these.
    pub free_units: Units,
}

/// Into how many units the solver cuts a pebble.
pub(super) fn parts(rules: Rules) -> usize {
    rules.parts().unwrap_or(1) as usize
}
