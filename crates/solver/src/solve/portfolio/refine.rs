//! From the answer in halves to the one over all real amounts.
//!
//! Only the search by regions can prove anything here, so no effort has to be shared out.

use super::rounds::Portfolio;
use crate::solve::interval::Interval;
use crate::solve::search::Regions;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::{ErrorKind, Result};
use std::time::Instant;

impl Portfolio {
    /// Narrows the interval until it is settled. Gives the limit that came first.
    pub(in crate::solve) fn refine(
        &mut self,
        interval: &mut Interval,
        mut regions: Regions,
        budget: &Budget,
    ) -> Result<Option<Stop>> {
        self.journal
            .note(|| "goal: the fewest pebbles in any amounts".to_owned());
        while let Some(bound) = interval.next_bound() {
            budget.report(|| interval.to_string());
            let started = Instant::now();
            let outcome = regions.decide(bound, budget);
            let stopped = match outcome.map(|decision| interval.record(decision)) {
                Ok(Ok(())) => None,
                // The targets' amounts can have too large a denominator in common.
                Ok(Err(error)) if error.kind() == ErrorKind::Input => Some(Stop::Size),
                Ok(Err(error)) => return Err(error),
                Err(stop) => Some(stop),
            };
            let changes = || format!("below {bound}? Now {interval}");
            self.journal
                .note_turn("regions", started.elapsed(), stopped.is_none(), changes);
            if let Some(stop) = stopped {
                self.journal
                    .note(|| format!("stopped: {}", stop.sentence()));
                return Ok(stopped);
            }
        }
        self.journal.note(|| "settled".to_owned());
        Ok(None)
    }
}
