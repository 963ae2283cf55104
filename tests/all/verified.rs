//! The checker that is proved in Lean, against the Rust referee and checker. They must agree.
//!
//! `lake build` in `verified/` makes it.

use crate::certificates::{certified, searching};
use crate::forgeries::{damage, forged, node_lines, raise};
use crate::released::stored;
use crate::support::*;
use pebbling::*;
use serde_json::Value;
use std::collections::BTreeMap;
use std::sync::Mutex;
use std::time::Duration;

/// The theorems that it refuses by name.
const UNVERIFIED: [&str; 2] = ["Theorem 2.7", "edge-ranking theorem"];

const NO_CLAIM: &str = "pebbling-certificate/1\nclaim pebbles 0\nproof pebbles by in-degree bound";

fn one_thread() -> Budget {
    Budget::default().threads(1)
}

fn run_verified(strategy: &[u8], certificate: &[u8]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("s.json"), strategy).unwrap();
    std::fs::write(folder.path().join("c.cert"), certificate).unwrap();
    let program = concat!(
        env!("CARGO_MANIFEST_DIR"),
        "/verified/.lake/build/bin/pebbling-verified"
    );
    run_tool(program, &["s.json", "c.cert"], folder.path())
}

/// Runs both checkers, and gives the verified one's exit code.
#[track_caller]
fn assert_agree(strategy: impl AsRef<[u8]>, certificate: impl AsRef<[u8]>) -> i32 {
    let (strategy, certificate) = (strategy.as_ref(), certificate.as_ref());
    let lean = run_verified(strategy, certificate);
    let rust = Strategy::read(&Source::new("s.json", strategy)).and_then(|strategy| {
        CertificateChecker::new("c.cert", certificate).check(&strategy, &one_thread())
    });
    let text = String::from_utf8_lossy(certificate);
    let strategy = String::from_utf8_lossy(strategy);
    let context = format!(
        "{strategy}\n{text}\nRust: {rust:?}\nLean: {}{}",
        lean.out, lean.err
    );
    assert!(!lean.err.contains("internal error"), "{context}");
    if lean.code == 4 {
        let is_named = |name: &&str| text.contains(name) && lean.err.contains(name);
        assert!(UNVERIFIED.iter().any(is_named), "{context}");
        return lean.code;
    }
    let expected = match rust.as_ref().map_err(Error::kind) {
        Ok(_) => 0,
        Err(ErrorKind::Refuted) => 1,
        Err(ErrorKind::Input) => 2,
        Err(_) => panic!("{context}"),
    };
    assert_eq!(lean.code, expected, "{context}");
    if let Ok(verified) = rust {
        let fields = [
            "pebbles",
            "time",
            "cost",
            "lower_bound",
            "time_lower_bound",
            "cost_lower_bound",
            "enough",
        ];
        for field in fields {
            assert_eq!(
                lean.json()[field],
                json(&verified)[field],
                "{field}: {context}"
            );
        }
    }
    lean.code
}

/// How often each exit code was met, so that a test can be seen to reach them.
#[derive(Default)]
struct Exits(Mutex<BTreeMap<i32, usize>>);

impl Exits {
    fn add(&self, code: i32) {
        *self.0.lock().unwrap().entry(code).or_default() += 1;
    }

    #[track_caller]
    fn assert_reached(self, codes: &[i32]) {
        let counts = self.0.into_inner().unwrap();
        println!("files by exit code: {counts:?}");
        let is_common = |code| counts.get(code).is_some_and(|&count| count >= 20);
        assert!(codes.iter().all(is_common), "{counts:?}");
    }
}

/// A strategy file and its certificate.
fn solved_files(
    graph: &Graph,
    rules: Rules,
    options: &SolveOptions,
    budget: &Budget,
) -> (String, String) {
    let (solution, text) = certified(graph, rules, options, budget);
    (json(&solution.unwrap()).to_string(), text)
}

fn small_graph(variant: Variant, most: usize, random: &mut fastrand::Rng) -> Graph {
    let most = match variant.rules.game() {
        Game::Fractional => most.div_ceil(2) + 1,
        _ => most,
    };
    variant.weigh(&tight_dag(random.usize(1..=most), random), random)
}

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
        .map(|it| it.name())
        .filter(|it| !it.starts_with("search"));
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
            let fewest = Weight::from(solution.pebbles);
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

/// Changes one move, or one rule.
fn disturb(file: &mut Value, graph: &Graph, random: &mut fastrand::Rng) {
    let node = graph.name(random.usize(..graph.node_count()));
    let amount = ["1", "1/2", "1/3", "0", "3/2", "0.5"][random.usize(..6)];
    let moves = file["moves"].as_array_mut().unwrap();
    let at = random.usize(..moves.len());
    let other = random.usize(..moves.len());
    match random.u8(..12) {
        0 if moves.len() > 1 => drop(moves.remove(at)),
        1 => moves.insert(other, moves[at].clone()),
        2 => moves[at]["node"] = node.into(),
        3 => moves[at]["op"] = json(&Op::ALL[random.usize(..Op::ALL.len())]),
        4 => moves[at]["amount"] = amount.into(),
        5 => moves[at]["lift"][node] = amount.into(),
        6 => file["rules"]["game"] = json(&Game::ALL[random.usize(..Game::ALL.len())]),
        7 => file["rules"]["ending"] = json(&Ending::ALL[random.usize(..Ending::ALL.len())]),
        8 => file["rules"][["slide", "recompute"][random.usize(..2)]] = random.bool().into(),
        9 => file["rules"]["denominator"] = json(&[None, Some(3), Some(6)][random.usize(..3)]),
        _ => moves.swap(at, at.saturating_sub(1)),
    }
}

