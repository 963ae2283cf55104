//! Searching the coarser grids of the fractional game. A strategy in thirds is one in twelfths too,
//! and is found in a small part of the time.

use super::search::is_hopeful;
use super::turn::{Method, Prospect, Report, Turn};
use crate::solve::goal::Goal;
use crate::solve::known::Known;
use crate::solve::options::parts;
use crate::solve::search::{self, Aim, Answer, Question, Search};
use crate::tuning::weights;
use pebbling_model::budget::Stop;
use pebbling_model::graph::Units;

#[derive(Default)]
pub(super) struct CoarseSearch {
    /// The grids up to this one have nothing better.
    finished: usize,
    current: Option<(Question, Box<dyn Search>)>,
}

impl CoarseSearch {
    /// For a strategy on the coarsest open grid, which meets the goal or beats the best.
    fn question(&self, known: &Known, goal: Goal) -> Option<Question> {
        known.undecided_units(goal)?;
        let wanted = goal.units().unwrap_or(known.strategies.fewest_units() - 1);
        let parts = parts(known.rules);
        let mut divisors = (self.finished + 1..parts).filter(|it| parts.is_multiple_of(*it));
        let on_grid = |divisor: usize| {
            let ratio = (parts / divisor) as Units;
            (wanted / ratio * ratio >= known.lower_units()).then(|| Question {
                rules: known.rules.with_denominator(divisor as u32),
                keeps_evidence: false,
                ..known.question(wanted / ratio, Aim::Any)
            })
        };
        divisors.find_map(on_grid)
    }
}

impl Method for CoarseSearch {
    fn name(&self) -> &'static str {
        "coarse search"
    }

    fn weight(&self, known: &Known, goal: Goal, _: usize) -> f64 {
        match self.question(known, goal) {
            Some(_) if known.options.heuristics_only => 0.0,
            Some(_) if is_hopeful(known, goal) => weights::COARSE_SEARCH,
            Some(_) => weights::SEARCH,
            None => 0.0,
        }
    }

    fn run(&mut self, turn: Turn) -> Report {
        let meter = turn.budget.effort(turn.search_effort());
        while let Some(question) = self.question(turn.known, turn.goal) {
            let search = match self.current.take() {
                Some((asked, search)) if asked == question => Ok(search),
                _ => search::start(turn.dag, question, &meter),
            };
            let answer =
                search.and_then(|it| self.current.insert((question, it)).1.run(question, &meter));
            let before = turn.known.strategies.fewest_units();
            match answer {
                Err(Stop::Time | Stop::Interrupted) => break,
                Ok(Answer::Found(moves)) => turn.known.strategies.add(moves),
                Ok(Answer::Impossible | Answer::TooLong(_)) | Err(_) => {}
            }
            self.current = None;
            // A strategy that is over the cap on time gains nothing either.
            if turn.known.strategies.fewest_units() == before {
                self.finished = parts(question.rules);
            }
        }
        Prospect::Good.into()
    }

    fn end(&mut self, _: &mut Known) {
        *self = Self::default();
    }
}
