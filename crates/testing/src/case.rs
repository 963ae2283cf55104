//! A graph under one variant of the rules, with the naive solvers' answers.

use super::seeded::Variant;
use super::{naive, weighted};
use pebbling_model::game::Rules;
use pebbling_model::graph::Graph;
use pebbling_model::graph::Units;
use pebbling_model::internal::*;
use std::fmt;

/// Every number is in the units that searches and certificates count in.
pub struct Case {
    pub graph: Graph,
    pub rules: Rules,
    pub fewest: Units,
    /// The answers within the fewest pebbles, and then most often within a few more.
    pub least: Vec<Least>,
}

/// The least time and the least cost within so many `units`.
#[derive(Clone)]
pub struct Least {
    pub units: Units,
    pub time: Units,
    pub cost: Units,
}

impl Case {
    pub fn new(graph: &Graph, variant: Variant, random: &mut fastrand::Rng) -> Self {
        let graph = variant.weigh(graph, random);
        let rules = variant.rules;
        let tight = Least::at_fewest(&graph, rules);
        let fewest = tight.units;
        let mut least = vec![tight];
        // Spare halves multiply the naive solver's positions, so fewer such cases get them.
        if !rules.game().has_fractions() || random.u8(..8) == 0 {
            let more = fewest + 1 + random.u128(..=fewest / 3);
            least.push(Least::within(&graph, rules, more));
        }
        Self {
            graph,
            rules,
            fewest,
            least,
        }
    }

    pub fn roomiest(&self) -> &Least {
        self.least.last().unwrap()
    }
}

fn size_unit(graph: &Graph) -> Units {
    weighted::whole(graph.dag().sizes.unit())
}

impl Least {
    fn at_fewest(graph: &Graph, rules: Rules) -> Self {
        if rules.game().has_white() {
            let (units, time) = naive::optimum(graph, rules);
            return Self::without_costs(units.into(), time);
        }
        Self::within(
            graph,
            rules,
            weighted::least_peak(graph, rules) / size_unit(graph),
        )
    }

    fn without_costs(units: Units, time: usize) -> Self {
        let time = time as Units;
        Self {
            units,
            time,
            cost: time,
        }
    }

    fn within(graph: &Graph, rules: Rules, units: Units) -> Self {
        if rules.game().has_white() {
            let time = naive::least_time(graph, rules, units as u8).unwrap();
            return Self::without_costs(units, time);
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
