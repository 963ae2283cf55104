//! Each search alone against the naive solver. Inside `solve`, the heuristics would hide one that
//! prunes too much.

use super::{Aim, Answer, Question, start};
use super::{select, windows};
use crate::Certificate;
use crate::bounds::enough::Enough;
use crate::bounds::proved::Proved;
use crate::construct;
use crate::question::instance::Instance;
use pebbling_checker::certificate::CertificateChecker;
use pebbling_model::budget::Budget;
use pebbling_model::game::Scale;
use pebbling_model::game::{Cost, Ending, Game, Move, Rules};
use pebbling_model::graph::{Graph, ReadOptions};
use pebbling_model::internal::*;
use pebbling_testing::seeded::{for_seeds, random_dag, tight_dag, variants};
use pebbling_testing::spilling::{SpillCase, spill_variants};
use pebbling_testing::{Case, for_small_cases};

fn question(rules: Rules, units: impl Into<u128>, aim: Aim) -> Question {
    Question {
        rules,
        units: units.into(),
        aim,
        most_moves: usize::MAX,
        keeps_evidence: false,
    }
}

/// What the search's strategy spends, once the referee has accepted it within the pebbles that were
/// asked for.
fn refereed(
    answer: Answer,
    graph: &Graph,
    instance: &Instance,
    question: Question,
) -> Option<Cost> {
    let moves: Vec<Move> = match answer {
        Answer::Found(moves) => moves,
        Answer::Impossible => return None,
        Answer::TooLong(_) => panic!("there is no cap on moves"),
    };
    let cost = instance
        .strategy(graph, question.rules, moves)
        .unwrap()
        .verify()
        .unwrap();
    assert!(cost.pebbles <= Scale::new(graph.dag(), question.rules).pebbles(question.units));
    Some(cost)
}

fn search_once(graph: &Graph, question: Question) -> Option<Cost> {
    let instance = Instance::new(graph, question.rules);
    let budget = Budget::default().threads(1);
    let answer = start(&instance.dag, question, &budget)
        .unwrap()
        .run(question, &budget)
        .unwrap();
    refereed(answer, graph, &instance, question)
}

fn assert_searches_match_naive(case: &Case) {
    let Case {
        graph,
        rules,
        fewest,
        ..
    } = case;
    let instance = Instance::new(graph, *rules);
    let budget = Budget::default().threads(1);

    // One search serves every budget in turn, as in the solver. With sizes they rise and fall.
    let mut budgets = match instance.dag.sizes.vary() {
        true => vec![fewest + fewest / 2 + 1, fewest.saturating_sub(1), *fewest],
        false => Vec::from_iter(0..=*fewest),
    };
    budgets.dedup();
    let mut search = start(&instance.dag, question(*rules, 0u8, Aim::Any), &budget).unwrap();
    for units in budgets {
        let question = question(*rules, units, Aim::Any);
        let answer = search.run(question, &budget).unwrap();
        let found = refereed(answer, graph, &instance, question);
        assert_eq!(found.is_some(), units >= *fewest, "{units} units, {case}");
    }

    for least in &case.least {
        let cheaper_than = |cost| {
            let question = question(*rules, least.units, Aim::CheaperThan(cost));
            let found = search_once(graph, question)?;
            let cost = found.cost.unwrap_or((found.time as u64).into());
            Some(graph.dag().costs.unit().times_within(cost))
        };
        assert_eq!(cheaper_than(u128::MAX), Some(least.cost), "{case}");
        assert_eq!(cheaper_than(least.cost), None, "{case}");
    }
}

#[test]
fn each_search_matches_the_naive_one_on_small_graphs() {
    for_small_cases(assert_searches_match_naive);
}

#[test]
fn the_search_with_a_slow_memory_matches_the_naive_one() {
    let moved = std::sync::atomic::AtomicUsize::new(0);
    for_seeds(2, |random| {
        for variant in spill_variants() {
            let case = SpillCase::new(&tight_dag(random.usize(4..=7), random), variant, random);
            let SpillCase { graph, rules } = &case;
            let instance = Instance::new(graph, *rules);
            let scale = Scale::new(graph.dag(), *rules);
            let fewest = scale.units(case.least_peak());
            if instance
                .dag
                .nodes()
                .all(|it| rules.starts_stored(&instance.dag, it))
            {
                continue;
            }
            for units in [fewest.saturating_sub(1), fewest] {
                let found = search_once(graph, question(*rules, units, Aim::Any));
                assert_eq!(found.is_some(), units >= fewest, "{units} units, {case}");
            }
            let units = fewest + random.u128(..=fewest / 4);
            let least = case.least_cost(scale.pebbles(units)).unwrap();
            let cheaper_than =
                |cost| search_once(graph, question(*rules, units, Aim::CheaperThan(cost)));
            let found = cheaper_than(u128::MAX).unwrap();
            assert_eq!(found.cost, Some(least), "{units} units, {case}");
            assert_eq!(
                cheaper_than(instance.dag.costs.unit().times_within(least)),
                None,
                "{case}"
            );
            let is_moved = rules.game() == Game::Black && found.loads > Some(0);
            moved.fetch_add(is_moved.into(), std::sync::atomic::Ordering::Relaxed);
        }
    });
    assert!(moved.into_inner() > 20);
}

