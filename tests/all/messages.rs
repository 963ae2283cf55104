//! The library names options, and only the command spells them as flags.

use crate::support::*;
use std::path::{Path, PathBuf};

/// A result prints as the command shows it, so these hints in its text may name flags. They are
/// neither errors nor warnings.
const HINTS_OF_RESULTS: [&str; 5] = [
    "--denominator any tries them all",
    "(--json prints them)",
    "which --goal decision gives",
    "--qubits N writes a circuit",
    "(--moves lists them, and --json gives the strategy file)",
];

fn rust_files(folder: &Path, files: &mut Vec<PathBuf>) {
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            rust_files(&path, files);
        } else if path.extension().is_some_and(|it| it == "rs") {
            files.push(path);
        }
    }
}

fn names_a_flag(line: &str) -> bool {
    let is_flag = |rest: &str| rest.starts_with(|it: char| it.is_ascii_lowercase());
    line.split("--").skip(1).any(is_flag)
}

#[test]
fn no_message_of_the_library_names_a_flag() {
    assert!(names_a_flag(r#"bail!("give --size")"#));
    let mut files = Vec::new();
    rust_files(Path::new("crates"), &mut files);
    rust_files(Path::new("src/request"), &mut files);
    assert!(files.len() > 100);
    for file in files {
        let text = std::fs::read_to_string(&file).unwrap();
        for line in text.lines().map(str::trim) {
            let is_hint = HINTS_OF_RESULTS.iter().any(|hint| line.contains(hint));
            assert!(
                line.starts_with("//") || is_hint || !names_a_flag(line),
                "{}: name the option with a `Setting`: {line}",
                file.display()
            );
        }
    }
}

#[test]
fn the_command_spells_each_option_as_its_flag() {
    let blif = |gate: &str| format!(".model m\n.inputs a\n.outputs y\n{gate}\n");
    let sized = run("solve examples/layers.dot --size bytes --json", "").out;
    let guessing = run("solve tree:3 --game fractional --json", "").out;
    let input = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&input, run("generate --height 3 -k 2", "").out).unwrap();
    let eval = format!("eval {} --strategy -", input.path().display());
    let cases = [
        (
            "solve -",
            "graph { a -- b }",
            "; --directed reads each edge",
        ),
        (
            "solve -",
            "kind,eltern\na,b\n",
            "with --header yes or --header no",
        ),
        (
            "solve -",
            "child,parent\na,b\n",
            "(--header no makes it an edge)",
        ),
        (
            "solve - --fold-wires",
            "a b",
            "so --pebble-inputs and --fold-wires change",
        ),
        (
            "solve - --reverse",
            "task,needs\nb,a\n",
            "and --reverse turns them",
        ),
        (
            "solve -",
            "course,prerequisite\nb,a\na,\n",
            "(--format edges reads",
        ),
        (
            "solve -",
            "digraph { a [size=1, cost=2] }",
            "`--size size --cost cost` to count",
        ),
        (
            "solve -",
            "task,Peak memory,needs\na,1 GB,\nb,2 GB,a\n",
            "`--size 'Peak memory'`",
        ),
        (
            "solve -",
            &blif(".gate odd p=a q2=y"),
            "(--output-pin names another)",
        ),
        (
            "solve -",
            &blif(".subckt odd p=a q2=y"),
            "; --output-pin makes it a gate",
        ),
        (
            "solve -",
            &blif(".gate reg D=a Q=y"),
            "(--flip-flop says so)",
        ),
        (
            "solve -",
            "INPUT(a)\nOUTPUT(a)\n",
            "(--pebble-inputs makes the inputs",
        ),
        (
            "solve tree:2 --pebbles 1KiB",
            "",
            "their attribute with --size\n",
        ),
        (
            "solve tree:2 --denominator 0",
            "",
            "error: --denominator must be",
        ),
        (
            "solve tree:2 --denominator 3",
            "",
            "without --game fractional\n",
        ),
        (
            "solve tree:2 --game reversible --slide",
            "",
            "warning: --slide changes",
        ),
        ("circuit -", "a b", "and --format says which"),
        ("compile - -k 2", &sized, "without --size\n"),
        (
            "trace examples/guess.bp --argument thrifty",
            "",
            "; --force runs it anyway",
        ),
        (&eval, &guessing, "the program with --program\n"),
    ];
    for (line, input, expected) in cases {
        let said = run(line, input).err;
        assert!(said.contains(expected), "{line}: {said}");
    }
}

#[test]
fn a_name_that_looks_like_an_option_is_not_respelled() {
    let text = "\"the option `size`\",--size\na,b\n";
    let error = read_graph("g.csv", text).unwrap_err().to_string();
    let (quote, advice) = error.split_once(" could be").unwrap();
    assert!(
        advice.ends_with("header = true or header = false"),
        "{error}"
    );
    let (_, quote) = quote.split_once("line 1: ").unwrap();
    assert!(quote.contains("the option `size`") && quote.contains("--size"));
    let said = run("solve - --format edges", text).err;
    assert!(said.contains(quote), "{said}");
}
