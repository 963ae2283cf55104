//! The best strategies found so far for one graph, and the referee's word on them.

use crate::bounds::enough::Enough;
use crate::bounds::proved::Proved;
use crate::bounds::theorems;
use crate::construct::{self, Eviction, Ranking};
use crate::plan::Plan;
use crate::plan::plans::{Cap, Plans};
use crate::question::instance::Instance;
use crate::question::options::{Extras, SolveOptions, on_grid, parts};
use crate::question::start;
use crate::tuning::portfolio::{
    NANOSECONDS_PER_EVENT, NANOSECONDS_PER_NODE, NANOSECONDS_PER_POINT_EVENT, RANKED_SHARE,
};
use pebbling_model::budget::{Budget, Claim, Stop};
use pebbling_model::error::{Error, Result, bail};
use pebbling_model::game::{Amount, Cost, Move, Pebbles, Rules, Scale, Strategy};
use pebbling_model::graph::{Graph, Units};
use pebbling_model::internal::*;
use pebbling_model::limits;
use pebbling_model::text::quoted;
use std::cmp::min_by_key;
use std::sync::Arc;
use std::time::Duration;

/// What the user's graph and the solver's copies of it take.
const BYTES_PER_NODE: usize = 200;
const BYTES_PER_EDGE: usize = 32;
/// What a unit of time takes in a strategy that is handed back, with its removals.
const BYTES_PER_TIME: usize = 180;

/// What a strategy takes.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Price {
    pub pebbles: Pebbles,
    /// The same in units. They are rounded up if its amounts are off the grid.
    pub units: Units,
    pub cost: Units,
    pub time: usize,
}

pub(crate) struct Strategies {
    graph: Graph,
    instance: Arc<Instance>,
    /// As in [`Bounds`](super::Bounds).
    rules: Rules,
    asked: Rules,
    parts: Units,
    /// Those of a pebble on every node. More are of no use.
    all_units: Units,
    pub scale: Scale,
    /// Every strategy with whole pebbles.
    pub plans: Plans,
    /// The order of the user's file, where that may be better than any of ours.
    pub given_order: Option<Vec<usize>>,
    /// Those with parts of a pebble. No heuristic can go on from one, so none displaces a plan.
    fractional: Vec<(Price, Vec<Move>)>,
    /// What is known to be enough, though perhaps only over the cap on time.
    pub enough: Enough,
    _graphs: Claim,
}

/// The default of [`SolveOptions::max_moves`].
fn default_cap(nodes: usize) -> usize {
    const USUAL_PER_NODE: usize = 50;
    const LEAST_PER_NODE: usize = 5;
    // From a file of a few megabytes to one that can still be read back.
    const RANGE: (usize, usize) = (100_000, 4_000_000);
    (USUAL_PER_NODE * nodes)
        .clamp(RANGE.0, RANGE.1)
        .max(LEAST_PER_NODE * nodes)
}

