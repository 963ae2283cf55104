//! The reader of DOT against Graphviz, on generated files. `gvpr` says what Graphviz has read.

use crate::files::{edges, outcome};
use crate::support::*;
use fastrand::Rng;
use pebbling::*;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// Each style, and whether it hides what has it.
const STYLES: [(&str, bool); 8] = [
    ("invis", true),
    ("invisible", true),
    ("bold, invis", true),
    ("setlinewidth(2),invis", true),
    ("solid", false),
    ("", false),
    ("invisibly", false),
    ("bold invis", false),
];

/// The ways to write each node. Arrows mostly lead down this list, so that few files have a cycle.
const NODES: [&[&str]; 12] = [
    &["a", "\"a\"", "<a>"],
    &["A"],
    &["_b1", "\"_b\" + \"1\"", "\"_\\\nb1\""],
    &["1", "\"1\""],
    &["1.", "\"1\" + <.>"],
    &["-.5"],
    &["é中", "\"é中\""],
    &["\"node\""],
    &["\"q\\\"\"", "<q\">"],
    &["\"s\\\\\"", "<s\\\\>"],
    &["\"t\\\\\nu\\n\""],
    &["\"x -> {y}; // z\"", "\"x -\" + \"> {y}; // z\""],
];

/// What a slip of the hand may put into a file.
const SLIPS: [&str; 22] = [
    ";", ",", "=", "+", ":", "[", "]", "{", "}", "->", "--", "node", "subgraph", "KiB", "024",
    "-3", "4k", "1e3", "x.y", "1.2.3", "\"\"", "@",
];

const DESCRIBE: &str = r#"
    N { printf("%s|%s|%s|%s~", name, aget($, "style"), aget($, "bytes"), aget($, "cost")) }
    E { printf("%s|%s|%s~", tail.name, head.name, aget($, "style")) }"#;

/// Writes a file as a list of tokens.
struct Writer<'a> {
    random: &'a mut Rng,
    tokens: Vec<String>,
    arrow: &'static str,
    is_strict: bool,
}

impl Writer<'_> {
    fn put(&mut self, tokens: &[&str]) {
        self.tokens.extend(tokens.iter().map(|it| it.to_string()));
    }

    fn put_one_of(&mut self, tokens: &[&str]) {
        let token = tokens[self.random.usize(..tokens.len())];
        self.put(&[token]);
    }

    fn one_in(&mut self, chances: u8) -> bool {
        self.random.u8(..chances) == 0
    }

    fn attribute(&mut self) {
        match self.random.u8(..8) {
            0..=2 => {
                self.put_one_of(&["bytes", "\"bytes\"", "cost", "Bytes"]);
                let number = self.random.u16(..).to_string();
                self.put(&["="]);
                self.put_one_of(&[&number, &format!("\"{number}\" + \".5\""), "\"2 KiB\""]);
            }
            3 | 4 => {
                let (style, _) = STYLES[self.random.usize(..STYLES.len())];
                self.put(&["style", "=", &format!("\"{style}\"")]);
            }
            // In a strict graph, Graphviz lets a key make a second edge only within a subgraph.
            5 | 6 if !self.is_strict => {
                self.put(&["key", "="]);
                self.put_one_of(&["0", "0", "k"]);
            }
            _ => {
                self.put(&["label", "="]);
                self.put_one_of(&["x", "\"], bytes=9\"", "<<b>\"</b>>", "\"\\\"\""]);
            }
        }
    }

    fn attributes(&mut self, least_lists: u8) {
        for _ in 0..self.random.u8(least_lists..3) {
            self.put(&["["]);
            for _ in 0..self.random.u8(..3) {
                self.attribute();
                self.put_one_of(&[",", ";", ""]);
            }
            self.put(&["]"]);
        }
    }

    fn node(&mut self, among: &[&[&str]]) {
        let spellings = among[self.random.usize(..among.len())];
        self.put_one_of(spellings);
        match self.random.u8(..12) {
            0 => self.put(&[":", "p"]),
            1 => self.put(&[":", "\"p\"", ":", "ne"]),
            _ => {}
        }
    }

    fn end(&mut self, depth: usize, among: &[&[&str]]) {
        if depth > 0 && self.one_in(3) {
            return self.subgraph(depth - 1, among);
        }
        self.node(among);
        while self.one_in(6) {
            self.put(&[","]);
            self.node(among);
        }
    }

    fn subgraph(&mut self, depth: usize, among: &[&[&str]]) {
        match self.random.u8(..6) {
            0 => {}
            1 => self.put(&["subgraph"]),
            _ => {
                self.put_one_of(&["subgraph", "SubGraph"]);
                self.put_one_of(&["s", "\"s\"", "cluster_t", "g"]);
            }
        }
        self.put(&["{"]);
        for _ in 0..self.random.u8(..4) {
            self.statement(depth, among);
        }
        self.put(&["}"]);
    }

    fn statement(&mut self, depth: usize, among: &[&[&str]]) {
        match self.random.u8(..12) {
            0..=2 => {
                self.put_one_of(&["node", "NODE", "edge", "edge", "graph"]);
                self.attributes(1);
            }
            3 => self.put(&["bytes", "=", "3"]),
            4 | 5 if depth > 0 => self.subgraph(depth - 1, among),
            6..=9 if among.len() >= 2 => {
                let length = among.len().div_ceil(self.random.usize(2..4));
                for (at, part) in among.chunks(length).enumerate() {
                    self.put(&[if at > 0 { self.arrow } else { "" }]);
                    self.end(depth, part);
                }
                self.attributes(0);
            }
            _ => {
                self.end(depth, among);
                self.attributes(0);
            }
        }
        self.put_one_of(&[";", ""]);
    }
}

