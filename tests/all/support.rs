//! Shorthands shared by the tests.

pub use crate::seeded::*;
use pebbling::*;
use serde_json::Value;
use std::io::Write;
use std::process::{Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

pub fn cases(name: &str) -> Vec<Value> {
    let path = format!("{}/tests/cases/{name}.json", env!("CARGO_MANIFEST_DIR"));
    serde_json::from_str(&std::fs::read_to_string(path).unwrap()).unwrap()
}

/// A file of other people's data, which lies beside the checkout. Tests that use it are
/// `#[ignore]`d.
pub fn shared_path(path: &str) -> String {
    format!("{}/../shared/{path}", env!("CARGO_MANIFEST_DIR"))
}

pub fn shared(path: &str) -> Source {
    Source::open(shared_path(path)).unwrap()
}

pub fn json(value: &impl serde::Serialize) -> Value {
    serde_json::to_value(value).unwrap()
}

pub fn read_graph(name: &str, contents: impl Into<Vec<u8>>) -> Result<Graph> {
    Graph::read(&Source::new(name, contents), &ReadOptions::default())
}

/// A family's member, or an example file.
pub fn family(description: &str) -> Graph {
    Graph::load(description, &Default::default(), drop).unwrap()
}

pub fn program(text: &str) -> Program {
    Program::read(&Source::new("test.bp", text)).unwrap()
}

pub fn example(name: &str) -> Program {
    Program::read(
        &Source::open(format!("{}/examples/{name}.bp", env!("CARGO_MANIFEST_DIR"))).unwrap(),
    )
    .unwrap()
}

pub fn solved(
    graph: &Graph,
    rules: Rules,
    configure: impl FnOnce(&mut SolveOptions),
) -> Result<Solution> {
    let mut options = SolveOptions::default();
    configure(&mut options);
    solve(graph, rules, &options, &Budget::default().threads(2))
}

/// Ends the work once its line of status is wanted, so that a test need not wait for the heuristics
/// to give up.
pub fn until(is_wanted: impl Fn(&str) -> bool + Send + Sync + 'static) -> Budget {
    let flag = Arc::new(AtomicBool::new(false));
    let budget = Budget::default().threads(2).interrupt(flag.clone());
    budget.progress(move |status| {
        flag.fetch_or(is_wanted(status), Ordering::Relaxed);
    })
}

pub fn compiled(graph: &str, game: Game, k: u32, goal: Goal) -> Compiled {
    compile(
        &solved(&family(graph), Rules::new(game), |_| ())
            .unwrap()
            .strategy,
        k,
        goal,
    )
    .unwrap()
}

pub fn checked(program: &Program) -> Report {
    check(program, &Budget::default()).unwrap()
}

#[track_caller]
pub fn assert_refused<T>(result: Result<T>, parts: &[&str]) {
    let Err(error) = result else {
        panic!("expected an error with {parts:?}")
    };
    assert_eq!(error.kind(), ErrorKind::Input, "{error}");
    parts.iter().for_each(|part| {
        assert!(
            error.to_string().contains(part),
            "{part:?} is not in: {error}"
        )
    });
}

pub struct Run {
    pub code: i32,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.out)
            .unwrap_or_else(|error| panic!("{error}: {}{}", self.out, self.err))
    }
}

/// What another program prints, and what it complains of. A test fails if the program is missing.
pub fn run_tool(program: &str, arguments: &[&str], folder: &std::path::Path) -> Run {
    let output = Command::new(program)
        .args(arguments)
        .current_dir(folder)
        .output();
    finished(output.unwrap_or_else(|error| panic!("cannot run {program}: {error}")))
}

pub fn command(line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_pebbling"));
    command
        .args(line.split_whitespace())
        .current_dir(env!("CARGO_MANIFEST_DIR"));
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    command
}

pub fn run(line: &str, input: &str) -> Run {
    let mut child = command(line).spawn().unwrap();
    // A command that refuses its arguments never reads.
    child.stdin.take().unwrap().write_all(input.as_bytes()).ok();
    finished(child.wait_with_output().unwrap())
}

fn finished(output: std::process::Output) -> Run {
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Run {
        code: output.status.code().unwrap(),
        out: text(output.stdout),
        err: text(output.stderr),
    }
}
