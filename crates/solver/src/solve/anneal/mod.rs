//! Simulated annealing over whole strategies, for every game with whole pebbles.
//!
//! The energy is the strategy's cost plus a price for each pebble of its [soft peak](profile).
//! Raising the price trades cost for pebbles. To stay within a given number, the price rises while
//! the peak is above it and falls otherwise.

mod cooling;
mod edits;
mod levels;
mod profile;
mod proposal;
mod repair;
mod time;
mod timeline;

use super::plan::{Front, Plan, events_kept};
use cooling::{Cooling, between};
use pebbling_model::budget::Budget;
use pebbling_model::game::Rules;
use pebbling_model::graph::{Dag, Units};
use serde::{Deserialize, Serialize};
use timeline::Timeline;

/// What a timeline takes for each piece of work, with its uses and its share of the profile.
pub(super) const BYTES_PER_WORK: usize = 160;

/// What a step adds to `spent` apart from its changes, and what an average step adds in all.
const BARE_STEP_WEIGHT: usize = 2;
const STEP_WEIGHT: usize = 6;
/// The steps between two looks at the clock, the temperature and the price.
const STEPS_PER_LOOK: usize = 256;
/// Over a whole run, the price can change by e to this power.
const PRICE_GAIN: f64 = 40.0;
/// Edits crowd the timeline, so it is laid out evenly again after about this many steps for each
/// piece of work, but not sooner than after the least.
const LAYOUT_STEPS_PER_WORK: usize = 4;
const LEAST_LAYOUT_STEPS: usize = 1000;
/// Writing a plan down takes as long as a step for this many pieces of work.
const WORK_WRITTEN_PER_STEP: usize = 4;
/// A run that the clock ends has cooled a little before then.
const CLOCK_LEAD: f64 = 1.01;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(super) struct Run {
    /// The pebbles to stay within, or `None` for as few as possible.
    pub pebbles: Option<Units>,
    /// What a pebble of the mean size is worth at first and, if none are given, at last, as a
    /// share of the strategy's cost.
    pub prices: (f64, f64),
    /// The base of the soft peak at first. It sharpens as the run cools.
    pub base: f64,
    /// Whether to keep the best plan for every number of pebbles, and not only for the goal.
    pub keeps_all: bool,
    pub most_time: usize,
    pub steps: usize,
    pub seed: u64,
}

/// The best plans met on the way, and the last price. A run that the budget would cut short cools
/// faster instead.
pub(super) fn anneal(
    dag: &Dag,
    rules: Rules,
    start: &Plan,
    run: Run,
    budget: &Budget,
) -> (Front, f64) {
    let mut random = fastrand::Rng::with_seed(run.seed);
    let cooling = Cooling::new(dag, run.steps, start.time);
    let bases = (run.base, cooling.last_base);
    let (mut front, mut timeline) = (Front::default(), Timeline::new(dag, rules, start, bases.0));
    let allowed = budget.remaining();
    let mut price = run.prices.0;
    let mut progress = 0.0;
    let (mut since_layout, mut since_kept) = (0, 0);
    // Edits differ in size, so they are weighed. That makes the runs on different threads end
    // together.
    let mut spent = 0;
    while progress < 1.0 && budget.check().is_ok() {
        if since_layout > LAYOUT_STEPS_PER_WORK * timeline.work + LEAST_LAYOUT_STEPS {
            timeline = Timeline::new(dag, rules, &timeline.plan(), between(bases, progress));
            since_layout = 0;
        }
        let temperature = between(cooling.temperatures, progress);
        let pebble_cost = price * cooling.cost(&timeline);
        let energy = |timeline: &Timeline| {
            cooling.cost(timeline) + pebble_cost * timeline.profile.soft_peak()
        };
        let mut current = energy(&timeline);
        let next_look = spent + STEP_WEIGHT * STEPS_PER_LOOK;
        while spent < next_look {
            since_kept += 1;
            let work = timeline.work;
            let is_legal = edits::propose(&mut timeline, &mut random).is_some();
            spent += BARE_STEP_WEIGHT + timeline.changes();
            if !is_legal || timeline.work > run.most_time.max(work) || timeline.changes() == 0 {
                timeline.roll_back(false);
                continue;
            }
            timeline.weigh();
            let new = energy(&timeline);
            if new > current && new - current > -temperature * random.f64().ln() {
                timeline.roll_back(true);
                continue;
            }
            timeline.commit();
            current = new;
            let is_due = since_kept > timeline.work / WORK_WRITTEN_PER_STEP;
            if is_due && keep(&mut front, &timeline, run, budget) {
                since_kept = 0;
            }
        }

        since_layout += STEPS_PER_LOOK;
        let by_clock = allowed
            .zip(budget.remaining())
            .map_or(0.0, |(all, left)| 1.0 - left.div_duration_f64(all));
        let by_steps = spent as f64 / (STEP_WEIGHT * run.steps) as f64;
        let before = progress;
        progress = by_steps.max(by_clock * CLOCK_LEAD);
        price = match run.pebbles {
            None => between(run.prices, progress),
            Some(most) => {
                let pressure = if timeline.profile.peak() > most {
                    PRICE_GAIN
                } else {
                    -PRICE_GAIN
                };
                let (least, most) = cooling.price_range;
                (price * (pressure * (progress - before)).exp()).clamp(least, most)
            }
        };
    }
    keep(&mut front, &timeline, run, budget);
    (front, price)
}

fn keep(front: &mut Front, timeline: &Timeline, run: Run, budget: &Budget) -> bool {
    let (pebbles, expense) = (timeline.profile.peak(), (timeline.cost, timeline.work));
    let goal = run
        .pebbles
        .unwrap_or(0)
        .max(front.plans().next().map_or(pebbles, |plan| plan.pebbles));
    let is_wanted = if run.keeps_all {
        front.is_improved_by(pebbles, expense)
    } else {
        pebbles <= goal && front.is_improved_by(pebbles.max(run.pebbles.unwrap_or(0)), expense)
    };
    if is_wanted {
        front.insert(timeline.plan());
        let events = if run.keeps_all {
            events_kept(budget)
        } else {
            0
        };
        front.thin(events, goal);
    }
    is_wanted
}
