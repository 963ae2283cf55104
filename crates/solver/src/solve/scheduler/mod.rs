//! Closing the gap between the best strategy and the best lower bound, while the budget lasts.
//!
//! The heuristics and the exact search take turns, and each round is twice as long as the last.
//! Turns are measured in steps and not in seconds, so a run that ends well before its time limit
//! does not depend on the machine's speed.

mod cost;
mod pebbles;
mod probe;
mod turns;

pub(super) use turns::Scheduler;
