//! Exact search: can the graph be pebbled within so many pebbles, and how fast?
//!
//! Every graph here has its children numbered before their parents, and no node that the targets do
//! not need.

mod best_first;
mod bits;
mod black;
mod black_white;
mod configurations;
mod dymond_tompa;
mod each_target;
mod evidence;
mod layout;
mod masks;
mod measure;
mod moments;
mod open;
mod question;
mod regions;
mod reversible;
mod segments;
mod select;
mod space;
mod spilling;
mod symmetry;
#[cfg(test)]
mod tests;
mod windows;

pub(crate) use moments::{CostMoments, PeakMoments};
pub(crate) use question::{Aim, Answer, Question, Refutation, Search, Tried, Unwritten};
pub(crate) use regions::{Decision, Regions};
pub(crate) use segments::refute_by_segments;
pub(crate) use windows::Windows;

use each_target::EachTarget;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::game::Ending;
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;

/// The search that suits the question's rules and aim.
pub(crate) fn start(
    dag: &Dag,
    question: Question,
    budget: &Budget,
) -> Result<Box<dyn Search>, Stop> {
    let Question { rules, aim, .. } = question;
    // Clearing the graph between targets recomputes what they share.
    if aim == Aim::Any
        && rules.may_recompute_all(dag)
        && !rules.spills()
        && rules.ending() == Ending::Visit
        && dag.targets().len() > 1
    {
        return Ok(Box::new(EachTarget::new(dag)));
    }
    select::search(dag, question, budget)
}
