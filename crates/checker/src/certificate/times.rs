//! The time, or cost, at which a proof lists each position.
//!
//! Looking here is most of a check's work, so the table holds only the rank of each time.

use super::position::Position;
use hashbrown::{DefaultHashBuilder, HashTable};
use pebbling_model::graph::Units;
use smallvec::SmallVec;
use std::collections::BTreeSet;
use std::hash::BuildHasher;

/// About as many reads of memory as a core can wait for at once.
pub(super) const BATCH: usize = 16;

pub(super) struct Times {
    table: HashTable<(Position, u32)>,
    hasher: DefaultHashBuilder,
    /// The distinct times, in order.
    times: Vec<Units>,
}

impl Times {
    pub fn new<'a>(entries: impl ExactSizeIterator<Item = (&'a Position, Units)> + Clone) -> Self {
        let mut distinct = BTreeSet::new();
        distinct.extend(entries.clone().map(|(_, time)| time));
        let times = Vec::from_iter(distinct);
        let hasher = DefaultHashBuilder::default();
        let mut table = HashTable::with_capacity(entries.len());
        for (position, time) in entries {
            let entry = table.entry(
                hasher.hash_one(position),
                |(other, _)| other == position,
                |(other, _)| hasher.hash_one(other),
            );
            let (_, earliest) = entry.or_insert((position.clone(), u32::MAX)).into_mut();
            *earliest = (times.partition_point(|&it| it < time) as u32).min(*earliest);
        }
        Self {
            table,
            hasher,
            times,
        }
    }

    /// For each position, whether it is listed at its time or earlier.
    pub fn are_listed(&self, positions: &[(Position, Units)]) -> SmallVec<[bool; BATCH]> {
        let hashes = positions.iter().map(|(it, _)| self.hasher.hash_one(it));
        let hashes: SmallVec<[u64; BATCH]> = hashes.collect();
        // This loop only brings the entries into the cache, all at once.
        for &hash in &hashes {
            std::hint::black_box(self.table.find(hash, |_| true).map(|&(_, time)| time));
        }
        let is_listed = |((position, time), hash): (&(Position, Units), u64)| {
            let entry = self.table.find(hash, |(other, _)| other == position);
            entry.is_some_and(|&(_, rank)| self.times[rank as usize] <= *time)
        };
        positions.iter().zip(hashes).map(is_listed).collect()
    }
}
