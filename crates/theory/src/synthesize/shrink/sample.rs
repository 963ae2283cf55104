//! Running a draft on many inputs at once, with a bit for each.

use crate::synthesize::draft::Draft;
use pebbling_checker::state_bound::Class;
use pebbling_model::internal::*;
use pebbling_model::problem::{Input, Value};
use pebbling_model::program::{Goal, Label};
use std::ops::{BitAnd, BitOr, Not};

pub(super) const WORDS: usize = 32;
const INPUTS: usize = 64 * WORDS;

/// Some inputs of the sample.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Inputs([u64; WORDS]);

impl Inputs {
    pub const NONE: Self = Self([0; WORDS]);

    pub fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(a, b)| a & b != 0)
    }

    pub fn is_within(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| a & !b == 0)
    }

    fn set(&mut self, input: usize, is_member: bool) {
        self.0[input / 64] &= !(1 << (input % 64));
        self.0[input / 64] |= u64::from(is_member) << (input % 64);
    }
}

impl BitAnd for Inputs {
    type Output = Self;
    fn bitand(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }
}

impl BitOr for Inputs {
    type Output = Self;
    fn bitor(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }
}

impl Not for Inputs {
    type Output = Self;
    fn not(self) -> Self {
        Self(self.0.map(|word| !word))
    }
}

/// Random inputs, which counterexamples replace one by one.
pub(super) struct Sample {
    k: usize,
    /// The inputs on which each variable has each value, and likewise the root.
    answers: Vec<Inputs>,
    root: Vec<Inputs>,
    goal: Goal,
    must_reject: bool,
    added: usize,
}

/// What a draft does if one of its states is a dead end.
pub(super) struct Blocked {
    /// The inputs that come to that state, and those of them that cannot end without it.
    pub arriving: Inputs,
    pub stranded: Inputs,
    /// For each state, the inputs that can go on to a right ending, and to a wrong one.
    pub right: Vec<Inputs>,
    pub wrong: Vec<Inputs>,
}

impl Sample {
    pub fn new(class: &Class, random: &mut fastrand::Rng) -> Self {
        let k = class.problem.k() as usize;
        let mut sample = Self {
            k,
            answers: vec![Inputs::NONE; class.problem.variable_count() * k],
            root: vec![Inputs::NONE; k],
            goal: class.goal,
            must_reject: class.must_reject(),
            added: 0,
        };
        for _ in 0..INPUTS {
            sample.add(&Input::random(&class.problem, random.u64(..)));
        }
        sample
    }

    pub fn add(&mut self, input: &Input) {
        let place = self.added % INPUTS;
        self.added += 1;
        for (index, inputs) in self.answers.iter_mut().enumerate() {
            inputs.set(place, input.get(index / self.k) as usize == index % self.k);
        }
        let root = input.value();
        for (value, inputs) in (1..).zip(&mut self.root) {
            inputs.set(place, value == root);
        }
    }

    pub fn answering(&self, variable: usize, answer: Value) -> Inputs {
        self.answers[variable * self.k + answer as usize]
    }

    /// The draft must be tidy, so that one pass is enough unless there are cycles.
    pub fn blocked(&self, draft: &Draft, blocked: usize) -> Blocked {
        let mut steps = Vec::new();
        let (mut right, mut wrong) = (
            vec![Inputs::NONE; draft.len()],
            vec![Inputs::NONE; draft.len()],
        );
        for (state, &label) in draft.labels.iter().enumerate() {
            right[state] = match label {
                Label::Query(variable) => {
                    for edge in draft.edges[state].iter().filter(|_| state != blocked) {
                        steps.push((
                            state,
                            &self.answers[variable * self.k + edge.answer as usize],
                            edge.to(),
                        ));
                    }
                    continue;
                }
                Label::Output(value) => self.root[value as usize],
                Label::Accept => self.root[0],
                Label::Reject => !self.root[0],
            };
            wrong[state] = !right[state];
        }
        let is_cyclic = steps.iter().any(|&(tail, _, head)| head <= tail);
        let mut reach = vec![Inputs::NONE; draft.len()];
        reach[draft.start] = !Inputs::NONE;
        spread(&mut reach, &steps, is_cyclic);
        let backwards: Vec<Step> = steps
            .iter()
            .rev()
            .map(|&(tail, inputs, head)| (head, inputs, tail))
            .collect();
        spread(&mut right, &backwards, is_cyclic);
        spread(&mut wrong, &backwards, is_cyclic);
        let must_end = if self.goal == Goal::Value || self.must_reject {
            !Inputs::NONE
        } else {
            self.root[0]
        };
        Blocked {
            arriving: reach[blocked],
            stranded: must_end & !right[draft.start],
            right,
            wrong,
        }
    }
}

/// From a state, these inputs, to a state.
type Step<'a> = (usize, &'a Inputs, usize);

fn spread(sets: &mut [Inputs], steps: &[Step], is_cyclic: bool) {
    loop {
        let mut has_grown = false;
        for &(from, &inputs, to) in steps {
            let taking = sets[from] & inputs;
            has_grown |= is_cyclic && !taking.is_within(&sets[to]);
            sets[to] = sets[to] | taking;
        }
        if !has_grown {
            return;
        }
    }
}
