//! Pebbling all the foldings in one portfolio, where a pebble is a qubit and the cost is Toffolis.

use crate::candidate::{Candidate, too_many_gates};
use crate::network::Network;
use crate::options::CircuitOptions;
use crate::room;
use crate::tuning::*;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::Result;
use pebbling_model::game::{Game, Move, Rules, Strategy};
use pebbling_model::graph::{Netlist, Units, Weight};
use pebbling_model::internal::*;
use pebbling_model::limits;
use pebbling_solver::{Extras, Portfolio, SolveOptions};
use std::time::Instant;

/// The folding with the best circuit.
pub(crate) struct Winner {
    pub candidate: Candidate,
    strategy: Option<Strategy>,
    pub qubits: usize,
    /// The limit that ended the work while it still gained.
    pub stopped: Option<Stop>,
    /// Where the qubits were minimised: a few more, with their Toffolis.
    pub cheaper: Option<(usize, usize)>,
}

impl Winner {
    pub fn moves(&self) -> &[Move] {
        self.strategy.as_ref().map_or(&[], Strategy::moves)
    }
}

/// A portfolio of the candidates. Those that there is no time for are dropped, and the limit is
/// given.
fn enter(
    candidates: &mut Vec<Candidate>,
    keeps_all: bool,
    seed: u64,
    budget: &Budget,
) -> Result<(Portfolio, Option<Stop>)> {
    // Outputs have their qubits anyway, so once no ancilla is left only the Toffolis matter.
    let (_, free) = candidates[0].network.fixed_and_free();
    let extras = Extras {
        keeps_all,
        is_thorough: true,
        free_units: free as Units,
        ..Extras::default()
    };
    let mut portfolio = Portfolio::new(extras, budget);
    for (index, candidate) in candidates.iter_mut().enumerate() {
        candidate.reserved = None;
        let graph = candidate
            .graph
            .as_ref()
            .expect("each has something to pebble");
        // There must be one circuit however short the time is.
        if let Err(stop) = room::admit_entry(graph, budget)
            && index > 0
        {
            candidates.truncate(index);
            return Ok((portfolio, Some(stop)));
        }
        let is_searched = graph.node_count() <= SEARCHED_NODES;
        let options = SolveOptions::default()
            .minimize_time(is_searched)
            .heuristics_only(!is_searched)
            .max_moves(candidate.most_moves)
            .seed(seed.wrapping_add(index as u64));
        let name = format!("folding {}: ", index + 1);
        portfolio.add(name, graph, Rules::new(Game::Reversible), &options, budget)?;
    }
    Ok((portfolio, None))
}

/// A candidate with nothing to pebble, which takes no ancilla and no Toffoli.
fn take_linear(candidates: &mut Vec<Candidate>) -> Option<Candidate> {
    let place = candidates.iter().position(|it| it.graph.is_none())?;
    Some(candidates.swap_remove(place))
}

/// No bound on pebbles says anything about circuits, so it is no limit that they were not searched.
fn limit(stopped: Option<Stop>) -> Option<Stop> {
    stopped.filter(|stop| !matches!(stop, Stop::Unsearched | Stop::Moves))
}

/// The fewest Toffolis within the options' qubits. Without those, or if they are out of reach, the
/// fewest qubits.
pub(crate) fn best(
    mut candidates: Vec<Candidate>,
    netlist: &Netlist,
    options: &CircuitOptions,
    whole: &Budget,
) -> Result<Winner> {
    if let Some(candidate) = take_linear(&mut candidates) {
        let qubits = candidate.network.qubits(0);
        return Ok(Winner {
            candidate,
            strategy: None,
            qubits,
            stopped: None,
            cheaper: None,
        });
    }
    let most_gates = candidates.iter().map(|it| it.most_gates).max();
    let budget = &room::for_pebbling(netlist, most_gates.unwrap_or(0), whole);
    let (mut portfolio, left_out) = enter(&mut candidates, false, options.seed, budget)?;
    let (fixed, free) = candidates[0].network.fixed_and_free();
    let allowed = options.qubits.map(|qubits| (qubits - fixed) as Units);
    let is_short = |it: &Portfolio| allowed.is_some_and(|units| it.fewest_units() > units);
    let started = Instant::now();
    let (cheaper_share, least_for_cheaper) = CHEAPER_TIME;
    let own_share = if allowed.is_some() {
        1.0
    } else {
        1.0 - cheaper_share
    };
    let mut stopped = portfolio.settle(allowed, &budget.share(own_share));
    // The solver gives up on pebbles that it proves too few, however far its best is from them. The
    // user is told how many are enough, so the fewest are sought instead.
    if is_short(&portfolio) && limit(stopped).is_none() {
        stopped = portfolio.settle(None, budget);
        if !is_short(&portfolio) {
            stopped = portfolio.settle(allowed, budget);
        }
    }

    let units = allowed.unwrap_or(0).max(free as Units);
    let (index, units, strategy) = choose(&portfolio, &candidates, units, limits::GATES)?;
    let candidate = candidates.swap_remove(index);
    let mut cheaper = None;
    if allowed.is_none() {
        let time = least_for_cheaper.max(started.elapsed().mul_f64(cheaper_share));
        cheaper = with_more_qubits(
            &mut portfolio,
            &candidate.network,
            units,
            &budget.aside(time),
        )?;
    }
    portfolio.sum_up();
    Ok(Winner {
        qubits: candidate.network.qubits(units as usize),
        stopped: limit(stopped)
            .or(left_out)
            .or(candidate.held_back_by(strategy.moves())),
        strategy: Some(strategy),
        candidate,
        cheaper,
    })
}

