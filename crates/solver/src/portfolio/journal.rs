//! The log: a line for each goal and each turn, and a table of the methods at the end.

use pebbling_model::budget::Budget;
use pebbling_model::internal::*;
use pebbling_model::text::table;
use std::time::{Duration, Instant};

struct Total {
    method: &'static str,
    turns: usize,
    gains: usize,
    time: Duration,
}

pub(super) struct Journal {
    budget: Budget,
    started: Instant,
    totals: Vec<Total>,
}

impl Journal {
    pub fn new(budget: &Budget) -> Self {
        Self {
            budget: budget.clone(),
            started: Instant::now(),
            totals: Vec::new(),
        }
    }

    pub fn note(&self, line: impl FnOnce() -> String) {
        let seconds = self.started.elapsed().as_secs_f64();
        self.budget
            .write_log(|| format!("{seconds:8.3} s  {}", line()));
    }

    pub fn note_turn(
        &mut self,
        method: &'static str,
        time: Duration,
        has_gained: bool,
        changes: impl FnOnce() -> String,
    ) {
        self.note(|| format!("{method:<13} {:7.3} s  {}", time.as_secs_f64(), changes()));
        let place = self.totals.iter().position(|total| total.method == method);
        let place = place.unwrap_or_else(|| {
            self.totals.push(Total {
                method,
                turns: 0,
                gains: 0,
                time: Duration::ZERO,
            });
            self.totals.len() - 1
        });
        let total = &mut self.totals[place];
        total.turns += 1;
        total.gains += usize::from(has_gained);
        total.time += time;
    }

    pub fn sum_up(&self) {
        if self.totals.is_empty() {
            return;
        }
        self.budget.write_log(|| {
            let mut rows = vec![
                ["method", "turns", "with a gain", "seconds"]
                    .map(String::from)
                    .to_vec(),
            ];
            for total in &self.totals {
                rows.push(vec![
                    total.method.to_owned(),
                    total.turns.to_string(),
                    total.gains.to_string(),
                    format!("{:.3}", total.time.as_secs_f64()),
                ]);
            }
            table(&rows)
        });
    }
}
