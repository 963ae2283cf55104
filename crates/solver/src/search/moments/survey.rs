//! Looking for the moment that proves the most, where there is no time to try them all.

use super::network::Arc;
use crate::tuning::moments::{BATCH_PER_THREAD, NEAR_ODDS, NEAR_PLACES, TOURNAMENT};
use fastrand::Rng;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::graph::Units;
use pebbling_model::internal::*;

/// What one moment was found to prove.
#[derive(Default)]
pub(super) struct Finding {
    pub gain: Units,
    /// It cannot prove more.
    pub ceiling: Units,
    pub price: Units,
    /// They are left out if the gain is of no use.
    pub flows: Vec<(Arc, Units)>,
    pub effort: usize,
}

/// Moments are named by their places in the order of a [`Guide`](super::guide::Guide).
pub(super) struct Survey {
    /// No moment can prove more than its entry here. Trying it lowers that.
    pub ceilings: Vec<Units>,
    /// A gain of at most this is of no use.
    pub floor: Units,
    pub best: Option<(usize, Finding)>,
    pub tried: Vec<usize>,
    pub effort: usize,
}

impl Survey {
    pub fn new(ceilings: Vec<Units>, floor: Units) -> Self {
        Self {
            ceilings,
            floor,
            best: None,
            tried: Vec::new(),
            effort: 0,
        }
    }

    /// Tries `first`, and others until it has spent `effort`. Gives whether no moment is left that
    /// could prove more than the best.
    pub fn run(
        &mut self,
        mut first: Option<usize>,
        effort: usize,
        examine: impl Fn(&Self, usize) -> Result<Finding, Stop> + Sync,
        random: &mut Rng,
        budget: &Budget,
    ) -> bool {
        let mut open = Vec::from_iter(0..self.ceilings.len());
        loop {
            open.retain(|&place| self.ceilings[place] > self.floor);
            if open.is_empty() {
                return true;
            }
            if self.effort > effort {
                return false;
            }
            // The first sets a floor, at which most of the others can stop early.
            let count = match self.tried.len() {
                0 => 1,
                _ => BATCH_PER_THREAD * budget.thread_count(),
            };
            let mut batch = Vec::new();
            while batch.len() < count && !open.is_empty() {
                let index = first.take().and_then(|it| open.binary_search(&it).ok());
                batch.push(open.remove(index.unwrap_or_else(|| self.draw(&open, random))));
            }
            let findings = budget.map(batch.clone(), |place| examine(self, place));
            for (place, finding) in batch.into_iter().zip(findings) {
                let Ok(finding) = finding else {
                    return false;
                };
                self.take_in(place, finding);
            }
        }
    }

    /// An index of `open`. Moments that are near each other prove about as much.
    fn draw(&self, open: &[usize], random: &mut Rng) -> usize {
        let mut range = 0..open.len();
        if let Some((best, _)) = &self.best
            && random.u8(..NEAR_ODDS) == 0
        {
            let middle = open.partition_point(|place| place < best);
            let reach = NEAR_PLACES << random.u32(..=(open.len() / NEAR_PLACES).max(1).ilog2() / 2);
            range = middle.saturating_sub(reach)..(middle + reach).min(open.len());
        }
        let entrants = (0..TOURNAMENT).map(|_| random.usize(range.clone()));
        let winner = entrants.max_by_key(|&index| self.ceilings[open[index]]);
        winner.expect("a tournament has entrants")
    }

    fn take_in(&mut self, place: usize, finding: Finding) {
        self.effort += finding.effort;
        self.ceilings[place] = finding.ceiling;
        self.tried.push(place);
        if finding.gain > self.floor {
            self.floor = finding.gain;
            self.best = Some((place, finding));
        }
    }
}
