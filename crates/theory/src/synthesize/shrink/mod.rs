//! Shrinking a correct program by a random walk among programs that are correct on a sample.
//!
//! A step takes one state, and finds other states that would serve the inputs which come to it: all
//! of them, so that it can go, or those with each answer to some query. Other steps add a state, to
//! get out of a local minimum. A smaller program counts only once `check` passes it, and otherwise
//! its counterexample joins the sample.

mod sample;

use super::draft::Draft;
use pebbling_checker::check::Property;
use pebbling_checker::state_bound::Class;
use pebbling_model::budget::Budget;
use pebbling_model::error::Result;
use pebbling_model::internal::*;
use pebbling_model::program::{Edge, Label, Program};
use sample::{Blocked, Inputs, Sample, WORDS};

/// Past these a step takes milliseconds, or the sample too much memory.
const MOST_EDGES: usize = 50_000;
const MOST_ANSWERS: usize = 1 << 15;
/// The walk stays within this many states of the smallest program, and one more in so many.
const SLACK: usize = 3;
const SLACK_DIVISOR: usize = 32;
/// The chances that a step adds a state, and that it changes a state's query.
const GROWTH_CHANCE: f64 = 0.2;
const RELABEL_CHANCE: f64 = 0.4;
/// In the units of [`Budget::effort`], for each edge: a step, and a `check`.
const STEP_EFFORT: usize = WORDS / 2;
const CHECK_EFFORT: usize = 300;

pub(super) struct Shrinker<'a> {
    class: &'a Class,
    sample: Sample,
    /// The smallest that has passed `check`.
    best: Draft,
    current: Draft,
    random: fastrand::Rng,
}

impl<'a> Shrinker<'a> {
    /// `None` if the program is too large to walk from.
    pub fn new(class: &'a Class, program: &Program, seed: u64) -> Option<Self> {
        let answers = class.problem.variable_count() * class.problem.k() as usize;
        if program.flow().edge_count() > MOST_EDGES || answers > MOST_ANSWERS {
            return None;
        }
        let mut random = fastrand::Rng::with_seed(seed);
        let best = Draft::of(program).tidied(class);
        Some(Self {
            class,
            sample: Sample::new(class, &mut random),
            current: best.clone(),
            best,
            random,
        })
    }

    pub fn best(&self) -> Program {
        self.best.program(self.class)
    }

    /// Walks for about this much effort. A limit is an error, and leaves the best program as it is.
    pub fn walk(&mut self, mut effort: usize, budget: &Budget) -> Result<()> {
        // The sample tells only what is correct, and the steps keep a program deterministic.
        let is_restricted = self
            .class
            .restrictions
            .iter()
            .any(|&it| it != Property::Deterministic);
        while effort > 0 {
            budget.check()?;
            let edges = 1 + self.current.edges.iter().map(Vec::len).sum::<usize>();
            effort = effort.saturating_sub(edges * STEP_EFFORT);
            let Some(next) = self.step() else { continue };
            let next = next.tidied(self.class);
            let is_smaller = next.len() < self.best.len();
            if !is_smaller && !is_restricted {
                self.current = next;
                continue;
            }
            effort = effort.saturating_sub(edges * CHECK_EFFORT);
            let Some(fault) = self.class.fault(&next.program(self.class), budget)? else {
                if next.len() <= self.best.len() {
                    self.best = next.clone();
                }
                self.current = next;
                continue;
            };
            if let Some(input) = &fault.input {
                self.sample.add(input);
            }
            if !is_restricted {
                // Any step since the last check may be at fault.
                self.current = self.best.clone();
            }
        }
        Ok(())
    }

