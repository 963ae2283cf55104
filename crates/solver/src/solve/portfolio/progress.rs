//! How far a goal has come: what a method is credited with, and what the user is told.

use crate::solve::goal::Goal;
use crate::solve::known::Known;
use crate::solve::strategies::Price;
use pebbling_model::graph::Units;

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Progress {
    goal: Goal,
    best: Price,
    lower_units: Units,
    lower_cost: Units,
    enough: Units,
}

impl Progress {
    pub fn new(known: &Known, goal: Goal) -> Self {
        let best = known.strategies.best(goal.units().unwrap_or(0));
        Self {
            goal,
            best,
            lower_units: known.lower_units(),
            lower_cost: known.proved.cost(goal.units().unwrap_or(best.units)),
            enough: known.strategies.enough.units().min(best.units),
        }
    }

    /// Whether the goal itself has come nearer since `before`.
    pub fn has_advanced(self, before: Self) -> bool {
        if self.goal.is_about_cost() {
            self.best != before.best
        } else {
            self.best.units < before.best.units || self.lower_units > before.lower_units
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
    fn figures(self, known: &Known) -> [(&'static str, String); 5] {
        let scale = known.strategies.scale;
        let costs = &known.instance.dag.costs;
        let pebbles = |units| scale.text(scale.pebbles(units));
        let cost = |units| format!("{:#}", costs.amount(units));
        let (cost_name, bound_name) = match costs.vary() {
            true => ("cost", "bound on cost"),
            false => ("time", "bound on time"),
        };
        [
            (
                if scale.has_sizes() { "peak" } else { "pebbles" },
                pebbles(self.best.units),
            ),
            (cost_name, cost(self.best.cost)),
            ("lower bound", pebbles(self.lower_units)),
            (bound_name, cost(self.lower_cost)),
            ("enough", pebbles(self.enough)),
        ]
    }

    /// "pebbles 46 to 41, time 552 to 1326", or "no gain".
    pub fn changes(self, before: Self, known: &Known) -> String {
        let mut changes = Vec::new();
        let figures = before.figures(known).into_iter().zip(self.figures(known));
        for ((name, old), (_, new)) in figures {
            let repeats_the_strategy = name == "enough" && self.enough == self.best.units;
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
    pub fn status(self, known: &Known) -> String {
        let scale = known.strategies.scale;
        let costs = &known.instance.dag.costs;
        let lower = scale.phrase(scale.pebbles(self.lower_units));
        let best = scale.text(scale.pebbles(self.best.units));
        let mut line = format!(
            "at least {lower}; best so far {best}, in time {}",
            self.best.time
        );
        if costs.vary() {
            line += &format!(", at cost {:#}", costs.amount(self.best.cost));
        }
        if known.states_searched > 0 {
            line += &format!(", {} states searched", known.states_searched);
        }
        line
    }
}
