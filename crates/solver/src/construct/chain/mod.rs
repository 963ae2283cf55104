//! Strategies for graphs that are nearly chains, by dynamic programming over the narrow cuts of a
//! topological order.
//!
//! A table's pebbles are an upper bound, and with one target so is its time. Both are exact on a
//! plain chain. Elsewhere the plan may differ from its entry, and it is the plan that is counted.

mod adjoint;
mod disk_table;
mod reversible;
mod rounding;
mod segments;
mod sweep;
mod table;
mod two_levels;
mod widths;

pub(crate) use rounding::Rounding;
pub(crate) use two_levels::two_levels;

use super::curve::Curve;
use crate::tuning::tables::{
    EFFORT_PER_BYTE, FINE_RESOLUTION, LEAST_RESOLUTION, MEMORY_DIVISOR, MOST_BYTES,
};
use adjoint::Reversals;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::game::Rules;
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;
use reversible::{Bisections, ROWS_PER_SEGMENT};
use segments::Grain;
use table::{Table, split_effort};

/// A table that is yet to be filled.
#[derive(Clone, Copy, serde::Serialize, serde::Deserialize)]
pub(crate) struct Chain {
    pebbles: usize,
    grain: Grain,
}

impl Chain {
    /// The finest table for up to so many pebbles that fits `effort` and the memory.
    pub fn affordable(
        nodes: usize,
        rules: Rules,
        (pebbles, mean_size): (usize, usize),
        effort: usize,
        budget: &Budget,
    ) -> Option<Self> {
        // About half of a sweep's nodes are forward nodes.
        let (length, rows_per_segment) = if rules.game().removes_freely() {
            (nodes.div_ceil(2), 1)
        } else {
            (nodes, ROWS_PER_SEGMENT)
        };
        let bytes = (budget.free_memory() / MEMORY_DIVISOR).min(effort / EFFORT_PER_BYTE);
        let fits = |grain: &Grain| {
            let (segments, splits) = grain.size(length);
            let rows = rows_per_segment * segments;
            let bytes = match grain.resolution {
                LEAST_RESOLUTION => bytes,
                _ => bytes.min(MOST_BYTES),
            };
            rows.saturating_mul(splits * split_effort(pebbles)) <= effort
                && Table::bytes(rows, pebbles) <= bytes
        };
        // A segment that cannot be split is pebbled whole, so it must be short beside the pebbles.
        let grain = |resolution: usize| Grain {
            qualifying_rounds: (pebbles / (2 * resolution * mean_size)).max(1).ilog2(),
            resolution,
        };
        let finer = |&resolution: &usize| (resolution < nodes).then_some(2 * resolution);
        let grains = std::iter::successors(Some(LEAST_RESOLUTION), finer).map(grain);
        let grain = grains.take_while(fits).last()?;
        Some(Self { pebbles, grain })
    }

    pub fn is_coarse(self) -> bool {
        self.grain.resolution < FINE_RESOLUTION
    }

    /// Whether this table has all that the other has.
    pub fn covers(self, other: Self) -> bool {
        self.pebbles == other.pebbles && self.grain.resolution >= other.grain.resolution
    }

    /// `dag` is numbered in the order that is to be cut.
    pub fn fill<'a>(
        self,
        dag: &'a Dag,
        rules: Rules,
        budget: &Budget,
    ) -> Result<Box<dyn Curve + 'a>, Stop> {
        let Self { pebbles, grain } = self;
        if rules.game().removes_freely() {
            Ok(Box::new(Reversals::new(
                dag, rules, pebbles, grain, budget,
            )?))
        } else {
            Ok(Box::new(Bisections::new(
                dag, rules, pebbles, grain, budget,
            )?))
        }
    }
}
