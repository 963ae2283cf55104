//! The strategies and the lower bounds found so far for one graph. [`rounds`](super::rounds)
//! improves them.

use super::board::Board;
use super::bounds::{self, Bound};
use super::construct::{self, Ranking};
use super::improver::Improver;
use super::plan::Plan;
use super::rounds::Resolve;
use super::{Proof, Solution, SolveOptions};
use crate::budget::{Budget, Claim};
use crate::error::{Error, Result, bail};
use crate::game::{Ending, Game, Move, Op, Pebbles, Rules, Strategy};
use crate::graph::Graph;
use crate::limits;
use std::time::Duration;

/// On graphs of up to this many nodes the exact search gets most of the time.
pub(super) const SMALL: usize = 100;

/// A strategy's pebbles, in parts of a pebble, and its time.
pub(super) type Price = (usize, usize);

pub(super) struct Solver<'a> {
    graph: &'a Graph,
    pub board: &'a Board,
    pub rules: Rules,
    pub options: &'a SolveOptions,
    pub parts: usize,
    pub most_time: usize,
    /// It holds every strategy with whole pebbles.
    pub improver: Improver<'a>,
    fractional: Vec<(Price, Vec<Move>)>,
    pub lower: Bound,
    cited: Bound,
    /// A number of parts that is proved to be enough, though perhaps only over the cap on time.
    pub enough: usize,
    pub steps_spent: usize,
    _graphs: Claim,
}

/// The rules with the solver's default denominator.
pub(super) fn definite(rules: Rules) -> Result<Rules> {
    let rules = rules.with_denominator(rules.denominator.unwrap_or(2));
    match rules.parts().unwrap_or(1) {
        1..=limits::DENOMINATOR => Ok(rules),
        parts => bail!(
            "the denominator must be from 1 to {}, not {parts}",
            limits::DENOMINATOR
        ),
    }
}

impl<'a> Solver<'a> {
    pub fn new(
        graph: &'a Graph,
        board: &'a Board,
        rules: Rules,
        options: &'a SolveOptions,
        budget: &Budget,
    ) -> Result<Self> {
        let (dag, parts) = (&board.dag, rules.parts().unwrap_or(1) as usize);
        // The graph is in memory already, so if it is too large it just leaves nothing for the
        // rest.
        let mut graphs = budget.claim();
        graphs.resize(
            (200 * graph.node_count() + 32 * graph.edge_count()).min(budget.free_memory()),
        )?;
        let fastest = construct::fastest(dag, rules);
        let most_time = match options.max_moves {
            Some(most) if most < fastest.time => {
                bail!(
                    "every strategy takes at least {} moves, not {most}",
                    fastest.time
                )
            }
            Some(most) => most,
            None => (50 * dag.len())
                .clamp(100_000, 4_000_000)
                .max(5 * dag.len()),
        };
        let most_time = most_time
            .min(limits::MOVES / 2)
            .min(budget.free_memory() / 160)
            .max(fastest.time);
        let (cited, improver) = (
            bounds::pebbles(board, rules),
            Improver::new(dag, rules, most_time, options.seed),
        );
        let (fractional, enough) = (Vec::new(), fastest.pebbles * parts);
        let mut solver = Self {
            graph,
            board,
            rules,
            options,
            parts,
            most_time,
            improver,
            fractional,
            lower: cited,
            cited,
            enough,
            steps_spent: 0,
            _graphs: graphs,
        };
        solver.improver.front.insert(fastest);
        construct::with_guesses(dag, rules)
            .into_iter()
            .for_each(|moves| solver.add(moves));
        if rules.game == Game::Reversible && dag.tree_root().is_some() {
            solver.rank_edges(budget);
        }
        solver.lower = if options.search {
            searched(0, Proof::Search)
        } else {
            solver.cited
        };
        Ok(solver)
    }

    fn rank_edges(&mut self, budget: &Budget) {
        let dag = &self.board.dag;
        let Ok(ranking) = Ranking::new(dag, &budget.share(0.5)) else {
            return;
        };
        // Visiting the root saves at most the last pebble.
        let units = ranking.pebbles - usize::from(self.rules.ending == Ending::Visit);
        if units >= self.cited.units {
            self.cited = Bound {
                units,
                proof: Proof::EdgeRanking,
                on_grid: false,
            };
        }
        self.enough = self.enough.min(ranking.pebbles);
        for least in [0].into_iter().chain(self.allowed()) {
            let plan = construct::ranked(
                dag,
                self.rules,
                &ranking,
                least,
                self.most_time,
                &budget.share(0.1),
            );
            plan.into_iter()
                .for_each(|plan| self.improver.front.insert(plan));
        }
    }

    pub fn allowed(&self) -> Option<usize> {
        self.options.pebbles.map(|pebbles| {
            pebbles
                .units(self.parts)
                .min(self.board.dag.len() * self.parts)
        })
    }

    pub fn amount(&self, units: usize) -> Pebbles {
        Pebbles::from_units(units, self.parts)
    }

