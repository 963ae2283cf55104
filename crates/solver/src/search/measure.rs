//! The numbers in which a search adds up sizes and costs.

use super::bits::Bits;
use pebbling_model::graph::{Units, Weights};
use std::ops::{Add, Sub};

/// `u32` counts nodes, and `Units` weighs them. Counting is faster, and its states are smaller.
pub(super) trait Measure:
    Copy
    + Ord
    + Add<Output = Self>
    + Sub<Output = Self>
    + From<u8>
    + Into<Units>
    + Send
    + Sync
    + 'static
{
    /// Whether few states share a cost.
    const IS_FINE: bool;

    /// `units`, or the most that this type holds.
    fn capped(units: Units) -> Self;

    fn of_node(weights: &Weights, node: usize) -> Self;

    fn of<const N: usize>(weights: &Weights, nodes: Bits<N>) -> Self;
}

impl Measure for u32 {
    const IS_FINE: bool = false;

    fn capped(units: Units) -> Self {
        units.try_into().unwrap_or(Self::MAX)
    }

    fn of_node(weights: &Weights, _: usize) -> Self {
        debug_assert!(!weights.vary());
        1
    }

    fn of<const N: usize>(weights: &Weights, nodes: Bits<N>) -> Self {
        debug_assert!(!weights.vary());
        nodes.len() as Self
    }
}

impl Measure for Units {
    const IS_FINE: bool = true;

    fn capped(units: Units) -> Self {
        units
    }

    fn of_node(weights: &Weights, node: usize) -> Self {
        weights.of(node)
    }

    fn of<const N: usize>(weights: &Weights, nodes: Bits<N>) -> Self {
        if weights.vary() {
            weights.sum(nodes.iter())
        } else {
            nodes.len() as Self
        }
    }
}
