//! Strategies that are written down directly, in about linear time.

mod complete_tree;

use super::board::Board;
use super::order::{black_moves, toggle_moves};
use crate::game::{Ending, Game, Move, Rules};

/// The first strategy, which is optimal on the trees that a theorem covers.
pub(super) fn first(board: &Board, rules: Rules) -> Vec<Move> {
    let dag = &board.dag;
    match (rules.game, dag.complete_binary_height()) {
        (Game::BlackWhite | Game::Fractional, Some(height)) => {
            complete_tree::black_white(dag, dag.len() - 1, height, rules)
        }
        // Bennett's strategy: pebble everything, then clear all but the targets.
        (Game::Reversible, _) => {
            let cleared = dag.nodes().rev().filter(|&node| rules.ending == Ending::Visit || !dag.is_target(node));
            toggle_moves(dag.len(), dag.nodes().chain(cleared))
        }
        _ => black_moves(dag, rules, &dag.nodes().collect::<Vec<_>>()),
    }
}
