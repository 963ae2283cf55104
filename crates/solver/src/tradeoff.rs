//! Finding the least time, or cost, for each number of pebbles.

use crate::answer::points::{Point, Tradeoff};
use crate::bounds::Bounds;
use crate::portfolio::Portfolio;
use crate::question::options::{Extras, SolveOptions};
use crate::tuning::curve::{PEBBLES_SHARES, UNPROVED_POINTS};
use pebbling_model::budget::Budget;
use pebbling_model::error::Result;
use pebbling_model::game::Rules;
use pebbling_model::graph::{Graph, Units};
use pebbling_model::internal::*;

/// Finds the least time, or the least cost where nodes have costs, for each number of pebbles, up
/// to [`SolveOptions::pebbles`] if that is given.
///
/// ```
/// use pebbling::{Budget, Game, Graph, Rules, SolveOptions, tradeoff};
///
/// let (path, rules) = (Graph::family("path:4")?, Rules::new(Game::Reversible));
/// let curve = tradeoff(&path, rules, &SolveOptions::default(), &Budget::default())?;
/// let points: Vec<_> = curve.points.iter().map(|it| (it.pebbles, it.time)).collect();
/// assert_eq!(points, [(3.into(), 9), (4.into(), 7)]);
/// # Ok::<(), pebbling::Error>(())
/// ```
///
/// # Errors
///
/// As for [`solve`](crate::solve()).
pub fn tradeoff(
    graph: &Graph,
    rules: Rules,
    options: &SolveOptions,
    budget: &Budget,
) -> Result<Tradeoff> {
    let rules = rules.with_default_denominator()?;
    let unbounded = SolveOptions {
        pebbles: None,
        minimize_time: true,
        ..options.clone()
    };
    let extras = Extras {
        keeps_all: true,
        ..Extras::default()
    };
    let mut portfolio = Portfolio::new(extras, budget);
    portfolio.add(String::new(), graph, rules, &unbounded, budget)?;
    let share = match portfolio.bounds().is_small() {
        true => PEBBLES_SHARES.0,
        false => PEBBLES_SHARES.1,
    };
    let scale = portfolio.bounds().strategies.scale;
    let ceiling = options.pebbles.map_or(Units::MAX, |it| scale.units(it));
    let stopped = portfolio.sweep(share, ceiling, budget);
    let last = portfolio.last_units(ceiling);

    let bounds = portfolio.finish();
    let Bounds {
        strategies, proved, ..
    } = &bounds;
    let budgets = match bounds.instance.dag.sizes.vary() {
        true => shown_steps(&bounds, ceiling),
        false => (strategies.fewest_units()..=last).collect(),
    };
    let mut points = Vec::new();
    let mut refereed = None;
    for units in budgets {
        let price = strategies.best(units);
        if refereed.replace(price) != Some(price) {
            strategies.refereed(price, proved)?;
        }
        points.push(Point {
            pebbles: scale.pebbles(units),
            time: price.time,
            time_lower_bound: proved.time(units),
            cost: bounds.instance.tariff.total(price.cost),
            cost_lower_bound: bounds.instance.tariff.total(proved.cost(units)),
        });
    }
    let bound = proved.pebbles();
    if let Some(allowed) = options.pebbles
        && points.is_empty()
    {
        let over_cap = strategies.enough_over_cap(proved)?;
        return Err(strategies.shortfall(allowed, proved, over_cap.as_ref(), stopped));
    }
    Ok(Tradeoff {
        rules,
        points,
        lower_bound: bound.pebbles,
        proof: bound.proof,
        among_multiples_of: bound.among_multiples_of(rules),
        stopped,
        scale,
        size_unit: graph.size_unit(),
        rules_text: rules.describe(graph),
    })
}

/// Where sizes differ the curve is a staircase. These are its steps, less those that crowd the one
/// before and are not proved.
fn shown_steps(bounds: &Bounds, ceiling: Units) -> Vec<Units> {
    let Bounds {
        strategies, proved, ..
    } = bounds;
    let mut steps = strategies.steps();
    steps.retain(|&units| units <= ceiling);
    let (Some(&first), Some(&last)) = (steps.first(), steps.last()) else {
        return steps;
    };
    let least_gap = (last - first) / UNPROVED_POINTS;
    steps.dedup_by(|&mut units, &mut previous| {
        let is_proved = strategies.best(units).cost == proved.cost(units);
        units - previous < least_gap && !is_proved && units != last
    });
    steps
}
