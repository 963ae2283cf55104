//! Fitting an order of placements into some pebbles with a slow memory, as a cache does.
//!
//! When room is needed, the value whose next use is furthest off goes. That takes the fewest loads
//! (Belady, 1966). A value that is not yet stored costs more to evict, which a bias can allow for.

use crate::plan::Plan;
use pebbling_model::game::{Op, Rules};
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;
use serde::{Deserialize, Serialize};
use std::collections::BinaryHeap;

/// A place in the order. The targets that are kept have one more use, just past its end.
type Place = u32;
const NEVER: Place = Place::MAX;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Eviction {
    pub pebbles: Units,
    /// A value that would need a store goes only if its next use is so many times further off.
    pub bias: f64,
}

impl Eviction {
    pub fn furthest_first(pebbles: Units) -> Self {
        Self { pebbles, bias: 1.0 }
    }

    /// `None` if a placement does not fit, or the slow memory runs full. The order may repeat nodes,
    /// and may leave out the leaves, which are fetched when they are needed.
    pub fn plan(self, dag: &Dag, rules: Rules, order: &[usize]) -> Option<Plan> {
        let mut order = order.to_vec();
        order.retain(|&node| !dag.is_leaf(node));
        // No parent fetches these.
        let is_alone = |node: usize| dag.is_leaf(node) && dag.parents(node).is_empty();
        order.extend(
            dag.nodes()
                .filter(|&it| is_alone(it) && !rules.starts_stored(dag, it)),
        );
        let uses = Uses::new(dag, rules, &order);
        let mut next_uses = uses.after_each.iter().rev().copied();
        let mut cache = Cache::new(self, dag, rules, &uses.last);
        for &node in &order {
            cache.place(node, &mut next_uses)?;
        }
        let kept = Vec::from_iter(dag.nodes().filter(|&node| rules.keeps(dag, node)));
        cache.fetch(&kept, 0)?;
        Some(Plan::fetching(dag, rules, cache.fetches.into_iter()))
    }
}

struct Uses {
    /// From the end of the order back: for each node, its own next use, and before that each child's.
    /// A use after the node is placed again does not count.
    after_each: Vec<Place>,
    /// Each node's last use of all.
    last: Vec<Place>,
}

impl Uses {
    fn new(dag: &Dag, rules: Rules, order: &[usize]) -> Self {
        let end = order.len() as Place;
        let at_end = |node: usize| if rules.keeps(dag, node) { end } else { NEVER };
        let mut next = Vec::from_iter(dag.nodes().map(at_end));
        let mut last = next.clone();
        let mut after_each = Vec::new();
        for (place, &node) in order.iter().enumerate().rev() {
            after_each.push(std::mem::replace(&mut next[node], NEVER));
            for &child in dag.children(node).iter().rev() {
                after_each.push(std::mem::replace(&mut next[child], place as Place));
                if last[child] == NEVER {
                    last[child] = place as Place;
                }
            }
        }
        Self { after_each, last }
    }
}

struct Cache<'a> {
    eviction: Eviction,
    dag: &'a Dag,
    rules: Rules,
    last_uses: &'a [Place],
    now: Place,
    /// For each node that is held, its next use.
    next_uses: Vec<Option<Place>>,
    held: Units,
    /// The held nodes by their next use: those that can just go, and those that need a store. An
    /// entry is stale once that use has changed.
    clean: BinaryHeap<(Place, u32)>,
    dirty: BinaryHeap<(Place, u32)>,
    is_stored: Vec<bool>,
    stored: Units,
    fetches: Vec<(usize, Op)>,
}

impl<'a> Cache<'a> {
    fn new(eviction: Eviction, dag: &'a Dag, rules: Rules, last_uses: &'a [Place]) -> Self {
        let is_stored = Vec::from_iter(dag.nodes().map(|node| rules.starts_stored(dag, node)));
        Self {
            eviction,
            dag,
            rules,
            last_uses,
            now: 0,
            next_uses: vec![None; dag.len()],
            held: 0,
            clean: BinaryHeap::new(),
            dirty: BinaryHeap::new(),
            stored: dag.sizes.sum(dag.nodes().filter(|&node| is_stored[node])),
            is_stored,
            fetches: Vec::new(),
        }
    }

