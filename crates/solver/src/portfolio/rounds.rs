//! Pursuing one goal, on all of a portfolio's graphs.

use super::allocator::{Standing, allocate};
use super::entry::{Entry, Status};
use super::journal::Journal;
use crate::bounds::Bounds;
use crate::bounds::strategies::Price;
use crate::question::goal::Goal;
use crate::question::options::{Extras, SolveOptions};
use crate::tuning::annealing::STEP_EFFORT;
use crate::tuning::portfolio::*;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::Result;
use pebbling_model::game::{Rules, Strategy};
use pebbling_model::graph::{Graph, Units, Weight};
use pebbling_model::internal::*;
use std::time::Instant;

/// Rounds stop growing here, after some hours, so that sums of effort cannot overflow.
const MOST_EFFORT: usize = usize::MAX >> 20;

/// How long a goal is pursued while it is open.
#[derive(Clone, Copy)]
pub(super) struct Patience {
    pub(super) first_effort: usize,
    /// After this much, the work goes on only for as long as it pays.
    pub(super) effort: usize,
}

/// One graph, or several of which any one will do, with all the work on them.
pub struct Portfolio {
    /// Their pebbles are counted in one unit.
    pub(super) entries: Vec<Entry>,
    pub(super) journal: Journal,
    pub(super) extras: Extras,
}

impl Portfolio {
    /// It needs a graph before it can work.
    pub fn new(extras: Extras, budget: &Budget) -> Self {
        Self {
            entries: Vec::new(),
            journal: Journal::new(budget),
            extras,
        }
    }

    /// The log puts `name` before what each turn gains on this graph.
    pub fn add(
        &mut self,
        name: String,
        graph: &Graph,
        rules: Rules,
        options: &SolveOptions,
        budget: &Budget,
    ) -> Result<()> {
        let bounds = Bounds::new(graph, rules, options, self.extras, budget)?;
        self.entries.push(Entry::new(bounds, name));
        Ok(())
    }

    pub(crate) fn bounds(&self) -> &Bounds {
        &self.entries[0].bounds
    }

    /// Ends the work, and gives what is known about the first graph.
    pub(crate) fn finish(mut self) -> Bounds {
        self.sum_up();
        let mut bounds = self.entries.swap_remove(0).bounds;
        bounds.close();
        bounds
    }

    /// Writes the table of the methods to the log.
    pub fn sum_up(&self) {
        self.journal.sum_up();
    }

    /// What the best strategy of a graph within `units` is ranked by, if there is one, and else its
    /// smallest.
    pub(super) fn rank(entry: &Entry, units: Units) -> (Units, Weight) {
        let price = entry.bounds.strategies.best(units);
        (
            price.units.max(units),
            entry.bounds.instance.dag.costs.amount(price.cost),
        )
    }

    pub(super) fn leader(&self, units: Units) -> &Entry {
        let leader = self
            .entries
            .iter()
            .min_by_key(|entry| Self::rank(entry, units));
        leader.expect("a portfolio has a graph")
    }

    pub(super) fn best(&self, units: Units) -> Price {
        self.leader(units).bounds.strategies.best(units)
    }

    /// Of any graph's strategy.
    pub fn fewest_units(&self) -> Units {
        self.best(0).units
    }

    /// The graphs that are level in the lead within `units`, by the order in which they were added.
    pub fn leaders(&self, units: Units) -> Vec<usize> {
        let best = Self::rank(self.leader(units), units);
        let leads = |&index: &usize| Self::rank(&self.entries[index], units) == best;
        (0..self.entries.len()).filter(leads).collect()
    }

    /// What [`Self::strategy`] takes.
    pub fn units(&self, index: usize, units: Units) -> Units {
        self.entries[index].bounds.strategies.best(units).units
    }

    /// One graph's cheapest strategy within `units`, or else its smallest, from the referee.
    pub fn strategy(&self, index: usize, units: Units) -> Result<Strategy> {
        let bounds = &self.entries[index].bounds;
        bounds
            .strategies
            .refereed(bounds.strategies.best(units), &bounds.proved)
    }

    pub(super) fn nodes(&self) -> usize {
        let nodes = self
            .entries
            .iter()
            .map(|entry| entry.bounds.instance.dag.len());
        nodes.sum()
    }

    pub(super) fn endless(&self) -> Patience {
        let (least, most) = FIRST_STEPS;
        Patience {
            first_effort: STEP_EFFORT * (FIRST_STEPS_PER_NODE * self.nodes()).clamp(least, most),
            effort: usize::MAX,
        }
    }

