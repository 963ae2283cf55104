//! No certificate, however it was made, shows more than the naive solver finds.

use crate::certificates::{assert_certified, checker, searching};
use crate::naive::games;
use crate::solve::amount;
use crate::support::*;
use pebbling::*;
use std::collections::BTreeMap;

fn small_graph(rules: Rules, random: &mut fastrand::Rng) -> Graph {
    let most = if rules.game() == Game::Fractional {
        5
    } else {
        8
    };
    tight_dag(random.usize(3..=most), random)
}

/// The graph without one of its edges or targets, or the rules made easier.
pub fn easier(graph: &Graph, rules: Rules, random: &mut fastrand::Rng) -> (Graph, Rules) {
    let nodes = graph.node_count();
    let mut targets = graph.targets().to_vec();
    let mut cut = (0, 0);
    match random.u8(..5) {
        0 => {
            return (
                graph.clone(),
                rules.with_slide(true).with_ending(Ending::Visit),
            );
        }
        1 => {
            return (
                graph.clone(),
                Rules::new(*random.choice(GAMES).unwrap()).with_denominator(1),
            );
        }
        2 if targets.len() > 1 => {
            targets.swap_remove(random.usize(..targets.len()));
        }
        _ => {
            let parent = random.usize(..nodes);
            cut = (
                random
                    .choice(graph.children(parent))
                    .map_or(0, |&child| child),
                parent,
            );
        }
    }
    let thinner = dag(nodes, |child, parent| {
        (child, parent) != cut && graph.children(parent).contains(&child)
    });
    (
        thinner
            .with_targets(targets.iter().map(|&node| graph.name(node)))
            .unwrap(),
        rules,
    )
}

/// Adds one part to the number that ends each line that starts with `start`.
pub fn raise(lines: &mut [String], start: &str, parts: u32) {
    for line in lines.iter_mut().filter(|line| line.starts_with(start)) {
        let (head, number) = line.rsplit_once(' ').unwrap();
        if let Ok(old) = number.parse::<Weight>() {
            let units = old.numerator() * u128::from(parts) / old.denominator() + 1;
            *line = if parts == 1 {
                format!("{head} {units}")
            } else {
                format!("{head} {units}/{parts}")
            };
        }
    }
}

pub fn damage(lines: &mut Vec<String>, random: &mut fastrand::Rng) {
    let at = random.usize(2..lines.len());
    match random.u8(..4) {
        0 => {
            lines.remove(at);
        }
        1 if lines[at].starts_with("node") => {
            let first = lines[..at]
                .iter()
                .rposition(|line| !line.starts_with("node"))
                .unwrap()
                + 1;
            let nodes = lines[first..]
                .iter()
                .take_while(|line| line.starts_with("node"))
                .count();
            let mut images: Vec<String> = (0..nodes).map(|node| node.to_string()).collect();
            images.swap(random.usize(..nodes), random.usize(..nodes));
            let visits = lines
                .get(first + nodes)
                .is_some_and(|line| line.starts_with("visit"));
            lines.insert(
                first + nodes + usize::from(visits),
                format!("symmetry {}", images.join(" ")),
            );
        }
        _ => {
            let mut words: Vec<String> = lines[at].split(' ').map(String::from).collect();
            let word = random.usize(..words.len());
            words[word] = match random.u8(..3) {
                0 => format!("-{}", words[word]),
                1 => words[word].replace(|c: char| c.is_ascii_digit(), &random.u8(..8).to_string()),
                _ => String::new(),
            };
            lines[at] = words.join(" ");
        }
    }
}

