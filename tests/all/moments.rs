//! Proofs by moments: what `solve` writes, and what the checker refuses.

use crate::certificates::{certified, checker};
use crate::support::*;
use pebbling::*;
use pebbling_model::internal::*;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use std::time::Duration;

/// A budget that ends after so many turns, and so at the same place on any machine.
fn for_turns(turns: usize) -> Budget {
    let flag = Arc::new(AtomicBool::new(false));
    let seen = AtomicUsize::new(0);
    let budget = Budget::default().threads(1).interrupt(flag.clone());
    budget.progress(move |_| flag.store(seen.fetch_add(1, Relaxed) >= turns, Relaxed))
}

/// Solutions whose certificates have a proof by moments, on a graph that is too large to search.
pub fn proved_by_moments(variant: Variant, random: &mut fastrand::Rng) -> Vec<(Solution, String)> {
    if variant.rules.game().has_white() {
        return Vec::new();
    }
    let is_edge = |child: usize, parent: usize| match parent - child {
        1 => random.u8(..8) > 0,
        2..=25 => random.u8(..20) == 0,
        _ => false,
    };
    let graph = variant.weigh(&dag(120, is_edge), random);
    let run = |options: &SolveOptions, budget| certified(&graph, variant.rules, options, &budget);
    let options = SolveOptions::default();
    let at_once = Budget::default().time_limit(Duration::ZERO);
    let peak = run(&options, at_once).0.unwrap().pebbles.numerator();
    let tight: Weight = (peak - peak / 4).to_string().parse().unwrap();
    let mut runs = vec![run(&options.clone().pebbles(tight), for_turns(15))];
    if variant.has_once || !variant.rules.recompute() {
        runs.push(run(&options, for_turns(10)));
    }
    runs.retain(|(solution, text)| solution.is_ok() && text.contains(" by moments "));
    runs.into_iter()
        .map(|(it, text)| (it.unwrap(), text))
        .collect()
}

#[test]
fn each_kind_of_bound_is_certified_under_all_rules() {
    let mut proofs = String::new();
    for variant in variants() {
        for (solution, text) in proved_by_moments(variant, &mut fastrand::Rng::with_seed(1)) {
            let verified = checker(&text).check(&solution.strategy, &Budget::default());
            let verified = verified.unwrap();
            assert_eq!(verified.lower_bound, solution.lower_bound);
            assert_eq!(verified.time_lower_bound, solution.time_lower_bound);
            assert_eq!(verified.cost_lower_bound, solution.cost_lower_bound);
            for line in text.lines().filter(|it| it.starts_with("proof")) {
                proofs += &format!("{} {line}\n", variant.rules.game());
            }
        }
    }
    for game in ["black", "reversible"] {
        for claim in ["pebbles", "time", "cost"] {
            let proof = format!("{game} proof {claim} by moments");
            assert!(proofs.contains(&proof), "{proof}");
        }
    }
}

/// The example of the format's README. With three pebbles, `a` cannot be held while `e` is placed.
pub const EXAMPLE: &str = r#"pebbling-certificate/1
claim pebbles 3
claim time 7
proof pebbles by in-degree bound
proof time by moments within 3
node "a"
node "c"
node "d"
node "e"
node "f"
scale 1
moment 3 at 1
d4 l0 1
l0 d0 1
d0 f0 1
d3 l1 1
l1 d1 1
d3 l2 1
l2 d2 1
end
"#;

pub fn example_strategy(rules: Rules) -> Strategy {
    let edges = ["ab", "bc", "bd", "ce", "de", "ef", "af"].map(|it| it.split_at(1));
    let graph = Graph::from_edges(edges).unwrap();
    let options = SolveOptions::default().minimize_time(true);
    solve(&graph, rules, &options, &Budget::default())
        .unwrap()
        .strategy
}

/// A change to [`EXAMPLE`], and a word of the reason why it then fails.
pub const FALSE_STEPS: [(&str, &str, &str); 13] = [
    ("claim time 7", "claim time 8", "give 7"),
    ("within 3", "within 4", "give 6"),
    ("within 3", "within 2", "the strategy takes 3"),
    ("scale 1", "scale 0", "positive"),
    ("at 1", "at 0", "holding"),
    ("l1 d1 1", "l1 d1 2", "holding"),
    ("d0 f0 1", "d0 f0 2", "recomputing"),
    ("end", "moment 3 at 1\nd0 f0 1\nend", "recomputing"),
    ("d0 f0 1\n", "", "give 6"),
    ("moment 3", "moment 4", "give 6"),
    ("d4 l0", "d3 l0", "no rule"),
    ("d4 l0", "l3 l1", "no rule"),
    ("d4 l0", "f4 f0", "no rule"),
];

#[test]
fn each_false_step_is_named() {
    let strategy = example_strategy(Rules::new(Game::Black).with_slide(false));
    let check = |text: &str, strategy| checker(text).check(strategy, &Budget::default());
    assert!(check(EXAMPLE, &strategy).unwrap().is_time_optimal());
    for (from, to, cause) in FALSE_STEPS {
        let error = check(&EXAMPLE.replace(from, to), &strategy).unwrap_err();
        let is_named = error.kind() == ErrorKind::Refuted && error.to_string().contains(cause);
        assert!(is_named, "{to}: {error}");
    }
    let with_white = example_strategy(Rules::new(Game::BlackWhite).with_slide(false));
    let error = check(EXAMPLE, &with_white).unwrap_err().to_string();
    assert!(error.contains("without white pebbles"), "{error}");

    let readme = std::fs::read_to_string("crates/checker/src/certificate/README.md").unwrap();
    assert!(readme.contains(&EXAMPLE[EXAMPLE.find("proof time").unwrap()..]));
}

#[test]
fn the_summary_says_how_much_could_be_saved() {
    let solution = solve(
        &family("ladder:200"),
        Rules::new(Game::Black),
        &SolveOptions::default().pebbles(40),
        &for_turns(30),
    );
    let mut solution = solution.unwrap();
    assert!(solution.time_lower_bound > solution.strategy.graph().node_count());
    (solution.time, solution.time_lower_bound) = (300, 290);
    let line = "300, not proved least; at least 290, so at most 3.34% could be saved\n";
    assert!(solution.to_string().contains(line), "{solution}");
}
