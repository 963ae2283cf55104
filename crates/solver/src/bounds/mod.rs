//! What is known about one graph, with its evidence.
//!
//! `proved` takes a lower bound only from `theorems` or a search. `enough` takes an upper one only with
//! its reason, and `strategies` has each strategy refereed. There is no other way to make a claim.

mod both;
pub(crate) mod counting;
pub(crate) mod enough;
mod lower;
pub(crate) mod proof;
pub(crate) mod proved;
pub(crate) mod pyramid;
pub(crate) mod strategies;
pub(crate) mod theorems;

pub(crate) use both::Bounds;
