//! GML, after Himsolt's "GML: A portable Graph File Format": keys with numbers, strings or lists as
//! values.

use super::Direction;
use super::annotations::{Annotations, Values};
use super::declared::Declarations;
use super::scanner::Scanner;
use crate::error::Result;
use crate::graph::GraphBuilder;
use crate::internal::*;
use crate::limits;
use crate::source::Source;
use crate::text::{lowercase, quoted};
use html_escape::decode_html_entities;
use std::borrow::Cow;

const COMMENTS: &[(&str, &str)] = &[("#", "\n")];
const FIELDS: [&str; 5] = ["id", "label", "name", "source", "target"];

enum Item<'a> {
    Value(Cow<'a, str>, &'a str),
    Open(Cow<'a, str>),
    Close,
}

fn item<'a>(scanner: &mut Scanner<'a>) -> Result<Option<Item<'a>>> {
    scanner.skip_blanks(COMMENTS)?;
    if scanner.rest().is_empty() {
        return Ok(None);
    } else if scanner.eat("]") {
        return Ok(Some(Item::Close));
    }
    let key = lowercase(scanner.take_while(|c| c.is_alphanumeric() || c == '_'));
    if !key.starts_with(char::is_alphabetic) {
        let found = if key.is_empty() {
            scanner.upcoming()
        } else {
            quoted(&key)
        };
        return Err(scanner.error(format!("expected a key or `]`, found {found}")));
    }
    scanner.skip_blanks(COMMENTS)?;
    if scanner.eat("[") {
        Ok(Some(Item::Open(key)))
    } else if scanner.eat("\"") {
        let text = scanner.take_while(|c| c != '"');
        scanner.close("\"").map(|()| Some(Item::Value(key, text)))
    } else {
        match scanner.take_while(|c| !c.is_whitespace() && c != ']') {
            "" => Err(scanner.error(format!("the key {} has no value", quoted(&key)))),
            text => Ok(Some(Item::Value(key, text))),
        }
    }
}

pub(super) fn looks_like(source: &Source) -> bool {
    let Ok(mut scanner) = Scanner::new(source) else {
        return false;
    };
    let mut items = std::iter::from_fn(|| item(&mut scanner).ok().flatten()).take(8);
    items.any(|item| matches!(item, Item::Open(key) if key == "graph"))
}

pub(super) fn read(
    source: &Source,
    direction: Direction,
    annotations: &mut Annotations,
) -> Result<GraphBuilder> {
    annotations.ignores_case = true;
    let (mut scanner, mut declarations) = (Scanner::new(source)?, Declarations::new(source));
    // The open lists with their starts, and the values of the node or edge that is being read.
    let mut lists: Vec<(Cow<str>, usize)> = Vec::new();
    let (mut fields, mut values) = ([None; FIELDS.len()], Values::default());
    let (mut graphs, mut directed, mut has_backward_arrows) = (0, None, false);
    while let Some(item) = item(&mut scanner)? {
        let in_graph = lists.first().is_some_and(|(key, _)| key == "graph");
        match item {
            Item::Open(_) if lists.len() >= limits::NESTING => {
                return Err(scanner.error(format!(
                    "lists nest deeper than the limit of {}",
                    limits::NESTING
                )));
            }
            Item::Open(key) => {
                graphs += usize::from(lists.is_empty() && key == "graph");
                if graphs > 1 {
                    return Err(
                        scanner.error("this is a second graph, and a file may hold only one")
                    );
                }
                lists.push((key, scanner.token_start));
            }
            // OGDF writes `directed` outside the graph.
            Item::Value(key, value) if key == "directed" && lists.len() <= 1 => {
                directed = Some(value != "0")
            }
            Item::Value(key, value) if in_graph && lists.len() == 2 => {
                if let Some(field) = FIELDS.iter().position(|&name| key == name) {
                    fields[field].get_or_insert(value);
                }
                if lists[1].0 == "node" {
                    annotations.read(&mut values, &key, value);
                }
            }
            Item::Value(key, "first") if key == "arrow" => has_backward_arrows = true,
            Item::Value(..) => {}
            Item::Close => {
                let (kind, at) = lists
                    .pop()
                    .ok_or_else(|| scanner.error("this `]` closes nothing"))?;
                if !in_graph || lists.len() != 1 {
                    continue;
                }
                let [id, label, name, from, to] = std::mem::take(&mut fields);
                let lacks = |name| source.error_at_byte(at, format!("this {kind} has no `{name}`"));
                match &*kind {
                    "node" => {
                        // Strings hold HTML's character entities.
                        let [label, name] =
                            [label, name].map(|text| text.map(decode_html_entities));
                        let node = declarations.node(
                            id.ok_or_else(|| lacks("id"))?,
                            label.as_deref(),
                            name.as_deref(),
                            at,
                        )?;
                        annotations.give(node, std::mem::take(&mut values));
                    }
                    "edge" => declarations.edge(
                        from.ok_or_else(|| lacks("source"))?,
                        to.ok_or_else(|| lacks("target"))?,
                        at,
                    )?,
                    _ => {}
                }
            }
        }
    }
    if let Some((key, at)) = lists.last() {
        return Err(source.error_at_byte(*at, format!("the list {} is never closed", quoted(key))));
    }
    match directed {
        _ if graphs == 0 => return Err(source.error("there is no `graph [ ... ]`")),
        Some(true) => {}
        Some(false) => direction.undirected(source, "it says `directed 0`")?,
        None => Direction::unstated(source, "`directed 1`"),
    }
    if has_backward_arrows {
        direction.drawn_backwards(source);
    }
    declarations.finish()
}
