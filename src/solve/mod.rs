//! Finding strategies and proving lower bounds.

mod anneal;
mod board;
mod bounds;
mod construct;
mod improver;
mod plan;
mod rounds;
mod search;
mod solution;
mod solver;
mod tradeoff;
mod windows;

pub use solution::{Proof, Solution};
pub use tradeoff::{Point, Tradeoff, tradeoff};

use crate::budget::{Budget, Stop};
use crate::error::{Error, ErrorKind, Result};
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
    /// The seed of the heuristics.
    pub seed: u64,
    /// The most time that a strategy may take. By default it is 50 for each node, kept between
    /// 100,000 and 4,000,000, and at least 5 for each node.
    pub max_moves: Option<usize>,
    /// Run no exact search.
    pub heuristics_only: bool,
}

/// Finds a strategy with the fewest pebbles, or the best that the budget allows, with a proved
/// lower bound.
///
/// With [`SolveOptions::pebbles`] it fails with [`Refuted`](ErrorKind::Refuted) if they are proved
/// too few, and with [`Limit`](ErrorKind::Limit) if the budget ends before that is settled.
pub fn solve(
    graph: &Graph,
    rules: Rules,
    options: &SolveOptions,
    budget: &Budget,
) -> Result<Solution> {
    let rules = solver::definite(rules)?;
    let board = board::Board::new(graph, rules.slide);
    let best = solver::Solver::new(graph, &board, rules, options, budget)?.solve(budget)?;
    match options.pebbles {
        Some(allowed) if best.pebbles > allowed => Err(shortfall(
            allowed,
            (best.lower_bound, best.proof, best.among_multiples_of),
            best.pebbles,
            best.stopped,
        )),
        _ => Ok(best),
    }
}

/// What is known when no strategy within `allowed` was found.
fn shortfall(
    allowed: Pebbles,
    (lower, proof, parts): (Pebbles, Proof, Option<u32>),
    enough: Pebbles,
    stopped: Option<Stop>,
) -> Error {
    let (scope, proof) = (solution::within_scope(parts), proof.credit(parts));
    let known = format!("it takes at least {lower}{scope} (by {proof}), and at most {enough}");
    let pebbles = crate::text::counted(allowed, "pebble");
    if lower > allowed {
        return Error::new(
            ErrorKind::Refuted,
            format!("impossible with {pebbles}: {known}"),
        );
    }
    Error::new(
        ErrorKind::Limit,
        format!(
            "no strategy with {pebbles} was found: {}; {known}",
            stopped.unwrap_or(Stop::Time).sentence()
        ),
    )
}
