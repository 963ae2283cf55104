//! How hot a run is, how sharp its soft peak, and what its moves cost.

use super::timeline::Timeline;
use crate::tuning::annealing::{
    LEAST_SIZED_PRICE, MOVE_SURCHARGE, PRICE_RANGE, STEPS_PER_MOVE_FOR_HEAT, TEMPERATURES,
    WEIGHTED_TEMPERATURES,
};
use pebbling_model::graph::Dag;

/// The point on the way from one value to another, on a logarithmic scale.
pub(crate) fn between((from, to): (f64, f64), progress: f64) -> f64 {
    from * (to / from).powf(progress)
}

pub(super) struct Cooling {
    pub temperatures: (f64, f64),
    pub price_range: (f64, f64),
    /// `None` where all moves cost the same.
    mean_cost: Option<f64>,
}

impl Cooling {
    /// For a run of so many steps on a strategy of so many moves.
    pub fn new(dag: &Dag, steps: usize, moves: usize, heat: f64) -> Self {
        let mut cooling = Self {
            temperatures: TEMPERATURES,
            price_range: PRICE_RANGE,
            mean_cost: dag.costs.vary().then(|| dag.costs.mean()),
        };
        if dag.costs.vary() || dag.sizes.vary() {
            let (first, last) = WEIGHTED_TEMPERATURES;
            let share = (steps as f64 / moves as f64 / STEPS_PER_MOVE_FOR_HEAT).min(1.0);
            cooling.temperatures = ((first * share).max(last), last);
        }
        if dag.sizes.vary() {
            cooling.price_range.0 = LEAST_SIZED_PRICE / moves as f64;
        }
        cooling.temperatures.0 *= heat;
        cooling.temperatures.1 *= heat.sqrt();
        cooling
    }

    /// The strategy's cost, in the units of the temperature.
    pub fn cost(&self, timeline: &Timeline) -> f64 {
        let moves = timeline.work as f64;
        match self.mean_cost {
            Some(mean) => timeline.cost() as f64 / mean + MOVE_SURCHARGE * moves,
            None => moves,
        }
    }
}
