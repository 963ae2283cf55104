//! A graph under one variant of the rules, with the naive solvers' answers.

use super::seeded::Variant;
use super::{naive, weighted};
use crate::graph::Units;
use crate::{Graph, Rules};
use std::fmt;

/// Every number is in the units that searches and certificates count in.
pub struct Case {
    pub graph: Graph,
    pub rules: Rules,
    pub fewest: Units,
    /// The answers within the fewest pebbles, and within a few more.
    pub least: [Least; 2],
}

/// The least time and the least cost within so many `units`.
pub struct Least {
    pub units: Units,
    pub time: Units,
    pub cost: Units,
}

impl Case {
    pub fn new(graph: &Graph, variant: Variant, random: &mut fastrand::Rng) -> Self {
        let graph = variant.weigh(graph, random);
        let rules = variant.rules;
        let fewest = match rules.game.has_white() {
            true => naive::optimum(&graph, rules).0.into(),
            false => weighted::least_peak(&graph, rules) / size_unit(&graph),
        };
        let more = fewest + 1 + random.u128(..=fewest / 3);
        let least = [fewest, more].map(|units| Least::within(&graph, rules, units));
        Self {
            graph,
            rules,
            fewest,
            least,
        }
    }
}

fn size_unit(graph: &Graph) -> Units {
    weighted::whole(graph.dag().sizes.unit())
}

impl Least {
    fn within(graph: &Graph, rules: Rules, units: Units) -> Self {
        if rules.game.has_white() {
            let time = naive::least_time(graph, rules, units as u8).unwrap() as Units;
            return Self {
                units,
                time,
                cost: time,
            };
        }
        let least_cost = |graph: &Graph| {
            let cost = weighted::least_cost(graph, rules, units * size_unit(graph)).unwrap();
            cost / weighted::whole(graph.dag().costs.unit())
        };
        let cost = least_cost(graph);
        let time = match graph.dag().costs.vary() {
            true => least_cost(&graph.with_costs(vec![1; graph.node_count()]).unwrap()),
            false => cost,
        };
        Self { units, time, cost }
    }
}

impl fmt::Display for Case {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} on {}", self.rules, serde_json::json!(self.graph))
    }
}
