//! GML, after Himsolt's "GML: A portable Graph File Format": keys with numbers, strings or lists as values.

use super::Direction;
use super::declared::Declarations;
use super::scanner::Scanner;
use crate::error::Result;
use crate::graph::GraphBuilder;
use crate::limits;
use crate::source::Source;

const COMMENTS: &[(&str, &str)] = &[("#", "\n")];

enum Item<'a> {
    Value(String, &'a str),
    Open(String),
    Close,
}

fn item<'a>(scanner: &mut Scanner<'a>) -> Result<Option<Item<'a>>> {
    scanner.skip_blanks(COMMENTS)?;
    if scanner.rest().is_empty() {
        return Ok(None);
    } else if scanner.eat("]") {
        return Ok(Some(Item::Close));
    }
    let key = scanner.take_while(|c| c.is_alphanumeric() || c == '_').to_lowercase();
    if !key.starts_with(char::is_alphabetic) {
        let found = if key.is_empty() { scanner.upcoming() } else { crate::text::quoted(&key) };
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
            "" => Err(scanner.error(format!("the key `{key}` has no value"))),
            text => Ok(Some(Item::Value(key, text))),
        }
    }
}

pub(super) fn looks_like(source: &Source) -> bool {
    let Ok(mut scanner) = Scanner::new(source) else { return false };
    let mut items = std::iter::from_fn(|| item(&mut scanner).ok().flatten()).take(8);
    items.any(|item| matches!(item, Item::Open(key) if key == "graph"))
}

pub(super) fn read(source: &Source, direction: Direction) -> Result<GraphBuilder> {
    let (mut scanner, mut declarations) = (Scanner::new(source)?, Declarations::new(source));
    // The open lists with their starts, and the values of the node or edge that is being read.
    let mut lists: Vec<(String, usize)> = Vec::new();
    let mut fields: Vec<(String, &str)> = Vec::new();
    let (mut graphs, mut directed) = (0, None);
    while let Some(item) = item(&mut scanner)? {
        let in_graph = lists.first().is_some_and(|(key, _)| key == "graph");
        match item {
            Item::Open(_) if lists.len() >= limits::NESTING => {
                return Err(scanner.error(format!("lists nest deeper than the limit of {}", limits::NESTING)));
            }
            Item::Open(key) => {
                graphs += usize::from(lists.is_empty() && key == "graph");
                if graphs > 1 {
                    return Err(scanner.error("this is a second graph, and a file may hold only one"));
                }
                lists.push((key, scanner.token_start));
            }
            // OGDF writes `directed` outside the graph.
            Item::Value(key, value) if key == "directed" && lists.len() <= 1 => directed = Some(value != "0"),
            Item::Value(key, value) if in_graph && lists.len() == 2 => fields.push((key, value)),
            Item::Value(..) => {}
            Item::Close => {
                let (kind, at) = lists.pop().ok_or_else(|| scanner.error("this `]` closes nothing"))?;
                if !in_graph || lists.len() != 1 {
                    continue;
                }
                let field = |name: &str| fields.iter().find(|(key, _)| key == name).map(|&(_, value)| value);
                let required =
                    |name| field(name).ok_or_else(|| source.error_at_byte(at, format!("this {kind} has no `{name}`")));
                match kind.as_str() {
                    "node" => declarations.node(required("id")?, field("label").map(unescape), at)?,
                    "edge" => declarations.edge(required("source")?, required("target")?, at)?,
                    _ => {}
                }
                fields.clear();
            }
        }
    }
    if let Some((key, at)) = lists.last() {
        return Err(source.error_at_byte(*at, format!("the list `{key}` is never closed")));
    }
    match directed {
        _ if graphs == 0 => return Err(source.error("there is no `graph [ ... ]`")),
        Some(true) => {}
        Some(false) => direction.undirected(source, "it says `directed 0`")?,
        None => Direction::unstated(source, "`directed 1`"),
    }
    declarations.finish()
}

/// Strings hold character entities, as in XML. One with an entity that XML lacks stays as it is written.
fn unescape(text: &str) -> String {
    quick_xml::escape::unescape(text).map_or_else(|_| text.to_owned(), String::from)
}
