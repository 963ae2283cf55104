//! Answers from the literature on chains, trees and pyramids, with names and edges shuffled.

use crate::certificates::{assert_certified, certified, checker};
use crate::naive::games;
use crate::support::*;
use pebbling::*;
use pebbling_testing::edges;
use std::time::Duration;

fn shuffled(mut edges: Vec<(usize, usize)>) -> Graph {
    let mut random = fastrand::Rng::with_seed(1);
    let mut names: Vec<String> = (0..=2 * edges.len()).map(|it| format!("n{it}")).collect();
    random.shuffle(&mut names);
    random.shuffle(&mut edges);
    Graph::from_edges(edges.iter().map(|&(a, b)| (&names[a], &names[b]))).unwrap()
}

fn anonymous(name: &str) -> Graph {
    shuffled(edges(&family(name)))
}

fn heuristics(pebbles: Option<u64>) -> SolveOptions {
    let mut options = SolveOptions::default();
    (options.pebbles, options.heuristics_only) = (pebbles.map(Pebbles::from), true);
    options
}

fn time_within(graph: &Graph, game: Game, pebbles: u64) -> usize {
    let solution = solved(graph, Rules::new(game), |it| {
        *it = heuristics(Some(pebbles))
    });
    solution.unwrap().time
}

/// The time of the first strategy within the pebbles that takes at most `enough`, or else of the best.
fn time_down_to(enough: usize, graph: &Graph, game: Game, pebbles: u64) -> usize {
    let budget = until(move |status| {
        let best = status.split("best so far ").nth(1).unwrap();
        let (own_pebbles, time) = best.split_once(", in time ").unwrap();
        own_pebbles.parse::<u64>().unwrap() <= pebbles && time.parse::<usize>().unwrap() <= enough
    });
    let options = heuristics(Some(pebbles));
    solve(graph, Rules::new(game), &options, &budget)
        .unwrap()
        .time
}

#[test]
fn known_times_are_met() {
    for (name, game, pebbles, time) in [
        ("path:300", Game::Reversible, 10, 3417),
        ("tree:7", Game::Reversible, 10, 1001),
        ("ladder:60", Game::Black, 4, 295),
    ] {
        assert_eq!(
            time_down_to(time, &anonymous(name), game, pebbles),
            time,
            "{name}"
        );
    }
    assert!(time_down_to(3722, &anonymous("ladder:500"), Game::Black, 5) <= 3722);
}

#[test]
fn a_path_with_side_leaves_is_nearly_a_path() {
    let mut leafy = edges(&family("path:300"));
    leafy.extend((0..30).map(|leaf| (300 + leaf, 10 * leaf)));
    let most = 5 * 3417 / 4;
    assert!(time_down_to(most, &shuffled(leafy), Game::Reversible, 11) <= most);
}

#[test]
fn two_ladders_in_a_row_take_a_pebble_more_than_one() {
    let mut twice = edges(&family("ladder:60"));
    twice.extend(twice.clone().iter().map(|(a, b)| (a + 120, b + 120)));
    twice.push((120, 119));
    assert!(time_down_to(2 * 295, &shuffled(twice), Game::Black, 5) <= 2 * 295);
}

#[test]
fn more_pebbles_are_never_slower_on_chains() {
    for (name, game, fewest) in [
        ("path:40", Game::Reversible, 7),
        ("ladder:30", Game::Black, 2),
    ] {
        let graph = anonymous(name);
        let time = |pebbles| time_within(&graph, game, pebbles);
        let times: Vec<usize> = (fewest..fewest + 8).map(time).collect();
        assert!(times.is_sorted_by(|a, b| a > b), "{name}: {times:?}");
    }
}

#[test]
fn pyramids_take_the_known_pebbles() {
    for (name, game, pebbles) in [
        ("pyramid:20", Game::BlackWhite, 11),
        ("pyramid:40", Game::BlackWhite, 22),
        ("pyramid:10", Game::Reversible, 13),
    ] {
        assert!(time_within(&anonymous(name), game, pebbles) <= 100_000);
    }
}

#[test]
fn cooks_theorem_settles_pyramids_and_grids() {
    for (name, rows) in [("pyramid:20", 20), ("grid:9:30", 9), ("grid:30:9", 9)] {
        for (slide, pebbles) in [(true, rows), (false, rows + 1)] {
            let rules = Rules::new(Game::Black).with_slide(slide);
            let (graph, budget) = (anonymous(name), Budget::default());
            let (solution, _) = assert_certified(&graph, rules, &heuristics(None), &budget);
            assert_eq!(
                (solution.proof, solution.lower_bound, solution.pebbles),
                (Proof::Cook, pebbles.into(), pebbles.into())
            );
        }
    }
}

/// A pyramid with edges added in and around it, which could only help a wrong theorem.
#[test]
fn cooks_theorem_holds_for_a_pyramid_within_a_graph() {
    let at_once = Budget::default().time_limit(Duration::ZERO);
    let cited = std::sync::atomic::AtomicBool::new(false);
    for_seeds(30, |random| {
        let mut edges = edges(&family("pyramid:4"));
        for _ in 0..random.usize(..5) {
            let parent = random.usize(..11);
            edges.push((random.usize(parent + 1..12), parent));
        }
        let graph = shuffled(edges);
        for rules in plain_rules() {
            let (solution, _) = assert_certified(&graph, rules, &heuristics(None), &at_once);
            if solution.proof == Proof::Cook {
                cited.store(true, std::sync::atomic::Ordering::Relaxed);
                assert!(solution.lower_bound <= u64::from(games::optimum(&graph, rules).0).into());
            }
        }
    });
    assert!(cited.into_inner());
}

