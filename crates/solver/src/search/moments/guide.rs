//! What a known strategy says of each moment. It is one way to stand there, so no moment can prove
//! more than that strategy takes at it.

use super::charges::Charges;
use crate::plan::Plan;
use pebbling_model::game::{Op, Rules};
use pebbling_model::graph::{Dag, Units};
use pebbling_model::internal::*;
use std::ops::Range;

pub(super) struct Guide {
    /// The nodes, in the order in which they are first placed.
    pub order: Vec<usize>,
    /// The size that is held just before each of those.
    pub held: Vec<Units>,
    /// Each stretch of places in `order` in which a node is bare between two pebbles, with the move
    /// that ends it.
    gaps: Vec<(usize, Range<usize>, Op)>,
}

impl Guide {
    pub fn new(dag: &Dag, rules: Rules, plan: &Plan) -> Self {
        let mut guide = Self {
            order: Vec::new(),
            held: Vec::new(),
            gaps: Vec::new(),
        };
        let mut bare_since = vec![None; dag.len()];
        let mut held = 0;
        for &(node, op) in plan.events.iter() {
            let node = node as usize;
            let now = guide.order.len();
            if op.takes_pebble() {
                bare_since[node] = Some(now);
                held -= dag.sizes.of(node);
            }
            if !op.adds_pebble() {
                continue;
            }
            match bare_since[node] {
                Some(since) if since < now => guide.gaps.push((node, since..now, op)),
                None if !rules.starts_stored(dag, node) => {
                    guide.order.push(node);
                    guide.held.push(held);
                }
                _ => {}
            }
            held += dag.sizes.of(node);
        }
        guide
    }

    /// For each place in `order`, the charges for the nodes that are bare then and come back.
    pub fn regained(&self, charges: &Charges) -> Vec<Units> {
        let mut changes = vec![0i128; self.order.len() + 1];
        for (node, gap, op) in &self.gaps {
            let reloading = charges.reloading[*node].filter(|_| *op == Op::Load);
            let charge = reloading.unwrap_or(charges.recomputing[*node]) as i128;
            changes[gap.start] += charge;
            changes[gap.end] -= charge;
        }
        let mut sum = 0;
        let mut sums = Vec::with_capacity(self.order.len());
        for change in &changes[..self.order.len()] {
            sum += change;
            sums.push(sum as Units);
        }
        sums
    }

    /// In the units of [`Budget::effort`](pebbling_model::budget::Budget::effort), for one call of
    /// `regained` and a choice among its moments.
    pub fn effort(&self) -> usize {
        self.gaps.len() + self.order.len()
    }
}
