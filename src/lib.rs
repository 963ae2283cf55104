#![doc = include_str!("../docs/rust.md")]
//!
//! # Where to start
//!
//! | to | call |
//! |---|---|
//! | make a graph | [`Graph::from_edges`], [`Graph::family`], [`Graph::load`], [`GraphBuilder`] |
//! | pebble it | [`solve()`], [`tradeoff`], [`Strategy::verify`] |
//! | prove a lower bound | [`certify`], [`CertificateChecker`] |
//! | fit it into memory | [`Graph::with_sizes`], [`Allowance`], [`Spill`] |
//! | build a quantum circuit | [`Netlist`], [`circuit()`], [`circuit_curve`] |
//! | make a program | [`compile`], [`compile_catalytic`], [`Program::read`], [`ProgramBuilder`], [`synthesize()`] |
//! | judge a program | [`check()`], [`state_sets`], [`Program::run`] |
//! | run the paper's arguments | [`trace`], [`audit`], [`study`], [`Prefix`] |
//! | evaluate an input | [`Input::random`], [`evaluate()`], [`space_table`] |
//! | get a picture | [`draw()`], [`draw_file`] |
//! | use other machines | [`Budget::workers`], [`work`] |

#[cfg(feature = "cli")]
pub mod cli;
#[doc(hidden)]
pub mod request;

pub use pebbling_checker::certificate::{CertificateChecker, Verified};
pub use pebbling_checker::check::{
    Property, Report, StateSets, Verdict, Witness, check, state_sets,
};
pub use pebbling_checker::state_bound::VerifiedStates;
pub use pebbling_circuit::{
    Checked, Circuit, CircuitCurve, CircuitOptions, CircuitPoint, Gate, circuit, circuit_curve,
};
pub use pebbling_draw::{DrawOptions, Drawing, Medium, Subject, draw, draw_file};
pub use pebbling_model::budget::{Budget, Stop, Task};
pub use pebbling_model::error::{Error, ErrorKind, Result};
pub use pebbling_model::game::{
    Cost, Ending, Game, Move, Op, Pebbles, Rules, Spill, Strategy, Violation,
};
pub use pebbling_model::graph::{Format, Graph, GraphBuilder, Netlist, ReadOptions, Weight};
pub use pebbling_model::problem::{Input, Problem};
pub use pebbling_model::program::{
    Compiled, Evaluation, Goal, Program, ProgramBuilder, RegisterStep, compile,
};
pub use pebbling_model::source::Source;
pub use pebbling_solver::{
    Allowance, Certificate, Certified, IntoPebbles, Point, Proof, Solution, SolveOptions,
    Sufficiency, Tradeoff, certify, solve, tradeoff,
};
pub use pebbling_theory::argument::{
    Argument, Audit, AuditOptions, Findings, Prefix, Statement, Status, Step, Study, StudyRow, Tag,
    Trace, TraceOptions, audit, study, trace,
};
pub use pebbling_theory::evaluate::{
    CatalyticCount, EvaluateOptions, Method, SpaceTable, compile_catalytic, count_catalytic,
    evaluate, space_table,
};
pub use pebbling_theory::synthesize::{Synthesis, SynthesizeOptions, synthesize};
pub use request::work;