/// This is the test of the specification, since the verified referee runs its definitions.
#[test]
#[ignore = "needs Lean"]
fn the_referees_agree_on_legal_and_disturbed_strategies() {
    let exits = Exits::default();
    for_seeds(5, |random| {
        for variant in variants() {
            let graph = small_graph(variant, 8, random);
            let options = SolveOptions::default().heuristics_only(true);
            let mut strategy = solve(&graph, variant.rules, &options, &one_thread())
                .unwrap()
                .strategy;
            if variant.rules.recompute() && graph.targets().len() == 1 && random.bool() {
                strategy = crate::generators::wandering_strategy(&graph, variant.rules, random);
            }
            for changes in [0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2] {
                let mut file = json(&strategy);
                for _ in 0..changes {
                    disturb(&mut file, &graph, random);
                }
                exits.add(assert_agree(file.to_string(), NO_CLAIM));
            }
        }
    });
    exits.assert_reached(&[0, 1, 2]);
}

#[test]
#[ignore = "needs Lean"]
fn stored_certificates_are_verified_or_refused_by_name() {
    for (path, text) in stored(".cert") {
        match std::fs::read(path.with_extension("strategy.json")) {
            Ok(strategy) => assert!([0, 4].contains(&assert_agree(strategy, text)), "{path:?}"),
            Err(_) => {
                let run = run_verified(
                    &std::fs::read(path.with_extension("bp")).unwrap(),
                    text.as_bytes(),
                );
                assert!(run.code == 4 && run.err.contains("states"), "{path:?}");
            }
        }
    }
}

#[test]
#[ignore = "needs Lean"]
fn the_false_certificates_of_earlier_releases_are_refused() {
    let file = |name| std::fs::read(format!("tests/cases/files/{name}")).unwrap();
    assert_eq!(
        assert_agree(file("time-24.strategy.json"), file("time-24.false.cert")),
        1
    );

    let path = Graph::from_edges([("a", "b"), ("b", "c")]).unwrap();
    let rules = Rules::new(Game::Reversible).with_recompute(false);
    for (targets, code) in [(["b", "c"], 1), (["a", "c"], 0)] {
        let graph = path.with_targets(targets).unwrap();
        let (strategy, _) = solved_files(&graph, rules, &searching(), &one_thread());
        assert_eq!(assert_agree(strategy, file("abc.false.cert")), code);
    }
}

#[test]
#[ignore = "needs Lean"]
fn files_read_the_same_however_they_are_saved() {
    let names = ["a b", "é \u{a0}\"ß\"", "𝔸\\", "#1"];
    let graph = Graph::from_edges([
        (names[0], names[2]),
        (names[1], names[2]),
        (names[2], names[3]),
    ])
    .unwrap();
    let (strategy, text) = solved_files(
        &graph,
        Rules::new(Game::Reversible),
        &searching(),
        &one_thread(),
    );
    let pretty = serde_json::to_string_pretty(&strategy.parse::<Value>().unwrap()).unwrap();
    let saved = |text: &str| -> [Vec<u8>; 6] {
        let windows = format!("\u{feff}{}\u{1a}", text.replace('\n', "\r\n"));
        [
            windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
            windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
            windows.into(),
            text.replace('\n', "\r").into(),
            text.replace('\n', " \n\n\t").into(),
            text.trim_end().into(),
        ]
    };
    for (strategy, certificate) in saved(&pretty).into_iter().zip(saved(&text)) {
        assert_eq!(assert_agree(strategy, certificate), 0);
    }
    assert_eq!(
        assert_agree(strategy.replace('𝔸', "\\ud835\\udd38"), &text),
        0
    );
    // The remarks take a line end across each of the reader's first chunks.
    let remarks = "# A remark.\r\n".repeat(300_000);
    assert_eq!(assert_agree(&strategy, format!("{remarks}{text}")), 0);

    for (from, to) in [
        ("\"moves\"", "\"steps\""),
        ("\"slide\"", "\"slides\""),
        ("\"op\":", "\"op\":\"guess\",\"op\":"),
        ("[]", "[\"#1\"]"),
        ("}", ""),
    ] {
        assert_eq!(assert_agree(strategy.replacen(from, to, 1), &text), 2);
    }
    assert_eq!(assert_agree(&strategy, b"\x1f\x8b\x08"), 2);
    assert_eq!(assert_agree("", ""), 2);
}
