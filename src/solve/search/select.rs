//! Which search serves which game, and in how many words a configuration fits.

use super::black::Black;
use super::black_white::BlackWhite;
use super::configurations::Configurations;
use super::dymond_tompa::DymondTompa;
use super::layout::Layout;
use super::question::{Aim, Question, Search};
use super::reversible::Reversible;
use crate::budget::{Budget, Stop};
use crate::game::Game;
use crate::graph::Dag;

/// About what a node takes in the generators of the symmetries.
const GENERATOR_BYTES: usize = 512;

pub(super) fn search(
    dag: &Dag,
    question: Question,
    budget: &Budget,
) -> Result<Box<dyn Search>, Stop> {
    match Layout::new(dag.len(), question.rules).bits().div_ceil(64) {
        1 => of_width::<1>(dag, question, budget),
        2 => of_width::<2>(dag, question, budget),
        3..=4 => of_width::<4>(dag, question, budget),
        5..=16 => of_width::<16>(dag, question, budget),
        17..=128 => of_width::<128>(dag, question, budget),
        _ => Err(Stop::Size),
    }
}

fn of_width<const N: usize>(
    dag: &Dag,
    question: Question,
    budget: &Budget,
) -> Result<Box<dyn Search>, Stop> {
    // The masks and the generators are not booked, so at least make sure that they fit.
    let mask_bytes = 2 * N * size_of::<u64>();
    budget
        .claim()
        .resize(dag.len() * (mask_bytes + GENERATOR_BYTES))?;
    Ok(match (question.rules.game, question.aim) {
        (Game::Black, _) => Box::new(Configurations::<N, Black<N>>::new(dag, question)),
        (Game::BlackWhite | Game::Fractional, _) => {
            Box::new(Configurations::<N, BlackWhite<N>>::new(dag, question))
        }
        (Game::Reversible, Aim::FasterThan(_)) => {
            Box::new(Configurations::<N, Reversible<N>>::new(dag, question))
        }
        (Game::Reversible, Aim::Any) => Box::new(DymondTompa::<N>::new(dag, question, budget)),
    })
}
