//! The rounds that settle the cost, or the time, within some pebbles.

use super::turns::{Exact, PATIENCE, Scheduler, doubled};
use crate::solve::persistence::{Persistence, Shortening, earns_more};
use crate::solve::search::{Aim, Answer, Question};
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::graph::Units;

impl Scheduler<'_> {
    /// Lowers the cost within `units`, and raises its lower bound. Gives the limit that kept the
    /// two from meeting.
    pub fn settle_cost(
        &mut self,
        units: Units,
        persistence: Persistence,
        budget: &Budget,
    ) -> Option<Stop> {
        let mut exact = None;
        let stopped = self.cost_rounds(units, persistence, &mut exact, budget);
        if let Some(Ok(search)) = &mut exact {
            self.record(search.as_mut());
        }
        stopped
    }

    fn cost_rounds(
        &mut self,
        units: Units,
        persistence: Persistence,
        exact: &mut Option<Exact>,
        budget: &Budget,
    ) -> Option<Stop> {
        let shortening = Shortening {
            time: self.strategies.best(units).time,
            nodes: self.dag.len(),
            is_on_cliff: !self.is_small() && self.strategies.has_cliff(units),
        };
        let allowance = persistence.allowance(shortening, self.steps_spent);
        let mut end = self.steps_spent.saturating_add(allowance);
        let mut steps = self.first_steps().max(persistence.first_steps(allowance));
        let mut idle_rounds = 0;
        while !self.is_cost_settled(units, exact) && self.steps_spent + steps <= end {
            let before = self.strategies.best(units);
            let searches = match persistence {
                Persistence::Brief => self.is_small() && exact.is_none(),
                Persistence::UntilStalled => self.is_small(),
                Persistence::UntilProved => true,
            };
            if searches {
                let question = self.question(units, Aim::CheaperThan(before.cost));
                let exact = exact.get_or_insert_with(|| self.start(question, budget));
                match self.search_cost(exact, question, steps, budget) {
                    Some(Answer::Impossible) => return None,
                    Some(Answer::Found(moves)) => {
                        self.strategies.add(moves);
                        let is_over_cap = self.strategies.best(units) == before;
                        return is_over_cap.then_some(Stop::Moves);
                    }
                    // A cheaper strategy exists, so the one that we hold is not the cheapest.
                    Some(Answer::TooLong(_)) => return Some(Stop::Moves),
                    None => {}
                }
            }
            if let Err(stop) = self.strategies.working(budget).check() {
                return Some(stop);
            }
            if idle_rounds >= PATIENCE {
                let gives_up = match persistence {
                    Persistence::Brief => true,
                    Persistence::UntilStalled => !self.strategies.has_cliff(units),
                    Persistence::UntilProved => false,
                };
                if gives_up {
                    return Some(Stop::Unsearched);
                }
                if let (Persistence::UntilProved, Some(Err(stop))) = (persistence, &exact) {
                    return Some(*stop);
                }
            }
            self.improve(Some(units), steps, budget);
            let after = self.strategies.best(units);
            idle_rounds = if after != before { 0 } else { idle_rounds + 1 };
            steps = doubled(steps);
            if !self.is_small() && earns_more(before.cost, after.cost, steps) {
                end = end.max(self.steps_spent + steps + doubled(steps));
            }
        }
        None
    }

    fn is_cost_settled(&self, units: Units, exact: &Option<Exact>) -> bool {
        let mut least = self.proved.cost(units);
        if let Some(Ok(search)) = exact {
            least = least.max(search.cost_bound());
        }
        self.strategies.best(units).cost <= least
    }

    /// One turn of the search for the least cost. If a limit ends the search, its bound is kept.
    fn search_cost(
        &mut self,
        exact: &mut Exact,
        question: Question,
        steps: usize,
        budget: &Budget,
    ) -> Option<Answer> {
        let Ok(search) = exact else { return None };
        match self.turn(
            search.as_mut(),
            question,
            self.effort(steps, self.is_small(), budget),
            budget,
        ) {
            Ok(answer) => answer,
            Err(stop) => {
                self.record(search.as_mut());
                *exact = Err(stop);
                None
            }
        }
    }
}
