//! Directed acyclic graphs, their families, netlists, and their readers.

mod dag;
mod family;
mod file;
mod function;
mod mentions;
mod names;
pub(crate) mod netlist;
mod netlist_builder;
pub(crate) mod node_rules;
mod numerals;
pub(crate) mod read;
mod size;
pub(crate) mod weight;
mod weights;
mod wiring;
pub(crate) mod written;

pub use dag::Dag;
pub use family::{family_named, family_size};
pub use file::GraphFile;
pub use function::{Function, ProductBit};
pub use names::{Names, Texts};
pub use netlist::{LogicGate, Netlist};
pub use node_rules::NodeRules;
pub use read::{Format, ReadOptions};
pub use size::{Measure, Size, bytes_text};
pub use weight::{Pebbles, Units, Weight};
pub use weights::{Transfers, Weights};
pub use written::SizeUnit;

use crate::error::{Error, Result, bail};
use crate::internal::*;
use crate::limits;
use crate::source::Source;
use crate::text::{abridged, counted, quoted};
use std::sync::Arc;

/// A directed acyclic graph with named nodes and at least one target.
///
/// Nodes are numbered from 0. An edge goes from a child, which is needed, to its parent, which
/// needs it. Methods that take a node's number panic if there is no such node. Clones are cheap.
#[derive(Clone, Debug, Eq)]
pub struct Graph {
    names: Arc<Names>,
    dag: Arc<Dag>,
    has_costs: bool,
    size_unit: Option<SizeUnit>,
}

/// What the sizes count changes no game, so it is left out.
impl PartialEq for Graph {
    fn eq(&self, other: &Self) -> bool {
        self.names == other.names
            && self.dag == other.dag
            && self.is_weighted() == other.is_weighted()
    }
}

