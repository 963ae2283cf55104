//! `deterministic`: every query state has exactly one edge for each answer.

use super::Witness;
use crate::internal::*;
use pebbling_model::internal::*;
use pebbling_model::program::Program;

pub(super) fn fault(program: &Program) -> Option<Witness> {
    let (flow, k) = (program.flow(), program.problem().k());
    let is_regular = |state: usize| flow.edges(state).iter().map(|edge| edge.answer).eq(0..k);
    let state = flow
        .states()
        .find(|&state| !flow.is_final(state) && !is_regular(state))?;
    let (answer, count) = (0..k)
        .map(|it| (it + 1, flow.edges_answering(state, |_| it).len()))
        .find(|it| it.1 != 1)?;
    let edges = if count == 0 {
        "no edge".to_owned()
    } else {
        format!("{count} edges")
    };
    Some(
        Witness::new(format!(
            "state {} has {edges} for the answer {answer}",
            program.name(state)
        ))
        .at(program, state),
    )
}
