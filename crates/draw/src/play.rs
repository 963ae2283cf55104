//! The data of the play mode, in which users make the moves.

use super::diagram::Pile;
use super::svg;
use num_integer::Integer;
use pebbling_model::game::{Pebbles, Rules, Strategy};
use pebbling_model::graph::{Graph, Weight};
use pebbling_model::internal::*;
use pebbling_model::limits;
use serde_json::{Value, json};
use std::collections::BTreeSet;

/// Piles are drawn, and amounts are listed, in no finer parts than these.
const FINEST: u128 = limits::DENOMINATOR as u128;

/// What the strategy places, takes off or lifts at once.
fn amounts_used(strategy: &Strategy) -> BTreeSet<Pebbles> {
    let mut amounts = BTreeSet::from([Pebbles::ONE]);
    for step in strategy.moves() {
        amounts.insert(step.amount);
        amounts.extend(step.lift.iter().map(|&(_, amount)| amount));
    }
    amounts.retain(|&it| Pebbles::ZERO < it && it <= Pebbles::ONE);
    amounts
}

/// Into how many parts a pebble is cut. Where any amounts are allowed, the strategy's own must be among
/// them, and halves, thirds and quarters are too if that keeps the list short.
fn parts(strategy: &Strategy, used: &BTreeSet<Pebbles>) -> u128 {
    if let Some(parts) = strategy.rules().parts() {
        return parts.into();
    }
    let own = used.iter().fold(1, |all, it| it.denominator().lcm(&all));
    let mut wider = [12, 6, 2].into_iter().map(|usual| own.lcm(&usual));
    wider.find(|&it| it <= FINEST).unwrap_or(own)
}

/// The drawing of a node for each number of black parts, and then of white ones.
fn piles(parts: u128, rules: Rules) -> Vec<Vec<String>> {
    let drawing = |black: u128, white: u128| {
        svg::pile(&Pile {
            black: black as f64 / parts as f64,
            white: white as f64 / parts as f64,
            ..Pile::bare(rules)
        })
    };
    let row = |black: u128| {
        (0..=parts - black)
            .map(|white| drawing(black, white))
            .collect()
    };
    (0..=parts).map(row).collect()
}

pub(super) fn data(strategy: &Strategy) -> Value {
    let graph = strategy.graph();
    let used = amounts_used(strategy);
    let whole = parts(strategy, &used);
    let amounts = match whole <= FINEST {
        true => Vec::from_iter((1..=whole).rev()),
        false => Vec::from_iter(used.iter().rev().map(|it| it.units(whole as usize) as u128)),
    };
    let nodes = || graph.dag().nodes();
    let weights = |of: fn(&Graph, usize) -> Weight| {
        let all = || Vec::from_iter(nodes().map(|node| of(graph, node)));
        graph.is_weighted().then(all)
    };
    json!({
        "sizes": weights(Graph::size),
        "sizeUnit": graph.size_unit(),
        "costs": weights(Graph::cost),
        "once": graph.once_nodes(),
        "inPlace": graph.in_place_nodes(),
        "names": nodes().map(|node| graph.name(node)).collect::<Vec<_>>(),
        "children": nodes().map(|node| graph.children(node)).collect::<Vec<_>>(),
        "targets": graph.targets(),
        "rules": strategy.rules(),
        "whole": whole,
        "amounts": amounts,
        "piles": piles(whole.min(FINEST), strategy.rules()),
        "storedMark": svg::pile(&Pile { is_stored: true, ..Pile::default() }),
    })
}
