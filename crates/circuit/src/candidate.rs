//! One folding of a netlist, as a graph to pebble.

use crate::network::Network;
use crate::options::CircuitOptions;
use crate::quadratic::Quadratic;
use crate::room::{Room, book};
use crate::xag::Xag;
use pebbling_model::budget::{Budget, Claim, Stop};
use pebbling_model::error::{Error, Result};
use pebbling_model::game::Move;
use pebbling_model::graph::Graph;
use pebbling_model::internal::*;
use pebbling_model::limits;
use std::sync::Arc;

/// The default cap on moves.
const MOVES_PER_NODE: usize = 16;
const LEAST_MOVES: usize = 100_000;
/// By default, no qubit is saved by a circuit of more gates than this, some 100 MB of OpenQASM.
const USUAL_GATES: usize = 1 << 22;
/// What a network's graph takes. The solver books its own copy.
const BYTES_PER_NODE: usize = 80;
const BYTES_PER_EDGE: usize = 16;

pub(crate) struct Candidate {
    pub network: Network,
    /// What was folded.
    pub xag: Arc<Xag>,
    /// `None` if there is nothing to pebble.
    pub graph: Option<Graph>,
    pub most_moves: usize,
    /// About the gates of a strategy with that many moves.
    pub most_gates: usize,
    /// The limit that lowered the cap on moves.
    capped_by: Option<Stop>,
    _memory: Claim,
    /// Kept free for the solver, so that the foldings alone do not fill the memory.
    pub reserved: Option<Claim>,
}

pub(crate) fn too_many_gates() -> Error {
    Error::input(format!(
        "the circuit would have more gates than the limit of {}",
        limits::GATES
    ))
}

impl Candidate {
    pub fn new(
        network: Network,
        xag: &Arc<Xag>,
        options: &CircuitOptions,
        room: Room,
        budget: &Budget,
    ) -> Result<Self> {
        let nodes = network.nodes.len();
        let graph_bytes = BYTES_PER_NODE * nodes + BYTES_PER_EDGE * network.edges();
        let network_bytes: usize = network.nodes.iter().map(Quadratic::bytes).sum();
        let memory = book(network_bytes + graph_bytes, budget)?;
        let reserved = book(2 * nodes * size_of::<Move>() + graph_bytes, budget)?;
        let graph = network.graph()?;

        // At least, each target is computed, and every other node is computed and uncomputed.
        let mut moves = 0;
        let mut gates = 1;
        if let Some(dag) = graph.as_ref().map(Graph::dag) {
            for node in dag.post_order(dag.targets().iter().copied()) {
                let times = if dag.is_target(node) { 1 } else { 2 };
                moves += times;
                gates += times * network.nodes[node].gates();
            }
        }
        if gates > limits::GATES + 1 {
            return Err(too_many_gates());
        }
        // Later moves are taken to come to as many gates each as those.
        let moves_within = |most_gates: usize| most_gates.saturating_mul(moves) / gates;
        let usual = LEAST_MOVES.max(MOVES_PER_NODE * nodes);
        let wanted = options
            .max_moves
            .unwrap_or(usual.min(moves_within(USUAL_GATES)));
        let most_moves = wanted.min(moves_within(room.gates)).max(moves);
        Ok(Self {
            network,
            xag: Arc::clone(xag),
            graph,
            most_moves,
            most_gates: most_moves.saturating_mul(gates) / moves.max(1),
            capped_by: room.limit.filter(|_| most_moves < wanted),
            _memory: memory,
            reserved: Some(reserved),
        })
    }

    /// The Toffolis and CNOTs of these moves, before any cancel.
    pub fn gates(&self, moves: &[Move]) -> usize {
        moves
            .iter()
            .map(|step| self.network.nodes[step.node].gates())
            .sum()
    }

    /// The limit that lowered the cap on moves, if these have come near that cap.
    pub fn held_back_by(&self, moves: &[Move]) -> Option<Stop> {
        self.capped_by.filter(|_| 2 * moves.len() > self.most_moves)
    }
}
