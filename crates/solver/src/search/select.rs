//! Which search serves which game, and in how many words a configuration fits.

use super::black::Black;
use super::black_white::BlackWhite;
use super::configurations::Configurations;
use super::dymond_tompa::DymondTompa;
use super::layout::Layout;
use super::question::{Aim, Question, Search};
use super::reversible::Reversible;
use super::spilling::Spilling;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::game::Game;
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;

/// About what a node takes in the generators of the symmetries.
const GENERATOR_BYTES: usize = 512;

pub(super) fn search(
    dag: &Dag,
    question: Question,
    budget: &Budget,
) -> Result<Box<dyn Search>, Stop> {
    let words = Layout::new(dag.len(), question.rules).bits().div_ceil(64);
    // Each width takes time to compile, and adding up weights hides the gain from a narrow one.
    // The tests of this crate alone have small graphs, so only `tests/all` builds the wide ones.
    let has_costs = dag.costs.vary() && question.aim != Aim::Any;
    if dag.sizes.vary() || has_costs || question.rules.spills() {
        return match words {
            1..=2 => weighing::<2>(dag, question, budget),
            #[cfg(not(test))]
            3..=16 => weighing::<16>(dag, question, budget),
            #[cfg(not(test))]
            17..=128 => weighing::<128>(dag, question, budget),
            _ => Err(Stop::Size),
        };
    }
    match words {
        1 => counting::<1>(dag, question, budget),
        2 => counting::<2>(dag, question, budget),
        #[cfg(not(test))]
        3..=4 => counting::<4>(dag, question, budget),
        #[cfg(not(test))]
        5..=16 => counting::<16>(dag, question, budget),
        #[cfg(not(test))]
        17..=128 => counting::<128>(dag, question, budget),
        _ => Err(Stop::Size),
    }
}

/// The masks and the generators are not booked, so at least make sure that they fit.
fn check_memory(dag: &Dag, words: usize, budget: &Budget) -> Result<(), Stop> {
    let mask_bytes = 2 * words * size_of::<u64>();
    let bytes = dag.len() * (mask_bytes + GENERATOR_BYTES);
    budget.claim().resize(bytes)
}

fn counting<const N: usize>(
    dag: &Dag,
    question: Question,
    budget: &Budget,
) -> Result<Box<dyn Search>, Stop> {
    check_memory(dag, N, budget)?;
    Ok(match question.rules.game() {
        Game::Black => Box::new(Configurations::<N, Black<N, u32>>::new(dag, question)),
        Game::BlackWhite | Game::Fractional => {
            Box::new(Configurations::<N, BlackWhite<N>>::new(dag, question))
        }
        Game::Reversible if question.aim == Aim::Any && question.rules.may_recompute_all(dag) => {
            Box::new(DymondTompa::<N>::new(dag, question, budget))
        }
        Game::Reversible => Box::new(Configurations::<N, Reversible<N, u32>>::new(dag, question)),
        Game::RedBlue => unreachable!("transfers are weighed"),
    })
}

fn weighing<const N: usize>(
    dag: &Dag,
    question: Question,
    budget: &Budget,
) -> Result<Box<dyn Search>, Stop> {
    check_memory(dag, N, budget)?;
    Ok(match question.rules.game() {
        Game::Black if !question.rules.spills() => {
            Box::new(Configurations::<N, Black<N, Units>>::new(dag, question))
        }
        Game::Black | Game::RedBlue => {
            Box::new(Configurations::<N, Spilling<N>>::new(dag, question))
        }
        Game::Reversible => Box::new(Configurations::<N, Reversible<N, Units>>::new(
            dag, question,
        )),
        Game::BlackWhite | Game::Fractional => unreachable!("these games admit no weights"),
    })
}
