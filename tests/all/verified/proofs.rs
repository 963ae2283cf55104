//! True, damaged and forged certificates, under every variant of the rules.

use super::*;
use crate::certificates::{is_theorem, searching};
use crate::forgeries::{damage, easier, forged, node_lines, raise};
use crate::fractions::{any_amounts, damaged};
use crate::moments::{EXAMPLE, FALSE_STEPS, example_strategy, proved_by_moments};
use std::time::Duration;

#[test]
#[ignore = "needs Lean"]
fn every_proof_by_search_is_verified() {
    for_seeds(12, |random| {
        for variant in variants() {
            let graph = small_graph(variant, 12, random);
            let rules = variant.rules.with_denominator(random.u32(1..=3));
            let (strategy, text) = solved_files(&graph, rules, &searching(), &one_thread());
            assert_eq!(assert_agree(strategy, text), 0);
        }
    });
    for name in ["tree:3", "tree:2:4", "butterfly:2", "pyramid:4"] {
        for variant in variants() {
            // Nodes of one size and cost keep their symmetries.
            let graph = family(name);
            let (strategy, text) = solved_files(&graph, variant.rules, &searching(), &one_thread());
            assert!(text.contains("\nsymmetry "));
            assert_eq!(assert_agree(strategy, text), 0);
        }
    }
}

#[test]
#[ignore = "needs Lean"]
fn the_lower_bound_of_a_search_that_is_stopped_is_verified() {
    let at_once = one_thread().time_limit(Duration::ZERO);
    for variant in variants() {
        let (strategy, text) =
            solved_files(&family("tree:6"), variant.rules, &searching(), &at_once);
        let lines = text.lines().filter(|line| !line.contains(" enough "));
        assert_eq!(
            assert_agree(strategy, Vec::from_iter(lines).join("\n")),
            0,
            "{text}"
        );
    }
}

/// Each certificate is also tried with its claim just past what the theorem gives.
#[test]
#[ignore = "needs Lean"]
fn theorems_and_proofs_of_enough_are_verified() {
    let options = SolveOptions::default().heuristics_only(true);
    let at_once = one_thread().time_limit(Duration::ZERO);
    let proved = Mutex::new(String::new());
    let check = |(strategy, text): (String, String), claim: &str, change: fn(u128) -> u128| {
        if assert_agree(&strategy, &text) != 0 {
            return;
        }
        let line = text.lines().find(|it| it.starts_with(claim)).unwrap();
        let bound: Weight = line[claim.len()..].parse().unwrap();
        let false_line = format!(
            "{claim}{}/{}",
            change(100 * bound.numerator()),
            100 * bound.denominator()
        );
        assert_eq!(assert_agree(&strategy, text.replace(line, &false_line)), 1);
        proved
            .lock()
            .unwrap()
            .extend(text.lines().filter(|it| it.starts_with("proof")));
    };
    for_seeds(3, |random| {
        for variant in variants() {
            let nodes = random.usize(2..60);
            let parents =
                Vec::from_iter((0..nodes).map(|node| (node + random.usize(1..9)).min(nodes - 1)));
            let tree = dag(nodes, |child, parent| parents[child] == parent);
            let name = ["tree:4", "pyramid:5", "grid:3:4", "butterfly:3"][random.usize(..4)];
            for graph in [tree, family(name)] {
                let graph = variant.weigh(&graph, random);
                check(
                    solved_files(&graph, variant.rules, &options, &at_once),
                    "claim pebbles ",
                    |it| it + 1,
                );
            }
        }
    });
    for_seeds(12, |random| {
        let ending = Ending::ALL[random.usize(..2)];
        let mut graph = random_dag(random.usize(12..20), random);
        if ending == Ending::Visit {
            graph = graph
                .with_targets([graph.name(graph.node_count() - 1)])
                .unwrap();
        }
        let rules = Rules::new(Game::Reversible).with_ending(ending);
        let least_time = solve(&graph, rules, &options, &at_once)
            .unwrap()
            .time_lower_bound;
        let capped = options.clone().max_moves(least_time);
        let files = solved_files(&graph, rules, &capped, &one_thread());
        if files.1.contains("enough by checkpoints") {
            check(files, "claim enough ", |it| it - 1);
        }
    });
    let proved = proved.into_inner().unwrap();
    let theorems = Proof::ALL
        .iter()
        .filter(|it| is_theorem(it))
        .map(|it| it.name());
    for name in theorems.chain(["enough by checkpoints"]) {
        assert_eq!(proved.contains(name), !UNVERIFIED.contains(&name), "{name}");
    }
}

