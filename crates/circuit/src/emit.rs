//! From a pebbling of a network to gates.

use crate::emitter::{Emitter, Sink};
use crate::gate::Gate;
use crate::network::{Delivery, Network};
use pebbling_model::game::{Move, Op};

/// The moves, with one for each node of a table.
fn steps(network: &Network, moves: &[Move]) -> impl DoubleEndedIterator<Item = (Op, usize)> {
    moves
        .iter()
        .flat_map(|step| network.members(step.node).map(|node| (step.op, node)))
}

/// The qubit of each step, and how many there are in all. Going backwards from the end, where each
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
    for (piece, whole) in network.pieces() {
        (homes[piece], is_fixed[piece]) = (homes[whole], true);
    }
    let mut qubits = Vec::new();
    let mut count = network.inputs + network.writing.qubits(network.outputs.len());
    // The qubit that has been free for longest keeps the circuit shallow.
    let mut free = std::collections::VecDeque::from(free);
    for (op, node) in steps(network, moves).rev() {
        match op {
            _ if is_fixed[node] => {}
            Op::Place => free.push_back(homes[node]),
            _ => {
                homes[node] = free.pop_front().unwrap_or_else(|| {
                    count += 1;
                    count as u32 - 1
                });
            }
        }
        qubits.push(homes[node]);
    }
    qubits.reverse();
    (qubits, count)
}

/// The gates of a legal strategy on the network's graph, and the qubits that they use.
pub(crate) fn emit(network: &Network, moves: &[Move]) -> (Vec<Gate>, usize) {
    let (homes, count) = allocate(network, moves);
    let mut qubits = Vec::from_iter(0..network.inputs as u32);
    qubits.resize(network.inputs + network.nodes.len(), 0);
    let mut emitter = Emitter::new(qubits, count, network.may_measure);
    for ((op, node), home) in steps(network, moves).zip(homes) {
        emitter.qubits[network.inputs + node] = home;
        let sink = if network.is_phase(node) {
            Sink::Sign
        } else if op == Op::Remove && network.is_measured(node) {
            emitter.measure(home);
            Sink::Correction
        } else {
            Sink::Qubit(home)
        };
        let value = &network.nodes[node];
        emitter.add(&value.linear, &value.products, sink);
        for block in &network.nodes[node].blocks {
            let others = *network.members(node).start()..node;
            let others = others.map(|it| Sink::Qubit(emitter.qubits[network.inputs + it]));
            let sinks = Vec::from_iter(others.chain([sink]));
            block.emit(&sinks, op, &mut emitter);
        }
    }
    for (place, delivery) in &network.outputs {
        if let Delivery::InPlace(_, parity) | Delivery::Copied(parity) = delivery {
            emitter.add_parity(parity, Sink::Qubit((network.inputs + place) as u32));
        }
    }
    (emitter.finish(), count)
}
