//! Best-first search in a game's space, begun anew when the number of pebbles changes.

use super::best_first::BestFirst;
use super::masks::Masks;
use super::question::{Aim, Answer, Question, Refutation, Search};
use super::space::Space;
use super::symmetry::Symmetry;
use crate::budget::{Budget, Stop};
use crate::graph::Dag;
use std::sync::Arc;

pub(super) struct Configurations<const N: usize, S> {
    masks: Arc<Masks<N>>,
    symmetry: Symmetry<N>,
    /// The search, with the parts of a pebble that it allows.
    current: Option<(usize, BestFirst<N, S>)>,
}

impl<const N: usize, S> Configurations<N, S> {
    pub fn new(dag: &Dag, question: Question) -> Self {
        Self {
            masks: Arc::new(Masks::new(dag.clone())),
            symmetry: Symmetry::new(dag, question.planes()),
            current: None,
        }
    }
}

impl<const N: usize, S: Space<N>> Search for Configurations<N, S> {
    fn run(&mut self, question: Question, budget: &Budget) -> Result<Answer, Stop> {
        self.current.take_if(|(units, _)| *units != question.units);
        let (_, search) = self.current.get_or_insert_with(|| {
            let space = S::new(self.masks.clone(), question);
            (question.units, BestFirst::new(space, budget))
        });
        let shorter_than = match question.aim {
            Aim::Any => None,
            Aim::FasterThan(time) => Some(time),
        };
        let Some(path) = search.run(shorter_than, &self.symmetry, budget)? else {
            return Ok(Answer::Impossible);
        };
        match search.space.moves(&path, question.most_moves) {
            Some(moves) => Ok(Answer::Found(moves)),
            None => Ok(Answer::TooLong),
        }
    }

    fn states(&self) -> usize {
        self.current
            .as_ref()
            .map_or(0, |(_, search)| search.states())
    }

    fn time_bound(&self) -> usize {
        match self.current.as_ref().and_then(|(_, search)| search.refuted) {
            Some(Aim::FasterThan(time)) => time,
            Some(Aim::Any) | None => 0,
        }
    }

    fn take_refutation(&mut self) -> Option<Refutation> {
        let (units, search) = self.current.take()?;
        Some(Refutation::new(units, search.refuted?))
    }
}
