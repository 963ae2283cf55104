//! All regions that can be reached, the most promising first. One that lies within another is dropped.

use super::projection::Projection;
use super::region::{Outline, Polytope, Promise, Region};
use super::space::{Space, Step, black};
use pebbling_model::budget::{Claim, Stop};
use pebbling_model::internal::*;
use std::collections::BTreeSet;

/// What an entry takes beside its region.
const BYTES_PER_ENTRY: usize = 512;

pub(super) struct Entry {
    pub region: Region,
    /// The entry and the step that it came from, unless it is the start.
    origin: Option<(usize, Step)>,
    /// A later entry that it lies within.
    replaced_by: Option<usize>,
    /// For each of its steps, the entry that this leads into, unless there is no room for it.
    pub successors: Vec<Option<usize>>,
}

enum Successor {
    Impossible,
    Within(usize),
    New(Region),
}

pub(super) struct Atlas {
    pub space: Space,
    pub entries: Vec<Entry>,
    /// The entries that are not replaced, in order.
    current: Vec<(Outline, usize)>,
    /// Those that have no successors yet, with the most promising last.
    waiting: BTreeSet<(Promise, usize)>,
    won: Option<usize>,
    memory: Claim,
}

impl Atlas {
    /// The bound must be above 0.
    pub fn new(space: Space) -> Result<Self, Stop> {
        let stored = space.dag.nodes().filter(|&node| !space.is_free(node));
        let mut system = space.limits.clone();
        system.extend(stored.map(|node| space.at_most([(black(node), 1)], 0)));
        let is_pending = !space.keeps();
        let rows = Projection::new(&space, system).region(is_pending)?;
        let start = Region::new(&space, rows, is_pending)?;
        let mut atlas = Self {
            memory: space.budget.claim(),
            space,
            entries: Vec::new(),
            current: Vec::new(),
            waiting: BTreeSet::new(),
            won: None,
        };
        atlas.insert(start, None, 0)?;
        Ok(atlas)
    }

    /// The steps to a region that has the end of the game, or `None` once all regions are known.
    pub fn explore(&mut self) -> Result<Option<Vec<Step>>, Stop> {
        let mut entry = loop {
            if let Some(won) = self.won {
                break won;
            }
            let Some((_, entry)) = self.waiting.pop_last() else {
                return Ok(None);
            };
            self.space.budget.check()?;
            self.expand(entry)?;
        };
        let mut steps = Vec::new();
        while let Some((earlier, step)) = self.entries[entry].origin {
            steps.push(step);
            entry = earlier;
        }
        steps.reverse();
        Ok(Some(steps))
    }

    /// The threads only read the entries, so their number does not change the result.
    fn expand(&mut self, entry: usize) -> Result<(), Stop> {
        let steps = self.entries[entry].region.steps(&self.space);
        let successors = self
            .space
            .budget
            .map(steps.clone(), |step| self.successor(entry, step));
        let first_unseen = self.entries.len();
        for (step, successor) in steps.into_iter().zip(successors) {
            let successor = match successor? {
                Successor::Impossible => None,
                Successor::Within(bounds) => Some(bounds),
                Successor::New(region) => {
                    Some(self.insert(region, Some((entry, step)), first_unseen)?)
                }
            };
            self.entries[entry].successors.push(successor);
        }
        Ok(())
    }

    /// Regions are closed under removals and guesses, so the step's own points can be tested against
    /// them. Only a new region needs the projection, which is the dearest part.
    fn successor(&self, entry: usize, step: Step) -> Result<Successor, Stop> {
        let from = &self.entries[entry].region;
        let is_pending = from.outline.is_pending && !step.visits;
        let system = self.space.after(&from.rows, step);
        let Some(mut polytope) = Polytope::new(&self.space, system.iter(), is_pending)? else {
            return Ok(Successor::Impossible);
        };
        // Most steps gain nothing, or lead to a region that was found of late.
        let latest_first = self.current.iter().rev().copied();
        for (outline, bounds) in [(from.outline, entry)].into_iter().chain(latest_first) {
            if polytope.outline.may_lie_within(outline)
                && polytope.lies_within(&self.entries[bounds].region)?
            {
                return Ok(Successor::Within(bounds));
            }
        }
        let rows = Projection::new(&self.space, system).region(is_pending)?;
        Region::new(&self.space, rows, is_pending).map(Successor::New)
    }

    /// Gives the entry that has the region, which is known to lie in none before `first_unseen`.
    fn insert(
        &mut self,
        region: Region,
        origin: Option<(usize, Step)>,
        first_unseen: usize,
    ) -> Result<usize, Stop> {
        for &(_, bounds) in self
            .current
            .iter()
            .rev()
            .take_while(|it| it.1 >= first_unseen)
        {
            if region.lies_within(&self.entries[bounds].region, &self.space)? {
                return Ok(bounds);
            }
        }
        self.memory.grow(BYTES_PER_ENTRY + region.bytes())?;
        let new = self.entries.len();
        let mut kept = Vec::with_capacity(self.current.len() + 1);
        for &(outline, old) in &self.current {
            let entry = &mut self.entries[old];
            if outline.may_lie_within(region.outline)
                && entry.region.lies_within(&region, &self.space)?
            {
                entry.replaced_by = Some(new);
                self.waiting.remove(&(entry.region.promise, old));
            } else {
                kept.push((outline, old));
            }
        }
        kept.push((region.outline, new));
        self.current = kept;
        self.waiting.insert((region.promise, new));
        if region.is_won(&self.space) {
            self.won.get_or_insert(new);
        }
        self.entries.push(Entry {
            region,
            origin,
            replaced_by: None,
            successors: Vec::new(),
        });
        Ok(new)
    }

    /// The entry that stands for this one now.
    pub fn latest(&self, mut entry: usize) -> usize {
        while let Some(later) = self.entries[entry].replaced_by {
            entry = later;
        }
        entry
    }
}
