//! Finding strategies and proving lower bounds.

mod board;
mod bounds;
mod construct;
mod order;
mod search;
mod solution;
mod solver;

pub use solution::{Proof, Solution};

use crate::budget::Budget;
use crate::error::Result;
use crate::game::{Pebbles, Rules};
use crate::graph::Graph;

/// What to ask of [`solve`]. By default it minimises the pebbles.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct SolveOptions {
    /// Stay within this many pebbles instead of minimising them.
    pub pebbles: Option<Pebbles>,
    /// Also find the least time, at the fewest pebbles or within `pebbles`.
    pub minimize_time: bool,
    /// Prove the lower bound by search, even where a theorem gives it.
    pub search: bool,
}

/// Finds a strategy with the fewest pebbles, or the best that the budget allows, with a proved lower bound.
///
/// With [`SolveOptions::pebbles`] it fails with [`Refuted`](crate::ErrorKind::Refuted) if they are proved too few, and
/// with [`Limit`](crate::ErrorKind::Limit) if the budget ends before that is settled.
pub fn solve(graph: &Graph, rules: Rules, options: &SolveOptions, budget: &Budget) -> Result<Solution> {
    solver::Solver::new(graph, rules, options, budget)?.solve()
}
