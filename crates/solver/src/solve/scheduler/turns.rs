//! What is known so far, and one turn of the heuristics or of a search.

use crate::solve::board::Board;
use crate::solve::construct;
use crate::solve::improver::STEP_EFFORT;
use crate::solve::options::{SolveOptions, parts};
use crate::solve::proved::Proved;
use crate::solve::search::{self, Aim, Answer, Question, Search};
use crate::solve::strategies::Strategies;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::Result;
use pebbling_model::game::Rules;
use pebbling_model::graph::{Dag, Graph, Units};

/// On graphs of up to this many nodes the exact search has a chance.
const SMALL: usize = 100;
/// A search that has a chance gets this many times the heuristics' effort.
const HOPEFUL_FACTOR: usize = 8;
/// Any other search gets the heuristics' effort over this.
const HOPELESS_DIVISOR: usize = 6;
/// About a third of a second.
const EFFORT_BETWEEN_REPORTS: usize = 30_000_000;
/// The heuristics give up after this many rounds without a gain, if no search is left to wait for.
pub(super) const PATIENCE: usize = 4;
/// The first round touches each node a few times, and takes from a millisecond to half a second.
const FIRST_STEPS_PER_NODE: usize = 20;
const FIRST_STEPS_RANGE: (usize, usize) = (500, 200_000);
const MOST_STEPS: usize = 1 << 30;
/// A strategy over the cap is still kept, up to this long, in the hope of shortening it.
const WORTH_SHORTENING: usize = 200_000;
/// The share of the time that ranking a tree's edges may take.
const RANKING_SHARE: f64 = 0.5;

/// An exact search, or why there is none.
pub(super) type Exact = Result<Box<dyn Search>, Stop>;

pub(in crate::solve) struct Scheduler<'a> {
    pub(super) dag: &'a Dag,
    pub(super) rules: Rules,
    pub(super) options: &'a SolveOptions,
    pub strategies: Strategies<'a>,
    pub proved: Proved,
    /// Whether the searches keep what a certificate needs.
    pub keeps_evidence: bool,
    pub(super) steps_spent: usize,
}

pub(super) fn doubled(steps: usize) -> usize {
    steps.saturating_mul(2).min(MOST_STEPS)
}

impl<'a> Scheduler<'a> {
    pub fn new(
        graph: &'a Graph,
        board: &'a Board,
        rules: Rules,
        options: &'a SolveOptions,
        budget: &Budget,
    ) -> Result<Self> {
        let strategies = Strategies::new(graph, board, rules, options, budget)?;
        let ranking = construct::ranking(&board.dag, rules, &budget.share(RANKING_SHARE));
        let proved = Proved::new(board, rules, ranking.as_ref());
        let mut scheduler = Self {
            dag: &board.dag,
            rules,
            options,
            strategies,
            proved,
            keeps_evidence: false,
            steps_spent: 0,
        };
        if let Some(ranking) = &ranking {
            let allowed = scheduler.allowed();
            scheduler.strategies.add_ranked(ranking, allowed, budget);
        }
        Ok(scheduler)
    }

    pub fn is_small(&self) -> bool {
        self.dag.len() <= SMALL
    }

    /// The units that the user allows. More than a pebble on each node is of no use.
    pub fn allowed(&self) -> Option<Units> {
        let all = self.dag.sizes.sum(self.dag.nodes()) * parts(self.rules) as Units;
        Some(self.strategies.scale.units(self.options.pebbles?).min(all))
    }

    /// The fewest parts that are not yet ruled out in the way that the user asked for.
    pub(super) fn lower_units(&self) -> Units {
        if self.options.search {
            self.proved.searched_units()
        } else {
            self.proved.pebbles().units
        }
    }

    /// The exact search's effort in a round of so many annealing steps.
    pub(super) fn effort(&self, steps: usize, is_hopeful: bool, budget: &Budget) -> usize {
        if !is_hopeful {
            return steps * STEP_EFFORT / HOPELESS_DIVISOR;
        }
        // Each thread anneals for all the steps, so a search that is to keep its share of the time
        // needs effort for each thread too.
        let threads = if self.is_small() {
            budget.thread_count()
        } else {
            1
        };
        steps * STEP_EFFORT * HOPEFUL_FACTOR * threads
    }

    pub(super) fn question(&self, units: Units, aim: Aim) -> Question {
        Question {
            rules: self.rules,
            units,
            aim,
            most_moves: self.strategies.most_time.max(WORTH_SHORTENING),
            keeps_evidence: self.keeps_evidence,
        }
    }

    pub(super) fn start(&self, question: Question, budget: &Budget) -> Exact {
        if self.options.heuristics_only {
            return Err(Stop::Unsearched);
        }
        search::start(self.dag, question, budget)
    }

    pub(super) fn record(&mut self, search: &mut dyn Search) {
        if let Some(refutation) = search.take_refutation() {
            self.proved.record(refutation);
        }
    }

    /// Runs a search for about `effort`. `Ok(None)` means that it can go on later.
    pub(super) fn turn(
        &self,
        search: &mut dyn Search,
        question: Question,
        effort: usize,
        budget: &Budget,
    ) -> Result<Option<Answer>, Stop> {
        let budget = self.strategies.working(budget);
        for _ in 0..effort.div_ceil(EFFORT_BETWEEN_REPORTS) {
            let stretch = budget.effort(effort.min(EFFORT_BETWEEN_REPORTS));
            match search.run(question, &stretch) {
                Ok(answer) => return Ok(Some(answer)),
                // Only the stretch has ended.
                Err(Stop::Time) if budget.check().is_ok() => {
                    self.report(self.allowed(), search.states(), &budget)
                }
                Err(stop) => return Err(stop),
            }
        }
        Ok(None)
    }

    pub(super) fn first_steps(&self) -> usize {
        let (least, most) = FIRST_STEPS_RANGE;
        (FIRST_STEPS_PER_NODE * self.dag.len()).clamp(least, most) << self.options.skipped_rounds
    }

    pub(super) fn improve(&mut self, units: Option<Units>, steps: usize, budget: &Budget) {
        self.report(units, 0, budget);
        let pebbles = units.map(|units| units / parts(self.rules) as Units);
        let budget = self.strategies.working(budget);
        self.strategies.improver.round(pebbles, steps, &budget);
        self.strategies.note_enough(&budget);
        self.steps_spent += steps;
    }

    fn report(&self, units: Option<Units>, states: usize, budget: &Budget) {
        budget.report(|| {
            let best = self.strategies.best(units.unwrap_or(0));
            let scale = self.strategies.scale;
            let [lower, upper] = [self.lower_units(), best.units].map(|it| scale.pebbles(it));
            let (lower, upper) = (scale.phrase(lower), scale.text(upper));
            let mut line = format!(
                "at least {lower}; best so far {upper}, in time {}",
                best.time
            );
            if self.dag.costs.vary() {
                line += &format!(", at cost {:#}", self.dag.costs.amount(best.cost));
            }
            if states > 0 {
                line += &format!(", {states} states searched");
            }
            line
        });
    }
}
