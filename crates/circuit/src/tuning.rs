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
/// The check gets so long, but no more than this share of the time.
pub const CHECK_TIME: Duration = Duration::from_millis(700);
pub const CHECK_SHARE: f64 = 0.1;
/// The share of a curve's time that goes to the fewest qubits. It is large, since the curve should
/// start where a run for those alone ends.
pub const QUBITS_SHARE: f64 = 0.6;