fn tokens(random: &mut Rng) -> Vec<String> {
    let is_directed = random.u8(..8) > 0;
    let mut writer = Writer {
        is_strict: random.u8(..3) == 0,
        arrow: if is_directed { "->" } else { "--" },
        tokens: Vec::new(),
        random,
    };
    writer.put(&[if writer.is_strict { "strict" } else { "" }]);
    writer.put(&[if is_directed { "digraph" } else { "graph" }]);
    writer.put_one_of(&["", "g", "\"a graph\""]);
    writer.put(&["{", "node", "[", "bytes", "=", "1", "cost", "=", "2", "]"]);
    // Few nodes make edges meet again.
    let count = writer.random.usize(3..=NODES.len());
    let first = writer.random.usize(..=NODES.len() - count);
    for _ in 0..writer.random.u8(2..10) {
        writer.statement(2, &NODES[first..first + count]);
    }
    writer.put(&["}"]);
    writer.tokens.retain(|token| !token.is_empty());
    writer.tokens
}

fn text(tokens: &[String], random: &mut Rng) -> String {
    let blanks = ["\n", "\t", " /* } \n */ ", " // \"\n", "\n# 1 {\n"];
    let mut text = String::new();
    for token in tokens {
        text += token;
        let is_mark = !token.ends_with(|c: char| c.is_alphanumeric() || c == '.');
        match random.u8(..8) {
            0 => text += blanks[random.usize(..blanks.len())],
            1..=3 if is_mark => {}
            _ => text += " ",
        }
    }
    text
}

