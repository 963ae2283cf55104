//! Evaluation problems over a graph and k, their variables, and their inputs.
//!
//! Users count values from 1. Inside the crate a [`Value`] counts from 0.

pub(crate) mod input;

pub use input::Input;

use crate::error::{Result, bail};
use crate::graph::{Dag, Graph, GraphBuilder};
use crate::internal::*;
use crate::limits;
use crate::text::{counted, joined, quoted};
use std::ops::Range;
use std::sync::Arc;

/// A node's value or a table entry, from 0 to k − 1.
pub type Value = u32;

/// The problem of evaluating a graph with one target, in which every value is from 1 to k.
///
/// A leaf has a value, and an inner node a table over its children's values. On a complete binary
/// tree this is the Tree Evaluation Problem of Definition 2.1. Clones are cheap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Problem {
    graph: Graph,
    k: u32,
    height: Option<u32>,
    /// A variable is a leaf's value or one table entry. Node i has those from `offsets[i]` to
    /// `offsets[i + 1]`.
    offsets: Arc<[usize]>,
}

impl Problem {
    /// The Tree Evaluation Problem, with nodes named 1 to 2^height − 1 in heap order.
    ///
    /// ```
    /// // Two leaves, and a table of 3 × 3 entries.
    /// assert_eq!(pebbling::Problem::tree(2, 3)?.variable_count(), 11);
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) if the height or k is 0 or past a size limit.
    pub fn tree(height: u32, k: u32) -> Result<Self> {
        if !(1..=limits::NODES.ilog2()).contains(&height) {
            bail!(
                "the height must be from 1 to {}, not {height}",
                limits::NODES.ilog2()
            );
        }
        check_k(k)?;
        check_variables((1 << (height - 1)) + ((1 << (height - 1)) - 1) * u128::from(k).pow(2))?;
        Self::new(Graph::family(&format!("tree:{height}"))?, k, Some(height))
    }

    /// The problem on what `graph`'s only target needs. A complete binary tree is renamed in heap
    /// order.
    ///
    /// ```
    /// use pebbling::{Graph, Problem};
    ///
    /// assert_eq!(Problem::on(&Graph::family("path:3")?, 2)?.variable_count(), 5);
    /// # Ok::<(), pebbling::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) if the graph has several targets, if k is 0, or past a
    /// size limit.
    pub fn on(graph: &Graph, k: u32) -> Result<Self> {
        Self::carved_from(graph, k).map(|(problem, _)| problem)
    }

    fn new(graph: Graph, k: u32, height: Option<u32>) -> Result<Self> {
        check_k(k)?;
        let mut offsets = vec![0];
        for node in graph.dag().nodes() {
            check_arity(graph.name(node), graph.children(node).len())?;
            let entries = u128::from(k).saturating_pow(graph.children(node).len() as u32);
            let total = entries.saturating_add(offsets[node] as u128);
            check_variables(total)?;
            offsets.push(total as usize);
        }
        Ok(Self {
            graph,
            k,
            height,
            offsets: offsets.into(),
        })
    }

    /// The graph, whose only target is the root.
    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The number of values.
    pub fn k(&self) -> u32 {
        self.k
    }

    /// The number of levels, if the graph is a complete binary tree named in heap order.
    pub fn height(&self) -> Option<u32> {
        self.height
    }

    /// How many values make up an input.
    pub fn variable_count(&self) -> usize {
        self.offsets[self.offsets.len() - 1]
    }

    /// Checks a query as a user wrote it, with arguments from 1 to k.
    pub(crate) fn query(&self, name: &str, arguments: &[u32]) -> Result<usize> {
        let Some(node) = self.graph.node(name) else {
            let hint = self.height.map_or(String::new(), |_| {
                format!("; they are 1 to {}", self.dag().len())
            });
            bail!("there is no node {}{hint}", quoted(name));
        };
        match (self.graph.children(node).len(), arguments.len()) {
            (0, 1..) => bail!(
                "node {name} is a leaf, so it has no table: ask {}",
                self.value_name(node)
            ),
            (1.., 0) => bail!(
                "node {name} is not a leaf: ask an entry of its table, such as {}",
                self.variable_name(self.offsets[node])
            ),
            (arity, given) if arity != given => {
                bail!(
                    "the table of node {name} takes {}, not {given}",
                    counted(arity, "argument")
                )
            }
            _ => {}
        }
        let arguments = arguments
            .iter()
            .map(|&argument| self.value("argument", argument.into()));
        Ok(self.variable(node, arguments.collect::<Result<Vec<_>>>()?))
    }
}

#[doc(hidden)]
#[easy_ext::ext(ProblemExt)]
impl Problem {
    /// As [`Self::on`], with the number in `graph` of each of the problem's nodes.
    pub fn carved_from(graph: &Graph, k: u32) -> Result<(Problem, Vec<usize>)> {
        let mut nodes = graph.dag().post_order([only_target(graph)?]);
        if let Some(height) = graph
            .dag()
            .induced(&nodes, graph.targets())
            .complete_binary_height()
        {
            let mut heap = graph.targets().to_vec();
            (0..nodes.len() / 2).for_each(|parent| heap.extend(graph.children(heap[parent])));
            return Ok((Self::tree(height, k)?, heap));
        }
        nodes.sort_unstable();
        let mut builder = GraphBuilder::default();
        nodes
            .iter()
            .try_for_each(|&node| builder.node(graph.name(node)).map(drop))?;
        for &node in &nodes {
            graph
                .names_of(graph.children(node))
                .try_for_each(|child| builder.edge(child, graph.name(node)))?;
        }
        Ok((Self::new(builder.build()?, k, None)?, nodes))
    }

