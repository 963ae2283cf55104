//! The methods that our other crates need on users' types. They are in traits that the crate
//! `pebbling` does not export, so users cannot call them.

pub use crate::argument::findings::FindingsExt;
pub use crate::argument::shared::ledger::StatementExt;
pub use crate::argument::study::{StudyExt, StudyRowExt};
pub use crate::argument::study_summary::SummaryExt;
pub use crate::evaluate::space::SpaceTableExt;
