//! The best plans for each number of pebbles.

use crate::plan::events::Plan;
use crate::tuning::portfolio::WORTH_SHORTENING;
use pebbling_model::budget::Budget;
use pebbling_model::graph::Units;
use pebbling_model::internal::*;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The most time that a strategy may take.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Cap {
    pub most_time: usize,
    /// Whether a longer plan can be shortened at all. Without recomputing, it is illegal.
    pub is_soft: bool,
}

impl Cap {
    pub fn longest_kept(self) -> usize {
        if self.is_soft {
            self.most_time.max(WORTH_SHORTENING)
        } else {
            self.most_time
        }
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Plans {
    pub cap: Cap,
    /// Those within the cap.
    pub front: Front,
    /// Those over it, which have fewer pebbles than any within it.
    pub too_long: Front,
}

impl Plans {
    pub fn new(cap: Cap) -> Self {
        Self {
            cap,
            front: Front::default(),
            too_long: Front::default(),
        }
    }

    pub fn insert(&mut self, plan: Plan) {
        if plan.overflows {
            return;
        }
        if plan.time <= self.cap.most_time {
            self.too_long.0.retain(|&pebbles, _| pebbles < plan.pebbles);
            self.front.insert(plan);
        } else if plan.time <= self.cap.longest_kept() && self.front.within(plan.pebbles).is_none()
        {
            self.too_long.insert(plan);
        }
    }

    pub fn merge(&mut self, other: &Self) {
        for plan in other.front.plans().chain(other.too_long.plans()) {
            self.insert(plan.clone());
        }
    }

    /// The plan with the fewest pebbles within the cap. There must be one.
    pub fn smallest(&self) -> &Plan {
        self.front
            .plans()
            .next()
            .expect("the fastest plan is within the cap")
    }

    /// Drops plans until the rest fit in the memory. The cheapest within `kept` stays.
    pub fn thin(&mut self, kept: Units, budget: &Budget) {
        self.front.thin(events_kept(budget), kept);
        self.too_long.thin(0, 0);
    }
}

/// How many events the plans of one front may hold in all.
pub(crate) fn events_kept(budget: &Budget) -> usize {
    // An event takes 8 bytes, so this is a 32nd of the memory, and at most 64 MiB.
    const FREE_BYTES_PER_EVENT: usize = 256;
    const MOST_EVENTS: usize = 1 << 23;
    (budget.free_memory() / FREE_BYTES_PER_EVENT).min(MOST_EVENTS)
}

/// Plans of which none is both smaller and cheaper than another, by their pebbles.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Front(BTreeMap<Units, Plan>);

impl Front {
    pub fn is_improved_by(&self, pebbles: Units, expense: (Units, usize)) -> bool {
        self.within(pebbles)
            .is_none_or(|plan| expense < plan.expense())
    }

    pub fn insert(&mut self, plan: Plan) {
        if !plan.overflows && self.is_improved_by(plan.pebbles, plan.expense()) {
            self.0.retain(|&pebbles, other| {
                pebbles < plan.pebbles || other.expense() < plan.expense()
            });
            self.0.insert(plan.pebbles, plan);
        }
    }

    /// The cheapest plan with at most this many pebbles.
    pub fn within(&self, pebbles: Units) -> Option<&Plan> {
        self.0.range(..=pebbles).next_back().map(|(_, plan)| plan)
    }

    /// From the fewest pebbles to the most.
    pub fn plans(&self) -> impl DoubleEndedIterator<Item = &Plan> {
        self.0.values()
    }

    /// Drops plans from the crowded parts until at most `events` events are held. The ends and
    /// `kept` stay.
    pub fn thin(&mut self, events: usize, kept: Units) {
        let kept = self.within(kept).map(|plan| plan.pebbles);
        while self.plans().map(|plan| plan.events.len()).sum::<usize>() > events {
            let keys: Vec<Units> = self.0.keys().copied().collect();
            let crowded = keys
                .windows(3)
                .filter(|three| Some(three[1]) != kept)
                .min_by_key(|three| three[2].saturating_mul(1 << 16) / three[0].max(1));
            let Some(three) = crowded else { return };
            self.0.remove(&three[1]);
        }
    }
}
