//! `thrifty` (Definition 2.3): on complete computation paths, tables are asked only at the correct
//! arguments.

use super::{Analysis, Finding, Halt, Witness, sample};
use crate::internal::*;
use pebbling_model::internal::*;
use pebbling_model::problem::Input;
use pebbling_model::program::Program;

pub(super) fn fault(analysis: &mut Analysis) -> Finding {
    let program = analysis.program;
    let (problem, flow) = (program.problem(), program.flow());
    for (input, path) in sample::paths(program) {
        let values = input.node_values();
        let is_wasted =
            |variable| problem.thrifty_variable(problem.node_of(variable), &values) != variable;
        let mut states = path.states.into_iter();
        if let Some(state) = states.find(|&state| flow.variable(state).is_some_and(is_wasted)) {
            return witness(program, state, input).map(Some);
        }
    }
    let through = analysis.through()?;
    for state in analysis.nearest_first() {
        let Some(variable) = flow.variable(state) else {
            continue;
        };
        let thrifty = analysis.sets.is_thrifty(variable)?;
        let wasteful = analysis.sets.minus(through[state], thrifty)?;
        if !wasteful.is_empty() {
            return witness(program, state, analysis.sets.member(wasteful)).map(Some);
        }
    }
    Ok(None)
}

fn witness(program: &Program, state: usize, input: Input) -> Result<Witness, Halt> {
    let (problem, flow) = (program.problem(), program.flow());
    let path = flow
        .complete_path_through(&input, state)
        .ok_or(Halt::NoReplay)?;
    let values = input.node_values();
    let (child, _) = problem
        .arguments(flow.variable(state).ok_or(Halt::NoReplay)?)
        .find(|&(child, asked)| values[child] != asked)
        .ok_or(Halt::NoReplay)?;
    let name = program.name(state);
    let query = program.label_text(state);
    let child_name = problem.value_name(child);
    let reason = format!(
        "state {name} asks {query}, but on this input {child_name} = {}",
        values[child] + 1
    );
    Ok(Witness::new(reason)
        .at(program, state)
        .along(program, &path)
        .on(input))
}
