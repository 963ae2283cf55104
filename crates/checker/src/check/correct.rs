//! `correct`: no complete computation path ends wrongly, and every input that must have one does.

use super::diagram::Set;
use super::{Analysis, Finding, Halt, Witness};
use crate::internal::*;
use pebbling_model::internal::*;
use pebbling_model::program::{Goal, Label};

pub(super) fn fault(analysis: &mut Analysis) -> Finding {
    let (program, reach) = (analysis.program, analysis.endings()?);
    let (flow, root) = (program.flow(), program.problem().root());
    let endings = analysis
        .nearest_first()
        .into_iter()
        .filter(|&it| flow.is_final(it));
    let sets = &mut analysis.sets;
    let root_name = program.problem().value_name(root);
    let accepted = sets.value_is(root, 0)?;
    let mut finished = Set::EMPTY;
    for state in endings {
        let right = match flow.label(state) {
            Label::Output(value) => sets.value_is(root, value)?,
            Label::Reject => sets.minus(Set::ALL, accepted)?,
            _ => accepted,
        };
        let wrong = sets.minus(reach[state], right)?;
        if !wrong.is_empty() {
            let input = sets.member(wrong);
            let (path, value) = (flow.complete_path_through(&input, state), input.value());
            let path = path
                .filter(|_| !program.is_right_ending(state, value - 1))
                .ok_or(Halt::NoReplay)?;
            let (name, label) = (program.name(state), program.label_text(state));
            let reason = format!(
                "a path ends at state {name}, `{label}`, but on this input {root_name} = {value}"
            );
            return Ok(Some(
                Witness::new(reason)
                    .at(program, state)
                    .along(program, &path)
                    .on(input),
            ));
        }
        finished = sets.or(finished, reach[state])?;
    }

    let is_decision = program.goal() == Goal::Decision;
    let stranded = sets.minus(if is_decision { accepted } else { Set::ALL }, finished)?;
    if stranded.is_empty() {
        return Ok(None);
    }
    let input = sets.member(stranded);
    if flow.complete_path_through(&input, flow.start).is_some() || is_decision && input.value() != 1
    {
        return Err(Halt::NoReplay);
    }
    Ok(Some(
        Witness::new(format!(
            "this input, with {root_name} = {}, has no complete path",
            input.value()
        ))
        .on(input),
    ))
}
