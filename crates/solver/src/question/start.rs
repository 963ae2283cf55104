//! Carrying an earlier strategy over to the solver's graph.

use crate::question::instance::Instance;
use pebbling_model::error::{Error, Result, bail};
use pebbling_model::game::{Game, Move, Op, Rules, Strategy};
use pebbling_model::graph::Graph;
use pebbling_model::internal::*;
use pebbling_model::text::quoted;

/// The start's moves on the instance, once the referee has accepted them for `graph` under `rules`.
pub(crate) fn moves(
    start: &Strategy,
    graph: &Graph,
    rules: Rules,
    instance: &Instance,
) -> Result<Vec<Move>> {
    let matching = match_nodes(start.graph(), graph)
        .map_err(|error| error.within("the start is for another graph"))?;
    let mut moves = start.moves().to_vec();
    for step in &mut moves {
        step.renumber(|node| matching[node]);
    }
    let strategy = Strategy::new(graph.clone(), rules, moves)?;
    if let Err(violation) = strategy.verify() {
        let rules = rules.describe(graph);
        return Err(Error::input(format!(
            "the start is illegal ({rules}): {violation}"
        )));
    }

    let numbers = instance.numbers(graph);
    let mut moves = Vec::with_capacity(strategy.moves().len());
    for step in strategy.moves() {
        if numbers[step.node].is_some() {
            let mut step = step.clone();
            step.renumber(|node| numbers[node].expect("a needed node's children are needed"));
            moves.push(step);
            continue;
        }
        // No target needs this node, so all that is left of its move is what it lifts.
        for &(child, amount) in &step.lift {
            moves.extend(numbers[child].map(|child| Move::part(Op::Remove, child, amount)));
        }
    }
    if rules.game() == Game::RedBlue {
        clear(&mut moves, instance.dag.len());
    }
    Ok(moves)
}

/// The red-blue game may end with pebbles, but a plan takes each off.
fn clear(moves: &mut Vec<Move>, nodes: usize) {
    let mut is_pebbled = vec![false; nodes];
    for step in moves.iter() {
        for &(child, _) in &step.lift {
            is_pebbled[child] = false;
        }
        if step.op.adds_pebble() || step.op.takes_pebble() {
            is_pebbled[step.node] = step.op.adds_pebble();
        }
    }
    let left = (0..nodes).filter(|&node| is_pebbled[node]);
    moves.extend(left.map(|node| Move::new(Op::Remove, node)));
}

/// The number in `graph` of each of the start's nodes. The two may list their nodes in any order.
fn match_nodes(start: &Graph, graph: &Graph) -> Result<Vec<usize>> {
    let mut matching = Vec::new();
    for node in 0..start.node_count() {
        let Some(found) = graph.node(start.name(node)) else {
            bail!("only the start has the node {}", quoted(start.name(node)));
        };
        matching.push(found);
    }
    for node in 0..graph.node_count() {
        let name = graph.name(node);
        let Some(own) = start.node(name) else {
            bail!("the start lacks the node {}", quoted(name));
        };
        let mut expected = graph.children(node).to_vec();
        let mut found: Vec<usize> = start.children(own).iter().map(|&it| matching[it]).collect();
        expected.sort_unstable();
        found.sort_unstable();
        if found != expected {
            bail!("{} has other children there", quoted(name));
        }
        if start.dag().is_target(own) != graph.dag().is_target(node) {
            bail!("{} is a target in only one of them", quoted(name));
        }
    }
    Ok(matching)
}
