//! Every legal move from every configuration, with no pruning.

use hashbrown::HashMap;
use pebbling_model::game::{Ending, Game, Rules};
use pebbling_model::graph::Graph;
use std::collections::VecDeque;

/// Black and white parts for each node, and which targets were visited.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Position {
    pub black: [u8; 16],
    pub white: [u8; 16],
    pub visited: u16,
}

/// The fewest pebbles, in parts of a pebble, and the least time with those.
pub fn optimum(graph: &Graph, rules: Rules) -> (u8, usize) {
    (1..)
        .find_map(|units| Some((units, least_time(graph, rules, units)?)))
        .unwrap()
}

pub fn least_time(graph: &Graph, rules: Rules, units: u8) -> Option<usize> {
    least_time_from(Position::default(), graph, rules, units)
}

pub fn least_time_from(start: Position, graph: &Graph, rules: Rules, units: u8) -> Option<usize> {
    let whole = rules.denominator().unwrap_or(1) as u8;
    let mut goal = Position::default();
    for &target in graph.targets() {
        match rules.ending() {
            Ending::Keep => goal.black[target] = whole,
            Ending::Visit => goal.visited |= 1 << target,
        }
    }
    let mut times: HashMap<Position, usize> = HashMap::from([(start, 0)]);
    let mut queue = VecDeque::from([(start, 0)]);
    while let Some((position, time)) = queue.pop_front() {
        if position == goal {
            return Some(time);
        } else if times[&position] < time {
            continue;
        }
        for (mut next, cost) in moves(graph, rules, whole, position) {
            if next.black.iter().chain(&next.white).sum::<u8>() > units {
                continue;
            }
            for &target in graph.targets() {
                if next.black[target] == whole {
                    next.visited |= goal.visited & 1 << target;
                }
            }
            if times.get(&next).is_none_or(|&known| time + cost < known) {
                times.insert(next, time + cost);
                if cost == 0 {
                    queue.push_front((next, time))
                } else {
                    queue.push_back((next, time + cost))
                }
            }
        }
    }
    None
}

fn moves(graph: &Graph, rules: Rules, whole: u8, from: Position) -> Vec<(Position, usize)> {
    let is_reversible = rules.game() == Game::Reversible;
    let has_white = matches!(rules.game(), Game::BlackWhite | Game::Fractional);
    let mut all = Vec::with_capacity(64);
    for (node, amount) in
        (0..graph.node_count()).flat_map(|node| (1..=whole).map(move |amount| (node, amount)))
    {
        let (black, white) = (from.black[node], from.white[node]);
        let ready = graph
            .children(node)
            .iter()
            .all(|&child| from.black[child] + from.white[child] == whole);
        let with = |black: u8, white: u8| {
            let mut next = from;
            (next.black[node], next.white[node]) = (black, white);
            next
        };
        if black >= amount && (ready || !is_reversible) {
            all.push((with(black - amount, white), is_reversible.into()));
        }
        if white >= amount && ready {
            all.push((with(black, white - amount), 1));
        }
        if black + white + amount <= whole && has_white {
            all.push((with(black, white + amount), 0));
        }
        if black + white + amount <= whole && ready {
            let mut placed = vec![with(black + amount, white)];
            for &child in graph.children(node).iter().filter(|_| rules.slide()) {
                for mut lifted in placed.clone() {
                    while lifted.black[child] > 0 {
                        lifted.black[child] -= 1;
                        placed.push(lifted);
                    }
                }
            }
            all.extend(placed.into_iter().map(|next| (next, 1)));
        }
    }
    all
}