impl Strategies {
    /// Starts from the strategies that can be written down at once.
    pub fn new(
        graph: &Graph,
        instance: Arc<Instance>,
        asked: Rules,
        options: &SolveOptions,
        budget: &Budget,
    ) -> Result<Self> {
        let rules = on_grid(asked);
        let dag = &instance.dag;
        let bytes = BYTES_PER_NODE * graph.node_count() + BYTES_PER_EDGE * graph.edge_count();
        // A first strategy is written and refereed, whatever is left for the methods.
        budget.room().book(bytes + BYTES_PER_TIME * dag.len())?;
        let mut graphs = budget.claim();
        graphs.resize(bytes.min(budget.free_memory()))?;

        let fastest = construct::first_plan(dag, rules);
        let start = options.start.as_ref();
        let start = start
            .map(|it| start::moves(it, graph, asked, &instance))
            .transpose()?;
        let is_work = |step: &&Move| step.op.needs_children(rules.game());
        let start_time = start.iter().flatten().filter(is_work).count();
        let cap = options
            .max_moves
            .unwrap_or(default_cap(dag.len()).max(start_time));
        if cap < fastest.time {
            bail!(
                "every strategy takes at least {} moves, not {cap}",
                fastest.time
            );
        }
        // A strategy has up to one free move for each that counts as time.
        let storable = (limits::MOVES / 2).min(budget.free_memory() / BYTES_PER_TIME);
        let mut most_time = cap.min(storable.max(start_time)).max(fastest.time);
        if !rules.recompute() {
            // Exactly the strategies that recompute are longer, so the heuristics need no other
            // ban.
            most_time = fastest.time;
        }
        let parts = parts(rules) as Units;
        let mut strategies = Self {
            graph: graph.clone(),
            instance: instance.clone(),
            rules,
            asked,
            parts,
            all_units: dag.sizes.sum(dag.nodes()) * parts,
            scale: Scale::new(dag, rules),
            plans: Plans::new(Cap {
                most_time,
                is_soft: rules.recompute(),
            }),
            given_order: None,
            fractional: Vec::new(),
            enough: Enough::by_plan(&fastest, dag),
            _graphs: graphs,
        };
        strategies.plans.insert(fastest);
        let is_real = graph.is_weighted() || !rules.may_recompute_all(dag) || rules.spills();
        if is_real || options.pebbles.is_some() {
            strategies.add_given_order();
        }
        if rules.spills() {
            strategies.add_evictions(options.pebbles);
        }
        for moves in [construct::with_guesses(dag, rules), start]
            .into_iter()
            .flatten()
        {
            strategies.add(moves);
        }
        Ok(strategies)
    }

    /// A budget can be a share of this order's peak, and a real computation's order is often good.
    fn add_given_order(&mut self) {
        let dag = &self.instance.dag;
        let numbers = self.instance.numbers(&self.graph);
        let given = self.graph.dag().given_order();
        let order: Vec<usize> = given.into_iter().filter_map(|it| numbers[it]).collect();
        let plan = construct::once_each(dag, self.rules, &order);
        self.plans.insert(plan);
        if dag.sizes.vary() || self.rules.spills() {
            self.given_order = Some(order);
        }
    }

    /// With room in the slow memory, any order fits any budget that the theorems leave open.
    fn add_evictions(&mut self, allowed: Option<Pebbles>) {
        let dag = &self.instance.dag;
        let least = theorems::best(&theorems::pebbles(
            &self.instance,
            self.rules,
            None,
            &Vec::new(),
        ));
        let pebbles = allowed.unwrap_or(Pebbles::ZERO).max(least.pebbles);
        let eviction = Eviction::furthest_first(self.useful_units(pebbles));
        let own_order = Vec::from_iter(dag.nodes());
        for order in self.given_order.iter().chain([&own_order]) {
            if let Some(plan) = eviction.plan(dag, self.rules, order) {
                self.plans.insert(plan);
            }
        }
    }

    /// Adds the ranking's strategies with the fewest pebbles, and with those that are `allowed`.
    pub fn add_ranked(&mut self, ranking: &Ranking, allowed: Option<Units>, budget: &Budget) {
        self.enough
            .lower_to(Enough::by_ranking(ranking, &self.instance.dag));
        for least in [0].into_iter().chain(allowed.map(|units| units as usize)) {
            let dag = &self.instance.dag;
            let budget = budget.share(RANKED_SHARE);
            let plan = construct::ranked(
                dag,
                self.rules,
                ranking,
                least,
                self.plans.cap.most_time,
                &budget,
            );
            if let Some(plan) = plan {
                self.plans.insert(plan);
            }
        }
    }

    pub fn add(&mut self, moves: Vec<Move>) {
        let dag = &self.instance.dag;
        if let Some(plan) = Plan::from_moves(dag, self.rules, &moves) {
            self.plans.insert(plan);
            return;
        }
        let mut held = Pebbles::ZERO;
        let mut pebbles = Pebbles::ZERO;
        let mut time = 0;
        for step in &moves {
            for (_, lifted) in &step.lift {
                held = held.minus(lifted);
            }
            held = match step.op.adds_pebble() {
                true => held.plus(&step.amount),
                false => held.minus(&step.amount),
            };
            pebbles = pebbles.max(held);
            time += usize::from(step.op.needs_children(self.rules.game()));
        }
        let price = Price {
            pebbles,
            units: self.scale.units_for(pebbles),
            cost: time as Units,
            time,
        };
        self.fractional.push((price, moves));
    }

