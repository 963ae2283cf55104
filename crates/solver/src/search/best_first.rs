//! Best-first search over the configurations of any game: greedy for a strategy, A* for the
//! cheapest.
//!
//! Each round takes a batch of the best states. Threads first expand parts of it, then each fills
//! whole shards of the table. No lock is needed, and the result does not depend on the number of
//! threads.

use super::bits::{Bits, SHARDS};
use super::measure::Measure;
use super::open::Open;
use super::question::Aim;
use super::space::{Space, Step};
use super::symmetry::Symmetry;
use crate::tuning::search::{
    BATCH_BYTES, CHUNKS, EXPANSION_WEIGHT, GROWTH_DIVISOR, MEMORY_DIVISOR, ROUND_EFFORT,
    SMALLEST_CHUNK, WEIGHING_EFFORT,
};
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use pebbling_model::budget::{Budget, Claim, Stop, Ticker};
use pebbling_model::graph::Units;
use pebbling_model::internal::*;

#[derive(Clone, Copy)]
struct Record<const N: usize, M> {
    state: Bits<N>,
    /// The previous state's place in `expanded`.
    parent: u32,
    cost: M,
}

struct Shard<const N: usize, M> {
    table: HashTable<Record<N, M>>,
    claim: Claim,
}

/// The folded successors of one chunk of a batch.
struct Successors<const N: usize, M> {
    by_shard: Vec<Vec<Record<N, M>>>,
    is_forced: Vec<bool>,
    claim: Claim,
}

/// A state that is new, or reached more cheaply than before.
struct Arrival<const N: usize, M> {
    state: Bits<N>,
    priority: M,
    is_goal: bool,
}

pub(super) struct BestFirst<const N: usize, S: Space<N>> {
    pub space: S,
    /// What no path achieves.
    pub refuted: Option<Aim>,
    /// `Some(cost)` asks for a cheapest path that costs less than that. `None` asks for any path.
    cheaper_than: Option<S::Measure>,
    /// A goal that costs just `cheaper_than`, and is the answer unless a cheaper one turns up.
    incumbent: Option<Bits<N>>,
    shards: Vec<Shard<N, S::Measure>>,
    open: Open<N, S::Measure>,
    expanded: Vec<Bits<N>>,
    /// Whether each expanded state had just one step.
    is_forced: Vec<bool>,
    lists: Claim,
    /// A running mean of the successors of a state.
    branching: usize,
    /// Set when a limit struck in mid-round, after which the search cannot go on.
    failed: Option<Stop>,
}

impl<const N: usize, M: Measure, S: Space<N, Measure = M>> BestFirst<N, S> {
    pub fn new(space: S, budget: &Budget) -> Self {
        let empty = |_| Shard {
            table: HashTable::new(),
            claim: budget.claim(),
        };
        let mut shards: Vec<Shard<N, M>> = (0..SHARDS).map(empty).collect();
        // Every symmetry keeps the targets, so the start needs no folding.
        let state = space.start();
        let record = Record {
            state,
            parent: u32::MAX,
            cost: 0.into(),
        };
        let table = &mut shards[state.shard()].table;
        table.insert_unique(state.hash(), record, |record| record.state.hash());
        Self {
            open: Open::new(state, space.estimate(state), budget),
            space,
            refuted: None,
            cheaper_than: None,
            incumbent: None,
            shards,
            expanded: Vec::new(),
            is_forced: Vec::new(),
            lists: budget.claim(),
            branching: 1,
            failed: None,
        }
    }

    pub fn states(&self) -> usize {
        self.shards.iter().map(|shard| shard.table.len()).sum()
    }

    /// The states that were expanded, in order, and whether each had just one step.
    pub fn expanded(&self) -> impl Iterator<Item = (&Bits<N>, &bool)> {
        self.expanded.iter().zip(&self.is_forced)
    }

    /// Every state that was reached, with the least cost that it was reached at.
    pub fn reached(&self) -> impl Iterator<Item = (Bits<N>, M)> {
        let records = self.shards.iter().flat_map(|shard| &shard.table);
        records.map(|record| (record.state, record.cost))
    }

    /// Frees all but the list of expanded states.
    pub fn forget_records(&mut self) {
        self.shards.clear();
    }

    fn is_cheap_enough(&self, priority: M) -> bool {
        self.cheaper_than.is_none_or(|limit| priority < limit)
    }

