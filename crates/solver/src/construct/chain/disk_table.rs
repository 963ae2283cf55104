//! The least cost of reversing a chain of like stages, with checkpoints in memory and on a disk.
//!
//! These are the recurrences of H-Revolve (Herrmann and Pallez, 2020) for two levels. Costs count
//! in steps of the chain. A *slot* is the room for one state, and the state that is advanced takes one.

use pebbling_model::budget::{Budget, Stop};
use pebbling_model::internal::*;

#[derive(Clone, Copy)]
pub(super) struct Terms {
    pub slots: usize,
    pub disk_slots: usize,
    pub store: f64,
    pub load: f64,
}

/// By the number of stages, for one number of free slots on the disk.
#[derive(Clone)]
struct Layer {
    /// If the first state is only in memory.
    fresh: Vec<f64>,
    /// If it is on the disk too.
    stored: Vec<f64>,
}

pub(super) struct DiskTable {
    terms: Terms,
    /// Without the disk.
    in_memory: Vec<f64>,
    /// With 0, 1, 2 and more free slots. Past these, the disk is as good as endless.
    layers: Vec<Layer>,
    endless: Layer,
    /// From the empty state, which takes no slot and no load.
    from_nothing: Vec<f64>,
}

/// How many stages can be reversed with so many slots, if no step is repeated more often.
fn reach(slots: usize, repeats: usize) -> f64 {
    let factor = |it: usize| (slots - 1 + it) as f64 / it as f64;
    (1..=repeats).map(factor).product::<f64>().round()
}

/// The stages to advance first without a disk, by Griewank's binomial rule. It needs two slots.
pub(super) fn binomial_split(stages: usize, slots: usize) -> usize {
    if slots == 2 {
        return stages - 1;
    }
    let repeats = (0..).find(|&it| reach(slots, it + 1) >= stages as f64);
    let repeats = repeats.expect("the reach has no end");
    let early = reach(slots, repeats) as usize;
    early.min(stages - reach(slots - 1, repeats) as usize)
}

fn binomial_costs(stages: usize, slots: usize) -> Vec<f64> {
    let mut costs = vec![0.0; 2];
    let mut repeats = 0;
    for length in 2..=stages {
        if slots < 2 {
            costs.push(f64::INFINITY);
            continue;
        }
        while reach(slots, repeats) < length as f64 {
            repeats += 1;
        }
        costs.push(costs[length - 1] + repeats as f64);
    }
    costs
}

/// The best number of stages to advance and its cost, where the later ones cost `late` and the
/// earlier ones `early`.
fn best_split(stages: usize, early: &[f64], late: &[f64]) -> (usize, f64) {
    let mut best = (0, f64::INFINITY);
    for first in 1..stages {
        let cost = first as f64 + early[first] + late[stages - first];
        if cost < best.1 {
            best = (first, cost);
        }
    }
    best
}

impl DiskTable {
    pub fn new(stages: usize, terms: Terms, budget: &Budget) -> Result<Self, Stop> {
        let empty = Layer {
            fresh: vec![0.0; 2],
            stored: vec![0.0; 2],
        };
        let mut table = Self {
            terms,
            in_memory: binomial_costs(stages, terms.slots),
            layers: Vec::new(),
            endless: empty.clone(),
            from_nothing: vec![0.0; 2],
        };
        for length in 2..=stages {
            let stored = table.stored_cost(length, &table.endless);
            table.endless.stored.push(stored);
            table.endless.fresh.push(table.fresh_cost(length, stored));
        }
        // Each state on the disk has a stage of its own.
        while table.layers.len() <= terms.disk_slots && terms.disk_slots < stages {
            budget.check()?;
            let layer = table.next_layer(stages, empty.clone());
            if layer.fresh == table.endless.fresh {
                table.layers.push(layer);
                break;
            }
            table.layers.push(layer);
        }
        for length in 2..=stages {
            let late = &table.layer(terms.disk_slots).fresh;
            let (_, cost) = best_split(length, &table.from_nothing, late);
            table.from_nothing.push(cost);
        }
        Ok(table)
    }

    fn next_layer(&self, stages: usize, mut layer: Layer) -> Layer {
        let below = self.layers.last();
        for length in 2..=stages {
            let least = self.endless.stored[length];
            let stored = match below.is_some_and(|it| it.stored[length] <= least) {
                true => least,
                false => self.stored_cost(length, &layer),
            };
            layer.stored.push(stored);
            let with_disk = below.map_or(f64::INFINITY, |it| it.stored[length]);
            layer.fresh.push(self.fresh_cost(length, with_disk));
        }
        layer
    }

    fn stored_cost(&self, stages: usize, layer: &Layer) -> f64 {
        let (_, split) = best_split(stages, &layer.stored, &layer.fresh);
        self.in_memory[stages].min(split + self.terms.load)
    }

    fn fresh_cost(&self, stages: usize, once_stored: f64) -> f64 {
        self.in_memory[stages].min(self.terms.store + once_stored)
    }

    /// More free slots than there are layers are of no use.
    fn layer(&self, disk_slots: usize) -> &Layer {
        let layer = self.layers.get(disk_slots).or(self.layers.last());
        layer.unwrap_or(&self.endless)
    }

    /// The most free slots that the choices below may be asked about.
    pub fn useful(&self, disk_slots: usize) -> usize {
        match self.layers.len() {
            0 => disk_slots,
            count => disk_slots.min(count - 1),
        }
    }

    pub fn should_store(&self, stages: usize, disk_slots: usize) -> bool {
        self.layer(disk_slots).fresh[stages] < self.in_memory[stages]
    }

    /// The stages to advance from a state that is on the disk, unless it is best kept in memory.
    pub fn split_from_disk(&self, stages: usize, disk_slots: usize) -> Option<usize> {
        let Layer { fresh, stored } = self.layer(disk_slots);
        let is_worth = stored[stages] < self.in_memory[stages];
        is_worth.then(|| best_split(stages, stored, fresh).0)
    }

    pub fn split_from_nothing(&self, stages: usize) -> usize {
        let late = &self.layer(self.terms.disk_slots).fresh;
        best_split(stages, &self.from_nothing, late).0
    }
}
