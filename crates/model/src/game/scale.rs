//! The unit in which searches and their certificates count pebbles.

#![expect(missing_docs, reason = "users do not see this module")]

use super::{Pebbles, Rules};
use crate::graph::{Dag, Units, Weight};
use crate::internal::*;
use crate::text::counted;

/// A part of a pebble in the fractional game, and else the unit of the graph's sizes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Scale {
    unit: Weight,
    has_sizes: bool,
}

impl Scale {
    pub fn new(dag: &Dag, rules: Rules) -> Self {
        let unit = match rules.parts() {
            Some(parts @ 2..) => Weight::from_units(1, parts as usize),
            _ => dag.sizes.unit(),
        };
        Self {
            unit,
            has_sizes: !dag.sizes.are_ones(),
        }
    }

    pub fn pebbles(self, units: Units) -> Pebbles {
        self.unit.multiple(units)
    }

    /// The most units within so many pebbles.
    pub fn units(self, pebbles: Pebbles) -> Units {
        self.unit.times_within(pebbles)
    }

    /// The fewest units that hold so many pebbles.
    pub fn units_for(self, pebbles: Pebbles) -> Units {
        let within = self.units(pebbles);
        within + Units::from(self.pebbles(within) < pebbles)
    }

    pub fn has_sizes(self) -> bool {
        self.has_sizes
    }

    /// Sizes are read as decimals, and parts of a pebble as fractions.
    pub fn text(self, pebbles: Pebbles) -> String {
        if self.has_sizes {
            format!("{pebbles:#}")
        } else {
            pebbles.to_string()
        }
    }

    /// "3 pebbles", or "a peak of 4096".
    pub fn phrase(self, pebbles: Pebbles) -> String {
        if self.has_sizes {
            format!("a peak of {pebbles:#}")
        } else {
            counted(pebbles, "pebble")
        }
    }
}
