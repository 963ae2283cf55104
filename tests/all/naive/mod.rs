//! Slow and obvious versions of the library's algorithms. They share no code with it.

pub mod programs;
pub mod qasm;
pub mod truth;

pub use pebbling_testing::{naive as games, weighted};
