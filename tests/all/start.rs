//! Going on from an earlier strategy.

use crate::support::*;
use pebbling::*;
use std::time::Duration;

/// Legal, but with moves that serve nothing, also on nodes that no target needs.
fn wasteful(graph: &Graph, rules: Rules) -> Strategy {
    let everything = graph.with_targets((0..graph.node_count()).map(|node| graph.name(node)));
    let (options, at_once) = (
        SolveOptions::default(),
        Budget::default().time_limit(Duration::ZERO),
    );
    let moves = |graph: &Graph, rules| {
        let solution = solve(graph, rules, &options, &at_once).unwrap();
        solution.strategy.moves().to_vec()
    };
    let mut all = moves(&everything.unwrap(), rules.with_ending(Ending::Visit));
    all.extend(moves(graph, rules));
    Strategy::new(graph.clone(), rules, all).unwrap()
}

#[test]
fn any_legal_start_leads_to_the_optimum() {
    for_seeds(6, |random| {
        for rules in plain_rules() {
            let graph = random_dag(7, random);
            let start = wasteful(&graph, rules);
            let onward = solved(&graph, rules, |it| it.start = Some(start)).unwrap();
            assert_eq!(
                onward.pebbles,
                solved(&graph, rules, |_| ()).unwrap().pebbles
            );
        }
    });
}

#[test]
fn a_start_is_never_lost() {
    let at_once = Budget::default().time_limit(Duration::ZERO);
    for &game in GAMES {
        let (graph, rules) = (family("butterfly:3"), Rules::new(game));
        let earlier = solved(&graph, rules, |_| ()).unwrap();
        // The file's nodes need not come in the graph's order.
        let mut file = json(&earlier);
        let children = file["graph"]["children"].as_object_mut().unwrap();
        *children = children.clone().into_iter().rev().collect();
        let mut options = SolveOptions::default();
        options.start = Some(Strategy::read(&Source::new("s.json", file.to_string())).unwrap());
        let onward = solve(&graph, rules, &options, &at_once).unwrap();
        assert!((onward.pebbles, onward.time) <= (earlier.pebbles, earlier.time));
    }
}

#[test]
fn the_start_gives_the_graph_the_rules_and_the_cap() {
    let rules = Rules::new(Game::Black).with_slide(false);
    let options = SolveOptions::default()
        .pebbles(3)
        .max_moves(200_000)
        .heuristics_only(true);
    let budget = until(|status| status.contains("best so far 3,"));
    let earlier = json(&solve(&family("ladder:500"), rules, &options, &budget).unwrap());
    assert!(earlier["time"].as_u64() > Some(100_000));
    let onward = run(
        "solve --start - --json --time-limit 0.001",
        &earlier.to_string(),
    )
    .json();
    for key in ["graph", "rules", "pebbles"] {
        assert_eq!(onward[key], earlier[key]);
    }
    let curve = run(
        "tradeoff --start - --pebbles 3 --csv --time-limit 0.001",
        &earlier.to_string(),
    );
    assert!(curve.out.contains("\n3,"), "{}", curve.err);
}

#[test]
fn a_wrong_start_is_refused() {
    let start = run("solve path:3 --json", "").out;
    let illegal = start.replace(r#""node":"3""#, r#""node":"1""#);
    for (line, start, cause) in [
        ("path:3", &illegal, "the start is illegal"),
        ("path:3 --game reversible", &start, "reversible game"),
        ("path:3 --no-slide", &start, "no sliding"),
        ("path:2", &start, "only the start has the node `3`"),
        ("path:4", &start, "another graph"),
        ("tree:2", &start, "`1` has other children"),
        ("path:3 --target 2", &start, "a target in only one"),
        ("-", &start, "only one file"),
    ] {
        let refused = run(&format!("solve {line} --start -"), start);
        assert!(
            refused.code == 2 && refused.err.contains(cause),
            "{line}: {}",
            refused.err
        );
    }
}
