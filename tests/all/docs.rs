//! Runs the `console` blocks of the README and the docs, and each command's example from `--help`.
//!
//! A line `$ ...` is a command, and the lines after it are what it prints on both streams. `...`
//! stands for anything.

use crate::support::run;
use std::path::{Path, PathBuf};
use std::process::Command;

fn shell(line: &str, folder: &Path) -> (bool, String) {
    let binaries = Path::new(env!("CARGO_BIN_EXE_pebbling")).parent().unwrap();
    let path = format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap());
    let output = Command::new("sh")
        .args(["-c", &format!("exec 2>&1; {line}")])
        .env("PATH", path)
        .env("HOME", folder)
        .current_dir(folder)
        .output()
        .unwrap();
    (
        output.status.success(),
        String::from_utf8(output.stdout).unwrap(),
    )
}

fn workspace() -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("examples"),
        folder.path().join("examples"),
    )
    .unwrap();
    folder
}

fn matches(pattern: &str, text: &str) -> bool {
    let Some((before, after)) = pattern.split_once("...") else {
        return pattern == text;
    };
    text.strip_prefix(before).is_some_and(|rest| {
        (0..=rest.len()).any(|at| rest.get(at..).is_some_and(|rest| matches(after, rest)))
    })
}

fn pages() -> impl Iterator<Item = (PathBuf, String)> {
    let files = std::fs::read_dir("docs")
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let pages = files
        .filter(|page| page.extension().is_some_and(|it| it == "md"))
        .chain(["README.md".into()]);
    pages.map(|page| (page.clone(), std::fs::read_to_string(page).unwrap()))
}

fn anchors(page: &str) -> impl Iterator<Item = String> {
    let headings = page.lines().filter(|line| line.starts_with('#'));
    headings.map(|heading| {
        let words = heading
            .trim_start_matches(['#', ' '])
            .to_lowercase()
            .replace(' ', "-");
        words.replace(|c: char| !c.is_alphanumeric() && c != '-', "")
    })
}

#[test]
fn links_lead_to_files() {
    for (page, text) in pages() {
        for rest in text.split("](").skip(1) {
            let link = rest.split(')').next().unwrap();
            let (name, anchor) = link.split_once('#').unwrap_or((link, ""));
            let file = if name.is_empty() {
                page.clone()
            } else {
                page.with_file_name(name)
            };
            assert!(file.is_file(), "{page:?}: {link}");
            let linked = std::fs::read_to_string(file).unwrap();
            let has_anchor = anchors(&linked).any(|it| it == anchor);
            assert!(anchor.is_empty() || has_anchor, "{page:?}: {link}");
        }
    }
}

#[test]
fn the_files_that_are_shown_are_right() {
    for (page, fence, command) in [
        ("docs/games.md", "```json\n", "verify -"),
        ("docs/programs.md", "```\n", "check -"),
    ] {
        let text = std::fs::read_to_string(page).unwrap();
        let outcome = run(
            command,
            text.split(fence)
                .nth(1)
                .unwrap()
                .split("```")
                .next()
                .unwrap(),
        );
        assert_eq!(outcome.code, 0, "{page}: {}{}", outcome.out, outcome.err);
    }
}

#[test]
fn the_documented_commands_print_what_is_shown() {
    let mut commands = 0;
    for (page, text) in pages() {
        let folder = workspace();
        for block in text
            .split("```console")
            .skip(1)
            .map(|rest| rest.split("\n```").next().unwrap())
        {
            for session in block.split("\n$ ").skip(1) {
                let (line, shown) = session.split_once('\n').unwrap_or((session, ""));
                let (_, printed) = shell(line, folder.path());
                assert!(
                    matches(shown.trim_end(), printed.trim_end()),
                    "{}: {line}\n{printed}",
                    page.display()
                );
                commands += 1;
            }
        }
    }
    assert!(commands > 20);
}

#[test]
fn every_command_has_an_example_that_runs() {
    let (help, folder) = (run("--help", "").out, workspace());
    let listed = help
        .split("Commands:\n")
        .nth(1)
        .unwrap()
        .split("\n\n")
        .next()
        .unwrap();
    for name in listed
        .lines()
        .filter_map(|line| line.split_whitespace().next())
        .filter(|&name| name != "help")
    {
        let example = run(&format!("{name} --help"), "")
            .out
            .split("Example:\n")
            .nth(1)
            .unwrap()
            .replace('\n', " ");
        let (succeeded, printed) = shell(&example, folder.path());
        assert!(succeeded, "{example}\n{printed}");
    }
}
