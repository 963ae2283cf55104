//! The exact search, for pebbles and for cost.

use super::probe::Probe;
use super::turn::{Method, Prospect, Report, Turn};
use crate::bounds::Bounds;
use crate::bounds::enough::Enough;
use crate::question::goal::Goal;
use crate::question::options::parts;
use crate::search::{self, Aim, Answer, Question, Search};
use crate::tuning::weights;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;

/// A search that is started at its first question, and can be taken up again.
#[derive(Default)]
struct Resumable(Option<Box<dyn Search>>);

impl Resumable {
    /// `None` if the meter has run out, or if the search cannot go on, which `bounds` is then told.
    fn ask(
        &mut self,
        question: Question,
        dag: &Dag,
        bounds: &mut Bounds,
        meter: &Budget,
    ) -> Option<Answer> {
        let answer = match &mut self.0 {
            Some(search) => search.run(question, meter),
            None => search::start(dag, question, meter)
                .and_then(|search| self.0.insert(search).run(question, meter)),
        };
        bounds.states_searched = self.0.as_ref().map_or(0, |search| search.states());
        match answer {
            Ok(answer) => return Some(answer),
            Err(Stop::Time | Stop::Interrupted) => {}
            Err(stop) => {
                bounds.search_ended = Some(stop);
                self.close(bounds);
            }
        }
        None
    }

    fn record(&mut self, bounds: &mut Bounds) {
        if let Some(refutation) = self.0.as_mut().and_then(|search| search.take_refutation()) {
            bounds.proved.record(refutation);
        }
    }

    /// Keeps the bound that it has come to, and frees its tables.
    fn close(&mut self, bounds: &mut Bounds) {
        self.record(bounds);
        self.0 = None;
    }
}

impl Turn<'_> {
    /// The effort of a search, which counts the effort of all its threads together.
    pub(super) fn search_effort(&self) -> usize {
        self.effort * self.budget.thread_count()
    }
}

/// Whether a search is likely to settle the goal: the graph is small, or one refutation will do.
pub(super) fn is_hopeful(bounds: &Bounds, goal: Goal) -> bool {
    let fewest = bounds.strategies.fewest_units();
    let is_near = |units: Units| fewest - units <= parts(bounds.rules) as Units;
    let is_close =
        !bounds.instance.dag.sizes.vary() && bounds.open_units(goal).is_some_and(is_near);
    bounds.is_small() || is_close
}

fn weight(bounds: &Bounds, goal: Goal) -> f64 {
    match is_hopeful(bounds, goal) {
        _ if bounds.search_ended.is_some() => 0.0,
        true => weights::HOPEFUL_SEARCH,
        false => weights::SEARCH,
    }
}

/// A search shows nothing until it is done, so it is not judged by its gains alone.
fn prospect(bounds: &Bounds, goal: Goal) -> Prospect {
    if is_hopeful(bounds, goal) {
        Prospect::Good
    } else {
        Prospect::Fair
    }
}

#[derive(Default)]
pub(super) struct PebbleSearch {
    search: Resumable,
    probe: Probe,
}

impl Method for PebbleSearch {
    fn name(&self) -> &'static str {
        "search"
    }

    fn weight(&self, bounds: &Bounds, goal: Goal, _: usize) -> f64 {
        if bounds.undecided_units(goal).is_some() {
            weight(bounds, goal)
        } else {
            0.0
        }
    }

    /// Settles one number of units after another, until one takes more than the turn's effort.
    fn run(&mut self, turn: Turn) -> Report {
        let effort = turn.search_effort();
        let bounds = turn.bounds;
        let scale = bounds.strategies.scale;
        while let Some(least) = bounds.undecided_units(turn.goal) {
            let units = self.probe.next(least, bounds, turn.goal);
            let question = bounds.question(units, Aim::Any);
            match self
                .search
                .ask(question, turn.dag, bounds, &turn.budget.effort(effort))
            {
                Some(Answer::Impossible) => {
                    self.probe.refuted();
                    self.search.record(bounds);
                }
                Some(Answer::Found(moves)) => {
                    self.probe.met();
                    bounds.strategies.enough =
                        Enough::by_moves(scale.pebbles(units), moves.clone());
                    bounds.strategies.add(moves);
                }
                Some(Answer::TooLong(strategy)) => {
                    self.probe.met();
                    let nesting = self
                        .search
                        .0
                        .as_ref()
                        .and_then(|it| it.nesting(turn.budget));
                    bounds.strategies.enough =
                        Enough::by_search(&strategy, nesting, turn.dag, scale);
                }
                None => {
                    self.probe.undecided();
                    break;
                }
            }
        }
        prospect(bounds, turn.goal).into()
    }

    fn end(&mut self, _: &mut Bounds) {
        *self = Self::default();
    }
}

#[derive(Default)]
pub(super) struct CostSearch(Resumable);

impl Method for CostSearch {
    fn name(&self) -> &'static str {
        "cost search"
    }

    fn weight(&self, bounds: &Bounds, goal: Goal, _: usize) -> f64 {
        let is_wanted = bounds.options.minimize_time || bounds.is_small();
        if goal.is_about_cost() && is_wanted {
            weight(bounds, goal)
        } else {
            0.0
        }
    }

    fn run(&mut self, turn: Turn) -> Report {
        let meter = turn.budget.effort(turn.search_effort());
        let bounds = turn.bounds;
        let units = turn.goal.units().expect("a goal about cost has its units");
        let best = bounds.strategies.best(units);
        let question = bounds.question(units, Aim::CheaperThan(best.cost));
        // The heuristics may have come down to the bound since the last turn.
        if self
            .0
            .0
            .as_ref()
            .is_some_and(|search| search.cost_bound() >= best.cost)
        {
            self.0.close(bounds);
        } else if let Some(answer) = self.0.ask(question, turn.dag, bounds, &meter) {
            if let Answer::Found(moves) = answer {
                bounds.strategies.add(moves);
            }
            self.0.close(bounds);
            // The search has the least cost, so a gap is left only if its strategy is too long.
            if !bounds.is_settled(turn.goal) {
                bounds.search_ended = Some(Stop::Moves);
            }
        }
        match bounds.options.minimize_time {
            true => prospect(bounds, turn.goal).into(),
            false => Prospect::Fair.into(),
        }
    }

    fn end(&mut self, bounds: &mut Bounds) {
        self.0.close(bounds);
    }
}
