//! A block as a formula that is satisfiable if some program of the class computes it.
//!
//! Fixing a variable turns its states into plain edges, and so does asking the same variable twice
//! in a row. So the programs here start with a guess among several states, have no edge between two
//! states of one variable, and may have cycles. Edges on no complete computation path are left out.
//!
//! Stored certificates depend on the numbers of these variables. Never change them.
//! `verified/Pebbling/States/Formula.lean` builds the same clauses.

#![expect(missing_docs, reason = "users do not see this module")]

use super::block::{Block, swap};
use super::class::Class;
use super::cnf::{Cnf, Literal};
use crate::check::Property;
use std::collections::BTreeMap;

/// The places are the query states by variable, then the endings, then the place before the start.
struct Encoder<'a> {
    block: &'a Block,
    cnf: Cnf,
    /// The variable that each query state asks.
    asks: Vec<usize>,
    /// Whether there is an edge, by its tail, its answer and its head.
    edges: BTreeMap<(usize, usize, usize), Literal>,
    /// Whether an input's chosen complete path takes an edge, by the input, the tail and the head.
    chosen: BTreeMap<(usize, usize, usize), Literal>,
}

/// An edge that an input may take: its tail, its head, and whether it is there.
type Arc = (usize, usize, Literal);

pub fn encode(class: &Class, block: &Block) -> Cnf {
    let mut encoder = Encoder::new(block);
    for input in 0..block.outcomes.len() {
        let arcs = encoder.arcs(input);
        let reached = encoder.reach_no_wrong_ending(input, &arcs);
        let Some(ending) = block.outcomes[input] else {
            continue;
        };
        let on_path = encoder.choose_path(input, encoder.asks.len() + ending, &arcs);
        encoder.ask_what_matters(input, &on_path);
        if class.has(Property::Deterministic) {
            encoder.follow_edges(input, &arcs, &on_path);
        }
        let completes = encoder.completes(&arcs);
        for (state, &variable) in encoder.asks.iter().enumerate() {
            if !block.may_ask(input)[variable] {
                encoder.cnf.add([-reached[state], -completes[state]]);
            }
        }
        if class.has(Property::SemanticReadOnce) && !class.has(Property::SyntacticReadOnce) {
            encoder.ask_once_on(&arcs, &reached, &completes);
        }
    }
    if class.has(Property::Deterministic) {
        encoder.guess_nothing();
    }
    if class.has(Property::NullPathFree) {
        encoder.forbid_clashes(class.has(Property::SyntacticReadOnce));
    }
    encoder.break_symmetries();
    encoder.cnf
}

impl<'a> Encoder<'a> {
    fn new(block: &'a Block) -> Self {
        let mut asks = Vec::new();
        for (variable, &count) in block.counts.iter().enumerate() {
            asks.extend(std::iter::repeat_n(variable, count));
        }
        let mut this = Self {
            block,
            cnf: Cnf::default(),
            asks,
            edges: BTreeMap::new(),
            chosen: BTreeMap::new(),
        };
        for head in 0..this.source() {
            this.edges
                .insert((this.source(), 0, head), this.cnf.variable());
            for (tail, variable) in this.asks.iter().enumerate() {
                if this.asks.get(head) != Some(variable) {
                    for answer in 0..block.k {
                        this.edges.insert((tail, answer, head), this.cnf.variable());
                    }
                }
            }
        }
        this
    }

    fn source(&self) -> usize {
        self.asks.len() + self.block.endings
    }

    fn one_for_each_place(&mut self) -> Vec<Literal> {
        (0..=self.source()).map(|_| self.cnf.variable()).collect()
    }

    /// The edges from `tail` with this answer.
    fn arcs_from(&self, tail: usize, answer: usize) -> impl Iterator<Item = Arc> {
        let edges = self.edges.range((tail, answer, 0)..(tail, answer + 1, 0));
        edges.map(|(&(tail, _, head), &edge)| (tail, head, edge))
    }

    fn arcs(&self, input: usize) -> Vec<Arc> {
        let mut arcs: Vec<Arc> = self.arcs_from(self.source(), 0).collect();
        for (tail, &variable) in self.asks.iter().enumerate() {
            arcs.extend(self.arcs_from(tail, self.block.value(input, variable)));
        }
        arcs
    }

    /// A variable for each place, which spreads along the arcs.
    fn spreading(&mut self, arcs: impl IntoIterator<Item = Arc>) -> Vec<Literal> {
        let marked = self.one_for_each_place();
        for (tail, head, edge) in arcs {
            self.cnf.add([-marked[tail], -edge, marked[head]]);
        }
        marked
    }

    /// Gives variables that are true at least at the places that the input reaches.
    fn reach_no_wrong_ending(&mut self, input: usize, arcs: &[Arc]) -> Vec<Literal> {
        let reached = self.spreading(arcs.iter().copied());
        self.cnf.add([reached[self.source()]]);
        for ending in 0..self.block.endings {
            if self.block.outcomes[input] != Some(ending) {
                self.cnf.add([-reached[self.asks.len() + ending]]);
            }
        }
        reached
    }

    /// Variables that are true at least at the places from which the arcs lead to an ending.
    fn completes(&mut self, arcs: &[Arc]) -> Vec<Literal> {
        let completes = self.spreading(arcs.iter().map(|&(tail, head, edge)| (head, tail, edge)));
        for &ending in &completes[self.asks.len()..self.source()] {
            self.cnf.add([ending]);
        }
        completes
    }

