//! §5: deterministic read-once programs. Start with [`algorithm`], which is Algorithm 1 line by
//! line.

mod algorithm;
mod claims;
mod inputs;
mod memory;
mod prefix;
mod statements;
mod summary;
mod trace;

pub use prefix::Prefix;
pub(super) use statements::{STATEMENTS, audit};
pub(super) use trace::trace;