    fn step(&mut self) -> Option<Draft> {
        let state = self.random.usize(..self.current.len());
        let slack = SLACK + self.best.len() / SLACK_DIVISOR;
        if self.current.len() < self.best.len() + slack && self.random.f64() < GROWTH_CHANCE {
            return self.grow(state);
        }
        let Label::Query(mut variable) = self.current.labels[state] else {
            return None;
        };
        let blocked = self.sample.blocked(&self.current, state);
        let mut next = self.current.clone();
        if let Some(heirs) = self.serving(&blocked, !Inputs::NONE, state)
            && (state != next.start || heirs.len() == 1)
        {
            bypass(&mut next, state, &heirs);
            return Some(next);
        }
        if self.random.f64() < RELABEL_CHANCE {
            variable = self.variable_near(state)?;
        }
        next.labels[state] = Label::Query(variable);
        next.edges[state].clear();
        for answer in 0..self.class.problem.k() {
            let heads = self.serving(&blocked, self.sample.answering(variable, answer), state)?;
            next.edges[state].extend(heads.into_iter().map(|head| Edge::new(answer, head)));
        }
        Some(next)
    }

    /// States other than `state` that, between them, end those of `inputs` that it strands, and
    /// that lead none astray. A deterministic program gets exactly one.
    fn serving(&mut self, blocked: &Blocked, inputs: Inputs, state: usize) -> Option<Vec<usize>> {
        let (arriving, mut stranded) = (blocked.arriving & inputs, blocked.stranded & inputs);
        let mut safe: Vec<usize> = (0..self.current.len())
            .filter(|&other| other != state && !arriving.meets(&blocked.wrong[other]))
            .collect();
        self.random.shuffle(&mut safe);
        let is_deterministic = self.class.has(Property::Deterministic);
        if stranded == Inputs::NONE && !is_deterministic {
            return Some(Vec::new());
        }
        if let Some(&one) = safe
            .iter()
            .find(|&&other| stranded.is_within(&blocked.right[other]))
        {
            return Some(vec![one]);
        }
        let mut several = Vec::new();
        for other in safe.into_iter().filter(|_| !is_deterministic) {
            if stranded.meets(&blocked.right[other]) {
                stranded = stranded & !blocked.right[other];
                several.push(other);
            }
        }
        (stranded == Inputs::NONE && !several.is_empty()).then_some(several)
    }

    /// Gives some of the edges into `state` to a copy of it, or to a query that leads only to it.
    fn grow(&mut self, state: usize) -> Option<Draft> {
        let mut next = self.current.clone();
        let added = if self.random.bool() {
            next.push(next.labels[state], next.edges[state].clone())
        } else {
            let edges = (0..self.class.problem.k()).map(|answer| Edge::new(answer, state));
            next.push(Label::Query(self.variable_near(state)?), edges.collect())
        };
        for edge in next.edges[..added].iter_mut().flatten() {
            if edge.to() == state && self.random.bool() {
                *edge = Edge::new(edge.answer, added);
            }
        }
        if next.start == state {
            next.start = added;
        }
        Some(next)
    }

    /// The query of a state a few random steps away, along or against the edges.
    fn variable_near(&mut self, mut state: usize) -> Option<usize> {
        let edges = &self.current.edges;
        for _ in 0..self.random.usize(1..=3) {
            let heads = edges[state].iter().map(|edge| edge.to());
            let tails =
                (0..edges.len()).filter(|&tail| edges[tail].iter().any(|it| it.to() == state));
            state = self.random.choice(heads.chain(tails).collect::<Vec<_>>())?;
        }
        match self.current.labels[state] {
            Label::Query(variable) => Some(variable),
            Label::Output(_) | Label::Accept | Label::Reject => None,
        }
    }
}

/// Sends all that led to `state` to its heirs.
fn bypass(draft: &mut Draft, state: usize, heirs: &[usize]) {
    for edges in &mut draft.edges {
        for edge in std::mem::take(edges) {
            if edge.to() == state {
                edges.extend(heirs.iter().map(|&heir| Edge::new(edge.answer, heir)));
            } else {
                edges.push(edge);
            }
        }
    }
    if draft.start == state {
        draft.start = heirs[0];
    }
}
