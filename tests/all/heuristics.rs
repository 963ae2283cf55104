//! The heuristics, the tree algorithms and the trade-off curve. `solve` referees whatever it
//! returns.

use crate::naive::games;
use crate::solve::amount;
use crate::support::*;
use pebbling::*;
use std::sync::{Arc, Mutex};

fn heuristic(graph: &Graph, rules: Rules, seed: u64) -> Solution {
    solved(graph, rules, |it| {
        (it.heuristics_only, it.seed) = (true, seed)
    })
    .unwrap()
}

#[test]
fn heuristics_are_legal_and_nearly_always_optimal_on_small_graphs() {
    let (mut runs, mut optimal) = (0, 0);
    for seed in 0..3 {
        let graph = random_dag(14, &mut fastrand::Rng::with_seed(seed));
        for rules in plain_rules()
            .into_iter()
            .filter(|rules| rules.game() != Game::Fractional)
        {
            let found = heuristic(&graph, rules, seed);
            let best = solved(&graph, rules, |_| ()).unwrap();
            assert!(found.lower_bound <= best.pebbles && best.pebbles <= found.pebbles);
            (runs, optimal) = (
                runs + 1,
                optimal + usize::from(found.pebbles == best.pebbles),
            );
        }
    }
    assert!(optimal * 10 >= runs * 9, "{optimal} of {runs}");
}

#[test]
fn a_seed_repeats_its_run() {
    let (graph, rules) = (family("pyramid:6"), Rules::new(Game::Reversible));
    let [first, again, other] = [1, 1, 2].map(|seed| heuristic(&graph, rules, seed).strategy);
    assert!(first == again && first != other);
}

fn random_tree(nodes: usize, random: &mut fastrand::Rng) -> Graph {
    let spread = 1 << random.u32(..6);
    let parents: Vec<usize> = (0..nodes)
        .map(|node| (node + 1 + random.usize(..spread)).min(nodes - 1))
        .collect();
    dag(nodes, |child, parent| parents[child] == parent)
}

#[test]
fn tree_algorithms_agree_with_search() {
    for_seeds(120, |random| {
        let tree = random_tree(random.usize(1..40), random);
        for rules in [
            Rules::new(Game::Reversible),
            Rules::new(Game::Black),
            Rules::new(Game::Black).with_slide(false),
        ] {
            let direct = heuristic(&tree, rules, 0);
            let searched = solved(&tree, rules, |it| it.search = true).unwrap();
            assert!(
                direct.is_optimal()
                    && direct.proof != Proof::Search
                    && direct.pebbles == searched.pebbles,
                "{}",
                json(&tree)
            );
        }
    });
}

#[test]
fn the_cap_on_moves_costs_pebbles_and_says_so() {
    let (path, rules) = (family("path:32"), Rules::new(Game::Reversible));
    let capped = solved(&path, rules, |options| options.max_moves = Some(130)).unwrap();
    assert_eq!(
        (capped.lower_bound, capped.proof, capped.stopped),
        (6.into(), Proof::EdgeRanking, Some(Stop::Moves))
    );
    assert!(capped.time <= 130 && capped.pebbles < 12.into());
    assert_refused(
        solved(&path, rules, |options| options.max_moves = Some(50)),
        &["at least 63"],
    );
}

/// The log of a run.
fn logged(graph: &Graph, rules: Rules, options: &SolveOptions, budget: Budget) -> String {
    let lines = Arc::new(Mutex::new(String::new()));
    let log = lines.clone();
    let budget = budget.log(move |line| *log.lock().unwrap() += &format!("{line}\n"));
    solve(graph, rules, options, &budget).unwrap();
    lines.lock().unwrap().clone()
}

#[test]
fn the_log_has_each_goal_with_its_gains_and_why_it_ended() {
    let (graph, rules) = (family("pyramid:6"), Rules::new(Game::Reversible));
    let options = SolveOptions::default();
    let log = logged(&graph, rules, &options, Budget::default());
    for part in [
        "goal: the fewest pebbles",
        "pebbles 21 to",
        "lower bound 7 to",
        "settled",
        "goal: the least time within 8 pebbles",
        "with a gain",
    ] {
        assert!(log.contains(part), "{part} in\n{log}");
    }
    let log = logged(
        &graph,
        rules,
        &options.clone().heuristics_only(true),
        Budget::default(),
    );
    assert!(
        log.contains("the heuristics stopped gaining") && !log.contains("search"),
        "{log}"
    );
    let no_time = Budget::default().time_limit(std::time::Duration::ZERO);
    let log = logged(&family("pyramid:20"), rules, &options, no_time);
    assert!(log.contains("stopped: the time limit was reached"), "{log}");
}

/// Rows of 64 nodes, joined by bit reversal. Without recomputing they take 64 pebbles.
#[test]
fn a_graph_whose_long_paths_can_be_cut_takes_few_pebbles() {
    let reversed = |node: usize| (node as u8).reverse_bits() as usize >> 2;
    let graph = dag(3 * 64, |child, parent| {
        child + 1 == parent || parent / 64 == child / 64 + 1 && reversed(parent % 64) == child % 64
    });
    assert!(heuristic(&graph, Rules::new(Game::Black), 0).pebbles <= 8.into());
}

#[test]
fn a_long_path_overflows_no_stack() {
    let solution = solved(&family("path:1000000"), Rules::new(Game::Black), |_| ()).unwrap();
    assert_eq!((solution.pebbles, solution.time), (1.into(), 1_000_000));
}

#[test]
fn the_curve_matches_a_naive_search() {
    for_seeds(4, |random| {
        for rules in plain_rules() {
            let graph = random_dag(
                if rules.game() == Game::Fractional {
                    5
                } else {
                    8
                },
                random,
            );
            let curve = tradeoff(&graph, rules, &Default::default(), &Budget::default()).unwrap();
            let fewest = games::optimum(&graph, rules).0;
            for (units, point) in (fewest..).zip(&curve.points) {
                assert_eq!(
                    (point.pebbles, Some(point.time)),
                    (
                        amount(units, rules),
                        games::least_time(&graph, rules, units)
                    )
                );
                assert!(point.is_proved());
            }
            assert_eq!(
                curve.points.last().map(|point| point.time),
                games::least_time(&graph, rules, 16)
            );
        }
    });
}

#[test]
fn the_curve_is_written_as_csv() {
    let expected = "pebbles,time,time_optimal,time_lower_bound\n3,9,true,9\n4,7,true,7\n";
    assert_eq!(
        run("tradeoff path:4 --game reversible --csv", "").out,
        expected
    );
}

#[test]
#[ignore = "needs ../shared"]
fn the_recorded_circuits_are_read_and_beaten() {
    let records: serde_json::Value = serde_json::from_str(
        &std::fs::read_to_string(shared_path("public/xmg/records.json")).unwrap(),
    )
    .unwrap();
    let mut reading = ReadOptions::default();
    reading.fold_wires = true;
    for (name, record) in records.as_object().unwrap() {
        let graph = Graph::read(&shared(&format!("public/xmg/{name}.bench")), &reading).unwrap();
        assert!(
            graph.node_count() == record["nodes"] && graph.targets().len() == record["targets"],
            "{name}"
        );
        if graph.node_count() < 200 {
            let within = solved(&graph, Rules::new(Game::Reversible), |it| {
                it.pebbles = record["pebbles"].to_string().parse().ok()
            });
            assert!(
                within.unwrap().time as u64 <= record["time"].as_u64().unwrap(),
                "{name}"
            );
        }
    }
}