    pub fn add(&mut self, moves: Vec<Move>) {
        if let Some(plan) = Plan::from_moves(&self.board.dag, self.rules, &moves) {
            self.enough = self.enough.min(plan.pebbles * self.parts);
            return self.improver.front.insert(plan);
        }
        let (mut held, mut price) = (0, (0, 0));
        for step in &moves {
            let (units, lifted) = (
                step.amount.units(self.parts),
                step.lift
                    .iter()
                    .map(|(_, it)| it.units(self.parts))
                    .sum::<usize>(),
            );
            held = if matches!(step.op, Op::Place | Op::Guess) {
                held + units - lifted
            } else {
                held - units
            };
            price = (
                price.0.max(held),
                price.1 + usize::from(step.op.needs_children(self.rules.game)),
            );
        }
        self.enough = self.enough.min(price.0);
        self.fractional.push((price, moves));
    }

    /// The prices of all strategies that are within the cap on time.
    pub fn prices(&self) -> impl Iterator<Item = Price> {
        let whole = self
            .improver
            .front
            .plans()
            .map(|plan| (plan.pebbles * self.parts, plan.time));
        whole
            .chain(self.fractional.iter().map(|(price, _)| *price))
            .filter(|&(_, time)| time <= self.most_time)
    }

    /// The fastest strategy within `units`, or else the smallest.
    pub fn best(&self, units: usize) -> Price {
        self.prices()
            .min_by_key(|&(own, time)| (own.max(units), time, own))
            .expect("the fastest strategy is within the cap")
    }

    /// The strategy with this price on the user's graph, once the referee has confirmed the price.
    pub fn refereed(&self, price: Price) -> Result<Strategy> {
        let plan = self
            .improver
            .front
            .plans()
            .find(|plan| (plan.pebbles * self.parts, plan.time) == price);
        let moves = plan.map(|plan| plan.moves(&self.board.dag, self.rules));
        let moves = moves.or_else(|| {
            self.fractional
                .iter()
                .find(|it| it.0 == price)
                .map(|it| it.1.clone())
        });
        let mut moves = moves.unwrap_or_default();
        moves
            .iter_mut()
            .for_each(|step| step.renumber(|node| self.board.original[node]));
        let strategy = Strategy::new(self.graph.clone(), self.rules, moves)?;
        let cost = strategy.verify().map_err(|violation| {
            Error::internal(format!("the solver broke a rule: {violation}"))
        })?;
        if (cost.pebbles, cost.time) != (self.amount(price.0), price.1)
            || price.0 < self.proved().units
        {
            return Err(Error::internal(
                "the referee's count differs from the solver's",
            ));
        }
        Ok(strategy)
    }

    /// The best lower bound, even if it is a theorem's and a search was asked for.
    pub fn proved(&self) -> Bound {
        if self.cited.units > self.lower.units {
            self.cited
        } else {
            self.lower
        }
    }

    pub fn trivial_time(&self) -> usize {
        bounds::time(self.board, self.rules)
    }

    /// The budget, less the time that it will take to referee and write out the result.
    pub fn working(&self, budget: &Budget) -> Budget {
        let longest = self
            .improver
            .front
            .plans()
            .map(|plan| plan.events.len())
            .max()
            .unwrap_or(0);
        let reserve =
            Duration::from_nanos(600 * longest as u64 + 500 * self.graph.node_count() as u64);
        budget.remaining().map_or_else(
            || budget.clone(),
            |remaining| budget.slice(remaining.saturating_sub(reserve)),
        )
    }

    pub fn solve(mut self, budget: &Budget) -> Result<Solution> {
        // Where the pebbles are unlikely to be settled, the end of the time goes to shortening the
        // best strategy.
        let is_minimising_large = self.board.dag.len() > SMALL && self.allowed().is_none();
        let mut stopped =
            self.settle_pebbles(&budget.share(if is_minimising_large { 0.88 } else { 1.0 }));
        let units = self.allowed().unwrap_or(self.best(0).0);
        let mut least_time = self.trivial_time();
        if self.best(units).0 <= units {
            let resolve = match (self.options.minimize_time, self.allowed()) {
                (true, _) => Resolve::ToTheEnd,
                (false, Some(_)) => Resolve::WhileItPays,
                (false, None) => Resolve::Briefly,
            };
            let (least, stop) = self.settle_time(units, resolve, budget);
            (least_time, stopped) = (least, stopped.or(stop));
        }
        let (price, bound) = (self.best(self.allowed().unwrap_or(0)), self.proved());
        // A stopped run can find fewer pebbles while it shortens. A bound on time holds for fewer
        // pebbles, too.
        let stopped = stopped.filter(|_| {
            self.open_units().is_some() || self.options.minimize_time && least_time < price.1
        });
        Ok(Solution {
            strategy: self.refereed(price)?,
            pebbles: self.amount(price.0),
            lower_bound: self.amount(bound.units),
            proof: bound.proof,
            among_multiples_of: bound.among_multiples_of(self.rules),
            time: price.1,
            time_lower_bound: least_time,
            stopped,
        })
    }
}

pub(super) fn searched(units: usize, proof: Proof) -> Bound {
    Bound {
        units,
        proof,
        on_grid: true,
    }
}
