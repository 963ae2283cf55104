//! Lower bounds from single moments of the play, in the black and the reversible game.
//!
//! Just before a node is first placed, each value that will be needed is either held or recomputed,
//! and what is recomputed needs its children. With a price on the size that is held, the cheapest
//! choice is a minimum cut, and a flow proves that none is cheaper. The README of the checker's
//! `certificate` has the argument.
//!
//! With a slow memory a value may also be stored and loaded, and a moment may be that of the first of
//! several nodes.

mod charges;
mod cost;
mod guide;
mod network;
mod peak;
mod peers;
mod pricing;
mod proof;
mod survey;
#[cfg(test)]
mod tests;

pub(crate) use cost::CostMoments;
pub(crate) use peak::PeakMoments;
