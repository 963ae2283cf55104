//! Sizes and costs rounded to small whole numbers, since a table has a column for each size.
//!
//! A plan from such a table is weighed again on the real graph, so rounding can only make it worse,
//! and never wrong.

use crate::tuning::tables::{ALL_SIZES, COST_RESOLUTION, SIZE_RESOLUTION};
use pebbling_model::graph::{Dag, Units, Weights};

pub(crate) struct Rounding {
    /// What one unit of the real graph comes to.
    size_factor: f64,
    cost_factor: f64,
    /// What a typical node's size and cost come to.
    pub size_resolution: usize,
    pub cost_resolution: usize,
}

impl Rounding {
    pub fn new(dag: &Dag) -> Self {
        let resolution = |weights: &Weights, finest: f64| if weights.vary() { finest } else { 1.0 };
        let affordable = (ALL_SIZES / dag.len() as f64).clamp(1.0, SIZE_RESOLUTION);
        let size_resolution = resolution(&dag.sizes, affordable.floor());
        let cost_resolution = resolution(&dag.costs, COST_RESOLUTION);
        Self {
            size_factor: size_resolution / dag.sizes.mean(),
            cost_factor: cost_resolution / dag.costs.mean(),
            size_resolution: size_resolution as usize,
            cost_resolution: cost_resolution as usize,
        }
    }

    /// No weight becomes 0, so that a table's time is at least its plan's moves.
    pub fn apply(&self, dag: &mut Dag) {
        let nodes = dag.nodes();
        for (weights, factor) in [
            (&mut dag.sizes, self.size_factor),
            (&mut dag.costs, self.cost_factor),
        ] {
            if weights.vary() {
                let round = |node| ((weights.of(node) as f64 * factor).round() as Units).max(1);
                *weights = Weights::of_units(nodes.clone().map(round).collect());
            }
        }
    }

    /// The last column whose plan may fit in `pebbles`. Small nodes are rounded up, and a table's
    /// pebbles are only an upper bound, so with sizes that is past `pebbles` itself.
    pub fn column(&self, dag: &Dag, pebbles: Units) -> usize {
        const LEEWAY: f64 = 1.5;
        if dag.sizes.vary() {
            (pebbles as f64 * self.size_factor * LEEWAY).ceil() as usize
        } else {
            pebbles as usize
        }
    }
}
