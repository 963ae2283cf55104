//! Writing the gates that add a value to a qubit or to the sign.

use crate::gate::Gate;
use crate::parity::Parity;

/// How many gates back a new one looks for a copy of itself to cancel.
const WINDOW: usize = 48;

/// What a value is added to. For a sign, adding 1 flips it.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Sink {
    Qubit(u32),
    Sign,
    /// The sign, if the latest measurement gave 1. A constant is left out, since no experiment can
    /// see the sign of an outcome.
    Correction,
}

pub(crate) struct Emitter {
    gates: Vec<Gate>,
    /// Each term's qubit.
    pub qubits: Vec<u32>,
    /// The qubits that are owed a NOT. It passes through CNOTs, and is paid only when a Toffoli
    /// needs it, so most cancel.
    is_inverted: Vec<bool>,
    /// Whether the whole state is owed a minus. It shows once the circuit is controlled by a qubit.
    is_negated: bool,
    may_measure: bool,
}

impl Emitter {
    pub fn new(qubits: Vec<u32>, qubit_count: usize, may_measure: bool) -> Self {
        Self {
            gates: Vec::new(),
            qubits,
            is_inverted: vec![false; qubit_count],
            is_negated: false,
            may_measure,
        }
    }

    pub fn finish(mut self) -> Vec<Gate> {
        for qubit in 0..self.is_inverted.len() as u32 {
            self.settle(qubit, false);
        }
        if self.is_negated {
            self.negate();
        }
        self.gates
    }

    /// OpenQASM 2 has no global phase. But XZX is −Z, and so XZXZ is −1.
    fn negate(&mut self) {
        let lone_z = |(at, gate): (usize, &Gate)| match *gate {
            Gate::Z(qubit) => Some((at, qubit)),
            _ => None,
        };
        match self.gates.iter().enumerate().find_map(lone_z) {
            Some((at, qubit)) => {
                self.gates.insert(at + 1, Gate::Not(qubit));
                self.gates.insert(at, Gate::Not(qubit));
            }
            None => self.gates.extend([Gate::Not(0), Gate::Z(0)].repeat(2)),
        }
    }

    fn push(&mut self, gate: Gate) {
        let recent = self.gates.iter().enumerate().rev().take(WINDOW);
        let mut passed = recent.take_while(|(_, other)| gate.commutes_with(other));
        match passed.find(|(_, other)| **other == gate) {
            Some((at, _)) => drop(self.gates.remove(at)),
            None => self.gates.push(gate),
        }
    }

    /// Makes the qubit really hold its value, or the complement of that.
    fn settle(&mut self, qubit: u32, is_inverted: bool) {
        if std::mem::replace(&mut self.is_inverted[qubit as usize], is_inverted) != is_inverted {
            self.push(Gate::Not(qubit));
        }
    }

    pub fn add_constant(&mut self, constant: bool, sink: Sink) {
        match sink {
            Sink::Qubit(target) => self.is_inverted[target as usize] ^= constant,
            Sink::Sign => self.is_negated ^= constant,
            Sink::Correction => {}
        }
    }

    pub fn not(&mut self, qubit: u32) {
        self.add_constant(true, Sink::Qubit(qubit));
    }

    pub fn add_qubit(&mut self, control: u32, sink: Sink) {
        self.add_constant(self.is_inverted[control as usize], sink);
        self.push(match sink {
            Sink::Qubit(target) => Gate::Cnot([control, target]),
            Sink::Sign => Gate::Z(control),
            Sink::Correction => Gate::ConditionalZ(control),
        });
    }

    /// Adds the AND of what the qubits really hold.
    fn add_settled(&mut self, [one, other]: [u32; 2], sink: Sink) {
        self.push(match sink {
            Sink::Qubit(target) => Gate::Toffoli([one, other, target]),
            Sink::Sign => Gate::Cz([one, other]),
            Sink::Correction => Gate::ConditionalCz([one, other]),
        });
    }

    pub fn add_and(&mut self, factors: [u32; 2], sink: Sink) {
        for factor in factors {
            self.settle(factor, false);
        }
        self.add_settled(factors, sink);
    }

    /// The target must hold just that AND.
    pub fn clear_and(&mut self, factors: [u32; 2], target: u32) {
        if self.may_measure {
            self.measure(target);
            self.add_and(factors, Sink::Correction);
        } else {
            self.add_and(factors, Sink::Qubit(target));
        }
    }

    pub fn add_terms(&mut self, terms: impl IntoIterator<Item = u32>, sink: Sink) {
        for term in terms {
            let control = self.qubits[term as usize];
            // A parity is folded into one of its own terms.
            if sink != Sink::Qubit(control) {
                self.add_qubit(control, sink);
            }
        }
    }

    pub fn add_parity(&mut self, parity: &Parity, sink: Sink) {
        self.add_terms(parity.terms.iter().copied(), sink);
        self.add_constant(parity.constant, sink);
    }

    /// Leaves the qubit 0. Its value must then be added to [`Sink::Correction`].
    pub fn measure(&mut self, qubit: u32) {
        self.gates
            .extend([Gate::Measure(qubit), Gate::ConditionalNot(qubit)]);
        self.is_inverted[qubit as usize] = false;
    }

    /// Adds a parity and products to a sink that they do not read. All other qubits are left as they were.
    pub fn add(&mut self, linear: &Parity, products: &[[Parity; 2]], sink: Sink) {
        let mut linear = linear.clone();
        for [short, long] in products {
            // The longer factor has a term that the other lacks, so folding it leaves those alone.
            let is_own = |term: &&u32| short.terms.binary_search(term).is_err();
            let own = long.terms.iter().rfind(is_own).expect("the factors differ");
            let factors = [(long, *own), (short, short.terms[short.terms.len() - 1])];
            let factors = factors.map(|(factor, term)| (factor, self.qubits[term as usize]));
            for (factor, qubit) in factors {
                self.add_terms(factor.terms.iter().copied(), Sink::Qubit(qubit));
                self.settle(qubit, factor.constant);
                // While a factor is on one qubit, one CNOT adds all its terms.
                let mut rest = linear.plus(factor);
                if rest.terms.len() + 1 < linear.terms.len() {
                    rest.constant = linear.constant;
                    linear = rest;
                    self.add_qubit(qubit, sink);
                }
            }
            self.add_settled([factors[0].1, factors[1].1], sink);
            for (factor, qubit) in factors.into_iter().rev() {
                self.add_terms(factor.terms.iter().rev().copied(), Sink::Qubit(qubit));
            }
        }
        self.add_parity(&linear, sink);
    }
}
