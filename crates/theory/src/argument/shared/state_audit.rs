//! What the audits of §6 and §7 share: a walk over every state and every edge of a complete
//! computation path, with the state pebble values on either side.

use super::context::Context;
use super::ledger::{Ledger, PEBBLING};
use super::state_values::{Sizes, StateValues, judge};
use super::unfolding::{Supercritical, witness};
use hashbrown::HashMap;
use pebbling_checker::check::{Analysis, Gates, Halt, Set};
use pebbling_model::game::Op;
use pebbling_model::internal::*;
use pebbling_model::program::{Edge, Flow, Label, Program};
use std::collections::BTreeSet;

pub(in crate::argument) struct Auditor<'a, 'p> {
    pub analysis: &'a mut Analysis<'p>,
    pub program: &'p Program,
    pub context: &'a Context<'a>,
    pub ledger: &'a mut Ledger,
    pub live: &'a Flow,
    pub through: &'a [Set],
    /// The states on complete computation paths, nearest first.
    pub states: Vec<usize>,
    pub values: Vec<StateValues>,
    /// Each state's place among the distinct sizes, which are few.
    kind: Vec<usize>,
    kinds: Vec<Sizes>,
    pub k: u32,
}

/// What the moves from one kind of state to another come to.
pub(in crate::argument) struct Passage {
    verdict: Result<(), String>,
    peaks: bool,
    pub black_rises: Vec<usize>,
    pub white_falls: Vec<usize>,
}

/// One edge of the program, with the inputs that take it.
pub(in crate::argument) struct Crossing<'a> {
    pub state: usize,
    pub next: usize,
    /// The node that the state asks about.
    pub asked: usize,
    pub passage: &'a Passage,
    pub inputs: Set,
    /// The inputs for which the query is not the thrifty one.
    wasteful: Set,
}

impl Crossing<'_> {
    /// The inputs for which the query is not the thrifty one to `node`.
    pub fn not_asking(&self, node: usize) -> Set {
        if node == self.asked {
            self.wasteful
        } else {
            self.inputs
        }
    }
}

/// Works out the state pebble values, and runs `statements` on them.
pub(in crate::argument) fn audit(
    analysis: &mut Analysis,
    context: &Context,
    ledger: &mut Ledger,
    statements: fn(&mut Auditor) -> Result<Supercritical, Halt>,
) -> Result<Supercritical, Halt> {
    let (program, live, through) = (analysis.program, analysis.live()?, analysis.through()?);
    let (k, mut claim) = (program.problem().k(), analysis.budget.claim());
    let states: Vec<usize> = analysis
        .nearest_first()
        .into_iter()
        .filter(|&it| !through[it].is_empty())
        .collect();
    let mut values = vec![StateValues::default(); live.len()];
    let mut kind = vec![0; live.len()];
    let (mut kinds, mut index) = (Vec::new(), HashMap::new());
    for &state in &states {
        values[state] = StateValues::of(analysis, state)?;
        claim.grow(1024 + values[state].a.len() * (64 + 8 * k as usize))?;
        kind[state] = *index
            .entry(values[state].sizes(k))
            .or_insert_with_key(|sizes: &Sizes| {
                kinds.push(sizes.clone());
                kinds.len() - 1
            });
    }
    let mut auditor = Auditor {
        analysis,
        program,
        context,
        ledger,
        live: &live,
        through: &through,
        states,
        values,
        kind,
        kinds,
        k,
    };
    statements(&mut auditor)
}

