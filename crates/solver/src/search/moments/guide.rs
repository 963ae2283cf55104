//! What a known strategy says of each moment. It is one way to stand there, so no moment can prove
//! more than that strategy takes at it.

use crate::plan::Plan;
use pebbling_model::game::Op;
use pebbling_model::graph::{Dag, Units};

pub(super) struct Guide {
    /// The nodes, in the order in which they are first placed.
    pub order: Vec<usize>,
    /// The size that is held just before each of those.
    pub held: Vec<Units>,
    /// Each stretch of places in `order` in which a node is bare between two placements.
    gaps: Vec<(usize, std::ops::Range<usize>)>,
}

impl Guide {
    pub fn new(dag: &Dag, plan: &Plan) -> Self {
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
            if op != Op::Place {
                bare_since[node] = Some(now);
                held -= dag.sizes.of(node);
                continue;
            }
            match bare_since[node] {
                Some(since) if since < now => guide.gaps.push((node, since..now)),
                Some(_) => {}
                None => {
                    guide.order.push(node);
                    guide.held.push(held);
                }
            }
            held += dag.sizes.of(node);
        }
        guide
    }

    /// For each place in `order`, the `costs` of the nodes that are bare then and are placed again.
    pub fn recomputed(&self, costs: &[Units]) -> Vec<Units> {
        let mut changes = vec![0i128; self.order.len() + 1];
        for (node, gap) in &self.gaps {
            changes[gap.start] += costs[*node] as i128;
            changes[gap.end] -= costs[*node] as i128;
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
    /// `recomputed` and a choice among its moments.
    pub fn effort(&self) -> usize {
        self.gaps.len() + self.order.len()
    }
}
