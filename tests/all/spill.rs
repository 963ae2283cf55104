//! A slow memory: `--spill` and the red-blue game, from the referee to the certificate.

use crate::certificates::{certified, checker};
use crate::support::*;
use pebbling::*;
use pebbling_testing::spilling::{SpillCase, spill_variants};
use serde_json::Value;

fn recorded(part: &str) -> Vec<Value> {
    let all: Value = serde_json::from_str(include_str!("../cases/spill.json")).unwrap();
    all[part].as_array().unwrap().clone()
}

fn number(value: &Value) -> u64 {
    value.as_u64().unwrap()
}

/// The graph, the rules and the pebbles of each small row, with its least cost.
pub fn recorded_cases() -> Vec<(SpillCase, Weight, Weight)> {
    let case = |row: Value| {
        let nodes = row["nodes"].as_object().unwrap();
        let mut builder = GraphBuilder::default();
        for (name, node) in nodes {
            builder.node(name).unwrap();
            for child in node["children"].as_array().unwrap() {
                builder.edge(child.as_str().unwrap(), name).unwrap();
            }
        }
        let targets = row["targets"]
            .as_array()
            .unwrap()
            .iter()
            .map(|it| it.as_str().unwrap());
        let weights = |key: &'static str| nodes.values().map(move |node| number(&node[key]));
        let graph = builder.build().unwrap().with_targets(targets).unwrap();
        let graph = graph
            .with_sizes(weights("size"))
            .unwrap()
            .with_costs(weights("cost"))
            .unwrap();
        let mut spill = Spill::new(number(&row["store"]), number(&row["load"]));
        spill.limit = row["slow"].as_u64().map(Weight::from);
        let rules = Rules::new(row["game"].as_str().unwrap().parse().unwrap());
        let rules = rules.with_spill(spill).with_slide(row["slide"] == true);
        (
            SpillCase { graph, rules },
            number(&row["pebbles"]).into(),
            number(&row["cost"]).into(),
        )
    };
    recorded("small").into_iter().map(case).collect()
}

pub fn exactly(pebbles: Weight) -> SolveOptions {
    SolveOptions::default().pebbles(pebbles).minimize_time(true)
}

fn assert_least_is_certified(case: &SpillCase, options: &SolveOptions, least: Weight) {
    let budget = Budget::default().threads(1);
    let (solution, text) = certified(&case.graph, case.rules, options, &budget);
    let solution = solution.unwrap();
    assert_eq!(
        (solution.cost, solution.cost_lower_bound),
        (Some(least), Some(least)),
        "{case}"
    );
    let stored = Strategy::read(&Source::new("s.json", json(&solution).to_string())).unwrap();
    assert_eq!(stored, solution.strategy, "{case}");
    let verified = checker(&text).check(&stored, &budget);
    assert!(
        verified.as_ref().is_ok_and(Verified::is_cost_optimal),
        "{verified:?}\n{text}\n{case}"
    );
}

#[test]
fn each_recorded_cost_is_found_and_certified() {
    for (case, pebbles, least) in recorded_cases() {
        assert_least_is_certified(&case, &exactly(pebbles), least);
    }
}

#[test]
fn under_all_rules_the_least_cost_is_the_naive_one_and_fewer_pebbles_are_refuted() {
    let budget = Budget::default().threads(1);
    for_seeds(1, |random| {
        for variant in spill_variants() {
            let case = SpillCase::new(&tight_dag(random.usize(1..=7), random), variant, random);
            let fewest = case.least_peak();
            let options = exactly(fewest).search(random.bool());
            assert_least_is_certified(&case, &options, case.least_cost(fewest).unwrap());

            let Some(fewer) = fewest.numerator().checked_sub(1) else {
                continue;
            };
            let options = options.pebbles(fewer.to_string().parse::<Weight>().unwrap());
            let (solution, text) = certified(&case.graph, case.rules, &options, &budget);
            assert_eq!(solution.unwrap_err().kind(), ErrorKind::Refuted, "{case}");
            let verified = checker(&text).check_graph(&case.graph, case.rules, &budget);
            assert_eq!(verified.unwrap().lower_bound, fewest, "{case}");
        }
    });
}

