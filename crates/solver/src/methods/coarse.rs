//! Searching the coarser grids of the fractional game. A strategy in thirds is one in twelfths too,
//! and is found in a small part of the time.

use super::search::is_hopeful;
use super::turn::{Method, Prospect, Report, Turn};
use crate::bounds::Bounds;
use crate::question::goal::Goal;
use crate::question::options::parts;
use crate::search::{self, Aim, Answer, Question, Search};
use crate::tuning::weights;
use pebbling_model::budget::Stop;
use pebbling_model::graph::Units;
use pebbling_model::internal::*;

#[derive(Default)]
pub(super) struct CoarseSearch {
    /// The grids up to this one have nothing better.
    finished: usize,
    current: Option<(Question, Box<dyn Search>)>,
}

impl CoarseSearch {
    /// For a strategy on the coarsest open grid, which meets the goal or beats the best.
    fn question(&self, bounds: &Bounds, goal: Goal) -> Option<Question> {
        bounds.undecided_units(goal)?;
        let wanted = goal.units().unwrap_or(bounds.strategies.fewest_units() - 1);
        let parts = parts(bounds.rules);
        let mut divisors = (self.finished + 1..parts).filter(|it| parts.is_multiple_of(*it));
        let on_grid = |divisor: usize| {
            let ratio = (parts / divisor) as Units;
            (wanted / ratio * ratio >= bounds.lower_units()).then(|| Question {
                rules: bounds.rules.with_denominator(divisor as u32),
                keeps_evidence: false,
                ..bounds.question(wanted / ratio, Aim::Any)
            })
        };
        divisors.find_map(on_grid)
    }
}

impl Method for CoarseSearch {
    fn name(&self) -> &'static str {
        "coarse search"
    }

    fn weight(&self, bounds: &Bounds, goal: Goal, _: usize) -> f64 {
        match self.question(bounds, goal) {
            Some(_) if bounds.options.heuristics_only => 0.0,
            Some(_) if is_hopeful(bounds, goal) => weights::COARSE_SEARCH,
            Some(_) => weights::SEARCH,
            None => 0.0,
        }
    }

    fn run(&mut self, turn: Turn) -> Report {
        let meter = turn.budget.effort(turn.search_effort());
        while let Some(question) = self.question(turn.bounds, turn.goal) {
            let search = match self.current.take() {
                Some((asked, search)) if asked == question => Ok(search),
                _ => search::start(turn.dag, question, &meter),
            };
            let answer =
                search.and_then(|it| self.current.insert((question, it)).1.run(question, &meter));
            let before = turn.bounds.strategies.fewest_units();
            match answer {
                Err(Stop::Time | Stop::Interrupted) => break,
                Ok(Answer::Found(moves)) => turn.bounds.strategies.add(moves),
                Ok(Answer::Impossible | Answer::TooLong(_)) | Err(_) => {}
            }
            self.current = None;
            // A strategy that is over the cap on time gains nothing either.
            if turn.bounds.strategies.fewest_units() == before {
                self.finished = parts(question.rules);
            }
        }
        Prospect::Good.into()
    }

    fn end(&mut self, _: &mut Bounds) {
        *self = Self::default();
    }
}
