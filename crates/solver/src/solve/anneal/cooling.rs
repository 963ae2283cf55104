//! How hot a run is, how sharp its soft peak, and what its moves cost.

use super::timeline::Timeline;
use pebbling_model::graph::Dag;

/// In units of time. At first one more move is accepted about once in 12, and at last once in 800.
const TEMPERATURES: (f64, f64) = (0.4, 0.15);
/// In units of the mean cost. With weights, choices differ by far less than a move.
const WEIGHTED_TEMPERATURES: (f64, f64) = (0.3, 0.004);
/// Heat scatters cheap moves all over a strategy. A run with fewer steps than this for each move
/// could not gather them again, so it starts cooler.
const STEPS_PER_MOVE_FOR_HEAT: f64 = 500.0;
/// The base of the soft peak at the end, where only the top few levels should matter. With sizes,
/// that is the top part of one pebble.
const LAST_BASE: f64 = 3.0;
const LAST_SIZED_BASE: f64 = 30.0;
/// Outside this range a price could not come back within one run.
const PRICE_RANGE: (f64, f64) = (1e-5, 10.0);
/// With sizes, a pebble may be worth as little as this share of one move.
const LEAST_SIZED_PRICE: f64 = 1e-4;
/// What any move costs on top, in mean costs, so that free moves do not pile up.
const MOVE_SURCHARGE: f64 = 0.01;

/// The point on the way from one value to another, on a logarithmic scale.
pub(super) fn between((from, to): (f64, f64), progress: f64) -> f64 {
    from * (to / from).powf(progress)
}

pub(super) struct Cooling {
    pub temperatures: (f64, f64),
    pub last_base: f64,
    pub price_range: (f64, f64),
    /// `None` where all moves cost the same.
    mean_cost: Option<f64>,
}

impl Cooling {
    /// For a run of so many steps on a strategy of so many moves.
    pub fn new(dag: &Dag, steps: usize, moves: usize) -> Self {
        let mut cooling = Self {
            temperatures: TEMPERATURES,
            last_base: LAST_BASE,
            price_range: PRICE_RANGE,
            mean_cost: dag.costs.vary().then(|| dag.costs.mean()),
        };
        if dag.costs.vary() || dag.sizes.vary() {
            let (first, last) = WEIGHTED_TEMPERATURES;
            let heat = (steps as f64 / moves as f64 / STEPS_PER_MOVE_FOR_HEAT).min(1.0);
            cooling.temperatures = ((first * heat).max(last), last);
        }
        if dag.sizes.vary() {
            cooling.last_base = LAST_SIZED_BASE;
            cooling.price_range.0 = LEAST_SIZED_PRICE / moves as f64;
        }
        cooling
    }

    /// The strategy's cost, in the units of the temperature.
    pub fn cost(&self, timeline: &Timeline) -> f64 {
        let moves = timeline.work as f64;
        match self.mean_cost {
            Some(mean) => timeline.cost as f64 / mean + MOVE_SURCHARGE * moves,
            None => moves,
        }
    }
}