    /// Whether the moves are within the limits of a strategy's file.
    pub fn can_write(&self, moves: &[Move]) -> bool {
        let strategy = self
            .instance
            .strategy(&self.graph, self.asked, moves.to_vec());
        strategy.is_ok()
    }

    /// The units within so many pebbles, as far as they are of use.
    pub fn useful_units(&self, pebbles: Pebbles) -> Units {
        self.scale.units(pebbles).min(self.all_units)
    }

    /// The fewest pebbles that are known to be enough, within the cap or over it.
    pub fn upper(&self) -> Pebbles {
        self.enough.pebbles().min(self.fewest())
    }

    pub fn upper_units(&self) -> Units {
        self.scale.units_for(self.upper())
    }

    /// Fewer pebbles than any strategy within the cap takes, which are enough all the same.
    pub fn enough_over_cap(&self, proved: &Proved) -> Result<Option<Enough>> {
        let mut enough = self.enough.clone();
        // No search waits on this bound, since it may well have a strategy within the cap.
        // For any amounts it is left out, so that the verified checker can take their certificates.
        if !self.asked.has_any_denominator()
            && let Some(unfolded) = Enough::by_unfolding(&self.instance.dag, self.rules)
        {
            enough.lower_to(unfolded);
        }
        if enough.pebbles() >= self.fewest() {
            return Ok(None);
        }
        if enough.pebbles() < proved.pebbles().pebbles {
            let cause = "a contradiction: fewer pebbles than a lower bound are said to be enough";
            return Err(Error::internal(cause));
        }
        if let Some(moves) = enough.moves() {
            let (_, cost) = self.referee(moves.to_vec())?;
            if cost.pebbles > enough.pebbles() {
                return Err(Error::internal(
                    "a search's strategy takes more than it was allowed",
                ));
            }
        }
        Ok(Some(enough))
    }

    /// The error for a best strategy that takes more than is `allowed`.
    pub fn shortfall(
        &self,
        allowed: Pebbles,
        proved: &Proved,
        over_cap: Option<&Enough>,
        stopped: Option<Stop>,
    ) -> Error {
        let (node, units) = theorems::widest_node(&self.instance.dag, self.rules);
        let name = self.graph.name(self.instance.original[node]);
        let need = self.scale.pebbles(units);
        let culprit = (self.scale.has_sizes() && need > allowed)
            .then(|| format!("node {} and its children alone take {need:#}", quoted(name)));
        proved.pebbles().shortfall(
            (self.asked, self.scale),
            (allowed, self.fewest()),
            culprit,
            over_cap,
            stopped,
        )
    }

    fn price_of(&self, plan: &Plan) -> Price {
        Price {
            pebbles: self.instance.dag.sizes.amount(plan.pebbles),
            units: plan.pebbles * self.parts,
            cost: plan.cost,
            time: plan.time,
        }
    }

    /// The cheapest strategy within `pebbles`, or else the smallest. It is within the cap on time.
    pub fn best_within(&self, pebbles: Pebbles) -> Price {
        let plan = self
            .plans
            .front
            .within(self.scale.units(pebbles) / self.parts);
        let whole = self.price_of(plan.unwrap_or_else(|| self.plans.smallest()));
        let fractional = self.fractional.iter().map(|(price, _)| *price);
        let rank = |it: &Price| (it.pebbles.max(pebbles), it.cost, it.time, it.pebbles);
        let within_cap = fractional.filter(|price| price.time <= self.plans.cap.most_time);
        within_cap.fold(whole, |best, price| min_by_key(best, price, rank))
    }

    /// The same within so many units.
    pub fn best(&self, units: Units) -> Price {
        self.best_within(self.scale.pebbles(units.min(self.all_units)))
    }

