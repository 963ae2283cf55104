//! Best-first search over the configurations of any game: greedy for a strategy, A* for the
//! shortest.
//!
//! Each round takes a batch of the best states. Threads first expand parts of it, then each fills
//! whole shards of the table. No lock is needed, and the result does not depend on the number of
//! threads.

use super::bits::{Bits, SHARDS};
use super::question::Aim;
use super::space::{Space, Step};
use super::symmetry::Symmetry;
use crate::budget::{Budget, Claim, Stop, Ticker};
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

/// A batch's successors should fill about this many bytes: enough to share out, and few enough to
/// stay in cache.
const BATCH_BYTES: usize = 2 << 20;
/// A batch's successors take at most the free memory over this.
const MEMORY_DIVISOR: usize = 16;
/// A batch is at most the states expanded so far over this. Small batches at first let the search
/// dive for a goal before it spreads out.
const GROWTH_DIVISOR: usize = 32;
const CHUNKS: usize = 8;
/// Fewer successors than these are not worth handing to another thread.
const SMALLEST_CHUNK: usize = 1024;
/// In the units of [`Budget::effort`]: a round, and expanding a state as against storing one.
const ROUND_EFFORT: usize = 200;
const EXPANSION_WEIGHT: usize = 8;

#[derive(Clone, Copy)]
struct Record<const N: usize> {
    state: Bits<N>,
    /// The previous state's place in `expanded`.
    parent: u32,
    steps: u32,
}

struct Shard<const N: usize> {
    table: HashTable<Record<N>>,
    claim: Claim,
}

/// The folded successors of one chunk of a batch.
struct Successors<const N: usize> {
    by_shard: Vec<Vec<Record<N>>>,
    is_forced: Vec<bool>,
    claim: Claim,
}

/// A state that is new, or reached sooner than before.
struct Arrival<const N: usize> {
    state: Bits<N>,
    priority: usize,
    is_goal: bool,
}

pub(super) struct BestFirst<const N: usize, S> {
    pub space: S,
    /// What no path achieves.
    pub refuted: Option<Aim>,
    /// `Some(time)` asks for a shortest path of fewer steps than that. `None` asks for any path.
    shorter_than: Option<usize>,
    shards: Vec<Shard<N>>,
    /// States waiting to be expanded, by priority.
    open: Vec<Vec<Bits<N>>>,
    expanded: Vec<Bits<N>>,
    /// Whether each expanded state had just one step.
    is_forced: Vec<bool>,
    lists: Claim,
    /// A running mean of the successors of a state.
    branching: usize,
    /// Set when a limit struck in mid-round, after which the search cannot go on.
    failed: Option<Stop>,
}