    /// A path to a goal, or `None` if there is none. After a time limit it can be called again,
    /// with the same or a smaller `cheaper_than`, and goes on.
    pub fn run(
        &mut self,
        cheaper_than: Option<Units>,
        symmetry: &Symmetry<N>,
        budget: &Budget,
    ) -> Result<Option<Vec<Step<N>>>, Stop> {
        if let Some(stop) = self.failed {
            return Err(stop);
        }
        let limit = cheaper_than.map(M::capped);
        if self.incumbent.is_none() || limit <= self.cheaper_than {
            debug_assert!(self.cheaper_than.is_none() || limit <= self.cheaper_than);
            (self.cheaper_than, self.incumbent) = (limit, None);
        }
        while let Some(priority) = self.open.lowest_priority() {
            if !self.is_cheap_enough(priority) {
                break;
            }
            if cheaper_than.is_some() {
                // Priorities never fall along a path, and all lower ones are expanded.
                self.refuted = Some(Aim::CheaperThan(priority.into()));
            }
            budget.check()?;
            if let Some(goal) = self.round(priority, symmetry, budget)? {
                return self.path_to(goal, symmetry).map(Some);
            }
        }
        if let Some((goal, cost)) = self.incumbent.zip(self.cheaper_than) {
            self.refuted = Some(Aim::CheaperThan(cost.into()));
            return self.path_to(goal, symmetry).map(Some);
        }
        self.refuted = Some(cheaper_than.map_or(Aim::Any, Aim::CheaperThan));
        Ok(None)
    }

    /// Expands one batch, and gives a goal if one that cannot be beaten is among its successors.
    fn round(
        &mut self,
        lowest: M,
        symmetry: &Symmetry<N>,
        budget: &Budget,
    ) -> Result<Option<Bits<N>>, Stop> {
        let bytes = BATCH_BYTES.min(budget.free_memory() / MEMORY_DIVISOR);
        let room = bytes / (size_of::<Record<N, M>>() * self.branching);
        let size = room.min(self.expanded.len() / GROWTH_DIVISOR).max(1);
        if self.expanded.len() + size >= u32::MAX as usize {
            return Err(Stop::Memory);
        }
        self.lists.reserve(&mut self.expanded, size)?;
        self.lists.reserve(&mut self.is_forced, size)?;
        // Where one priority has too few states to share out, the batch takes in the next ones. A
        // state that is then reached more cheaply is opened again.
        let is_mixed = self.cheaper_than.is_none() || M::IS_FINE;
        let is_wanted = |it: M| it == lowest || is_mixed && self.is_cheap_enough(it);
        let batch = self.open.best(size, is_wanted);
        let chunks = self.expand(&batch, symmetry, budget)?;
        self.expanded.extend(batch.iter().map(|&(state, _)| state));
        self.open.remove_best(batch.len());
        for chunk in &chunks {
            self.is_forced.extend_from_slice(&chunk.is_forced);
        }

        let generated: usize = chunks
            .iter()
            .flat_map(|chunk| &chunk.by_shard)
            .map(Vec::len)
            .sum();
        self.branching = (3 * self.branching + generated / batch.len()) / 4 + 1;
        let goal = self
            .store(&chunks, generated, lowest, budget)
            .inspect_err(|&stop| self.failed = Some(stop))?;
        let effort_each =
            4 + 2 * N + symmetry.effort(2) / 4 + WEIGHING_EFFORT * usize::from(M::IS_FINE);
        budget.spend((generated + batch.len() * EXPANSION_WEIGHT) * effort_each + ROUND_EFFORT);
        Ok(goal)
    }

    fn record(&self, state: Bits<N>) -> &Record<N, M> {
        let table = &self.shards[state.shard()].table;
        table
            .find(state.hash(), |record| record.state == state)
            .expect("open states are recorded")
    }

    fn expand(
        &self,
        batch: &[(Bits<N>, M)],
        symmetry: &Symmetry<N>,
        budget: &Budget,
    ) -> Result<Vec<Successors<N, M>>, Stop> {
        let chunk_size = (batch.len() / CHUNKS + 1).max(SMALLEST_CHUNK / self.branching);
        let expand_chunk = |(index, chunk): (usize, &[(Bits<N>, M)])| {
            let mut found = Successors {
                by_shard: vec![Vec::new(); SHARDS],
                is_forced: vec![false; chunk.len()],
                claim: budget.claim(),
            };
            let mut ticker = Ticker::default();
            let first = self.expanded.len() + index * chunk_size;
            for (offset, &(state, priority)) in chunk.iter().enumerate() {
                let mut cost = 0.into();
                if self.cheaper_than.is_some() {
                    cost = self.record(state).cost;
                    if cost + self.space.estimate(state) < priority {
                        continue; // It was reached again by a cheaper path, and opened then.
                    }
                }
                let mut count = 0;
                self.space.successors(state, &mut |next, _, step| {
                    count += 1;
                    let state = symmetry.fold(next, |_| ());
                    let list = &mut found.by_shard[state.shard()];
                    found.claim.reserve(list, 1)?;
                    list.push(Record {
                        state,
                        parent: (first + offset) as u32,
                        cost: cost + step,
                    });
                    ticker.tick(N, budget)
                })?;
                found.is_forced[offset] = count == 1;
            }
            Ok(found)
        };
        let chunks = batch.chunks(chunk_size).enumerate().collect();
        budget.map(chunks, expand_chunk).into_iter().collect()
    }