impl<'p> Auditor<'_, 'p> {
    pub fn sizes(&self, state: usize) -> &Sizes {
        &self.kinds[self.kind[state]]
    }

    pub fn name(&self, node: usize) -> &'p str {
        self.program.problem().graph().name(node)
    }

    /// The children of the node that the state asks about.
    pub fn children_asked(&self, state: usize) -> &'p [usize] {
        match self.program.node_asked(state) {
            Some(node) => self.program.problem().graph().children(node),
            None => &[],
        }
    }

    pub fn record(
        &mut self,
        number: &str,
        state: usize,
        outcome: Result<(), String>,
    ) -> Result<(), Halt> {
        self.ledger.outcome(number, outcome, |cause| {
            let input = self.analysis.sets.member(self.through[state]);
            let path = self.live.complete_path_through(&input, state);
            witness(self.program, input, path, state, cause)
        })
    }

    /// Records a case that concerns `inputs` on one edge.
    pub fn record_edge(
        &mut self,
        number: &str,
        crossing: &Crossing,
        inputs: Set,
        outcome: Result<(), String>,
    ) -> Result<(), Halt> {
        let Crossing { state, next, .. } = *crossing;
        self.ledger.outcome(number, outcome, |cause| {
            let input = self.analysis.sets.member(inputs);
            let path = self.live.complete_path_over(&input, state, next);
            let cause = format!("on the way to {}, {cause}", self.program.name(next));
            witness(self.program, input, path, state, cause)
        })
    }

    /// Records whether `change` comes to each of `nodes` only with the thrifty query to it.
    pub fn record_change(
        &mut self,
        number: &str,
        crossing: &Crossing,
        nodes: &[usize],
        change: &str,
    ) -> Result<(), Halt> {
        let culprit = nodes
            .iter()
            .find(|&&node| !crossing.not_asking(node).is_empty());
        let Some(&node) = culprit else {
            return self.record_edge(number, crossing, crossing.inputs, Ok(()));
        };
        let name = self.name(node);
        let cause = format!("the {change} on {name} without the thrifty query to it");
        self.record_edge(number, crossing, crossing.not_asking(node), Err(cause))
    }

    /// Has the referee judge every edge and every end, and runs the section's own checks on the
    /// way. Gives the edges on which step (2') reaches the threshold.
    pub fn walk(
        &mut self,
        check_state: impl Fn(&mut Self, usize) -> Result<(), Halt>,
        check_edge: impl Fn(&mut Self, &Crossing) -> Result<(), Halt>,
    ) -> Result<BTreeSet<(usize, Edge)>, Halt> {
        let (program, live) = (self.program, self.live);
        let mut passages = HashMap::new();
        let mut peaks = BTreeSet::new();
        for (done, state) in self.states.clone().into_iter().enumerate() {
            self.analysis.report(done, self.states.len())?;
            check_state(self, state)?;
            if matches!(live.label(state), Label::Output(_) | Label::Accept) {
                let verdict = judge(program).finish(&self.sizes(state).pebbles(self.k));
                self.record(PEBBLING, state, verdict)?;
            }
            for &edge in live.edges(state) {
                let next = edge.to();
                let key = (self.kind[state], self.kind[next], program.node_asked(state));
                let passage: &Passage = passages
                    .entry(key)
                    .or_insert_with(|| self.passage(state, next));
                if passage.peaks {
                    peaks.insert((state, edge));
                }
                let Some(variable) = live.variable(state) else {
                    continue;
                };
                let inputs = self.analysis.taking(state, edge)?;
                let thrifty = self.analysis.sets.is_thrifty(variable)?;
                let crossing = Crossing {
                    state,
                    next,
                    asked: program.problem().node_of(variable),
                    passage,
                    inputs,
                    wasteful: self.analysis.sets.minus(inputs, thrifty)?,
                };
                self.record_edge(PEBBLING, &crossing, inputs, passage.verdict.clone())?;
                check_edge(self, &crossing)?;
            }
        }
        Ok(peaks)
    }

    fn passage(&self, state: usize, next: usize) -> Passage {
        let (program, from, to) = (self.program, self.sizes(state), self.sizes(next));
        let moves = from.moves_to(
            to,
            program,
            program.node_asked(state),
            self.context.argument,
        );
        let nodes_with = |op| {
            moves
                .iter()
                .filter(|(_, it)| it.op == op)
                .map(|(_, it)| it.node)
                .collect()
        };
        let played = judge(program).play(
            &from.pebbles(self.k),
            moves.iter().map(|(_, it)| it),
            Some(&to.pebbles(self.k)),
        );
        Passage {
            verdict: played.map(drop),
            peaks: from
                .after_guesses(program, &moves)
                .reaches(self.context.threshold),
            black_rises: nodes_with(Op::Place),
            white_falls: nodes_with(Op::Confirm),
        }
    }

    /// For each state, whether it is on a complete computation path and reaches the threshold.
    pub fn heavy_states(&self) -> Vec<bool> {
        let reaches = |sizes: &Sizes| sizes.counted(self.program).reaches(self.context.threshold);
        let heavy_kinds: Vec<bool> = self.kinds.iter().map(reaches).collect();
        let is_heavy =
            |state: usize| !self.through[state].is_empty() && heavy_kinds[self.kind[state]];
        self.live.states().map(is_heavy).collect()
    }

    /// The flow cut off at the `stops`, and the inputs that get to each state in it.
    pub fn until(&mut self, stops: &[bool]) -> Result<(Flow, Vec<Set>), Halt> {
        let cut = self.live.restricted(|state, _| !stops[state]);
        let gates = Gates {
            entering: Some(self.through),
            ..Gates::default()
        };
        let sets = self
            .analysis
            .forwards(&cut, &[(cut.start, Set::ALL)], gates)?;
        Ok((cut, sets))
    }

    pub fn every_path_meets(
        &mut self,
        number: &str,
        stops: &[bool],
        cut: &Flow,
        arriving: &[Set],
    ) -> Result<(), Halt> {
        if !self.context.expects_threshold() {
            return Ok(());
        }
        for &state in self
            .states
            .iter()
            .filter(|&&it| matches!(cut.label(it), Label::Output(_) | Label::Accept))
        {
            self.ledger
                .case(number, stops[state] || arriving[state].is_empty(), || {
                    let input = self.analysis.sets.member(arriving[state]);
                    let path = cut.complete_path_through(&input, state);
                    let cause = format!(
                        "the path ends, and no state on it came to {} pebbles",
                        self.context.threshold
                    );
                    witness(self.program, input, path, state, cause)
                })?;
        }
        Ok(())
    }
}

/// The inputs whose first heavy state is each state.
pub(in crate::argument) fn first_heavy(heavy: &[bool], arriving: &[Set]) -> Supercritical {
    let charged = |(&is_heavy, &inputs)| if is_heavy { inputs } else { Set::EMPTY };
    heavy.iter().zip(arriving).map(charged).collect()
}
