//! Checking and auditing compiled programs, and evaluating inputs.

use crate::measure::*;
use crate::smallest::{READ_ONCE, synthesized};

fn compiled(height: u32, k: u32, game: &str, goal: &str) -> String {
    let strategy = product(
        "solve",
        format!("tree:{height}"),
        &format!("--game {game} --json"),
    );
    product(
        "compile",
        scratch(".json", &strategy.output).as_os_str(),
        &format!("-k {k} --goal {goal}"),
    )
    .output
}

/// What `synthesize` builds before its searches have had much time.
fn constructed(height: u32, k: u32, goal: &str, require: &str) -> String {
    let found = synthesized(height, k, goal, require, "--time-limit 5").json();
    found["program"].as_str().unwrap().to_owned()
}

/// Sends one edge in the middle half of the program to a random state: a near one, or any.
fn redirected(program: &str, seed: u64) -> String {
    let mut random = fastrand::Rng::with_seed(seed);
    let mut lines: Vec<String> = program.lines().map(str::to_owned).collect();
    let at = random.usize(lines.len() / 4..lines.len() * 3 / 4);
    let name = |line: &str| line.split(':').next().unwrap().to_owned();
    let (kept, old) = lines[at].rsplit_once("->").unwrap();
    let beside = lines.iter().position(|line| name(line) == old).unwrap() - 1;
    let to = if seed.is_multiple_of(2) {
        beside
    } else {
        random.usize(4..lines.len())
    };
    lines[at] = format!("{kept}->{}", name(&lines[to]));
    lines.join("\n")
}

fn checked(program: &str) -> Measured {
    let run = product(
        "check",
        scratch(".bp", program).as_os_str(),
        "--memory-limit 4G --json",
    );
    assert!(
        !run.output.contains("\"unknown\""),
        "a limit stopped the check"
    );
    run
}

pub fn check() {
    const MUTANTS: u64 = 8;
    heading(&[
        "program",
        "states",
        "all eight verdicts",
        "slowest of 8 with one edge redirected",
    ]);
    let mut rows = [(4, 8), (5, 4), (4, 16), (8, 2)]
        .map(|(height, k)| (height, k, "black", "value"))
        .to_vec();
    for (height, k, game) in [
        (4, 4, "black-white"),
        (4, 4, "fractional"),
        (3, 16, "black-white"),
        (3, 16, "fractional"),
    ] {
        rows.extend(["value", "decision"].map(|goal| (height, k, game, goal)));
    }
    let mut programs = Vec::new();
    for (height, k, game, goal) in rows {
        let name = format!("{game}, {goal}, h = {height}, k = {k}");
        programs.push((name, compiled(height, k, game, goal)));
    }
    for height in [7, 10] {
        let name = format!("cyclic, value, h = {height}, k = 2");
        programs.push((name, constructed(height, 2, "value", "deterministic")));
    }
    for (name, program) in programs {
        let run = checked(&program);
        let mutants = (0..MUTANTS).map(|seed| checked(&redirected(&program, seed)));
        let slowest = mutants
            .max_by(|a, b| a.seconds.total_cmp(&b.seconds))
            .unwrap();
        println!("| {name} | {} | {run} | {slowest} |", run.json()["states"]);
    }
}

pub fn audit() {
    heading(&["command", "pebbling"]);
    let exact = |run: Measured| {
        assert!(
            !run.output.contains("\"exact\":false") && !run.output.contains("\"unknown\""),
            "a limit stopped the audit"
        );
        run
    };
    for (height, k) in [(4, 4), (5, 4), (4, 8)] {
        let flags = format!("{height} -k {k}");
        println!(
            "| study --height {flags} | {} |",
            exact(product("study", "--height", &format!("{flags} --json")))
        );
    }
    for (height, k) in [(4, 8), (8, 2)] {
        let program = scratch(".bp", &compiled(height, k, "black", "value"));
        println!(
            "| audit, black program, h = {height}, k = {k} | {} |",
            exact(product("audit", &program, "--json"))
        );
    }
    for (height, k, goal) in [(6, 2, "value"), (8, 2, "value"), (6, 3, "decision")] {
        let program = scratch(".bp", &constructed(height, k, goal, READ_ONCE));
        println!(
            "| audit --argument read-once --force, rows first, {goal}, h = {height}, k = {k} | {} |",
            exact(product(
                "audit",
                &program,
                "--argument read-once --force --json"
            ))
        );
    }
}

pub fn eval() {
    heading(&["input", "calls", "bits", "cook-mertz"]);
    for (height, k) in [(4, 16), (6, 2), (4, 17), (5, 16)] {
        let input = scratch(
            ".json",
            &product("generate", "--height", &format!("{height} -k {k}")).output,
        );
        let run = product("eval", &input, "--method cook-mertz --dirty --json");
        println!(
            "| h = {height}, k = {k} | {} | {} | {run} |",
            run.json()["calls"],
            run.json()["peak_bits"]
        );
    }
}
