//! The published pebbling numbers of complete trees and of the hard families.

use crate::certificates::{certified, checker};
use crate::support::*;
use pebbling::*;
use pebbling_testing::edges;
use std::collections::BTreeSet;

fn searched(name: &str, rules: Rules) -> Pebbles {
    let solution = solved(&family(name), rules, |it| it.search = true).unwrap();
    assert!(solution.is_optimal());
    solution.pebbles
}

/// Each game with white pebbles, and its number for a complete tree.
fn known_numbers(height: u32, arity: u32) -> [(Rules, Pebbles); 4] {
    let halves = (arity - 1) * height + 2;
    let in_parts = |parts: u32| {
        format!("{}/{parts}", (halves * parts).div_ceil(2))
            .parse()
            .unwrap()
    };
    let fractional = Rules::new(Game::Fractional);
    [
        (Rules::new(Game::BlackWhite), in_parts(1)),
        (fractional, in_parts(2)),
        (fractional.with_denominator(3), in_parts(3)),
        (fractional.with_any_denominator(), in_parts(2)),
    ]
}

#[test]
fn complete_trees_get_their_numbers_without_any_search() {
    for (arity, tallest) in [(2, 9), (3, 7), (4, 6), (5, 4), (6, 5), (9, 3)] {
        for height in 2..=tallest {
            let tree = family(&format!("tree:{height}:{arity}"));
            for (rules, pebbles) in known_numbers(height, arity) {
                let options = SolveOptions::default().heuristics_only(true);
                let no_time = Budget::default().time_limit(std::time::Duration::ZERO);
                let (solution, text) = certified(&tree, rules, &options, &no_time);
                let solution = solution.unwrap();
                let verified = checker(&text).check(&solution.strategy, &Budget::default());
                let bounds = (solution.pebbles, verified.unwrap().lower_bound);
                assert_eq!(bounds, (pebbles, pebbles), "tree:{height}:{arity}, {rules}");
            }
        }
    }
}

#[test]
fn the_search_agrees_with_the_theorem_on_trees() {
    for (height, arity) in [(2, 3), (2, 4), (3, 3), (3, 4), (3, 5)] {
        for (rules, pebbles) in known_numbers(height, arity) {
            assert_eq!(
                searched(&format!("tree:{height}:{arity}"), rules),
                pebbles,
                "{rules}"
            );
        }
    }
    assert_eq!(searched("tree:4:3", Rules::new(Game::BlackWhite)), 5.into());
}

#[test]
fn the_theorem_on_trees_is_refused_where_one_is_not_complete() {
    let text = "pebbling-certificate/1\nclaim pebbles 1\nproof pebbles by Vanderzwet's theorem\n";
    let holds = |graph: &Graph, game| {
        checker(text)
            .check_graph(graph, Rules::new(game), &Budget::default())
            .is_ok()
    };
    assert!(holds(&family("tree:3:3"), Game::BlackWhite));
    assert!(!holds(&family("tree:3:3"), Game::Black));
    let uneven = ["a r\nb r\nc r\nx a\ny a\nz a", "a r\nb r\nx a\ny a\nz b"];
    let uneven = uneven.map(|text| read_graph("t.edges", text).unwrap());
    for graph in ["path:4", "path:1", "pyramid:3"]
        .map(family)
        .iter()
        .chain(&uneven)
    {
        assert!(!holds(graph, Game::BlackWhite));
    }
}

/// The books count without sliding, and visit each sink.
fn as_published(game: Game) -> Rules {
    Rules::new(game)
        .with_slide(false)
        .with_ending(Ending::Visit)
}

