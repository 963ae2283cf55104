//! The checkers of certificates and of branching programs, on which every certified claim rests.
//!
//! This is a part of the crate `pebbling`, which is the one to depend on.

pub mod certificate;
pub mod check;
pub mod internal;
pub mod state_bound;
