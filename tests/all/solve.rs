//! The solver against recorded answers and against a naive search.

use crate::certificates::assert_certified;
use crate::naive::games;
use crate::support::*;
use pebbling::*;
use serde_json::Value;
use std::time::Duration;

pub fn rules_of(row: &Value) -> Rules {
    let rules = Rules::new(row["game"].as_str().unwrap().parse().unwrap())
        .with_slide(row["slide"] != false);
    row["ending"]
        .as_str()
        .map_or(rules, |ending| rules.with_ending(ending.parse().unwrap()))
}

fn assert_row(graph: &Graph, row: &Value) {
    for search in [false, true] {
        let minimize_time = !row["time"].is_null() && search;
        let mut options = SolveOptions::default();
        (options.search, options.minimize_time) = (search, minimize_time);
        let budget = Budget::default().threads(2);
        let (solution, _) = assert_certified(graph, rules_of(row), &options, &budget);
        assert_eq!(solution.pebbles.to_string(), row["pebbles"], "{row}");
        assert!(
            solution.is_optimal() && (!search || solution.proof == Proof::Search),
            "{row}"
        );
        assert!(
            !minimize_time || solution.is_time_optimal() && solution.time == row["time"],
            "{row}"
        );
    }
}

#[test]
fn recorded_games() {
    for case in cases("games") {
        let graph = read_graph("case.edges", case["edges"].as_str().unwrap()).unwrap();
        case["answers"]
            .as_array()
            .unwrap()
            .iter()
            .for_each(|row| assert_row(&graph, row));
    }
}

fn known_rows(public: bool) -> impl Iterator<Item = (String, Value)> {
    let named = cases("known")
        .into_iter()
        .map(|row| (row["graph"].as_str().unwrap().to_owned(), row));
    named.filter(move |(name, _)| name.starts_with("public/") == public)
}

#[test]
fn known_families() {
    known_rows(false).for_each(|(name, row)| assert_row(&family(&name), &row));
}

#[test]
#[ignore = "needs ../shared"]
fn known_circuits() {
    known_rows(true).for_each(|(name, row)| {
        assert_row(
            &Graph::read(&shared(&name), &Default::default()).unwrap(),
            &row,
        )
    });
}

pub fn amount(units: u8, rules: Rules) -> Pebbles {
    format!("{units}/{}", rules.denominator().unwrap_or(1))
        .parse()
        .unwrap()
}

fn assert_matches_naive(graph: &Graph, rules: Rules) {
    let (units, time) = games::optimum(graph, rules);
    let context = format!("{rules} on {}", json(graph));
    for search in [false, true] {
        let best = solved(graph, rules, |it| {
            (it.search, it.minimize_time) = (search, true)
        })
        .unwrap();
        assert_eq!(
            (best.pebbles, best.time),
            (amount(units, rules), time),
            "{context}"
        );
        assert!(best.is_optimal() && best.is_time_optimal(), "{context}");
    }
    let within = |units| {
        solved(graph, rules, |it| {
            (it.pebbles, it.minimize_time) = (Some(amount(units, rules)), true)
        })
    };
    assert_eq!(
        within(units - 1).unwrap_err().kind(),
        ErrorKind::Refuted,
        "{context}"
    );
    assert_eq!(
        Some(within(units + 1).unwrap().time),
        games::least_time(graph, rules, units + 1),
        "{context}"
    );
}

fn every_dag(nodes: usize) -> impl Iterator<Item = Graph> {
    let pick = move |edges: u32| {
        dag(nodes, |child, parent| {
            edges >> (parent * (parent - 1) / 2 + child) & 1 == 1
        })
    };
    (0..1 << (nodes * (nodes - 1) / 2)).map(pick)
}

#[test]
fn every_dag_of_up_to_four_nodes() {
    for graph in (1..=4).flat_map(every_dag) {
        plain_rules()
            .into_iter()
            .for_each(|rules| assert_matches_naive(&graph, rules));
    }
}

#[test]
fn every_dag_of_five_nodes_with_whole_pebbles() {
    for graph in every_dag(5) {
        plain_rules()
            .into_iter()
            .filter(|it| it.game() != Game::Fractional)
            .for_each(|it| assert_matches_naive(&graph, it));
    }
}

#[test]
fn random_dags_with_whole_pebbles() {
    for_seeds(40, |random| {
        for rules in plain_rules()
            .into_iter()
            .filter(|rules| rules.game() != Game::Fractional)
        {
            let most = if rules.game() == Game::BlackWhite {
                8
            } else {
                12
            };
            assert_matches_naive(&random_dag(random.usize(6..=most), random), rules);
        }
    });
}

#[test]
fn tight_dags_with_whole_pebbles() {
    for_seeds(10, |random| {
        for rules in plain_rules()
            .into_iter()
            .filter(|rules| rules.game() != Game::Fractional)
        {
            assert_matches_naive(&tight_dag(8, random), rules);
        }
    });
}

#[test]
fn random_dags_with_fractions() {
    for_seeds(12, |random| {
        for rules in plain_rules()
            .into_iter()
            .filter(|rules| rules.game() == Game::Fractional)
        {
            assert_matches_naive(&random_dag(random.usize(5..=6), random), rules);
            assert_matches_naive(&random_dag(4, random), rules.with_denominator(3));
        }
    });
}

