//! Runs the `console` blocks of the README, the docs and the guides, and each command's example from `--help`.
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
    let folders = [
        ".",
        "docs",
        "docs/guides",
        "crates/checker/src/certificate",
        "crates/checker/src/state_bound",
    ]
    .into_iter();
    let files = folders.flat_map(|folder| std::fs::read_dir(folder).unwrap());
    let pages = files
        .map(|entry| entry.unwrap().path())
        .filter(|page| page.extension().is_some_and(|it| it == "md"));
    pages.map(|page| (page.clone(), std::fs::read_to_string(page).unwrap()))
}

/// Where the page's links lead, apart from the web.
fn links(page: &str) -> impl Iterator<Item = &str> {
    let links = page.split("](").skip(1);
    let links = links.map(|rest| rest.split(')').next().unwrap());
    links.filter(|link| !link.starts_with("https:"))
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
        for link in links(&text) {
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

/// Each of a guide's pictures is what its commands have just drawn in `folder`.
fn assert_pictures_are_current(page: &Path, text: &str, folder: &Path) {
    let pictures: Vec<&str> = links(text).filter(|it| it.ends_with(".svg")).collect();
    assert!(!pictures.is_empty(), "{page:?} has no picture");
    for name in pictures {
        let [shown, drawn] = [page.with_file_name(name), folder.join(name)].map(std::fs::read);
        let is_current = shown.unwrap() == drawn.unwrap();
        assert!(
            is_current,
            "draw {name} again with the commands of {page:?}"
        );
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
        if page.starts_with("docs/guides") {
            assert_pictures_are_current(&page, &text, folder.path());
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