impl Graph {
    /// The graph with these `(child, parent)` edges, whose targets are its sinks.
    ///
    /// ```
    /// let graph = pebbling::Graph::from_edges([("flour", "dough"), ("dough", "bread")])?;
    /// assert_eq!(graph.name(graph.targets()[0]), "bread");
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) if there is no edge, or a cycle, or past the size limits.
    pub fn from_edges<S: AsRef<str>>(edges: impl IntoIterator<Item = (S, S)>) -> Result<Self> {
        let mut builder = GraphBuilder::default();
        for (child, parent) in edges {
            builder.edge(child.as_ref(), parent.as_ref())?;
        }
        builder.build()
    }

    /// The same graph with other targets.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) if there is none, or one is no node.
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
            dag: Arc::new(Dag::clone(&self.dag).with_targets(&targets)),
            ..self.clone()
        })
    }

    /// The same graph, on which a pebble counts as much as its node's size. The sizes are in the
    /// order of the nodes' numbers.
    ///
    /// ```
    /// use pebbling::{Budget, Game, Graph, Rules, SolveOptions, solve};
    ///
    /// let graph = Graph::from_edges([("a", "b"), ("b", "c")])?;
    /// let graph = graph.with_sizes([4096, 1024, 16])?.with_costs([0, 30, 5])?;
    /// let rules = Rules::new(Game::Black).with_slide(false);
    /// let solution = solve(&graph, rules, &SolveOptions::default(), &Budget::default())?;
    /// assert_eq!(solution.pebbles.to_string(), "5120");
    /// assert_eq!(solution.cost, Some(35.into()));
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) unless there is one for each node, or if they have too
    /// many digits.
    pub fn with_sizes(&self, sizes: impl IntoIterator<Item = impl Into<Weight>>) -> Result<Self> {
        let sizes: Vec<Weight> = sizes.into_iter().map(Into::into).collect();
        self.clone().into_sized(&sizes)
    }

    /// The same graph, on which a move that counts as time costs as much as its node.
    ///
    /// # Errors
    ///
    /// As for [`with_sizes`](Self::with_sizes).
    pub fn with_costs(&self, costs: impl IntoIterator<Item = impl Into<Weight>>) -> Result<Self> {
        let costs: Vec<Weight> = costs.into_iter().map(Into::into).collect();
        self.clone().into_costed(&costs)
    }

    /// As [`Self::with_sizes`], but it copies the edges only if another graph shares them.
    pub(crate) fn into_sized(mut self, sizes: &[Weight]) -> Result<Self> {
        let sizes = self.weights("size", sizes, limits::SIZE_DENOMINATOR)?;
        Arc::make_mut(&mut self.dag).sizes = sizes;
        self.size_unit = Some(SizeUnit::Unstated);
        Ok(self)
    }

    /// The same for [`Self::with_costs`].
    pub(crate) fn into_costed(mut self, costs: &[Weight]) -> Result<Self> {
        let costs = self.weights("cost", costs, limits::WEIGHT)?;
        Arc::make_mut(&mut self.dag).costs = costs;
        self.has_costs = true;
        Ok(self)
    }

    fn weights(&self, kind: &str, weights: &[Weight], finest: u128) -> Result<Weights> {
        if weights.len() != self.node_count() {
            let nodes = counted(self.node_count(), "node");
            bail!(
                "the graph has {nodes}, but {}",
                counted(weights.len(), kind)
            );
        }
        Weights::new(weights, finest).map_err(|node| {
            Error::input(format!(
                "the {kind} of node {} is past the limit: the {kind}s' common denominator may be \
                 up to 10^{}, and each numerator over it up to 10^{}; round them",
                quoted(self.name(node)),
                finest.ilog10(),
                limits::WEIGHT.ilog10()
            ))
        })
    }

    /// Whether it was given sizes or costs.
    pub fn is_weighted(&self) -> bool {
        self.has_costs || self.size_unit.is_some()
    }

    /// A node's size, which is 1 unless the graph was given sizes.
    pub fn size(&self, node: usize) -> Weight {
        self.dag.sizes.amount(self.dag.sizes.of(node))
    }

    /// A node's cost, which is 1 unless the graph was given costs.
    pub fn cost(&self, node: usize) -> Weight {
        self.dag.costs.amount(self.dag.costs.of(node))
    }

    /// Whether some size is not 1.
    pub fn has_sizes(&self) -> bool {
        !self.dag.sizes.are_ones()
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

#[doc(hidden)]
#[easy_ext::ext(GraphExt)]
impl Graph {
    /// Whether it was given costs.
    pub fn has_costs(&self) -> bool {
        self.has_costs
    }

    pub fn dag(&self) -> &Dag {
        &self.dag
    }

    pub fn require(&self, name: &str) -> Result<usize> {
        self.node(name).ok_or_else(|| no_node(name))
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
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) past the limit on nodes.
    pub fn node(&mut self, name: &str) -> Result<usize> {
        let node = self.names.intern(name);
        check_size(node + 1, 0).map(|()| node)
    }

    /// Adds an edge, and its ends if they are new. A repeated edge counts once.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) past the limit on nodes or edges.
    pub fn edge(&mut self, child: &str, parent: &str) -> Result<()> {
        let (child, parent) = (self.node(child)?, self.node(parent)?);
        self.link(child, parent)
    }

    /// Makes a node a target. If none is named, the sinks are the targets.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) past the limit on nodes.
    pub fn target(&mut self, name: &str) -> Result<()> {
        self.node(name).map(|node| self.targets.push(node))
    }

    /// Finishes the graph.
    ///
    /// ```
    /// let mut builder = pebbling::GraphBuilder::default();
    /// builder.edge("a", "b")?;
    /// builder.node("alone")?;
    /// assert_eq!(builder.build()?.targets().len(), 2);
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) if there is no node, or a cycle.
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
            has_costs: false,
            size_unit: None,
        })
    }

    /// What it takes now.
    fn bytes(&self) -> usize {
        self.names.bytes() + self.edges.capacity() * size_of::<(usize, usize)>()
    }

    /// As [`Self::build`], if the source's room allows that and `per_node` more for each node.
    fn build_from(self, source: &Source, per_node: usize) -> Result<Graph> {
        let nodes = self.names.len();
        let building = Dag::bytes_to_build(nodes, self.edges.len()) + per_node * nodes;
        let _memory = source.book(self.bytes() + building)?;
        self.build().map_err(|error| source.error(error))
    }

    /// Starts from these nodes, which the caller has held to the limit.
    fn on(names: Names) -> Self {
        Self {
            names,
            ..Self::default()
        }
    }

    pub(crate) fn find(&self, name: &str) -> Option<usize> {
        self.names.find(name)
    }
}

#[doc(hidden)]
#[easy_ext::ext(GraphBuilderExt)]
impl GraphBuilder {
    pub fn link(&mut self, child: usize, parent: usize) -> Result<()> {
        check_size(0, self.edges.len() + 1).map(|()| self.edges.push((child, parent)))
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
