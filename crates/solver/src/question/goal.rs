//! What the solver can be set to work on.

use pebbling_model::graph::Units;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Goal {
    /// A strategy with the fewest pebbles, and a lower bound that meets it.
    Fewest,
    /// Any strategy within so many units, or a proof that there is none.
    Within(Units),
    /// The least cost within so many units. Where the nodes have no costs, that is the time.
    Cheapest(Units),
    /// The fewest pebbles over all real amounts, or whether those that are allowed are enough.
    AnyAmounts,
}

impl Goal {
    pub fn units(self) -> Option<Units> {
        match self {
            Self::Fewest | Self::AnyAmounts => None,
            Self::Within(units) | Self::Cheapest(units) => Some(units),
        }
    }

    pub fn is_about_cost(self) -> bool {
        matches!(self, Self::Cheapest(_))
    }
}
