//! From a netlist to a reversible circuit within a budget of qubits.
//!
//! The netlist becomes ANDs and XORs (`translate`), with fewer ANDs (`rewrite`, `decompose`). Some of its values get
//! qubits (`fold`), the solver pebbles those (`contest`), and the moves become gates (`emit`). Parts that
//! have textbook circuits are also tried whole (`block`).
//! `check` and `proof` then compare the gates with the netlist itself, so none of those steps is trusted.
//!
//! This is a part of the crate `pebbling`, which is the one to depend on.

mod block;
mod candidate;
mod check;
mod contest;
mod curve;
mod decompose;
mod disjoint;
mod emit;
mod emitter;
mod find_tables;
mod fold;
mod foldings;
mod gate;
pub mod internal;
mod multiply;
mod network;
mod options;
mod oracle;
mod parity;
mod pieces;
mod proof;
mod quadratic;
mod rewrite;
mod room;
mod tables;
#[cfg(test)]
mod tests;
mod translate;
mod tuning;
mod wide;
mod words;
mod xag;

pub use check::Checked;
pub use curve::{CircuitCurve, CircuitPoint, circuit_curve};
pub use gate::Gate;
pub use options::CircuitOptions;
pub use oracle::Circuit;

use foldings::Foldings;
use pebbling_model::budget::Budget;
use pebbling_model::error::{Error, Result};
use pebbling_model::graph::Netlist;
use pebbling_model::internal::*;

/// Finds a quantum circuit for a netlist, with few qubits or few Toffolis.
///
/// ```
/// use pebbling::{Budget, CircuitOptions, Netlist, Source, circuit};
///
/// # std::env::set_current_dir("../..").unwrap();
/// let netlist = Netlist::read(&Source::open("examples/adder.bench")?, &Default::default())?;
/// let adder = circuit(&netlist, &CircuitOptions::default(), &Budget::default())?;
/// assert_eq!((adder.qubits(), adder.toffolis()), (8, 2));
/// assert!(adder.checked.exhaustive && adder.qasm().to_string().starts_with("OPENQASM 2.0;"));
/// # Ok::<(), pebbling::Error>(())
/// ```
///
/// # Errors
///
/// [`Refuted`](pebbling_model::error::ErrorKind::Refuted) if [`CircuitOptions::qubits`] are fewer than the inputs
/// and outputs, and [`Limit`](pebbling_model::error::ErrorKind::Limit) if no circuit within them is found, or
/// none within the memory.
/// [`Input`](pebbling_model::error::ErrorKind::Input) past a size limit,
/// and if [`CircuitOptions::phase`] meets several outputs, no input or `xor_outputs`.
pub fn circuit(netlist: &Netlist, options: &CircuitOptions, budget: &Budget) -> Result<Circuit> {
    options.admit(netlist)?;
    let _netlist_memory = room::book_netlist(netlist, budget)?;
    let foldings = Foldings::new(netlist, options, options.qubits.is_some(), budget)?;
    let best = contest::best(foldings.candidates, netlist, options, budget)?;
    let stopped = best.stopped.or(foldings.stopped);
    if options.qubits.is_some_and(|most| best.qubits > most) {
        return Err(options.shortfall(best.qubits, stopped));
    }
    let _gate_memory = room::book_gates(best.candidate.gates(best.moves()), budget)?;
    let (gates, qubits) = emit::emit(&best.candidate.network, best.moves());
    if qubits != best.qubits {
        return Err(Error::internal(
            "the circuit's qubits differ from its pebbles",
        ));
    }
    let checking = room::for_checking(netlist, gates.len(), budget);
    let owned = |names: Vec<&str>| names.into_iter().map(str::to_owned).collect();
    let outputs = if options.phase {
        Vec::new()
    } else {
        netlist.output_names()
    };
    let toffolis = gates
        .iter()
        .filter(|it| matches!(it, Gate::Toffoli(_)))
        .count();
    let is_worth_naming =
        |it: &(usize, usize)| it.1 as f64 <= tuning::CHEAPER_SHARE * toffolis as f64;
    Ok(Circuit {
        cheaper: best
            .cheaper
            .filter(is_worth_naming)
            .map(CircuitPoint::from_pair),
        checked: check::check(
            netlist,
            &best.candidate.xag,
            &gates,
            qubits,
            options.writing(),
            &checking,
        )?,
        ancillas: qubits - netlist.inputs().len() - outputs.len(),
        inputs: owned(netlist.input_names()),
        outputs: owned(outputs),
        gates,
        stopped,
    })
}
