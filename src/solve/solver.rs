//! Closes the gap between the best strategy and the best lower bound, for as long as the budget lasts.

use super::board::Board;
use super::bounds::{self, Bound};
use super::search::{self, Aim, Answer, Question};
use super::{Proof, Solution, SolveOptions, construct};
use crate::budget::{Budget, Stop};
use crate::error::{Error, ErrorKind, Result, bail};
use crate::game::{Game, Move, Pebbles, Rules, Strategy};
use crate::graph::Graph;
use crate::limits;
use crate::text::counted;
use std::time::Duration;

/// A refereed strategy and its cost, with pebbles counted in parts.
struct Incumbent {
    strategy: Strategy,
    units: usize,
    time: usize,
}

pub(super) struct Solver<'a> {
    graph: &'a Graph,
    rules: Rules,
    options: &'a SolveOptions,
    budget: &'a Budget,
    board: Board,
    parts: usize,
    allowed: Option<usize>,
    best: Incumbent,
    lower: Bound,
    least_time: usize,
}

impl<'a> Solver<'a> {
    pub fn new(graph: &'a Graph, rules: Rules, options: &'a SolveOptions, budget: &'a Budget) -> Result<Self> {
        let rules = rules.with_denominator(rules.denominator.unwrap_or(2));
        let parts = rules.parts().unwrap_or(1);
        if !(1..=limits::DENOMINATOR).contains(&parts) {
            bail!("the denominator must be from 1 to {}, not {parts}", limits::DENOMINATOR);
        }
        let (board, parts) = (Board::new(graph, rules.slide), parts as usize);
        let best = referee(graph, &board, rules, construct::first(&board, rules))?;
        let lower = if options.search { searched(0) } else { bounds::pebbles(&board, rules) };
        let (allowed, least_time) = (options.pebbles.map(|it| it.units(parts)), bounds::time(&board, rules));
        Ok(Self { graph, rules, options, budget, board, parts, allowed, best, lower, least_time })
    }

    pub fn solve(mut self) -> Result<Solution> {
        let mut stopped = self.settle_pebbles()?;
        if self.options.minimize_time && stopped.is_none() && self.lower.units <= self.limit() {
            stopped = self.settle_time()?;
        }
        let cited = bounds::pebbles(&self.board, self.rules);
        if cited.units > self.lower.units {
            self.lower = cited;
        }
        if self.lower.units > self.best.units || self.least_time > self.best.time && self.best.units <= self.limit() {
            return Err(Error::internal("a lower bound exceeds a legal strategy"));
        }
        let searched_time = self.least_time > bounds::time(&self.board, self.rules);
        let on_grid = self.rules.game == Game::Fractional && (self.lower.on_grid || searched_time);
        let solution = Solution {
            pebbles: self.amount(self.best.units),
            lower_bound: self.amount(self.lower.units),
            proof: self.lower.proof,
            among_multiples_of: on_grid.then_some(self.parts as u32),
            time: self.best.time,
            time_lower_bound: self.least_time,
            stopped,
            strategy: self.best.strategy,
        };
        match self.options.pebbles {
            Some(allowed) if solution.pebbles > allowed => Err(shortfall(allowed, &solution)),
            _ => Ok(solution),
        }
    }

    fn amount(&self, units: usize) -> Pebbles {
        Pebbles::from_units(units, self.parts)
    }

    /// The pebbles within which time is minimised.
    fn limit(&self) -> usize {
        self.allowed.unwrap_or(self.best.units).min(self.board.dag.len() * self.parts)
    }

    fn question(&self, units: usize, aim: Aim) -> Question {
        Question { rules: self.rules, units, aim, most_moves: 1 << 22 }
    }

    /// The number of pebbles to try next, if the question is still open.
    fn open_units(&self) -> Option<usize> {
        let units = self.allowed.unwrap_or(self.lower.units);
        (self.lower.units..self.best.units).contains(&units).then_some(units)
    }

