//! Which budget to search next, where sizes leave too many to try each in turn.

use crate::bounds::Bounds;
use crate::question::goal::Goal;
use crate::tuning::search::MOST_HALVINGS;
use pebbling_model::graph::Units;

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
    /// The units to refute next, from `least` up. Plain pebbles are taken one by one.
    pub fn next(&self, least: Units, bounds: &Bounds, goal: Goal) -> Units {
        if !bounds.instance.dag.sizes.vary() {
            return least;
        }
        let enough = bounds.strategies.upper_units();
        let most = goal.units().unwrap_or(enough - 1);
        least + ((most - least) >> self.halvings)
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
