//! Binomial checkpointing (Griewank and Walther, *Revolve*, 2000) for the games with free removal,
//! on any order that piles values up and then uses them in reverse.
//!
//! Each [`Sweep`] of the order is a row of stages that run from the last to the first. To do a
//! segment of them, with its first state held, split it: advance to the middle, do the later half,
//! drop the middle's state, and do the earlier half.

use super::segments::{Grain, Segment, Segments};
use super::sweep::{Sweep, sweeps};
use super::table::{Pace, Step, Table, Way};
use crate::construct::curve::Curve;
use crate::plan::Plan;
use crate::plan::pruning::without_unused;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::game::Rules;
use pebbling_model::graph::Dag;
use std::ops::Range;

/// The pebbles that a segment takes, beside its first state, and the times.
#[derive(Clone, Copy, Default)]
struct Needs {
    /// For the state after it.
    checkpoint: u32,
    /// To advance through it, not counting backward values.
    advancing: u32,
    /// If nothing is recomputed.
    storing_all: u32,
    /// If each stage advances afresh from the first state.
    storing_none: u32,
    /// The times of those three, by the forward nodes' costs.
    advancing_time: u32,
    storing_all_time: u32,
    storing_none_time: u32,
}

/// What is known of a segment as it grows towards the start of its sweep.
#[derive(Default)]
struct Tally {
    /// Its nodes that are in its last state, and in the state after it.
    in_last_state: usize,
    in_next_state: usize,
    /// The most pebbles while advancing, with and without the step from the first state.
    advancing: usize,
    advancing_later: usize,
    waiting: usize,
    running: usize,
    running_with_state: usize,
    /// Of the forward nodes that lead to its later stages.
    size: usize,
    cost: usize,
    /// With each of those counted once for each later stage.
    repeated_cost: usize,
}

impl Tally {
    fn add(&mut self, sweep: &Sweep, stage: usize, end: usize) {
        let own = &sweep.stages[stage];
        if stage + 1 < end {
            self.size += own.size;
            self.cost += own.cost;
            self.repeated_cost += own.cost * (end - 1 - stage);
            self.in_last_state += own.size * usize::from(own.last_state + 1 >= end);
        }
        self.in_next_state += own.size * usize::from(own.last_state >= end);
        self.advancing_later = self.advancing;
        self.advancing = self.advancing.max(own.advancing);
        self.waiting = self.waiting.max(own.waiting);
        self.running = self.running.max(own.running);
        self.running_with_state = self
            .running_with_state
            .max(sweep.widths[stage] + own.running);
    }

    fn needs(&self, sweep: &Sweep, stages: Range<usize>) -> Needs {
        // What comes from before the segment and outlasts it is in its first state.
        let outlasting = sweep.widths[stages.end] - self.in_next_state;
        let in_every_state = sweep.widths[stages.end - 1] - self.in_last_state;
        let first_step = sweep.stages[stages.start].size.max(1);
        let advancing = self
            .advancing_later
            .saturating_sub(outlasting)
            .max(first_step);
        let running = self.running_with_state - in_every_state;
        Needs {
            checkpoint: self.in_next_state as u32,
            advancing: advancing as u32,
            storing_all: (self.size + self.running) as u32,
            storing_none: running.max(advancing + self.waiting) as u32,
            advancing_time: (self.cost + sweep.stages[stages.end - 1].cost) as u32,
            storing_all_time: self.cost as u32,
            storing_none_time: self.repeated_cost.min(u32::MAX as usize) as u32,
        }
    }
}

/// The table for one sweep. Its times count forward nodes only.
struct Reversal {
    sweep: Sweep,
    segments: Segments,
    needs: Vec<Needs>,
    table: Table,
}

impl Reversal {
    fn new(sweep: Sweep, pebbles: usize, grain: Grain, budget: &Budget) -> Result<Self, Stop> {
        let segments = Segments::new(&sweep.widths, grain);
        let table = Table::new(segments.count(), pebbles, budget)?;
        let mut needs = vec![Needs::default(); segments.count()];
        let mut tally = Tally::default();
        for segment in segments.all() {
            if segment.end == segment.start + 1 {
                tally = Tally::default();
            }
            let stages = segments.places(segment);
            for stage in segments.added(segment).rev() {
                tally.add(&sweep, stage, stages.end);
            }
            needs[segments.index(segment)] = tally.needs(&sweep, stages);
        }
        let mut reversal = Self {
            sweep,
            segments,
            needs,
            table,
        };
        reversal.fill(Pace::new(pebbles, budget))?;
        Ok(reversal)
    }

