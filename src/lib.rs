//! Pebble games and branching programs, with evidence you can check.
//!
//! ```
//! use pebbling::{Budget, Game, Graph, Rules, SolveOptions, solve};
//!
//! let tree = Graph::family("tree:4")?;
//! let solution = solve(&tree, Rules::new(Game::Black), &SolveOptions::default(), &Budget::default())?;
//! assert_eq!(solution.pebbles.to_string(), "4");
//! assert!(solution.is_optimal() && solution.strategy.verify().is_ok());
//! # Ok::<(), pebbling::Error>(())
//! ```

// Some helpers serve only the command. The default build still reports what nothing uses.
#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports))]

// The unit tests share the naive solver with the integration tests, which know this crate by its
// name.
#[cfg(test)]
extern crate self as pebbling;

mod argument;
mod budget;
mod certificate;
mod check;
mod circuit;
#[cfg(feature = "cli")]
pub mod cli;
mod draw;
mod error;
mod evaluate;
mod game;
mod graph;
mod json;
mod limits;
mod problem;
mod program;
mod solve;
mod source;
mod state_bound;
mod synthesize;
mod text;
mod worker;

pub use argument::{
    Argument, Audit, AuditOptions, Findings, Prefix, Statement, Status, Step, Study, StudyRow, Tag,
    Trace, TraceOptions, audit, study, trace,
};
pub use budget::{Budget, Stop, Task};
pub use certificate::{CertificateChecker, Verified};
pub use check::{Property, Report, StateSets, Verdict, Witness, check, state_sets};
pub use circuit::{
    Checked, Circuit, CircuitCurve, CircuitOptions, CircuitPoint, Gate, circuit, circuit_curve,
};
pub use draw::{DrawOptions, Drawing, Medium, Subject, draw, draw_file};
pub use error::{Error, ErrorKind, Result};
pub use evaluate::{
    EvaluateOptions, Evaluation, Method, RegisterStep, SpaceTable, evaluate, space_table,
};
pub use game::{Cost, Ending, Game, Move, Op, Pebbles, Rules, Strategy, Violation};
pub use graph::{Format, Graph, GraphBuilder, Netlist, ReadOptions, Weight};
pub use problem::{Input, Problem};
pub use program::{Compiled, Goal, Program, ProgramBuilder, compile};
pub use solve::{
    Allowance, Certificate, Certified, Point, Proof, Solution, SolveOptions, Sufficiency, Tradeoff,
    certify, solve, tradeoff,
};
pub use source::Source;
pub use state_bound::VerifiedStates;
pub use synthesize::{Synthesis, SynthesizeOptions, synthesize};
pub use worker::work;
