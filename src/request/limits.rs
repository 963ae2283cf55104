//! From the limits that a user gives to a budget.

use pebbling_model::budget::{Budget, Room};
use std::time::Duration;

pub struct LimitChoices {
    /// `Duration::MAX` is no limit.
    pub time: Duration,
    /// The bytes of the whole process.
    pub memory: Option<usize>,
    pub threads: Option<usize>,
}

impl LimitChoices {
    pub fn room(&self) -> Room {
        Room::new(self.memory)
    }

    /// The user's clock started before the inputs were read, so `spent` counts against the time.
    pub fn budget(&self, spent: Duration) -> Budget {
        let mut budget = Budget::default();
        if self.time != Duration::MAX {
            budget = budget.time_limit(self.time.saturating_sub(spent));
        }
        if let Some(bytes) = self.memory {
            budget = budget.process_memory_limit(bytes);
        }
        if let Some(threads) = self.threads {
            budget = budget.threads(threads);
        }
        budget
    }
}