#[test]
#[ignore = "needs Lean"]
fn damaged_and_misapplied_certificates_get_the_same_verdict() {
    let exits = Exits::default();
    let variants = variants();
    for_seeds(5, |random| {
        for &variant in &variants {
            let bare = tight_dag(random.usize(3..=7), random);
            let options = searching().search(random.u8(..4) > 0);
            let files = |variant: Variant, random: &mut fastrand::Rng| {
                solved_files(
                    &variant.weigh(&bare, random),
                    variant.rules,
                    &options,
                    &one_thread(),
                )
            };
            let (own, text) = files(variant, random);
            let (other, _) = files(variants[random.usize(..variants.len())], random);
            exits.add(assert_agree(&other, &text));
            for _ in 0..12 {
                let mut lines = Vec::from_iter(text.lines().map(String::from));
                let parts = variant.rules.denominator().unwrap_or(1);
                match random.u8(..6) {
                    0 => raise(&mut lines, "claim time", 1),
                    1 => raise(&mut lines, "claim cost", 1),
                    2 => {
                        raise(&mut lines, "claim pebbles", parts);
                        raise(&mut lines, "proof pebbles", parts);
                    }
                    _ => damage(&mut lines, random),
                }
                if random.bool() {
                    damage(&mut lines, random);
                }
                exits.add(assert_agree(&own, lines.join("\n")));
            }
        }
    });
    exits.assert_reached(&[0, 1, 2]);
}

/// A forged list is the least that the Rust checker takes, so the other checker takes it only if it
/// asks for no more steps. Without any one entry both refuse it, so it asks for no fewer.
#[test]
#[ignore = "needs Lean"]
fn forged_certificates_get_the_same_verdict() {
    let exits = Exits::default();
    for_seeds(4, |random| {
        for variant in variants() {
            let graph = small_graph(variant, 6, random);
            let solution = solve(&graph, variant.rules, &searching(), &one_thread()).unwrap();
            let strategy = json(&solution).to_string();
            let nodes = node_lines(&graph);
            let fewest = solution.pebbles;
            let just_below = format!(
                "{}/{}",
                (8 * fewest.numerator()).saturating_sub(1),
                8 * fewest.denominator()
            );
            let mut heads = Vec::new();
            for within in [just_below, fewest.to_string()] {
                let head =
                    format!("claim pebbles 0\nproof pebbles by search within {within}\n{nodes}");
                heads.push(format!(
                    "{head}visit {}\n",
                    random.usize(..graph.node_count())
                ));
                heads.push(head);
            }
            for time in [solution.time_lower_bound, solution.time + 1] {
                heads.push(format!(
                    "claim pebbles 0\nclaim time {time}\nproof pebbles by in-degree bound\n\
                     proof time by search within {fewest}\n{nodes}"
                ));
            }
            for head in heads {
                let (text, _) = forged(
                    &format!("pebbling-certificate/1\n{head}"),
                    &graph,
                    variant.rules,
                );
                exits.add(assert_agree(&strategy, &text));
                let mut lines = Vec::from_iter(text.lines());
                let entries = (0..lines.len()).filter(|&line| lines[line].contains(':'));
                if let Some(line) = random.choice(Vec::from_iter(entries)) {
                    lines.remove(line);
                    exits.add(assert_agree(&strategy, lines.join("\n")));
                }
            }
        }
    });
    exits.assert_reached(&[0, 1]);
}

#[test]
#[ignore = "needs Lean"]
fn true_damaged_and_misapplied_regions_get_the_same_verdict() {
    let exits = Exits::default();
    let options = SolveOptions::default().search(true);
    for_seeds(12, |random| {
        for rules in any_amounts() {
            let graph = crate::fractions::random_graph(random);
            let (own, text) = solved_files(&graph, rules, &options, &one_thread());
            assert!(text.contains("by regions"));
            assert_eq!(assert_agree(&own, &text), 0);
            let (easier, other_rules) = easier(&graph, rules, random);
            let (other, _) = solved_files(&easier, other_rules, &options, &one_thread());
            exits.add(assert_agree(&other, &text));
            for _ in 0..12 {
                exits.add(assert_agree(&own, damaged(&text, random)));
            }
        }
    });
    exits.assert_reached(&[0, 1, 2]);
}

#[test]
#[ignore = "needs Lean"]
fn true_damaged_and_misapplied_moments_get_the_same_verdict() {
    let exits = Exits::default();
    for_seeds(1, |random| {
        for variant in variants() {
            for (solution, text) in proved_by_moments(variant, random) {
                let strategy = json(&solution).to_string();
                assert_eq!(assert_agree(&strategy, &text), 0);
                let claim = ["claim time", "claim cost", "proof pebbles"][random.usize(..3)];
                for attempt in 0..6 {
                    let mut lines = Vec::from_iter(text.lines().map(String::from));
                    match attempt {
                        0 => raise(&mut lines, claim, 1),
                        _ => damage(&mut lines, random),
                    }
                    exits.add(assert_agree(&strategy, lines.join("\n")));
                }
            }
        }
    });
    exits.assert_reached(&[0, 1, 2]);
    for rules in plain_rules() {
        let strategy = json(&example_strategy(rules)).to_string();
        assert_agree(&strategy, EXAMPLE);
        for (from, to, _) in FALSE_STEPS {
            assert_agree(&strategy, EXAMPLE.replace(from, to));
        }
    }
}

#[test]
#[ignore = "needs Lean"]
fn nodes_in_place_that_cannot_slide_spoil_no_proof() {
    for variant in idle_in_place_variants() {
        let graph = crate::node_rules::alike_but_in_place();
        let (strategy, text) = solved_files(&graph, variant.rules, &searching(), &one_thread());
        assert_eq!(assert_agree(strategy, text), 0, "{variant:?}");
    }
}
