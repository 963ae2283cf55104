//! The fractional game with any real amounts, against the search on grids.

use crate::certificates::{certified, checker};
use crate::forgeries::{damage, easier, raise};
use crate::support::*;
use pebbling::*;
use pebbling_testing::seeded::{dag, for_seeds, plain_rules, tight_dag};
use std::cell::Cell;
use std::time::Duration;

const THIRDS: &str = include_str!("../../examples/thirds.edges");

fn any() -> Rules {
    Rules::new(Game::Fractional).with_any_denominator()
}

/// With each ending, and with and without sliding.
pub fn any_amounts() -> Vec<Rules> {
    let fractional = plain_rules().into_iter().map(Rules::with_any_denominator);
    fractional.filter(Rules::has_any_denominator).collect()
}

fn amount(text: &str) -> Pebbles {
    text.parse().unwrap()
}

fn edges(text: &str) -> Graph {
    read_graph("g.edges", text).unwrap()
}

fn thirds() -> Graph {
    edges(THIRDS)
}

/// As the seeded graphs are, with children first. The nodes of the text must be in that order too.
fn numbered(text: &str) -> Graph {
    let has_edge = |child, parent| text.lines().any(|it| it == format!("{child} {parent}"));
    dag(edges(text).node_count(), has_edge)
}

/// Half are known to gain from finer amounts, which few small graphs do. Some get a second target.
pub fn random_graph(random: &mut fastrand::Rng) -> Graph {
    let known = cases("fractions");
    let graph = match random.bool() {
        true => numbered(
            known[random.usize(..known.len())]["edges"]
                .as_str()
                .unwrap(),
        ),
        false => tight_dag(random.usize(1..=7), random),
    };
    let mut targets = graph.targets().to_vec();
    if random.u8(..3) == 0 {
        targets.push(random.usize(..graph.node_count()));
    }
    let names = targets.iter().map(|&it| graph.name(it));
    graph.clone().with_targets(names).unwrap()
}

/// The answer, once its certificate has shown it optimal without any theorem.
fn proved(graph: &Graph, rules: Rules) -> (Solution, String) {
    let budget = Budget::default().threads(1);
    let (solution, text) = certified(graph, rules, &SolveOptions::default().search(true), &budget);
    let solution = solution.unwrap();
    let verified = checker(&text).check(&solution.strategy, &budget).unwrap();
    assert!(solution.is_optimal() && verified.is_optimal() && verified.trusts.is_empty());
    assert_eq!(
        (solution.among_multiples_of, verified.among_multiples_of),
        (None, None)
    );
    assert_eq!(
        (solution.stopped, solution.strategy.rules().denominator()),
        (None, None)
    );
    (solution, text)
}

#[test]
fn each_graph_on_which_halves_lose_is_settled() {
    for case in cases("fractions") {
        let (solution, _) = proved(&edges(case["edges"].as_str().unwrap()), any());
        assert!(
            solution.pebbles <= amount(case["at_most"].as_str().unwrap()),
            "{case}"
        );
    }
    for (name, pebbles) in [
        ("tree:3", "5/2"),
        ("tree:4", "3"),
        ("pyramid:4", "3"),
        ("path:1", "1"),
    ] {
        assert_eq!(
            proved(&family(name), any()).0.pebbles,
            amount(pebbles),
            "{name}"
        );
    }
}

#[test]
fn no_grid_is_lower_and_one_that_has_the_strategy_is_equal() {
    let gains = Cell::new(0);
    for_seeds(6, |random| {
        for rules in any_amounts() {
            let graph = random_graph(random);
            let (real, _) = proved(&graph, rules);
            // The finest grids take long on the largest graphs.
            let finest = if graph.node_count() <= 7 { 6 } else { 3 };
            for parts in 1..=finest {
                let on_grid = solved(&graph, rules.with_denominator(parts), |_| ()).unwrap();
                let fits = |step: &Move| u128::from(parts) % step.amount.denominator() == 0;
                let context = format!("{rules} in {parts}: {}", json(&graph));
                assert!(
                    on_grid.is_optimal() && real.pebbles <= on_grid.pebbles,
                    "{context}"
                );
                if real.strategy.moves().iter().all(fits) {
                    assert_eq!(real.pebbles, on_grid.pebbles, "{context}");
                }
                gains.set(gains.get() + usize::from(parts == 2 && real.pebbles < on_grid.pebbles));
            }
        }
    });
    assert!(gains.get() > 0);
}

