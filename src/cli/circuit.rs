//! `pebbling circuit`.

use super::Exit;
use super::draw::Page;
use super::limits::Limits;
use super::output::{Output, tell};
use super::solve::report_failure;
use super::spelling::warn;
use crate::request::{CircuitRequest, Document};
use pebbling_model::error::Result;
use pebbling_model::graph::Format;
use std::path::PathBuf;

/// Turn a netlist or a formula into a quantum circuit, within a budget of qubits
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  pebbling circuit examples/less.v --qubits 12 -o oracle.qasm",
    mut_arg("html", |flag| flag.requires("curve").help("Also write the curve as a page that opens in a browser"))
)]
pub(super) struct Arguments {
    /// A file or `-`: .bench, AIGER, BLIF, structural Verilog, Bristol Fashion, DIMACS CNF or PLA
    #[arg(required_unless_present = "expression")]
    netlist: Option<PathBuf>,
    /// A Boolean expression in place of a file, such as '(a | ~b) & (b ^ c)'
    #[arg(long, value_name = "TEXT")]
    expression: Option<String>,
    /// Stay within N qubits in all, and minimise the Toffolis [default: minimise the qubits first]
    #[arg(long, value_name = "N")]
    qubits: Option<usize>,
    /// Add the result to whatever the outputs hold, so that they need not start at 0
    #[arg(long)]
    xor_outputs: bool,
    /// Flip the sign where the one output is 1, as Grover's search needs, with no qubit for the output
    #[arg(long)]
    phase: bool,
    /// Uncompute ANDs by measurement, which takes no Toffoli
    #[arg(long)]
    measure: bool,
    /// Print the fewest Toffolis found for each number of qubits, instead of a circuit
    #[arg(long)]
    curve: bool,
    /// The seed of the heuristics
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// Compute and uncompute values at most N times in all [default: 16 a value, at least 100,000]
    #[arg(long, value_name = "N")]
    max_moves: Option<usize>,
    /// The file's format [default: by its extension, then by its content]
    #[arg(long, ignore_case = true)]
    format: Option<Format>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    page: Page,
    #[command(flatten)]
    limits: Limits,
}

pub(super) fn run(arguments: Arguments) -> Result<Exit> {
    let Arguments { output, limits, .. } = arguments;
    let request = CircuitRequest {
        netlist: arguments.netlist.map(Document::Stored),
        expression: arguments.expression,
        format: arguments.format,
        qubits: arguments.qubits,
        xor_outputs: arguments.xor_outputs,
        phase: arguments.phase,
        measure: arguments.measure,
        max_moves: arguments.max_moves,
        seed: arguments.seed,
    };
    let question = request.load(&limits.room(), &mut warn)?;
    let outcome = if arguments.curve {
        let curve = limits.within(|budget| question.curve(budget));
        curve.and_then(|curve| {
            output
                .print(&curve, &curve)
                .and_then(|()| arguments.page.write(&curve))
        })
    } else {
        let found = limits.within(|budget| question.circuit(budget));
        found.and_then(|found| {
            tell(found.to_string().trim_end());
            output.print(found.qasm(), &found)
        })
    };
    match outcome {
        Ok(()) => Ok(Exit::Answered),
        Err(error) if output.wants_json() => report_failure(error, &output),
        // A message on standard output could be taken for a circuit.
        Err(error) => Err(error),
    }
}
