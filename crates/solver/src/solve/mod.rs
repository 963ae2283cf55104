//! Finding strategies and proving lower bounds.
//!
//! `proved` holds the lower bounds, and takes them from `theorems` and `search` alone. `strategies`
//! holds the upper bounds, and has them refereed. The `portfolio` only shares out the work among
//! the `methods`, so no mistake there can make a claim.

mod allowance;
mod anneal;
mod certificate;
mod construct;
mod enough;
mod goal;
mod instance;
mod interval;
mod known;
mod methods;
mod nesting;
mod options;
mod plan;
mod plans;
mod points;
mod portfolio;
mod proof;
mod proved;
mod pruning;
mod pyramid;
mod real;
mod search;
mod solution;
mod start;
mod strategies;
mod subject;
mod theorems;
mod tradeoff;

pub use allowance::Allowance;
pub use certificate::{Certificate, Certified};
pub use enough::Sufficiency;
pub use methods::JOBS;
pub use options::SolveOptions;
pub use points::{Point, Tradeoff};
pub use proof::Proof;
pub use solution::Solution;
pub use tradeoff::tradeoff;

pub(crate) use options::Extras;
pub(crate) use portfolio::Portfolio;

use enough::Enough;
use goal::Goal;
use known::Known;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::{ErrorKind, Result};
use pebbling_model::game::Rules;
use pebbling_model::graph::Graph;

/// Finds a strategy with the fewest pebbles, or the best that the budget allows, with a proved
/// lower bound.
///
/// ```
/// use pebbling::{Budget, ErrorKind, Game, Graph, Rules, SolveOptions, solve};
///
/// let (path, rules) = (Graph::family("path:5")?, Rules::new(Game::Reversible));
/// let within = |pebbles: u32| SolveOptions::default().pebbles(pebbles).minimize_time(true);
/// assert_eq!(solve(&path, rules, &within(4), &Budget::default())?.time, 11);
/// let error = solve(&path, rules, &within(3), &Budget::default()).unwrap_err();
/// assert_eq!(error.kind(), ErrorKind::Refuted);
/// # Ok::<(), pebbling::Error>(())
/// ```
///
/// # Errors
///
/// [`Refuted`](pebbling_model::error::ErrorKind::Refuted) if [`SolveOptions::pebbles`] are proved too few, and
/// [`Limit`](pebbling_model::error::ErrorKind::Limit) if the budget ends before that is settled. Without them a
/// limit is no error, and [`Solution::stopped`] names it. [`Input`](pebbling_model::error::ErrorKind::Input) if the
/// rules, the start or the cap on moves do not fit the graph, or if the least time is asked for with any
/// denominator.
pub fn solve(
    graph: &Graph,
    rules: Rules,
    options: &SolveOptions,
    budget: &Budget,
) -> Result<Solution> {
    if rules.has_any_denominator() {
        return real::certify(graph, rules, options, Extras::default(), budget)?.solution;
    }
    let (known, stopped) = settle(graph, rules, options, Extras::default(), budget)?;
    let enough = known.strategies.enough_over_cap(&known.proved)?;
    conclude(&known, graph, enough.as_ref(), stopped)
}

/// As [`solve`], but keeps the evidence for the lower bounds, which takes more memory. With
/// [`SolveOptions::search`], a run that is stopped falls back only on theorems that are proved in
/// Lean, so its lower bound can be weaker than that of [`solve`].
///
/// ```
/// use pebbling::{Budget, CertificateChecker, Game, Graph, Rules, SolveOptions, certify};
///
/// let (butterfly, budget) = (Graph::family("butterfly:3")?, Budget::default());
/// let certified = certify(&butterfly, Rules::new(Game::Black), &SolveOptions::default(), &budget)?;
/// let mut text = Vec::new();
/// certified.certificate.write(&mut text)?;
///
/// let strategy = certified.solution?.strategy;
/// let verified = CertificateChecker::new("bound.cert", &text[..]).check(&strategy, &budget)?;
/// assert!(verified.is_optimal() && verified.trusts.is_empty());
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Input`](pebbling_model::error::ErrorKind::Input) as for [`solve`]. Its other errors go in
/// [`Certified::solution`], since there is a certificate even where the pebbles are too few or a
/// limit stops the work.
pub fn certify(
    graph: &Graph,
    rules: Rules,
    options: &SolveOptions,
    budget: &Budget,
) -> Result<Certified> {
    let extras = Extras {
        keeps_evidence: true,
        ..Extras::default()
    };
    if rules.has_any_denominator() {
        return real::certify(graph, rules, options, extras, budget);
    }
    let (known, stopped) = settle(graph, rules, options, extras, budget)?;
    let enough = known.strategies.enough_over_cap(&known.proved)?;
    let solution = match conclude(&known, graph, enough.as_ref(), stopped) {
        Err(error) if error.kind() == ErrorKind::Internal => return Err(error),
        solution => solution,
    };
    let certificate = Certificate {
        graph: graph.clone(),
        original: known.instance.original.clone(),
        rules: known.rules,
        scale: known.strategies.scale,
        enough,
        proved: known.proved,
        pebbles: solution.as_ref().ok().map(|solution| solution.pebbles),
        threads: budget.thread_count(),
    };
    Ok(Certified {
        solution,
        certificate,
    })
}

/// Does the work, and gives what is then known with the first limit that was met.
fn settle(
    graph: &Graph,
    rules: Rules,
    options: &SolveOptions,
    extras: Extras,
    budget: &Budget,
) -> Result<(Known, Option<Stop>)> {
    let mut portfolio = Portfolio::new(extras, budget);
    portfolio.add(
        String::new(),
        graph,
        rules.with_default_denominator()?,
        options,
        budget,
    )?;
    let stopped = portfolio.settle(portfolio.known().allowed(), budget);
    Ok((portfolio.finish(), stopped))
}

fn conclude(
    known: &Known,
    graph: &Graph,
    over_cap: Option<&Enough>,
    stopped: Option<Stop>,
) -> Result<Solution> {
    let Known {
        strategies,
        proved,
        options,
        ..
    } = known;
    let price = strategies.best(known.allowed().unwrap_or(0));
    let strategy = strategies.refereed(price, proved)?;
    let bound = proved.pebbles();
    let scale = strategies.scale;
    let least_cost = proved.cost(price.units);
    let pebbles = scale.pebbles(price.units);

    // A run that was stopped can still settle the pebbles while it shortens its strategy.
    let is_cost_open = options.minimize_time && least_cost < price.cost;
    let goal = known.allowed().map_or(Goal::Fewest, Goal::Within);
    let stopped = stopped.filter(|_| !known.is_settled(goal) || is_cost_open);
    if let Some(allowed) = options.pebbles
        && pebbles > allowed
    {
        return Err(strategies.shortfall(allowed, proved, over_cap, stopped));
    }
    let (enough, enough_by) = match over_cap {
        Some(enough) => (scale.pebbles(enough.units()), enough.reason()),
        None => (pebbles, Sufficiency::Strategy),
    };
    Ok(Solution {
        strategy,
        pebbles,
        budget: options.pebbles,
        lower_bound: scale.pebbles(bound.units),
        proof: bound.proof,
        among_multiples_of: bound.among_multiples_of(known.rules),
        enough,
        enough_by,
        time: price.time,
        time_lower_bound: proved.time(price.units),
        cost: graph.total_cost(price.cost),
        cost_lower_bound: graph.total_cost(least_cost),
        stopped,
    })
}
