//! What a profile adds up: whole pebbles, or sizes.

use super::time::Time;
use pebbling_model::graph::{Dag, Units};
use std::ops::{Add, Sub};

/// A pebble comes to a node, or leaves it.
#[derive(Clone, Copy)]
pub(super) struct Event {
    pub time: Time,
    pub node: u32,
    pub adds: bool,
}

impl Event {
    /// In order of time, with removals first.
    fn key(self) -> u64 {
        self.time << 1 | u64::from(self.adds)
    }
}

pub(super) trait Levels {
    type Level: Copy + Ord + Default + Add<Output = Self::Level> + Sub<Output = Self::Level>;
    /// An event as it is stored, which sorts by time.
    type Stored: Copy + Ord;

    /// The peak of a stretch in which nothing is added. Any level can be added to it.
    const NO_PEAK: Self::Level;

    fn store(&self, event: Event) -> Self::Stored;

    /// The event's key, whose lowest bit is set if it adds, and what it adds or takes.
    fn load(event: Self::Stored) -> (u64, Self::Level);

    /// β^−depth, with the depth in pebbles.
    fn decay(&self, depth: Self::Level) -> f32;

    /// In pebbles of the mean size.
    fn pebbles(&self, level: Self::Level) -> f64;

    /// No less than the level in the graph's units.
    fn units(&self, level: Self::Level) -> Units;
}

/// Events this far below the peak weigh nothing.
const DEEPEST: usize = 63;
/// Smaller weights would become subnormal numbers, which are slow.
const LEAST_WEIGHT: f64 = 1e-30;

pub(super) struct Counts {
    /// β^−i, ending in 0.
    decay: [f32; DEEPEST + 1],
}

impl Counts {
    pub fn new(base: f64) -> Self {
        let mut decay = [0.0; DEEPEST + 1];
        for (depth, weight) in (0..).zip(&mut decay[..DEEPEST]) {
            *weight = base.powi(-depth).max(LEAST_WEIGHT) as f32;
        }
        Self { decay }
    }
}

impl Levels for Counts {
    type Level = i32;
    type Stored = u64;

    const NO_PEAK: i32 = i32::MIN / 2;

    fn store(&self, event: Event) -> u64 {
        event.key()
    }

    fn load(event: u64) -> (u64, i32) {
        (event, 1)
    }

    fn decay(&self, depth: i32) -> f32 {
        self.decay[(depth as usize).min(DEEPEST)]
    }

    fn pebbles(&self, level: i32) -> f64 {
        level.into()
    }

    fn units(&self, level: i32) -> Units {
        level as Units
    }
}

/// All sizes together take at most so many bits, which leaves room for `NO_PEAK` below them.
const LEVEL_BITS: u32 = 59;
/// A weight that has been halved this often is taken to be 0.
const MOST_HALVINGS: f32 = 40.0;

pub(super) struct Sizes<'a> {
    dag: &'a Dag,
    /// Sizes that would not fit are rounded up to multiples of 2 to this power.
    shift: u32,
    mean: f64,
    halvings_per_level: f32,
}

impl<'a> Sizes<'a> {
    pub fn new(dag: &'a Dag, base: f64) -> Self {
        let total = dag.sizes.sum(dag.nodes());
        let shift = (Units::BITS - total.leading_zeros()).saturating_sub(LEVEL_BITS);
        let mean = dag.sizes.mean() / f64::from(shift).exp2();
        Self {
            dag,
            shift,
            mean,
            halvings_per_level: (base.log2() / mean) as f32,
        }
    }
}

impl Levels for Sizes<'_> {
    type Level = i64;
    type Stored = (u64, i64);

    const NO_PEAK: i64 = i64::MIN / 2;

    fn store(&self, event: Event) -> (u64, i64) {
        let size = self.dag.sizes.of(event.node as usize);
        let level = (size + (1 << self.shift) - 1) >> self.shift;
        (event.key(), level as i64)
    }

    fn load(event: (u64, i64)) -> (u64, i64) {
        event
    }

    fn decay(&self, depth: i64) -> f32 {
        let halvings = depth as f32 * self.halvings_per_level;
        if depth == 0 {
            1.0
        } else if halvings < MOST_HALVINGS {
            (-halvings).exp2()
        } else {
            0.0
        }
    }

    fn pebbles(&self, level: i64) -> f64 {
        level as f64 / self.mean
    }

    fn units(&self, level: i64) -> Units {
        (level as Units) << self.shift
    }
}
