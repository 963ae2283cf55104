//! The node-link JSON of networkx and D3: lists of `nodes`, and of `links` or `edges`.

use super::Direction;
use super::annotations::{Annotations, Values};
use super::declared::Declarations;
use crate::error::{Error, Result};
use crate::graph::GraphBuilder;
use crate::internal::*;
use crate::json::{Entries, Word, each, scalar_text};
use crate::source::Source;
use serde::Deserialize;
use serde::de::DeserializeSeed;
use serde_json::value::RawValue;
use std::borrow::Cow;

/// The lists stay text until each item is read, which keeps numbers exact and memory small.
#[derive(Deserialize)]
#[serde(expecting = "an object with `nodes` and `links`")]
struct Document<'a> {
    directed: Option<bool>,
    #[serde(borrow)]
    nodes: Option<&'a RawValue>,
    #[serde(borrow)]
    links: Option<&'a RawValue>,
    #[serde(borrow)]
    edges: Option<&'a RawValue>,
}

/// One node or edge, with the byte at which it starts.
struct Item<'a> {
    fields: Vec<(Word<'a>, &'a RawValue)>,
    at: usize,
}

impl<'a> Item<'a> {
    /// A tuple is written as a list. Its name must not depend on how the file is indented.
    fn name(&self, key: &str, kind: &str, source: &Source) -> Result<Cow<'a, str>> {
        let Some((_, value)) = self.fields.iter().find(|(own, _)| own.0 == key) else {
            return Err(source.error_at_byte(self.at, format!("this {kind} has no `{key}`")));
        };
        if !value.get().starts_with(['[', '{']) {
            return Ok(scalar_text(value));
        }
        match serde_json::from_str::<serde_json::Value>(value.get()) {
            Ok(tuple) => Ok(tuple.to_string().into()),
            Err(error) => Err(source.error_at_byte(self.at, format!("in this `{key}`: {error}"))),
        }
    }
}

pub(super) fn read(
    source: &Source,
    direction: Direction,
    annotations: &mut Annotations,
) -> Result<GraphBuilder> {
    let text = source.text()?;
    if !text.contains("NaN") && !text.contains("Infinity") {
        return read_json(source, direction, annotations);
    }
    let quoted = source.rewritten(|| quote_non_finite(text))?;
    read_json(&quoted, direction, annotations)
}

fn read_json(
    source: &Source,
    direction: Direction,
    annotations: &mut Annotations,
) -> Result<GraphBuilder> {
    let document: Document = source.json("node-link JSON")?;
    let (nodes, edges) = match (document.nodes, document.links, document.edges) {
        (Some(nodes), Some(edges), None) | (Some(nodes), None, Some(edges)) => (nodes, edges),
        (_, Some(_), Some(_)) => {
            return Err(source.error("it has both `links` and `edges`, and may have only one"));
        }
        _ => {
            let needed = "node-link JSON has `nodes`, and `links` or `edges`";
            return Err(source.error(format!("this is JSON, not a graph: {needed}")));
        }
    };
    match document.directed {
        Some(true) => {}
        Some(false) => direction.undirected(source, "it says `\"directed\": false`")?,
        None => Direction::unstated(source, "`\"directed\": true`"),
    }
    let mut declarations = Declarations::new(source);
    for_each_item(source, nodes, "node", |item| {
        let id = item.name("id", "node", source)?;
        let node = declarations.node(&id, None, None, item.at)?;
        let mut values = Values::default();
        for (Word(key), value) in &item.fields {
            annotations.read(&mut values, key, &scalar_text(value));
        }
        annotations.give(node, values);
        Ok(())
    })?;
    for_each_item(source, edges, "edge", |item| {
        let from = item.name("source", "edge", source)?;
        declarations.edge(&from, &item.name("target", "edge", source)?, item.at)
    })?;
    declarations.finish()
}

/// Python writes `NaN` and `Infinity` bare, which is not JSON. As strings they do no harm in an
/// attribute that is not wanted, and in one that is, the message can name the node.
fn quote_non_finite(text: &str) -> String {
    let (mut quoted, mut copied) = (String::with_capacity(text.len()), 0);
    let (mut in_string, mut is_escaped) = (false, false);
    for (at, character) in text.char_indices() {
        if character == '"' && !is_escaped {
            in_string = !in_string;
        }
        is_escaped = in_string && character == '\\' && !is_escaped;
        let starts = |word: &&str| !in_string && at >= copied && text[at..].starts_with(word);
        if let Some(word) = ["NaN", "Infinity", "-Infinity"].into_iter().find(starts) {
            quoted.extend([&text[copied..at], "\"", word, "\""]);
            copied = at + word.len();
        }
    }
    quoted + &text[copied..]
}

fn for_each_item<'a>(
    source: &'a Source,
    list: &'a RawValue,
    kind: &str,
    mut take: impl FnMut(Item<'a>) -> Result<()>,
) -> Result<()> {
    let start = source.text()?.as_ptr().addr();
    let place = |value: &RawValue| value.get().as_ptr().addr() - start;
    let mut read = |value: &'a RawValue| {
        let at = place(value);
        match serde_json::from_str(value.get()) {
            Ok(Entries(fields)) => take(Item { fields, at }),
            Err(_) => Err(source.error_at_byte(at, format!("this {kind} is not an object"))),
        }
    };
    // serde would add a place within the list to a message that has its place in the file.
    let mut fault: Option<Error> = None;
    let items = each(|value| read(value).inspect_err(|error| fault = Some(error.clone())));
    let outcome = items.deserialize(&mut serde_json::Deserializer::from_str(list.get()));
    let no_list = || source.error_at_byte(place(list), format!("the {kind}s are not a list"));
    outcome.map_err(|_| fault.unwrap_or_else(no_list))
}
