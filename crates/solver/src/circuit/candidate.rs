//! One folding of a netlist, with the best pebbling of it so far.

use super::network::Network;
use super::options::CircuitOptions;
use super::parity::Quadratic;
use super::room::{Room, book};
use crate::solve::{SolveOptions, solve_nearest};
use pebbling_model::budget::{Budget, Claim, Stop};
use pebbling_model::error::{Error, Result};
use pebbling_model::game::{Game, Move, Pebbles, Rules, Strategy};
use pebbling_model::graph::Graph;
use pebbling_model::limits;
use std::time::{Duration, Instant};

/// The default cap on moves.
const MOVES_PER_NODE: usize = 16;
const LEAST_MOVES: usize = 100_000;
/// By default, no qubit is saved by a circuit of more gates than this, some 100 MB of OpenQASM.
const USUAL_GATES: usize = 1 << 22;
/// On so few nodes the exact search is quick. On more, its lower bounds would be of no use here.
const SEARCHED_NODES: usize = 20;
/// What a network's graph takes. The solver has a copy of its own.
const BYTES_PER_NODE: usize = 80;
const BYTES_PER_EDGE: usize = 16;
/// The solver copies a strategy so many times while it takes it in as a start.
const START_COPIES: usize = 3;

/// What a circuit takes. The CNOTs are counted before any cancel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Tally {
    pub qubits: usize,
    pub toffolis: usize,
    pub cnots: usize,
}

impl Tally {
    pub fn gates(self) -> usize {
        self.toffolis + self.cnots
    }
}

pub(super) struct Candidate {
    pub network: Network,
    /// `None` if there is nothing to pebble.
    pub graph: Option<Graph>,
    strategy: Option<Strategy>,
    pub tally: Tally,
    /// What computing each node once takes, which no pebbling beats.
    pub least_toffolis: usize,
    most_moves: usize,
    /// About the gates of a pebbling with that many moves.
    pub most_gates: usize,
    /// The limit that lowered the cap on moves.
    capped_by: Option<Stop>,
    /// How long the first pebbling took for each move. Every run of the solver takes that, however
    /// short its time is.
    time_per_move: Duration,
    /// Whether the solver's last run ended for want of time, though it may have left some unused.
    pub was_hurried: bool,
    _network_memory: Claim,
    strategy_memory: Claim,
}

pub(super) fn too_many_gates() -> Error {
    Error::input(format!(
        "the circuit would have more gates than the limit of {}",
        limits::GATES
    ))
}

impl Candidate {
    /// The network with the pebbling that computes each node once.
    pub fn new(
        network: Network,
        options: &CircuitOptions,
        room: Room,
        budget: &Budget,
    ) -> Result<Self> {
        let nodes = network.nodes.len();
        let graph_bytes = BYTES_PER_NODE * nodes + BYTES_PER_EDGE * network.edges();
        let network_bytes: usize = network.nodes.iter().map(Quadratic::bytes).sum();
        let mut candidate = Self {
            _network_memory: book(network_bytes + graph_bytes, budget)?,
            strategy_memory: book(2 * nodes * size_of::<Move>() + graph_bytes, budget)?,
            graph: network.graph()?,
            tally: Tally {
                qubits: network.qubits(0),
                ..Tally::default()
            },
            most_moves: options.max_moves.unwrap_or(limits::MOVES),
            most_gates: 0,
            capped_by: None,
            was_hurried: false,
            time_per_move: Duration::ZERO,
            network,
            strategy: None,
            least_toffolis: 0,
        };
        // With a pebble for each node, the solver's first strategy is the cheapest.
        let started = Instant::now();
        candidate.pebble(Some(candidate.network.qubits(nodes)), 0, 0, budget)?;
        candidate.time_per_move = started.elapsed() / candidate.moves().len().max(1) as u32;
        candidate.least_toffolis = candidate.tally.toffolis;
        candidate.cap_moves(options, room);
        Ok(candidate)
    }

