//! Strategies that are written down directly, without search.

mod chain;
mod checkpoints;
mod complete_tree;
mod curve;
mod cuts;
mod edge_ranking;
mod eviction;
mod guesses;
mod memo;
mod min_cut;
mod orders;
mod recipe;
mod relief;
mod selection;
#[cfg(test)]
mod spill_tests;
#[cfg(test)]
mod tests;
mod tiling;

pub(crate) use chain::{Chain, Rounding, two_levels};
pub(crate) use checkpoints::Checkpoints;
pub(crate) use edge_ranking::Ranking;
pub(crate) use eviction::Eviction;
pub(crate) use guesses::Guesses;
pub(crate) use memo::Memo;
pub(crate) use orders::{ORDERS, Order, area, order};
pub(crate) use recipe::Recipe;
pub(crate) use relief::Relief;
pub(crate) use selection::Selection;
pub(crate) use tiling::Tiling;

use crate::plan::Plan;
use pebbling_model::budget::Budget;
use pebbling_model::game::{Ending, Game, Move, Op, Rules};
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;

/// Places the nodes in `order`, and works on each as seldom as can be. No strategy is cheaper. In
/// the black game on a tree of plain pebbles, the instance's order also takes the fewest.
pub(crate) fn once_each(dag: &Dag, rules: Rules, order: &[usize]) -> Plan {
    if rules.game().removes_freely() {
        return Plan::placing(dag, rules, order);
    }
    let is_cleared = |&&node: &&usize| rules.ending() == Ending::Visit || !dag.is_target(node);
    let cleared = order.iter().rev().filter(is_cleared);
    Plan::toggling(dag, order.iter().chain(cleared).copied())
}

/// [`once_each`] for the instance's own order. Where the red-blue game has no room for that, the
/// targets wait under their pebbles until the leaves are erased.
pub(crate) fn first_plan(dag: &Dag, rules: Rules) -> Plan {
    let plan = once_each(dag, rules, &Vec::from_iter(dag.nodes()));
    if !plan.overflows {
        return plan;
    }
    let mut events = plan.events.to_vec();
    events.retain(|&(_, op)| !matches!(op, Op::Store | Op::Erase));
    let (last, first): (Vec<_>, _) = events
        .into_iter()
        .partition(|&(node, op)| op == Op::Remove && dag.is_target(node as usize));
    Plan::storing(dag, rules, [first, last].concat())
}

/// The best known strategy for a complete tree, if this is one.
pub(crate) fn with_guesses(dag: &Dag, rules: Rules) -> Option<Vec<Move>> {
    match rules.game() {
        Game::BlackWhite | Game::Fractional => {
            let (_, height) = dag.complete_tree().filter(|&(arity, _)| arity > 1)?;
            Some(complete_tree::black_white(
                dag,
                dag.len() - 1,
                height,
                rules,
            ))
        }
        Game::Black | Game::Reversible | Game::RedBlue => None,
    }
}

/// An optimal ranking of the edges, where that settles the game and the budget allows it.
pub(crate) fn ranking(dag: &Dag, rules: Rules, budget: &Budget) -> Option<Ranking> {
    let is_plain = !dag.sizes.vary() && rules.may_recompute_all(dag);
    match rules.game() {
        Game::Reversible if is_plain && dag.tree_root().is_some() => Ranking::new(dag, budget).ok(),
        _ => None,
    }
}

/// The strategy of an edge ranking with the fewest pebbles, from `least` up, that takes at most
/// `most_time`.
pub(crate) fn ranked(
    dag: &Dag,
    rules: Rules,
    ranking: &Ranking,
    least: usize,
    most_time: usize,
    budget: &Budget,
) -> Option<Plan> {
    let attempt =
        |spare: usize| ranking.toggles(dag, least.max(ranking.pebbles) + spare, most_time - 1);
    let mut best = attempt(0);
    // Bisect the spare pebbles geometrically, since anything from one to all of the nodes may be
    // needed.
    let mut too_few = 0;
    let mut enough = if best.is_some() { 0 } else { dag.len() };
    while enough > too_few + 1 + too_few / 8 && budget.check().is_ok() {
        let spare = ((too_few + 1) * enough).isqrt().min(enough - 1);
        match attempt(spare) {
            Some(toggles) => (enough, best) = (spare, Some(toggles)),
            None => too_few = spare,
        }
    }
    let mut toggles = best?;
    if rules.ending() == Ending::Visit {
        let root = toggles.iter().position(|&node| node == dag.len() - 1)?;
        toggles.insert(root, dag.len() - 1);
    }
    Some(Plan::toggling(dag, toggles))
}