#[test]
fn a_budget_is_met_or_refuted_whatever_its_denominator() {
    let within = |pebbles: &str| {
        let options = SolveOptions::default().pebbles(amount(pebbles));
        certified(&thirds(), any(), &options, &Budget::default())
    };
    assert_eq!(within("8/3").0.unwrap().pebbles, amount("8/3"));
    assert!(within("2.6667").0.unwrap().pebbles <= amount("2.6667"));
    let (refusal, text) = within("2.6666");
    assert_eq!(refusal.unwrap_err().kind(), ErrorKind::Refuted);
    let verified = checker(&text).check_graph(&thirds(), any(), &Budget::default());
    assert_eq!(verified.unwrap().lower_bound, amount("8/3"));
}

#[test]
fn at_a_limit_no_bound_from_a_grid_is_passed_off_as_real() {
    let stopped = |graph: &Graph, options: SolveOptions, budget: Budget| {
        let (solution, text) = certified(graph, any(), &options, &budget);
        let solution = solution.unwrap();
        let verified = checker(&text)
            .check(&solution.strategy, &Budget::default())
            .unwrap();
        assert_eq!(verified.lower_bound, solution.lower_bound);
        (solution.lower_bound, solution.stopped)
    };
    let usual = SolveOptions::default;
    let no_time = Budget::default().time_limit(Duration::ZERO);
    assert_eq!(
        stopped(&thirds(), usual(), no_time),
        (2.into(), Some(Stop::Time))
    );
    let unsearched = stopped(&thirds(), usual().heuristics_only(true), Budget::default());
    assert_eq!(unsearched, (2.into(), Some(Stop::Unsearched)));
    let little_memory = Budget::default().memory_limit(20_000);
    assert_eq!(
        stopped(&thirds(), usual(), little_memory).1,
        Some(Stop::Memory)
    );

    // A path below one leaf makes too many nodes for regions, while the search in halves gets past 2.
    let tail = String::from_iter((7..70).map(|node| format!("{} {node}\n", node + 1)));
    let long = edges(&format!("{THIRDS}7 0\n{tail}"));
    let brief = Budget::default().time_limit(Duration::from_millis(300));
    assert_eq!(stopped(&long, usual(), brief), (2.into(), Some(Stop::Size)));

    let capped = solved(&thirds(), any(), |it| it.max_moves = Some(7)).unwrap();
    assert_eq!(
        (capped.enough, capped.stopped),
        (amount("8/3"), Some(Stop::Moves))
    );
    assert!(capped.time == 7 && capped.pebbles > capped.enough);
}

#[test]
fn the_command_points_to_any_and_goes_on_from_its_result() {
    let line = "solve examples/thirds.edges --game fractional";
    assert!(run(line, "").out.contains("--denominator any"));
    assert!(
        run(&format!("{line} --pebbles 8/3"), "")
            .out
            .contains("--denominator any")
    );
    let real = run(&format!("{line} --denominator ANY --json"), "");
    assert_eq!(real.json()["proof_scope"], serde_json::Value::Null);
    let again = run("solve --start - --heuristics-only --json", &real.out);
    assert_eq!(again.json()["pebbles"], "8/3");
    for (refused, cause) in [
        (
            format!("{line} --denominator any --minimize time"),
            "give --denominator a number",
        ),
        (
            line.replace("solve", "tradeoff") + " --denominator any",
            "give --denominator a number",
        ),
        (
            format!("{line} --denominator all"),
            "a whole number or `any`",
        ),
    ] {
        let refusal = run(&refused, "");
        assert!(
            refusal.code == 2 && refusal.err.contains(cause),
            "{}",
            refusal.err
        );
    }
}

/// Most damage only breaks a sum. Raising the bound keeps the sums that do not use the load.
pub fn damaged(text: &str, random: &mut fastrand::Rng) -> String {
    let mut lines = Vec::from_iter(text.lines().map(String::from));
    let line = random.usize(..lines.len());
    let changes = [
        ("<=", "<"),
        ("< ", "<= "),
        (" pending", ""),
        ("region:", "region pending:"),
        ("-w", "w"),
        ("| 1:", "| 0:"),
    ];
    match random.usize(..3) {
        0 => damage(&mut lines, random),
        1 => {
            let parts = random.u32(1..100);
            raise(&mut lines, "claim pebbles", parts);
            raise(&mut lines, "proof pebbles", parts);
        }
        _ => {
            let (old, new) = changes[random.usize(..changes.len())];
            if let Some(line) = lines[line..].iter_mut().find(|it| it.contains(old)) {
                *line = line.replacen(old, new, 1);
            }
        }
    }
    lines.join("\n")
}

