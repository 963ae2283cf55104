//! The exact search, for pebbles and for cost.

use super::probe::Probe;
use super::turn::{Method, Prospect, Report, Turn};
use crate::solve::enough::Enough;
use crate::solve::goal::Goal;
use crate::solve::known::Known;
use crate::solve::options::parts;
use crate::solve::search::{self, Aim, Answer, Question, Search};
use crate::tuning::weights;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::graph::{Dag, Units};

/// A search that is started at its first question, and can be taken up again.
#[derive(Default)]
struct Resumable(Option<Box<dyn Search>>);

impl Resumable {
    /// `None` if the meter has run out, or if the search cannot go on, which `known` is then told.
    fn ask(
        &mut self,
        question: Question,
        dag: &Dag,
        known: &mut Known,
        meter: &Budget,
    ) -> Option<Answer> {
        let answer = match &mut self.0 {
            Some(search) => search.run(question, meter),
            None => search::start(dag, question, meter)
                .and_then(|search| self.0.insert(search).run(question, meter)),
        };
        known.states_searched = self.0.as_ref().map_or(0, |search| search.states());
        match answer {
            Ok(answer) => return Some(answer),
            Err(Stop::Time | Stop::Interrupted) => {}
            Err(stop) => {
                known.search_ended = Some(stop);
                self.close(known);
            }
        }
        None
    }

    fn record(&mut self, known: &mut Known) {
        if let Some(refutation) = self.0.as_mut().and_then(|search| search.take_refutation()) {
            known.proved.record(refutation);
        }
    }

    /// Keeps the bound that it has come to, and frees its tables.
    fn close(&mut self, known: &mut Known) {
        self.record(known);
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
pub(super) fn is_hopeful(known: &Known, goal: Goal) -> bool {
    let fewest = known.strategies.fewest_units();
    let is_near = |units: Units| fewest - units <= parts(known.rules) as Units;
    let is_close = !known.instance.dag.sizes.vary() && known.open_units(goal).is_some_and(is_near);
    known.is_small() || is_close
}

fn weight(known: &Known, goal: Goal) -> f64 {
    match is_hopeful(known, goal) {
        _ if known.search_ended.is_some() => 0.0,
        true => weights::HOPEFUL_SEARCH,
        false => weights::SEARCH,
    }
}

/// A search shows nothing until it is done, so it is not judged by its gains alone.
fn prospect(known: &Known, goal: Goal) -> Prospect {
    if is_hopeful(known, goal) {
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

    fn weight(&self, known: &Known, goal: Goal, _: usize) -> f64 {
        if known.undecided_units(goal).is_some() {
            weight(known, goal)
        } else {
            0.0
        }
    }

    /// Settles one number of units after another, until one takes more than the turn's effort.
    fn run(&mut self, turn: Turn) -> Report {
        let effort = turn.search_effort();
        let known = turn.known;
        while let Some(least) = known.undecided_units(turn.goal) {
            let units = self.probe.next(least, known, turn.goal);
            let question = known.question(units, Aim::Any);
            match self
                .search
                .ask(question, turn.dag, known, &turn.budget.effort(effort))
            {
                Some(Answer::Impossible) => {
                    self.probe.refuted();
                    self.search.record(known);
                }
                Some(Answer::Found(moves)) => {
                    self.probe.met();
                    known.strategies.enough = Enough::by_moves(units, moves.clone());
                    known.strategies.add(moves);
                }
                Some(Answer::TooLong(strategy)) => {
                    self.probe.met();
                    let nesting = self
                        .search
                        .0
                        .as_ref()
                        .and_then(|it| it.nesting(turn.budget));
                    known.strategies.enough = Enough::by_search(&strategy, nesting, turn.dag);
                }
                None => {
                    self.probe.undecided();
                    break;
                }
            }
        }
        prospect(known, turn.goal).into()
    }

    fn end(&mut self, _: &mut Known) {
        *self = Self::default();
    }
}

#[derive(Default)]
pub(super) struct CostSearch(Resumable);

impl Method for CostSearch {
    fn name(&self) -> &'static str {
        "cost search"
    }

    fn weight(&self, known: &Known, goal: Goal, _: usize) -> f64 {
        let is_wanted = known.options.minimize_time || known.is_small();
        if goal.is_about_cost() && is_wanted {
            weight(known, goal)
        } else {
            0.0
        }
    }

    fn run(&mut self, turn: Turn) -> Report {
        let meter = turn.budget.effort(turn.search_effort());
        let known = turn.known;
        let units = turn.goal.units().expect("a goal about cost has its units");
        let best = known.strategies.best(units);
        let question = known.question(units, Aim::CheaperThan(best.cost));
        // The heuristics may have come down to the bound since the last turn.
        if self
            .0
            .0
            .as_ref()
            .is_some_and(|search| search.cost_bound() >= best.cost)
        {
            self.0.close(known);
        } else if let Some(answer) = self.0.ask(question, turn.dag, known, &meter) {
            if let Answer::Found(moves) = answer {
                known.strategies.add(moves);
            }
            self.0.close(known);
            // The search has the least cost, so a gap is left only if its strategy is too long.
            if !known.is_settled(turn.goal) {
                known.search_ended = Some(Stop::Moves);
            }
        }
        prospect(known, turn.goal).into()
    }

    fn end(&mut self, known: &mut Known) {
        self.0.close(known);
    }
}