    /// The problem on exactly this graph, with its own names, as a file describes it.
    pub fn described(graph: Graph, k: u32) -> Result<Problem> {
        let root = only_target(&graph)?;
        if let Some(&stray) = graph.dag().sinks().iter().find(|&&sink| sink != root) {
            bail!(
                "node {} is not needed by the target {}",
                quoted(graph.name(stray)),
                quoted(graph.name(root))
            );
        }
        if let Some(height) = graph.dag().complete_binary_height() {
            let (tree, heap) = Self::carved_from(&graph, k)?;
            if heap
                .iter()
                .enumerate()
                .all(|(node, &old)| tree.graph.name(node) == graph.name(old))
            {
                return Self::tree(height, k);
            }
        }
        Self::new(graph, k, None)
    }

    /// Each node's number in `other`, if that is the same problem with its nodes listed in some
    /// order.
    pub fn places_in(&self, other: &Self) -> Option<Vec<usize>> {
        let (ours, theirs) = (&self.graph, &other.graph);
        if self.k != other.k || ours.node_count() != theirs.node_count() {
            return None;
        }
        let place = |node: usize| {
            let place = if ours.name(node) == theirs.name(node) {
                node
            } else {
                theirs.node(ours.name(node))?
            };
            ours.names_of(ours.children(node))
                .eq(theirs.names_of(theirs.children(place)))
                .then_some(place)
        };
        self.dag().nodes().map(place).collect()
    }

    pub fn dag(&self) -> &Dag {
        self.graph.dag()
    }

    pub fn root(&self) -> usize {
        self.graph.targets()[0]
    }

    pub fn variables(&self, node: usize) -> Range<usize> {
        self.offsets[node]..self.offsets[node + 1]
    }

    /// The variable that holds the node's value when its children have these values.
    pub fn variable(&self, node: usize, arguments: impl IntoIterator<Item = Value>) -> usize {
        self.offsets[node]
            + arguments
                .into_iter()
                .fold(0, |index, value| index * self.k as usize + value as usize)
    }

    /// The variable that holds the node's value, given the correct values of the nodes below it.
    pub fn thrifty_variable(&self, node: usize, values: &[Value]) -> usize {
        self.variable(
            node,
            self.graph.children(node).iter().map(|&child| values[child]),
        )
    }

    pub fn node_of(&self, variable: usize) -> usize {
        self.offsets.partition_point(|&offset| offset <= variable) - 1
    }

    /// Each child of the variable's node, with the value that the variable assumes for it.
    pub fn arguments(&self, variable: usize) -> impl Iterator<Item = (usize, Value)> {
        let (node, k) = (self.node_of(variable), self.k as usize);
        let (index, mut weight) = (variable - self.offsets[node], self.variables(node).len());
        self.graph.children(node).iter().map(move |&child| {
            weight /= k;
            (child, (index / weight % k) as Value)
        })
    }

    /// Checks a value as a user wrote it.
    pub fn value(&self, what: &str, written: u64) -> Result<Value> {
        match written {
            0 => bail!(
                "{what} 0 is outside 1..{} (values start at 1, not 0)",
                self.k
            ),
            _ if written > self.k.into() => bail!("{what} {written} is outside 1..{}", self.k),
            _ => Ok(written as Value - 1),
        }
    }

    /// "v3".
    pub fn value_name(&self, node: usize) -> String {
        format!("v{}", written_name(self.graph.name(node)))
    }

    /// "v3" or "f1(2,1)".
    pub fn variable_name(&self, variable: usize) -> String {
        let node = self.node_of(variable);
        if self.dag().is_leaf(node) {
            return self.value_name(node);
        }
        let arguments = joined(self.arguments(variable).map(|(_, value)| value + 1), ",");
        format!("f{}({arguments})", written_name(self.graph.name(node)))
    }
}

/// "height 3, k = 2", or "6 nodes, k = 2".
impl std::fmt::Display for Problem {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self.height {
            Some(height) => write!(out, "height {height}, k = {}", self.k),
            None => write!(out, "{}, k = {}", counted(self.dag().len(), "node"), self.k),
        }
    }
}

/// A name as it stands in a program: bare if it is plain, and otherwise as a JSON string.
pub(crate) fn written_name(name: &str) -> std::borrow::Cow<'_, str> {
    if !name.is_empty()
        && name
            .chars()
            .all(|c| c.is_alphanumeric() || "_.'".contains(c))
    {
        return name.into();
    }
    serde_json::Value::from(name).to_string().into()
}

fn only_target(graph: &Graph) -> Result<usize> {
    match graph.targets() {
        &[root] => Ok(root),
        targets => bail!(
            "an evaluation problem has one target, but this graph has {}",
            targets.len()
        ),
    }
}

pub(crate) fn check_k(k: u32) -> Result<()> {
    if !(1..=limits::K).contains(&k) {
        bail!("k must be from 1 to {}, not {k}", limits::K);
    }
    Ok(())
}

pub(crate) fn check_arity(node: &str, children: usize) -> Result<()> {
    if children > limits::ARITY {
        bail!(
            "node {} has more children than the limit of {}",
            quoted(node),
            limits::ARITY
        );
    }
    Ok(())
}

#[inline]
fn check_variables(count: u128) -> Result<()> {
    if count > limits::VARIABLES as u128 {
        bail!(
            "an input would hold more values than the limit of {}",
            limits::VARIABLES
        );
    }
    Ok(())
}
