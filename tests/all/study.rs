//! `study`: the whole paper at one size.

use crate::support::*;
use pebbling::*;
use serde_json::json;

#[test]
fn a_study_meets_the_bounds() {
    let study = json(&study(4, 2, &Budget::default()).unwrap());
    let [black, guessing] = [0, 1].map(|row| &study["programs"][row]);
    assert_eq!(
        [&black["states"], &black["sizes"]["4"]],
        [&json!(81), &json!("625")]
    );
    assert_eq!(
        [
            &black["arguments"]["thrifty"]["bottleneck"],
            &black["arguments"]["read-once"]["bound"]
        ],
        ["1/16", "16"]
    );
    assert_eq!(
        [
            &guessing["exponent"],
            &guessing["arguments"]["black-white"]["bottleneck"]
        ],
        ["3", "1/8"]
    );
}

#[test]
fn a_study_names_each_program_s_classes() {
    let text = study(4, 4, &Budget::default()).unwrap().to_string();
    let classes = |program: &str| {
        let line = text.lines().find(|line| line.starts_with(program)).unwrap();
        line.rsplit("  ").next().unwrap()
    };
    assert_eq!(
        classes("black-white, decision"),
        "thrifty, syntactic-read-once, semantic-read-once, null-path-free"
    );
    assert_eq!(classes("fractional, value"), "thrifty");
}

#[test]
fn a_study_does_not_count_a_vacuous_statement_as_holding() {
    let table = run("study --height 4 -k 4", "").out;
    assert!(
        table
            .lines()
            .any(|line| line.contains("§5 read-once") && line.contains("vacuous: 5.14 5.23")),
        "{table}"
    );
}

#[test]
fn a_study_shows_a_smaller_read_once_program_where_there_is_one() {
    let rows_first = |height, k| {
        let rows = study(height, k, &Budget::default()).unwrap().rows;
        rows.into_iter().find(|row| row.reads_rows)
    };
    assert!(rows_first(3, 2).is_none() && rows_first(4, 4).is_none());
    for (height, states) in [(4, 73), (5, 181)] {
        let (_, audit) = rows_first(height, 2).unwrap().outcome.unwrap();
        assert_eq!(audit.report.program().size(), states);
        let findings = &audit.arguments[Argument::ReadOnce as usize];
        assert!(findings.exact && !audit.has_failure(), "{audit}");
        // Proposition 5.14 is about grey pebbles, and so is vacuous on the black program.
        assert_eq!(
            json(&audit)["arguments"]["read-once"]["statements"]["5.14"],
            "holds"
        );
    }
}