    /// Takes later moves to come to as many gates each as those of the first pebbling.
    fn cap_moves(&mut self, options: &CircuitOptions, room: Room) {
        let moves = self.moves().len();
        let gates = self.tally.gates() + 1;
        let moves_within = |most_gates: usize| most_gates.saturating_mul(moves) / gates;
        let usual = LEAST_MOVES.max(MOVES_PER_NODE * self.network.nodes.len());
        let wanted = options
            .max_moves
            .unwrap_or(usual.min(moves_within(USUAL_GATES)));
        self.most_moves = wanted.min(moves_within(room.gates)).max(moves);
        self.most_gates = self.most_moves.saturating_mul(gates) / moves.max(1);
        self.capped_by = room.limit.filter(|_| self.most_moves < wanted);
    }

    /// The limit that lowered the cap on moves, if the pebbling has come near that cap.
    pub fn held_back_by(&self) -> Option<Stop> {
        let is_near = 2 * self.moves().len() > self.most_moves;
        self.capped_by.filter(|_| is_near)
    }

    /// The shortest run of the solver that can take in the pebbling so far and gain on it.
    pub fn shortest_turn(&self) -> Duration {
        self.time_per_move * (START_COPIES * self.moves().len()) as u32
    }

    /// Fails unless there are the time and the memory for such a run.
    pub fn admit(&self, budget: &Budget) -> Result<(), Stop> {
        let bytes = START_COPIES * size_of_val(self.moves());
        budget.claim().resize(bytes)?;
        budget.admit(self.shortest_turn())
    }

    pub fn moves(&self) -> &[Move] {
        self.strategy.as_ref().map_or(&[], Strategy::moves)
    }

    pub fn rules() -> Rules {
        Rules::new(Game::Reversible)
    }

    /// `qubits` are at least those of the inputs and the outputs.
    pub fn solve_options(&self, qubits: Option<usize>, seed: u64) -> SolveOptions {
        let (fixed, _) = self.network.fixed_and_free();
        let is_searched = self.network.nodes.len() <= SEARCHED_NODES;
        SolveOptions {
            pebbles: qubits.map(|qubits| Pebbles::from_units(qubits - fixed, 1)),
            minimize_time: is_searched,
            heuristics_only: !is_searched,
            max_moves: Some(self.most_moves),
            start: self.strategy.clone(),
            seed,
            ..SolveOptions::default()
        }
    }

    /// Lowers the Toffolis within `qubits`, or else the qubits.
    pub fn improve(
        &mut self,
        qubits: Option<usize>,
        seed: u64,
        skipped_rounds: u32,
        budget: &Budget,
    ) -> Result<()> {
        let is_short = |it: &Self| qubits.is_some_and(|most| it.tally.qubits > most);
        self.pebble(qubits, seed, skipped_rounds, budget)?;
        // The solver gives up on pebbles that it proves too few, however far its best is from them.
        // The user is told how many are enough, so the fewest are sought instead.
        if is_short(self) && self.admit(budget).is_ok() {
            self.pebble(None, seed, skipped_rounds, budget)?;
            if !is_short(self) && self.admit(budget).is_ok() {
                self.pebble(qubits, seed, skipped_rounds, budget)?;
            }
        }
        Ok(())
    }

    /// One run of the solver.
    fn pebble(
        &mut self,
        qubits: Option<usize>,
        seed: u64,
        skipped_rounds: u32,
        budget: &Budget,
    ) -> Result<()> {
        let Some(graph) = &self.graph else {
            return Ok(());
        };
        let options = SolveOptions {
            skipped_rounds,
            ..self.solve_options(qubits, seed)
        };
        let solution = solve_nearest(graph, Self::rules(), &options, budget)?;
        self.was_hurried = solution.stopped == Some(Stop::Time);
        let mut tally = Tally {
            qubits: self.network.qubits(solution.pebbles.units(1)),
            ..Tally::default()
        };
        for step in solution.strategy.moves() {
            tally.toffolis += self.network.nodes[step.node].products.len();
            tally.cnots += self.network.nodes[step.node].cnots();
        }
        // The solver kept its strategy within the free memory, so it is booked as far as it can be.
        let bytes = size_of_val(solution.strategy.moves());
        if tally.gates() <= limits::GATES {
            self.strategy_memory = budget.claim();
            self.strategy_memory
                .resize(bytes.min(budget.free_memory()))?;
            (self.strategy, self.tally) = (Some(solution.strategy), tally);
        } else if self.strategy.is_none() {
            return Err(too_many_gates());
        }
        Ok(())
    }
}
