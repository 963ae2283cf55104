//! Finding strategies for pebble games, and proving lower bounds.
//!
//! | room | holds |
//! |---|---|
//! | `question` | What is asked, and the graph as the solver numbers it. |
//! | `plan` | Strategies in the compact forms that the methods work on. |
//! | `construct`, `anneal`, `search`, `flow` | The algorithms. |
//! | `bounds` | What is known so far, with its evidence. Every claim has to come in here. |
//! | `methods`, `portfolio` | Giving the algorithms their turns. No mistake here can make a claim. |
//! | `answer` | What the user gets. |
//!
//! This is a part of the crate `pebbling`, which is the one to depend on.

mod allowance;
mod anneal;
mod answer;
mod bounds;
mod construct;
mod flow;
pub mod internal;
mod methods;
mod plan;
mod portfolio;
mod question;
mod search;
mod solve;
mod tradeoff;
mod tuning;

pub use allowance::Allowance;
pub use answer::certificate::{Certificate, Certified};
pub use answer::points::{Point, Tradeoff};
pub use answer::solution::Solution;
pub use bounds::enough::Sufficiency;
pub use bounds::proof::Proof;
pub use methods::JOBS;
pub use portfolio::Portfolio;
pub use question::options::{Extras, IntoPebbles, SolveOptions};
pub use solve::{certify, solve};
pub use tradeoff::tradeoff;
