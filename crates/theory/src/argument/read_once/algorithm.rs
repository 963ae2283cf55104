//! Algorithm 1 of the paper. Comments give its line numbers.

use super::memory::{Knowledge, Memory};
use crate::argument::shared::pebbling::Configuration;
use pebbling_model::game::{Move, Op, Pebbles};
use pebbling_model::internal::*;
use pebbling_model::problem::{Problem, Value};
use std::collections::BTreeMap;

/// One change to the configuration. A grey pebble is named by its table entry.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Event {
    LeafAnswered(usize, Value),
    EntryAnswered(usize, Value),
    GreyOfInactive(usize),
    ValueFound(usize, Value),
    ChildReleased(usize),
    GreyRuledOut(usize),
}

impl Event {
    pub fn line(self) -> u32 {
        match self {
            Self::LeafAnswered(..) => 14,
            Self::EntryAnswered(..) => 16,
            Self::GreyOfInactive(_) => 20,
            Self::ValueFound(..) => 22,
            Self::ChildReleased(_) => 26,
            Self::GreyRuledOut(_) => 29,
        }
    }

    pub fn describe(self, problem: &Problem) -> String {
        let name = |node| problem.graph().name(node);
        match self {
            Self::LeafAnswered(node, value) | Self::ValueFound(node, value) => {
                format!("+[{},{}]", name(node), value + 1)
            }
            Self::EntryAnswered(entry, value) => {
                format!("+{}={}", problem.variable_name(entry), value + 1)
            }
            Self::GreyOfInactive(entry) | Self::GreyRuledOut(entry) => {
                format!("-{}", problem.variable_name(entry))
            }
            Self::ChildReleased(node) => format!("-[{}]", name(node)),
        }
    }
}

/// All that the algorithm carries from one state to the next.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Pebbling {
    pub memory: Memory,
    pub black: BTreeMap<usize, Value>,
    pub grey: BTreeMap<usize, Value>,
    pub was_black: Vec<bool>,
}

impl Pebbling {
    pub fn new(problem: &Problem) -> Self {
        let (black, grey) = Default::default();
        Self {
            memory: Memory::new(problem, []),
            black,
            grey,
            was_black: vec![false; problem.dag().len()],
        }
    }

    /// One turn of the loop on line 1. `previous` is the preceding state's query and its result.
    pub fn process<'a>(
        &mut self,
        problem: &'a Problem,
        previous: Option<(usize, Value)>,
    ) -> (Knowledge<'a>, Vec<Event>) {
        let dag = problem.dag();
        // A query within a settled subtree would place a pebble that the same turn removes.
        let previous = previous
            .filter(|&(variable, _)| self.memory.settled[problem.node_of(variable)].is_none());
        self.memory.answers.extend(previous);
        // Lines 2 to 12.
        let knowledge = Knowledge::new(problem, self.memory.clone());
        let mut events = Vec::new();
        let mut play = |pebbling: &mut Self, batch: Vec<Event>| {
            batch.iter().for_each(|&event| pebbling.apply(event));
            events.extend(batch);
        };

        // Lines 13 to 17.
        match previous.map(|(variable, result)| (problem.node_of(variable), variable, result)) {
            Some((node, ..)) if self.black.contains_key(&node) && dag.is_leaf(node) => {}
            Some((node, _, result)) if dag.is_leaf(node) => {
                play(self, vec![Event::LeafAnswered(node, result)])
            }
            Some((_, variable, result)) => play(self, vec![Event::EntryAnswered(variable, result)]),
            None => {}
        }
        // Lines 18 to 31.
        for node in dag.nodes().rev() {
            let range = &knowledge.ranges[node];
            if !knowledge.active[node] {
                play(
                    self,
                    self.grey_on(problem, node)
                        .map(Event::GreyOfInactive)
                        .collect(),
                );
                if range.len() == 1 && !self.was_black[node] {
                    play(self, vec![Event::ValueFound(node, range[0])]);
                }
            }
            if !knowledge.active[node] || !knowledge.has_gap(node) {
                let pebbled = dag
                    .children(node)
                    .iter()
                    .filter(|child| self.black.contains_key(child));
                play(
                    self,
                    pebbled.map(|&child| Event::ChildReleased(child)).collect(),
                );
            }
            let is_ruled_out = |&entry: &usize| {
                problem
                    .arguments(entry)
                    .any(|it| it.0 == node && !range.contains(&it.1))
            };
            let above = dag
                .parents(node)
                .iter()
                .flat_map(|&parent| self.grey_on(problem, parent));
            play(
                self,
                above
                    .filter(is_ruled_out)
                    .map(Event::GreyRuledOut)
                    .collect(),
            );
        }
        (knowledge, events)
    }

    fn grey_on(&self, problem: &Problem, node: usize) -> impl Iterator<Item = usize> {
        self.grey
            .range(problem.variables(node))
            .map(|(&entry, _)| entry)
    }

    pub fn apply(&mut self, event: Event) {
        match event {
            Event::LeafAnswered(node, value) | Event::ValueFound(node, value) => {
                self.black.insert(node, value);
                self.was_black[node] = true;
            }
            Event::EntryAnswered(entry, value) => drop(self.grey.insert(entry, value)),
            Event::GreyOfInactive(entry) | Event::GreyRuledOut(entry) => {
                self.grey.remove(&entry);
            }
            Event::ChildReleased(node) => drop(self.black.remove(&node)),
        }
    }

    /// The pebbles, black or grey.
    pub fn count(&self) -> usize {
        self.black.len() + self.grey.len()
    }

    pub fn black_pebbles(&self) -> Configuration<Pebbles> {
        self.black
            .keys()
            .map(|&node| (node, Pebbles::ONE, Pebbles::ZERO))
            .collect()
    }
}

/// The black part of the events. Line 22 and the removals of line 26 just after it make one sliding
/// move.
pub(super) fn black_moves(events: &[Event]) -> Vec<Move> {
    let mut moves: Vec<Move> = Vec::new();
    for &event in events {
        match (event, moves.last_mut()) {
            (Event::LeafAnswered(node, _) | Event::ValueFound(node, _), _) => {
                moves.push(Move::new(Op::Place, node))
            }
            (Event::ChildReleased(child), Some(last))
                if last.op == Op::Place && last.node == (child - 1) / 2 =>
            {
                last.lift.push((child, Pebbles::ONE));
            }
            (Event::ChildReleased(child), _) => moves.push(Move::new(Op::Remove, child)),
            _ => {}
        }
    }
    moves
}
