//! Lower bounds that need no search.

use super::Proof;
use super::board::Board;
use crate::game::{Ending, Game, Rules};

/// No strategy takes fewer than `units` parts of a pebble.
#[derive(Clone, Copy, Debug)]
pub(super) struct Bound {
    pub units: usize,
    pub proof: Proof,
    /// Whether it was rounded up to a multiple of 1/Q, or found by a search among those.
    pub on_grid: bool,
}

impl Bound {
    /// `Some(Q)` if the bound is proved only among strategies whose amounts are multiples of 1/Q.
    pub fn among_multiples_of(self, rules: Rules) -> Option<u32> {
        rules.denominator.filter(|_| self.on_grid)
    }
}

pub(super) fn pebbles(board: &Board, rules: Rules) -> Bound {
    let (dag, parts) = (&board.dag, rules.parts().unwrap_or(1) as usize);
    let whole = |pebbles: usize, proof| Bound {
        units: pebbles * parts,
        proof,
        on_grid: false,
    };
    let degree = dag
        .nodes()
        .map(|node| dag.children(node).len())
        .max()
        .unwrap_or(0);
    let mut bounds = vec![whole(degree.max(1), Proof::InDegree)];
    if !rules.slide {
        bounds.push(Bound {
            units: degree * parts + 1,
            proof: Proof::InDegree,
            on_grid: true,
        });
    }
    if rules.ending == Ending::Keep {
        bounds.push(whole(dag.targets().len(), Proof::Targets));
    }
    if let (Game::Black, Some(root)) = (rules.game, dag.tree_root()) {
        bounds.push(whole(board.costs[root], Proof::SethiUllman));
    }
    // Theorem 2.7 is about the ending `visit` with sliding, and the other rules are only stricter.
    match (
        rules.game,
        dag.complete_binary_height().map(|height| height as usize),
    ) {
        (Game::Black, Some(height)) => bounds.push(whole(height, Proof::Theorem2_5)),
        (Game::BlackWhite, Some(height @ 2..)) => {
            bounds.push(whole(height.div_ceil(2) + 1, Proof::Theorem2_7))
        }
        (Game::Fractional, Some(height @ 2..)) => {
            let halves = (height + 2) * parts;
            bounds.push(Bound {
                units: halves.div_ceil(2),
                proof: Proof::Theorem2_7,
                on_grid: halves % 2 == 1,
            });
        }
        _ => {}
    }
    bounds
        .into_iter()
        .max_by_key(|bound| (bound.units, !bound.on_grid))
        .expect("there is always the in-degree")
}

/// Every node is worked on once, and in the reversible game cleared as well unless it is kept.
pub(super) fn time(board: &Board, rules: Rules) -> usize {
    let dag = &board.dag;
    match (rules.game, rules.ending) {
        (Game::Reversible, Ending::Keep) => 2 * dag.len() - dag.targets().len(),
        (Game::Reversible, Ending::Visit) => 2 * dag.len(),
        _ => dag.len(),
    }
}