/// The edges, sizes and costs of what Graphviz draws, or null if that is no DAG with sizes and costs.
fn drawn(description: &str) -> Value {
    let is_hidden = |style: &str| STYLES.contains(&(style, true));
    let mut nodes = Vec::new();
    let mut visible = BTreeSet::new();
    let mut hidden = BTreeSet::new();
    for record in description.split_terminator('~') {
        match Vec::from_iter(record.split('|'))[..] {
            [name, style, size, cost] => {
                hidden.extend(is_hidden(style).then_some(name));
                nodes.push((name, [size, cost]));
            }
            [tail, head, style] if is_hidden(style) => hidden.extend([tail, head]),
            [tail, head, _] => visible.extend([[tail, head]]),
            _ => panic!("gvpr has printed {record:?}"),
        }
    }
    nodes.retain(|(name, _)| !hidden.contains(name) || visible.iter().any(|it| it.contains(name)));
    let mut builder = GraphBuilder::default();
    for [tail, head] in &visible {
        builder.edge(tail, head).unwrap();
    }
    let mut weights = [BTreeMap::new(), BTreeMap::new()];
    for (name, values) in &nodes {
        builder.node(name).unwrap();
        for (column, value) in weights.iter_mut().zip(values) {
            let Ok(weight) = value.replace("2 KiB", "2048").parse::<Weight>() else {
                return Value::Null;
            };
            column.insert(name, weight);
        }
    }
    let order = Vec::from_iter(nodes.iter().map(|node| node.0));
    builder
        .build()
        .map_or(Value::Null, |_| json!([order, visible, weights]))
}

/// Gives whether there was a graph to compare.
fn compare(text: &str, folder: &Path) -> bool {
    std::fs::write(folder.join("g.dot"), text).unwrap();
    let graphviz = run_tool("gvpr", &["-q", DESCRIBE, "g.dot"], folder);
    let options = ReadOptions::default()
        .size("bytes")
        .cost("cost")
        .directed(true);
    let (graph, said) = outcome(&Source::new("g.dot", text), &options);
    if !graphviz.err.is_empty() {
        let has_told = graph.is_none() || said.contains("graphviz refuses");
        assert!(
            has_told,
            "only Graphviz complains: {}\n{text}",
            graphviz.err
        );
        return false;
    }
    let found = graph.map_or(Value::Null, |graph| {
        let order = Vec::from_iter((0..graph.node_count()).map(|node| graph.name(node)));
        let written = json(&graph);
        json!([order, edges(&graph), [written["sizes"], written["costs"]]])
    });
    assert_eq!(found, drawn(&graphviz.out), "{said}\n{text}");
    assert!(!said.contains("graphviz refuses"), "{said}\n{text}");
    !found.is_null()
}

/// Runs `file` on each seed, and fails if fewer than `least` of the files hold a graph.
fn compare_all(cases: u64, least: u64, file: impl Fn(&mut Rng) -> String) {
    let folder = tempfile::tempdir().unwrap();
    let graphs = std::cell::Cell::new(0);
    for_seeds(cases, |random| {
        graphs.set(graphs.get() + u64::from(compare(&file(random), folder.path())));
    });
    println!("{} of the files hold a graph", graphs.get());
    assert!(graphs.get() >= least);
}

#[test]
#[ignore = "needs Graphviz"]
fn generated_files_are_read_as_graphviz_reads_them() {
    compare_all(1500, 1000, |random| text(&tokens(random), random));
}

#[test]
#[ignore = "needs Graphviz"]
fn a_slip_that_graphviz_complains_of_is_never_read_in_silence() {
    compare_all(1500, 100, |random| {
        let mut tokens = tokens(random);
        let at = random.usize(..tokens.len());
        let slip = SLIPS[random.usize(..SLIPS.len())].to_owned();
        match random.u8(..4) {
            0 => drop(tokens.remove(at)),
            1 => tokens[at] = slip,
            _ => tokens.insert(at, slip),
        }
        text(&tokens, random)
    });
}

#[test]
#[ignore = "needs Graphviz"]
fn the_styles_that_hide_an_edge_are_those_of_graphviz() {
    let folder = tempfile::tempdir().unwrap();
    for (style, is_hidden) in STYLES {
        let text = format!("digraph {{ a -> b [style=\"{style}\"] }}");
        std::fs::write(folder.path().join("g.dot"), text).unwrap();
        let picture = run_tool("dot", &["-Tsvg", "g.dot"], folder.path());
        assert_eq!(picture.code, 0, "{}", picture.err);
        assert_eq!(picture.out.contains("<path"), !is_hidden, "{style}");
    }
}
