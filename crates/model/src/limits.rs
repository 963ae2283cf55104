//! Every size limit on input. `docs/limits.md` lists them for users.

#![expect(missing_docs, reason = "users do not see this module")]

pub const FILE_BYTES: u64 = 256 << 20;
/// Enough for `tree:21`.
pub const NODES: usize = 1 << 21;
pub(crate) const EDGES: usize = 1 << 23;
/// How often one file may name nodes: twice for each edge, and room to declare them.
pub(crate) const MENTIONS: usize = 3 * EDGES;
/// How deep subgraphs, lists, elements, subcircuits and expressions may nest.
pub(crate) const NESTING: usize = 100;
/// How often a BLIF file may use subcircuits.
pub(crate) const SUBCIRCUITS: usize = NODES / 4;
/// The commands in all subcircuits of a BLIF file, which are held in memory.
pub(crate) const SUBCIRCUIT_COMMANDS: usize = 2 * NODES;
/// The pins of one BLIF gate or subcircuit.
pub(crate) const PINS: usize = NODES;
/// The terms of one Verilog statement, and the bits of one value in it.
pub(crate) const STATEMENT_TERMS: usize = 1 << 20;
/// The rows of a PLA times its inputs and its outputs, since each output keeps its own cubes.
pub(crate) const TABLE_MARKS: usize = 1 << 28;
/// The marks that are looked at to compare a PLA's rows of 1 with its rows of 0: some seconds of work.
pub(crate) const OVERLAP_STEPS: usize = 1 << 31;
/// The bits of one factor of a product in Verilog, times those of the other.
pub(crate) const PARTIAL_PRODUCTS: usize = 1 << 16;
/// The ANDs and XORs of two operands that a netlist comes to.
pub const BINARY_GATES: usize = 2 * NODES;
/// The gates of a quantum circuit.
pub const GATES: usize = 1 << 25;
pub const MOVES: usize = 1 << 24;
/// The largest `--denominator` of a search.
pub const DENOMINATOR: u32 = 64;
/// The largest common denominator of the amounts in one strategy.
pub(crate) const COMMON_DENOMINATOR: u64 = 1_000_000_000;
/// The largest size or cost, once all are written over their common denominator. A sum of one for
/// each move then fits in 128 bits.
pub(crate) const WEIGHT: u128 = 10u128.pow(30);
/// The largest common denominator of the sizes. That of the costs may be as large as a weight.
pub(crate) const SIZE_DENOMINATOR: u128 = 10u128.pow(19);
/// A certificate is streamed, so only its lines and the parts of each proof have limits.
pub const CERTIFICATE_LINE_BYTES: usize = 16 << 20;
pub const PROOF_NODES: usize = 1 << 14;
pub const SYMMETRIES: usize = 1 << 10;
/// The marks of one position in a certificate.
pub const MARKS: usize = 1 << 13;
/// About the clauses of one block's formula.
pub const BLOCK_WEIGHT: usize = 1 << 22;
pub const THREADS: usize = 256;
pub(crate) const WORKERS: usize = 4096;
pub(crate) const K: u32 = 4096;
/// The most values in one input: its leaves and its table entries.
pub(crate) const VARIABLES: usize = 1 << 24;
/// The most nodes in the graph of a branching program: height 13.
pub(crate) const PROGRAM_NODES: usize = 1 << 13;
pub const STATES: usize = 1 << 21;
pub const PROGRAM_EDGES: usize = 1 << 24;
/// Into how many pieces the amounts of a strategy that is compiled may cut a pebble.
pub(crate) const PEBBLE_PIECES: usize = 64;
/// The most children of a node that has a table, which nests that deep in JSON.
pub(crate) const ARITY: usize = 24;
/// The most steps in one figure.
pub const PANELS: usize = 60;
/// Calls and table look-ups together: some minutes of work.
pub const COOK_MERTZ_STEPS: u64 = 100_000_000_000;
pub const TRACED_CALLS: u32 = 5000;
