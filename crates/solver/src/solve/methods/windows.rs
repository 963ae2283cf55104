//! Raising the lower bound for as long as small parts of the graph do.

use super::probe::Probe;
use super::search::is_hopeful;
use super::turn::{Method, Prospect, Report, Turn};
use crate::solve::goal::Goal;
use crate::solve::known::Known;
use crate::solve::search::{Aim, Windows};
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

    fn weight(&self, known: &Known, goal: Goal, _: usize) -> f64 {
        let is_wanted = !known.options.heuristics_only && known.undecided_units(goal).is_some();
        let is_outdone = known.search_ended.is_none() && is_hopeful(known, goal);
        if is_wanted && !is_outdone && Windows::apply(&known.instance.dag, known.rules) {
            weights::WINDOWS
        } else {
            0.0
        }
    }

    fn run(&mut self, turn: Turn) -> Report {
        let effort = turn.search_effort();
        let known = turn.known;
        while known.undecided_units(turn.goal).is_some() {
            let units = self.probe.next(known.lower_units(), known, turn.goal);
            let question = known.question(units, Aim::Any);
            let Some(refutation) = self.windows.refute(turn.dag, question, effort, turn.budget)
            else {
                self.probe.undecided();
                break;
            };
            self.probe.refuted();
            known.proved.record(refutation);
        }
        Prospect::Fair.into()
    }
}
