//! The methods that our other crates need on users' types. They are in traits that the crate
//! `pebbling` does not export, so users cannot call them.

pub use crate::budget::threads::ThreadsExt;
pub use crate::budget::workers::WorkersExt;
pub use crate::budget::{BudgetExt, StopExt};
pub use crate::error::ErrorExt;
pub use crate::game::rules::{GameExt, RulesExt};
pub use crate::game::strategy::{MoveExt, OpExt, StrategyExt};
pub use crate::graph::netlist::NetlistExt;
pub use crate::graph::node_rules::NodeRulesExt;
pub use crate::graph::read::LoadExt;
pub use crate::graph::read::options::ReadOptionsExt;
pub use crate::graph::weight::WeightExt;
pub use crate::graph::written::SizesExt;
pub use crate::graph::{GraphBuilderExt, GraphExt};
pub use crate::problem::ProblemExt;
pub use crate::problem::input::InputExt;
pub use crate::program::ProgramExt;
pub use crate::program::evaluation::RegisterStepExt;
pub use crate::source::SourceExt;
