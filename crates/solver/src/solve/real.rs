//! The fractional game with any real amounts.
//!
//! A strategy in halves is one here too, so the portfolio gives the first upper bound. Of its lower
//! bounds only the theorems' carry over. The search by regions then closes the gap.

use super::certificate::Certified;
use super::interval::Interval;
use super::options::{Extras, SolveOptions};
use super::portfolio::Portfolio;
use super::search::Regions;
use super::start;
use crate::tuning::regions::HALVES_SHARE;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::{Error, ErrorKind, Result};
use pebbling_model::game::Rules;
use pebbling_model::graph::Graph;
use pebbling_model::message::{Message, Setting};

/// The error for a question about the least time.
pub(super) fn untimed() -> Error {
    let cause = Message::new("the least time is searched only among multiples of 1/Q, so give ")
        .option(Setting::named("denominator"))
        .text(" a number");
    Error::saying(ErrorKind::Input, cause)
}

pub(super) fn certify(
    graph: &Graph,
    rules: Rules,
    options: &SolveOptions,
    extras: Extras,
    budget: &Budget,
) -> Result<Certified> {
    if options.minimize_time {
        return Err(untimed());
    }
    let in_halves = SolveOptions {
        start: None,
        search: false,
        ..*options
    };
    let mut portfolio = Portfolio::new(Extras::default(), budget);
    portfolio.add(
        String::new(),
        graph,
        rules.with_denominator(2),
        &in_halves,
        budget,
    )?;
    let instance = portfolio.known().instance.clone();
    let start = options.start.as_ref();
    let start = start
        .map(|it| start::moves(it, graph, rules, &instance))
        .transpose()?;
    let regions = Regions::new(&instance.dag, rules).filter(|_| !options.heuristics_only);
    let share = if regions.is_some() { HALVES_SHARE } else { 1.0 };
    portfolio.settle(portfolio.known().allowed(), &budget.share(share));

    let mut interval = Interval::new(graph, rules, options, portfolio.known())?;
    if let Some(moves) = start {
        interval.add(moves)?;
    }
    let stopped = match regions {
        Some(regions) => portfolio.refine(&mut interval, regions, budget)?,
        None if options.heuristics_only => Some(Stop::Unsearched),
        None => Some(Stop::Size),
    };
    let mut proved = portfolio.finish().proved;
    if extras.keeps_evidence && options.search {
        proved.cite_only_verified();
    }
    interval.conclude(proved, stopped, budget)
}
