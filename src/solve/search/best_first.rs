//! Best-first search over the configurations of any game: greedy for a strategy, A* for the
//! shortest.
//!
//! Each round takes a batch from the best bucket. Threads first expand parts of it, then each fills
//! whole shards of the table. No lock is needed, and the result does not depend on the number of
//! threads.

use super::bits::Bits;
use super::symmetry::Symmetry;
use crate::budget::{Budget, Claim, Stop, Ticker};
use crate::game::Move;
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;

/// The configurations of one game within one number of pebbles. Every step costs one unit of time.
pub(super) trait Space<const N: usize>: Send + Sync {
    fn start(&self) -> Bits<N>;

    /// A lower bound on the steps left. It is 0 exactly at a goal, and no step lowers it by more
    /// than 1.
    fn estimate(&self, state: Bits<N>) -> usize;

    /// Calls `emit` with each next state and the node worked on, and passes its errors on.
    fn successors(
        &self,
        state: Bits<N>,
        emit: &mut impl FnMut(Bits<N>, usize) -> Result<(), Stop>,
    ) -> Result<(), Stop>;

    /// The strategy that a path from the start to a goal stands for, unless it has more than `most`
    /// moves.
    fn moves(&self, path: &[Step<N>], most: usize) -> Option<Vec<Move>>;
}

pub(super) struct Step<const N: usize> {
    pub from: Bits<N>,
    pub node: usize,
    pub to: Bits<N>,
}

#[derive(Clone, Copy)]
struct Record<const N: usize> {
    state: Bits<N>,
    /// The previous state's place in `expanded`.
    parent: u32,
    steps: u32,
}

const SHARDS: usize = 64;
/// A batch's successors should fill about this many bytes: enough to share out, and few enough to
/// stay in cache.
const BATCH_BYTES: usize = 2 << 20;
const CHUNKS: usize = 8;

/// hashbrown uses a hash's lowest and highest bits, so the shard comes from the middle.
fn shard_of(hash: u64) -> usize {
    (hash >> 40) as usize % SHARDS
}

pub(super) struct BestFirst<const N: usize, S> {
    pub space: S,
    /// `Some(time)` asks for a shortest path of fewer steps than that. `None` asks for any path.
    shorter_than: Option<usize>,
    shards: Vec<(HashTable<Record<N>>, Claim)>,
    /// States waiting to be expanded, by priority.
    open: Vec<Vec<Bits<N>>>,
    expanded: Vec<Bits<N>>,
    lists: Claim,
    branching: usize,
    /// Set when a limit struck in mid-round, after which the search cannot go on.
    failed: Option<Stop>,
}

impl<const N: usize, S: Space<N>> BestFirst<N, S> {
    pub fn new(space: S, budget: &Budget) -> Self {
        let mut shards: Vec<_> = (0..SHARDS)
            .map(|_| (HashTable::new(), budget.claim()))
            .collect();
        // Every symmetry keeps the targets, so the start needs no folding.
        let state = space.start();
        let record = Record {
            state,
            parent: u32::MAX,
            steps: 0,
        };
        shards[shard_of(state.hash())]
            .0
            .insert_unique(state.hash(), record, |record| record.state.hash());
        let mut open = vec![Vec::new(); space.estimate(state) + 1];
        open[space.estimate(state)].push(state);
        let (expanded, lists) = (Vec::new(), budget.claim());
        Self {
            space,
            shorter_than: None,
            shards,
            open,
            expanded,
            lists,
            branching: 1,
            failed: None,
        }
    }

    pub fn states(&self) -> usize {
        self.shards.iter().map(|(table, _)| table.len()).sum()
    }

    /// In a search for the shortest path, no path has fewer steps than this.
    pub fn best_priority(&self) -> Option<usize> {
        self.open.iter().position(|bucket| !bucket.is_empty())
    }

    /// A path to a goal, or `None` if there is none. After a time limit it can be called again,
    /// with the same or a smaller `shorter_than`, and goes on.
    pub fn run(
        &mut self,
        shorter_than: Option<usize>,
        symmetry: &Symmetry<N>,
        budget: &Budget,
    ) -> Result<Option<Vec<Step<N>>>, Stop> {
        self.shorter_than = shorter_than;
        self.failed.map_or(Ok(()), Err)?;
        while let Some(priority) = self
            .best_priority()
            .filter(|&it| self.shorter_than.is_none_or(|limit| it < limit))
        {
            budget.check()?;
            let room = BATCH_BYTES.min(budget.free_memory() / 16)
                / (size_of::<Record<N>>() * self.branching);
            // Small batches at first let the search dive for a goal before it spreads out.
            let size = room.min(self.expanded.len() / 32).max(1);
            let rest = self.open[priority].len().saturating_sub(size);
            let first = self.expanded.len();
            if first + size >= u32::MAX as usize {
                return Err(Stop::Memory);
            }
            self.lists.reserve(&mut self.expanded, size)?;
            let chunks = self.expand(&self.open[priority][rest..], priority, symmetry, budget)?;
            self.expanded.extend(self.open[priority].drain(rest..));
            let generated: usize = chunks
                .iter()
                .flat_map(|(by_shard, _)| by_shard)
                .map(Vec::len)
                .sum();
            self.branching =
                (3 * self.branching + generated / (self.expanded.len() - first)) / 4 + 1;
            let goal = self
                .store(&chunks, generated, budget)
                .inspect_err(|&stop| {
                    self.failed = Some(stop);
                    // The batch's successors are lost, so the batch must go on holding the bound
                    // down.
                    self.open[priority].push(self.expanded[first]);
                })?;
            budget.spend(
                (generated + (self.expanded.len() - first) * 8)
                    * (4 + 2 * N + symmetry.effort(2) / 4)
                    + 200,
            );
            if self.open[priority].is_empty() {
                self.lists.shrink(
                    std::mem::take(&mut self.open[priority]).capacity() * size_of::<Bits<N>>(),
                );
            }
            if let Some(goal) = goal {
                return self.path_to(goal, symmetry).map(Some);
            }
        }
        Ok(None)
    }

