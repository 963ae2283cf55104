//! Raising the lower bound for as long as small parts of the graph do.

use super::probe::Probe;
use super::search::is_hopeful;
use super::turn::{Method, Prospect, Report, Turn};
use crate::bounds::Bounds;
use crate::question::goal::Goal;
use crate::search::{Aim, Windows};
use crate::tuning::weights;

pub(super) struct WindowSearch {
    windows: Windows,
    probe: Probe,
}

impl WindowSearch {
    pub fn new(seed: u64) -> Self {
        Self {
            windows: Windows::new(seed),
            probe: Probe::default(),
        }
    }
}

impl Method for WindowSearch {
    fn name(&self) -> &'static str {
        "windows"
    }

    fn weight(&self, bounds: &Bounds, goal: Goal, _: usize) -> f64 {
        let is_wanted = !bounds.options.heuristics_only && bounds.undecided_units(goal).is_some();
        let is_outdone = bounds.search_ended.is_none() && is_hopeful(bounds, goal);
        if is_wanted && !is_outdone && Windows::apply(&bounds.instance.dag, bounds.rules) {
            weights::WINDOWS
        } else {
            0.0
        }
    }

    fn run(&mut self, turn: Turn) -> Report {
        let effort = turn.search_effort();
        let bounds = turn.bounds;
        while bounds.undecided_units(turn.goal).is_some() {
            let units = self.probe.next(bounds.lower_units(), bounds, turn.goal);
            let question = bounds.question(units, Aim::Any);
            let Some(refutation) = self.windows.refute(turn.dag, question, effort, turn.budget)
            else {
                self.probe.undecided();
                break;
            };
            self.probe.refuted();
            bounds.proved.record(refutation);
        }
        Prospect::Fair.into()
    }
}
