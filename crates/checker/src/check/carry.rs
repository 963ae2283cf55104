//! Carrying sets of inputs along a program's edges, to a fixed point.

#![expect(missing_docs, reason = "users do not see this module")]

use super::{Analysis, Set};
use pebbling_model::budget::Stop;
use pebbling_model::internal::*;
use pebbling_model::program::Flow;
use std::collections::BTreeSet;

/// Where the inputs that are carried forwards may go. Each list has a set for every state.
#[derive(Clone, Copy, Default)]
pub struct Gates<'a> {
    pub entering: Option<&'a [Set]>,
    pub leaving: Option<&'a [Set]>,
    /// The work may end as soon as some input has entered a state that this accepts.
    pub goal: Option<&'a dyn Fn(usize) -> bool>,
}

impl Analysis<'_> {
    /// For each state, the inputs that get there from `seeds`, which must be reachable states of
    /// `flow`.
    pub fn forwards(
        &mut self,
        flow: &Flow,
        seeds: &[(usize, Set)],
        gates: Gates,
    ) -> Result<Vec<Set>, Stop> {
        let (order, position) = flow.order_and_positions();
        let gate = |gate: Option<&[Set]>, state: usize| gate.map_or(Set::ALL, |sets| sets[state]);
        let mut sets = vec![Set::EMPTY; flow.len()];
        let mut queue = BTreeSet::new();
        for &(state, seed) in seeds {
            let seed = self.sets.and(seed, gate(gates.entering, state))?;
            sets[state] = self.sets.or(sets[state], seed)?;
            queue.insert(position[state]);
        }
        while let Some(at) = queue.pop_first() {
            let state = order[at];
            if gates.goal.is_some_and(|is_goal| is_goal(state)) && !sets[state].is_empty() {
                break;
            }
            self.report(at, order.len())?;
            let Some(variable) = flow.variable(state) else {
                continue;
            };
            let leaving = self.sets.and(sets[state], gate(gates.leaving, state))?;
            for edges in flow.edges(state).chunk_by(|a, b| a.answer == b.answer) {
                let taking = self.sets.answering(leaving, variable, edges[0].answer)?;
                for next in edges.iter().map(|edge| edge.to()) {
                    let entering = self.sets.and(taking, gate(gates.entering, next))?;
                    let grown = self.sets.or(sets[next], entering)?;
                    if std::mem::replace(&mut sets[next], grown) != grown {
                        queue.insert(position[next]);
                    }
                }
            }
        }
        Ok(sets)
    }

    /// Adds to each reachable state's set the inputs within its bound that can go on to a state
    /// whose set holds them.
    pub fn backwards(
        &mut self,
        flow: &Flow,
        mut sets: Vec<Set>,
        bounds: &[Set],
    ) -> Result<Vec<Set>, Stop> {
        let (order, position) = flow.order_and_positions();
        let mut queue: BTreeSet<usize> = (0..order.len())
            .filter(|&at| sets[order[at]] != bounds[order[at]])
            .collect();
        let arrivals = if queue.is_empty() {
            Flow::default()
        } else {
            flow.reversed()
        };
        while let Some(at) = queue.pop_last() {
            self.report(at, order.len())?;
            let state = order[at];
            let Some(variable) = flow.variable(state) else {
                continue;
            };
            let mut all = sets[state];
            for edges in flow.edges(state).chunk_by(|a, b| a.answer == b.answer) {
                let onward = edges
                    .iter()
                    .try_fold(Set::EMPTY, |all, edge| self.sets.or(all, sets[edge.to()]))?;
                let onward = self.sets.and(onward, bounds[state])?;
                let taking = self.sets.answering(onward, variable, edges[0].answer)?;
                all = self.sets.or(all, taking)?;
            }
            if std::mem::replace(&mut sets[state], all) != all {
                let before = arrivals
                    .edges(state)
                    .iter()
                    .map(|edge| edge.to())
                    .filter(|&it| sets[it] != bounds[it]);
                queue.extend(before.map(|it| position[it]).filter(|&at| at < order.len()));
            }
        }
        Ok(sets)
    }

    /// Of the inputs in each state's `reach`, those that can go on from it to the end of a complete
    /// path of `flow`.
    pub fn completing(&mut self, flow: &Flow, reach: &[Set]) -> Result<Vec<Set>, Stop> {
        // From a sure state every input completes, as from all states of a deterministic program
        // without cycles.
        let mut sure = vec![false; flow.len()];
        for state in flow.order().into_iter().rev() {
            let answers = flow.edges(state).chunk_by(|a, b| a.answer == b.answer);
            let covered = answers
                .filter(|edges| edges.iter().any(|edge| sure[edge.to()]))
                .count();
            sure[state] = flow.is_final(state) || covered == self.program.problem().k() as usize;
        }
        let known = flow.states().map(|state| {
            if sure[state] {
                reach[state]
            } else {
                Set::EMPTY
            }
        });
        self.backwards(flow, known.collect(), reach)
    }

    /// Shows progress, and notices a limit even while every diagram operation is trivial.
    pub fn report(&self, done: usize, all: usize) -> Result<(), Stop> {
        if !done.is_multiple_of(64) {
            return Ok(());
        }
        self.budget.report(|| {
            format!(
                "state {done} of {all}, {} diagram nodes",
                self.sets.node_count()
            )
        });
        self.budget.check()
    }
}
