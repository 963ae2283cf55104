//! Evaluation, the smallest programs, and the paper's arguments.
//!
//! This is a part of the crate `pebbling`, which is the one to depend on.

pub mod argument;
pub mod evaluate;
pub mod internal;
pub mod synthesize;
