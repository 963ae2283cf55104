//! The methods that our other crates need on users' types. They are in traits that the crate
//! `pebbling` does not export, so users cannot call them.

pub use crate::answer::points::{PointExt, TradeoffExt};
pub use crate::answer::solution::SolutionExt;