fn assert_rejected(text: &str, graph: &Graph, rules: Rules, cause: &str) {
    let outcome = checker(text).check_graph(graph, rules, &Budget::default());
    let error = outcome.unwrap_err().to_string();
    assert!(error.contains(cause), "{cause:?} is not in: {error}");
}

#[test]
fn a_false_pyramid_is_rejected() {
    let (graph, black) = (family("pyramid:3"), Rules::new(Game::Black));
    let proof = |claim: u32, nodes: &str| {
        let nodes: String = nodes.chars().map(|it| format!("node \"{it}\"\n")).collect();
        format!(
            "pebbling-certificate/1\nclaim pebbles {claim}\nproof pebbles by Cook's theorem\n{nodes}end\n"
        )
    };
    let verified = checker(&proof(3, "132654")).check_graph(&graph, black, &Budget::default());
    assert_eq!(verified.unwrap().trusts, ["Cook's theorem"]);
    for (text, cause) in [
        (proof(4, "123456"), "gives 3 pebbles"),
        (proof(3, "123465"), "is no child of"),
        (proof(3, "123455"), "listed twice"),
        (proof(3, "12345"), "fill the pyramid's row"),
        (proof(1, "1"), "at least two rows"),
    ] {
        assert_rejected(&text, &graph, black, cause);
    }
    let white = Rules::new(Game::BlackWhite);
    assert_rejected(&proof(3, "123456"), &graph, white, "needs the black");
    let part = graph.with_targets(["2"]).unwrap();
    assert_rejected(&proof(3, "123456"), &part, black, "no needed node");
}

#[test]
fn pebbles_that_pass_the_cap_are_certified_as_enough() {
    let reversible = Rules::new(Game::Reversible);
    for (name, rules, enough, reason) in [
        ("pyramid:8", reversible, 11, Sufficiency::Checkpoints),
        (
            "examples/adder.bench",
            reversible,
            5,
            Sufficiency::Checkpoints,
        ),
        (
            "pyramid:6",
            reversible.with_ending(Ending::Visit),
            8,
            Sufficiency::Checkpoints,
        ),
        ("path:32", reversible, 6, Sufficiency::EdgeRanking),
        (
            "pyramid:12",
            Rules::new(Game::BlackWhite),
            7,
            Sufficiency::Theorem2_7,
        ),
    ] {
        let (graph, mut options) = (anonymous(name), heuristics(None));
        let moves_per_node = if rules.game() == Game::Reversible {
            2
        } else {
            1
        };
        options.max_moves = Some(moves_per_node * graph.node_count());
        let (solution, text) = assert_certified(&graph, rules, &options, &Budget::default());
        assert_eq!(
            (solution.enough, solution.enough_by),
            (enough.into(), reason),
            "{name}"
        );
        assert!(
            solution
                .to_string()
                .contains(&format!("{enough} are enough"))
        );

        let claim = |pebbles| format!("claim enough {pebbles}\n");
        let lowered = text.replace(&claim(enough), &claim(enough - 1));
        let outcome = checker(&lowered).check(&solution.strategy, &Budget::default());
        assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Refuted, "{name}");
        let unproved = &text[..text.find("proof enough").unwrap()];
        assert_rejected(unproved, &graph, rules, "this claim has no proof");
    }
}

#[test]
fn the_reversible_pyramid_of_20_rows_is_said_to_need_at_most_23() {
    let (graph, rules) = (anonymous("pyramid:20"), Rules::new(Game::Reversible));
    let (solution, text) = certified(&graph, rules, &heuristics(Some(23)), &Budget::default());
    let error = solution.unwrap_err();
    assert!(error.kind() == ErrorKind::Limit && error.to_string().contains("23 are enough"));
    let verified = checker(&text).check_graph(&graph, rules, &Budget::default());
    assert_eq!(verified.unwrap().enough, Some(23.into()));
}

#[test]
fn a_false_proof_of_enough_is_rejected() {
    let (graph, rules) = (family("path:3"), Rules::new(Game::Reversible));
    let proof = |claim: u32, body: &str| {
        let head = "pebbling-certificate/1\nclaim pebbles 1";
        let lower = "proof pebbles by target count";
        format!("{head}\nclaim enough {claim}\n{lower}\nproof enough by {body}\n")
    };
    let (top, all) = (
        "node \"2\"\nnode \"1\"",
        "node \"3\"\nnode \"2\"\nnode \"1\"",
    );
    for (text, cause) in [
        (
            proof(2, &format!("checkpoints\n{top}\nremove 1\nend")),
            "every needed node",
        ),
        (
            proof(3, &format!("checkpoints\n{all}\nvisit 0\nremove 3\nend")),
            "no `visit` line",
        ),
        (
            proof(2, &format!("checkpoints\n{all}\nend")),
            "has not been removed",
        ),
        (
            proof(2, &format!("checkpoints\n{all}\nremove 2\nend")),
            "not shown",
        ),
        (proof(3, "Theorem 2.7"), "gives no strategy"),
        (proof(3, "target count"), "gives no strategy"),
    ] {
        assert_rejected(&text, &graph, rules, cause);
    }
    let white = Rules::new(Game::BlackWhite).with_ending(Ending::Keep);
    assert_rejected(
        &proof(9, "Theorem 2.7"),
        &family("tree:2:3"),
        white,
        "gives no strategy",
    );
}