/// Rules under which no strategy is dearer, and some may be cheaper.
pub fn eased(rules: Rules, random: &mut fastrand::Rng) -> Rules {
    let mut spill = rules.spill().unwrap();
    match random.u8(..5) {
        0 => spill.limit = None,
        1 => spill.store = Weight::ZERO,
        2 => spill.load = spill.load.min(Weight::ONE),
        3 => return rules.with_slide(true),
        _ => return rules.with_recompute(true).with_ending(Ending::Visit),
    }
    rules.with_spill(spill)
}

/// The certificate with a higher claim of cost, or without one of its lines.
pub fn forged(text: &str, random: &mut fastrand::Rng) -> String {
    let mut lines = Vec::from_iter(text.lines().map(String::from));
    match random.u8(..3) {
        0 => crate::forgeries::raise(&mut lines, "claim cost", 1),
        1 => drop(lines.remove(random.usize(1..lines.len()))),
        _ => {}
    }
    lines.join("\n")
}

#[test]
fn no_certificate_shows_more_than_the_naive_cost_of_an_easier_game() {
    let budget = Budget::default().threads(1);
    let refused = std::cell::Cell::new(0);
    for_seeds(1, |random| {
        for variant in spill_variants() {
            let hard = SpillCase::new(&tight_dag(random.usize(4..=6), random), variant, random);
            let options = exactly(hard.least_peak());
            let (_, text) = certified(&hard.graph, hard.rules, &options, &budget);
            let easy = SpillCase {
                rules: eased(hard.rules, random),
                ..hard
            };
            let best = solve(&easy.graph, easy.rules, &options, &budget).unwrap();
            // A claim that this strategy beats would be an internal error.
            match checker(&forged(&text, random)).check(&best.strategy, &budget) {
                Ok(verified) => assert!(verified.cost_lower_bound <= easy.least_cost(best.pebbles)),
                Err(error) => {
                    assert_ne!(error.kind(), ErrorKind::Internal, "{error}: {easy}");
                    refused.set(refused.get() + 1);
                }
            }
        }
    });
    assert!(refused.get() > 50);
}

#[test]
fn theorems_on_pebbles_alone_are_refused() {
    let rules = Rules::new(Game::Black).with_spill(Spill::new(1, 1));
    for proof in ["Theorem 2.5", "Sethi-Ullman theorem", "moments within 3"] {
        let text = format!("pebbling-certificate/1\nclaim pebbles 4\nproof pebbles by {proof}\n");
        let error = checker(&text)
            .check_graph(&family("tree:4"), rules, &Budget::default())
            .unwrap_err();
        assert!(
            error.to_string().contains("without a slow memory"),
            "{error}"
        );
    }
    assert_eq!(
        solved(&family("tree:4"), rules, |it| it.pebbles = Some(2.into()))
            .unwrap()
            .lower_bound,
        2.into()
    );
}

#[test]
fn ladders_cost_no_more_than_with_h_revolve() {
    // The longest is a benchmark.
    for row in recorded("ladders")
        .iter()
        .filter(|row| number(&row["steps"]) <= 300)
    {
        let ladder = family(&format!("ladder:{}", row["steps"]));
        let transfer = number(&row["transfer"]);
        let rules = Rules::new(Game::Black)
            .with_spill(Spill::new(transfer, transfer).with_limit(number(&row["slow"])));
        let options = SolveOptions::default().pebbles(Weight::from(number(&row["pebbles"])));
        let most = number(&row["h_revolve"]);
        let fitting = format!("best so far {},", row["pebbles"]);
        let is_met = move |status: &str| {
            let cost = status
                .split("at cost ")
                .nth(1)
                .and_then(|it| it.split(',').next());
            status.contains(&fitting) && cost.is_some_and(|it| it.parse::<u64>().unwrap() <= most)
        };
        let solution = solve(&ladder, rules, &options, &until(is_met)).unwrap();
        assert!(solution.cost <= Some(most.into()), "{row}");
    }
}

