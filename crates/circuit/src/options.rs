//! What a circuit is asked to be.

use derive_setters::Setters;
use pebbling_model::budget::Stop;
use pebbling_model::error::{Error, ErrorKind, Result};
use pebbling_model::graph::Netlist;
use pebbling_model::internal::*;
use pebbling_model::message::{Message, Setting};
use pebbling_model::text::counted;

/// What to ask of [`circuit`](crate::circuit()). By default it has as few qubits as can be found,
/// and then as few Toffolis.
#[derive(Clone, Debug, Default, Setters)]
#[setters(strip_option)]
#[non_exhaustive]
pub struct CircuitOptions {
    /// Stay within this many qubits in all, and minimise the Toffolis.
    pub qubits: Option<usize>,
    /// Add f(x) to whatever the outputs hold. They are then no workspace.
    pub xor_outputs: bool,
    /// The seed of the heuristics.
    pub seed: u64,
    /// The most times that values are computed or uncomputed. By default it is 16 for each value,
    /// and at least 100,000.
    pub max_moves: Option<usize>,
    /// Flip the sign where the one output is 1. There is then no qubit for the output.
    pub phase: bool,
    /// Uncompute ANDs by measurement, which takes no Toffoli.
    pub measure: bool,
}

/// Where the function's value goes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Writing {
    /// To qubits that start at 0.
    Clean,
    /// It is added to whatever the qubits hold.
    Xor,
    Phase,
}

impl Writing {
    pub fn qubits(self, outputs: usize) -> usize {
        if self == Self::Phase { 0 } else { outputs }
    }
}

impl CircuitOptions {
    pub(crate) fn writing(&self) -> Writing {
        if self.phase {
            Writing::Phase
        } else if self.xor_outputs {
            Writing::Xor
        } else {
            Writing::Clean
        }
    }

    fn admit_phase(&self, netlist: &Netlist) -> Result<()> {
        let phase = Message::new("").option(Setting::on("phase"));
        let cause = if self.xor_outputs {
            phase
                .text(" has no qubit for the output, so it contradicts ")
                .option(Setting::on("xor_outputs"))
        } else if netlist.outputs().len() > 1 {
            phase.text(&format!(
                " needs a function with one output, and this has {}",
                netlist.outputs().len()
            ))
        } else if netlist.inputs().is_empty() {
            phase.text(" needs a function with an input, since a sign needs a qubit")
        } else {
            return Ok(());
        };
        Err(Error::saying(ErrorKind::Input, cause))
    }

    /// Only the registers prove a budget impossible. A bound on pebbles holds for one folding, and
    /// another circuit for the same function may need fewer.
    pub(crate) fn admit(&self, netlist: &Netlist) -> Result<()> {
        if self.phase {
            self.admit_phase(netlist)?;
        }
        let inputs = netlist.inputs().len();
        let outputs = self.writing().qubits(netlist.outputs().len());
        let least = inputs + outputs;
        let Some(qubits) = self.qubits.filter(|&qubits| qubits < least) else {
            return Ok(());
        };
        let registers = if self.phase {
            "inputs"
        } else {
            "inputs and outputs"
        };
        let mut message = format!(
            "impossible with {}: the {registers} alone take {least}",
            counted(qubits, "qubit")
        );
        if qubits >= inputs.max(outputs) {
            message += "; the outputs always get qubits of their own, so not even a permutation is done in place";
        }
        Err(Error::new(ErrorKind::Refuted, message))
    }

    pub(crate) fn shortfall(&self, found: usize, stopped: Option<Stop>) -> Error {
        let qubits = counted(self.qubits.unwrap_or(0), "qubit");
        let cause = stopped.map_or("the search stopped gaining", Stop::sentence);
        let message = format!(
            "no circuit with {qubits} was found: {cause}; {found} are enough, and fewer are not ruled out"
        );
        Error::new(ErrorKind::Limit, message)
    }
}
