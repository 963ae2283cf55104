//! The states that a best-first search has yet to expand.

use super::bits::Bits;
use pebbling_model::budget::{Budget, Claim, Stop};
use pebbling_model::internal::*;
use std::collections::BTreeMap;

/// A bucket for each priority. None is empty, and the latest state in each goes first.
pub(super) struct Open<const N: usize, M> {
    buckets: BTreeMap<M, Vec<Bits<N>>>,
    memory: Claim,
}

/// About what a bucket takes in the map.
const BUCKET_BYTES: usize = 96;

impl<const N: usize, M: Copy + Ord> Open<N, M> {
    pub fn new(start: Bits<N>, priority: M, budget: &Budget) -> Self {
        Self {
            buckets: BTreeMap::from([(priority, vec![start])]),
            memory: budget.claim(),
        }
    }

    pub fn lowest_priority(&self) -> Option<M> {
        self.buckets.keys().next().copied()
    }

    pub fn push(&mut self, state: Bits<N>, priority: M) -> Result<(), Stop> {
        let bucket = self.buckets.entry(priority).or_default();
        if bucket.is_empty() {
            // With costs, most buckets never get a second state.
            self.memory.grow(BUCKET_BYTES + size_of::<Bits<N>>())?;
            bucket.reserve_exact(1);
        }
        self.memory.reserve(bucket, 1)?;
        bucket.push(state);
        Ok(())
    }

    /// Up to `size` of the best states whose priorities `is_wanted` accepts, each with its own.
    pub fn best(&self, size: usize, is_wanted: impl Fn(M) -> bool) -> Vec<(Bits<N>, M)> {
        let mut batch = Vec::new();
        for (&priority, bucket) in &self.buckets {
            if batch.len() == size || !is_wanted(priority) {
                break;
            }
            let rest = bucket.len().saturating_sub(size - batch.len());
            batch.extend(bucket[rest..].iter().map(|&state| (state, priority)));
        }
        batch
    }

    pub fn remove_best(&mut self, mut count: usize) {
        while let Some(mut first) = self.buckets.first_entry() {
            let bucket = first.get_mut();
            if bucket.len() > count {
                bucket.truncate(bucket.len() - count);
                break;
            }
            count -= bucket.len();
            let bytes = BUCKET_BYTES + bucket.capacity() * size_of::<Bits<N>>();
            self.memory.shrink(bytes);
            first.remove();
        }
    }
}
