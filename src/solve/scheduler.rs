//! Closing the gap between the best strategy and the best lower bound, for as long as the budget
//! lasts.
//!
//! The heuristics and the exact search take turns, and each round is twice as long as the last.
//! Turns are measured in steps and not in seconds, so a run that ends well before its time limit
//! does not depend on the machine's speed.

use super::Proof;
use super::search::{self, Aim, Answer, Question, Search};
use super::solver::{SMALL, Solver, searched};
use super::windows::Windows;
use crate::budget::{Budget, Stop};

/// The effort of one annealing step, in the units of [`Budget::effort`].
const STEP_EFFORT: usize = 250;
/// The heuristics give up after this many rounds without a gain, if no search is left to wait for.
const PATIENCE: usize = 4;
const MOST_STEPS: usize = 1 << 30;
/// A strategy over the cap is still kept, up to this long, in the hope of shortening it.
const WORTH_SHORTENING: usize = 200_000;

impl Solver<'_> {
    fn question(&self, units: usize, aim: Aim) -> Question {
        Question {
            rules: self.rules,
            units,
            aim,
            most_moves: self.most_time.max(WORTH_SHORTENING),
        }
    }

    fn start(&self, question: Question, budget: &Budget) -> Result<Box<dyn Search>, Stop> {
        if self.options.heuristics_only {
            Err(Stop::Unsearched)
        } else {
            search::start(&self.board.dag, question, budget)
        }
    }

    fn first_steps(&self) -> usize {
        (20 * self.board.dag.len()).clamp(500, 200_000)
    }

    fn improve(&mut self, units: Option<usize>, steps: usize, budget: &Budget) {
        self.report(units, 0, budget);
        self.improver.round(
            units.map(|units| units / self.parts),
            steps,
            &self.working(budget),
        );
        self.steps_spent += steps;
    }

    fn report(&self, units: Option<usize>, states: usize, budget: &Budget) {
        budget.report(|| {
            let (upper, time) = self.best(units.unwrap_or(0));
            let searched = if states > 0 {
                format!(", {states} states searched")
            } else {
                String::new()
            };
            format!(
                "at least {} pebbles; best so far {}, in time {time}{searched}",
                self.amount(self.lower.units),
                self.amount(upper)
            )
        });
    }

    /// Runs a search for about `effort`. `Ok(None)` means that it can go on later.
    fn turn(
        &self,
        search: &mut dyn Search,
        question: Question,
        effort: usize,
        budget: &Budget,
    ) -> Result<Option<Answer>, Stop> {
        const BETWEEN_REPORTS: usize = 30_000_000;
        let budget = self.working(budget);
        for _ in 0..effort.div_ceil(BETWEEN_REPORTS) {
            match search.run(question, &budget.effort(effort.min(BETWEEN_REPORTS))) {
                Err(Stop::Time) if budget.check().is_ok() => {
                    self.report(self.allowed(), search.states(), &budget)
                }
                outcome => return outcome.map(Some),
            }
        }
        Ok(None)
    }

    /// The number of parts to settle next, if the question is still open.
    pub fn open_units(&self) -> Option<usize> {
        let units = self.allowed().unwrap_or(self.lower.units);
        (self.lower.units..self.best(0).0)
            .contains(&units)
            .then_some(units)
    }

    /// The exact search's effort in a round. It gets most of the time where it has a chance.
    fn effort(steps: usize, is_hopeful: bool) -> usize {
        if is_hopeful {
            steps * STEP_EFFORT * 8
        } else {
            steps * STEP_EFFORT / 6
        }
    }

    /// Finds the fewest pebbles, or a strategy within those allowed. Gives the limit that prevented
    /// it.
    pub fn settle_pebbles(&mut self, budget: &Budget) -> Option<Stop> {
        let dag = &self.board.dag;
        let mut exact = self.start(self.question(self.open_units()?, Aim::Any), budget);
        let mut windows = Windows::new(dag, self.options.seed);
        let (mut steps, mut idle) = (self.first_steps(), 0);
        // A small graph is often settled before the heuristics could help, and a large one needs
        // them at once.
        let mut skips_heuristics = dag.len() <= SMALL;
        loop {
            if !std::mem::take(&mut skips_heuristics) {
                // A strategy that the search found over the cap may yet be shortened to fit.
                let (before, shortens) = (
                    self.best(0).0,
                    self.enough <= self.open_units()? && idle % 2 == 1,
                );
                self.improve(
                    self.allowed().or(shortens.then_some(self.enough)),
                    steps,
                    budget,
                );
                idle = if self.best(0).0 < before { 0 } else { idle + 1 };
            }
            let is_hopeful =
                dag.len() <= SMALL || self.best(0).0 - self.open_units()? <= self.parts;
            while let (Ok(search), Some(units)) = (
                &mut exact,
                self.open_units().filter(|&units| units < self.enough),
            ) {
                match self.turn(
                    search.as_mut(),
                    self.question(units, Aim::Any),
                    Self::effort(steps, is_hopeful),
                    budget,
                ) {
                    Ok(Some(Answer::Impossible)) => self.lower = searched(units + 1, Proof::Search),
                    Ok(Some(Answer::Found(moves))) => self.add(moves),
                    Ok(Some(Answer::TooLong)) => self.enough = units,
                    Ok(None) => break,
                    Err(stop) => exact = Err(stop),
                }
            }
            while (!is_hopeful || exact.is_err())
                && !self.options.heuristics_only
                && self.open_units()? < self.enough
            {
                let question = self.question(self.lower.units, Aim::Any);
                if windows.refute(question, Self::effort(steps, false), &self.working(budget))
                    != Ok(true)
                {
                    break;
                }
                (self.lower, idle) = (searched(question.units + 1, Proof::Subgraph), 0);
            }
            let dead_end = if self.enough <= self.open_units()? {
                Some(Stop::Moves)
            } else {
                exact.as_ref().err().copied()
            };
            if let Some(stop) = self
                .working(budget)
                .check()
                .err()
                .or(dead_end.filter(|_| idle >= PATIENCE))
            {
                return Some(stop);
            }
            steps = steps.saturating_mul(2).min(MOST_STEPS);
        }
    }

    /// Lowers the time within `units`, until it is proved least or the `resolve` is used up. Gives
    /// a lower bound on the time, and the limit that kept that from being met.
    pub fn settle_time(
        &mut self,
        units: usize,
        resolve: Resolve,
        budget: &Budget,
    ) -> (usize, Option<Stop>) {
        let (is_small, mut least) = (self.board.dag.len() <= SMALL, self.trivial_time());
        let (mut steps, mut idle, mut exact) = (self.first_steps(), 0, None);
        let (nodes, time) = (self.board.dag.len(), self.best(units).1);
        let allowance = match resolve {
            Resolve::Briefly => self.steps_spent.max((40 * time).min(100_000)),
            Resolve::WhileItPays => (8000 * nodes).max(40 * time),
            Resolve::ToTheEnd => usize::MAX,
        };
        let end = self.steps_spent.saturating_add(allowance);
        if resolve == Resolve::Briefly {
            steps = steps.max(allowance / 16);
        }
        while self.best(units).1 > least && self.steps_spent + steps <= end {
            if resolve == Resolve::ToTheEnd
                || is_small && (resolve == Resolve::WhileItPays || exact.is_none())
            {
                let time = self.best(units).1;
                let question = self.question(units, Aim::FasterThan(time));
                let exact = exact.get_or_insert_with(|| self.start(question, budget));
                if let Ok(search) = exact {
                    match self.turn(
                        search.as_mut(),
                        question,
                        Self::effort(steps, is_small),
                        budget,
                    ) {
                        Ok(Some(Answer::Impossible)) => return (time, None),
                        Ok(Some(Answer::Found(moves))) => {
                            let shortest = moves
                                .iter()
                                .filter(|it| it.op.needs_children(self.rules.game))
                                .count();
                            self.add(moves);
                            return (shortest, None);
                        }
                        // A faster strategy exists, so the one that we hold is not the fastest.
                        Ok(Some(Answer::TooLong)) => return (least, Some(Stop::Moves)),
                        Ok(None) => least = least.max(search.time_bound().unwrap_or(0).min(time)),
                        Err(stop) => {
                            (least, *exact) = (
                                least.max(search.time_bound().unwrap_or(0).min(time)),
                                Err(stop),
                            )
                        }
                    }
                }
            }
            let failure = exact
                .as_ref()
                .and_then(|exact| exact.as_ref().err().copied());
            let dead_end = if resolve == Resolve::ToTheEnd {
                failure
            } else {
                Some(Stop::Unsearched)
            };
            if let Some(stop) = self
                .working(budget)
                .check()
                .err()
                .or(dead_end.filter(|_| idle >= PATIENCE))
            {
                return (least, Some(stop));
            }
            let before = self.best(units);
            self.improve(Some(units), steps, budget);
            idle = if self.best(units) == before {
                idle + 1
            } else {
                0
            };
            steps = steps.saturating_mul(2).min(MOST_STEPS);
        }
        (least, None)
    }
}

/// How hard to work on the time.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Resolve {
    /// For about as long as the pebbles took.
    Briefly,
    WhileItPays,
    ToTheEnd,
}