    fn offer(&mut self, moves: Vec<Move>) -> Result<()> {
        let new = referee(self.graph, &self.board, self.rules, moves)?;
        let rank = |it: &Incumbent| (it.units.max(self.allowed.unwrap_or(0)), it.time, it.units);
        if rank(&new) < rank(&self.best) {
            self.best = new;
        }
        Ok(())
    }

    fn report(&self, states: usize) {
        self.budget.report(|| {
            let [lower, upper] = [self.lower.units, self.best.units].map(|units| self.amount(units));
            format!("pebbles {lower} to {upper}, time {} to {}, {states} states", self.least_time, self.best.time)
        });
    }

    fn settle_pebbles(&mut self) -> Result<Option<Stop>> {
        let Some(units) = self.open_units() else { return Ok(None) };
        let mut search = match search::start(&self.board.dag, self.question(units, Aim::Any), self.budget) {
            Ok(search) => search,
            Err(stop) => return Ok(Some(stop)),
        };
        while let Some(units) = self.open_units() {
            match search.run(self.question(units, Aim::Any), &self.budget.slice(Duration::from_millis(200))) {
                Ok(Answer::Impossible) => self.lower = searched(units + 1),
                Ok(Answer::Found(moves)) => self.offer(moves)?,
                Ok(Answer::TooLong) => return Ok(Some(Stop::Size)),
                Err(Stop::Time) if self.budget.check().is_ok() => self.report(search.states()),
                Err(stop) => return Ok(Some(stop)),
            }
        }
        Ok(None)
    }

    fn settle_time(&mut self) -> Result<Option<Stop>> {
        if self.best.time == self.least_time {
            return Ok(None);
        }
        let question = self.question(self.limit(), Aim::FasterThan(self.best.time));
        let mut search = match search::start(&self.board.dag, question, self.budget) {
            Ok(search) => search,
            Err(stop) => return Ok(Some(stop)),
        };
        loop {
            match search.run(question, &self.budget.slice(Duration::from_millis(200))) {
                Ok(answer) => {
                    if let Answer::Found(moves) = answer {
                        self.offer(moves)?;
                    }
                    self.least_time = self.best.time;
                    return Ok(None);
                }
                Err(stop) => {
                    self.least_time = self.least_time.max(search.time_bound().unwrap_or(0).min(self.best.time));
                    self.report(search.states());
                    if stop != Stop::Time || self.budget.check().is_err() {
                        return Ok(Some(stop));
                    }
                }
            }
        }
    }
}

fn searched(units: usize) -> Bound {
    Bound { units, proof: Proof::Search, on_grid: true }
}

/// Carries moves on the board back to the user's graph, and has the referee cost them.
fn referee(graph: &Graph, board: &Board, rules: Rules, mut moves: Vec<Move>) -> Result<Incumbent> {
    moves.iter_mut().for_each(|step| step.renumber(|node| board.original[node]));
    let strategy = Strategy::new(graph.clone(), rules, moves)?;
    let cost =
        strategy.verify().map_err(|violation| Error::internal(format!("the solver broke a rule: {violation}")))?;
    Ok(Incumbent { strategy, units: cost.pebbles.units(rules.parts().unwrap_or(1) as usize), time: cost.time })
}

fn shortfall(allowed: Pebbles, best: &Solution) -> Error {
    let scope = best.among_multiples_of.map_or(String::new(), |parts| format!(" among multiples of 1/{parts}"));
    let known =
        format!("at least {} are needed{scope} (by {}), and {} are enough", best.lower_bound, best.proof, best.pebbles);
    let allowed_text = counted(allowed, "pebble");
    match best.stopped {
        Some(stop) if best.lower_bound <= allowed => {
            Error::new(ErrorKind::Limit, format!("{} before {allowed_text} could be settled; {known}", stop.sentence()))
        }
        _ => Error::new(ErrorKind::Refuted, format!("impossible with {allowed_text}: {known}")),
    }
}
