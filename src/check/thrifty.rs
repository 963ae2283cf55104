//! `thrifty` (Definition 2.3): on complete computation paths, tables are asked only at the correct
//! arguments.

use super::{Analysis, Finding, Halt, Witness};

pub(super) fn fault(analysis: &mut Analysis) -> Finding {
    let (program, through) = (analysis.program, analysis.through()?);
    let (problem, flow) = (program.problem(), program.flow());
    for state in analysis.nearest_first() {
        let Some(variable) = flow.variable(state) else {
            continue;
        };
        let thrifty = analysis.sets.is_thrifty(variable)?;
        let wasteful = analysis.sets.minus(through[state], thrifty)?;
        if wasteful.is_empty() {
            continue;
        }
        let input = analysis.sets.member(wasteful);
        let path = flow
            .complete_path_through(&input, state)
            .ok_or(Halt::NoReplay)?;
        let values = input.node_values();
        let (child, _) = problem
            .arguments(variable)
            .find(|&(child, asked)| values[child] != asked)
            .ok_or(Halt::NoReplay)?;
        let name = program.name(state);
        let query = program.label_text(state);
        let child_name = problem.value_name(child);
        let reason = format!(
            "state {name} asks {query}, but on this input {child_name} = {}",
            values[child] + 1
        );
        return Ok(Some(
            Witness::new(reason)
                .at(program, state)
                .along(program, &path)
                .on(input),
        ));
    }
    Ok(None)
}