#[test]
fn no_damaged_or_misapplied_regions_show_too_much() {
    let budget = Budget::default().threads(1);
    let refusals = Cell::new(0);
    for_seeds(5, |random| {
        for rules in any_amounts() {
            let graph = random_graph(random);
            let (solution, text) = proved(&graph, rules);
            let judge =
                |text: &str, graph: &Graph, rules: Rules, truth: Pebbles| match checker(text)
                    .check_graph(graph, rules, &budget)
                {
                    Ok(verified) => assert!(verified.lower_bound <= truth, "{text}"),
                    Err(_) => refusals.set(refusals.get() + 1),
                };
            for _ in 0..40 {
                judge(&damaged(&text, random), &graph, rules, solution.pebbles);
            }
            let (easier, rules) = easier(&graph, rules, random);
            judge(
                &text,
                &easier,
                rules,
                solved(&easier, rules, |_| ()).unwrap().pebbles,
            );
        }
    });
    assert!(refusals.get() > 200);
}

#[test]
fn each_false_step_of_a_proof_by_regions_is_named() {
    // The root cannot be made fully black beside its child, with fewer than 2 pebbles.
    let text = "pebbling-certificate/1\nclaim pebbles 2\nproof pebbles by regions below 2\nnode \"2\"\nnode \"1\"\n\
                region pending:\nregion: < 0\nfinish 1 from 0 to 1 | 1: 1 4 6\nend\n";
    let rules = any().with_slide(false);
    let check =
        |text: &str, rules| checker(text).check_graph(&family("path:2"), rules, &Budget::default());
    assert_eq!(check(text, rules).unwrap().lemmas, ["regions"]);
    let assert_fails = |text: &str, rules, cause| {
        let error = check(text, rules).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Refuted && error.to_string().contains(cause),
            "{error}"
        );
    };
    assert_fails(text, any(), "does not follow");
    assert_fails(
        text,
        rules.with_ending(Ending::Keep),
        "no target is pending",
    );
    assert_fails(text, Rules::new(Game::Black), "for the fractional game");
    for (old, new, cause) in [
        ("below 2", "below 3/2", "but the claim is 2"),
        ("below 2", "below 2.001", "does not follow"),
        ("1: 1 4 6", "1: 4 6", "does not follow"),
        ("1: 1 4 6", "0: 1 4 6", "does not follow"),
        ("1: 1 4 6", "1: 1 4 7", "no fact 7"),
        (" | 1: 1 4 6", "", "does not follow"),
        ("to 1 | 1: 1 4 6", "to 0", "is pending"),
        ("region: < 0", "region: <= 0", "can end in this region"),
        (
            "pending:",
            "pending: -w0 <= -1",
            "lacks the empty configuration",
        ),
        ("pending:", "pending: b0 <= 0", "`work 0 from 0 to` is due"),
        ("node \"1\"\n", "", "must have one target"),
        ("node \"1\"\n", "node \"1\"\nvisit 0\n", "is no target"),
    ] {
        assert_fails(&text.replace(old, new), rules, cause);
    }
    assert_refused(
        check(&text.replace("< 0", "-b0 < 0"), rules),
        &["line 7", "white with a minus"],
    );
}

#[test]
fn a_fine_grid_takes_the_strategies_of_its_divisors() {
    // No search in sixtieths comes this far within the memory.
    let rules = Rules::new(Game::Fractional).with_denominator(60);
    let budget = Budget::default().memory_limit(2 << 20).threads(1);
    let options = SolveOptions::default().pebbles(amount("8/3"));
    assert_eq!(
        solve(&thirds(), rules, &options, &budget).unwrap().pebbles,
        amount("8/3")
    );
}

#[test]
fn a_certificate_for_any_amounts_cites_no_theorem_for_what_is_enough() {
    let rules = Rules::new(Game::Fractional).with_any_denominator();
    let options = SolveOptions::default().max_moves(78).heuristics_only(true);
    let (solution, text) = certified(&family("pyramid:12"), rules, &options, &Budget::default());
    assert_eq!(solution.unwrap().enough_by, Sufficiency::Strategy);
    assert!(!text.contains("enough"), "{text}");
}
