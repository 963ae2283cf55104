//! The paper's five lower-bound arguments. Each maps a computation path to a pebbling and finds a
//! bottleneck state.
//!
//! Each argument has a file or folder of its name, built on `shared`. On top of them, `trace`
//! runs one on a single path, and `audit` on all paths.

mod audit;
mod bitwise;
mod black_white;
mod decode;
pub(crate) mod findings;
mod node_independent;
mod read_once;
pub(crate) mod shared;
pub(crate) mod study;
pub(crate) mod study_summary;
mod thrifty;
mod trace;

pub use audit::{AuditOptions, audit};
pub use findings::{Audit, Findings};
pub use read_once::Prefix;
pub use shared::class::Argument;
pub use shared::ledger::{Statement, Status};
pub use shared::step::Step;
pub use shared::tag::Tag;
pub use study::{Study, StudyRow, study};
pub use trace::{Trace, TraceOptions, trace};