#[test]
fn no_damaged_certificate_shows_too_much() {
    let accepted = std::cell::Cell::new(0);
    let budget = Budget::default().threads(1);
    for_seeds(20, |random| {
        for rules in plain_rules() {
            let graph = small_graph(rules, random);
            let mut options = searching();
            options.search = random.u8(..4) > 0;
            let (_, text) = assert_certified(&graph, rules, &options, &budget);
            let parts = rules.denominator().unwrap_or(1);
            for (graph, rules) in [(graph.clone(), rules), easier(&graph, rules, random)] {
                let (units, time) = games::optimum(&graph, rules);
                let strategy = solve(&graph, rules, &options, &budget).unwrap().strategy;
                for _ in 0..30 {
                    let mut lines: Vec<String> = text.lines().map(String::from).collect();
                    match random.u8(..4) {
                        0 => raise(&mut lines, "claim time", 1),
                        1 => {
                            raise(&mut lines, "claim pebbles", parts);
                            raise(&mut lines, "proof pebbles", parts);
                        }
                        _ => {}
                    }
                    for _ in 0..random.u8(..3) {
                        damage(&mut lines, random);
                    }
                    let damaged = lines.join("\n");
                    if let Ok(verified) = checker(&damaged).check(&strategy, &budget) {
                        assert!(verified.lower_bound <= amount(units, rules), "{damaged}");
                        assert!(verified.time_lower_bound <= time, "{damaged}");
                        accepted.set(accepted.get() + 1);
                    }
                }
            }
        }
    });
    assert!(
        accepted.get() > 100,
        "the damage was too crude to test anything"
    );
}

pub fn node_lines(graph: &Graph) -> String {
    (0..graph.node_count())
        .map(|node| format!("node \"{}\"\n", graph.name(node)))
        .collect()
}

/// Lists each position that the checker asks for, until it accepts or asks for none. That is the
/// best that any proof by search can do, so it tests the checker's lemmas with no solver.
pub fn forged(head: &str, graph: &Graph, rules: Rules) -> (String, Result<Verified>) {
    let budget = Budget::default().threads(1);
    let mut times: BTreeMap<String, String> = BTreeMap::new();
    loop {
        let list: String = times
            .iter()
            .map(|(marks, time)| format!("{time}: {marks}\n"))
            .collect();
        let text = format!("{head}{list}end");
        let outcome = checker(&text).check_graph(graph, rules, &budget);
        let message = outcome
            .as_ref()
            .err()
            .map(Error::to_string)
            .unwrap_or_default();
        let Some((marks, rest)) = message
            .split_once('[')
            .and_then(|(_, rest)| rest.split_once(']'))
        else {
            return (text, outcome);
        };
        let first = if head.contains("proof time") { "0" } else { "" };
        let time = rest.split_once("by time ").map_or(first, |(_, time)| time);
        times.insert(marks.to_owned(), time.to_owned());
    }
}

fn can_forge(head: &str, graph: &Graph, rules: Rules) -> bool {
    let Err(error) = forged(head, graph, rules).1 else {
        return true;
    };
    assert!(error.to_string().contains("is won"), "{error}");
    false
}

#[test]
fn a_search_can_be_forged_exactly_where_its_claim_is_true() {
    for_seeds(12, |random| {
        for rules in plain_rules() {
            let most = if rules.game() == Game::Fractional {
                4
            } else {
                6
            };
            let graph = tight_dag(random.usize(2..=most), random);
            let (units, time) = games::optimum(&graph, rules);
            let nodes = node_lines(&graph);
            let pebbles = |units| {
                let within = amount(units, rules);
                format!(
                    "pebbling-certificate/1\nclaim pebbles 0\nproof pebbles by search within {within}\n{nodes}"
                )
            };
            assert!(can_forge(&pebbles(units - 1), &graph, rules), "{rules}");
            assert!(!can_forge(&pebbles(units), &graph, rules), "{rules}");
            // Any window that the checker takes must be no harder than the whole.
            let root = random.usize(..graph.node_count());
            if rules.game() != Game::Fractional || graph.targets().contains(&root) {
                assert!(
                    !can_forge(&format!("{}visit {root}\n", pebbles(units)), &graph, rules),
                    "{rules}"
                );
            }
            let within = amount(units, rules);
            let timed = |time| {
                format!(
                    "pebbling-certificate/1\nclaim pebbles 0\nclaim time {time}\n\
                     proof pebbles by in-degree bound\nproof time by search within {within}\n{nodes}"
                )
            };
            assert!(can_forge(&timed(time), &graph, rules), "{rules}");
            assert!(!can_forge(&timed(time + 1), &graph, rules), "{rules}");
        }
    });
}