/// The best point within a few more qubits than these units take, unless even ample ones save little.
fn with_more_qubits(
    portfolio: &mut Portfolio,
    network: &Network,
    units: Units,
    budget: &Budget,
) -> Result<Option<(usize, usize)>> {
    let cost = |units| portfolio.cost(units).approximately();
    if cost(Units::MAX) >= CHEAPER_SHARE * cost(units) {
        return Ok(None);
    }
    let (least, one_in) = FEW_MORE_QUBITS;
    let qubits = network.qubits(units as usize);
    let roomier = (qubits + least.max(qubits / one_in) - network.fixed_and_free().0) as Units;
    portfolio.settle(Some(roomier), budget);
    Ok(Some(point(network, portfolio.confirmed(roomier)?)))
}

/// Units and a cost as qubits and Toffolis.
fn point(network: &Network, (units, cost): (Units, Weight)) -> (usize, usize) {
    let toffolis = (cost.numerator() as usize).div_ceil(network.cost_of_toffoli() as usize);
    (network.qubits(units as usize), toffolis)
}

/// The best strategy within `units`, with its candidate's place and its own units. The cap on moves
/// only estimates the gates, so where it has too many, one with more pebbles is taken.
fn choose(
    portfolio: &Portfolio,
    candidates: &[Candidate],
    units: Units,
    most_gates: usize,
) -> Result<(usize, Units, Strategy)> {
    let roomier = portfolio.steps().into_iter().filter(|&step| step > units);
    for units in [units].into_iter().chain(roomier).chain([Units::MAX]) {
        let mut level = Vec::new();
        for index in portfolio.leaders(units) {
            let strategy = portfolio.strategy(index, units)?;
            level.push((candidates[index].gates(strategy.moves()), index, strategy));
        }
        level.retain(|&(gates, ..)| gates <= most_gates);
        if let Some((_, index, strategy)) = level.into_iter().min_by_key(|it| it.0) {
            return Ok((index, portfolio.units(index, units), strategy));
        }
    }
    Err(too_many_gates())
}

/// Qubits, each with the fewest Toffolis found within them, and the limit that ended the work.
pub(crate) type Staircase = (Vec<(usize, usize)>, Option<Stop>);

pub(crate) fn staircase(
    mut candidates: Vec<Candidate>,
    options: &CircuitOptions,
    budget: &Budget,
) -> Result<Staircase> {
    if let Some(candidate) = take_linear(&mut candidates) {
        return Ok((vec![(candidate.network.qubits(0), 0)], None));
    }
    let (mut portfolio, left_out) = enter(&mut candidates, true, options.seed, budget)?;
    let network = &candidates[0].network;
    let (fixed, _) = network.fixed_and_free();
    let ceiling = options
        .qubits
        .map_or(Units::MAX, |qubits| (qubits - fixed) as Units);
    let stopped = portfolio.sweep(QUBITS_SHARE, ceiling, budget);
    portfolio.sum_up();
    let steps = portfolio
        .staircase()?
        .into_iter()
        .map(|it| point(network, it))
        .collect();
    Ok((steps, limit(stopped).or(left_out)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::foldings::Foldings;
    use pebbling_model::source::Source;

    #[test]
    fn a_strategy_with_too_many_gates_gives_way_to_one_with_more_pebbles() {
        let mut text = "INPUT(x0,x1,x2,x3,x4,x5,x6,x7,x8)\nOUTPUT(y8)\ny0=BUF(x0)\n".to_owned();
        for place in 1..=8 {
            text += &format!("y{place}=NAND(y{},x{place})\n", place - 1);
        }
        let netlist = Netlist::read(&Source::new("and.bench", text), &Default::default()).unwrap();
        let budget = Budget::default();
        let options = CircuitOptions::default();
        let foldings = Foldings::new(&netlist, &options, false, &budget);
        let mut candidates = foldings.unwrap().candidates;
        let (mut portfolio, _) = enter(&mut candidates, false, 0, &budget).unwrap();
        portfolio.settle(None, &budget);
        let within = |most_gates| {
            let (index, units, strategy) = choose(&portfolio, &candidates, 0, most_gates).ok()?;
            Some((units, candidates[index].gates(strategy.moves())))
        };
        // Knill's least times for a path of 8 nodes.
        assert_eq!(within(25), Some((4, 25)));
        assert!(within(24).is_some_and(|(units, gates)| units > 4 && gates <= 24));
        assert_eq!(within(15), Some((8, 15)));
        assert_eq!(within(14), None);
    }
}
