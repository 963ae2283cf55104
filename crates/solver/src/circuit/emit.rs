//! From a pebbling of a network to gates.

use super::gate::Gate;
use super::network::{Delivery, Network};
use super::parity::{Parity, Quadratic};
use pebbling_model::game::{Move, Op};

/// How many gates back a new one looks for a copy of itself to cancel.
const WINDOW: usize = 48;

struct Emitter {
    gates: Vec<Gate>,
    /// Each term's qubit.
    qubits: Vec<u32>,
    /// The qubits that are owed a NOT. It passes through CNOTs, and is paid only when a Toffoli
    /// needs it, so most cancel.
    is_inverted: Vec<bool>,
}

impl Emitter {
    fn push(&mut self, gate: Gate) {
        let recent = self.gates.iter().enumerate().rev().take(WINDOW);
        let mut passed = recent.take_while(|(_, other)| gate.commutes_with(other));
        match passed.find(|(_, other)| **other == gate) {
            Some((at, _)) => drop(self.gates.remove(at)),
            None => self.gates.push(gate),
        }
    }

    fn cnot(&mut self, control: u32, target: u32) {
        self.is_inverted[target as usize] ^= self.is_inverted[control as usize];
        self.push(Gate::Cnot([control, target]));
    }

    /// Makes the qubit really hold its value, or the complement of that.
    fn settle(&mut self, qubit: u32, is_inverted: bool) {
        if std::mem::replace(&mut self.is_inverted[qubit as usize], is_inverted) != is_inverted {
            self.push(Gate::Not(qubit));
        }
    }

    fn add_terms(&mut self, terms: impl IntoIterator<Item = u32>, target: u32) {
        for term in terms {
            let control = self.qubits[term as usize];
            // A parity is folded into one of its own terms.
            if control != target {
                self.cnot(control, target);
            }
        }
    }

    fn add_parity(&mut self, parity: &Parity, target: u32) {
        self.add_terms(parity.terms.iter().copied(), target);
        self.is_inverted[target as usize] ^= parity.constant;
    }

    /// Adds a value to a qubit that it does not read, and leaves all others as they were.
    fn add(&mut self, value: &Quadratic, target: u32) {
        let mut linear = value.linear.clone();
        for [short, long] in &value.products {
            // The longer factor has a term that the other lacks, so folding it leaves those alone.
            let is_own = |term: &&u32| short.terms.binary_search(term).is_err();
            let own = long.terms.iter().rfind(is_own).expect("the factors differ");
            let factors = [(long, *own), (short, short.terms[short.terms.len() - 1])];
            let factors = factors.map(|(factor, term)| (factor, self.qubits[term as usize]));
            for (factor, qubit) in factors {
                self.add_terms(factor.terms.iter().copied(), qubit);
                self.settle(qubit, factor.constant);
                // While a factor is on one qubit, one CNOT adds all its terms.
                let mut rest = linear.plus(factor);
                if rest.terms.len() + 1 < linear.terms.len() {
                    rest.constant = linear.constant;
                    linear = rest;
                    self.cnot(qubit, target);
                }
            }
            self.push(Gate::Toffoli([factors[0].1, factors[1].1, target]));
            for (factor, qubit) in factors.into_iter().rev() {
                self.add_terms(factor.terms.iter().rev().copied(), qubit);
            }
        }
        self.add_parity(&linear, target);
    }
}

/// The qubit of each move, and how many there are in all. Going backwards from the end, where each
/// node that stays is on its output's qubit, any free qubit will do for each other pebble.
fn allocate(network: &Network, moves: &[Move]) -> (Vec<u32>, usize) {
    let (mut homes, mut free) = (vec![0; network.nodes.len()], Vec::new());
    let mut is_fixed = vec![false; network.nodes.len()];
    for (place, delivery) in &network.outputs {
        let qubit = (network.inputs + place) as u32;
        match *delivery {
            Delivery::Added(node) => (homes[node], is_fixed[node]) = (qubit, true),
            Delivery::InPlace(node, _) => homes[node] = qubit,
            Delivery::Copied(_) => free.push(qubit),
        }
    }
    let mut qubits = Vec::new();
    let mut count = network.inputs + network.outputs.len();
    // The qubit that has been free for longest keeps the circuit shallow.
    let mut free = std::collections::VecDeque::from(free);
    for step in moves.iter().rev() {
        match step.op {
            _ if is_fixed[step.node] => {}
            Op::Place => free.push_back(homes[step.node]),
            _ => {
                homes[step.node] = free.pop_front().unwrap_or_else(|| {
                    count += 1;
                    count as u32 - 1
                });
            }
        }
        qubits.push(homes[step.node]);
    }
    qubits.reverse();
    (qubits, count)
}

/// The gates of a legal strategy on the network's graph, and the qubits that they use.
pub(super) fn emit(network: &Network, moves: &[Move]) -> (Vec<Gate>, usize) {
    let (homes, count) = allocate(network, moves);
    let mut emitter = Emitter {
        gates: Vec::new(),
        qubits: (0..network.inputs as u32).collect(),
        is_inverted: vec![false; count],
    };
    emitter
        .qubits
        .resize(network.inputs + network.nodes.len(), 0);
    for (step, home) in moves.iter().zip(homes) {
        emitter.qubits[network.inputs + step.node] = home;
        emitter.add(&network.nodes[step.node], home);
    }
    for (place, delivery) in &network.outputs {
        if let Delivery::InPlace(_, parity) | Delivery::Copied(parity) = delivery {
            emitter.add_parity(parity, (network.inputs + place) as u32);
        }
    }
    for qubit in 0..count as u32 {
        emitter.settle(qubit, false);
    }
    (emitter.gates, count)
}