    /// The units at which a strategy within the cap gets cheaper, in order.
    pub fn steps(&self) -> Vec<Units> {
        let mut plans: Vec<&Plan> = self.plans.front.plans().collect();
        plans.dedup_by_key(|plan| plan.cost);
        plans.iter().map(|plan| self.price_of(plan).units).collect()
    }

    pub fn fewest(&self) -> Pebbles {
        self.best(0).pebbles
    }

    pub fn fewest_units(&self) -> Units {
        self.best(0).units
    }

    fn moves_at(&self, price: Price) -> Option<Vec<Move>> {
        let mut plans = self.plans.front.plans();
        if let Some(plan) = plans.find(|plan| self.price_of(plan) == price) {
            return Some(plan.moves(&self.instance.dag, self.rules));
        }
        let (_, moves) = self.fractional.iter().find(|(own, _)| *own == price)?;
        Some(moves.clone())
    }

    /// The moves as a strategy on the user's graph, and what the referee counts for it.
    fn referee(&self, moves: Vec<Move>) -> Result<(Strategy, Cost)> {
        let strategy = self.instance.strategy(&self.graph, self.asked, moves)?;
        let broken = |violation| Error::internal(format!("the solver broke a rule: {violation}"));
        let cost = strategy.verify().map_err(broken)?;
        Ok((strategy, cost))
    }

    /// The strategy with this price on the user's graph, once the referee has confirmed the price.
    pub fn refereed(&self, price: Price, proved: &Proved) -> Result<Strategy> {
        let (strategy, cost) = self.referee(self.moves_at(price).unwrap_or_default())?;
        let counted = (
            price.pebbles,
            self.instance.tariff.total(price.cost),
            price.time,
        );
        if (cost.pebbles, cost.cost, cost.time) != counted {
            return Err(Error::internal(
                "the referee's count differs from the solver's",
            ));
        }
        if price.pebbles < proved.pebbles().pebbles
            || price.cost < proved.cost(price.units)
            || price.time < proved.time(price.units)
        {
            return Err(Error::internal(
                "a contradiction: a legal strategy beats a lower bound",
            ));
        }
        Ok(strategy)
    }

    /// The budget, less the time that it will take to referee and write out the result.
    pub fn working(&self, budget: &Budget, extras: Extras) -> Budget {
        let lengths = || {
            self.plans
                .front
                .plans()
                .map(|plan| plan.events.len() as u64)
        };
        let mut reserve = NANOSECONDS_PER_EVENT * lengths().max().unwrap_or(0)
            + NANOSECONDS_PER_NODE * self.graph.node_count() as u64;
        if extras.keeps_all {
            reserve += NANOSECONDS_PER_POINT_EVENT * lengths().sum::<u64>();
        }
        budget.sparing(Duration::from_nanos(reserve))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use pebbling_model::error::ErrorKind;
    use pebbling_model::game::Game;

    #[test]
    fn pebbles_that_are_wrongly_said_to_be_enough_are_an_internal_error() {
        // Computing each node once takes 6 pebbles here, and recomputing takes 4.
        let graph = Graph::family("path:6").unwrap();
        let rules = Rules::new(Game::Reversible);
        let instance = Arc::new(Instance::new(&graph, rules));
        let budget = Budget::default();
        let options = SolveOptions::default();
        let mut strategies =
            Strategies::new(&graph, instance.clone(), rules, &options, &budget).unwrap();
        let proved = Proved::new(&instance, rules, None);
        let roomy = strategies.moves_at(strategies.best(0)).unwrap();
        for (pebbles, moves, cause) in [
            (4, roomy.clone(), "more than it was allowed"),
            (4, roomy[1..].to_vec(), "broke a rule"),
            (1, roomy, "contradiction"),
        ] {
            strategies.enough = Enough::by_moves(pebbles.into(), moves);
            let error = strategies.enough_over_cap(&proved).err().unwrap();
            assert_eq!(error.kind(), ErrorKind::Internal);
            assert!(error.to_string().contains(cause), "{error}");
        }
    }
}
