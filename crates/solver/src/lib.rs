//! Searches, constructions and annealing for pebble games, and reversible circuits.
//!
//! This is a part of the crate `pebbling`, which is the one to depend on.

pub mod circuit;
pub mod solve;
mod tuning;
