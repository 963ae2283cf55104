//! Strategies in the compact forms that the methods work on.

mod events;
pub(crate) mod nesting;
pub(crate) mod plans;
pub(crate) mod pruning;
mod transfers;

pub(crate) use events::Plan;
