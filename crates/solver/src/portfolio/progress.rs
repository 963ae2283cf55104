//! How far a goal has come: what a method is credited with, and what the user is told.

use crate::bounds::Bounds;
use crate::bounds::strategies::Price;
use crate::question::goal::Goal;
use pebbling_model::graph::{Pebbles, Units};

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Progress {
    goal: Goal,
    best: Price,
    lower: Pebbles,
    lower_units: Units,
    lower_cost: Units,
    enough: Pebbles,
}

impl Progress {
    pub fn new(bounds: &Bounds, goal: Goal) -> Self {
        let best = bounds.strategies.best(goal.units().unwrap_or(0));
        let lower_units = bounds.lower_units();
        Self {
            goal,
            best,
            lower: bounds
                .lower()
                .max(bounds.strategies.scale.pebbles(lower_units)),
            lower_units,
            lower_cost: bounds.proved.cost(goal.units().unwrap_or(best.units)),
            enough: bounds.strategies.enough.pebbles().min(best.pebbles),
        }
    }

    /// Whether the goal itself has come nearer since `before`.
    pub fn has_advanced(self, before: Self) -> bool {
        if self.goal.is_about_cost() {
            self.best != before.best
        } else {
            self.best.pebbles < before.best.pebbles || self.lower > before.lower
        }
    }

    /// One number for how much nearer the goal has come since `before`, from either side.
    pub fn gain(self, before: Self) -> f64 {
        (before.gap() / self.gap()).ln().max(0.0)
    }

    /// Between the best and the bound, and at least 1.
    fn gap(self) -> f64 {
        let gap = match self.goal.is_about_cost() {
            true => self.best.cost.saturating_sub(self.lower_cost),
            false => self.best.units.saturating_sub(self.lower_units),
        };
        gap as f64 + 1.0
    }

    /// Each figure by its name, as the log has it.
    fn figures(self, bounds: &Bounds) -> [(&'static str, String); 5] {
        let scale = bounds.strategies.scale;
        let costs = &bounds.instance.dag.costs;
        let cost = |units| format!("{:#}", costs.amount(units));
        let (cost_name, bound_name) = match costs.vary() {
            true => ("cost", "bound on cost"),
            false => ("time", "bound on time"),
        };
        [
            (
                if scale.has_sizes() { "peak" } else { "pebbles" },
                scale.text(self.best.pebbles),
            ),
            (cost_name, cost(self.best.cost)),
            ("lower bound", scale.text(self.lower)),
            (bound_name, cost(self.lower_cost)),
            ("enough", scale.text(self.enough)),
        ]
    }

    /// "pebbles 46 to 41, time 552 to 1326", or "no gain".
    pub fn changes(self, before: Self, bounds: &Bounds) -> String {
        let mut changes = Vec::new();
        let figures = before.figures(bounds).into_iter().zip(self.figures(bounds));
        for ((name, old), (_, new)) in figures {
            let repeats_the_strategy = name == "enough" && self.enough == self.best.pebbles;
            if old != new && !repeats_the_strategy {
                changes.push(format!("{name} {old} to {new}"));
            }
        }
        match changes.is_empty() {
            true => "no gain".to_owned(),
            false => changes.join(", "),
        }
    }

    /// The line of status.
    pub fn status(self, bounds: &Bounds) -> String {
        let scale = bounds.strategies.scale;
        let costs = &bounds.instance.dag.costs;
        let lower = scale.phrase(self.lower);
        let best = scale.text(self.best.pebbles);
        let mut line = format!(
            "at least {lower}; best so far {best}, in time {}",
            self.best.time
        );
        if costs.vary() {
            line += &format!(", at cost {:#}", costs.amount(self.best.cost));
        }
        if bounds.states_searched > 0 {
            line += &format!(", {} states searched", bounds.states_searched);
        }
        line
    }
}
