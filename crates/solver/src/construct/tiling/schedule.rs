//! Ordering one tile so that it holds little at once, as compilers do for registers.
//!
//! Of the nodes that are ready, the next is the one that fetches least, and that comes nearest to
//! using up what is held.

use crate::tuning::tiling::{FEW_USES, MOST_PARENTS};
use pebbling_model::game::Rules;
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;
use std::collections::BinaryHeap;

/// Scores are compared as whole numbers, in such parts of the mean size.
const SCORE_PARTS: f64 = 4096.0;

/// Between two runs, all its entries for nodes are false or 0.
pub(super) struct Scheduler<'a> {
    dag: &'a Dag,
    rules: Rules,
    is_waiting: Vec<bool>,
    is_held: Vec<bool>,
    /// For each node, its children and its parents that are waiting.
    waiting_children: Vec<u32>,
    uses_left: Vec<u32>,
    /// Each entry has a score, and a number by which the latest wins a tie. Scores only rise, so a
    /// node's best entry is its last.
    ready: BinaryHeap<(i64, usize, usize)>,
    offers: usize,
    pub effort: usize,
}

impl<'a> Scheduler<'a> {
    pub fn new(dag: &'a Dag, rules: Rules) -> Self {
        Self {
            dag,
            rules,
            is_waiting: vec![false; dag.len()],
            is_held: vec![false; dag.len()],
            waiting_children: vec![0; dag.len()],
            uses_left: vec![0; dag.len()],
            ready: BinaryHeap::new(),
            offers: 0,
            effort: 0,
        }
    }

    /// The order and its peak, if each value is held from its first to its last use in the tile.
    pub fn run(&mut self, nodes: &[usize]) -> (Vec<usize>, Units) {
        let dag = self.dag;
        for &node in nodes {
            self.is_waiting[node] = true;
        }
        for &node in nodes {
            for &child in dag.children(node) {
                self.uses_left[child] += 1;
                self.waiting_children[node] += u32::from(self.is_waiting[child]);
            }
        }
        for &node in nodes {
            self.offer(node);
        }
        let mut order = Vec::with_capacity(nodes.len());
        let mut held = 0;
        let mut peak = 0;
        while let Some((.., node)) = self.ready.pop() {
            if !std::mem::take(&mut self.is_waiting[node]) {
                continue;
            }
            order.push(node);
            let (fetched, freed) = self.use_children(node);
            let size = dag.sizes.of(node);
            let before = held + fetched;
            peak = peak.max(match self.rules.may_slide(dag, node) {
                true => before.max(before - freed + size),
                false => before + size,
            });
            held = before - freed;
            if self.uses_left[node] > 0 {
                held += size;
                self.pass_on(node);
            }
        }
        (order, peak)
    }

    /// Gives the sizes of those that were not held, and of those that are used up.
    fn use_children(&mut self, node: usize) -> (Units, Units) {
        let dag = self.dag;
        let mut fetched = 0;
        let mut freed = 0;
        for &child in dag.children(node) {
            let is_new = !self.is_held[child];
            self.uses_left[child] -= 1;
            self.is_held[child] = self.uses_left[child] > 0;
            if is_new {
                fetched += dag.sizes.of(child);
            }
            if !self.is_held[child] {
                freed += dag.sizes.of(child);
                continue;
            }
            // Otherwise its parents' scores have hardly changed, or are too many to work out.
            let matters = is_new || self.uses_left[child] <= FEW_USES;
            if matters && dag.parents(child).len() <= MOST_PARENTS {
                dag.parents(child).iter().for_each(|&it| self.offer(it));
            }
        }
        (fetched, freed)
    }

    fn pass_on(&mut self, node: usize) {
        self.is_held[node] = true;
        for &parent in self.dag.parents(node) {
            if self.is_waiting[parent] {
                self.waiting_children[parent] -= 1;
                self.offer(parent);
            }
        }
    }

    fn offer(&mut self, node: usize) {
        self.effort += 1;
        if !self.is_waiting[node] || self.waiting_children[node] > 0 {
            return;
        }
        let dag = self.dag;
        let size = |node: usize| dag.sizes.of(node) as f64;
        let mut score = if self.uses_left[node] > 0 {
            -size(node)
        } else {
            0.0
        };
        for &child in dag.children(node) {
            score += size(child) / f64::from(self.uses_left[child]);
            if !self.is_held[child] {
                score -= size(child);
            }
        }
        self.offers += 1;
        self.effort += 6 + dag.children(node).len();
        let score = (score / dag.sizes.mean() * SCORE_PARTS) as i64;
        self.ready.push((score, self.offers, node));
    }
}
