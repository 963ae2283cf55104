//! What `audit` reports: shares against recorded answers and traces, and what it calls proved.

use super::{assert_audit_matches_traces, assorted_program, audited, failures};
use crate::support::*;
use pebbling::*;
use serde_json::json;
use std::collections::BTreeSet;

#[test]
fn recorded_shares() {
    for case in cases("programs") {
        let audit = audited(&program(case["program"].as_str().unwrap()), false);
        for (name, shares) in case["supercritical"].as_object().unwrap() {
            let found = &json(&audit)["arguments"][name];
            assert_eq!(
                [&found["applies"], &found["exact"], &found["supercritical"]],
                [&json!(true), &json!(true), shares]
            );
        }
        assert_eq!(failures(&audit), BTreeSet::new(), "{}", case["program"]);
    }
}

#[test]
fn audits_match_traces() {
    for_seeds(120, |random| {
        assert_audit_matches_traces(&assorted_program("tree:2", 2, random))
    });
}

/// What the audit gives as the source of the paper's bound, and whether it counts as proved.
fn source_of_bound(program: &Program, argument: Argument) -> (String, bool) {
    let options = AuditOptions::default().arguments([argument]).force(true);
    let audit = audit(program, &options, &Budget::default()).unwrap();
    let text = audit.to_string();
    let line = text.lines().find(|it| it.contains("paper's bound"));
    let source = line.unwrap().split(['(', ')']).nth(1).unwrap();
    let proved = &json(&audit)["arguments"][argument.name()]["theorem_proved"];
    assert_eq!(*proved, audit.arguments[0].theorem_proved);
    (source.to_owned(), audit.arguments[0].theorem_proved)
}

#[test]
fn a_bound_is_called_proved_only_where_lean_proves_it() {
    let black = |graph, k, goal| compiled(graph, Game::Black, k, goal).program;
    let assert_source = |program: Program, argument: Argument, words: &str, proved| {
        let expected = format!("{words}Theorem {}", argument.theorem());
        assert_eq!(source_of_bound(&program, argument), (expected, proved));
    };
    let conjectured = "conjectured, after ";
    for &argument in Argument::ALL {
        assert_source(black("tree:2", 2, Goal::Value), argument, "", true);
        if argument == Argument::ReadOnce {
            continue;
        }
        let on_a_dag = black("pyramid:3", 2, Goal::Value);
        assert_source(on_a_dag, argument, "proved, after ", true);
        let deciding = |graph| black(graph, 2, Goal::Decision);
        assert_source(deciding("tree:2"), argument, "proved, after ", true);
        assert!(!source_of_bound(&deciding("tree:1"), argument).1);
        match argument {
            Argument::Thrifty => {
                assert_source(deciding("pyramid:3"), argument, "proved, after ", true)
            }
            _ => assert_source(deciding("pyramid:3"), argument, conjectured, false),
        }
    }

    let read_once = Argument::ReadOnce;
    assert_source(
        black("tree:3", 3, Goal::Value),
        read_once,
        conjectured,
        false,
    );
    for k in [2, 4] {
        assert_source(black("tree:3", k, Goal::Value), read_once, "", true);
    }
    let repeating = example("null-path-free-not-read-once");
    assert_source(repeating, Argument::BlackWhite, "", true);
    let with_null_paths = example("semantic-not-syntactic");
    assert_source(with_null_paths, Argument::BlackWhite, conjectured, false);
    assert_source(example("guess"), Argument::Thrifty, "forced, after ", false);
}

#[test]
fn a_sample_is_never_shown_as_a_proof() {
    let mut options = AuditOptions::default();
    options.sample = Some(400);
    let found = &json(&audit(&example("black"), &options, &Budget::default()).unwrap())["arguments"]
        ["thrifty"];
    assert_eq!(
        [
            &found["exact"],
            &found["bound"],
            &found["statements"]["3.1"]
        ],
        [&json!(false), &json!(null), &json!("unknown")]
    );
    assert_eq!(found["supercritical"].as_object().unwrap().len(), 4);
}

#[test]
fn what_needs_two_levels_is_vacuous_on_deciding_a_single_node() {
    let answer = run("audit tests/cases/other-question/height1.bp --json", "");
    assert_eq!(answer.code, 0);
    for (argument, statement) in [("bitwise", "6.9"), ("node-independent", "7.5")] {
        assert_eq!(
            answer.json()["arguments"][argument]["statements"][statement],
            "vacuous"
        );
    }
    // Three states decide any k, so each theorem would seem to fail.
    let wide =
        "height 1\nk 4\ngoal decision\nstart s\ns: v1 1->y 2->n 3->n 4->n\ny: accept\nn: reject";
    assert_eq!(run("audit -", wide).code, 0);
}

#[test]
fn a_theorem_is_not_listed_as_holding_without_a_word_on_its_count() {
    let answer = |program: &str, flag: &str| {
        run(
            &format!("audit examples/{program} --argument read-once {flag}"),
            "",
        )
    };
    let count =
        |program| answer(program, "--json").json()["arguments"]["read-once"]["count_holds"].take();
    assert_eq!(count("black.bp"), true);
    assert!(!answer("black.bp", "").out.contains("count"));
    assert_eq!(count("never-three-pebbles.bp"), false);
    assert!(
        answer("never-three-pebbles.bp", "")
            .out
            .contains("count for Theorem 1.1 fails")
    );
}
