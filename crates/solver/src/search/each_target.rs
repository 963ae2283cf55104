//! With the ending `visit` the graph can be cleared between targets, so each is a question of its
//! own. Leaving out the moves outside a target's cone turns a strategy for all into one for it.

use super::question::{Answer, Question, Refutation, Search, Unwritten};
use super::select;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::game::Move;
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;
use pebbling_model::limits;

pub(super) struct EachTarget {
    dag: Dag,
    /// What the last question allowed.
    units: Units,
    /// How many targets have a strategy.
    done: usize,
    /// The nodes of the next target's cone, and the search on them.
    current: Option<(Vec<usize>, Box<dyn Search>)>,
    /// The strategy for the targets that are done, unless it is too long.
    moves: Option<Vec<Move>>,
}

impl EachTarget {
    pub fn new(dag: &Dag) -> Self {
        Self {
            dag: dag.clone(),
            units: 0,
            done: 0,
            current: None,
            moves: Some(Vec::new()),
        }
    }
}

impl Search for EachTarget {
    fn run(&mut self, question: Question, budget: &Budget) -> Result<Answer, Stop> {
        if question.units < self.units {
            // What was found for more does not hold for less.
            *self = Self::new(&self.dag);
        }
        self.units = question.units;
        while let Some(&target) = self.dag.targets().get(self.done) {
            let (nodes, search) = match &mut self.current {
                Some(current) => current,
                empty => {
                    budget.check()?;
                    let nodes = self.dag.post_order([target]);
                    let cone = self.dag.induced(&nodes, &[target]);
                    empty.insert((nodes, select::search(&cone, question, budget)?))
                }
            };
            match (search.run(question, budget)?, &mut self.moves) {
                (Answer::Impossible, _) => return Ok(Answer::Impossible),
                (Answer::Found(part), Some(moves)) if moves.len() + part.len() <= limits::MOVES => {
                    for mut step in part {
                        step.renumber(|node| nodes[node]);
                        moves.push(step);
                    }
                }
                (Answer::Found(_) | Answer::TooLong(_), _) => self.moves = None,
            }
            self.done += 1;
            self.current = None;
        }
        match self.moves.take() {
            Some(moves) => Ok(Answer::Found(moves)),
            None => Ok(Answer::TooLong(Unwritten::answering(question))),
        }
    }

    fn states(&self) -> usize {
        self.current
            .as_ref()
            .map_or(0, |(_, search)| search.states())
    }

    fn take_refutation(&mut self) -> Option<Refutation> {
        let (nodes, search) = self.current.as_mut()?;
        Some(search.take_refutation()?.of_cone(nodes))
    }
}
