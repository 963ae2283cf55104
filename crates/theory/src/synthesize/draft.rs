//! A program while it is being built or changed.

use pebbling_checker::state_bound::Class;
use pebbling_model::internal::*;
use pebbling_model::program::{Edge, Flow, Label, Program};
use serde::{Deserialize, Serialize};

#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Draft {
    pub start: usize,
    pub labels: Vec<Label>,
    pub edges: Vec<Vec<Edge>>,
}

impl Draft {
    pub fn of(program: &Program) -> Self {
        let flow = program.flow();
        Self {
            start: flow.start,
            labels: flow.states().map(|state| flow.label(state)).collect(),
            edges: flow
                .states()
                .map(|state| flow.edges(state).to_vec())
                .collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.labels.len()
    }

    pub fn push(&mut self, label: Label, edges: Vec<Edge>) -> usize {
        self.labels.push(label);
        self.edges.push(edges);
        self.len() - 1
    }

    pub fn flow(&self) -> Flow {
        let mut flow = Flow::default();
        flow.start = self.start;
        for (&label, edges) in self.labels.iter().zip(&self.edges) {
            flow.push(label, edges.iter().copied());
        }
        flow
    }

    /// Without the states that cannot be reached, and with one final state of each kind, at the
    /// end. Where the class allows it, rejecting and dead ends go too. Only edges that close a
    /// cycle lead backwards.
    pub fn tidied(&self, class: &Class) -> Self {
        let mut flow = self.flow();
        if !class.has(pebbling_checker::check::Property::Deterministic) {
            flow = flow
                .restricted(|_, edge| flow.label(edge.to()) != Label::Reject)
                .trimmed();
        }
        let (mut finals, queries): (Vec<usize>, Vec<usize>) = flow
            .order()
            .into_iter()
            .partition(|&state| flow.is_final(state));
        finals.sort_by_key(|&state| flow.label(state));
        let mut tidied = Self::default();
        let mut place = vec![0; self.len()];
        for &state in queries.iter().chain(&finals) {
            let label = flow.label(state);
            if !flow.is_final(state) || tidied.labels.last() != Some(&label) {
                tidied.push(label, Vec::new());
            }
            place[state] = tidied.len() - 1;
        }
        for state in queries {
            let edges = &mut tidied.edges[place[state]];
            edges.extend(
                flow.edges(state)
                    .iter()
                    .map(|edge| Edge::new(edge.answer, place[edge.to()])),
            );
            edges.sort_unstable();
            edges.dedup();
        }
        tidied.start = place[self.start];
        tidied
    }

    pub fn program(&self, class: &Class) -> Program {
        Program::numbered(class.problem.clone(), class.goal, self.tidied(class).flow())
    }
}