/// Offers every set as hard, with every earlier part of it as a premise, and keeps what is taken.
#[test]
fn checkpoints_show_a_set_hard_exactly_where_it_is() {
    let (rules, budget) = (Rules::new(Game::Reversible), Budget::default().threads(1));
    for_seeds(6, |random| {
        const NODES: usize = 6;
        let graph = tight_dag(NODES, random);
        let mut text = format!(
            "pebbling-certificate/1\nclaim pebbles 0\nproof pebbles by checkpoints within 1\n{}",
            node_lines(&graph)
        );
        let mut taken: Vec<(usize, u8)> = Vec::new();
        for (pebbles, set) in
            (0..NODES as u8).flat_map(|it| (1..1usize << NODES).map(move |set| (it, set)))
        {
            let has = |node: usize| set >> node & 1 == 1;
            let mut line = format!("hard {pebbles}:");
            line.extend(
                (0..NODES)
                    .filter(|&node| has(node))
                    .map(|node| format!(" {node}")),
            );
            line += " |";
            for (number, &(part, fewer)) in taken.iter().enumerate() {
                if part & !set == 0 && fewer + 1 == pebbles {
                    line += &format!(" {number}");
                }
            }
            // With every line taken, the text is refused only for ending early.
            let error = checker(&format!("{text}{line}"))
                .check_graph(&graph, rules, &budget)
                .unwrap_err();
            let is_taken = error.kind() == ErrorKind::Input;
            let part = dag(NODES, |child, parent| {
                has(child) && graph.children(parent).contains(&child)
            });
            let part = part
                .with_targets([graph.name(set.ilog2() as usize)])
                .unwrap();
            assert_eq!(
                is_taken,
                games::least_time(&part, rules, pebbles).is_none(),
                "{line}"
            );
            if is_taken {
                text += &format!("{line}\n");
                taken.push((set, pebbles));
            }
        }
    });
}

#[track_caller]
fn assert_fails(graph: &Graph, rules: Rules, proof: &str, cause: &str) {
    let text = format!("pebbling-certificate/1\n{}", proof.replace("; ", "\n"));
    let error = checker(&text)
        .check_graph(graph, rules, &Budget::default())
        .unwrap_err();
    assert!(
        error.kind() == ErrorKind::Refuted && error.to_string().contains(cause),
        "{error}"
    );
}

