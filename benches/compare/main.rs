//! `cargo bench -- [SECTION...] [--data DIR] [--peer PATH] [--verified PATH] [--other PATH]` prints
//! the tables of `docs/benchmarks.md`.

mod baseline;
mod circuits;
mod corpus;
mod fractions;
mod generated;
mod limits;
mod measure;
mod memory;
mod oracles;
mod programs;
mod search;
mod smallest;
mod spill;
mod textbook;

use clap::{Parser, ValueEnum};
use std::path::PathBuf;

#[derive(Clone, Copy, PartialEq, ValueEnum)]
enum Section {
    /// The exact search beside a plain breadth-first search and the peer.
    Search,
    /// Graphs that are out of the baseline's reach.
    Reach,
    /// Writing and checking certificates, beside solving.
    Certificates,
    /// The fractional game with any real amounts.
    Fractions,
    /// Two threads beside one.
    Threads,
    /// `check` on compiled and cyclic programs, and their mutants.
    Check,
    /// `audit` and `study`.
    Audit,
    /// `synthesize`, for the table of `docs/smallest.md`.
    Smallest,
    /// Chains, trees and pyramids against their known answers.
    Textbook,
    /// The heuristics against published records.
    Records,
    /// The heuristics on large circuits, and against known optima.
    Heuristics,
    /// The half of the corpus that the solver is tuned on.
    Tuning,
    /// The other half.
    HeldOut,
    /// Five seeds on questions where runs can get stuck.
    Steady,
    /// Sizes and costs, against published schedules and on large graphs.
    Memory,
    /// A slow memory: exact costs, H-Revolve, the textbook, and evicting in the file's order.
    Spill,
    /// Quantum circuits against tweedledum's, and AES.
    Oracles,
    /// The Cook–Mertz evaluator.
    Eval,
    /// Refusing files that are past a size limit.
    Limits,
}

#[derive(Parser)]
struct Arguments {
    /// The tables to print [default: all]
    sections: Vec<Section>,
    /// A folder with the public graphs and netlists; their rows are left out without it
    #[arg(long)]
    data: Option<PathBuf>,
    /// The `revpebble` binary of MassimoLauria/pebble
    #[arg(long)]
    peer: Option<PathBuf>,
    /// The `pebbling-verified` binary; its columns are left out without it
    #[arg(long)]
    verified: Option<PathBuf>,
    /// Another `pebbling` binary, for the corpus to compare this one with
    #[arg(long)]
    other: Option<PathBuf>,
    /// Runs the baseline alone, so that it is measured as a process like the others
    #[arg(long, hide = true, num_args = 2)]
    baseline: Vec<String>,
    /// Passed by cargo
    #[arg(long, hide = true)]
    bench: bool,
}

fn main() {
    let arguments = Arguments::parse();
    if let [file, game] = &arguments.baseline[..] {
        return println!(
            "{}",
            baseline::pebbling_number(&measure::graph(file), game.parse().unwrap())
        );
    }
    let (data, other) = (arguments.data.as_deref(), arguments.other.as_deref());
    let corpus = |rows, seconds| corpus::table(rows, seconds, data, other);
    for section in Section::value_variants() {
        match section {
            _ if !arguments.sections.is_empty() && !arguments.sections.contains(section) => {}
            Section::Search => search::compare(&arguments),
            Section::Reach => search::reach(&arguments),
            Section::Certificates => search::certificates(&arguments),
            Section::Fractions => fractions::table(),
            Section::Threads => search::threads(&arguments),
            Section::Check => programs::check(),
            Section::Audit => programs::audit(),
            Section::Smallest => smallest::table(&arguments),
            Section::Textbook => textbook::table(),
            Section::Tuning => corpus(corpus::TUNING, 2),
            Section::HeldOut => corpus(corpus::HELD_OUT, 2),
            Section::Steady => corpus(corpus::STEADY, 10),
            Section::Eval => programs::eval(),
            Section::Limits => limits::refusals(),
            Section::Records => arguments
                .data
                .as_deref()
                .into_iter()
                .for_each(circuits::records),
            Section::Memory => {
                if let Some(data) = &arguments.data {
                    memory::records(data);
                }
                memory::large();
            }
            Section::Spill => spill::tables(data),
            Section::Oracles => {
                oracles::textbook(data);
                data.into_iter().for_each(oracles::records);
            }
            Section::Heuristics => {
                circuits::large(arguments.data.as_deref());
                circuits::known_optima();
            }
        }
    }
}
