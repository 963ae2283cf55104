//! A graph as JSON, as it stands in strategy and input files.

use super::{Graph, GraphBuilder};
use crate::error::{Result, bail};
use crate::json::{Array, Entries, Object, Word};
use crate::text::quoted;
use serde::ser::SerializeMap;
use serde::{Deserialize, Serialize, Serializer};

#[derive(Deserialize)]
pub(crate) struct GraphFile {
    children: Entries<Vec<Word>>,
    targets: Option<Vec<Word>>,
}

impl GraphFile {
    pub fn resolve(self) -> Result<Graph> {
        let mut builder = GraphBuilder::default();
        for (index, (name, _)) in self.children.0.iter().enumerate() {
            if builder.node(name)? != index {
                bail!("node {} is listed twice under `children`", quoted(name));
            }
        }
        for (parent, (name, children)) in self.children.0.iter().enumerate() {
            for Word(child) in children {
                let Some(child) = builder.find(child) else {
                    bail!("node {} has the child {}, which has no entry under `children`", quoted(name), quoted(child));
                };
                builder.link(child, parent)?;
            }
        }
        let graph = builder.build()?;
        match self.targets {
            Some(targets) => graph.with_targets(targets.iter().map(|target| &target.0)),
            None => Ok(graph),
        }
    }
}

impl Serialize for Graph {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let entry = |node| (self.name(node), Array(move || self.names_of(self.children(node))));
        let mut map = to.serialize_map(None)?;
        map.serialize_entry("children", &Object(|| self.dag().nodes().map(entry)))?;
        map.serialize_entry("targets", &Array(|| self.names_of(self.targets())))?;
        map.end()
    }
}
