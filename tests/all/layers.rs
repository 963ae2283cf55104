//! Imports go one way: down the table in `docs/architecture.md`.

use std::path::Path;

fn sources(path: &Path) -> Vec<String> {
    match std::fs::read_dir(path) {
        _ if path.ends_with("tests.rs") => Vec::new(),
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
