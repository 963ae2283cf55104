//! What earlier releases wrote and accepted. `tests/cases/released` has a folder for each, and no
//! file there is ever edited.

use crate::naive::qasm;
use crate::support::*;
use pebbling::*;
use serde_json::Value;
use std::path::{Path, PathBuf};

pub fn stored(ending: &str) -> Vec<(PathBuf, String)> {
    let entries = |folder| {
        std::fs::read_dir(folder)
            .unwrap()
            .map(|entry| entry.unwrap().path())
    };
    let paths = entries(PathBuf::from("tests/cases/released")).flat_map(entries);
    let paths = paths.filter(|path| path.to_str().unwrap().ends_with(ending));
    let files: Vec<_> = paths
        .map(|path| (path.clone(), std::fs::read_to_string(path).unwrap()))
        .collect();
    assert!(!files.is_empty(), "no file ends in {ending}");
    files
}

fn parsed(text: &str) -> Value {
    serde_json::from_str(text).unwrap()
}

#[test]
fn stored_files_open_whole() {
    for (path, text) in stored(".strategy.json") {
        let old = parsed(&text);
        let strategy = Strategy::read(&Source::open(path).unwrap()).unwrap();
        ["graph", "rules", "moves"]
            .iter()
            .for_each(|key| assert_eq!(json(&strategy)[key], old[key]));
        ["pebbles", "time"]
            .iter()
            .for_each(|key| assert_eq!(json(&strategy.verify().unwrap())[key], old[key]));
    }
    for (path, text) in stored(".input.json") {
        assert_eq!(
            json(&Input::read(&Source::open(path).unwrap()).unwrap()),
            parsed(&text)
        );
    }
    for (_, text) in stored(".bp") {
        assert_eq!(program(&text).to_string(), text);
    }
    for (path, text) in stored(".trace.json") {
        let page = draw_file(
            &Source::open(path).unwrap(),
            &Default::default(),
            Medium::Html,
            &Default::default(),
        );
        let (page, old) = (page.unwrap().text, parsed(&text));
        assert!(
            old["steps"]
                .as_array()
                .unwrap()
                .iter()
                .all(|step| page.contains(step["query"].as_str().unwrap()))
        );
    }
}

#[test]
fn stored_certificates_hold() {
    for (path, _) in stored(".cert") {
        let checker = CertificateChecker::open(&path).unwrap();
        if let Ok(text) = std::fs::read_to_string(path.with_extension("bp")) {
            let verified = checker.check_program(&program(&text), &Budget::default());
            assert!(verified.unwrap().is_optimal(), "{path:?}");
            continue;
        }
        let source = Source::open(path.with_extension("strategy.json")).unwrap();
        let old = parsed(&std::fs::read_to_string(path.with_extension("strategy.json")).unwrap());
        let verified = checker.check(&Strategy::read(&source).unwrap(), &Budget::default());
        for key in ["lower_bound", "time_lower_bound"] {
            assert_eq!(json(verified.as_ref().unwrap())[key], old[key], "{path:?}");
        }
    }
}

#[test]
fn stored_graphs_read_as_they_did_in_every_format() {
    let mut formats = Vec::new();
    for (path, text) in stored("graphs.json") {
        for row in parsed(&text).as_array().unwrap() {
            let field = |key: &str| row[key].as_str().unwrap();
            let file = path.with_file_name(field("file"));
            let line = format!("solve {} {} --json", file.display(), field("flags"));
            assert_eq!(run(&line, "").json()["graph"], row["graph"], "{line}");
            formats.push(field("format").parse::<Format>().unwrap());
        }
    }
    for format in Format::ALL {
        assert!(formats.contains(format), "no stored file is in {format}");
    }
}

/// So a netlist keeps its function, and the order of its inputs and outputs.
#[test]
fn stored_circuits_compute_their_netlists() {
    for (path, text) in stored(".qasm") {
        let source = Source::open(path.with_extension("")).unwrap();
        let netlist = Netlist::read(&source, &Default::default()).unwrap();
        let today = circuit(&netlist, &Default::default(), &Budget::default()).unwrap();
        let [old, new] = [text, today.qasm().to_string()].map(|it| qasm::Program::parse(&it));
        let inputs = today.inputs.len();
        for input in (0..1 << inputs).map(|number| qasm::bits(number, inputs)) {
            let zeros = vec![false; today.outputs.len()];
            assert_eq!(new.run(&input, &zeros), old.run(&input, &zeros), "{path:?}");
        }
    }
}

/// The Rust files under `path`, without the tests.
fn sources(path: &Path) -> Vec<String> {
    let name = path.to_str().unwrap();
    match std::fs::read_dir(path) {
        Ok(entries) => entries
            .flat_map(|entry| sources(&entry.unwrap().path()))
            .collect(),
        Err(_) if name.ends_with("tests.rs") || !name.ends_with(".rs") => Vec::new(),
        Err(_) => vec![std::fs::read_to_string(path).unwrap()],
    }
}

#[test]
fn every_versioned_format_has_a_stored_file() {
    let files: Vec<String> = [".strategy.json", ".trace.json", ".cert"]
        .into_iter()
        .flat_map(stored)
        .map(|(_, text)| text)
        .collect();
    let mut formats = 0;
    for source in ["src", "crates"]
        .map(Path::new)
        .into_iter()
        .flat_map(sources)
    {
        for rest in source.split("\"pebbling-").skip(1) {
            let name = rest.split(['"', '\\']).next().unwrap();
            if name.contains('/') {
                let format = format!("pebbling-{name}");
                assert!(files.iter().any(|it| it.contains(&format)), "{format}");
                formats += 1;
            }
        }
    }
    assert!(formats >= 4);
}

/// Every field is still there with the same type. Values may improve, and so may the length of a
/// list.
fn assert_extends(new: &Value, old: &Value, place: &str) {
    assert_eq!(
        std::mem::discriminant(new),
        std::mem::discriminant(old),
        "{place} was {old} and is {new}"
    );
    for (key, field) in old.as_object().into_iter().flatten() {
        // These keys are the statements that fail, and one may have been said to fail wrongly.
        if place.ends_with(".witnesses") && new.get(key).is_none() {
            continue;
        }
        assert_extends(
            new.get(key)
                .unwrap_or_else(|| panic!("{place}.{key} is gone")),
            field,
            &format!("{place}.{key}"),
        );
    }
    for (new, old) in new
        .as_array()
        .into_iter()
        .flatten()
        .zip(old.as_array().into_iter().flatten())
    {
        assert_extends(new, old, &format!("{place}[]"));
    }
}

#[test]
fn json_fields_stay() {
    for (_, text) in stored("answers.json") {
        for (line, old) in parsed(&text).as_object().unwrap() {
            assert_extends(&run(&format!("{line} --json"), "").json(), old, line);
        }
    }
}

#[test]
fn flags_stay() {
    for (_, text) in stored("flags.txt") {
        for mut words in text.lines().map(str::split_whitespace) {
            let help = run(&format!("{} --help", words.next().unwrap()), "");
            assert_eq!(help.code, 0);
            words.for_each(|flag| {
                assert!(
                    help.out.split([' ', ',', '\n']).any(|word| word == flag),
                    "{flag} is gone"
                )
            });
        }
    }
}