#[test]
fn carlson_savage_graphs_take_their_published_pebbles() {
    for (sinks, levels) in [(1, 1u32), (3, 1), (1, 2), (2, 2)] {
        let name = format!("carlson-savage:{sinks}:{levels}");
        assert_eq!(family(&name).targets().len(), sinks);
        assert_eq!(
            searched(&name, as_published(Game::Black)),
            (2 * levels + 1).into(),
            "{name}"
        );
        assert_eq!(
            searched(&name, as_published(Game::BlackWhite)),
            (levels + 2).into(),
            "{name}"
        );
    }
    assert_eq!(
        searched("carlson-savage:1:3", as_published(Game::Black)),
        7.into()
    );
}

#[test]
fn two_rows_in_bit_reversal_take_three_pebbles() {
    for bits in 1..=4 {
        assert_eq!(
            searched(&format!("bit-reversal:{bits}:2"), as_published(Game::Black)),
            3.into()
        );
    }
}

fn named_edges(graph: &Graph, rename: impl Fn(usize) -> usize) -> BTreeSet<(usize, usize)> {
    let number = |node| rename(graph.name(node).parse().unwrap());
    edges(graph)
        .into_iter()
        .map(|(child, parent)| (number(child), number(parent)))
        .collect()
}

#[test]
#[ignore = "needs ../shared"]
fn bit_reversal_is_catena_s_graph() {
    let catena = Graph::read(&shared("cases/catena.edges"), &Default::default()).unwrap();
    let ours = named_edges(&family("bit-reversal:7:4"), |name| 512 - name);
    assert_eq!(ours, named_edges(&catena, |name| name));
}

/// Whether so many paths with no node in common lead down from `outputs` to `inputs`.
fn has_disjoint_paths(
    graph: &Graph,
    outputs: &[usize],
    inputs: &[usize],
    used: &mut Vec<usize>,
) -> bool {
    let Some((&node, others)) = outputs.split_first() else {
        return true;
    };
    if used.contains(&node) {
        return false;
    }
    used.push(node);
    let via = |child: &usize| [&[*child], others].concat();
    let is_found = match inputs.contains(&node) {
        true => has_disjoint_paths(graph, others, inputs, used),
        false => graph
            .children(node)
            .iter()
            .any(|it| has_disjoint_paths(graph, &via(it), inputs, used)),
    };
    used.pop();
    is_found
}

/// No exact numbers are published for these. Their bound rests on the paths that are tested here.
#[test]
fn the_graphs_of_paul_tarjan_and_celoni_are_superconcentrators_with_two_children() {
    for (name, nodes) in [
        ("paul-tarjan-celoni:1", 8),
        ("paul-tarjan-celoni:2", 36),
        ("gilbert-tarjan:1:1", 32),
    ] {
        let graph = family(name);
        assert_eq!(graph.node_count(), nodes);
        assert!((0..nodes).all(|node| graph.children(node).len() <= 2));
        let leaves = Vec::from_iter((0..nodes).filter(|&node| graph.children(node).is_empty()));
        let subsets = |all: &[usize]| {
            let subset = |set: usize| {
                Vec::from_iter(
                    (0..all.len())
                        .filter(|it| set >> it & 1 == 1)
                        .map(|it| all[it]),
                )
            };
            Vec::from_iter((0..1 << all.len()).map(subset))
        };
        assert_eq!(leaves.len(), graph.targets().len());
        for outputs in subsets(graph.targets()) {
            for inputs in subsets(&leaves)
                .iter()
                .filter(|it| it.len() == outputs.len())
            {
                assert!(
                    has_disjoint_paths(&graph, &outputs, inputs, &mut Vec::new()),
                    "{name}"
                );
            }
        }
    }
    assert_eq!(family("gilbert-tarjan:3:4").targets().len(), 128);
}

#[test]
fn a_hard_graph_past_the_limit_is_refused_before_it_is_built() {
    for name in [
        "bit-reversal:H:2",
        "bit-reversal:2:H",
        "carlson-savage:H:H",
        "carlson-savage:1:H",
        "gilbert-tarjan:H:H",
        "paul-tarjan-celoni:H",
    ] {
        assert_refused(Graph::family(&name.replace('H', "99999999999")), &["limit"]);
    }
}