    /// Records and queues the successors, and gives a goal if none can be cheaper.
    fn store(
        &mut self,
        chunks: &[Successors<N, M>],
        count: usize,
        lowest: M,
        budget: &Budget,
    ) -> Result<Option<Bits<N>>, Stop> {
        let space = &self.space;
        let counts_cost = self.cheaper_than.is_some();
        let fill = |(index, shard): (usize, &mut Shard<N, M>)| {
            let records = chunks.iter().flat_map(|chunk| &chunk.by_shard[index]);
            shard.fill(records, space, counts_cost, budget)
        };
        let shards = self.shards.iter_mut().enumerate();
        let arrivals: Vec<Result<_, Stop>> = if count < 2 * SMALLEST_CHUNK {
            shards.map(fill).collect()
        } else {
            budget.map(shards.collect(), fill)
        };
        for shard in arrivals {
            for Arrival {
                state,
                priority,
                is_goal,
            } in shard?
            {
                debug_assert!(
                    !counts_cost || priority >= lowest,
                    "a step lowered the estimate by more than its cost"
                );
                if !self.is_cheap_enough(priority) {
                    // The estimate is a lower bound, so no path through this state is cheap enough.
                    continue;
                }
                if !is_goal {
                    self.open.push(state, priority)?;
                } else if priority <= lowest {
                    return Ok(Some(state));
                } else {
                    (self.cheaper_than, self.incumbent) = (Some(priority), Some(state));
                }
            }
        }
        Ok(None)
    }

    /// Follows the parents back, then undoes the folding: each symmetry used is applied to the
    /// whole path so far.
    fn path_to(&self, goal: Bits<N>, symmetry: &Symmetry<N>) -> Result<Vec<Step<N>>, Stop> {
        let parent = |&state: &Bits<N>| {
            self.expanded
                .get(self.record(state).parent as usize)
                .copied()
        };
        let chain: Vec<Bits<N>> = std::iter::successors(Some(goal), parent).collect();
        let mut path: Vec<Step<N>> = Vec::new();
        for pair in chain.windows(2).rev() {
            let from = pair[1];
            let mut found: Option<(M, Step<N>)> = None;
            self.space.successors(from, &mut |to, node, cost| {
                let is_cheapest = found.as_ref().is_none_or(|&(other, _)| other > cost);
                if is_cheapest && symmetry.fold(to, |_| ()) == pair[0] {
                    found = Some((cost, Step { from, node, to }));
                }
                Ok(())
            })?;
            let (_, step) = found.expect("a recorded state follows its parent");
            let to = step.to;
            path.push(step);
            symmetry.fold(to, |generator| {
                for Step { from, node, to } in &mut path {
                    (*from, *node, *to) = (
                        generator.apply(*from),
                        generator.nodes[*node],
                        generator.apply(*to),
                    );
                }
            });
        }
        Ok(path)
    }
}

impl<const N: usize, M: Measure> Shard<N, M> {
    fn fill<'a>(
        &mut self,
        records: impl Iterator<Item = &'a Record<N, M>> + Clone,
        space: &impl Space<N, Measure = M>,
        counts_cost: bool,
        budget: &Budget,
    ) -> Result<Vec<Arrival<N, M>>, Stop> {
        let count = records.clone().count();
        if self.table.len() + count > self.table.capacity() {
            // All shards fill up at about the same time, and growing them all can take seconds.
            budget.check()?;
        }
        let hash = |record: &Record<N, M>| record.state.hash();
        self.claim.reserve_table(&mut self.table, count, hash)?;
        let mut arrivals = Vec::new();
        for &record in records {
            let state = record.state;
            match self.table.entry(state.hash(), |it| it.state == state, hash) {
                Entry::Vacant(entry) => {
                    entry.insert(record);
                }
                Entry::Occupied(entry) if counts_cost && record.cost < entry.get().cost => {
                    *entry.into_mut() = record;
                }
                Entry::Occupied(_) => continue,
            }
            let cost = if counts_cost { record.cost } else { 0.into() };
            let estimate = space.estimate(state);
            arrivals.push(Arrival {
                state,
                priority: cost + estimate,
                is_goal: estimate == 0.into() && space.is_goal(state),
            });
        }
        Ok(arrivals)
    }
}
