//! Simulating a circuit against its netlist. Nothing here knows how circuits are made. Where there
//! are too many inputs to try, `proof` takes over.
//!
//! Each gate takes a basis state to one with a sign, so a word holds a qubit for 64 inputs, and one more
//! holds their signs, which must be exact. A measurement splits the run in two. The outcome 1 must lead to the same state as
//! the outcome 0 before the next measurement, up to a sign that no input changes. One run then stands
//! for all sequences of outcomes.

use crate::gate::Gate;
use crate::options::Writing;
use crate::proof::{self, Finding};
use crate::tuning::{EXHAUSTIVE_SHARE, PROOF_BYTES, PROOF_TIME, SIMULATION_SHARE};
use crate::words::{counting_word, random_word};
use crate::xag::Xag;
use pebbling_model::budget::Budget;
use pebbling_model::error::{Error, Result};
use pebbling_model::graph::Netlist;
use pebbling_model::internal::*;
use pebbling_model::text::counted;
use std::fmt;

/// About a second's work, in gates applied to 64 inputs at once.
const WORD_OPERATIONS: usize = 200_000_000;
/// So many are done however short the time is.
const LEAST_WORD_OPERATIONS: usize = WORD_OPERATIONS / 20;
/// Up to so many inputs all are tried, however large the circuit is.
const FEW_INPUTS: usize = 12;
const MOST_EXHAUSTIVE_INPUTS: usize = 24;
/// The words of random inputs.
const RANDOM_WORDS: (usize, usize) = (8, 256);

/// On which inputs a circuit is known to be right.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize)]
#[non_exhaustive]
pub struct Checked {
    /// Whether it is right on all inputs, because all were tried or by a proof.
    pub proved: bool,
    /// Whether it was simulated on all inputs, or on random ones.
    pub exhaustive: bool,
    /// On how many it was simulated.
    pub inputs: usize,
}

impl fmt::Display for Checked {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.exhaustive {
            true => write!(out, "all {}", counted(self.inputs, "input")),
            false if self.proved => write!(out, "all inputs, by a proof"),
            false => write!(out, "{} random inputs, which is no proof", self.inputs),
        }
    }
}

const UNRESET: &str = "does not reset a measured qubit";

fn fault<T>(cause: &str) -> Result<T> {
    Err(Error::internal(format!("the circuit {cause}")))
}

/// Fails unless the outputs are right, the inputs restored and the ancillas clean. With
/// [`Writing::Xor`] no gate may read an output, so that what holds for one start holds for all.
///
/// Once the budget ends it tries fewer inputs, but never fewer than the least of [`RANDOM_WORDS`].
/// `hint` is what the circuit was made from.
pub(crate) fn check(
    netlist: &Netlist,
    hint: &Xag,
    gates: &[Gate],
    qubits: usize,
    writing: Writing,
    budget: &Budget,
) -> Result<Checked> {
    let inputs = netlist.inputs().len();
    let outputs = inputs..inputs + writing.qubits(netlist.outputs().len());
    let mut measured = None;
    for gate in gates {
        let own = gate.qubits();
        if (1..own.len()).any(|place| own[..place].contains(&own[place])) {
            return fault("has a gate on one qubit twice");
        }
        if writing == Writing::Xor
            && gate
                .controls()
                .iter()
                .any(|&it| outputs.contains(&(it as usize)))
        {
            return fault("reads an output");
        }
        match (measured.take(), *gate) {
            (Some(qubit), Gate::ConditionalNot(reset)) if reset == qubit => {}
            (Some(_), _) => return fault(UNRESET),
            (None, Gate::ConditionalNot(_)) => return fault("flips a qubit for one outcome only"),
            (None, Gate::Measure(qubit)) => measured = Some(qubit),
            (None, _) => {}
        }
    }
    if measured.is_some() {
        return fault(UNRESET);
    }
    let of_netlist = netlist.gates().iter().map(|it| it.function.work().max(8));
    let operations = gates.len() + qubits + of_netlist.sum::<usize>();
    let affordable = WORD_OPERATIONS / operations;
    let least_words = RANDOM_WORDS.0.max(LEAST_WORD_OPERATIONS / operations);
    let goes_on = |round: usize, budget: &Budget| round < least_words || budget.check().is_ok();
    let mut simulator = Simulator {
        netlist,
        gates,
        qubits,
        writing,
        first_signs: Vec::new(),
        random: fastrand::Rng::with_seed(0),
    };

    let all_words = 1 << inputs.min(MOST_EXHAUSTIVE_INPUTS).saturating_sub(6);
    let are_few = inputs <= FEW_INPUTS;
    if are_few || inputs <= MOST_EXHAUSTIVE_INPUTS && all_words <= affordable {
        let trying = budget.share(EXHAUSTIVE_SHARE);
        let rounds = (0..all_words).take_while(|&round| are_few || goes_on(round, &trying));
        if simulator.run(rounds, true)? == all_words {
            return Ok(Checked {
                proved: true,
                exhaustive: true,
                inputs: 1 << inputs,
            });
        }
    }
    let words = affordable.clamp(RANDOM_WORDS.0, RANDOM_WORDS.1);
    let simulating = budget.share(SIMULATION_SHARE);
    let rounds = (0..words).take_while(|&round| goes_on(round, &simulating));
    let tried = 64 * simulator.run(rounds, false)?;
    let proving = budget.aside(PROOF_TIME).adding_at_most(PROOF_BYTES);
    let finding = proof::prove(netlist, hint, gates, qubits, writing, &proving);
    if let Ok(Finding::Differs(input)) = finding {
        // The first lane keeps the input of all zeros, beside which a stray sign shows.
        let mut state = Vec::from_iter(input.iter().map(|&bit| u64::from(bit) << 1));
        state.resize(qubits, 0);
        simulator.compare(state)?;
        return fault("differs from what it was made from");
    }
    Ok(Checked {
        proved: finding.is_ok(),
        exhaustive: false,
        inputs: tried,
    })
}

