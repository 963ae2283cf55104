//! The questions that the command and the Python package both ask.
//!
//! A front end fills in a request with what its user said, and no more. The request's `load` reads
//! the inputs within a [`Room`], works out what was left out, and refuses what makes no sense. What it gives is then
//! answered within a budget. These are two steps because the command catches Ctrl-C, and shows its
//! progress, only during the second.
//!
//! A request's fields are all public, so a new one stops each front end from compiling until it
//! gives that field.
//!
//! `compile`, `check`, `audit`, `study` and `draw` have no request, since nothing is left to decide
//! once their [`Document`] is read. A worker's task is text that the library wrote, and [`work`]
//! reads it.

mod circuit;
mod document;
mod evaluate;
mod graph;
mod limits;
mod pebbling;
mod problem;
mod rules;
mod synthesize;
mod trace;
mod verify;
mod worker;

pub use self::pebbling::{PebblingQuestion, PebblingRequest, Solved};
pub use circuit::{CircuitQuestion, CircuitRequest};
pub use document::{Document, read_apart};
pub use evaluate::{EvaluateQuestion, EvaluateRequest};
pub use graph::{GraphRequest, Origin};
pub use limits::LimitChoices;
pub use pebbling_model::budget::{Room, free_memory};
pub use pebbling_model::graph::{Measure, SizeUnit, bytes_text};
pub use pebbling_model::message::{Message, Setting, Spelling, Value};
pub use problem::{GenerateRequest, ProblemRequest};
pub use rules::{Denominator, RuleChoices};
pub use synthesize::{SynthesizeQuestion, SynthesizeRequest};
pub use trace::{TraceQuestion, TraceRequest};
pub use verify::{Claim, Verification, VerifyRequest};
pub use worker::work;

/// Hears each warning: what a reader assumed or ignored, and each option that changes nothing.
pub type Notes<'a> = &'a mut dyn FnMut(Message);
