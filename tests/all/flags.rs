//! No flag is ignored in silence.

use crate::support::*;
use serde_json::json;

const BLOCK: &str = "examples/residual.dot --size bytes";

/// For each flag that describes the graph or the game, a value that differs from the default.
const VALUES: [&str; 21] = [
    "--format gml",
    "--target c1",
    "--reverse",
    "--directed",
    "--pebble-inputs",
    "--fold-wires",
    "--header yes",
    "--output-pin Y",
    "--flip-flop FF",
    "--size bytes",
    "--cost bytes",
    "--once inplace",
    "--in-place inplace",
    "--game reversible",
    "--ending visit",
    "--no-slide",
    "--slide",
    "--no-recompute",
    "--denominator 3",
    "--spill 1",
    "--spill-limit 3",
];

/// The flags that `--help` lists under a heading.
fn flags_under(heading: &str, command: &str) -> Vec<String> {
    let help = run(&format!("{command} -h"), "").out;
    let section = help.split(&format!("\n{heading}:\n")).nth(1).unwrap();
    let lines = section.lines().take_while(|line| !line.is_empty());
    let flags = lines.filter(|line| line.starts_with("      --"));
    flags
        .map(|line| line.split_whitespace().next().unwrap().to_owned())
        .collect()
}

fn with_value(flag: &str) -> &'static str {
    let has_it = |words: &&str| words.split(' ').next() == Some(flag);
    VALUES.into_iter().find(has_it).expect(flag)
}

#[test]
fn each_flag_changes_the_answer_or_is_named_with_a_start_and_without() {
    let start = run("solve tests/cases/files/every-flag.dot --json", "").out;
    for command in ["solve", "tradeoff"] {
        let flags = [flags_under("Graph", command), flags_under("Game", command)].concat();
        assert_eq!(flags.len(), VALUES.len());
        for subject in [
            "tests/cases/files/every-flag.dot",
            "tests/cases/files/every-flag.dot --start -",
            "--start -",
        ] {
            let plain = run(&format!("{command} {subject}"), &start);
            assert_eq!(plain.code, 0);
            // Sliding is the default here, and this file is directed.
            for flag in flags
                .iter()
                .filter(|it| !["--slide", "--directed"].contains(&it.as_str()))
            {
                let line = format!("{command} {subject} {}", with_value(flag));
                let flagged = run(&line, &start);
                let is_named = flagged.err.contains(flag) && flagged.err.contains(" nothing");
                assert!(
                    flagged.code == 2 || flagged.out != plain.out || is_named,
                    "{line}"
                );
            }
        }
    }
}

#[test]
fn flags_for_reading_are_refused_where_no_graph_is_read() {
    let start = run(
        &format!("solve {BLOCK} --cost bytes --in-place inplace --json"),
        "",
    )
    .out;
    for (command, rest) in [
        ("solve", "--start -"),
        ("tradeoff", "--start -"),
        ("draw", "- -o - --as svg"),
        ("draw", "examples/black.bp -o - --as svg"),
        ("generate", "--height 2 -k 2"),
        ("synthesize", "--height 2 -k 2"),
        ("synthesize", "--start examples/black.bp"),
    ] {
        for flag in flags_under("Graph", command) {
            let line = format!("{command} {rest} {}", with_value(&flag));
            let refused = run(&line, &start);
            assert!(refused.code == 2 && refused.err.contains(&flag), "{line}");
        }
    }
}

#[test]
fn sliding_that_is_chosen_is_for_all_nodes_whatever_the_start_says() {
    let start = run(
        &format!("solve {BLOCK} --in-place inplace --no-recompute --json"),
        "",
    );
    assert_eq!(start.json()["pebbles"], "900");
    for graph in ["", BLOCK] {
        let sliding = run(
            &format!("solve {graph} --start - --slide --json"),
            &start.out,
        )
        .json();
        assert_eq!(
            (&sliding["pebbles"], &sliding["graph"]["in_place"]),
            (&json!("800"), &json!(null))
        );
    }
}

#[test]
fn other_flags_without_a_use_are_refused_or_named() {
    let trace = "trace examples/black.bp examples/input.json --argument thrifty";
    for (line, code, words) in [
        ("solve tree:2 --format dot", 0, "--format changes nothing"),
        (
            "solve examples/diamond.edges --directed",
            0,
            "--directed changes nothing",
        ),
        (
            "solve tests/cases/files/gate-dff.blif --flip-flop TYPO",
            0,
            "no `TYPO`",
        ),
        (
            &format!("solve {BLOCK} --in-place inplace --slide"),
            0,
            "--slide changes nothing",
        ),
        (
            &format!("solve {BLOCK} --once inplace --no-recompute"),
            0,
            "--once changes nothing",
        ),
        (&format!("{trace} --seed 1"), 0, "--seed changes nothing"),
        (
            "eval examples/input.json --seed 1",
            0,
            "--seed changes nothing",
        ),
        (
            "solve tree:2 --pebbles 3 --minimize pebbles",
            2,
            "contradicts",
        ),
        (
            "solve examples/layers.dot --cost flops --pebbles 1KiB",
            2,
            "--size",
        ),
        ("solve - --size mb --pebbles 1GiB", 2, "another unit"),
        (
            "compile --catalytic --height 3 -k 2 --count --goal decision",
            2,
            "value goal",
        ),
        ("draw tree:2 --steps 1 -o - --as svg", 2, "has steps"),
    ] {
        let answer = run(line, "digraph { a [mb=18000] }");
        assert!(
            answer.code == code && answer.err.contains(words),
            "{line}: {}",
            answer.err
        );
    }
}
