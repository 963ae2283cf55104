//! Fitting orders into the pebbles by evicting values to the slow memory.

use super::jobs::Found;
use super::turn::{Method, Report, Turn, draw};
use crate::bounds::Bounds;
use crate::construct::{self, Eviction, ORDERS, Order, Tiling};
use crate::plan::Plan;
use crate::question::goal::Goal;
use crate::question::subject::Subject;
use crate::tuning::evictions::*;
use crate::tuning::weights;
use fastrand::Rng;
use pebbling_model::budget::{Budget, Job};
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;
use serde::{Deserialize, Serialize};

/// Where an order of placements comes from.
#[derive(Serialize, Deserialize)]
enum Source {
    Tiles(Tiling),
    Usual(Order),
    /// A plan for more pebbles, with what it recomputes.
    Plan(Plan),
}

/// Some orders to fit, each with its seed.
#[derive(Serialize, Deserialize)]
pub(super) struct Evicting {
    sources: Vec<(Source, u64)>,
    pebbles: Units,
}

impl Job for Evicting {
    const NAME: &'static str = "evictions";
    type Subject = Subject;
    type Output = Found;

    fn run(&self, subject: &Subject, budget: &Budget) -> Found {
        let Subject { dag, rules, cap } = subject;
        let mut found = Found::nothing(*cap);
        let mut memory = budget.claim();
        if memory
            .resize(BYTES_PER_EDGE * (dag.len() + dag.edge_count()))
            .is_err()
        {
            return found;
        }
        for (source, seed) in &self.sources {
            let mut random = Rng::with_seed(*seed);
            let order = match source {
                Source::Tiles(tiling) => tiling.order(dag, *rules, &mut random, budget),
                Source::Usual(kind) => Ok(construct::order(dag, *kind, &mut random)),
                Source::Plan(plan) => Ok(plan.placements()),
            };
            for bias in [1.0, draw(biases(dag), &mut random)] {
                let (Ok(order), Ok(())) = (&order, budget.check()) else {
                    found.was_hurried = true;
                    return found;
                };
                let pebbles = self.pebbles;
                if let Some(plan) = (Eviction { pebbles, bias }).plan(dag, *rules, order) {
                    found.plans.insert(plan);
                }
            }
            found.plans.thin(self.pebbles, budget);
        }
        found
    }
}

/// From no bias, to somewhat more than what a store adds to the cost of an eviction.
fn biases(dag: &Dag) -> (f64, f64) {
    let storing = dag.transfers.storing as f64;
    let loading = dag.transfers.loading as f64;
    let ratio = 1.0 + storing / loading.max(1.0);
    (1.0, (ratio * ratio).min(MOST_BIAS))
}

#[derive(Default)]
pub(super) struct Evictions {
    /// The orders that this goal has had.
    tried: usize,
    /// The graph's levels above its leaves.
    levels: usize,
}

impl Evictions {
    fn next_source(&mut self, turn: &mut Turn, pebbles: Units) -> Source {
        self.tried += 1;
        let cycle = self.tried / CYCLE;
        if !self.tried.is_multiple_of(CYCLE) {
            return Source::Tiles(self.tiling(self.tried - cycle - 1, turn, pebbles));
        }
        let plans = turn.bounds.strategies.plans.front.plans();
        let roomier = Vec::from_iter(plans.filter(|plan| plan.pebbles >= pebbles));
        match turn
            .random
            .choice(roomier)
            .filter(|_| cycle.is_multiple_of(2))
        {
            Some(plan) => Source::Plan(plan.clone()),
            None => Source::Usual(*ORDERS.get(cycle / 2 + 1).unwrap_or(&Order::Shuffled)),
        }
    }

    /// The first bands are the whole graph, and those whose cones of a binary tree just fit.
    fn tiling(&self, index: usize, turn: &mut Turn, pebbles: Units) -> Tiling {
        let values = (pebbles as f64 / turn.dag.sizes.mean()).max(2.0);
        let first = [
            (self.levels, FIRST_TRIALS),
            (values.log2() as usize, FIRST_TRIALS),
            ((values / 2.0) as usize, FIRST_TRIALS),
            (self.levels, THOROUGH_TRIALS),
        ];
        let (height, trials) = first.get(index).copied().unwrap_or_default();
        let mut tiling = Tiling {
            height: height.max(1),
            is_late: false,
            room: pebbles,
            trials,
        };
        if index >= first.len() {
            tiling.height = draw((1.0, 2.0 * self.levels as f64), turn.random) as usize;
            tiling.is_late = turn.random.bool();
            tiling.room = (pebbles as f64 * draw(ROOM_SHARES, turn.random)) as Units;
            tiling.trials = draw(TRIALS, turn.random) as usize;
        }
        tiling
    }
}

impl Method for Evictions {
    fn name(&self) -> &'static str {
        "evictions"
    }

    fn weight(&self, _: &Bounds, _: Goal, _: usize) -> f64 {
        weights::EVICTIONS
    }

    fn run(&mut self, mut turn: Turn) -> Report {
        if self.tried == 0 {
            self.levels = turn.dag.heights().into_iter().max().unwrap_or(0).max(2) - 1;
        }
        let count = turn.effort / (EFFORT_PER_EDGE * (turn.dag.len() + turn.dag.edge_count()));
        let found = turn.spread(|turn, _| {
            let pebbles = match turn.goal {
                // Only a limit on the slow memory keeps the fewest pebbles from the lower bound.
                Goal::Fewest => turn.random.u128(turn.bounds.lower_units()..turn.pebbles()),
                _ => turn.pebbles(),
            };
            let mut sources = Vec::new();
            for _ in 0..count.clamp(1, MOST_ORDERS) {
                sources.push((self.next_source(turn, pebbles), turn.random.u64(..)));
            }
            Some(Evicting { sources, pebbles })
        });
        Report {
            prospect: turn.admit(&found.plans),
            was_hurried: found.was_hurried,
        }
    }

    fn end(&mut self, _: &mut Bounds) {
        self.tried = 0;
    }
}
