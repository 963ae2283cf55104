//! The time and memory that are kept for the steps that cannot be cut short: making the gates, the
//! least of the check, and writing the circuit out.

use crate::tuning::{
    CHECK_SHARE, CHECK_TIME, GATES_SHARE, LEAST_GATES, TIME_PER_NETLIST_GATE, TIME_PER_NODE,
    TIME_TO_MAKE, TIME_TO_WRITE,
};
use pebbling_model::budget::{Budget, Claim, Stop};
use pebbling_model::error::{Error, ErrorKind, Result};
use pebbling_model::graph::{Graph, LogicGate, Netlist};
use pebbling_model::internal::*;
use pebbling_model::limits;

/// A Toffoli or a CNOT in a growing list, with the NOTs that come with it.
const BYTES_PER_GATE: usize = 40;
/// A gate of a netlist with its name, apart from its operands and its function.
const BYTES_PER_NETLIST_GATE: usize = 150;

/// How large a circuit a budget can finish.
#[derive(Clone, Copy)]
pub(crate) struct Room {
    pub gates: usize,
    /// What keeps them below the size limit.
    pub limit: Option<Stop>,
}

impl Room {
    /// What the memory allows.
    pub fn at_most(budget: &Budget) -> Self {
        let unlimited = Self {
            gates: limits::GATES,
            limit: None,
        };
        unlimited.lowered_to(budget.free_memory() / BYTES_PER_GATE, Stop::Memory)
    }

    /// What the time allows too, with half of the memory left for the pebbling.
    pub fn ample(budget: &Budget) -> Self {
        let in_memory = budget.free_memory() / 2 / BYTES_PER_GATE;
        let in_time = budget.remaining().map_or(usize::MAX, |left| {
            (GATES_SHARE * left.div_duration_f64(TIME_TO_MAKE + TIME_TO_WRITE)) as usize
        });
        Self::at_most(budget)
            .lowered_to(in_memory, Stop::Memory)
            .lowered_to(in_time.max(LEAST_GATES), Stop::Time)
    }

    fn lowered_to(self, gates: usize, limit: Stop) -> Self {
        if gates >= self.gates {
            return self;
        }
        Self {
            gates,
            limit: Some(limit),
        }
    }
}

/// The budget, less the time that a first circuit takes for so many ANDs and XORs.
pub(crate) fn for_rewriting(nodes: usize, budget: &Budget) -> Budget {
    budget.sparing(TIME_PER_NODE.mul_f64(nodes as f64))
}

/// The budget, less the time that it takes to finish a circuit of so many gates.
pub(crate) fn for_pebbling(netlist: &Netlist, gates: usize, budget: &Budget) -> Budget {
    let left = budget.remaining().unwrap_or_default();
    let checking = CHECK_TIME.min(left.mul_f64(CHECK_SHARE));
    let least_checking = TIME_PER_NETLIST_GATE.mul_f64(netlist.gates().len() as f64);
    let making = TIME_TO_MAKE.mul_f64(gates as f64);
    for_checking(netlist, gates, budget).sparing(making + checking.max(least_checking))
}

/// The budget, less the time that it takes to write so many gates and free the netlist.
pub(crate) fn for_checking(netlist: &Netlist, gates: usize, budget: &Budget) -> Budget {
    let freeing = TIME_PER_NETLIST_GATE.mul_f64(netlist.gates().len() as f64);
    budget.sparing(freeing + TIME_TO_WRITE.mul_f64(gates as f64))
}

/// Fails unless there is time for the solver to take in one more graph.
pub(crate) fn admit_entry(graph: &Graph, budget: &Budget) -> Result<(), Stop> {
    budget.admit(TIME_PER_NODE.mul_f64(graph.node_count() as f64))
}

pub(crate) fn out_of_memory() -> Error {
    let cause = Stop::Memory.sentence();
    let message = format!("no circuit was found: {cause} before the first one was built");
    Error::new(ErrorKind::Limit, message)
}

/// Books memory without which there is no circuit.
pub(crate) fn book(bytes: usize, budget: &Budget) -> Result<Claim> {
    let mut memory = budget.claim();
    memory.resize(bytes).map_err(|_| out_of_memory())?;
    Ok(memory)
}

pub(crate) fn book_netlist(netlist: &Netlist, budget: &Budget) -> Result<Claim> {
    let bytes = |gate: &LogicGate| {
        BYTES_PER_NETLIST_GATE + size_of_val(&gate.operands[..]) + gate.function.bytes()
    };
    book(netlist.gates().iter().map(bytes).sum(), budget)
}

pub(crate) fn book_gates(gates: usize, budget: &Budget) -> Result<Claim> {
    book(BYTES_PER_GATE * gates, budget)
}
