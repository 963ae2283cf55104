//! A graph as JSON, as it stands in strategy and input files.

#![expect(missing_docs, reason = "users do not see this module")]

use super::size::Measure;
use super::{Graph, GraphBuilder, Names, Texts, Weight, check_size};
use crate::error::{Error, Result, bail};
use crate::internal::*;
use crate::json::{Array, Entries, Object, Word, each, scalar_text};
use crate::text::quoted;
use serde::de::{self, DeserializeSeed, MapAccess, Visitor};
use serde::ser::SerializeMap;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

#[derive(Deserialize)]
#[serde(expecting = "an object with `children`")]
pub struct GraphFile {
    children: ChildLists,
    targets: Option<NodeList>,
    /// These stay text, since only some formats have them and the others pass over them.
    sizes: Option<Box<RawValue>>,
    costs: Option<Box<RawValue>>,
    once: Option<Box<RawValue>>,
    in_place: Option<Box<RawValue>>,
}

/// Names are only counted while the file is read, so that one past the limits is refused early.
#[derive(Default)]
struct ChildLists {
    parents: Texts,
    children: Texts,
    /// Where each parent's children end.
    ends: Vec<usize>,
}

impl<'de> Deserialize<'de> for ChildLists {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        from.deserialize_map(Self::default())
    }
}

impl<'de> Visitor<'de> for ChildLists {
    type Value = Self;

    fn expecting(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<M: MapAccess<'de>>(mut self, mut map: M) -> Result<Self, M::Error> {
        while let Some(Word(parent)) = map.next_key()? {
            self.parents.push(&parent);
            check_size(self.parents.len(), 0).map_err(de::Error::custom)?;
            map.next_value_seed(each(|child| add_within_limit(&mut self.children, child)))?;
            self.ends.push(self.children.len());
        }
        Ok(self)
    }
}

struct NodeList(Texts);

impl NodeList {
    fn parse(field: &RawValue, key: &str) -> Result<Self> {
        let list = serde_json::from_str(field.get());
        list.map_err(|_| Error::input(format!("`{key}`: expected a list of nodes")))
    }

    fn names(&self) -> impl Iterator<Item = &str> {
        (0..self.0.len()).map(|index| self.0.get(index))
    }
}

impl<'de> Deserialize<'de> for NodeList {
    fn deserialize<D: Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let mut nodes = Texts::default();
        each(|node| add_within_limit(&mut nodes, node))
            .deserialize(from)
            .map(|()| Self(nodes))
    }
}

fn add_within_limit(nodes: &mut Texts, Word(node): Word) -> Result<()> {
    check_size(0, nodes.len() + 1).map(|()| nodes.push(&node))
}

/// The entries of `sizes` or `costs`, in the order of the graph's nodes.
fn weights(field: &RawValue, measure: Measure, graph: &Graph) -> Result<Vec<Weight>> {
    let Ok(Entries::<&RawValue>(entries)) = serde_json::from_str(field.get()) else {
        bail!("expected an object with a number for each node");
    };
    let mut weights = vec![None; graph.node_count()];
    for (Word(name), value) in entries {
        let weight = measure.parse(&scalar_text(value)).map(|size| size.amount);
        let weight = weight.map_err(|it: Error| it.within(format!("node {}", quoted(&name))))?;
        if weights[graph.require(&name)?].replace(weight).is_some() {
            bail!("node {} is listed twice", quoted(&name));
        }
    }
    if let Some(node) = weights.iter().position(Option::is_none) {
        bail!("node {} has no entry", quoted(graph.name(node)));
    }
    Ok(weights.into_iter().flatten().collect())
}

impl GraphFile {
    pub fn has_weights(&self) -> bool {
        self.sizes.is_some() || self.costs.is_some()
    }

    pub fn has_node_rules(&self) -> bool {
        self.once.is_some() || self.in_place.is_some()
    }

    /// The graph with its sizes and costs, and its rules for single nodes.
    pub fn resolve_with_node_rules(mut self) -> Result<Graph> {
        let once = self.once.take();
        let in_place = self.in_place.take();
        let mut graph = self.resolve_weighted()?;
        if let Some(once) = once {
            graph = graph.with_once(NodeList::parse(&once, "once")?.names())?;
        }
        if let Some(in_place) = in_place {
            graph = graph.with_in_place(NodeList::parse(&in_place, "in_place")?.names())?;
        }
        Ok(graph)
    }

    /// The graph with its sizes and costs.
    pub fn resolve_weighted(mut self) -> Result<Graph> {
        let (sizes, costs) = (self.sizes.take(), self.costs.take());
        let mut graph = self.resolve()?;
        if let Some(sizes) = sizes {
            let sizes = weights(&sizes, Measure::Size, &graph);
            graph = graph.into_sized(&sizes.map_err(|it| it.within("`sizes`"))?)?;
        }
        if let Some(costs) = costs {
            let costs = weights(&costs, Measure::Cost, &graph);
            graph = graph.into_costed(&costs.map_err(|it| it.within("`costs`"))?)?;
        }
        Ok(graph)
    }

    pub fn resolve(self) -> Result<Graph> {
        let ChildLists {
            parents,
            children,
            ends,
        } = self.children;
        let (mut names, mut nodes) = (Names::default(), Vec::new());
        names.intern_all(&parents, &mut nodes);
        if let Some((_, &node)) = (0..).zip(&nodes).find(|&(index, &node)| node != index) {
            bail!(
                "node {} is listed twice under `children`",
                quoted(names.get(node as usize))
            );
        }
        nodes.clear();
        names.intern_all(&children, &mut nodes);
        let mut builder = GraphBuilder::on(names);
        for (parent, &end) in ends.iter().enumerate() {
            for (at, &child) in nodes[..end].iter().enumerate().skip(builder.edges.len()) {
                if child as usize >= parents.len() {
                    let (parent, child) = (quoted(parents.get(parent)), quoted(children.get(at)));
                    bail!(
                        "node {parent} has the child {child}, which has no entry under `children`"
                    );
                }
                builder.link(child as usize, parent)?;
            }
        }
        let graph = builder.build()?;
        match self.targets {
            Some(targets) => graph.with_targets(targets.names()),
            None => Ok(graph),
        }
    }
}

impl Serialize for Graph {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let entry = |node| {
            (
                self.name(node),
                Array(move || self.names_of(self.children(node))),
            )
        };
        let mut map = to.serialize_map(None)?;
        map.serialize_entry("children", &Object(|| self.dag().nodes().map(entry)))?;
        map.serialize_entry("targets", &Array(|| self.names_of(self.targets())))?;
        if self.is_weighted() {
            let by_name = |weight: fn(&Self, usize) -> Weight| {
                let entry = move |node| (self.name(node), weight(self, node));
                Object(move || self.dag().nodes().map(entry))
            };
            map.serialize_entry("sizes", &by_name(Self::size))?;
            map.serialize_entry("costs", &by_name(Self::cost))?;
        }
        for (key, nodes) in [
            ("once", self.once_nodes()),
            ("in_place", self.in_place_nodes()),
        ] {
            if let Some(nodes) = nodes {
                map.serialize_entry(key, &Array(|| self.names_of(&nodes)))?;
            }
        }
        map.end()
    }
}
