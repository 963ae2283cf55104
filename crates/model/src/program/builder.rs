//! Generating a program state by state.

use super::{Edge, Flow, Goal, Label, Program};
use crate::error::{Error, Result, bail};
use crate::graph::Names;
use crate::internal::*;
use crate::limits;
use crate::problem::Problem;
use crate::text::quoted;
use std::ops::Range;
use std::sync::Arc;

/// Builds a [`Program`]. An edge may lead to a state that is defined later. Values run from 1 to k.
///
/// ```
/// use pebbling::{Goal, Problem, ProgramBuilder};
///
/// let mut builder = ProgramBuilder::new(&Problem::tree(1, 2)?, Goal::Value)?;
/// builder.query("ask", "1", &[], [(1, "one"), (2, "two")])?.output("one", 1)?.output("two", 2)?;
/// assert_eq!(builder.build("ask")?.size(), 3);
/// # Ok::<(), pebbling::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct ProgramBuilder {
    problem: Problem,
    goal: Goal,
    /// Every name seen so far, defined or not. Edges use these numbers until the program is built.
    mentioned: Names,
    /// For each name, its place among the definitions.
    position: Vec<Option<usize>>,
    definitions: Vec<(usize, Label, Range<usize>)>,
    edges: Vec<Edge>,
}

impl ProgramBuilder {
    /// An empty program.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) if the problem's graph is past the size limit for
    /// programs.
    pub fn new(problem: &Problem, goal: Goal) -> Result<Self> {
        check_nodes(problem.dag().len())?;
        let (mentioned, position, definitions, edges) = Default::default();
        Ok(Self {
            problem: problem.clone(),
            goal,
            mentioned,
            position,
            definitions,
            edges,
        })
    }

    /// Defines a state that asks for a leaf's value, or for the entry of a node's table at
    /// `arguments`. Each edge is an answer and the state that it leads to.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) if the problem has no such node, entry or answer, if the
    /// state is defined already, or past a size limit.
    pub fn query<S: AsRef<str>>(
        &mut self,
        state: &str,
        node: &str,
        arguments: &[u32],
        edges: impl IntoIterator<Item = (u32, S)>,
    ) -> Result<&mut Self> {
        let label = Label::Query(self.problem.query(node, arguments)?);
        let checked = edges
            .into_iter()
            .map(|(answer, to)| Ok((self.problem.value("answer", answer.into())?, to)));
        let edges: Vec<(u32, S)> = checked.collect::<Result<_>>()?;
        check_counts(0, self.edges.len() + edges.len())?;
        self.define(state, label, &edges)
    }

    /// Defines a state of a value program that outputs `value`.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) in a decision program, if the value is out of range, or
    /// if the state is defined already.
    pub fn output(&mut self, state: &str, value: u32) -> Result<&mut Self> {
        if self.goal != Goal::Value {
            bail!("a decision program ends in `accept` or `reject`, not `output`");
        }
        self.define::<&str>(
            state,
            Label::Output(self.problem.value("output", value.into())?),
            &[],
        )
    }

    /// Defines a state of a decision program that says that the root's value is 1.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) in a value program, or if the state is defined already.
    pub fn accept(&mut self, state: &str) -> Result<&mut Self> {
        self.verdict(state, Label::Accept)
    }

    /// Defines a state of a decision program that says that the root's value is not 1.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) in a value program, or if the state is defined already.
    pub fn reject(&mut self, state: &str) -> Result<&mut Self> {
        self.verdict(state, Label::Reject)
    }

    /// Finishes the program.
    ///
    /// # Errors
    ///
    /// [`Input`](crate::error::ErrorKind::Input) if `start`, or the end of an edge, is not defined.
    pub fn build(&self, start: &str) -> Result<Program> {
        self.try_build(start).map_err(|(_, error)| error)
    }

    /// As [`Self::build`], with the place among the definitions of the state at fault, if it is not
    /// the start.
    pub(super) fn try_build(&self, start: &str) -> Result<Program, (Option<usize>, Error)> {
        let (mut names, mut flow) = (Names::default(), Flow::default());
        let undefined = || {
            Error::input(format!(
                "the start state {} is never defined",
                quoted(start)
            ))
        };
        flow.start = self.position_of(start).ok_or_else(|| (None, undefined()))?;
        for (index, (name, label, edges)) in self.definitions.iter().enumerate() {
            let (name, edges) = (self.mentioned.get(*name), &self.edges[edges.clone()]);
            if let Some(edge) = edges.iter().find(|edge| self.position[edge.to()].is_none()) {
                let (from, to) = (quoted(name), quoted(self.mentioned.get(edge.to())));
                return Err((
                    Some(index),
                    Error::input(format!(
                        "state {from} has an edge to the unknown state {to}"
                    )),
                ));
            }
            names.intern(name);
            flow.push(
                *label,
                edges
                    .iter()
                    .filter_map(|edge| Some(Edge::new(edge.answer, self.position[edge.to()]?))),
            );
        }
        Ok(Program {
            problem: self.problem.clone(),
            goal: self.goal,
            names: Arc::new(names),
            flow: Arc::new(flow),
        })
    }

    pub(super) fn position_of(&self, state: &str) -> Option<usize> {
        self.position[self.mentioned.find(state)?]
    }

    fn verdict(&mut self, state: &str, label: Label) -> Result<&mut Self> {
        if self.goal != Goal::Decision {
            bail!("`accept` and `reject` need `goal decision`; a value program ends in `output`");
        }
        self.define::<&str>(state, label, &[])
    }

    fn mention(&mut self, state: &str) -> Result<usize> {
        let name = self.mentioned.intern(state);
        self.position.resize(self.mentioned.len(), None);
        check_counts(name + 1, 0).map(|()| name)
    }

    fn define<S: AsRef<str>>(
        &mut self,
        state: &str,
        label: Label,
        edges: &[(u32, S)],
    ) -> Result<&mut Self> {
        let name = self.mention(state)?;
        if self.position[name].is_some() {
            bail!("state {} is defined twice", quoted(state));
        }
        let first = self.edges.len();
        for (answer, to) in edges {
            let to = self.mention(to.as_ref())?;
            self.edges.push(Edge::new(*answer, to));
        }
        self.position[name] = Some(self.definitions.len());
        self.definitions
            .push((name, label, first..self.edges.len()));
        Ok(self)
    }
}

/// Refuses a program that would be past the limits on its size.
pub fn check_counts(states: usize, edges: usize) -> Result<()> {
    if states > limits::STATES {
        bail!(
            "the program has more states than the limit of {}",
            limits::STATES
        );
    } else if edges > limits::PROGRAM_EDGES {
        bail!(
            "the program has more edges than the limit of {}",
            limits::PROGRAM_EDGES
        );
    }
    Ok(())
}

/// The Tree Evaluation Problem, refused before its tree is built if that is too large for a
/// program.
pub fn tree_problem(height: u32, k: u32) -> Result<Problem> {
    check_nodes(2usize.saturating_pow(height) - 1).and_then(|()| Problem::tree(height, k))
}

/// Refuses a graph that is too large for a program.
pub fn check_nodes(nodes: usize) -> Result<()> {
    if nodes > limits::PROGRAM_NODES {
        let (most, height) = (limits::PROGRAM_NODES, limits::PROGRAM_NODES.ilog2());
        bail!(
            "the limit for a program's graph is {most} nodes, which for a binary tree is height {height}"
        );
    }
    Ok(())
}
