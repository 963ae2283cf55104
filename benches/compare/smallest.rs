//! The table of `docs/smallest.md`.

use crate::Arguments;
use crate::measure::*;
use std::process::Command;

pub const READ_ONCE: &str = "deterministic,syntactic-read-once";
const THRIFTY_ONCE: &str = "thrifty,syntactic-read-once";

/// A height and k.
type Size = (u32, u32);

/// Each goal and class, with its sizes.
const ROWS: &[(&str, &str, &[Size])] = &[
    ("value", "", &[(2, 2), (2, 3), (2, 5), (3, 2)]),
    (
        "value",
        "deterministic",
        &[(3, 2), (3, 3), (4, 2), (6, 2), (10, 2)],
    ),
    ("value", "deterministic,thrifty", &[(3, 2)]),
    ("value", READ_ONCE, &[(3, 2), (4, 2), (5, 2), (6, 2)]),
    ("value", "thrifty", &[(3, 2), (3, 3), (4, 2)]),
    ("value", "syntactic-read-once", &[(3, 2)]),
    ("value", "semantic-read-once", &[(3, 2)]),
    ("value", THRIFTY_ONCE, &[(3, 2), (5, 2)]),
    (
        "decision",
        "",
        &[
            (2, 2),
            (2, 3),
            (2, 5),
            (2, 6),
            (2, 8),
            (3, 2),
            (3, 3),
            (3, 4),
            (5, 2),
        ],
    ),
    (
        "decision",
        "deterministic",
        &[(2, 2), (2, 4), (3, 8), (3, 16)],
    ),
    ("decision", READ_ONCE, &[(6, 3)]),
    ("decision", THRIFTY_ONCE, &[(4, 2), (4, 3)]),
];

pub fn synthesized(height: u32, k: u32, goal: &str, require: &str, flags: &str) -> Measured {
    let require = match require {
        "" => String::new(),
        names => format!("--require {names}"),
    };
    let flags = format!("{height} -k {k} --goal {goal} {require} {flags} --json");
    product("synthesize", "--height", &flags)
}

pub fn table(arguments: &Arguments) {
    let mut columns = vec![
        "goal", "class", "h", "k", "states", "at least", "run", "check",
    ];
    columns.extend(arguments.verified.as_ref().map(|_| "verified checker"));
    heading(&columns);
    for &(goal, require, sizes) in ROWS {
        for &(height, k) in sizes {
            let certificate = scratch(".cert", "");
            let flag = format!("--certificate {}", certificate.display());
            let run = synthesized(height, k, goal, require, &flag);
            let found = run.json();
            let program = scratch(".bp", found["program"].as_str().unwrap());
            let check = product("check", &program, &format!("{flag} --json"));
            assert_eq!(check.json()["lower_bound"], found["lower_bound"]);
            assert_eq!(found["proof"], "refuted blocks");
            let in_lean = arguments
                .verified
                .as_ref()
                .map_or(String::new(), |checker| {
                    let run = measure(Command::new(checker).arg(&program).arg(&certificate));
                    assert_eq!(run.json()["lower_bound"], found["lower_bound"]);
                    format!(" {run} |")
                });
            let mark = if found["optimal"] == true { "**" } else { "" };
            println!(
                "| {goal} | {} | {height} | {k} | {mark}{}{mark} | {} | {:.2} s | {:.2} s |{in_lean}",
                if require.is_empty() {
                    "all".to_owned()
                } else {
                    require.replace(',', ", ")
                },
                found["states"],
                found["lower_bound"],
                run.seconds,
                check.seconds
            );
        }
    }
}
