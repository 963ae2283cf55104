//! The baseline: one thread, breadth-first, 64-bit configurations, begun again for each number of
//! pebbles.

use hashbrown::HashSet;
use pebbling::{Game, Graph};
use std::collections::VecDeque;

/// With each game's default rules. White pebbles take the upper half of the word, and its top bit
/// marks the visit.
pub fn pebbling_number(graph: &Graph, game: Game) -> u32 {
    let mask = |nodes: &[usize]| nodes.iter().map(|node| 1u64 << node).sum::<u64>();
    let children: Vec<u64> = (0..graph.node_count())
        .map(|node| mask(graph.children(node)))
        .collect();
    let has_white = game == Game::BlackWhite;
    assert!(
        children.len() < if has_white { 32 } else { 64 }
            && (!has_white || graph.targets().len() == 1)
    );
    (1..)
        .find(|&pebbles| is_solvable(&children, mask(graph.targets()), game, pebbles))
        .unwrap()
}

fn is_solvable(children: &[u64], targets: u64, game: Game, pebbles: u32) -> bool {
    const VISITED: u64 = 1 << 63;
    let has_white = game == Game::BlackWhite;
    let (mut seen, mut queue) = (HashSet::<u64>::from([0]), VecDeque::from([0]));
    while let Some(state) = queue.pop_front() {
        if state == if has_white { VISITED } else { targets } {
            return true;
        }
        let (black, white) = if has_white {
            (state & 0xffff_ffff, (state & !VISITED) >> 32)
        } else {
            (state, 0)
        };
        let mut visit = |next: u64| {
            let next = if has_white && next & targets != 0 {
                next | VISITED
            } else {
                next
            };
            if (next & !VISITED).count_ones() <= pebbles && seen.insert(next) {
                queue.push_back(next);
            }
        };
        for (node, &needs) in children.iter().enumerate() {
            let (bit, ready) = (1 << node, needs & !(black | white) == 0);
            if black & bit != 0 {
                if ready || game != Game::Reversible {
                    visit(state ^ bit);
                }
            } else if white & bit != 0 {
                if ready {
                    visit(state ^ bit << 32);
                }
            } else {
                if has_white {
                    visit(state | bit << 32);
                }
                let mut liftable = if ready && game != Game::Reversible {
                    needs & black
                } else {
                    0
                };
                while liftable != 0 {
                    visit((state | bit) ^ 1 << liftable.trailing_zeros());
                    liftable &= liftable - 1;
                }
                if ready {
                    visit(state | bit);
                }
            }
        }
    }
    false
}
