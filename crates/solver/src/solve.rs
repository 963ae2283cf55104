//! One strategy with its bounds, from the question to the answer.

use crate::answer::certificate::{Certificate, Certified};
use crate::answer::solution::Solution;
use crate::bounds::Bounds;
use crate::bounds::enough::{Enough, Sufficiency};
use crate::portfolio::Portfolio;
use crate::question::options::{Extras, SolveOptions};
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::{Error, ErrorKind, Result};
use pebbling_model::game::{Op, Pebbles, Rules};
use pebbling_model::graph::Graph;
use pebbling_model::internal::*;
use pebbling_model::message::{Message, Setting};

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
/// [`Refuted`](pebbling_model::error::ErrorKind::Refuted) if [`SolveOptions::pebbles`] are proved
/// too few, and [`Limit`](pebbling_model::error::ErrorKind::Limit) if the budget ends before that
/// is settled. Without them a limit is no error, and [`Solution::stopped`] names it, unless the
/// process has no room for any strategy. [`Input`](pebbling_model::error::ErrorKind::Input) if the
/// rules, the start or the cap on moves do not fit the graph, if the least time is asked for
/// with any denominator, or if there is a slow memory and no [`SolveOptions::pebbles`].
pub fn solve(
    graph: &Graph,
    rules: Rules,
    options: &SolveOptions,
    budget: &Budget,
) -> Result<Solution> {
    let (bounds, stopped) = settle(graph, rules, options, Extras::default(), budget)?;
    let enough = bounds.strategies.enough_over_cap(&bounds.proved)?;
    conclude(&bounds, enough.as_ref(), stopped)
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
    let (bounds, stopped) = settle(graph, rules, options, extras, budget)?;
    let enough = bounds.strategies.enough_over_cap(&bounds.proved)?;
    let solution = match conclude(&bounds, enough.as_ref(), stopped) {
        Err(error) if error.kind() == ErrorKind::Internal => return Err(error),
        solution => solution,
    };
    let certificate = Certificate {
        graph: graph.clone(),
        original: bounds.instance.original.clone(),
        scale: bounds.strategies.scale,
        costs: bounds.instance.dag.costs.clone(),
        enough,
        proved: bounds.proved,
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
) -> Result<(Bounds, Option<Stop>)> {
    rules.admit(graph)?;
    if rules.spills() && options.pebbles.is_none() {
        let cause = Message::new("with a slow memory it is the cost that is lowered, so give ")
            .option(Setting::named("pebbles"))
            .text(", the size of the fast memory");
        return Err(Error::saying(ErrorKind::Input, cause));
    }
    let mut portfolio = Portfolio::new(extras, budget);
    portfolio.add(
        String::new(),
        graph,
        rules.with_default_denominator()?,
        options,
        budget,
    )?;
    let stopped = portfolio.answer(budget);
    Ok((portfolio.finish(), stopped))
}

fn conclude(bounds: &Bounds, over_cap: Option<&Enough>, stopped: Option<Stop>) -> Result<Solution> {
    let Bounds {
        strategies,
        proved,
        options,
        ..
    } = bounds;
    let price = strategies.best_within(options.pebbles.unwrap_or(Pebbles::ZERO));
    let strategy = strategies.refereed(price, proved)?;
    let bound = proved.pebbles();
    let least_cost = proved.cost(price.units);
    let pebbles = price.pebbles;

    // A run that was stopped can still settle the pebbles while it shortens its strategy.
    let is_cost_open = options.minimize_time && least_cost < price.cost;
    let stopped = stopped.filter(|_| !bounds.is_settled(bounds.goal()) || is_cost_open);
    if let Some(allowed) = options.pebbles
        && pebbles > allowed
    {
        return Err(strategies.shortfall(allowed, proved, over_cap, stopped));
    }
    let (enough, enough_by) = match over_cap {
        Some(enough) => (enough.pebbles(), enough.reason()),
        None => (pebbles, Sufficiency::Strategy),
    };
    let tariff = bounds.instance.tariff;
    let [stores, loads] = [Op::Store, Op::Load].map(|op| {
        let moves = strategy.moves().iter().filter(|step| step.op == op);
        bounds.rules.spills().then(|| moves.count())
    });
    Ok(Solution {
        strategy,
        pebbles,
        budget: options.pebbles,
        lower_bound: bound.pebbles,
        proof: bound.proof,
        among_multiples_of: bound.among_multiples_of(bounds.asked),
        enough,
        enough_by,
        time: price.time,
        time_lower_bound: proved.time(price.units),
        cost: tariff.total(price.cost),
        cost_lower_bound: tariff.total(least_cost),
        stores,
        loads,
        stopped,
    })
}
