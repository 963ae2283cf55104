//! A program unfolded by what an argument remembers of the path so far.
//!
//! A *visit* is a state together with such a *mark*. Paths that share a visit have the same pebbles
//! there, so a claim about all paths becomes a claim about each visit and each step between two.

use hashbrown::HashMap;
use pebbling_checker::check::{Analysis, Gates, Halt, Set, Witness};
use pebbling_checker::internal::*;
use pebbling_model::budget::{Claim, Stop};
use pebbling_model::internal::*;
use pebbling_model::problem::Input;
use pebbling_model::program::{Edge, Flow, Path, Program};
use std::collections::BTreeSet;
use std::hash::Hash;
use std::rc::Rc;

/// For each state, the inputs that have a complete path on which it is supercritical.
pub(in crate::argument) type Supercritical = Vec<Set>;

pub(in crate::argument) struct Unfolding<M> {
    /// Its states are the visits.
    pub flow: Flow,
    pub states: Vec<usize>,
    pub marks: Vec<Rc<M>>,
    /// The inputs that have a complete path through each visit.
    pub inputs: Vec<Set>,
    _claim: Claim,
}

impl<M: Hash + Eq> Unfolding<M> {
    /// `step(mark, state, edge)` gives the marks that can follow, each with the inputs that can
    /// complete from there if those are fewer than from the edge's end in general. A mark takes
    /// about `mark_bytes`.
    pub fn new(
        analysis: &mut Analysis,
        first: M,
        mark_bytes: impl Fn(&M) -> usize,
        mut step: impl FnMut(&M, usize, Edge) -> Vec<(M, Option<Set>)>,
    ) -> Result<Self, Stop> {
        let (live, through) = (analysis.live()?, analysis.through()?);
        let (order, position) = live.order_and_positions();
        let mut states = vec![live.start];
        let mut marks = vec![Rc::new(first)];
        let mut inputs = vec![through[live.start]];
        let mut index: HashMap<_, _> = HashMap::from([((live.start, marks[0].clone()), 0)]);
        let (mut edges, mut claim) = (vec![Vec::new()], analysis.budget.claim());
        let mut queue = BTreeSet::from([(0, 0)]);
        while let Some((at, visit)) = queue.pop_first() {
            analysis
                .report(at, order.len())
                .and_then(|()| analysis.budget.check())?;
            let (state, mark) = (states[visit], marks[visit].clone());
            let Some(variable) = live.variable(state) else {
                continue;
            };
            claim.grow(live.edges(state).len() * 32)?;
            edges[visit].clear();
            for &edge in live.edges(state) {
                let answering = analysis
                    .sets
                    .answering(inputs[visit], variable, edge.answer)?;
                for (next, bound) in step(&mark, state, edge) {
                    let taking = analysis
                        .sets
                        .and(answering, bound.unwrap_or(through[edge.to()]))?;
                    if taking.is_empty() {
                        continue;
                    }
                    let key = (edge.to(), Rc::new(next));
                    let to = *index.entry(key.clone()).or_insert(states.len());
                    if to == states.len() {
                        claim.grow(300 + mark_bytes(&key.1))?;
                        states.push(key.0);
                        marks.push(key.1);
                        inputs.push(Set::EMPTY);
                        edges.push(Vec::new());
                    }
                    edges[visit].push(Edge::new(edge.answer, to));
                    let grown = analysis.sets.or(inputs[to], taking)?;
                    if std::mem::replace(&mut inputs[to], grown) != grown {
                        queue.insert((position[edge.to()], to));
                    }
                }
            }
        }
        let mut flow = Flow::default();
        states
            .iter()
            .zip(edges)
            .for_each(|(&state, edges)| flow.push(live.label(state), edges));
        Ok(Self {
            flow,
            states,
            marks,
            inputs,
            _claim: claim,
        })
    }
}

impl<M> Unfolding<M> {
    /// The visits that lie on a complete computation path, which is all of them unless the program
    /// has none.
    pub fn visits(&self) -> impl Iterator<Item = usize> {
        self.flow
            .states()
            .filter(|&visit| !self.inputs[visit].is_empty())
    }

    /// For each visit, the inputs that get there without having passed a heavy one.
    pub fn before_heavy(&self, analysis: &mut Analysis, heavy: &[bool]) -> Result<Vec<Set>, Stop> {
        let gates = Gates {
            entering: Some(&self.inputs),
            ..Gates::default()
        };
        analysis.forwards(
            &self.flow.restricted(|visit, _| !heavy[visit]),
            &[(0, Set::ALL)],
            gates,
        )
    }

    /// Gathers, by state, the inputs whose first heavy visit is there.
    pub fn supercritical(
        &self,
        analysis: &mut Analysis,
        heavy: &[bool],
        first: &[Set],
    ) -> Result<Supercritical, Stop> {
        let mut sets = vec![Set::EMPTY; analysis.program.size()];
        for visit in self.visits().filter(|&visit| heavy[visit]) {
            sets[self.states[visit]] = analysis.sets.or(sets[self.states[visit]], first[visit])?;
        }
        Ok(sets)
    }

    /// The program's path that a path of visits stands for.
    pub fn fold(&self, mut path: Path) -> Path {
        path.states
            .iter_mut()
            .for_each(|visit| *visit = self.states[*visit]);
        path
    }

    /// A witness made of a path of visits, once it has been replayed on the program.
    pub fn witness_on(
        &self,
        program: &Program,
        (input, path): (Input, Option<Path>),
        visit: usize,
        cause: String,
    ) -> Result<Witness, Halt> {
        witness(
            program,
            input,
            path.map(|path| self.fold(path)),
            self.states[visit],
            cause,
        )
    }

    /// A witness whose path passes `visit`.
    pub fn witness(
        &self,
        analysis: &Analysis,
        visit: usize,
        cause: String,
    ) -> Result<Witness, Halt> {
        let input = analysis.sets.member(self.inputs[visit]);
        let path = self.flow.complete_path_through(&input, visit);
        self.witness_on(analysis.program, (input, path), visit, cause)
    }

    /// A witness whose path takes `edge` from `visit`.
    pub fn edge_witness(
        &self,
        analysis: &mut Analysis,
        visit: usize,
        edge: Edge,
        cause: String,
    ) -> Result<Witness, Halt> {
        let inputs = taking(analysis, &self.flow, &self.inputs, visit, edge)?;
        let input = analysis.sets.member(inputs);
        let path = self.flow.complete_path_over(&input, visit, edge.to());
        self.witness_on(analysis.program, (input, path), visit, cause)
    }
}

/// The inputs that take `edge` from `from`, given those that pass each state of `flow`.
pub(in crate::argument) fn taking(
    analysis: &mut Analysis,
    flow: &Flow,
    passing: &[Set],
    from: usize,
    edge: Edge,
) -> Result<Set, Stop> {
    let answering = analysis.sets.answering(
        passing[from],
        flow.variable(from).unwrap_or_default(),
        edge.answer,
    )?;
    analysis.sets.and(answering, passing[edge.to()])
}

/// A witness for something that goes wrong at `state`, provided that the path is a complete one of
/// the input.
pub(in crate::argument) fn witness(
    program: &Program,
    input: Input,
    path: Option<Path>,
    state: usize,
    cause: String,
) -> Result<Witness, Halt> {
    let path = path
        .filter(|path| program.flow().admits(path, Some(&input)))
        .ok_or(Halt::NoReplay)?;
    let reason = format!("at state {}, {cause}", program.name(state));
    Ok(Witness::new(reason)
        .at(program, state)
        .along(program, &path)
        .on(input))
}
