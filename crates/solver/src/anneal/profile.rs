//! The pebbles over time, with their peak and a soft version of the peak, kept up to date under
//! edits.
//!
//! The soft peak is log Σ β^level over all moments at which a pebble is added. Unlike the peak
//! itself it rewards lowering any high stretch, which gives local search a slope to follow.

use super::levels::{Counts, Event, Levels, Sizes};
use super::time::{HORIZON, Time};
use crate::tuning::edits::EVENTS_PER_BUCKET;
use fastrand::Rng;
use pebbling_model::graph::{Dag, Units};

pub(super) trait Profile {
    /// Adds and drops events, in order.
    fn apply(&mut self, edits: &[(Event, bool)]);

    /// Takes back the last call of [`Self::apply`], which had these edits.
    fn revert(&mut self, edits: &[(Event, bool)]);

    fn peak(&self) -> Units;

    /// In pebbles of the mean size.
    fn soft_peak(&self) -> f64;

    /// A random moment, with high ones far more likely.
    fn crowded_moment(&self, random: &mut Rng) -> Time;

    /// The time of a random event in the bucket of `time`, unless that is empty.
    fn moment_near(&self, time: Time, random: &mut Rng) -> Option<Time>;

    /// The time of a random event, unless the bucket that is drawn is empty.
    fn any_moment(&self, random: &mut Rng) -> Option<Time>;
}

pub(super) fn profile<'a>(
    dag: &'a Dag,
    events: impl Iterator<Item = Event>,
    count: usize,
    base: f64,
) -> Box<dyn Profile + 'a> {
    if dag.sizes.vary() {
        Box::new(Tree::new(Sizes::new(dag, base), events, count, base))
    } else {
        Box::new(Tree::new(Counts::new(base), events, count, base))
    }
}

/// A stretch of time, with levels measured from its start.
#[derive(Clone, Copy)]
struct Summary<Level> {
    change: Level,
    peak: Level,
    /// Σ β^(level − peak).
    weight: f32,
}

struct Tree<L: Levels> {
    levels: L,
    /// Sorted events.
    buckets: Vec<Vec<L::Stored>>,
    shift: u32,
    /// A segment tree in heap order, with the buckets as its leaves.
    tree: Vec<Summary<L::Level>>,
    log_base: f64,
    dirty: Vec<usize>,
    overwritten: Vec<(usize, Summary<L::Level>)>,
}

impl<L: Levels> Tree<L> {
    fn nothing() -> Summary<L::Level> {
        Summary {
            change: L::Level::default(),
            peak: L::NO_PEAK,
            weight: 0.0,
        }
    }

    fn new(levels: L, events: impl Iterator<Item = Event>, count: usize, base: f64) -> Self {
        let leaves = (count / EVENTS_PER_BUCKET).next_power_of_two().max(2);
        let mut profile = Self {
            levels,
            buckets: vec![Vec::new(); leaves],
            shift: HORIZON.ilog2() - leaves.ilog2(),
            tree: vec![Self::nothing(); 2 * leaves],
            log_base: base.ln(),
            dirty: Vec::new(),
            overwritten: Vec::new(),
        };
        for event in events {
            let bucket = &mut profile.buckets[(event.time >> profile.shift) as usize];
            bucket.push(profile.levels.store(event));
        }
        for bucket in &mut profile.buckets {
            bucket.sort_unstable();
        }
        for index in (1..2 * leaves).rev() {
            profile.tree[index] = profile.summarise(index);
        }
        profile
    }

    fn join(&self, early: Summary<L::Level>, late: Summary<L::Level>) -> Summary<L::Level> {
        let late_peak = early.change + late.peak;
        let peak = early.peak.max(late_peak);
        let faded = |weight: f32, own_peak| weight * self.levels.decay(peak - own_peak);
        Summary {
            change: early.change + late.change,
            peak,
            weight: faded(early.weight, early.peak) + faded(late.weight, late_peak),
        }
    }

    fn summarise(&self, index: usize) -> Summary<L::Level> {
        let Some(bucket) = index.checked_sub(self.buckets.len()) else {
            return self.join(self.tree[2 * index], self.tree[2 * index + 1]);
        };
        let mut sum = Self::nothing();
        for &event in &self.buckets[bucket] {
            let (key, size) = L::load(event);
            let removal = Summary {
                change: L::Level::default() - size,
                ..Self::nothing()
            };
            let addition = Summary {
                change: size,
                peak: size,
                weight: 1.0,
            };
            // A branch here would be mispredicted half of the time.
            sum = self.join(sum, [removal, addition][(key & 1) as usize]);
        }
        sum
    }

    fn edit(&mut self, event: Event, is_new: bool) -> usize {
        let index = (event.time >> self.shift) as usize;
        let event = self.levels.store(event);
        let bucket = &mut self.buckets[index];
        let at = bucket.partition_point(|&other| other < event);
        if is_new {
            bucket.insert(at, event);
        } else {
            debug_assert!(
                bucket[at] == event,
                "only an event that is there can be dropped"
            );
            bucket.remove(at);
        }
        index
    }

    fn moment_in(&self, bucket: usize, random: &mut Rng) -> Option<Time> {
        let event = random.choice(&self.buckets[bucket])?;
        Some(L::load(*event).0 >> 1)
    }
}

impl<L: Levels> Profile for Tree<L> {
    fn apply(&mut self, edits: &[(Event, bool)]) {
        let mut dirty = std::mem::take(&mut self.dirty);
        for &(event, is_new) in edits {
            dirty.push(self.edit(event, is_new) + self.buckets.len());
        }
        dirty.sort_unstable();
        self.overwritten.clear();
        while dirty.first().is_some_and(|&index| index > 0) {
            dirty.dedup();
            for index in &mut dirty {
                self.overwritten.push((*index, self.tree[*index]));
                self.tree[*index] = self.summarise(*index);
                *index /= 2;
            }
        }
        dirty.clear();
        self.dirty = dirty;
    }

    fn revert(&mut self, edits: &[(Event, bool)]) {
        for &(event, is_new) in edits.iter().rev() {
            self.edit(event, !is_new);
        }
        for (index, summary) in self.overwritten.drain(..) {
            self.tree[index] = summary;
        }
    }

    fn peak(&self) -> Units {
        self.levels.units(self.tree[1].peak)
    }

    fn soft_peak(&self) -> f64 {
        let whole = self.tree[1];
        self.levels.pebbles(whole.peak) + f64::from(whole.weight).ln() / self.log_base
    }

    fn crowded_moment(&self, random: &mut Rng) -> Time {
        let mut index = 1;
        while index < self.buckets.len() {
            let whole = self.tree[index];
            let early = self.tree[2 * index];
            let early_weight = early.weight * self.levels.decay(whole.peak - early.peak);
            index = 2 * index + usize::from(random.f32() * whole.weight >= early_weight);
        }
        self.moment_in(index - self.buckets.len(), random)
            .unwrap_or(0)
    }

    fn moment_near(&self, time: Time, random: &mut Rng) -> Option<Time> {
        self.moment_in((time >> self.shift) as usize, random)
    }

    fn any_moment(&self, random: &mut Rng) -> Option<Time> {
        self.moment_in(random.usize(..self.buckets.len()), random)
    }
}
