//! The number of pebbles over time, with its peak and a soft version of the peak, kept up to date
//! under edits.
//!
//! The soft peak is log Σ β^level over all moments at which a pebble is added. Unlike the peak
//! itself it rewards lowering any high stretch, which gives local search a slope to follow.

use super::time::{HORIZON, Time};

/// A stretch of time, with levels measured from its start.
#[derive(Clone, Copy)]
struct Summary {
    change: i32,
    peak: i32,
    /// Σ β^(level − peak).
    weight: f32,
}

const NOTHING: Summary = Summary {
    change: 0,
    peak: i32::MIN / 2,
    weight: 0.0,
};
/// Events this far below the peak weigh nothing.
const DEEPEST: usize = 63;
/// Smaller weights would become subnormal numbers, which are slow.
const LEAST_WEIGHT: f64 = 1e-30;
const EVENTS_PER_BUCKET: usize = 6;

pub(super) struct Profile {
    /// Sorted events: a time, shifted left to make room for a bit that is set if a pebble is added.
    buckets: Vec<Vec<u64>>,
    shift: u32,
    /// A segment tree in heap order, with the buckets as its leaves.
    tree: Vec<Summary>,
    /// β^−i, ending in 0.
    decay: [f32; DEEPEST + 1],
    log_base: f64,
    dirty: Vec<usize>,
    overwritten: Vec<(usize, Summary)>,
}

pub(super) fn event(time: Time, adds: bool) -> u64 {
    time << 1 | u64::from(adds)
}

impl Profile {
    pub fn new(events: impl Iterator<Item = u64>, count: usize, base: f64) -> Self {
        let leaves = (count / EVENTS_PER_BUCKET).next_power_of_two().max(2);
        let mut profile = Self {
            buckets: vec![Vec::new(); leaves],
            shift: HORIZON.ilog2() + 1 - leaves.ilog2(),
            tree: vec![NOTHING; 2 * leaves],
            decay: std::array::from_fn(|drop| {
                if drop < DEEPEST {
                    base.powi(-(drop as i32)).max(LEAST_WEIGHT) as f32
                } else {
                    0.0
                }
            }),
            log_base: base.ln(),
            dirty: Vec::new(),
            overwritten: Vec::new(),
        };
        events.for_each(|event| profile.buckets[(event >> profile.shift) as usize].push(event));
        profile
            .buckets
            .iter_mut()
            .for_each(|bucket| bucket.sort_unstable());
        (1..2 * leaves)
            .rev()
            .for_each(|index| profile.tree[index] = profile.summarise(index));
        profile
    }

    fn join(&self, early: Summary, late: Summary) -> Summary {
        let late_peak = early.change + late.peak;
        let peak = early.peak.max(late_peak);
        let faded = |weight: f32, own_peak: i32| {
            weight * self.decay[((peak - own_peak) as usize).min(DEEPEST)]
        };
        Summary {
            change: early.change + late.change,
            peak,
            weight: faded(early.weight, early.peak) + faded(late.weight, late_peak),
        }
    }

    fn summarise(&self, index: usize) -> Summary {
        let Some(bucket) = index.checked_sub(self.buckets.len()) else {
            return self.join(self.tree[2 * index], self.tree[2 * index + 1]);
        };
        const STEPS: [Summary; 2] = [
            Summary {
                change: -1,
                ..NOTHING
            },
            Summary {
                change: 1,
                peak: 1,
                weight: 1.0,
            },
        ];
        self.buckets[bucket].iter().fold(NOTHING, |sum, event| {
            self.join(sum, STEPS[(event & 1) as usize])
        })
    }

    fn edit(&mut self, event: u64, is_new: bool) -> usize {
        let index = (event >> self.shift) as usize;
        let bucket = &mut self.buckets[index];
        let at = bucket.partition_point(|&other| other < event);
        if is_new {
            bucket.insert(at, event);
        } else {
            bucket.remove(at);
        }
        index
    }

    /// Adds and drops events, in order.
    pub fn apply(&mut self, edits: &[(u64, bool)]) {
        let mut dirty = std::mem::take(&mut self.dirty);
        dirty.extend(
            edits
                .iter()
                .map(|&(event, is_new)| self.edit(event, is_new) + self.buckets.len()),
        );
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

    /// Takes back the last call of [`Self::apply`], which had these edits.
    pub fn revert(&mut self, edits: &[(u64, bool)]) {
        for &(event, is_new) in edits.iter().rev() {
            self.edit(event, !is_new);
        }
        self.overwritten
            .drain(..)
            .for_each(|(index, summary)| self.tree[index] = summary);
    }

    pub fn peak(&self) -> usize {
        self.tree[1].peak as usize
    }

    pub fn soft_peak(&self) -> f64 {
        f64::from(self.tree[1].peak) + f64::from(self.tree[1].weight).ln() / self.log_base
    }

    /// A random moment, with high ones far more likely.
    pub fn crowded_moment(&self, random: &mut fastrand::Rng) -> Time {
        let mut index = 1;
        while index < self.buckets.len() {
            let (whole, early) = (self.tree[index], self.tree[2 * index]);
            let early_weight =
                early.weight * self.decay[((whole.peak - early.peak) as usize).min(DEEPEST)];
            index = 2 * index + usize::from(random.f32() * whole.weight >= early_weight);
        }
        self.moment_in(index - self.buckets.len(), random)
            .unwrap_or(0)
    }

    /// The time of a random event, unless the bucket that is drawn is empty.
    pub fn any_moment(&self, random: &mut fastrand::Rng) -> Option<Time> {
        self.moment_in(random.usize(..self.buckets.len()), random)
    }

    fn moment_in(&self, bucket: usize, random: &mut fastrand::Rng) -> Option<Time> {
        random.choice(&self.buckets[bucket]).map(|event| event >> 1)
    }
}
