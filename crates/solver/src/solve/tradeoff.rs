//! Finding the least time, or cost, for each number of pebbles.

use super::board::Board;
use super::options::SolveOptions;
use super::persistence::Persistence;
use super::points::{Point, Tradeoff};
use super::scheduler::Scheduler;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::Result;
use pebbling_model::game::Rules;
use pebbling_model::graph::{Graph, Units};

/// How many numbers of pebbles get work of their own. Those between gain from what that work passes
/// by.
const POINTS_WORKED: Units = 24;
/// The share of the time that goes to the fewest pebbles, on a small graph and on a large one.
const PEBBLES_SHARES: (f64, f64) = (0.5, 0.25);
/// On a large graph each point uses up its share, so a little is left for refereeing them all.
const POINTS_SHARE: f64 = 0.95;
/// With sizes, a curve keeps the points that are proved, and about so many others.
const UNPROVED_POINTS: Units = 40;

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
/// As for [`solve`](crate::solve::solve()).
pub fn tradeoff(
    graph: &Graph,
    rules: Rules,
    options: &SolveOptions,
    budget: &Budget,
) -> Result<Tradeoff> {
    let rules = rules.with_default_denominator()?;
    let unbounded = SolveOptions {
        pebbles: None,
        ..options.clone()
    };
    let board = Board::new(graph, rules.slide());
    let mut scheduler = Scheduler::new(graph, &board, rules, &unbounded, budget)?;
    scheduler.strategies.improver.keeps_all = true;
    let share = if scheduler.is_small() {
        PEBBLES_SHARES.0
    } else {
        PEBBLES_SHARES.1
    };
    let mut stopped = scheduler.settle_pebbles(&budget.share(share));
    let (scale, has_sizes) = (scheduler.strategies.scale, board.dag.sizes.vary());
    let ceiling = options.pebbles.map_or(Units::MAX, |it| scale.units(it));
    let settle = if has_sizes {
        settle_steps
    } else {
        settle_points
    };
    stopped = stopped.or(settle(&mut scheduler, ceiling, budget));
    if budget.check() == Err(Stop::Interrupted) {
        stopped = Some(Stop::Interrupted);
    }

    let (strategies, proved) = (&scheduler.strategies, &scheduler.proved);
    let budgets = match has_sizes {
        true => shown_steps(&scheduler, ceiling),
        false => (strategies.fewest_units()..=last_units(&scheduler, ceiling)).collect(),
    };
    let (mut points, mut refereed) = (Vec::new(), None);
    for units in budgets {
        let price = strategies.best(units);
        if refereed.replace(price) != Some(price) {
            strategies.refereed(price, proved)?;
        }
        points.push(Point {
            pebbles: scale.pebbles(units),
            time: price.time,
            time_lower_bound: proved.time(units),
            cost: graph.total_cost(price.cost),
            cost_lower_bound: graph.total_cost(proved.cost(units)),
        });
    }
    let bound = proved.pebbles();
    if let Some(allowed) = options.pebbles
        && points.is_empty()
    {
        return Err(strategies.shortfall(allowed, proved, stopped));
    }
    Ok(Tradeoff {
        rules,
        points,
        lower_bound: scale.pebbles(bound.units),
        proof: bound.proof,
        among_multiples_of: bound.among_multiples_of(rules),
        stopped,
        scale,
    })
}

/// Where the curve ends: more pebbles are not allowed, or no longer help.
fn last_units(scheduler: &Scheduler, ceiling: Units) -> Units {
    scheduler.strategies.best(Units::MAX).units.min(ceiling)
}

/// Works on the cost at numbers of pebbles that are spread geometrically. Gives the first limit
/// that was met.
fn settle_points(scheduler: &mut Scheduler, ceiling: Units, budget: &Budget) -> Option<Stop> {
    let mut stopped = None;
    let mut units = scheduler.strategies.fewest_units();
    for left in (1..=POINTS_WORKED).rev() {
        let last = last_units(scheduler, ceiling);
        if units > last {
            break;
        }
        let open = left.min(last - units + 1) as f64;
        stopped = stopped.or(settle_point(scheduler, units, open, budget));
        if last - units < left {
            units += 1;
        } else {
            let ratio = (last as f64 / units as f64).powf(1.0 / open);
            units = ((units as f64 * ratio) as Units).max(units + 1);
        }
    }
    stopped
}

/// Gives one point its share of the time, when so many are `open`.
fn settle_point(
    scheduler: &mut Scheduler,
    units: Units,
    open: f64,
    budget: &Budget,
) -> Option<Stop> {
    // On a small graph most points are proved early, so a hard one may take more than its due.
    let share = if scheduler.is_small() {
        1.0 / open.sqrt()
    } else {
        POINTS_SHARE / open
    };
    let share = scheduler.strategies.working(budget).share(share);
    scheduler.settle_cost(units, Persistence::UntilProved, &share)
}

/// Where sizes differ the curve is a staircase, which is walked from its cheap end. A step that is
/// proved is followed by the budget just below its strategy, so that none is missed.
fn settle_steps(scheduler: &mut Scheduler, ceiling: Units, budget: &Budget) -> Option<Stop> {
    let mut stopped = None;
    let mut units = last_units(scheduler, ceiling);
    let stride = units.saturating_sub(scheduler.strategies.fewest_units()) / POINTS_WORKED + 1;
    while let Some(above) = units.checked_sub(scheduler.strategies.fewest_units()) {
        let open = above.div_ceil(stride) + 1;
        stopped = stopped.or(settle_point(scheduler, units, open as f64, budget));
        let (best, fewest) = (
            scheduler.strategies.best(units),
            scheduler.strategies.fewest_units(),
        );
        if best.units == fewest {
            break;
        }
        let mut next = best.units - 1;
        if best.cost > scheduler.proved.cost(units) {
            next = next.min(units.saturating_sub(stride));
        }
        units = next.max(fewest);
    }
    stopped
}

/// The steps of that staircase, less those that crowd the one before and are not proved.
fn shown_steps(scheduler: &Scheduler, ceiling: Units) -> Vec<Units> {
    let (strategies, proved) = (&scheduler.strategies, &scheduler.proved);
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