    fn fill(&mut self, mut pace: Pace) -> Result<(), Stop> {
        let mut times = self.table.blank();
        for segment in self.segments.all() {
            self.table.offer(&mut times, self.storing_all(segment));
            self.table.offer(&mut times, self.storing_none(segment));
            for halves in self.segments.splits(segment) {
                self.table.offer(&mut times, self.split(halves));
                pace.step()?;
            }
            self.table.store(self.segments.index(segment), &mut times);
        }
        Ok(())
    }

    fn storing_all(&self, segment: Segment) -> Way<0> {
        let needs = self.needs[self.segments.index(segment)];
        Way {
            pebbles: needs.storing_all as usize,
            time: needs.storing_all_time as usize,
            steps: [],
        }
    }

    fn storing_none(&self, segment: Segment) -> Way<0> {
        let needs = self.needs[self.segments.index(segment)];
        Way {
            pebbles: needs.storing_none as usize,
            time: needs.storing_none_time as usize,
            steps: [],
        }
    }

    #[inline]
    fn split(&self, [early, late]: [Segment; 2]) -> Way<2> {
        let early_row = self.segments.index(early);
        let late_row = self.segments.index(late);
        let needs = self.needs[early_row];
        let next_stage = self.segments.places(late).end - 1;
        let step = |row, held| Step { row, held };
        Way {
            pebbles: needs.advancing as usize + self.sweep.stages[next_stage].waiting,
            time: needs.advancing_time as usize,
            steps: [
                step(late_row, needs.checkpoint as usize),
                step(early_row, 0),
            ],
        }
    }

    fn time(&self, pebbles: usize) -> Option<usize> {
        let row = self.segments.index(self.segments.whole());
        self.table.time(row, pebbles)
    }

    /// Appends the nodes in the order in which they are placed.
    fn write(&self, pebbles: usize, order: &mut Vec<usize>) -> Option<()> {
        let sweep = &self.sweep;
        let table = &self.table;
        let mut pending = vec![(self.segments.whole(), pebbles)];
        while let Some((segment, pebbles)) = pending.pop() {
            let row = self.segments.index(segment);
            let stages = self.segments.places(segment);
            if table.is_best(row, pebbles, self.storing_all(segment)) {
                order.extend(sweep.forward(stages.start..stages.end - 1));
                order.extend(stages.rev().flat_map(|stage| sweep.backward(stage)));
            } else if table.is_best(row, pebbles, self.storing_none(segment)) {
                for stage in stages.clone().rev() {
                    order.extend(sweep.forward(stages.start..stage));
                    order.extend(sweep.backward(stage));
                }
            } else {
                let is_best = |&halves: &_| table.is_best(row, pebbles, self.split(halves));
                let [early, late] = self.segments.splits(segment).find(is_best)?;
                let checkpoint = self.needs[self.segments.index(early)].checkpoint as usize;
                order.extend(sweep.forward(self.segments.places(early)));
                pending.extend([(early, pebbles), (late, pebbles - checkpoint)]);
            }
        }
        Some(())
    }
}

/// A table for each sweep.
pub(super) struct Reversals<'a> {
    /// Numbered in the order.
    dag: &'a Dag,
    rules: Rules,
    reversals: Vec<Reversal>,
    backward_time: usize,
}

impl<'a> Reversals<'a> {
    pub fn new(
        dag: &'a Dag,
        rules: Rules,
        pebbles: usize,
        grain: Grain,
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut reversals = Vec::new();
        let mut backward_time = 0;
        for sweep in sweeps(dag, rules) {
            backward_time += dag.costs.sum(sweep.backward_nodes()) as usize;
            reversals.push(Reversal::new(sweep, pebbles, grain, budget)?);
        }
        Ok(Self {
            dag,
            rules,
            reversals,
            backward_time,
        })
    }
}

impl Curve for Reversals<'_> {
    fn time(&self, pebbles: usize) -> Option<usize> {
        let forward: Option<usize> = self.reversals.iter().map(|it| it.time(pebbles)).sum();
        Some(forward? + self.backward_time)
    }

    fn plan(&self, pebbles: usize, _: &Budget) -> Option<Plan> {
        let mut order = Vec::new();
        for reversal in &self.reversals {
            reversal.write(pebbles, &mut order)?;
        }
        // Advancing computes every forward node, even one that nothing then uses.
        let useful = without_unused(self.dag, order);
        Some(Plan::placing(self.dag, self.rules, &useful))
    }
}
