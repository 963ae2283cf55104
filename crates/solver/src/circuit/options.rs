//! What a circuit is asked to be.

use derive_setters::Setters;
use pebbling_model::budget::Stop;
use pebbling_model::error::{Error, ErrorKind, Result};
use pebbling_model::graph::Netlist;
use pebbling_model::text::counted;

/// What to ask of [`circuit`](crate::circuit::circuit()). By default it has as few qubits as can be found,
/// and then as few Toffolis.
#[derive(Clone, Debug, Default, Setters)]
#[setters(strip_option)]
#[non_exhaustive]
pub struct CircuitOptions {
    /// Stay within this many qubits in all, and minimise the Toffolis.
    pub qubits: Option<usize>,
    /// Add f(x) to whatever the outputs hold, as a phase oracle needs. They are then no workspace.
    pub xor_outputs: bool,
    /// The seed of the heuristics.
    pub seed: u64,
    /// The most times that values are computed or uncomputed. By default it is 16 for each value,
    /// and at least 100,000.
    pub max_moves: Option<usize>,
}

impl CircuitOptions {
    /// Only the registers prove a budget impossible. A bound on pebbles holds for one folding, and
    /// another circuit for the same function may need fewer.
    pub(super) fn admit(&self, netlist: &Netlist) -> Result<()> {
        let least = netlist.inputs.len() + netlist.outputs.len();
        match self.qubits {
            Some(qubits) if qubits < least => {
                let qubits = counted(qubits, "qubit");
                let message =
                    format!("impossible with {qubits}: the inputs and outputs alone take {least}");
                Err(Error::new(ErrorKind::Refuted, message))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn shortfall(&self, found: usize, stopped: Option<Stop>) -> Error {
        let qubits = counted(self.qubits.unwrap_or(0), "qubit");
        let cause = stopped.map_or("the search stopped gaining", Stop::sentence);
        let message = format!(
            "no circuit with {qubits} was found: {cause}; {found} are enough, and fewer are not ruled out"
        );
        Error::new(ErrorKind::Limit, message)
    }
}
