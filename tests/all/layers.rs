//! Within the largest modules, imports go one way. Between the crates, the compiler sees to that.

use pebbling::GraphBuilder;
use std::collections::BTreeMap;
use std::path::Path;

/// The modules under `path`, each with the modules that it declares or names in a `use`.
fn imports(path: &Path, module: &str, all: &mut BTreeMap<String, Vec<String>>) {
    let file = if module == "crate" {
        path.join("lib.rs")
    } else if path.is_dir() {
        path.join("mod.rs")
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
        if let Some(child) = declared.filter(|&child| !child.ends_with("tests")) {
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
fn no_files_of_the_largest_parts_import_each_other() {
    for (folder, top) in [
        ("solver/src", "crate"),
        ("circuit/src", "crate"),
        ("theory/src/argument", "crate::argument"),
        ("checker/src/certificate", "crate::certificate"),
    ] {
        let mut all = BTreeMap::new();
        imports(&Path::new("crates").join(folder), top, &mut all);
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
