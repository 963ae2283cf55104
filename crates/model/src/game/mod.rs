//! The pebble games: rules, moves, strategies, and the referee. Nothing here knows how strategies
//! are found.

mod file;
mod referee;
pub(crate) mod rules;
mod scale;
mod slow_memory;
mod spill;
pub(crate) mod strategy;

pub use crate::graph::Pebbles;
pub use referee::{Cost, Violation};
pub use rules::{Ending, Game, Rules};
pub use spill::Spill;
pub use strategy::{Move, Op, Strategy};

pub use file::{NamedMove, StrategyFile};
pub use referee::{Amount, Referee, transfers_text};
pub use rules::RulesFields;
pub use scale::Scale;
pub use spill::Tariff;
