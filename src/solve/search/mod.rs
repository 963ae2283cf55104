//! Exact search: can the graph be pebbled within so many pebbles, and how fast?
//!
//! Every graph here has its children numbered before their parents, and no node that the targets do
//! not need.

mod best_first;
mod bits;
mod black;
mod black_white;
mod dymond_tompa;
mod masks;
mod reversible;
mod symmetry;
#[cfg(test)]
mod tests;

use crate::budget::{Budget, Stop};
use crate::game::{Ending, Game, Move, Rules};
use crate::graph::Dag;
use best_first::{BestFirst, Space};
use masks::Masks;
use std::sync::Arc;
use symmetry::Symmetry;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Aim {
    Any,
    /// The least time, if it is less than this.
    FasterThan(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Question {
    pub rules: Rules,
    /// The pebbles allowed, in parts of a pebble.
    pub units: usize,
    pub aim: Aim,
    pub most_moves: usize,
}

impl Question {
    fn parts(&self) -> usize {
        self.rules.parts().unwrap_or(1) as usize
    }

    /// How many bits a configuration takes for each node.
    fn planes(&self) -> usize {
        let pebbles = if self.rules.game.has_white() {
            2 * self.parts()
        } else {
            1
        };
        pebbles + usize::from(self.rules.ending == Ending::Visit)
    }
}

pub(super) enum Answer {
    Found(Vec<Move>),
    /// There is a strategy, but the one found has too many moves to write down.
    TooLong,
    Impossible,
}

/// A search that can be stopped and taken up again. Between calls `units` may rise, and the rules
/// must stay.
pub(super) trait Search {
    fn run(&mut self, question: Question, budget: &Budget) -> Result<Answer, Stop>;

    /// How many configurations or cones it holds.
    fn states(&self) -> usize;

    /// A lower bound on the time, from an unfinished search for the least.
    fn time_bound(&self) -> Option<usize> {
        None
    }
}

/// The search that suits the question's rules and aim.
pub(super) fn start(
    dag: &Dag,
    question: Question,
    budget: &Budget,
) -> Result<Box<dyn Search>, Stop> {
    if question.aim == Aim::Any && question.rules.ending == Ending::Visit && dag.targets().len() > 1
    {
        return Ok(Box::new(EachTarget {
            dag: dag.clone(),
            done: 0,
            current: None,
            moves: Some(Vec::new()),
        }));
    }
    match (dag.len() * question.planes()).div_ceil(64) {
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
    fn over<const N: usize, S: Space<N> + 'static>(
        dag: &Dag,
        question: Question,
        space: fn(Arc<Masks<N>>, Question) -> S,
    ) -> Box<dyn Search> {
        let (masks, symmetry) = (
            Arc::new(Masks::new(dag.clone())),
            Symmetry::new(dag, question.planes()),
        );
        Box::new(Configurations {
            masks,
            symmetry,
            space,
            current: None,
        })
    }
    // The masks and the generators are not booked, so at least make sure that they fit.
    budget.claim().resize(dag.len() * (16 * N + 512))?;
    Ok(match (question.rules.game, question.aim) {
        (Game::Reversible, Aim::Any) => Box::new(dymond_tompa::DymondTompa::<N>::new(
            dag,
            question.rules.ending,
            budget,
        )),
        (Game::Reversible, _) => over::<N, _>(dag, question, |masks, question| {
            reversible::Reversible { masks, question }
        }),
        (Game::Black, _) => over::<N, _>(dag, question, |masks, question| black::Black {
            masks,
            question,
        }),
        (Game::BlackWhite | Game::Fractional, _) => {
            over::<N, _>(dag, question, black_white::BlackWhite::new)
        }
    })
}

/// Best-first search in a game's space, begun anew when the number of pebbles changes.
struct Configurations<const N: usize, S> {
    masks: Arc<Masks<N>>,
    symmetry: Symmetry<N>,
    space: fn(Arc<Masks<N>>, Question) -> S,
    current: Option<(usize, BestFirst<N, S>)>,
}

impl<const N: usize, S: Space<N>> Search for Configurations<N, S> {
    fn run(&mut self, question: Question, budget: &Budget) -> Result<Answer, Stop> {
        self.current.take_if(|(units, _)| *units != question.units);
        let begin = || {
            (
                question.units,
                BestFirst::new((self.space)(self.masks.clone(), question), budget),
            )
        };
        let (_, search) = self.current.get_or_insert_with(begin);
        let shorter_than = if let Aim::FasterThan(time) = question.aim {
            Some(time)
        } else {
            None
        };
        Ok(match search.run(shorter_than, &self.symmetry, budget)? {
            Some(path) => search
                .space
                .moves(&path, question.most_moves)
                .map_or(Answer::TooLong, Answer::Found),
            None => Answer::Impossible,
        })
    }

    fn states(&self) -> usize {
        self.current
            .as_ref()
            .map_or(0, |(_, search)| search.states())
    }

    fn time_bound(&self) -> Option<usize> {
        self.current.as_ref()?.1.best_priority()
    }
}

/// With the ending `visit` the graph can be cleared between targets, so each is a question of its
/// own. Leaving out the moves outside a target's cone turns a strategy for all into one for that
/// target.
struct EachTarget {
    dag: Dag,
    done: usize,
    current: Option<(Vec<usize>, Box<dyn Search>)>,
    /// The strategy for the targets that are done, unless it is too long.
    moves: Option<Vec<Move>>,
}

impl Search for EachTarget {
    fn run(&mut self, question: Question, budget: &Budget) -> Result<Answer, Stop> {
        while let Some(&target) = self.dag.targets().get(self.done) {
            let (nodes, search) = match &mut self.current {
                Some(current) => current,
                empty => {
                    budget.check()?;
                    let nodes = self.dag.post_order([target]);
                    let search = start(&self.dag.induced(&nodes, &[target]), question, budget)?;
                    empty.insert((nodes, search))
                }
            };
            match (search.run(question, budget)?, &mut self.moves) {
                (Answer::Impossible, _) => return Ok(Answer::Impossible),
                (Answer::Found(mut part), Some(moves))
                    if moves.len() + part.len() <= crate::limits::MOVES =>
                {
                    part.iter_mut()
                        .for_each(|step| step.renumber(|node| nodes[node]));
                    moves.append(&mut part);
                }
                _ => self.moves = None,
            }
            self.done += 1;
            self.current = None;
        }
        Ok(self.moves.take().map_or(Answer::TooLong, Answer::Found))
    }

    fn states(&self) -> usize {
        self.current
            .as_ref()
            .map_or(0, |(_, search)| search.states())
    }
}
