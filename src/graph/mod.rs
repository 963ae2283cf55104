//! Directed acyclic graphs, their families, and their readers.

mod circuit;
mod dag;
mod family;
mod file;
mod mentions;
mod names;
mod read;

pub(crate) use dag::Dag;
pub(crate) use family::{family_named, family_size};
pub(crate) use file::GraphFile;
pub(crate) use names::{Names, Texts};
pub use read::{Format, ReadOptions};

use crate::error::{Error, Result, bail};
use crate::limits;
use crate::text::{abridged, quoted};
use std::sync::Arc;

/// A directed acyclic graph with named nodes and at least one target.
///
/// Nodes are numbered from 0. An edge goes from a child, which is needed, to its parent, which
/// needs it. Methods that take a node's number panic if there is no such node. Clones are cheap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Graph {
    names: Arc<Names>,
    dag: Arc<Dag>,
}

impl Graph {
    /// The graph with these `(child, parent)` edges, whose targets are its sinks.
    pub fn from_edges<S: AsRef<str>>(edges: impl IntoIterator<Item = (S, S)>) -> Result<Self> {
        let mut builder = GraphBuilder::default();
        for (child, parent) in edges {
            builder.edge(child.as_ref(), parent.as_ref())?;
        }
        builder.build()
    }

    /// The same graph with other targets.
    pub fn with_targets<S: AsRef<str>>(
        &self,
        targets: impl IntoIterator<Item = S>,
    ) -> Result<Self> {
        let targets = targets.into_iter().map(|name| {
            self.require(name.as_ref())
                .map_err(|it| it.within("target"))
        });
        let targets: Vec<usize> = targets.collect::<Result<_>>()?;
        if targets.is_empty() {
            bail!("a graph needs at least one target");
        }
        Ok(Self {
            names: self.names.clone(),
            dag: Arc::new(Dag::clone(&self.dag).with_targets(&targets)),
        })
    }

    /// The number of nodes.
    pub fn node_count(&self) -> usize {
        self.dag.len()
    }

    /// The number of edges.
    pub fn edge_count(&self) -> usize {
        self.dag.edge_count()
    }

    /// A node's name.
    pub fn name(&self, node: usize) -> &str {
        self.names.get(node)
    }

    /// The node with this name.
    pub fn node(&self, name: &str) -> Option<usize> {
        self.names.find(name)
    }

    /// The nodes that `node` needs, in order.
    pub fn children(&self, node: usize) -> &[usize] {
        self.dag.children(node)
    }

    /// The nodes to be pebbled.
    pub fn targets(&self) -> &[usize] {
        self.dag.targets()
    }

    pub(crate) fn dag(&self) -> &Dag {
        &self.dag
    }

    pub(crate) fn require(&self, name: &str) -> Result<usize> {
        self.node(name).ok_or_else(|| no_node(name))
    }

    /// [`Self::require`] for each of `names` by its place, with all of them looked up at once.
    pub(crate) fn require_all<'a>(
        &self,
        names: &'a Texts,
    ) -> impl Fn(usize) -> Result<usize> + use<'a> {
        // A name that the graph lacks gets a number past its last node.
        let (mut nodes, count) = (Vec::with_capacity(names.len()), self.node_count());
        Names::clone(&self.names).intern_all(names, &mut nodes);
        move |place| {
            Some(nodes[place] as usize)
                .filter(|&node| node < count)
                .ok_or_else(|| no_node(names.get(place)))
        }
    }

    pub(crate) fn names_of<'a>(&'a self, nodes: &'a [usize]) -> impl Iterator<Item = &'a str> {
        nodes.iter().map(|&node| self.name(node))
    }
}

/// Builds a [`Graph`] node by node.
#[derive(Clone, Debug, Default)]
pub struct GraphBuilder {
    names: Names,
    edges: Vec<(usize, usize)>,
    targets: Vec<usize>,
}

impl GraphBuilder {
    /// Adds a node unless it is there already, and gives its number.
    pub fn node(&mut self, name: &str) -> Result<usize> {
        let node = self.names.intern(name);
        check_size(node + 1, 0).map(|()| node)
    }

    /// Adds an edge, and its ends if they are new. A repeated edge counts once.
    pub fn edge(&mut self, child: &str, parent: &str) -> Result<()> {
        let (child, parent) = (self.node(child)?, self.node(parent)?);
        self.link(child, parent)
    }

    /// Makes a node a target. If none is named, the sinks are the targets.
    pub fn target(&mut self, name: &str) -> Result<()> {
        self.node(name).map(|node| self.targets.push(node))
    }

    /// Finishes the graph. It fails if there is no node, or a cycle.
    pub fn build(self) -> Result<Graph> {
        if self.names.len() == 0 {
            bail!("the graph has no nodes");
        }
        let mut dag = Dag::new(self.names.len(), &self.edges, &self.targets);
        refuse_cycle(&dag, &self.names)?;
        if self.targets.is_empty() {
            let sinks = dag.sinks();
            dag = dag.with_targets(&sinks);
        }
        Ok(Graph {
            names: Arc::new(self.names),
            dag: Arc::new(dag),
        })
    }

    /// Starts from these nodes, which the caller has held to the limit.
    fn on(names: Names) -> Self {
        Self {
            names,
            ..Self::default()
        }
    }

    pub(crate) fn link(&mut self, child: usize, parent: usize) -> Result<()> {
        check_size(0, self.edges.len() + 1).map(|()| self.edges.push((child, parent)))
    }

    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        self.names.find(name)
    }
}

fn no_node(name: &str) -> Error {
    Error::input(format!("the graph has no node {}", quoted(name)))
}

#[inline]
pub(crate) fn check_size(nodes: usize, edges: usize) -> Result<()> {
    if nodes > limits::NODES {
        bail!(
            "the graph has more nodes than the limit of {}",
            limits::NODES
        );
    }
    if edges > limits::EDGES {
        bail!(
            "the graph has more edges than the limit of {}",
            limits::EDGES
        );
    }
    Ok(())
}

fn refuse_cycle(dag: &Dag, names: &Names) -> Result<()> {
    let Some(cycle) = dag.find_cycle() else {
        return Ok(());
    };
    let round: Vec<&str> = cycle
        .iter()
        .chain(&cycle[..1])
        .map(|&node| names.get(node))
        .collect();
    bail!("the graph has a cycle: {}", abridged(&round, " -> ", 40))
}
