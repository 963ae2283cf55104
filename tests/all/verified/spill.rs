//! Strategies and certificates with a slow memory.

use super::referee::{NO_CLAIM, disturb};
use super::*;
use crate::spill::{eased, exactly, false_segments, forged, recorded_cases, segmented};
use pebbling_testing::spilling::{SpillCase, spill_variants};

#[test]
#[ignore = "needs Lean"]
fn each_recorded_cost_is_verified() {
    for (case, pebbles, _) in recorded_cases() {
        let (strategy, text) =
            solved_files(&case.graph, case.rules, &exactly(pebbles), &one_thread());
        assert_eq!(assert_agree(strategy, text), 0);
    }
}

#[test]
#[ignore = "needs Lean"]
fn the_checkers_agree_on_true_and_forged_files_under_all_rules() {
    let exits = Exits::default();
    for_seeds(1, |random| {
        for variant in spill_variants() {
            let case = SpillCase::new(&tight_dag(random.usize(3..=6), random), variant, random);
            let SpillCase { graph, rules } = &case;
            let options = exactly(case.least_peak()).search(random.bool());
            let (strategy, text) = solved_files(graph, *rules, &options, &one_thread());
            assert_eq!(assert_agree(&strategy, &text), 0);
            exits.add(assert_agree(&strategy, forged(&text, random)));

            let (easier, _) = solved_files(graph, eased(*rules, random), &options, &one_thread());
            exits.add(assert_agree(easier, &text));
            for _ in 0..3 {
                let mut file: serde_json::Value = serde_json::from_str(&strategy).unwrap();
                if file["moves"][0].is_object() {
                    disturb(&mut file, graph, random);
                    exits.add(assert_agree(file.to_string(), NO_CLAIM));
                }
            }
        }
    });
    exits.assert_reached(&[0, 1]);
}

#[test]
#[ignore = "needs Lean"]
fn moments_are_verified_on_graphs_too_large_to_search() {
    let disk = Rules::new(Game::Black).with_spill(Spill::new(2, 1));
    let red_blue = Rules::new(Game::RedBlue);
    let exits = Exits::default();
    for (name, rules) in [
        ("butterfly:6", red_blue),
        (
            "butterfly:6",
            disk.with_ending(Ending::Visit).with_recompute(false),
        ),
        ("ladder:60", disk),
        ("pyramid:15", red_blue.with_slide(true)),
    ] {
        let options = SolveOptions::default().pebbles(4);
        let (strategy, text) = solved_files(&family(name), rules, &options, &one_thread());
        assert!(text.contains("proof cost by moments"), "{name}");
        assert_eq!(assert_agree(&strategy, &text), 0);
        for_seeds(20, |random| {
            exits.add(assert_agree(&strategy, forged(&text, random)))
        });
    }
    exits.assert_reached(&[0, 1]);
}

#[test]
#[ignore = "needs Lean"]
fn segments_are_verified_on_a_product_of_matrices() {
    let rules = Rules::new(Game::RedBlue);
    let graph = family("matmul:8");
    let costs = (0..graph.node_count()).map(|node| Weight::from(node as u64 % 3));
    let priced = graph.clone().with_costs(costs).unwrap();
    for (graph, rules) in [
        (&graph, rules.with_slide(true)),
        (&priced, rules.with_spill(Spill::new(3, 2))),
    ] {
        let (solution, text) = segmented(graph, rules);
        let strategy = json(&solution).to_string();
        assert_eq!(assert_agree(&strategy, &text), 0);
        for (text, cause) in false_segments(&text) {
            assert_eq!(assert_agree(&strategy, text), 1, "{cause}");
        }
        for_seeds(20, |random| {
            _ = assert_agree(&strategy, forged(&text, random))
        });
    }
}
