//! Branching programs: building them, their text form, and compiling them from strategies.

mod builder;
mod compile;
pub(crate) mod evaluation;
mod flow;
mod parse;
mod schedule;
mod write;

pub use builder::ProgramBuilder;
pub use builder::{check_counts, check_nodes, tree_problem};
pub use compile::{Compiled, compile};
pub use compile::{power, predicted_size};
pub use evaluation::bits_for;
pub use evaluation::{Evaluation, RegisterStep};
pub use flow::{Edge, Flow, Label, Path};

use crate::error::{Error, Result};
use crate::graph::Names;
use crate::internal::*;
use crate::problem::{Input, Problem, Value};
use crate::text::{counted, named_enum, quoted};
use std::sync::Arc;

named_enum! {
    /// What a program has to find out.
    pub enum Goal as "goal" {
        /// Output the root's value.
        Value = "value",
        /// Accept exactly when the root's value is 1.
        Decision = "decision",
    }
}

/// A k-way branching program (Definition 2.2), deterministic or not.
///
/// Read one with [`read`](Self::read), generate one with a [`ProgramBuilder`], or [`compile`] one.
/// It prints as `.bp` text. Clones are cheap.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Program {
    problem: Problem,
    goal: Goal,
    names: Arc<Names>,
    flow: Arc<Flow>,
}

impl Program {
    /// The problem that the program is meant to solve.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }

    /// Whether it outputs the root's value or decides whether that is 1.
    pub fn goal(&self) -> Goal {
        self.goal
    }

    /// The number of states, outputs included.
    pub fn size(&self) -> usize {
        self.flow.len()
    }

    /// The states' names, in the order of their definitions.
    pub fn states(&self) -> impl Iterator<Item = &str> {
        self.flow.states().map(|state| self.name(state))
    }
}

#[doc(hidden)]
#[easy_ext::ext(ProgramExt)]
impl Program {
    /// "27 states; height 3, k = 2, goal value".
    pub fn headline(&self) -> String {
        format!(
            "{}; {}, goal {}",
            counted(self.size(), "state"),
            self.problem(),
            self.goal()
        )
    }

    /// Names the states by their numbers. No two final states may be alike.
    pub fn numbered(problem: Problem, goal: Goal, flow: Flow) -> Self {
        let mut names = Names::default();
        for state in flow.states() {
            names.intern(&match flow.label(state) {
                Label::Query(_) => format!("s{state}"),
                Label::Output(value) => format!("o{}", value + 1),
                Label::Accept => "yes".to_owned(),
                Label::Reject => "no".to_owned(),
            });
        }
        Self {
            problem,
            goal,
            names: Arc::new(names),
            flow: Arc::new(flow),
        }
    }

    pub fn flow(&self) -> &Flow {
        &self.flow
    }

    pub fn name(&self, state: usize) -> &str {
        self.names.get(state)
    }

    pub fn state_named(&self, name: &str) -> Result<usize> {
        self.names
            .find(name)
            .ok_or_else(|| Error::input(format!("the program has no state {}", quoted(name))))
    }

    /// The node that the state asks about.
    pub fn node_asked(&self, state: usize) -> Option<usize> {
        self.flow
            .variable(state)
            .map(|variable| self.problem.node_of(variable))
    }

    /// The input with its nodes numbered as here. It fails unless the input is one of this
    /// program's problem.
    pub fn fit(&self, input: &Input) -> Result<Input> {
        input.restated(&self.problem).ok_or_else(|| {
            let (ours, theirs) = (&self.problem, input.problem());
            let graphs = if ours.to_string() == theirs.to_string() {
                ", on another graph"
            } else {
                ""
            };
            Error::input(format!(
                "the program is for {ours}, but the input is for {theirs}{graphs}"
            ))
        })
    }

    pub fn names_along(&self, path: &Path) -> Vec<String> {
        path.states
            .iter()
            .map(|&state| self.name(state).to_owned())
            .collect()
    }

    /// "f1(2,1)", "output 2" or "accept".
    pub fn label_text(&self, state: usize) -> String {
        match self.flow.label(state) {
            Label::Query(variable) => self.problem.variable_name(variable),
            Label::Output(value) => format!("output {}", value + 1),
            Label::Accept => "accept".to_owned(),
            Label::Reject => "reject".to_owned(),
        }
    }

    /// Whether a complete path may end at `state` when the root has this value.
    pub fn is_right_ending(&self, state: usize, root: Value) -> bool {
        match self.flow.label(state) {
            Label::Query(_) => false,
            Label::Output(value) => value == root,
            Label::Accept => root == 0,
            Label::Reject => root != 0,
        }
    }
}
