//! A graph's cones, and what is known about them. That holds for every number of pebbles, so it is
//! kept when the number rises.

use crate::plan::nesting::Splitter;
use crate::search::bits::{Bits, SHARDS};
use crate::search::layout::Layout;
use crate::search::masks::Masks;
use crate::search::symmetry::{Generator, Symmetry};
use hashbrown::HashTable;
use pebbling_model::budget::{Budget, Claim, Stop};
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;
use smallvec::SmallVec;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// What is known about one folded cone.
#[derive(Clone, Copy)]
pub(super) struct Bounds<const N: usize> {
    pub cone: Bits<N>,
    /// A core that `too_few` pebbles cannot solve, and its lemma in the log if there is one.
    pub core: Bits<N>,
    pub too_few: u8,
    pub lemma: u32,
    /// `enough` pebbles solve the cone, starting with `checkpoint`.
    pub enough: u8,
    pub checkpoint: u16,
}

impl<const N: usize> Bounds<N> {
    pub fn settles(&self, pebbles: usize) -> bool {
        pebbles <= self.too_few.into() || pebbles >= self.enough.into()
    }

    pub fn nothing(cone: Bits<N>) -> Self {
        Self {
            cone,
            core: cone,
            too_few: 0,
            lemma: 0,
            enough: u8::MAX,
            checkpoint: 0,
        }
    }
}

/// Aligned so that threads which lock neighbouring shards do not fight over a cache line.
#[repr(align(128))]
struct Shard<const N: usize> {
    table: HashTable<Bounds<N>>,
    claim: Claim,
}

pub(super) struct Cones<const N: usize> {
    pub masks: Masks<N>,
    pub symmetry: Arc<Symmetry<N>>,
    shards: Vec<Mutex<Shard<N>>>,
}

/// The generators that folded a cone, in order.
pub(super) struct Renaming<'a, const N: usize>(SmallVec<[&'a Generator<N>; 4]>);

impl<const N: usize> Renaming<'_, N> {
    /// The generators in the order in which they are undone.
    pub fn backwards(&self) -> impl Iterator<Item = &Generator<N>> {
        self.0.iter().rev().copied()
    }

    pub fn undo(&self, mut part: Bits<N>) -> Bits<N> {
        for generator in self.backwards() {
            part = generator.undo(part);
        }
        part
    }

    pub fn undo_node(&self, node: usize) -> usize {
        self.undo(Bits::of([node])).highest().unwrap_or(node)
    }
}

impl<const N: usize> Cones<N> {
    pub fn new(dag: Dag, budget: &Budget) -> Self {
        let empty = |_| {
            Mutex::new(Shard {
                table: HashTable::new(),
                claim: budget.claim(),
            })
        };
        Self {
            symmetry: Arc::new(Symmetry::new(&dag, Layout::of_sets(dag.len()))),
            masks: Masks::new(dag),
            shards: (0..SHARDS).map(empty).collect(),
        }
    }

    pub fn cone_of(&self, root: usize, within: Bits<N>) -> Bits<N> {
        self.masks.closure(Bits::of([root]), &within)
    }

    /// The cone of a checkpoint, and what is left of the whole cone when it is cut there.
    pub fn sides(&self, cone: Bits<N>, checkpoint: usize) -> [Bits<N>; 2] {
        let root = cone.highest().unwrap_or(checkpoint);
        [
            self.cone_of(checkpoint, cone),
            self.cone_of(root, cone.without(checkpoint)),
        ]
    }

    pub fn fold(&self, cone: Bits<N>) -> (Bits<N>, Renaming<'_, N>) {
        let mut applied = SmallVec::new();
        let folded = self
            .symmetry
            .fold(cone, |generator| applied.push(generator));
        (folded, Renaming(applied))
    }

    /// A shortest path from `node` up to a member of `goal`, within `cone`.
    pub fn path(&self, node: usize, goal: Bits<N>, cone: Bits<N>) -> Bits<N> {
        let mut levels = vec![goal];
        let mut seen = goal;
        while !seen.has(node) {
            let below = levels[levels.len() - 1]
                .iter()
                .fold(Bits::EMPTY, |all, it| all | self.masks.children[it]);
            levels.push((below & cone) - seen);
            seen |= below & cone;
        }
        let mut path = Bits::of([node]);
        let mut lower = node;
        for level in levels.iter().rev().skip(1) {
            lower = level
                .iter()
                .find(|&upper| self.masks.children[upper].has(lower))
                .unwrap_or(lower);
            path.insert(lower);
        }
        path
    }

    fn lock(&self, shard: usize) -> MutexGuard<'_, Shard<N>> {
        self.shards[shard]
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
    }

    pub fn bounds(&self, cone: Bits<N>) -> Bounds<N> {
        let shard = self.lock(cone.shard());
        let found = shard.table.find(cone.hash(), |bounds| bounds.cone == cone);
        found.copied().unwrap_or(Bounds::nothing(cone))
    }

    /// The checkpoint of a folded cone that is known to be solvable.
    pub fn checkpoint(&self, cone: Bits<N>, pebbles: usize) -> usize {
        let bounds = self.bounds(cone);
        debug_assert!(usize::from(bounds.enough) <= pebbles);
        bounds.checkpoint.into()
    }

    /// Adds to what is known about a cone, and gives the sum.
    pub fn learn(&self, news: Bounds<N>) -> Result<Bounds<N>, Stop> {
        let (cone, hash) = (news.cone, |bounds: &Bounds<N>| bounds.cone.hash());
        let Shard { table, claim } = &mut *self.lock(cone.shard());
        claim.reserve_table(table, 1, hash)?;
        let entry = table.entry(cone.hash(), |bounds| bounds.cone == cone, hash);
        let bounds = entry.or_insert(news).into_mut();
        if news.too_few > bounds.too_few {
            (bounds.too_few, bounds.core, bounds.lemma) = (news.too_few, news.core, news.lemma);
        }
        if news.enough < bounds.enough {
            (bounds.enough, bounds.checkpoint) = (news.enough, news.checkpoint);
        }
        debug_assert!(bounds.too_few < bounds.enough && bounds.core.is_subset(&cone));
        Ok(*bounds)
    }

    pub fn count(&self) -> usize {
        (0..SHARDS).map(|shard| self.lock(shard).table.len()).sum()
    }
}

/// For cones that are known to be solvable.
impl<const N: usize> Splitter for &Cones<N> {
    type Cone = Bits<N>;

    fn nodes(&self, cone: &Bits<N>) -> Vec<usize> {
        cone.iter().collect()
    }

    fn split(&mut self, &cone: &Bits<N>, pebbles: usize) -> Result<(usize, [Bits<N>; 2]), Stop> {
        let (folded, renaming) = self.fold(cone);
        let checkpoint = renaming.undo_node(self.checkpoint(folded, pebbles));
        Ok((checkpoint, self.sides(cone, checkpoint)))
    }
}