struct Simulator<'a> {
    netlist: &'a Netlist,
    gates: &'a [Gate],
    qubits: usize,
    writing: Writing,
    /// For the first input, the sign that each outcome of 1 adds.
    first_signs: Vec<bool>,
    random: fastrand::Rng,
}

impl Simulator<'_> {
    /// Tries 64 inputs in each round: the next in order, or else random ones. Counts the rounds.
    fn run(&mut self, rounds: impl Iterator<Item = usize>, in_order: bool) -> Result<usize> {
        let mut count = 0;
        for round in rounds {
            let mut state = vec![0; self.qubits];
            for (place, word) in state[..self.netlist.inputs().len()].iter_mut().enumerate() {
                *word = match in_order {
                    true => counting_word(64 * round, place),
                    false => random_word(round, &mut self.random),
                };
            }
            self.compare(state)?;
            count += 1;
        }
        Ok(count)
    }

    /// Applies the gates as for outcomes of 0. Gives the signs that each outcome of 1 would add, and
    /// the signs of the result.
    fn apply(&self, state: &mut [u64]) -> (Vec<u64>, u64) {
        let mut outcomes = Vec::new();
        let mut signs = 0;
        for gate in self.gates {
            let controls = gate.controls().iter().map(|&it| state[it as usize]);
            let all = controls.fold(u64::MAX, |all, it| all & it);
            match *gate {
                Gate::Not(target) | Gate::Cnot([_, target]) | Gate::Toffoli([_, _, target]) => {
                    state[target as usize] ^= all;
                }
                Gate::Z(_) | Gate::Cz(_) => signs ^= all,
                Gate::Measure(qubit) => outcomes.push(std::mem::take(&mut state[qubit as usize])),
                Gate::ConditionalNot(_) => {}
                Gate::ConditionalZ(_) | Gate::ConditionalCz(_) => {
                    if let Some(latest) = outcomes.last_mut() {
                        *latest ^= all;
                    }
                }
            }
        }
        (outcomes, signs)
    }

    /// `state` has the inputs, and is 0 elsewhere.
    fn compare(&mut self, mut state: Vec<u64>) -> Result<()> {
        let inputs = self.netlist.inputs().len();
        let outputs = inputs..inputs + self.writing.qubits(self.netlist.outputs().len());
        if self.writing == Writing::Xor {
            state[outputs.clone()].fill_with(|| self.random.u64(..));
        }
        let mut expected = state.clone();
        let values = self.netlist.simulate(&state[..inputs]);
        for (word, value) in expected[outputs.clone()].iter_mut().zip(&values) {
            *word ^= value;
        }
        let (stray_signs, signs) = self.apply(&mut state);
        match (0..self.qubits).find(|&qubit| state[qubit] != expected[qubit]) {
            None => {}
            Some(qubit) if qubit < inputs => return fault("changes an input"),
            Some(qubit) if qubit < outputs.end => return fault("gets an output wrong"),
            Some(_) => return fault("leaves an ancilla dirty"),
        }

        let wanted_signs = if self.writing == Writing::Phase {
            values[0]
        } else {
            0
        };
        if signs != wanted_signs {
            return fault("gets a sign wrong");
        }
        if self.first_signs.is_empty() {
            self.first_signs
                .extend(stray_signs.iter().map(|word| word & 1 == 1));
        }
        let varies = |(&word, &first): (&u64, &bool)| word != u64::MAX * u64::from(first);
        if stray_signs.iter().zip(&self.first_signs).any(varies) {
            return fault("does not correct the signs after a measurement");
        }
        Ok(())
    }
}