    fn place(&mut self, node: usize, next_uses: &mut impl Iterator<Item = Place>) -> Option<()> {
        let dag = self.dag;
        let size = dag.sizes.of(node);
        let slides = self.rules.may_slide(dag, node);
        self.fetch(dag.children(node), if slides { 0 } else { size })?;
        for &child in dag.children(node) {
            self.note_use(child, next_uses.next()?);
        }
        // A placement that slides may now evict its children too.
        self.make_room(size)?;
        self.fetches.push((node, Op::Place));
        self.held += size;
        if self.rules.ends_stored(dag, node) && !self.is_stored[node] {
            self.store(node)?;
        }
        self.note_use(node, next_uses.next()?);
        self.now += 1;
        Some(())
    }

    /// Brings in the nodes, which are all used now, and leaves room for `spare`.
    fn fetch(&mut self, nodes: &[usize], spare: Units) -> Option<()> {
        let mut missing = 0;
        for &node in nodes {
            if self.next_uses[node].is_none() {
                missing += self.dag.sizes.of(node);
            }
        }
        self.make_room(missing + spare)?;
        self.held += missing;
        for &node in nodes {
            if self.next_uses[node].is_none() {
                let op = if self.is_stored[node] {
                    Op::Load
                } else {
                    Op::Place
                };
                self.fetches.push((node, op));
            }
        }
        Some(())
    }

    fn note_use(&mut self, node: usize, next: Place) {
        if next == NEVER {
            self.release(node);
            let is_spent =
                self.last_uses[node] == self.now && !self.rules.ends_stored(self.dag, node);
            if is_spent && std::mem::take(&mut self.is_stored[node]) {
                self.stored -= self.dag.sizes.of(node);
            }
            return;
        }
        self.next_uses[node] = Some(next);
        match self.is_stored[node] || self.is_cheap_to_make(node) {
            true => self.clean.push((next, node as u32)),
            false if self.dag.node_rules.is_resident(node) => {}
            false => self.dirty.push((next, node as u32)),
        }
    }

    /// Whether it is a leaf that is better placed again than stored and loaded.
    fn is_cheap_to_make(&self, node: usize) -> bool {
        let dag = self.dag;
        let is_cheap = dag.costs.of(node) <= dag.store_cost(node) + dag.load_cost(node);
        dag.is_leaf(node) && is_cheap && self.rules.may_recompute(dag, node)
    }

    fn release(&mut self, node: usize) {
        self.next_uses[node] = None;
        self.held -= self.dag.sizes.of(node);
    }

    fn store(&mut self, node: usize) -> Option<()> {
        self.is_stored[node] = true;
        self.stored += self.dag.sizes.of(node);
        self.dag.transfers.has_room_for(self.stored).then_some(())
    }

    fn make_room(&mut self, size: Units) -> Option<()> {
        while self.held + size > self.eviction.pebbles {
            let clean = furthest(&mut self.clean, &self.next_uses, self.now);
            let dirty =
                furthest(&mut self.dirty, &self.next_uses, self.now).filter(|&(_, node)| {
                    let stored = self.stored + self.dag.sizes.of(node);
                    self.dag.transfers.has_room_for(stored)
                });
            let least_wait = clean.map_or(0.0, |(wait, _)| wait * self.eviction.bias);
            match dirty.filter(|&(wait, _)| wait > least_wait) {
                Some((_, node)) => {
                    self.store(node)?;
                    self.release(node);
                }
                None => self.release(clean?.1),
            }
        }
        Some(())
    }
}

/// The longest wait for a use and its node, unless all that are in the heap are used `now`.
fn furthest(
    heap: &mut BinaryHeap<(Place, u32)>,
    next_uses: &[Option<Place>],
    now: Place,
) -> Option<(f64, usize)> {
    loop {
        let &(next, node) = heap.peek()?;
        if next_uses[node as usize] == Some(next) {
            return (next > now).then(|| (f64::from(next - now), node as usize));
        }
        heap.pop();
    }
}
