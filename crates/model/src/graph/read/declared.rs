//! Nodes and edges that are declared apart and in any order, as in GML, GraphML and node-link JSON.

use crate::error::Result;
use crate::graph::mentions::Mentions;
use crate::graph::{GraphBuilder, Names, Texts, check_size};
use crate::internal::*;
use crate::source::Source;
use crate::text::quoted;

/// For the nodes' labels and attributes, shared out over all mentions.
const BYTES_PER_MENTION: usize = 8;
/// A node's place in the order of the declarations, and the other way round.
const BYTES_PER_NODE: usize = 24;

#[derive(Clone, Copy, PartialEq)]
enum Role {
    Declared,
    Child,
    /// Of the mention before it.
    Parent,
}

/// Each call takes the byte at which its declaration starts, for messages.
pub(super) struct Declarations<'a> {
    source: &'a Source,
    mentions: Mentions<(Role, u32)>,
    labels: Texts,
    names: Texts,
    nodes: usize,
    edges: usize,
}

impl<'a> Declarations<'a> {
    pub fn new(source: &'a Source) -> Self {
        Self {
            source,
            mentions: Mentions::new(source, BYTES_PER_MENTION),
            labels: Texts::default(),
            names: Texts::default(),
            nodes: 0,
            edges: 0,
        }
    }

    fn mention(&mut self, id: &str, role: Role, at: usize) -> Result<()> {
        let mention =
            check_size(0, self.edges).and_then(|()| self.mentions.push(id, (role, at as u32)));
        mention
            .map(drop)
            .map_err(|error| self.source.error_at_byte(at, error))
    }

    /// Gives the number that the node will have.
    pub fn node(
        &mut self,
        id: &str,
        label: Option<&str>,
        name: Option<&str>,
        at: usize,
    ) -> Result<usize> {
        name.into_iter().for_each(|name| self.names.push(name));
        label.into_iter().for_each(|label| self.labels.push(label));
        self.mention(id, Role::Declared, at)?;
        self.nodes += 1;
        Ok(self.nodes - 1)
    }

    pub fn edge(&mut self, from: &str, to: &str, at: usize) -> Result<()> {
        self.edges += 1;
        self.mention(from, Role::Child, at)?;
        self.mention(to, Role::Parent, at)
    }

    /// Nodes are named by their labels if all have distinct ones, or else by their names, or else
    /// by their ids.
    pub fn finish(self) -> Result<GraphBuilder> {
        let source = self.source;
        let edge_bytes = self.edges.next_power_of_two() * size_of::<(usize, usize)>();
        let (ids, nodes, roles) = self
            .mentions
            .finish(|ids, _| 2 * ids.bytes() + BYTES_PER_NODE * ids.len() + edge_bytes)
            .map_err(|error| source.error(error))?;
        let mentions = || {
            nodes
                .iter()
                .zip(&roles)
                .map(|(&id, &(role, at))| (id as usize, role, at as usize))
        };
        let (mut order, mut places) = (Vec::new(), vec![None; ids.len()]);
        for (id, _, at) in mentions().filter(|&(_, role, _)| role == Role::Declared) {
            if places[id].replace(order.len()).is_some() {
                return Err(source.error_at_byte(
                    at,
                    format!("node {} is declared twice", quoted(ids.get(id))),
                ));
            }
            order.push(id);
        }
        let distinct = |texts: &Texts| {
            let names: Names = (0..texts.len()).map(|index| texts.get(index)).collect();
            (names.len() == order.len()).then_some(names)
        };
        let names = distinct(&self.labels).or_else(|| distinct(&self.names));
        let names = names.unwrap_or_else(|| order.iter().map(|&id| ids.get(id)).collect());
        let (mut builder, mut previous) = (GraphBuilder::on(names), 0);
        for (id, role, at) in mentions() {
            let Some(node) = places[id] else {
                let cause = format!(
                    "an edge names the node {}, which is never declared",
                    quoted(ids.get(id))
                );
                return Err(source.error_at_byte(at, cause));
            };
            if role == Role::Parent {
                builder.link(previous, node)?;
            }
            previous = node;
        }
        Ok(builder)
    }
}