impl<const N: usize, S: Space<N>> BestFirst<N, S> {
    pub fn new(space: S, budget: &Budget) -> Self {
        let empty = |_| Shard {
            table: HashTable::new(),
            claim: budget.claim(),
        };
        let mut shards: Vec<Shard<N>> = (0..SHARDS).map(empty).collect();
        // Every symmetry keeps the targets, so the start needs no folding.
        let state = space.start();
        let record = Record {
            state,
            parent: u32::MAX,
            steps: 0,
        };
        let table = &mut shards[state.shard()].table;
        table.insert_unique(state.hash(), record, |record| record.state.hash());
        let mut open = vec![Vec::new(); space.estimate(state) + 1];
        open[space.estimate(state)].push(state);
        Self {
            space,
            refuted: None,
            shorter_than: None,
            shards,
            open,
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

    /// Every state that was reached, with the fewest steps that it was reached in.
    pub fn reached(&self) -> impl Iterator<Item = (Bits<N>, usize)> {
        let records = self.shards.iter().flat_map(|shard| &shard.table);
        records.map(|record| (record.state, record.steps as usize))
    }

    /// Frees all but the list of expanded states.
    pub fn forget_records(&mut self) {
        self.shards.clear();
    }

    fn is_short_enough(&self, priority: usize) -> bool {
        self.shorter_than.is_none_or(|limit| priority < limit)
    }

    /// A path to a goal, or `None` if there is none. After a time limit it can be called again,
    /// with the same or a smaller `shorter_than`, and goes on.
    pub fn run(
        &mut self,
        shorter_than: Option<usize>,
        symmetry: &Symmetry<N>,
        budget: &Budget,
    ) -> Result<Option<Vec<Step<N>>>, Stop> {
        if let Some(stop) = self.failed {
            return Err(stop);
        }
        debug_assert!(self.shorter_than.is_none() || shorter_than <= self.shorter_than);
        self.shorter_than = shorter_than;
        while let Some(priority) = self.open.iter().position(|bucket| !bucket.is_empty()) {
            if !self.is_short_enough(priority) {
                break;
            }
            if shorter_than.is_some() {
                // Priorities never fall along a path, and all lower ones are expanded.
                self.refuted = Some(Aim::FasterThan(priority));
            }
            budget.check()?;
            if let Some(goal) = self.round(priority, symmetry, budget)? {
                return self.path_to(goal, symmetry).map(Some);
            }
        }
        self.refuted = Some(shorter_than.map_or(Aim::Any, Aim::FasterThan));
        Ok(None)
    }

    /// Expands one batch, and gives a goal if one is among its successors.
    fn round(
        &mut self,
        priority: usize,
        symmetry: &Symmetry<N>,
        budget: &Budget,
    ) -> Result<Option<Bits<N>>, Stop> {
        let bytes = BATCH_BYTES.min(budget.free_memory() / MEMORY_DIVISOR);
        let room = bytes / (size_of::<Record<N>>() * self.branching);
        let size = room.min(self.expanded.len() / GROWTH_DIVISOR).max(1);
        if self.expanded.len() + size >= u32::MAX as usize {
            return Err(Stop::Memory);
        }
        self.lists.reserve(&mut self.expanded, size)?;
        self.lists.reserve(&mut self.is_forced, size)?;
        let batch = self.batch(priority, size);
        let chunks = self.expand(&batch, priority, symmetry, budget)?;
        self.close(&batch, priority);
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
            .store(&chunks, generated, budget)
            .inspect_err(|&stop| self.failed = Some(stop))?;
        let effort_each = 4 + 2 * N + symmetry.effort(2) / 4;
        budget.spend((generated + batch.len() * EXPANSION_WEIGHT) * effort_each + ROUND_EFFORT);
        Ok(goal)
    }

    /// Up to `size` of the best open states. A search for the shortest path must finish one
    /// priority before the next. Any other fills its batch from the next ones, since its best
    /// bucket is seldom large enough to share out.
    fn batch(&self, priority: usize, size: usize) -> Vec<Bits<N>> {
        let last = if self.shorter_than.is_some() {
            priority
        } else {
            self.open.len() - 1
        };
        let mut batch = Vec::new();
        for bucket in &self.open[priority..=last] {
            let rest = bucket.len().saturating_sub(size - batch.len());
            batch.extend_from_slice(&bucket[rest..]);
        }
        batch
    }

    /// Moves the batch from the open states to the expanded ones.
    fn close(&mut self, batch: &[Bits<N>], priority: usize) {
        self.expanded.extend_from_slice(batch);
        let mut left = batch.len();
        for bucket in &mut self.open[priority..] {
            if bucket.len() > left {
                bucket.truncate(bucket.len() - left);
                break;
            }
            left -= bucket.len();
            self.lists.shrink(bucket.capacity() * size_of::<Bits<N>>());
            *bucket = Vec::new();
        }
    }

    fn record(&self, state: Bits<N>) -> &Record<N> {
        let table = &self.shards[state.shard()].table;
        table
            .find(state.hash(), |record| record.state == state)
            .expect("open states are recorded")
    }

    fn expand(
        &self,
        batch: &[Bits<N>],
        priority: usize,
        symmetry: &Symmetry<N>,
        budget: &Budget,
    ) -> Result<Vec<Successors<N>>, Stop> {
        let chunk_size = (batch.len() / CHUNKS + 1).max(SMALLEST_CHUNK / self.branching);
        let expand_chunk = |(index, chunk): (usize, &[Bits<N>])| {
            let mut found = Successors {
                by_shard: vec![Vec::new(); SHARDS],
                is_forced: vec![false; chunk.len()],
                claim: budget.claim(),
            };
            let mut ticker = Ticker::default();
            let first = self.expanded.len() + index * chunk_size;
            for (offset, &state) in chunk.iter().enumerate() {
                let mut steps = 0;
                if self.shorter_than.is_some() {
                    steps = self.record(state).steps;
                    if steps as usize + self.space.estimate(state) < priority {
                        continue; // It was reached again by a shorter path, and expanded then.
                    }
                }
                let mut count = 0;
                self.space.successors(state, &mut |next, _| {
                    count += 1;
                    let state = symmetry.fold(next, |_| ());
                    let list = &mut found.by_shard[state.shard()];
                    found.claim.reserve(list, 1)?;
                    list.push(Record {
                        state,
                        parent: (first + offset) as u32,
                        steps: steps + 1,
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

    /// Records and queues the successors, and gives a goal if one is among them.
    fn store(
        &mut self,
        chunks: &[Successors<N>],
        count: usize,
        budget: &Budget,
    ) -> Result<Option<Bits<N>>, Stop> {
        let (space, counts_steps) = (&self.space, self.shorter_than.is_some());
        let fill = |(index, shard): (usize, &mut Shard<N>)| {
            let records = chunks.iter().flat_map(|chunk| &chunk.by_shard[index]);
            shard.fill(records, space, counts_steps, budget)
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
                    !matches!(self.refuted, Some(Aim::FasterThan(least)) if priority < least),
                    "a step lowered the estimate by more than 1"
                );
                if !self.is_short_enough(priority) {
                    // The estimate is a lower bound, so no path through this state is short enough.
                    continue;
                }
                if is_goal {
                    // Its parent's estimate was at least 1, so no open state has a lower priority.
                    return Ok(Some(state));
                }
                if self.open.len() <= priority {
                    self.open.resize(priority + 1, Vec::new());
                }
                self.lists.reserve(&mut self.open[priority], 1)?;
                self.open[priority].push(state);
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
            let mut found = None;
            self.space.successors(pair[1], &mut |to, node| {
                if found.is_none() && symmetry.fold(to, |_| ()) == pair[0] {
                    found = Some(Step {
                        from: pair[1],
                        node,
                        to,
                    });
                }
                Ok(())
            })?;
            let step = found.expect("a recorded state follows its parent");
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

impl<const N: usize> Shard<N> {
    fn fill<'a>(
        &mut self,
        records: impl Iterator<Item = &'a Record<N>> + Clone,
        space: &impl Space<N>,
        counts_steps: bool,
        budget: &Budget,
    ) -> Result<Vec<Arrival<N>>, Stop> {
        let count = records.clone().count();
        if self.table.len() + count > self.table.capacity() {
            // All shards fill up at about the same time, and growing them all can take seconds.
            budget.check()?;
        }
        let hash = |record: &Record<N>| record.state.hash();
        self.claim.reserve_table(&mut self.table, count, hash)?;
        let mut arrivals = Vec::new();
        for &record in records {
            let state = record.state;
            match self.table.entry(state.hash(), |it| it.state == state, hash) {
                Entry::Vacant(entry) => {
                    entry.insert(record);
                }
                Entry::Occupied(entry) if counts_steps && record.steps < entry.get().steps => {
                    *entry.into_mut() = record;
                }
                Entry::Occupied(_) => continue,
            }
            let steps = if counts_steps {
                record.steps as usize
            } else {
                0
            };
            let estimate = space.estimate(state);
            arrivals.push(Arrival {
                state,
                priority: steps + estimate,
                is_goal: estimate == 0,
            });
        }
        Ok(arrivals)
    }
}
