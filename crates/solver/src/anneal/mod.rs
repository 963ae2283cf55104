//! Simulated annealing over whole strategies, for every game with whole pebbles.
//!
//! The energy is the strategy's cost plus a price for each pebble of its [soft peak](profile).
//! Raising the price trades cost for pebbles. To stay within a given number, the price rises while
//! the peak is above it and falls otherwise.

mod change;
mod cooling;
mod edits;
mod levels;
mod loads;
mod profile;
mod proposal;
mod repair;
mod survey;
#[cfg(test)]
mod tests;
mod time;
mod timeline;

use crate::plan::Plan;
use crate::plan::plans::{Front, Plans, events_kept};
use crate::question::subject::Subject;
use crate::tuning::annealing::*;
use cooling::Cooling;
pub(crate) use cooling::between;
use pebbling_model::budget::Budget;
use pebbling_model::graph::Units;
use pebbling_model::internal::*;
use serde::{Deserialize, Serialize};
use timeline::Timeline;

/// What a timeline takes for each piece of work, with its uses and its share of the profile.
pub(crate) const BYTES_PER_WORK: usize = 160;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Run {
    /// The pebbles to stay within, or `None` for as few as possible.
    pub pebbles: Option<Units>,
    /// For a start within `pebbles`: no edit may take the peak above this, and a run that stays
    /// above `pebbles` for long goes back to its best plan.
    pub ceiling: Option<Units>,
    /// What a pebble of the mean size is worth at first and, if none are given, at last, as a
    /// share of the strategy's cost.
    pub prices: (f64, f64),
    /// The base of the soft peak at first and at last. It sharpens as the run cools.
    pub bases: (f64, f64),
    /// How many times hotter than usual it starts.
    pub heat: f64,
    /// Whether to keep the best plan for every number of pebbles, and not only for the goal.
    pub keeps_all: bool,
    pub steps: usize,
    pub seed: u64,
}

pub(crate) struct Annealed {
    /// The best that were met on the way.
    pub plans: Plans,
    pub price: f64,
    /// Whether it cooled faster than its steps asked, so as to end in time.
    pub was_hurried: bool,
}

/// A run that the budget would cut short cools faster instead.
pub(crate) fn anneal(subject: &Subject, start: &Plan, run: Run, budget: &Budget) -> Annealed {
    let Subject {
        ref dag,
        rules,
        cap,
    } = *subject;
    let mut random = fastrand::Rng::with_seed(run.seed);
    let cooling = Cooling::new(dag, run.steps, start.time, run.heat);
    let mut timeline = Timeline::new(dag, rules, start, run.bases.0);
    let mut plans = Plans::new(cap);
    let allowed = budget.remaining();
    let ceiling = run.ceiling.unwrap_or(Units::MAX);
    let mut price = run.prices.0;
    let mut progress = 0.0;
    let mut since_layout = 0;
    let mut since_kept = 0;
    // Edits differ in size, so they are weighed. That makes the runs on different threads end
    // together.
    let mut spent = 0;
    let all_weight = STEP_WEIGHT * run.steps;
    let steps_per_look = (run.steps / LOOKS).clamp(STEPS_PER_LOOK.0, STEPS_PER_LOOK.1);
    while progress < 1.0 && budget.check().is_ok() {
        let is_astray = run.ceiling.is_some() && Some(timeline.profile.peak()) > run.pebbles;
        if is_astray && since_kept > ASTRAY_STEPS_PER_WORK * timeline.work + LEAST_LAYOUT_STEPS {
            let best = plans
                .front
                .within(run.pebbles.unwrap_or(0))
                .unwrap_or(start);
            timeline = Timeline::new(dag, rules, best, between(run.bases, progress));
            since_layout = 0;
            since_kept = 0;
        } else if since_layout > LAYOUT_STEPS_PER_WORK * timeline.work + LEAST_LAYOUT_STEPS {
            timeline = Timeline::new(dag, rules, &timeline.plan(), between(run.bases, progress));
            since_layout = 0;
        }
        let temperature = between(cooling.temperatures, progress);
        let pebble_cost = price * cooling.cost(&timeline);
        let energy = |timeline: &Timeline| {
            cooling.cost(timeline) + pebble_cost * timeline.profile.soft_peak()
        };
        let odds = if run.pebbles.is_none() {
            ODDS_WHILE_HIGH
        } else {
            ODDS_WHILE_LOW
        };
        let mut current = energy(&timeline);
        let next_look = spent + STEP_WEIGHT * steps_per_look;
        while spent < next_look {
            since_kept += 1;
            // A plan that is over the cap on time may shrink, but not grow.
            let most_work = cap.most_time.max(timeline.work);
            let is_legal = edits::propose(&mut timeline, odds, &mut random).is_some();
            spent += BARE_STEP_WEIGHT + timeline.changes() + timeline.survey.seen / SEEN_PER_CHANGE;
            let is_too_long = timeline.work > most_work || timeline.loads.may_overflow();
            if !is_legal || is_too_long || timeline.changes() == 0 {
                timeline.roll_back(false);
                continue;
            }
            timeline.weigh();
            let new = energy(&timeline);
            let is_too_dear = new > current && new - current > -temperature * random.f64().ln();
            if is_too_dear || timeline.profile.peak() > ceiling {
                timeline.roll_back(true);
                continue;
            }
            timeline.commit();
            current = new;
            let is_due = since_kept > timeline.work / WORK_WRITTEN_PER_STEP;
            let is_within_cap = timeline.work <= cap.most_time;
            if is_due && is_within_cap && keep(&mut plans.front, &timeline, run, budget) {
                since_kept = 0;
            }
        }

        since_layout += steps_per_look;
        let by_clock = allowed
            .zip(budget.remaining())
            .map_or(0.0, |(all, left)| 1.0 - left.div_duration_f64(all));
        let before = progress;
        progress = (spent as f64 / all_weight as f64).max(by_clock * CLOCK_LEAD);
        price = match run.pebbles {
            None => between(run.prices, progress),
            Some(most) => {
                let is_over = timeline.profile.peak() > most;
                let pressure = if is_over { PRICE_GAIN } else { -PRICE_GAIN };
                let (least, most) = cooling.price_range;
                (price * (pressure * (progress - before)).exp()).clamp(least, most)
            }
        };
    }
    plans.insert(timeline.plan());
    Annealed {
        plans,
        price,
        was_hurried: spent < all_weight,
    }
}

/// Writes the timeline down if the run wants it. Gives whether it did.
fn keep(front: &mut Front, timeline: &Timeline, run: Run, budget: &Budget) -> bool {
    let pebbles = timeline.profile.peak();
    let expense = (timeline.cost(), timeline.work);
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
