//! Which budget to search next, where sizes leave too many to try each in turn.

use pebbling_model::graph::Units;

/// No budget is nearer to the lower bound than the gap over 2 to this power.
const MOST_HALVINGS: u32 = 10;

/// It gallops. A refutation moves the next budget towards the best strategy, where one more would
/// settle it, and a search that takes too long moves it back to where searches are quick.
pub(super) struct Probe {
    /// How often the gap is halved.
    halvings: u32,
}

impl Default for Probe {
    fn default() -> Self {
        Self { halvings: 1 }
    }
}

impl Probe {
    /// At least `lower`, and below `upper`.
    pub fn between(&self, lower: Units, upper: Units) -> Units {
        lower + ((upper - 1 - lower) >> self.halvings)
    }

    pub fn refuted(&mut self) {
        self.halvings = self.halvings.saturating_sub(1);
    }

    /// So at least every second answer halves the gap.
    pub fn met(&mut self) {
        self.halvings = self.halvings.max(1);
    }

    pub fn undecided(&mut self) {
        self.halvings = (self.halvings + 1).min(MOST_HALVINGS);
    }
}
