//! Graphs and their readers, games and their referee, branching programs, limits and errors.
//!
//! This is a part of the crate `pebbling`, which is the one to depend on.

pub mod budget;
pub mod error;
pub mod game;
pub mod graph;
pub mod internal;
pub mod json;
pub mod limits;
pub mod message;
pub mod problem;
pub mod program;
pub mod source;
pub mod text;
