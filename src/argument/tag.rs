//! The tags of Lemmas 3.3 and 4.6, which name an input with fewer values than it has.

use super::{black_white, thrifty};
use crate::budget::Budget;
use crate::check::Analysis;
use crate::error::{Error, ErrorKind, Result};
use crate::problem::{Input, Problem, Value};
use crate::program::Program;

/// A supercritical state, and all of an input but the values that the state gives away. Values run
/// from 1 to k.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Tag {
    /// The supercritical state γ.
    pub state: String,
    /// For §4, the nodes in the order of their first queries.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub permutation: Option<Vec<String>>,
    /// The correct values of the nodes that are not left out.
    pub v: Vec<u32>,
    /// The table entries other than the thrifty ones, node by node and row by row.
    pub x: Vec<u32>,
}

impl Tag {
    /// Rebuilds the input from the tag and the program alone.
    ///
    /// It fails with [`Refuted`](ErrorKind::Refuted) if the tag does not fit the program.
    pub fn decode(&self, program: &Program, budget: &Budget) -> Result<Input> {
        self.decode_with(&mut Analysis::new(program, budget))?
            .ok_or_else(|| {
                Error::new(
                    ErrorKind::Refuted,
                    "the tag does not decode on this program",
                )
            })
    }

    pub(super) fn decode_with(&self, analysis: &mut Analysis) -> Result<Option<Input>> {
        if self.permutation.is_none() {
            return Ok(thrifty::decode(analysis.program, self));
        }
        let unfolding = black_white::unfold(analysis)?;
        Ok(black_white::decode(analysis, &unfolding, self))
    }

    /// The tag that lists the values of the `listed` nodes, in that order.
    pub(super) fn new(
        program: &Program,
        state: usize,
        input: &Input,
        listed: impl IntoIterator<Item = usize>,
    ) -> Self {
        let values = input.node_values();
        Self {
            state: program.name(state).to_owned(),
            permutation: None,
            v: listed.into_iter().map(|node| values[node] + 1).collect(),
            x: wasted_variables(program.problem(), &values)
                .map(|variable| input.get(variable) + 1)
                .collect(),
        }
    }

    /// The values in `v`, counted from 0, if they are all in range.
    pub(super) fn listed_values(&self, k: u32) -> Option<std::vec::IntoIter<Value>> {
        from_written(&self.v, k).map(Vec::into_iter)
    }

    /// The input with these node values, and with `x` for the rest.
    pub(super) fn input(&self, problem: &Problem, values: &[Value]) -> Option<Input> {
        let mut input = Input::from_fn(problem, |variable| values[problem.node_of(variable)]);
        let entries = from_written(&self.x, problem.k())
            .filter(|it| it.len() + values.len() == problem.variable_count())?;
        wasted_variables(problem, values)
            .zip(entries)
            .for_each(|(variable, value)| input.set(variable, value));
        Some(input)
    }
}

fn from_written(values: &[u32], k: u32) -> Option<Vec<Value>> {
    values
        .iter()
        .map(|value| value.checked_sub(1).filter(|&value| value < k))
        .collect()
}

fn wasted_variables(problem: &Problem, values: &[Value]) -> impl Iterator<Item = usize> {
    problem.dag().nodes().flat_map(move |node| {
        let thrifty = problem.thrifty_variable(node, values);
        problem
            .variables(node)
            .filter(move |&variable| variable != thrifty)
    })
}