#[test]
fn a_curve_has_the_naive_cost_at_each_number_of_pebbles() {
    let black = Rules::new(Game::Black);
    for rules in [
        Rules::new(Game::RedBlue),
        black.with_spill(Spill::new(1, 2).with_limit(1)),
    ] {
        let case = SpillCase {
            graph: family("pyramid:4"),
            rules,
        };
        let curve = tradeoff(
            &case.graph,
            rules,
            &SolveOptions::default(),
            &Budget::default(),
        )
        .unwrap();
        assert_eq!(curve.lower_bound, case.least_peak());
        assert!(curve.points.len() > 1);
        for point in curve.points {
            assert!(point.is_cost_proved());
            assert_eq!(point.cost, case.least_cost(point.pebbles));
        }
    }
}

/// The moves on a -> c <- b, such as "load a, place c".
fn played(rules: Rules, moves: &str) -> Result<Cost, Violation> {
    let graph = Graph::from_edges([("a", "c"), ("b", "c")]).unwrap();
    let step = |text: &str| {
        let (op, node) = text.split_once(' ').unwrap();
        Move::new(op.parse().unwrap(), graph.node(node).unwrap())
    };
    let moves = moves.split(", ").map(step).collect();
    Strategy::new(graph.clone(), rules, moves).unwrap().verify()
}

#[test]
fn the_referee_names_each_rule_of_a_slow_memory() {
    let red_blue = Rules::new(Game::RedBlue);
    let black = Rules::new(Game::Black);
    let tight = red_blue.with_spill(Spill::new(1, 1).with_limit(2));
    for (rules, moves, rule) in [
        (red_blue, "place a", "leaf"),
        (red_blue, "store a", "absent"),
        (red_blue, "load c", "absent"),
        (red_blue, "erase a, load a", "absent"),
        (red_blue, "load a, load a", "capacity"),
        (red_blue, "load a, load b, place c", "ending"),
        (
            red_blue,
            "load a, load b, place c, store c, erase c",
            "ending",
        ),
        (tight, "load a, load b, place c, store c", "spill"),
        (black, "place a, store a", "spill"),
    ] {
        assert_eq!(played(rules, moves).unwrap_err().rule, rule, "{moves}");
    }
    let spent = played(tight, "load a, erase a, load b, place c, store c").unwrap();
    assert_eq!(
        (spent.cost, spent.stores, spent.loads),
        (Some(3.into()), Some(1), Some(2))
    );

    let once = black
        .with_recompute(false)
        .with_spill("1/2,0.25".parse().unwrap());
    let moves = "place a, store a, remove a, place b, load a, place c, remove a, remove b";
    assert_eq!(
        played(once, moves).unwrap().cost,
        Some("3.75".parse().unwrap())
    );
}

#[test]
fn the_command_goes_on_from_its_own_file() {
    let first = run(
        "solve matmul:2 --game red-blue --pebbles 4 --spill 2,3 --heuristics-only --json",
        "",
    );
    assert_eq!(first.json()["format"], "pebbling-strategy/4");
    let next = run(
        "solve --start - --pebbles 5 --minimize time --json",
        &first.out,
    )
    .json();
    let count = |key: &str| number(&next[key]);
    assert_eq!(
        next["cost"],
        (2 * count("stores") + 3 * count("loads")).to_string()
    );
    assert_eq!(
        (&next["cost_optimal"], &next["rules"]),
        (&json(&true), &first.json()["rules"])
    );
    assert_eq!(
        run("verify - --json", &next.to_string()).json()["loads"],
        next["loads"]
    );
    for line in ["compile - -k 2", "solve --start - --pebbles 5 --game black"] {
        let refused = run(line, &first.out);
        assert!(
            refused.code == 2 && refused.err.contains("slow memory"),
            "{}",
            refused.err
        );
    }
}

#[test]
fn a_question_that_makes_no_sense_is_refused_by_name() {
    for (flags, cause) in [
        ("--spill 1", "give --pebbles"),
        ("--game red-blue", "give --pebbles"),
        (
            "--pebbles 4 --spill-limit 3",
            "--spill-limit needs a slow memory",
        ),
        (
            "--pebbles 4 --spill 1 --game reversible",
            "not for the reversible game",
        ),
        (
            "--pebbles 4 --spill 1 --game black-white",
            "not for the black-white game",
        ),
        (
            "--pebbles 4 --spill 1 --game fractional",
            "not for the fractional game",
        ),
        ("--pebbles 4 --spill 1,2,3", "such as 5 or 2,3"),
        ("--pebbles 4 --spill=-1", "negative"),
        ("--pebbles 4 --spill 1e30,1e-30", "past the limit"),
        (
            "--pebbles 4 --spill 1 --spill-limit 2GiB",
            "needs the nodes' sizes",
        ),
        (
            "--pebbles 4 --game red-blue --spill-limit 3",
            "the leaves start out stored and take 4",
        ),
    ] {
        let refused = run(&format!("solve tree:3 {flags}"), "");
        assert!(
            refused.code == 2 && refused.err.contains(cause),
            "{flags}: {}",
            refused.err
        );
    }
}

