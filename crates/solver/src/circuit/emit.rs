//! From a pebbling of a network to gates.

use super::emitter::{Emitter, Sink};
use super::gate::Gate;
use super::network::{Delivery, Network};
use pebbling_model::game::{Move, Op};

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
    let mut count = network.inputs + network.writing.qubits(network.outputs.len());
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
    let mut qubits = Vec::from_iter(0..network.inputs as u32);
    qubits.resize(network.inputs + network.nodes.len(), 0);
    let mut emitter = Emitter::new(qubits, count);
    for (step, home) in moves.iter().zip(homes) {
        emitter.qubits[network.inputs + step.node] = home;
        let sink = if network.is_phase(step.node) {
            Sink::Sign
        } else if step.op == Op::Remove && network.is_measured(step.node) {
            emitter.measure(home);
            Sink::Correction
        } else {
            Sink::Qubit(home)
        };
        emitter.add(&network.nodes[step.node], sink);
    }
    for (place, delivery) in &network.outputs {
        if let Delivery::InPlace(_, parity) | Delivery::Copied(parity) = delivery {
            emitter.add_parity(parity, Sink::Qubit((network.inputs + place) as u32));
        }
    }
    (emitter.finish(), count)
}
