//! The black and the reversible game with sizes, costs and rules for single nodes: every legal move, with no pruning.

use pebbling_model::game::{Ending, Game, Rules};
use pebbling_model::graph::{Graph, Weight};
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};

/// The nodes that are pebbled, and those whose having been pebbled matters.
type Position = (u16, u16);

/// The tests' weights are whole numbers.
pub fn whole(weight: impl Into<Weight>) -> u128 {
    let weight = weight.into();
    assert_eq!(weight.denominator(), 1);
    weight.numerator()
}

pub(crate) fn set(nodes: &[usize]) -> u16 {
    nodes.iter().map(|node| 1 << node).sum()
}

pub(crate) fn size(graph: &Graph, nodes: u16) -> u128 {
    let held = (0..graph.node_count()).filter(|node| nodes >> node & 1 == 1);
    held.map(|node| whole(graph.size(node))).sum()
}

/// Each next position, with the move's cost.
pub(crate) fn moves(
    graph: &Graph,
    rules: Rules,
    (pebbled, seen): Position,
) -> Vec<(Position, u128)> {
    let is_once = |&node: &usize| !rules.recompute() || graph.is_once(node);
    let once = set(&Vec::from_iter((0..graph.node_count()).filter(is_once)));
    let remembered = match rules.ending() {
        Ending::Visit => once | set(graph.targets()),
        Ending::Keep => once,
    };
    let mut all = Vec::new();
    for node in 0..graph.node_count() {
        let (own, children) = (1 << node, set(graph.children(node)));
        let (is_ready, cost) = (children & !pebbled == 0, whole(graph.cost(node)));
        if pebbled & own != 0 {
            if rules.game() != Game::Reversible {
                all.push(((pebbled - own, seen), 0));
            } else if is_ready {
                all.push(((pebbled - own, seen), cost));
            }
        } else if is_ready && seen & own & once == 0 {
            let liftable = if rules.slide() && graph.is_in_place(node) {
                children
            } else {
                0
            };
            for lifted in (0..=liftable).filter(|lifted| lifted & !liftable == 0) {
                all.push(((pebbled + own - lifted, seen | own & remembered), cost));
            }
        }
    }
    all
}

/// Dijkstra's algorithm. `extend` gives a path's label after one more move, unless it is barred.
fn least(
    graph: &Graph,
    rules: Rules,
    extend: impl Fn(u128, u128, u128) -> Option<u128>,
) -> Option<u128> {
    let targets = set(graph.targets());
    let (mut queue, mut done) = (BinaryHeap::from([Reverse((0, (0, 0)))]), HashSet::new());
    while let Some(Reverse((label, position))) = queue.pop() {
        let is_won = match rules.ending() {
            Ending::Keep => position.0 == targets,
            Ending::Visit => position.0 == 0 && position.1 & targets == targets,
        };
        if is_won {
            return Some(label);
        }
        if done.insert(position) {
            for (next, cost) in moves(graph, rules, position) {
                let label = extend(label, size(graph, next.0), cost);
                queue.extend(label.map(|label| Reverse((label, next))));
            }
        }
    }
    None
}

pub fn least_peak(graph: &Graph, rules: Rules) -> u128 {
    least(graph, rules, |peak, size, _| Some(peak.max(size))).unwrap()
}

pub fn least_cost(graph: &Graph, rules: Rules, budget: u128) -> Option<u128> {
    least(graph, rules, |sum, size, cost| {
        (size <= budget).then_some(sum + cost)
    })
}
