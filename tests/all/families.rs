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
    for (sinks, levels) in [(1, 1), (3, 1), (2, 2), (3, 2)] {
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
        searched("carlson-savage:2:3", as_published(Game::Black)),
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

/// No exact numbers are published for these.
#[test]
fn each_step_of_paul_tarjan_and_celoni_doubles_the_width_and_takes_more_pebbles() {
    let sizes = [
        ("paul-tarjan-celoni:1", 8, 2),
        ("paul-tarjan-celoni:2", 36, 4),
        ("gilbert-tarjan:1:1", 32, 4),
        ("gilbert-tarjan:1:2", 120, 8),
    ];
    for (name, nodes, width) in sizes {
        let graph = family(name);
        let with_children = |count| {
            (0..nodes)
                .filter(|&it| graph.children(it).len() == count)
                .count()
        };
        assert_eq!(
            (graph.node_count(), with_children(0), graph.targets().len()),
            (nodes, width, width)
        );
        assert_eq!((0..=2).map(with_children).sum::<usize>(), nodes);
    }
    let [first, second] =
        [sizes[0].0, sizes[1].0].map(|name| searched(name, as_published(Game::Black)));
    assert!(first < second);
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
