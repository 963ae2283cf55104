//! GraphML. Nested graphs are flattened, and data and ports are skipped.

use super::Direction;
use super::declared::Declarations;
use crate::error::Result;
use crate::graph::GraphBuilder;
use crate::limits;
use crate::source::Source;
use crate::text::lowercase;
use quick_xml::events::{BytesStart, Event};
use std::borrow::Cow;

pub(super) fn read(source: &Source, direction: Direction) -> Result<GraphBuilder> {
    let mut reader = quick_xml::Reader::from_str(source.text()?);
    reader.config_mut().expand_empty_elements = true;
    let mut declarations = Declarations::new(source);
    // For each open element: whether it is part of the graph's structure, and whether edges in it
    // are directed.
    let mut open: Vec<(bool, bool)> = Vec::new();
    let mut graphs = 0;
    loop {
        let at = reader.buffer_position() as usize;
        let fault = |cause: &dyn std::fmt::Display| source.error_at_byte(at, cause);
        let element = match reader.read_event().map_err(|error| fault(&error))? {
            Event::Start(element) => element,
            Event::End(_) if open.pop().is_some() => continue,
            Event::Eof if !open.is_empty() => {
                return Err(fault(&"the file ends inside an element"));
            }
            Event::Eof if graphs == 0 => {
                return Err(source.error("there is no <graph> inside <graphml>"));
            }
            Event::Eof => return declarations.finish(),
            _ => continue,
        };
        if open.len() >= limits::NESTING {
            return Err(fault(&format!(
                "elements nest deeper than the limit of {}",
                limits::NESTING
            )));
        }
        let (is_structure, mut is_directed) = open.last().copied().unwrap_or((true, true));
        let name = lowercase(element.local_name().into_inner());
        let optional = |key: &str| attribute(&element, key).map_err(|error| fault(&error));
        let required = |key: &str| {
            optional(key)?.ok_or_else(|| fault(&format!("this element has no `{key}`")))
        };
        match &name[..] {
            _ if !is_structure => {}
            "graph" => {
                graphs += usize::from(open.len() <= 1);
                if graphs > 1 {
                    return Err(fault(
                        &"this is a second graph, and a file may hold only one",
                    ));
                }
                match optional("edgedefault")? {
                    Some(default) => is_directed = !default.eq_ignore_ascii_case("undirected"),
                    None => Direction::unstated(source, "`edgedefault=\"directed\"`"),
                }
            }
            "node" => declarations.node(&required("id")?, None, None, at)?,
            "edge" => {
                if !optional("directed")?.map_or(is_directed, |it| it != "false" && it != "0") {
                    direction.undirected(source, "it has undirected edges")?;
                }
                declarations.edge(&required("source")?, &required("target")?, at)?;
            }
            "hyperedge" => return Err(fault(&"a hyperedge has no child and parent")),
            _ => {}
        }
        open.push((
            is_structure && matches!(&name[..], "graphml" | "graph" | "node" | "edge"),
            is_directed,
        ));
    }
}

fn attribute<'a>(element: &'a BytesStart, key: &str) -> quick_xml::Result<Option<Cow<'a, str>>> {
    element
        .try_get_attribute(key)?
        .map(|attribute| attribute.normalized_value(quick_xml::XmlVersion::Implicit1_0))
        .transpose()
}