#[test]
fn deep_dags_in_the_reversible_game() {
    for_seeds(150, |random| {
        let graph = dag(random.usize(12..=16), |child, parent| {
            parent - child <= 4 && random.f64() < 0.45
        });
        let rules = Rules::new(Game::Reversible);
        let best = solved(&graph, rules, |options| options.search = true).unwrap();
        assert_eq!(
            (best.pebbles, best.is_optimal()),
            (amount(games::optimum(&graph, rules).0, rules), true)
        );
    });
}

#[test]
fn symmetric_graphs() {
    for rules in plain_rules() {
        let whole = ["butterfly:3", "pyramid:4", "tree:2:4"]
            .into_iter()
            .filter(|_| rules.game() != Game::Fractional);
        whole
            .chain(["tree:3", "butterfly:2", "pyramid:3"])
            .for_each(|it| assert_matches_naive(&family(it), rules));
    }
}

#[test]
fn constructions_meet_the_theorems() {
    let no_time = Budget::default().time_limit(Duration::ZERO);
    for height in 2..=13u32 {
        let expected = [
            (
                Rules::new(Game::Black),
                height.to_string(),
                Proof::Theorem2_5,
            ),
            (
                Rules::new(Game::BlackWhite),
                (height.div_ceil(2) + 1).to_string(),
                Proof::Theorem2_7,
            ),
            (
                Rules::new(Game::Fractional),
                format!("{}/2", height + 2),
                Proof::Theorem2_7,
            ),
            (
                Rules::new(Game::Fractional).with_denominator(3),
                format!("{}/3", (3 * height).div_ceil(2) + 3),
                Proof::Theorem2_7,
            ),
        ];
        for (rules, pebbles, proof) in expected {
            let solution = solve(
                &family(&format!("tree:{height}")),
                rules,
                &Default::default(),
                &no_time,
            )
            .unwrap();
            assert_eq!(
                (solution.pebbles, solution.proof),
                (pebbles.parse().unwrap(), proof)
            );
            assert!(solution.is_optimal());
            assert_eq!(
                solution.among_multiples_of,
                rules.denominator().filter(|_| height % 2 == 1)
            );
        }
    }
}

#[test]
fn a_fractional_search_says_what_it_proves() {
    let solution = solved(&family("tree:3"), Rules::new(Game::Fractional), |options| {
        options.search = true
    })
    .unwrap();
    assert_eq!(json(&solution)["proof_scope"], "among multiples of 1/2");
}

#[test]
fn a_theorem_is_not_credited_with_what_rounding_adds() {
    let line = "tradeoff tree:3 --game fractional --denominator 1";
    let conclusion =
        "No strategy among multiples of 1/1 has fewer than 3 pebbles (by Theorem 2.7, rounded up).";
    assert!(run(line, "").out.contains(conclusion));
    assert_eq!(
        run(&format!("{line} --json"), "").json()["proof_scope"],
        "among multiples of 1/1"
    );
    assert_eq!(
        run("tradeoff tree:3 --game fractional --json", "").json()["proof_scope"],
        Value::Null
    );
    assert!(
        run("solve tree:3 --game fractional --denominator 1", "")
            .out
            .contains("Theorem 2.7, rounded up")
    );
}

#[test]
fn a_kept_target_may_be_made_twice_in_the_fastest_strategy() {
    let flags = "--target r,y,t1,t2 --game black-white --ending keep --minimize time --threads 1 --seed 1 --json";
    let best = run(
        &format!("solve tests/cases/files/time-24.edges {flags}"),
        "",
    )
    .json();
    assert!(
        best["time"] == 24 && best["time_optimal"] == true && best["pebbles"] == "7",
        "{best}"
    );
}

#[test]
fn search_works_past_sixty_four_nodes() {
    let search = |graph, game| {
        solved(&family(graph), Rules::new(game), |it| it.search = true)
            .unwrap()
            .lower_bound
    };
    assert_eq!(search("path:200", Game::Reversible), 9.into());
    assert_eq!(search("tree:11", Game::Black), 11.into());
    assert_eq!(search("tree:4:5", Game::Black), 13.into());
}

#[test]
fn a_limit_never_looks_like_a_proof() {
    let (graph, rules) = (family("pyramid:14"), Rules::new(Game::BlackWhite));
    let budgets = [
        (Budget::default().time_limit(Duration::ZERO), Stop::Time),
        (
            Budget::default().interrupt(std::sync::Arc::new(true.into())),
            Stop::Interrupted,
        ),
    ];
    for (budget, stop) in budgets {
        let mut options = SolveOptions::default();
        let solution = solve(&graph, rules, &options, &budget).unwrap();
        assert_eq!(
            (solution.stopped, solution.is_optimal()),
            (Some(stop), false)
        );
        assert!(solution.strategy.verify().is_ok());
        options.pebbles = Some(5.into());
        assert_eq!(
            solve(&graph, rules, &options, &budget).unwrap_err().kind(),
            ErrorKind::Limit
        );
    }
}

#[test]
fn running_out_of_memory_keeps_the_time_bound_sound() {
    let mut options = SolveOptions::default();
    (options.minimize_time, options.pebbles) = (true, Some(8.into()));
    let budget = Budget::default()
        .memory_limit(1 << 20)
        .time_limit(Duration::from_secs(20));
    let solution = solve(
        &family("pyramid:6"),
        Rules::new(Game::Reversible),
        &options,
        &budget,
    )
    .unwrap();
    assert_eq!(solution.stopped, Some(Stop::Memory));
    assert!(solution.time_lower_bound < 105 && solution.time >= 105);
}