#[test]
fn each_search_matches_the_naive_one_on_tight_graphs() {
    for_seeds(3, |random| {
        for variant in variants() {
            let nodes = match variant.rules.game() {
                Game::Black | Game::Reversible if !variant.rules.recompute() => {
                    random.usize(6..=10)
                }
                Game::Black | Game::Reversible | Game::RedBlue => random.usize(8..=12),
                Game::BlackWhite => random.usize(6..=9),
                Game::Fractional => random.usize(4..=5),
            };
            assert_searches_match_naive(&Case::new(&tight_dag(nodes, random), variant, random));
        }
    });
}

#[test]
fn each_search_matches_the_naive_one_on_sparse_graphs() {
    for_seeds(1, |random| {
        for variant in variants() {
            let nodes = match variant.rules.game() {
                Game::Black | Game::RedBlue | Game::Reversible if !variant.rules.recompute() => 11,
                Game::Black | Game::Reversible if variant.has_sizes || variant.has_costs => 12,
                Game::Black | Game::Reversible | Game::RedBlue => 15,
                Game::BlackWhite => 11,
                Game::Fractional => 6,
            };
            assert_searches_match_naive(&Case::new(&random_dag(nodes, random), variant, random));
        }
    });
}

#[test]
fn no_window_is_harder_than_the_whole_on_small_graphs() {
    for_small_cases(|case| {
        let dag = Instance::new(&case.graph, case.rules).dag;
        let budget = Budget::default().threads(1);
        let question = question(case.rules.with_ending(Ending::Visit), case.fewest, Aim::Any);
        if !windows::Windows::apply(&dag, case.rules) {
            return;
        }
        let is_root = |&node: &usize| windows::allows_any_root(case.rules) || dag.is_target(node);
        for root in dag.nodes().filter(is_root) {
            let window = |size| windows::window(&dag, case.rules, root, size);
            let mut windows = Vec::from_iter((1..=dag.len()).map(window));
            windows.dedup();
            for nodes in windows {
                let window = dag.induced(&nodes, &[root]);
                let mut search = select::search(&window, question, &budget).unwrap();
                let answer = search.run(question, &budget).unwrap();
                assert!(!matches!(answer, Answer::Impossible), "{nodes:?}, {case}");
            }
        }
    });
}

#[test]
fn the_theorems_that_the_solver_cites_hold_on_small_graphs() {
    for_small_cases(|case| {
        let instance = Instance::new(&case.graph, case.rules);
        let ranking = construct::ranking(&instance.dag, case.rules, &Budget::default());
        let proved = Proved::new(&instance, case.rules, ranking.as_ref());
        let fewest = Scale::new(&instance.dag, case.rules).pebbles(case.fewest);
        assert!(proved.pebbles().pebbles <= fewest, "{case}");
        for least in &case.least {
            assert!(proved.time(least.units) as u128 <= least.time, "{case}");
            assert!(proved.cost(least.units) <= least.cost, "{case}");
        }
        if let Some(ranking) = ranking {
            assert!(ranking.pebbles as u128 >= case.fewest, "{case}");
        }
        if let Some(enough) = Enough::by_unfolding(&instance.dag, case.rules) {
            assert!(enough.pebbles() >= fewest, "{case}");
        }
    });
}

#[test]
fn a_reversible_strategy_that_is_too_long_is_given_as_checkpoints_that_hold() {
    for_seeds(40, |random| {
        let graph = tight_dag(random.usize(2..=11), random);
        let last = graph.name(graph.node_count() - 1);
        for (graph, ending) in [
            (graph.clone(), Ending::Keep),
            (graph.with_targets([last]).unwrap(), Ending::Visit),
        ] {
            let rules = Rules::new(Game::Reversible).with_ending(ending);
            let instance = Instance::new(&graph, rules);
            let budget = Budget::default().threads(1);
            let (fewest, _) = pebbling_testing::naive::optimum(&graph, rules);
            let question = Question {
                most_moves: 0,
                ..question(rules, fewest, Aim::Any)
            };
            let mut search = start(&instance.dag, question, &budget).unwrap();
            let Answer::TooLong(strategy) = search.run(question, &budget).unwrap() else {
                panic!("no strategy has 0 moves");
            };
            let certificate = Certificate {
                costs: instance.dag.costs.clone(),
                scale: Scale::new(graph.dag(), rules),
                graph: graph.clone(),
                original: instance.original.clone(),
                proved: Proved::new(&instance, rules, None),
                enough: Some(Enough::by_search(
                    &strategy,
                    search.nesting(&budget),
                    &instance.dag,
                    Scale::new(graph.dag(), rules),
                )),
                pebbles: None,
                threads: 1,
            };
            let mut text = Vec::new();
            certificate.write(&mut text).unwrap();
            let checker = CertificateChecker::new("enough.cert", &text[..]);
            let verified = checker.check_graph(&graph, rules, &budget).unwrap();
            assert_eq!(verified.enough, Some(u64::from(fewest).into()));
        }
    });
}

/// The fastest strategy gives up two finished targets, and makes them again from a pebble that it
/// kept below them.
#[test]
fn a_kept_target_can_be_shed_and_made_again() {
    let mut options = ReadOptions::default();
    options.targets = vec!["r,y,t1,t2".into()];
    let graph = Graph::load("../../tests/cases/files/time-24.edges", &options, drop).unwrap();
    let rules = Rules::new(Game::BlackWhite).with_ending(Ending::Keep);
    assert_eq!(
        search_once(&graph, question(rules, 7u8, Aim::CheaperThan(25))).map(|cost| cost.time),
        Some(24)
    );
}
