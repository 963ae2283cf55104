//! GraphML. Nested graphs are flattened, and ports are skipped.

use super::Direction;
use super::annotations::{Annotations, Values};
use super::declared::Declarations;
use crate::error::Result;
use crate::graph::GraphBuilder;
use crate::internal::*;
use crate::limits;
use crate::source::Source;
use crate::text::lowercase;
use hashbrown::HashMap;
use quick_xml::events::{BytesStart, Event};
use std::borrow::Cow;

/// What an open element is.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// The document, a graph or an edge.
    Structure,
    Node(usize),
    /// The declaration of an attribute of nodes.
    Key,
    /// An attribute's value on a node, or else its default.
    Value(Option<usize>),
    Other,
}

/// The nodes' attributes.
#[derive(Default)]
struct Data {
    /// The name behind each key.
    names: HashMap<String, String>,
    defaults: Values,
    /// The attribute that is being read, and its text so far.
    name: String,
    text: String,
}

pub(super) fn read(
    source: &Source,
    direction: Direction,
    annotations: &mut Annotations,
) -> Result<GraphBuilder> {
    let mut reader = quick_xml::Reader::from_str(source.text()?);
    reader.config_mut().expand_empty_elements = true;
    let mut declarations = Declarations::new(source);
    // Each open element, and whether edges in it are directed.
    let mut open: Vec<(Role, bool)> = Vec::new();
    let mut data = Data::default();
    let mut graphs = 0;
    loop {
        let at = reader.buffer_position() as usize;
        let fault = |cause: &dyn std::fmt::Display| source.error_at_byte(at, cause);
        let (within, mut is_directed) = open.last().copied().unwrap_or((Role::Structure, true));
        let is_value = matches!(within, Role::Value(_));
        let element = match reader.read_event().map_err(|error| fault(&error))? {
            Event::Start(element) => element,
            Event::End(_) => {
                if let Some((Role::Value(node), _)) = open.pop() {
                    data.finish(node, annotations);
                }
                continue;
            }
            Event::Text(text) if is_value => {
                data.text += &text;
                continue;
            }
            Event::CData(text) if is_value => {
                data.text += &text;
                continue;
            }
            // No number needs a reference, and without it `1&amp;2` would be read as 12.
            Event::GeneralRef(name) if is_value => {
                data.text += &format!("&{};", &*name);
                continue;
            }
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
        let name = lowercase(element.local_name().into_inner());
        let optional = |key: &str| attribute(&element, key).map_err(|error| fault(&error));
        let required = |key: &str| {
            optional(key)?.ok_or_else(|| fault(&format!("this element has no `{key}`")))
        };
        let role = match (&name[..], within) {
            ("default", Role::Key) => Role::Value(None),
            (_, Role::Key | Role::Value(_) | Role::Other) => Role::Other,
            ("graphml", _) => Role::Structure,
            ("key", _) => {
                let id = optional("id")?.unwrap_or_default().into_owned();
                data.name = optional("attr.name")?.map_or(id.clone(), Cow::into_owned);
                data.names.insert(id, data.name.clone());
                match optional("for")?.as_deref() {
                    None | Some("node" | "all") => Role::Key,
                    Some(_) => Role::Other,
                }
            }
            ("data", Role::Node(node)) => {
                let key = optional("key")?.unwrap_or_default();
                let name = data.names.get(&*key).map_or(&*key, String::as_str);
                name.clone_into(&mut data.name);
                Role::Value(Some(node))
            }
            ("graph", _) => {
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
                Role::Structure
            }
            ("node", _) => {
                let node = declarations.node(&required("id")?, None, None, at)?;
                annotations.give(node, data.defaults);
                Role::Node(node)
            }
            ("edge", _) => {
                if !optional("directed")?.map_or(is_directed, |it| it != "false" && it != "0") {
                    direction.undirected(source, "it has undirected edges")?;
                }
                declarations.edge(&required("source")?, &required("target")?, at)?;
                Role::Structure
            }
            ("hyperedge", _) => return Err(fault(&"a hyperedge has no child and parent")),
            _ => Role::Other,
        };
        open.push((role, is_directed));
    }
}

impl Data {
    fn finish(&mut self, node: Option<usize>, annotations: &mut Annotations) {
        let mut values = Values::default();
        annotations.read(&mut values, &self.name, &self.text);
        self.text.clear();
        match node {
            Some(node) => annotations.give(node, values),
            None => self.defaults = values.or(self.defaults),
        }
    }
}

fn attribute<'a>(element: &'a BytesStart, key: &str) -> quick_xml::Result<Option<Cow<'a, str>>> {
    element
        .try_get_attribute(key)?
        .map(|attribute| attribute.normalized_value(quick_xml::XmlVersion::Implicit1_0))
        .transpose()
}
