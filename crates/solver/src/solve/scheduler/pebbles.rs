//! The rounds that settle the pebbles.

use super::probe::Probe;
use super::turns::{PATIENCE, Scheduler, doubled};
use crate::solve::enough::Enough;
use crate::solve::options::parts;
use crate::solve::search::{Aim, Answer, Search, Windows};
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::graph::Units;

impl Scheduler<'_> {
    /// The number of parts to settle next, if the question is still open.
    pub fn open_units(&self) -> Option<Units> {
        let lower = self.lower_units();
        let units = self.allowed().unwrap_or(lower);
        (lower..self.strategies.fewest_units())
            .contains(&units)
            .then_some(units)
    }

    /// The open number of parts, unless it is known to be enough for a strategy over the cap.
    fn undecided_units(&self) -> Option<Units> {
        self.open_units()
            .filter(|&units| units < self.strategies.enough.units())
    }

    /// The units for a search to refute, from `least` up. Plain pebbles are taken one by one.
    fn probed(&self, probe: &Probe, least: Units) -> Units {
        if !self.dag.sizes.vary() {
            return least;
        }
        let enough = self
            .strategies
            .fewest_units()
            .min(self.strategies.enough.units());
        probe.between(least, self.allowed().map_or(enough, |units| units + 1))
    }

    /// Finds the fewest pebbles, or a strategy within those allowed. Gives the limit that prevented
    /// it.
    pub fn settle_pebbles(&mut self, budget: &Budget) -> Option<Stop> {
        let first = self.question(self.open_units()?, Aim::Any);
        let mut exact = self.start(first, budget);
        let mut windows = Windows::new(self.dag, self.options.seed);
        let (mut probe, mut window_probe) = (Probe::default(), Probe::default());
        let mut steps = self.first_steps();
        let mut idle_rounds = 0;
        // A small graph is often settled before the heuristics could help.
        let mut runs_heuristics = !self.is_small();
        loop {
            if runs_heuristics {
                let has_gained = self.lower_pebbles(steps, idle_rounds, budget);
                idle_rounds = if has_gained { 0 } else { idle_rounds + 1 };
            }
            runs_heuristics = true;
            let Some(units) = self.open_units() else {
                break;
            };

            let gap = self.strategies.fewest_units() - units;
            let is_close = !self.dag.sizes.vary() && gap <= parts(self.rules) as Units;
            let is_hopeful = self.is_small() || is_close;
            let search_effort = self.effort(steps, is_hopeful, budget);
            if let Ok(search) = &mut exact
                && let Err(stop) =
                    self.search_pebbles(search.as_mut(), &mut probe, search_effort, budget)
            {
                exact = Err(stop);
            }
            if (!is_hopeful || exact.is_err())
                && self.search_windows(&mut windows, &mut window_probe, steps, budget)
            {
                idle_rounds = 0;
            }
            if self.open_units().is_none() {
                break;
            }

            if let Err(stop) = self.strategies.working(budget).check() {
                return Some(stop);
            }
            if idle_rounds >= PATIENCE {
                if self.undecided_units().is_none() {
                    return Some(Stop::Moves);
                }
                if let Err(stop) = exact {
                    return Some(stop);
                }
            }
            steps = doubled(steps);
        }
        None
    }

    /// One round of the heuristics. Gives whether it saved a pebble.
    fn lower_pebbles(&mut self, steps: usize, idle_rounds: usize, budget: &Budget) -> bool {
        let before = self.strategies.fewest_units();
        let mut within = self.allowed();
        // A strategy that the search found over the cap may yet be shortened to fit.
        if within.is_none() && self.undecided_units().is_none() && idle_rounds % 2 == 1 {
            within = Some(self.strategies.enough.units());
        }
        self.improve(within, steps, budget);
        self.strategies.fewest_units() < before
    }

    /// Settles one number of parts after another, until one takes more than `effort`.
    fn search_pebbles(
        &mut self,
        search: &mut dyn Search,
        probe: &mut Probe,
        effort: usize,
        budget: &Budget,
    ) -> Result<(), Stop> {
        while let Some(least) = self.undecided_units() {
            let units = self.probed(probe, least);
            match self.turn(search, self.question(units, Aim::Any), effort, budget)? {
                Some(Answer::Impossible) => {
                    probe.refuted();
                    self.record(search);
                }
                Some(Answer::Found(moves)) => {
                    probe.met();
                    self.strategies.enough = Enough::by_moves(units, moves.clone());
                    self.strategies.add(moves);
                }
                Some(Answer::TooLong(strategy)) => {
                    probe.met();
                    self.strategies.enough = Enough::by_search(&strategy, search.nesting(budget));
                }
                None => {
                    probe.undecided();
                    break;
                }
            }
        }
        Ok(())
    }

    /// Raises the lower bound for as long as small parts of the graph do. Gives whether it rose.
    fn search_windows(
        &mut self,
        windows: &mut Windows,
        probe: &mut Probe,
        steps: usize,
        budget: &Budget,
    ) -> bool {
        let before = self.lower_units();
        while !self.options.heuristics_only && self.undecided_units().is_some() {
            let question = self.question(self.probed(probe, self.lower_units()), Aim::Any);
            match windows.refute(
                question,
                self.effort(steps, false, budget),
                &self.strategies.working(budget),
            ) {
                Some(refutation) => {
                    probe.refuted();
                    self.proved.record(refutation);
                }
                None => {
                    probe.undecided();
                    break;
                }
            }
        }
        self.lower_units() > before
    }
}