    /// Gives the limit that kept the goal from being settled, and the effort that was spent.
    pub(super) fn pursue(
        &mut self,
        goal: Goal,
        patience: Patience,
        budget: &Budget,
    ) -> (Option<Stop>, usize) {
        self.journal
            .note(|| format!("goal: {}", self.describe(goal)));
        for entry in &mut self.entries {
            entry.begin(own_goal(entry, goal));
            entry.standing = Standing::default();
        }
        let units = goal.units().unwrap_or(0);
        let mut effort = patience.first_effort;
        let mut spent = 0usize;
        let mut is_paying = false;
        let last_moments = budget.remaining().unwrap_or_default().mul_f64(LAST_SHARE);
        let limit = loop {
            let is_patient = is_paying || spent.saturating_add(effort) <= patience.effort;
            let weights = self.weights(goal, is_patient);
            if weights.iter().all(|&weight| weight == 0.0) {
                break None;
            }
            let working = self
                .leader(units)
                .bounds
                .strategies
                .working(budget, self.extras);
            let (_, before) = Self::rank(self.leader(units), units);
            let started = Instant::now();
            let mut was_hurried = false;
            for share in allocate(&weights, effort) {
                let entry = &mut self.entries[share.index];
                was_hurried |= entry.round(share.effort, &mut self.journal, &share.of(budget));
            }
            let (_, after) = Self::rank(self.leader(units), units);
            is_paying = !self.bounds().is_small() && ratio(after, before) < 1.0 - WORTHWHILE_SAVING;
            if !was_hurried {
                spent = spent.saturating_add(effort);
                effort = (2 * effort).min(MOST_EFFORT);
                continue;
            }
            let no_room = (started.elapsed() < EMPTY_ROUND).then_some(Stop::Time);
            if let Some(stop) = working.sparing(last_moments).check().err().or(no_room) {
                break Some(stop).filter(|_| self.weights(goal, true).iter().any(|&it| it > 0.0));
            }
        };

        self.entries.iter_mut().for_each(Entry::end);
        let status = self.leader(units).status();
        let stopped = match status {
            Status::Settled if self.entries.len() == 1 => None,
            Status::Stopped(stop) => limit.or(Some(stop)),
            Status::Settled | Status::Open => limit,
        };
        self.journal.note(|| match (stopped, status) {
            (None, Status::Settled) => "settled".to_owned(),
            (None, _) => "ended: more work would gain little".to_owned(),
            (Some(Stop::Unsearched), _) => "ended: the heuristics stopped gaining".to_owned(),
            (Some(stop), _) => format!("stopped: {}", stop.sentence()),
        });
        (stopped, spent)
    }

    /// Each graph's weight in the next round. It is 0 where no work can help.
    fn weights(&mut self, goal: Goal, is_patient: bool) -> Vec<f64> {
        let units = goal.units().unwrap_or(0);
        let (best_units, best_cost) = Self::rank(self.leader(units), units);
        let has_rivals = self.entries.len() > 1;
        let mut weights = Vec::new();
        for entry in &mut self.entries {
            if entry.goal() != own_goal(entry, goal) {
                entry.begin(own_goal(entry, goal));
            }
            let bounds = &entry.bounds;
            let (own_units, own_cost) = Self::rank(entry, units);
            let mut nearness = (best_units as f64 + 1.0) / (own_units as f64 + 1.0);
            let is_needless = match goal {
                Goal::Fewest => bounds.lower_units() >= best_units,
                Goal::AnyAmounts => false,
                Goal::Within(_) => best_units == units,
                Goal::Cheapest(_) => {
                    nearness = nearness.min(ratio(best_cost, own_cost));
                    let least = bounds.instance.dag.costs.amount(bounds.proved.cost(units));
                    has_rivals && least > best_cost
                }
            };
            let is_wanted = is_patient || bounds.options.minimize_time;
            let is_open = is_wanted && !is_needless && entry.status() == Status::Open;
            entry
                .standing
                .update(nearness.powi(RIVALRY).max(LEAST_GRAPH_STANDING));
            weights.push(if is_open { entry.standing.get() } else { 0.0 });
        }
        weights
    }

    fn describe(&self, goal: Goal) -> String {
        let scale = self.bounds().strategies.scale;
        let phrase = |units| scale.phrase(scale.pebbles(units));
        let cost = if self.bounds().instance.dag.costs.vary() {
            "cost"
        } else {
            "time"
        };
        match goal {
            Goal::Fewest if scale.has_sizes() => "the least peak".to_owned(),
            Goal::Fewest => "the fewest pebbles".to_owned(),
            Goal::AnyAmounts => "the fewest pebbles in any amounts".to_owned(),
            Goal::Within(units) => format!("a strategy within {}", phrase(units)),
            Goal::Cheapest(units) => format!("the least {cost} within {}", phrase(units)),
        }
    }
}

/// A graph has to fit before its cost matters.
fn own_goal(entry: &Entry, goal: Goal) -> Goal {
    match goal {
        Goal::Cheapest(units) if entry.bounds.strategies.fewest_units() > units => {
            Goal::Within(units)
        }
        _ => goal,
    }
}

/// One cost over another, where 0 over 0 is 1.
fn ratio(cost: Weight, other: Weight) -> f64 {
    if cost == other {
        1.0
    } else {
        cost.approximately() / other.approximately()
    }
}
