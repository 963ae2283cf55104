//! A branching program's states and edges, without their names, and the searches that need nothing
//! more.

#![expect(missing_docs, reason = "users do not see this module")]

use crate::budget::{Budget, Stop, Ticker};
use crate::internal::*;
use crate::problem::{Input, Value};
use hashbrown::HashSet;
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub enum Label {
    /// Asks for a variable.
    Query(usize),
    Output(Value),
    Accept,
    Reject,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct Edge {
    pub answer: Value,
    to: u32,
}

impl Edge {
    pub fn new(answer: Value, to: usize) -> Self {
        Self {
            answer,
            to: to as u32,
        }
    }

    pub fn to(self) -> usize {
        self.to as usize
    }
}

/// States from the start onwards, and the answer taken at each but the last.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Path {
    pub states: Vec<usize>,
    pub answers: Vec<Value>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Flow {
    pub start: usize,
    labels: Vec<Label>,
    /// Where each state's edges end. They are sorted by answer.
    ends: Vec<usize>,
    edges: Vec<Edge>,
}

impl Flow {
    /// Adds the next state.
    pub fn push(&mut self, label: Label, edges: impl IntoIterator<Item = Edge>) {
        let first = self.edges.len();
        self.edges.extend(edges);
        self.edges[first..].sort_by_key(|edge| edge.answer);
        self.labels.push(label);
        self.ends.push(self.edges.len());
    }

    pub fn len(&self) -> usize {
        self.labels.len()
    }

    pub fn states(&self) -> std::ops::Range<usize> {
        0..self.len()
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    pub fn label(&self, state: usize) -> Label {
        self.labels[state]
    }

    /// The variable that the state asks for, unless it ends a complete path.
    pub fn variable(&self, state: usize) -> Option<usize> {
        if let Label::Query(variable) = self.labels[state] {
            Some(variable)
        } else {
            None
        }
    }

    pub fn is_final(&self, state: usize) -> bool {
        self.variable(state).is_none()
    }

    pub fn edges(&self, state: usize) -> &[Edge] {
        &self.edges[state
            .checked_sub(1)
            .map_or(0, |previous| self.ends[previous])..self.ends[state]]
    }

    /// The edges whose answer is the one that `value` gives for the state's variable.
    pub fn edges_answering(&self, state: usize, value: impl FnOnce(usize) -> Value) -> &[Edge] {
        let (edges, answer) = (self.edges(state), self.variable(state).map_or(0, value));
        &edges[edges.partition_point(|it| it.answer < answer)
            ..edges.partition_point(|it| it.answer <= answer)]
    }

    /// The edges that the input allows, or all of them.
    pub fn edges_on(&self, state: usize, input: Option<&Input>) -> &[Edge] {
        input.map_or_else(
            || self.edges(state),
            |input| self.edges_answering(state, |variable| input.get(variable)),
        )
    }

    /// The same states with only some of the edges.
    pub fn restricted(&self, mut keep: impl FnMut(usize, Edge) -> bool) -> Self {
        let mut flow = Self {
            start: self.start,
            ..Self::default()
        };
        for state in self.states() {
            flow.push(
                self.label(state),
                self.edges(state)
                    .iter()
                    .copied()
                    .filter(|&edge| keep(state, edge)),
            );
        }
        flow
    }

    /// The same states with every edge turned round. An edge keeps its answer, which now belongs to
    /// its head's query.
    pub fn reversed(&self) -> Self {
        let mut next = vec![0; self.len() + 1];
        self.edges.iter().for_each(|edge| next[edge.to() + 1] += 1);
        self.states()
            .for_each(|state| next[state + 1] += next[state]);
        let mut edges = self.edges.clone();
        for state in self.states() {
            for edge in self.edges(state) {
                edges[next[edge.to()]] = Edge::new(edge.answer, state);
                next[edge.to()] += 1;
            }
        }
        next.pop();
        Self {
            start: self.start,
            labels: self.labels.clone(),
            ends: next,
            edges,
        }
    }

    /// Which states can be reached from `seeds`, on the input if one is given.
    pub fn reachable(
        &self,
        seeds: impl IntoIterator<Item = usize>,
        input: Option<&Input>,
    ) -> Vec<bool> {
        let mut seen = vec![false; self.len()];
        let mut stack: Vec<usize> = seeds.into_iter().collect();
        stack.iter().for_each(|&state| seen[state] = true);
        while let Some(state) = stack.pop() {
            let next = self.edges_on(state, input).iter().map(|edge| edge.to());
            stack.extend(next.filter(|&next| !std::mem::replace(&mut seen[next], true)));
        }
        seen
    }

    /// Only the edges that lie on a complete path, consistent or not.
    pub fn trimmed(&self) -> Self {
        let reached = self.reachable([self.start], None);
        let completes = self
            .reversed()
            .reachable(self.states().filter(|&state| self.is_final(state)), None);
        self.restricted(|state, edge| reached[state] && completes[edge.to()])
    }

    /// The reachable states in reverse post-order, so that only edges that close a cycle lead
    /// backwards.
    pub fn order(&self) -> Vec<usize> {
        let mut seen = vec![false; self.len()];
        seen[self.start] = true;
        let mut order = Vec::new();
        let mut stack = vec![(self.start, self.edges(self.start).iter())];
        while let Some((state, rest)) = stack.last_mut() {
            if let Some(edge) = rest.rfind(|edge| !seen[edge.to()]) {
                seen[edge.to()] = true;
                stack.push((edge.to(), self.edges(edge.to()).iter()));
            } else {
                order.push(*state);
                stack.pop();
            }
        }
        order.reverse();
        order
    }

    /// [`Self::order`], and each state's place in it, which is past its end for an unreachable
    /// state.
    pub fn order_and_positions(&self) -> (Vec<usize>, Vec<usize>) {
        let (order, mut position) = (self.order(), vec![usize::MAX; self.len()]);
        order
            .iter()
            .enumerate()
            .for_each(|(index, &state)| position[state] = index);
        (order, position)
    }

    /// Whether some cycle can be reached.
    pub fn is_cyclic(&self) -> bool {
        self.loop_heads() > 0
    }

    /// How many states an edge leads back to, in [`Self::order`].
    pub fn loop_heads(&self) -> usize {
        let (order, position) = self.order_and_positions();
        let mut heads = HashSet::new();
        for state in order {
            let next = self.edges(state).iter().map(|edge| edge.to());
            heads.extend(next.filter(|&head| position[head] <= position[state]));
        }
        heads.len()
    }

    /// A shortest path from the start, on the input if one is given, that `is_goal` accepts.
    ///
    /// A path carries a phase, which starts at 0 and is updated by `advance(phase, state, answer)`
    /// at each step.
    pub fn shortest_path(
        &self,
        input: Option<&Input>,
        advance: impl Fn(u32, usize, Value) -> u32,
        is_goal: impl Fn(u32, usize) -> bool,
    ) -> Option<Path> {
        // Each visit is a state, a phase, the previous visit, and the answer that led here.
        let mut visits = vec![(self.start, 0, 0, 0)];
        let mut seen: HashSet<_> = HashSet::from([(self.start, 0)]);
        let mut at = 0;
        while let Some(&(state, phase, ..)) = visits.get(at) {
            if is_goal(phase, state) {
                let back =
                    std::iter::successors(Some(at), |&visit| (visit > 0).then(|| visits[visit].2));
                let (mut states, mut answers): (Vec<_>, Vec<_>) =
                    back.map(|it| (visits[it].0, visits[it].3)).unzip();
                answers.pop();
                states.reverse();
                answers.reverse();
                return Some(Path { states, answers });
            }
            for edge in self.edges_on(state, input) {
                let next = (edge.to(), advance(phase, state, edge.answer));
                if seen.insert(next) {
                    visits.push((next.0, next.1, at, edge.answer));
                }
            }
            at += 1;
        }
        None
    }

    /// A shortest complete computation path that passes through `via`.
    pub fn complete_path_through(&self, input: &Input, via: usize) -> Option<Path> {
        let passed = |phase: u32, state: usize| phase == 1 || state == via;
        let advance = |phase, state, _| passed(phase, state).into();
        self.shortest_path(Some(input), advance, |phase, state| {
            passed(phase, state) && self.is_final(state)
        })
    }

    /// A shortest complete computation path that goes from `from` straight to `to`.
    pub fn complete_path_over(&self, input: &Input, from: usize, to: usize) -> Option<Path> {
        // Phase 1 has just left `from`, and phase 2 has made the step.
        let made = |phase: u32, state: usize| phase == 2 || phase == 1 && state == to;
        let advance = |phase, state, _| {
            if made(phase, state) {
                2
            } else {
                u32::from(state == from)
            }
        };
        self.shortest_path(Some(input), advance, |phase, state| {
            made(phase, state) && self.is_final(state)
        })
    }

    /// A shortest complete computation path that asks `variable` and later passes through `via`.
    pub fn complete_path_asking_before(
        &self,
        input: &Input,
        variable: usize,
        via: usize,
    ) -> Option<Path> {
        // Phase 1 has asked, and phase 2 has passed `via` since.
        let arrive = |phase: u32, state: usize| if phase == 1 && state == via { 2 } else { phase };
        let advance = |phase, state, _| {
            arrive(phase, state).max((self.variable(state) == Some(variable)).into())
        };
        self.shortest_path(Some(input), advance, |phase, state| {
            arrive(phase, state) == 2 && self.is_final(state)
        })
    }

    /// The input's first `most` complete paths that repeat no state, in the order of the edges.
    pub fn complete_paths(
        &self,
        input: &Input,
        most: usize,
        budget: &Budget,
    ) -> Result<Vec<Path>, Stop> {
        let reached = self.reachable([self.start], Some(input));
        let taken = self
            .restricted(|state, edge| {
                reached[state] && self.edges_on(state, Some(input)).contains(&edge)
            })
            .trimmed();
        let (mut paths, mut claim, mut ticker) = (Vec::new(), budget.claim(), Ticker::default());
        let mut on_path = vec![false; self.len()];
        let mut stack = vec![(Edge::new(0, self.start), taken.edges(self.start).iter())];
        while let Some((arrival, rest)) = stack.last_mut().filter(|_| paths.len() < most) {
            ticker.tick(1, budget)?;
            let state = arrival.to();
            on_path[state] = true;
            if let Some(&edge) = rest.find(|edge| !on_path[edge.to()]) {
                stack.push((edge, taken.edges(edge.to()).iter()));
                continue;
            } else if self.is_final(state) {
                claim.grow(stack.len() * 12)?;
                let states = stack.iter().map(|(edge, _)| edge.to()).collect();
                paths.push(Path {
                    states,
                    answers: stack[1..].iter().map(|(edge, _)| edge.answer).collect(),
                });
            }
            on_path[state] = false;
            stack.pop();
        }
        Ok(paths)
    }

    /// Whether `path` is a complete path here, and a computation path of the input if one is given.
    pub fn admits(&self, path: &Path, input: Option<&Input>) -> bool {
        let Path { states, answers } = path;
        let is_edge = |(pair, &answer): (&[usize], _)| {
            self.edges_on(pair[0], input)
                .contains(&Edge::new(answer, pair[1]))
        };
        states.first() == Some(&self.start)
            && states.len() == answers.len() + 1
            && self.is_final(states[answers.len()])
            && states.windows(2).zip(answers).all(is_edge)
    }

    /// The variable and the answer at each step of a path.
    pub fn queries<'a>(
        &'a self,
        path: &'a Path,
    ) -> impl DoubleEndedIterator<Item = (usize, Value)> + 'a {
        path.states
            .iter()
            .zip(&path.answers)
            .filter_map(|(&state, &answer)| Some((self.variable(state)?, answer)))
    }
}