/// Each of these would pass, or prove something false, without one of the checker's tests.
#[test]
fn each_false_step_is_named() {
    let path = Graph::from_edges([("a", "b"), ("b", "c")]).unwrap();
    let [black, white, fractional, reversible] = [
        Game::Black,
        Game::BlackWhite,
        Game::Fractional,
        Game::Reversible,
    ]
    .map(Rules::new);
    let nodes = r#"node "a"; node "b"; node "c""#;
    let search = format!("claim pebbles 2; proof pebbles by search within 1; {nodes}");
    let fails = |rules, proof: &str, cause| assert_fails(&path, rules, proof, cause);
    fails(black, "claim pebbles 1", "no proof");
    fails(
        black,
        "claim pebbles 1; claim time 4; proof pebbles by in-degree bound",
        "no proof",
    );
    fails(
        black,
        "claim pebbles 2; proof pebbles by Theorem 2.5",
        "complete binary tree",
    );
    fails(
        white,
        "claim pebbles 1; proof pebbles by target count",
        "keep",
    );
    fails(
        black,
        "claim pebbles 3; proof pebbles by edge-ranking theorem",
        "reversible",
    );
    fails(
        black,
        &search.replace("within 1", "within 0"),
        "the claim is 2",
    );
    fails(black, &format!("{search}; end"), "lacks the start");
    fails(black, &format!("{search}; : 2; : 1; : 0; :; end"), "is won");
    fails(black, &format!("{search}; symmetry 0 0 2"), "permutation");
    fails(black, &format!("{search}; symmetry 2 1 0"), "no target");
    fails(black, &format!("{search}; symmetry 1 0 2"), "no edge");
    fails(white, &format!("{search}; : t2 -1"), "easier");
    fails(reversible, &format!("{search}; : -2"), "easier");
    fails(
        fractional,
        &search
            .replace("pebbles 2", "pebbles 1")
            .replace("c\"", "c\"; visit 1"),
        "no target",
    );
    fails(
        black,
        &search.replace("; node \"c\"", "; end"),
        "lack a target",
    );
    fails(black, &search.replace("\"a\"", "\"c\""), "after a parent");
    let lower = path.clone().with_targets(["a"]).unwrap();
    assert_fails(
        &lower,
        black,
        &format!("{search}; visit 2"),
        "no target needs",
    );

    let both = path.clone().with_targets(["b", "c"]).unwrap();
    let checkpoints = format!("claim pebbles 3; proof pebbles by checkpoints within 2; {nodes}");
    fails(black, &format!("{checkpoints}; end"), "reversible game");
    fails(
        reversible,
        &format!("{checkpoints}; hard 3: 0 1 2"),
        "checkpoint",
    );
    fails(
        reversible,
        &format!("{checkpoints}; hard 1: 1 2; stuck 0"),
        "stuck",
    );
    fails(
        reversible,
        &format!("{checkpoints}; hard 1: 0 1; hard 1: 1 2 | 0"),
        "no part",
    );
    fails(
        reversible,
        &format!("{checkpoints}; easy 2: 0 1 2 | 1"),
        "easy",
    );
    let fails = |steps: &str, cause| {
        assert_fails(&both, reversible, &format!("{checkpoints}; {steps}"), cause)
    };
    fails("remove 1", "can be removed");
    fails("hard 1: 0 1; hard 1: 1 2; stuck 0 1", "target 2");
    fails("remove 2; remove 1; stuck", "is won");
}

/// Two pebbles are enough here: `a` can go before `c` is placed, since `b` stays.
#[test]
fn a_window_below_a_kept_target_proves_nothing_without_recomputing() {
    let path = Graph::from_edges([("a", "b"), ("b", "c")]).unwrap();
    let rules = Rules::new(Game::Reversible).with_recompute(false);
    let check = |targets: &[&str], rules| {
        let graph = path.clone().with_targets(targets).unwrap();
        let checker = CertificateChecker::open("tests/cases/files/abc.false.cert").unwrap();
        checker.check_graph(&graph, rules, &Budget::default())
    };
    let error = check(&["b", "c"], rules).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Refuted);
    assert!(error.to_string().contains("line 7"), "{error}");
    assert!(
        error.to_string().contains("below another target"),
        "{error}"
    );

    // The same text is a sound proof where no kept target has anything below it.
    let visiting = rules.with_ending(Ending::Visit);
    for (targets, rules) in [
        (&["c"][..], rules),
        (&["a", "c"], rules),
        (&["b", "c"], visiting),
    ] {
        assert_eq!(check(targets, rules).unwrap().lower_bound, 3.into());
    }
}

/// A solver that dropped the pebbles below finished targets wrote this, to claim a time of 25.
#[test]
fn the_certificate_of_a_faulty_pruning_is_rejected() {
    let open = |name| Source::open(format!("tests/cases/files/time-24.{name}")).unwrap();
    let strategy = Strategy::read(&open("strategy.json")).unwrap();
    let checker = CertificateChecker::open("tests/cases/files/time-24.false.cert").unwrap();
    let error = checker.check(&strategy, &Budget::default()).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::Refuted);
    assert!(
        error.to_string().contains("which is not listed by time"),
        "{error}"
    );
}
