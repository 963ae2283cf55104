//! What is proved about one graph under one set of rules.
//!
//! No method takes a number. A bound comes from a theorem, or from a [`Refutation`], which only a
//! search can make and which itself says what it refutes.

use super::board::Board;
use super::construct::Ranking;
use super::proof::{Bound, Proof};
use super::search::{Aim, Refutation};
use super::theorems;
use crate::game::Rules;

pub(super) struct Proved {
    cited: Bound,
    counted_time: usize,
    /// The refutation of the most pebbles.
    too_few: Option<Refutation>,
    /// Refutations of time, each within its own number of pebbles.
    too_fast: Vec<Refutation>,
}

impl Proved {
    pub fn new(board: &Board, rules: Rules, ranking: Option<&Ranking>) -> Self {
        Self {
            cited: theorems::pebbles(board, rules, ranking),
            counted_time: theorems::time(&board.dag, rules),
            too_few: None,
            too_fast: Vec::new(),
        }
    }

    pub fn record(&mut self, refutation: Refutation) {
        match refutation.aim() {
            Aim::Any if refutation.units() >= self.searched_units() => {
                self.too_few = Some(refutation)
            }
            Aim::Any => {}
            Aim::FasterThan(_) => self.too_fast.push(refutation),
        }
    }

    /// The bound on pebbles that holds without any theorem.
    pub fn searched_units(&self) -> usize {
        self.too_few
            .as_ref()
            .map_or(0, |refutation| refutation.units() + 1)
    }

    /// The best bound on pebbles. A search that matches a theorem gets the credit.
    pub fn pebbles(&self) -> Bound {
        let units = self.searched_units();
        match &self.too_few {
            Some(refutation) if units >= self.cited.units => {
                let proof = if refutation.is_of_window() {
                    Proof::Subgraph
                } else {
                    Proof::Search
                };
                Bound {
                    units,
                    proof,
                    on_grid: true,
                }
            }
            _ => self.cited,
        }
    }

    /// No strategy within `units` is faster than this.
    pub fn time(&self, units: usize) -> usize {
        let mut least = self.counted_time;
        // What more pebbles cannot do, fewer cannot do either.
        for refutation in &self.too_fast {
            if let Aim::FasterThan(time) = refutation.aim()
                && refutation.units() >= units
            {
                least = least.max(time);
            }
        }
        least
    }
}
