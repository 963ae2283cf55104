#![doc = include_str!("../docs/rust.md")]
//!
//! # Where to start
//!
//! | to | call |
//! |---|---|
//! | make a graph | [`Graph::from_edges`], [`Graph::family`], [`Graph::load`], [`GraphBuilder`] |
//! | pebble it | [`solve()`], [`tradeoff`], [`Strategy::verify`] |
//! | prove a lower bound | [`certify`], [`CertificateChecker`] |
//! | fit it into memory | [`Graph::with_sizes`], [`Allowance`] |
//! | build a quantum circuit | [`Netlist`], [`circuit()`], [`circuit_curve`] |
//! | make a program | [`compile`], [`Program::read`], [`ProgramBuilder`], [`synthesize()`] |
//! | judge a program | [`check()`], [`state_sets`], [`Program::run`] |
//! | run the paper's arguments | [`trace`], [`audit`], [`study`], [`Prefix`] |
//! | evaluate an input | [`Input::random`], [`evaluate()`], [`space_table`] |
//! | get a picture | [`draw()`], [`draw_file`] |
//! | use other machines | [`Budget::workers`], [`work`] |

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
#[cfg(test)]
mod tests;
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
