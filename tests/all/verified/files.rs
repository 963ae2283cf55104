//! Files as earlier releases wrote them, and as people save them.

use super::states::assert_agree_on_states;
use super::*;
use crate::certificates::searching;
use crate::released::stored;
use crate::smallest::{smallest, synthesized};
use serde_json::Value;

#[test]
#[ignore = "needs Lean"]
fn stored_certificates_are_verified_or_refused_by_name() {
    for (path, text) in stored(".cert") {
        match std::fs::read(path.with_extension("strategy.json")) {
            Ok(strategy) => assert!([0, 4].contains(&assert_agree(strategy, text)), "{path:?}"),
            Err(_) => {
                let program = std::fs::read(path.with_extension("bp")).unwrap();
                assert_eq!(assert_agree_on_states(program, text), 0, "{path:?}");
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

fn saved(text: &str) -> [Vec<u8>; 6] {
    let windows = format!("\u{feff}{}\u{1a}", text.replace('\n', "\r\n"));
    [
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        windows.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        windows.into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', " \n\n\t").into(),
        text.trim_end().into(),
    ]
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

#[test]
#[ignore = "needs Lean"]
fn a_program_s_head_reads_the_same_however_it_is_typed() {
    let graph = Graph::from_edges([("a b", "k"), ("é\\\"", "k")]).unwrap();
    let problem = Problem::on(&graph, 2).unwrap();
    let (found, text) = synthesized(&problem, Goal::Decision, &[], &one_thread());
    let program = found.program.to_string();
    assert!(text.contains("refutation"));
    for (program, certificate) in saved(&program).into_iter().zip(saved(&text)) {
        assert_eq!(assert_agree_on_states(program, certificate), 0);
    }
    let backwards = Vec::from_iter(program.lines().rev()).join(" # A remark.\n");
    assert_eq!(assert_agree_on_states(backwards, &text), 0);

    let (found, text) = smallest(2, 2, Goal::Decision, &[]);
    let program = found.program.to_string();
    for (from, to, code) in [
        ("k 2", "K = 2", 0),
        ("goal decision", "Goal \"decision\"", 0),
        ("height 2", "node 1: 2, 3\nnode 3\nnode 2", 0),
        ("s0", "height", 0),
        ("k 2", "", 2),
        ("k 2", "k 2\nk 3", 2),
        ("goal", "gaol", 2),
        ("height 2", "height 2\nnode 1", 2),
        ("height 2", "node 1: 2 2 3\nnode 3\nnode 2", 2),
        ("height 2", "node 1: 2 3\nnode 3: 1\nnode 2", 2),
        ("height 2", "node 1: 2 3\nnode 3\nnode 2\nnode 4", 2),
    ] {
        let typed = program.replace(from, to);
        assert_eq!(assert_agree_on_states(typed, &text), code, "{to}");
    }
    let family = program.replace("height 2", "graph tree:2");
    let refused = run_verified(family.as_bytes(), text.as_bytes());
    assert!(refused.code == 4 && refused.err.contains("family"));
}
