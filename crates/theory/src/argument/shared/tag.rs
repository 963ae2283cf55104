//! The tags of Lemmas 3.3 and 4.6, which name an input with fewer values than it has.

use pebbling_model::internal::*;
use pebbling_model::problem::{Input, Problem, Value};
use pebbling_model::program::Program;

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
    /// The tag that lists the values of the `listed` nodes, in that order.
    pub(in crate::argument) fn new(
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
    pub(in crate::argument) fn listed_values(&self, k: u32) -> Option<std::vec::IntoIter<Value>> {
        from_written(&self.v, k).map(Vec::into_iter)
    }

    /// The input with these node values, and with `x` for the rest.
    pub(in crate::argument) fn input(&self, problem: &Problem, values: &[Value]) -> Option<Input> {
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