    fn record(&self, state: Bits<N>) -> &Record<N> {
        let hash = state.hash();
        self.shards[shard_of(hash)]
            .0
            .find(hash, |record| record.state == state)
            .expect("open states are recorded")
    }

    /// The folded successors of each chunk of the batch, by shard.
    fn expand(
        &self,
        batch: &[Bits<N>],
        priority: usize,
        symmetry: &Symmetry<N>,
        budget: &Budget,
    ) -> Result<Vec<Successors<N>>, Stop> {
        let chunk_size = (batch.len() / CHUNKS + 1).max(1024 / self.branching);
        let expand_chunk = |(index, chunk): (usize, &[Bits<N>])| {
            let (mut by_shard, mut claim) = (vec![Vec::new(); SHARDS], budget.claim());
            let mut ticker = Ticker::default();
            for (place, &state) in (self.expanded.len() + index * chunk_size..).zip(chunk) {
                let mut steps = 0;
                if self.shorter_than.is_some() {
                    steps = self.record(state).steps;
                    if steps as usize + self.space.estimate(state) < priority {
                        continue; // It was reached again by a shorter path, and expanded then.
                    }
                }
                self.space.successors(state, &mut |next, _| {
                    let state = symmetry.fold(next, |_| ());
                    let list = &mut by_shard[shard_of(state.hash())];
                    claim.reserve(list, 1)?;
                    list.push(Record {
                        state,
                        parent: place as u32,
                        steps: steps + 1,
                    });
                    ticker.tick(N, budget)
                })?;
            }
            Ok((by_shard, claim))
        };
        budget
            .map(batch.chunks(chunk_size).enumerate().collect(), expand_chunk)
            .into_iter()
            .collect()
    }

    /// Records and queues the states that are new or reached sooner, and gives a goal if one is
    /// among them.
    fn store(
        &mut self,
        chunks: &[Successors<N>],
        count: usize,
        budget: &Budget,
    ) -> Result<Option<Bits<N>>, Stop> {
        let (space, shortest) = (&self.space, self.shorter_than.is_some());
        let fill = |(index, (table, claim)): (usize, &mut (HashTable<Record<N>>, Claim))| {
            let arrivals = || chunks.iter().flat_map(|(by_shard, _)| &by_shard[index]);
            let count = arrivals().count();
            if table.len() + count > table.capacity() {
                // All shards fill up at about the same time, and growing them all can take seconds.
                budget.check()?;
            }
            claim.reserve_table(table, count, |record| record.state.hash())?;
            let mut fresh = Vec::new();
            for &record in arrivals() {
                match table.entry(
                    record.state.hash(),
                    |it| it.state == record.state,
                    |it| it.state.hash(),
                ) {
                    Entry::Vacant(entry) => drop(entry.insert(record)),
                    Entry::Occupied(entry) if shortest && record.steps < entry.get().steps => {
                        *entry.into_mut() = record
                    }
                    Entry::Occupied(_) => continue,
                }
                fresh.push((
                    record.state,
                    if shortest { record.steps as usize } else { 0 },
                    space.estimate(record.state),
                ));
            }
            Ok(fresh)
        };
        let shards = self.shards.iter_mut().enumerate();
        let fresh: Vec<Result<_, Stop>> = if count < 2048 {
            shards.map(fill).collect()
        } else {
            budget.map(shards.collect(), fill)
        };
        for shard in fresh {
            for (state, steps, estimate) in shard? {
                let priority = steps + estimate;
                if self.shorter_than.is_some_and(|limit| priority >= limit) {
                    // The estimate is a lower bound, so no path through this state is short enough.
                    continue;
                } else if estimate == 0 {
                    // Its parent's estimate was at least 1, so no open state has a lower priority
                    // than this path.
                    return Ok(Some(state));
                } else if self.open.len() <= priority {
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
                        generator.map(*node),
                        generator.apply(*to),
                    );
                }
            });
        }
        Ok(path)
    }
}

type Successors<const N: usize> = (Vec<Vec<Record<N>>>, Claim);
