//! The machinery that several arguments use.

pub(super) mod class;
pub(super) mod context;
pub(crate) mod ledger;
pub(super) mod logarithm;
pub(super) mod pebbling;
pub(super) mod state_audit;
pub(super) mod state_values;
pub(super) mod step;
pub(super) mod tag;
pub(super) mod unfolding;