#[test]
fn placing_is_free_in_the_red_blue_game_unless_there_are_costs() {
    let cost = |graph: &Graph| {
        let solution = solved(graph, Rules::new(Game::RedBlue), |it| {
            it.pebbles = Some(9.into())
        });
        solution.unwrap().strategy.verify().unwrap().cost.unwrap()
    };
    let path = family("path:3");
    assert_eq!(cost(&path), 2.into());
    assert_eq!(cost(&path.with_sizes([3, 3, 3]).unwrap()), 6.into());
    assert_eq!(cost(&path.with_costs([1, 1, 1]).unwrap()), 4.into());
}

/// A strategy for a product of matrices, and a certificate by segments.
pub fn segmented(graph: &Graph, rules: Rules) -> (Solution, String) {
    let options = SolveOptions::default().pebbles(5);
    let (solution, text) = certified(graph, rules, &options, &Budget::default().threads(1));
    assert!(text.contains("proof cost by segments"), "{text}");
    (solution.unwrap(), text)
}

/// Each with what makes it false. They change the last product, or the line before the first.
pub fn false_segments(text: &str) -> Vec<(String, &'static str)> {
    let line = |start| text.lines().rfind(|it| it.starts_with(start)).unwrap();
    let (segment, product) = (line("segment "), line("product "));
    let [_, node, left, right, layer] = Vec::from_iter(product.split(' '))[..] else {
        panic!("{product}");
    };
    let length = segment.split(' ').nth(1).unwrap();
    let with_product = |new: String| text.replace(&format!("{product}\n"), &(new + "\n"));
    vec![
        (
            text.replace(segment, &format!("segment {length} 1 1")),
            "can yield more",
        ),
        (text.replace(segment, "segment 0 99 99"), "needs a transfer"),
        (
            text.replace(segment, "segment 1 99 99"),
            "these segments give",
        ),
        (
            with_product(format!("{product}\n{product}")),
            "the same factors",
        ),
        (
            with_product(format!("product {node} {right} {left} {layer}")),
            "two sides",
        ),
        (with_product(format!("{product}1234")), "two layers"),
        (
            with_product(format!("product {node} {node} {right} {layer}")),
            "is no leaf",
        ),
    ]
}

#[test]
fn segments_bound_a_product_of_matrices_and_each_false_step_is_named() {
    let (solution, text) = segmented(&family("matmul:8"), Rules::new(Game::RedBlue));
    let check = |text: &str| checker(text).check(&solution.strategy, &Budget::default());
    assert_eq!(
        check(&text).unwrap().cost_lower_bound,
        solution.cost_lower_bound
    );
    // The leaves and the targets are 192.
    assert!(solution.cost_lower_bound > Some(384.into()));
    for (text, cause) in false_segments(&text) {
        let error = check(&text).unwrap_err();
        let is_named = error.kind() == ErrorKind::Refuted && error.to_string().contains(cause);
        assert!(is_named, "{cause}: {error}");
    }
}

#[test]
fn products_that_share_a_layer_and_a_result_are_refused() {
    let graph = Graph::from_edges([("a", "p"), ("b", "p"), ("a", "q"), ("c", "q"), ("p", "q")]);
    let rules = Rules::new(Game::RedBlue);
    let text = "pebbling-certificate/1\nclaim pebbles 3\nclaim cost 0\nproof pebbles by in-degree bound\n\
        proof cost by segments within 4\nnode \"a\"\nnode \"b\"\nnode \"c\"\nnode \"p\"\nnode \"q\"\n\
        segment 1 9 9\nproduct 3 0 1 0\nproduct 4 0 2 0\nend\n";
    let error = checker(text).check_graph(&graph.unwrap(), rules, &Budget::default());
    assert!(error.unwrap_err().to_string().contains("the same result"));
}
