//! The least time for each segment and each number of pebbles.

use crate::tuning::tables::{PEBBLES_PER_EFFORT, SPLIT_EFFORT};
use pebbling_model::budget::{Budget, Claim, Stop, Ticker};
use pebbling_model::internal::*;

/// The time of what cannot be done. Three of these add up without overflow.
const NEVER: u32 = 1 << 30;

/// One step of a split: a row of a table, and the pebbles that are held meanwhile.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub row: usize,
    pub held: usize,
}

/// One way to do a segment. It takes `time`, and then the time of each step.
#[derive(Clone, Copy)]
pub(super) struct Way<const STEPS: usize> {
    pub pebbles: usize,
    pub time: usize,
    pub steps: [Step; STEPS],
}

/// Looks at the budget now and then while a table is filled.
pub(super) struct Pace<'a> {
    ticker: Ticker,
    effort: usize,
    budget: &'a Budget,
}

pub(super) fn split_effort(pebbles: usize) -> usize {
    SPLIT_EFFORT + pebbles / PEBBLES_PER_EFFORT
}

impl<'a> Pace<'a> {
    pub fn new(pebbles: usize, budget: &'a Budget) -> Self {
        Self {
            ticker: Ticker::default(),
            effort: split_effort(pebbles),
            budget,
        }
    }

    pub fn step(&mut self) -> Result<(), Stop> {
        self.ticker.tick(self.effort, self.budget)
    }
}

pub(super) struct Table {
    /// Each row has a time for 0 pebbles, for 1, and so on.
    columns: usize,
    times: Vec<u32>,
    /// The fewest pebbles with which each row can be done.
    fewest: Vec<u32>,
    _memory: Claim,
}

impl Table {
    pub fn bytes(rows: usize, pebbles: usize) -> usize {
        rows.saturating_mul((pebbles + 2) * size_of::<u32>())
    }

    pub fn new(rows: usize, pebbles: usize, budget: &Budget) -> Result<Self, Stop> {
        let mut memory = budget.claim();
        memory.resize(Self::bytes(rows, pebbles))?;
        Ok(Self {
            columns: pebbles + 1,
            times: vec![0; rows * (pebbles + 1)],
            fewest: vec![0; rows],
            _memory: memory,
        })
    }

    /// A row in the making, with no way yet.
    pub fn blank(&self) -> Vec<u32> {
        vec![NEVER; self.columns]
    }

    /// Lowers the `times` that `way` improves.
    #[inline]
    pub fn offer<const STEPS: usize>(&self, times: &mut [u32], way: Way<STEPS>) {
        let needs = |step: &Step| step.held + self.fewest[step.row] as usize;
        let least = way.steps.iter().map(needs).fold(way.pebbles, usize::max);
        let Some(times) = times.get_mut(least..).filter(|times| !times.is_empty()) else {
            return;
        };
        let rows = way
            .steps
            .map(|step| &self.times[step.row * self.columns + least - step.held..][..times.len()]);
        let own = way.time.min(NEVER as usize) as u32;
        for (column, time) in times.iter_mut().enumerate() {
            let sum = rows.iter().fold(own, |sum, row| sum + row[column]);
            *time = sum.min(*time);
        }
    }

    /// Stores `times` as a row, and leaves them blank.
    pub fn store(&mut self, row: usize, times: &mut [u32]) {
        self.times[row * self.columns..][..self.columns].copy_from_slice(times);
        self.fewest[row] = times.partition_point(|&time| time == NEVER) as u32;
        times.fill(NEVER);
    }

    pub fn copy(&mut self, from: usize, to: usize) {
        let source = from * self.columns..(from + 1) * self.columns;
        self.times.copy_within(source, to * self.columns);
        self.fewest[to] = self.fewest[from];
    }

    pub fn time(&self, row: usize, pebbles: usize) -> Option<usize> {
        let time = self.times[row * self.columns + pebbles];
        (time < NEVER).then_some(time as usize)
    }

    /// Whether `way` is one that gave the row its time for these pebbles.
    pub fn is_best<const STEPS: usize>(&self, row: usize, pebbles: usize, way: Way<STEPS>) -> bool {
        let time_of = |step: &Step| self.time(step.row, pebbles.checked_sub(step.held)?);
        let steps: Option<usize> = way.steps.iter().map(time_of).sum();
        way.pebbles <= pebbles && steps.map(|it| it + way.time) == self.time(row, pebbles)
    }
}
