//! What a method is given, and what it says afterwards.

use crate::anneal::between;
use crate::bounds::Bounds;
use crate::construct::Selection;
use crate::plan::plans::Plans;
use crate::question::goal::Goal;
use crate::tuning::portfolio::{FAIR_STANDING, NEARLY, POOR_STANDING};
use fastrand::Rng;
use pebbling_model::budget::Budget;
use pebbling_model::graph::{Dag, Units};

pub(crate) trait Method {
    /// What the log calls it.
    fn name(&self) -> &'static str;

    /// Whether it can work on this goal at all. Most methods count in units, and so need a grid.
    fn serves(&self, goal: Goal) -> bool {
        goal != Goal::AnyAmounts
    }

    /// Its claim on a round of so much effort, before its gains count. 0 if it has nothing to try.
    fn weight(&self, bounds: &Bounds, goal: Goal, effort: usize) -> f64;

    fn run(&mut self, turn: Turn) -> Report;

    /// The goal is over, so it can hand in what it holds and free its memory.
    fn end(&mut self, _known: &mut Bounds) {}
}

pub(crate) struct Turn<'a> {
    pub bounds: &'a mut Bounds,
    pub dag: &'a Dag,
    pub goal: Goal,
    /// For each thread, in the units of [`Budget::effort`].
    pub effort: usize,
    pub random: &'a mut Rng,
    pub budget: &'a Budget,
}

/// How likely a method is to gain with more effort, even if it has not this time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Prospect {
    Poor,
    Fair,
    Good,
}

pub(crate) struct Report {
    pub prospect: Prospect,
    /// Whether it did less than its effort, so as to end in time.
    pub was_hurried: bool,
}

impl Prospect {
    pub fn least_standing(self) -> f64 {
        match self {
            Self::Poor => POOR_STANDING,
            Self::Fair => FAIR_STANDING,
            Self::Good => 1.0,
        }
    }
}

impl From<Prospect> for Report {
    fn from(prospect: Prospect) -> Self {
        Self {
            prospect,
            was_hurried: false,
        }
    }
}

impl Turn<'_> {
    /// The whole pebbles that the goal allows, or else the fewest that a plan takes.
    pub(super) fn pebbles(&self) -> Units {
        pebbles_in_view(self.bounds, self.goal)
    }

    /// Which plans of a dynamic program the goal needs.
    pub(super) fn selection(&self) -> Selection {
        Selection {
            pebbles: self.pebbles(),
            keeps_all: self.bounds.extras.keeps_all,
        }
    }

    /// Takes in a dynamic program's plans. Its prospect is fair if one of them is nearly the best.
    pub(super) fn admit(&mut self, plans: &Plans) -> Prospect {
        let rivals = &self.bounds.strategies.plans.front;
        let is_nearly_best = plans.front.plans().any(|plan| {
            let rival = rivals.within((plan.pebbles as f64 / NEARLY).ceil() as Units);
            rival.is_none_or(|rival| NEARLY * rival.cost as f64 >= plan.cost as f64)
        });
        self.keep(plans);
        if is_nearly_best {
            Prospect::Fair
        } else {
            Prospect::Poor
        }
    }

    pub(super) fn keep(&mut self, plans: &Plans) {
        let kept = self.bounds.whole_pebbles(self.goal).unwrap_or(0);
        self.bounds.strategies.plans.merge(plans);
        self.bounds.strategies.plans.thin(kept, self.budget);
    }
}

/// A number in the range, with each doubling as likely as the next.
pub(super) fn draw(range: (f64, f64), random: &mut Rng) -> f64 {
    between(range, random.f64())
}

pub(super) fn pebbles_in_view(bounds: &Bounds, goal: Goal) -> Units {
    let fewest = || bounds.strategies.plans.smallest().pebbles;
    bounds.whole_pebbles(goal).unwrap_or_else(fewest)
}
