//! Every number of this crate that was chosen by measurement. None can make a result wrong.

use std::time::Duration;

/// On so few nodes the exact search is quick. On more, its lower bounds would be of no use.
pub const SEARCHED_NODES: usize = 20;
/// The shares of the time to spare which rewriting may take, and then the foldings.
pub const REWRITING_SHARE: f64 = 0.5;
pub const FOLDING_SHARE: f64 = 0.4;
/// A folding that needs more gates than this for each node of the XAG is given up for the others.
pub const GATES_PER_NODE: usize = 100;
pub const CUTS_PER_NODE: usize = 8;
/// A gain can depend on a later node's having been rewritten.
pub const PASSES: usize = 2;
/// So many nodes are rewritten however short the time is.
pub const FEW_NODES: usize = 1 << 13;
/// The work of one pass on one node, for a [`Ticker`].
pub const WORK_PER_NODE: usize = 100;
/// About how long it takes to make a gate, and to write it out.
pub const TIME_TO_MAKE: Duration = Duration::from_nanos(200);
pub const TIME_TO_WRITE: Duration = Duration::from_nanos(100);
/// About how long it takes to simulate a gate of the netlist on the fewest inputs, or to free it.
pub const TIME_PER_NETLIST_GATE: Duration = Duration::from_nanos(600);
/// About how long the whole of a first circuit takes, for each AND or XOR.
pub const TIME_PER_NODE: Duration = Duration::from_micros(4);
/// No circuit is sought whose gates take more than this share of the time.
pub const GATES_SHARE: f64 = 0.3;
/// So many gates are allowed however short the time is.
pub const LEAST_GATES: usize = 1 << 18;
/// So long is kept for the check, but no more than this share of the time.
pub const CHECK_TIME: Duration = Duration::from_secs(3);
pub const CHECK_SHARE: f64 = 0.07;
/// The shares of the check's time that all inputs may take, and then random ones.
pub const EXHAUSTIVE_SHARE: f64 = 0.7;
pub const SIMULATION_SHARE: f64 = 0.2;
/// A proof is given up beyond these, so that it does not hold back a circuit that was quick to find.
pub const PROOF_TIME: Duration = Duration::from_secs(20);
pub const PROOF_BYTES: usize = 1 << 30;
/// The steps that decision diagrams may take, in all and for each AND or XOR, and their share of the time.
pub const DIAGRAM_STEPS: usize = 30_000_000;
pub const DIAGRAM_STEPS_PER_NODE: usize = 1000;
pub const DIAGRAM_SHARE: f64 = 0.2;
/// A decomposition is pebbled if it has at most this share of the ANDs.
pub const DECOMPOSED_SHARE: f64 = 0.9;
/// With so many times fewer it takes the netlist's place. That is as dear as the cap on moves lets qubits get.
pub const SUPERSEDING_FACTOR: usize = 16;
/// A cheaper circuit is sought within so many more qubits, or one in so many if that is more.
pub const FEW_MORE_QUBITS: (usize, usize) = (4, 8);
/// It is named if it has at most this share of the Toffolis.
pub const CHEAPER_SHARE: f64 = 0.8;
/// It gets this share of the time that the fewest qubits took, but at least so long if that is left.
pub const CHEAPER_TIME: (f64, Duration) = (0.05, Duration::from_secs(1));
/// The share of a curve's time that goes to the fewest qubits. It is large, since the curve should
/// start where a run for those alone ends.
pub const QUBITS_SHARE: f64 = 0.6;
