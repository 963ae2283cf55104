//! Imports go one way: down the table in `docs/architecture.md`.

use pebbling::GraphBuilder;
use std::collections::BTreeMap;
use std::path::Path;

pub fn sources(path: &Path) -> Vec<String> {
    match std::fs::read_dir(path) {
        _ if path.ends_with("tests.rs") || path.ends_with("tests") => Vec::new(),
        Ok(entries) => entries
            .flat_map(|entry| sources(&entry.unwrap().path()))
            .collect(),
        Err(_) => Vec::from_iter(std::fs::read_to_string(path.with_extension("rs")).ok()),
    }
}

#[test]
fn a_module_imports_only_from_those_above_it() {
    let page = std::fs::read_to_string("docs/architecture.md").unwrap();
    let rows = page
        .split("\n## ")
        .next()
        .unwrap()
        .lines()
        .filter_map(|line| line.strip_prefix("| `")?.split('|').next());
    let modules: Vec<&str> = rows.flat_map(|cell| cell.split('`').step_by(2)).collect();
    let declared = std::fs::read_to_string("src/lib.rs")
        .unwrap()
        .replace("mod tests;", "")
        .matches("mod ")
        .count();
    assert_eq!(modules.len(), declared, "the table is out of date");
    for (place, module) in modules.iter().enumerate() {
        let texts = sources(&Path::new("src").join(module));
        assert!(!texts.is_empty(), "there is no module {module}");
        let code = texts
            .iter()
            .flat_map(|text| text.split("#[cfg(test)]").next().unwrap().lines());
        for path in code
            .filter(|line| !line.trim_start().starts_with("//"))
            .flat_map(|it| it.split("crate::").skip(1))
        {
            let used = path
                .split(|c: char| !c.is_alphanumeric() && c != '_')
                .next()
                .unwrap();
            assert!(
                modules[..=place].contains(&used),
                "{module} imports crate::{path}"
            );
        }
    }
}

/// The modules under `path`, each with the modules that it declares or names in a `use`.
fn imports(path: &Path, module: &str, all: &mut BTreeMap<String, Vec<String>>) {
    let folder = path.join("mod.rs");
    let file = if path.is_dir() {
        folder
    } else {
        path.with_extension("rs")
    };
    let text = std::fs::read_to_string(file).unwrap();
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let mut named = Vec::new();
    for line in code.lines().filter(|line| !line.starts_with("//")) {
        let declared = line
            .rsplit_once("mod ")
            .and_then(|(_, name)| name.strip_suffix(';'));
        if let Some(child) = declared.filter(|&child| child != "tests") {
            named.push(format!("{module}::{child}"));
            imports(&path.join(child), &format!("{module}::{child}"), all);
        }
    }
    let parent = module
        .rsplit_once("::")
        .map_or("crate", |(parent, _)| parent);
    for statement in code.split("\nuse ").skip(1) {
        let used = statement
            .split(';')
            .next()
            .unwrap()
            .replace("super", parent);
        let (stem, items) = used.split_once('{').unwrap_or(("", &used));
        let items = items
            .split([',', '}'])
            .map(str::trim)
            .filter(|item| !item.is_empty());
        named.extend(items.map(|item| format!("{stem}{item}")));
    }
    all.insert(module.to_owned(), named);
}

#[test]
fn no_files_of_the_solver_the_arguments_or_the_checker_import_each_other() {
    for top in ["solve", "argument", "certificate"] {
        let mut all = BTreeMap::new();
        imports(
            &Path::new("src").join(top),
            &format!("crate::{top}"),
            &mut all,
        );
        assert!(all.len() > 5);
        // An item belongs to the module with the longest name that starts its path.
        let owner = |item: &String| {
            let starts = |module: &&String| format!("{item}::").starts_with(&format!("{module}::"));
            all.keys().filter(starts).max_by_key(|module| module.len())
        };
        let mut builder = GraphBuilder::default();
        for (module, named) in &all {
            for used in named.iter().filter_map(owner) {
                builder.edge(used, module).unwrap();
            }
        }
        // The builder refuses a cycle, and names it.
        builder.build().unwrap();
    }
}
