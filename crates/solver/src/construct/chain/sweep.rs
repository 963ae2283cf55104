//! An order seen as sweeps, as in reverse-mode differentiation. Each has a forward part that piles
//! values up, and a backward part that uses them.
//!
//! *State* k of a sweep is what must be held after k nodes of its forward part. *Stage* k is the
//! backward nodes that state k serves: those from which on no later forward node is used.

use super::widths::{cost, last_uses, size, widths};
use crate::tuning::tables::PROMINENCE;
use pebbling_model::game::{Ending, Rules};
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;
use std::ops::Range;

#[derive(Clone, Default)]
pub(super) struct Stage {
    nodes: Range<usize>,
    /// The last state that holds the forward node which follows this stage's state.
    pub last_state: usize,
    /// That node's weights.
    pub size: usize,
    pub cost: usize,
    /// The forward values held while that node is placed.
    pub advancing: usize,
    /// The pebbles that are in no state, before the stage and at most during it. A forward value
    /// that the stage uses up makes room for one of them.
    pub waiting: usize,
    pub running: usize,
}

pub(super) struct Sweep {
    start: usize,
    /// One for each state, from the empty one to the top of the sweep.
    pub stages: Vec<Stage>,
    /// The size of each state, and then 0.
    pub widths: Vec<usize>,
}

/// `dag` is numbered in the order.
pub(super) fn sweeps(dag: &Dag, rules: Rules) -> Vec<Sweep> {
    let mut last_use = last_uses(dag);
    // Kept targets are left out of the heights, since recomputing cannot save them.
    let heights = widths(dag, 0, &last_use);
    if rules.ending() == Ending::Keep {
        for &target in dag.targets() {
            last_use[target] = dag.len();
        }
    }
    let held = widths(dag, 0, &last_use);
    let sweep = |[start, top, end]: [usize; 3]| {
        let mut sweep = Sweep::new(dag, [start, top, end], rules);
        sweep.run(dag, &last_use, held[start], rules);
        sweep
    };
    outlines(&heights, dag.sizes.mean() as usize)
        .into_iter()
        .map(sweep)
        .collect()
}

/// The start, the top and the end of each sweep.
fn outlines(heights: &[usize], mean_size: usize) -> Vec<[usize; 3]> {
    let mut outlines = Vec::new();
    let mut start = 0;
    let mut top = 0;
    let mut valley = 0;
    for (place, &height) in heights.iter().enumerate() {
        if heights[top].min(height) > PROMINENCE * heights[valley].max(mean_size) {
            outlines.push([start, top, valley]);
            (start, top, valley) = (valley, place, place);
        } else if height > heights[top] {
            (top, valley) = (place, place);
        } else if height <= heights[valley] {
            valley = place;
        }
    }
    outlines.push([start, top, heights.len() - 1]);
    outlines
}

impl Sweep {
    /// Finds the stages and the states.
    fn new(dag: &Dag, [start, top, end]: [usize; 3], rules: Rules) -> Self {
        let forward = start..top;
        let mut stages = vec![Stage::default(); forward.len() + 1];
        let mut last_state: Vec<usize> = (1..=forward.len()).collect();
        let mut note_uses = |node: usize, state: usize| {
            for child in dag.children(node).iter().filter(|it| forward.contains(it)) {
                last_state[child - start] = last_state[child - start].max(state);
            }
        };
        for node in forward.clone() {
            note_uses(node, node - start);
        }
        let mut stage = 0;
        stages[0].nodes = end..end;
        for node in (top..end).rev() {
            let used = dag.children(node).iter().filter(|it| forward.contains(it));
            let needed = used.max().map_or(0, |child| child - start + 1);
            if needed > stage {
                stage = needed;
                stages[stage].nodes = node + 1..node + 1;
            }
            stages[stage].nodes.start = node;
            note_uses(node, stage);
        }

        let mut widths = widths(dag, start, &last_state);
        widths.push(0);
        for (node, &last) in last_state.iter().enumerate() {
            stages[node].last_state = last;
            stages[node].size = size(dag, start + node);
            stages[node].cost = cost(dag, start + node);
            stages[node].advancing = if rules.may_slide(dag, start + node) {
                widths[node + 1]
            } else {
                widths[node] + size(dag, start + node)
            };
        }
        Self {
            start,
            stages,
            widths,
        }
    }

    /// Plays the stages to count their pebbles. `older` nodes from before the sweep stay throughout.
    fn run(&mut self, dag: &Dag, last_use: &[usize], older: usize, rules: Rules) {
        let top = self.start + self.stages.len() - 1;
        let end = top + self.backward_nodes().count();
        let mut held = older;
        for (state, stage) in self.stages.iter_mut().enumerate().rev() {
            (stage.waiting, stage.running) = (held, held);
            // No earlier state has the node that leads to this one, so its pebble is the stage's.
            let newest = (state > 0).then(|| self.start + state - 1);
            let own = newest.map_or(0, |node| size(dag, node));
            held += own;
            for node in stage.nodes.clone() {
                let is_spent = |&&child: &&usize| {
                    last_use[child] == node && (child >= top || Some(child) == newest)
                };
                let spent = dag.children(node).iter().filter(is_spent);
                let spent: usize = spent.map(|&child| size(dag, child)).sum();
                let lifted = if rules.may_slide(dag, node) { spent } else { 0 };
                held += size(dag, node);
                stage.running = stage.running.max((held - lifted).saturating_sub(own));
                held -= spent;
                if last_use[node] <= node {
                    held -= size(dag, node);
                }
            }
            // A node that no stage used up goes now, unless it is needed after the sweep.
            if newest
                .is_some_and(|node| last_use[node] < end && !stage.nodes.contains(&last_use[node]))
            {
                held -= own;
            }
        }
    }

    pub fn backward_nodes(&self) -> impl Iterator<Item = usize> {
        self.stages.iter().flat_map(|stage| stage.nodes.clone())
    }

    /// The nodes that lead from one state to another.
    pub fn forward(&self, states: Range<usize>) -> Range<usize> {
        self.start + states.start..self.start + states.end
    }

    pub fn backward(&self, stage: usize) -> Range<usize> {
        self.stages[stage].nodes.clone()
    }
}
