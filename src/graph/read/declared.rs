//! Nodes and edges that are declared apart and in any order, as in GML and GraphML.

use crate::error::Result;
use crate::graph::{GraphBuilder, Names, check_size};
use crate::source::Source;
use crate::text::quoted;

/// Each call takes the byte at which its declaration starts, for messages.
pub(super) struct Declarations<'a> {
    source: &'a Source,
    ids: Names,
    /// For each id, where it is first seen, and its label once it is declared.
    nodes: Vec<(usize, Option<Option<String>>)>,
    order: Vec<usize>,
    edges: Vec<(usize, usize)>,
}

impl<'a> Declarations<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self { source, ids: Names::default(), nodes: Vec::new(), order: Vec::new(), edges: Vec::new() }
    }

    fn mention(&mut self, id: &str, at: usize) -> Result<usize> {
        let node = self.ids.intern(id);
        self.nodes.resize(self.ids.len(), (at, None));
        check_size(self.ids.len() as u128, self.edges.len() as u128)
            .map_err(|error| self.source.error_at_byte(at, error))?;
        Ok(node)
    }

    pub fn node(&mut self, id: &str, label: Option<String>, at: usize) -> Result<()> {
        let node = self.mention(id, at)?;
        self.order.push(node);
        match self.nodes[node].1.replace(label) {
            Some(_) => Err(self.source.error_at_byte(at, format!("node {} is declared twice", quoted(id)))),
            None => Ok(()),
        }
    }

    pub fn edge(&mut self, from: &str, to: &str, at: usize) -> Result<()> {
        let edge = (self.mention(from, at)?, self.mention(to, at)?);
        self.edges.push(edge);
        Ok(())
    }

    /// Nodes are named by their labels if all have distinct ones, and otherwise by their ids.
    pub fn finish(self) -> Result<GraphBuilder> {
        if let Some(node) = self.nodes.iter().position(|(_, declared)| declared.is_none()) {
            let cause = format!("an edge names the node {}, which is never declared", quoted(self.ids.get(node)));
            return Err(self.source.error_at_byte(self.nodes[node].0, cause));
        }
        let label = |node: usize| self.nodes[node].1.as_ref()?.as_deref();
        let labels: hashbrown::HashSet<&str> = self.order.iter().filter_map(|&node| label(node)).collect();
        let (mut builder, mut new) = (GraphBuilder::default(), vec![0; self.nodes.len()]);
        for &node in &self.order {
            new[node] =
                builder.node(label(node).filter(|_| labels.len() == new.len()).unwrap_or(self.ids.get(node)))?;
        }
        self.edges.iter().try_for_each(|&(from, to)| builder.link(new[from], new[to]))?;
        Ok(builder)
    }
}