    /// A path that enters no state twice, and leaves each that it enters, must come to the ending.
    /// Gives a variable for each place, which is true if it is entered.
    fn choose_path(&mut self, input: usize, ending: usize, arcs: &[Arc]) -> Vec<Literal> {
        let mut entering = vec![Vec::new(); self.source() + 1];
        let mut leaving = entering.clone();
        for &(tail, head, edge) in arcs {
            if head < self.asks.len() || head == ending {
                let step = self.cnf.variable();
                self.cnf.add([-step, edge]);
                self.chosen.insert((input, tail, head), step);
                leaving[tail].push(step);
                entering[head].push(step);
            }
        }
        let on_path = self.one_for_each_place();
        self.cnf.add([on_path[self.source()]]);
        self.cnf.add([on_path[ending]]);
        for (place, &is_on) in on_path.iter().enumerate() {
            for steps in [&entering[place], &leaving[place]] {
                if !steps.is_empty() {
                    self.cnf.at_most_one(steps);
                    self.cnf.add(steps.iter().copied().chain([-is_on]));
                }
                for &step in steps {
                    self.cnf.add([-step, is_on]);
                }
            }
        }
        on_path
    }

    /// A path that did not ask a sensitive variable would serve an input with another outcome. This
    /// follows from the rest, but a solver is slow to find it.
    fn ask_what_matters(&mut self, input: usize, on_path: &[Literal]) {
        for variable in 0..self.block.counts.len() {
            if self.block.is_sensitive(input, variable) {
                let states = (0..self.asks.len()).filter(|&state| self.asks[state] == variable);
                self.cnf.add(states.map(|state| on_path[state]));
            }
        }
    }

    /// Without guesses, the chosen path takes each edge that it comes to.
    fn follow_edges(&mut self, input: usize, arcs: &[Arc], on_path: &[Literal]) {
        for &(tail, head, edge) in arcs {
            let step = self.chosen.get(&(input, tail, head)).copied();
            self.cnf
                .add([-on_path[tail], -edge].into_iter().chain(step));
        }
    }

    /// Semantic read-once: no state that comes after a query of its own variable completes.
    fn ask_once_on(&mut self, arcs: &[Arc], reached: &[Literal], completes: &[Literal]) {
        for variable in 0..self.block.counts.len() {
            let after = self.spreading(arcs.iter().copied());
            for &(tail, head, edge) in arcs {
                if self.asks.get(tail) == Some(&variable) {
                    self.cnf.add([-reached[tail], -edge, after[head]]);
                    self.cnf.add([-after[tail], -completes[tail]]);
                }
            }
        }
    }

    fn guess_nothing(&mut self) {
        for tail in 0..=self.source() {
            for answer in 0..self.block.k {
                let edges: Vec<Literal> = self.arcs_from(tail, answer).map(|arc| arc.2).collect();
                self.cnf.at_most_one(&edges);
            }
        }
    }

    /// Every edge is on a complete path, and so is every path. None may take two answers for one
    /// variable, or with `even_equal` ask it twice.
    fn forbid_clashes(&mut self, even_equal: bool) {
        let edges = self.edges.clone();
        let arcs = edges
            .iter()
            .map(|(&(tail, _, head), &edge)| (tail, head, edge));
        for variable in 0..self.block.counts.len() {
            for first_answer in 0..self.block.k {
                let after = self.spreading(arcs.clone());
                for (&(tail, answer, head), &edge) in &edges {
                    if self.asks.get(tail) != Some(&variable) {
                        continue;
                    }
                    if answer == first_answer {
                        self.cnf.add([-edge, after[head]]);
                    }
                    if answer != first_answer || even_equal {
                        self.cnf.add([-after[tail], -edge]);
                    }
                }
            }
        }
    }

    /// Exchanging two states of one variable, or two values that the block treats alike, maps
    /// solutions to solutions. So one whose chosen paths come first in a fixed order remains.
    fn break_symmetries(&mut self) {
        for low in 0..self.asks.len() - 1 {
            if self.asks[low] == self.asks[low + 1] {
                self.prefer(|(input, tail, head)| (input, swap(tail, low), swap(head, low)));
            }
        }
        let block = self.block;
        for low in (0..block.k - 1).filter(|&low| block.is_symmetric(low)) {
            self.prefer(|(input, tail, head)| (block.swapped(input, low), tail, head));
        }
    }

    /// `exchange` is its own inverse, so each pair needs comparing only where it first comes.
    fn prefer(&mut self, exchange: impl Fn((usize, usize, usize)) -> (usize, usize, usize)) {
        // The inputs of the first ending go first, since the hardest tables have few of them.
        let rank = |step: (usize, usize, usize)| (self.block.outcomes[step.0], step);
        let mut steps: Vec<_> = self.chosen.keys().copied().collect();
        steps.retain(|&step| rank(step) < rank(exchange(step)));
        steps.sort_by_key(|&step| rank(step));
        let pairs = steps
            .into_iter()
            .map(|step| (self.chosen[&step], self.chosen[&exchange(step)]));
        self.cnf.at_least(pairs);
    }
}
