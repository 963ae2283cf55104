//! From an order of placements or toggles to the moves of a strategy.

use crate::game::{Ending, Move, Op, Rules};
use crate::graph::Dag;

/// The black pebbles that it takes to pebble a node by pebbling each missing child in turn, dearest first.
/// On a tree this is the Sethi–Ullman number. `costs` are the children's, and come back sorted.
pub(super) fn recursive_cost(costs: &mut [usize], slide: bool) -> usize {
    costs.sort_unstable_by(|a, b| b.cmp(a));
    let at_the_node = if slide { costs.len().max(1) } else { costs.len() + 1 };
    costs.iter().enumerate().map(|(held, cost)| held + cost).fold(at_the_node, usize::max)
}

/// Places the nodes in `order`, and takes each pebble off at its last use before it is placed again.
pub(super) fn black_moves(dag: &Dag, rules: Rules, order: &[usize]) -> Vec<Move> {
    let mut needed: Vec<bool> = dag.nodes().map(|node| rules.ending == Ending::Keep && dag.is_target(node)).collect();
    let mut moves = Vec::new();
    for &node in order.iter().rev() {
        if !std::mem::take(&mut needed[node]) {
            moves.push(Move::new(Op::Remove, node));
        }
        let spent = dag.children(node).iter().copied().filter(|&child| !std::mem::replace(&mut needed[child], true));
        if rules.slide {
            moves.push(Move::slide(node, spent));
        } else {
            moves.extend(spent.map(|child| Move::new(Op::Remove, child)));
            moves.push(Move::new(Op::Place, node));
        }
    }
    moves.reverse();
    moves
}

/// Reversible moves: each node in `order` is placed if it is bare, and removed if not.
pub(super) fn toggle_moves(nodes: usize, order: impl IntoIterator<Item = usize>) -> Vec<Move> {
    let mut pebbled = vec![false; nodes];
    let toggle = |node: usize| {
        pebbled[node] ^= true;
        Move::new(if pebbled[node] { Op::Place } else { Op::Remove }, node)
    };
    order.into_iter().map(toggle).collect()
}
