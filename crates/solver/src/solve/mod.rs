//! Finding strategies and proving lower bounds.
//!
//! `proved` holds the lower bounds, and takes them from `theorems` and `search` alone. `strategies`
//! holds the upper bounds, and has them refereed. `scheduler` only shares out the time, so no
//! mistake there can make a claim.

mod allowance;
mod anneal;
mod board;
mod certificate;
mod construct;
mod enough;
mod improver;
mod jobs;
mod nesting;
mod options;
mod persistence;
mod plan;
mod points;
mod proof;
mod proved;
mod pyramid;
mod scheduler;
mod search;
mod solution;
mod start;
mod strategies;
mod theorems;
mod tradeoff;

pub use allowance::Allowance;
pub use certificate::{Certificate, Certified};
pub use enough::Sufficiency;
pub use jobs::JOBS;
pub use options::SolveOptions;
pub use points::{Point, Tradeoff};
pub use proof::Proof;
pub use solution::Solution;
pub use tradeoff::tradeoff;

use board::Board;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::{ErrorKind, Result};
use pebbling_model::game::Rules;
use pebbling_model::graph::Graph;
use persistence::Persistence;
use scheduler::Scheduler;

/// On a large graph the pebbles are unlikely to be settled, so they get only this share of the
/// time, and the rest goes to shortening the best strategy.
const PEBBLES_SHARE: f64 = 0.88;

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
/// rules, the start or the cap on moves do not fit the graph.
pub fn solve(
    graph: &Graph,
    rules: Rules,
    options: &SolveOptions,
    budget: &Budget,
) -> Result<Solution> {
    let rules = rules.with_default_denominator()?;
    let board = Board::new(graph, rules.slide());
    let mut scheduler = Scheduler::new(graph, &board, rules, options, budget)?;
    let stopped = settle(&mut scheduler, options, budget);
    conclude(&scheduler, graph, rules, options, stopped)
}

/// As [`solve`], but where no strategy is within [`SolveOptions::pebbles`] it gives the nearest.
pub(crate) fn solve_nearest(
    graph: &Graph,
    rules: Rules,
    options: &SolveOptions,
    budget: &Budget,
) -> Result<Solution> {
    let board = Board::new(graph, rules.slide());
    let mut scheduler = Scheduler::new(graph, &board, rules, options, budget)?;
    let stopped = settle(&mut scheduler, options, budget);
    conclude(&scheduler, graph, rules, &SolveOptions::default(), stopped)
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
    let rules = rules.with_default_denominator()?;
    let board = Board::new(graph, rules.slide());
    let mut scheduler = Scheduler::new(graph, &board, rules, options, budget)?;
    scheduler.keeps_evidence = true;
    if options.search {
        scheduler.proved.cite_only_verified();
    }
    let stopped = settle(&mut scheduler, options, budget);
    let solution = match conclude(&scheduler, graph, rules, options, stopped) {
        Err(error) if error.kind() == ErrorKind::Internal => return Err(error),
        solution => solution,
    };
    let certificate = Certificate {
        graph: graph.clone(),
        original: board.original.clone(),
        rules,
        enough: scheduler.strategies.enough_over_cap(&scheduler.proved)?,
        proved: scheduler.proved,
        pebbles: solution.as_ref().ok().map(|solution| solution.pebbles),
        threads: budget.thread_count(),
    };
    Ok(Certified {
        solution,
        certificate,
    })
}

/// Works on the pebbles and then on the cost. Gives the first limit that was met.
fn settle(scheduler: &mut Scheduler, options: &SolveOptions, budget: &Budget) -> Option<Stop> {
    let allowed = scheduler.allowed();
    let share = if allowed.is_none() && !scheduler.is_small() {
        PEBBLES_SHARE
    } else {
        1.0
    };
    let stopped = scheduler.settle_pebbles(&budget.share(share));

    let fewest = scheduler.strategies.fewest_units();
    let units = allowed.unwrap_or(fewest);
    if units < fewest {
        return stopped;
    }
    let persistence = match (options.minimize_time, allowed) {
        (true, _) => Persistence::UntilProved,
        (false, Some(_)) => Persistence::UntilStalled,
        (false, None) => Persistence::Brief,
    };
    stopped.or(scheduler.settle_cost(units, persistence, budget))
}

fn conclude(
    scheduler: &Scheduler,
    graph: &Graph,
    rules: Rules,
    options: &SolveOptions,
    stopped: Option<Stop>,
) -> Result<Solution> {
    let (strategies, proved) = (&scheduler.strategies, &scheduler.proved);
    let price = strategies.best(scheduler.allowed().unwrap_or(0));
    let strategy = strategies.refereed(price, proved)?;
    let bound = proved.pebbles();
    let (scale, least_cost) = (strategies.scale, proved.cost(price.units));
    let pebbles = scale.pebbles(price.units);

    // A run that was stopped can still settle the pebbles while it shortens its strategy.
    let is_cost_open = options.minimize_time && least_cost < price.cost;
    let stopped = stopped.filter(|_| scheduler.open_units().is_some() || is_cost_open);
    if let Some(allowed) = options.pebbles
        && pebbles > allowed
    {
        return Err(strategies.shortfall(allowed, proved, stopped));
    }
    let (enough, enough_by) = match strategies.enough_over_cap(proved)? {
        Some(enough) => (scale.pebbles(enough.units()), enough.reason()),
        None => (pebbles, Sufficiency::Strategy),
    };
    Ok(Solution {
        strategy,
        pebbles,
        lower_bound: scale.pebbles(bound.units),
        proof: bound.proof,
        among_multiples_of: bound.among_multiples_of(rules),
        enough,
        enough_by,
        time: price.time,
        time_lower_bound: proved.time(price.units),
        cost: graph.total_cost(price.cost),
        cost_lower_bound: graph.total_cost(least_cost),
        stopped,
    })
}
