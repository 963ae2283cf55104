//! The choices behind one constructed strategy, so that good ones can be varied.

use super::cuts::{Cutter, Shape};
use super::orders::{ORDERS, Order, order};
use crate::plan::Plan;
use crate::tuning::constructions::RATES;
use fastrand::Rng;
use pebbling_model::budget::Budget;
use pebbling_model::game::Rules;
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;
use serde::{Deserialize, Serialize};

/// The first reversible recipes: an order, a depth, and how many times fewer parts than at most.
/// They are shallow, so that they stay under the cap on time.
const SAFE_CHOICES: [(Order, usize, usize); 4] = [
    (Order::DearestFirst, 1, 1),
    (Order::Layered, 3, 4),
    (Order::Greedy, 1, 8),
    (Order::Greedy, 3, 4),
];
/// Each level of cuts about doubles the time, so deeper recipes pass any cap.
const DEEPEST: usize = 12;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Recipe {
    order: Order,
    /// The rest matters in the reversible game only.
    shape: Shape,
    /// Targets are taken in this many groups, each from a clean graph, at the price of recomputing
    /// what they share.
    groups: usize,
    tallest_first: bool,
}

impl Recipe {
    /// An endless series that starts with safe choices. Later ones are random, or vary the `best`
    /// so far.
    pub fn new(
        index: usize,
        best: Option<Self>,
        dag: &Dag,
        rules: Rules,
        random: &mut Rng,
    ) -> Self {
        let plain = |order, depth, parts| Self {
            order,
            shape: Shape {
                depth,
                parts,
                rate: 0,
            },
            groups: 1,
            tallest_first: false,
        };
        if rules.game().removes_freely() {
            return plain(
                ORDERS.get(index + 1).copied().unwrap_or(Order::Shuffled),
                0,
                2,
            );
        }
        // With parts as long as the graph is wide, d levels of n^(1/(d+1)) parts balance
        // checkpoints against parts.
        let widest =
            |depth: usize| (dag.len() as f64).powf(1.0 / (depth + 1) as f64).ceil() as usize;
        if let Some(&(order, depth, narrower)) = SAFE_CHOICES.get(index) {
            return plain(order, depth, (widest(depth) / narrower).max(2));
        }
        let depth = random
            .usize(..=dag.len().ilog2() as usize)
            .min(random.usize(..DEEPEST));
        let fresh = Self {
            order: ORDERS[random.usize(..ORDERS.len())],
            shape: Shape {
                depth,
                parts: (widest(depth) >> random.u32(..=widest(depth).ilog2())).max(2),
                rate: RATES[random.usize(..RATES.len())],
            },
            groups: 1 << random.u32(..=dag.targets().len().ilog2() + 1),
            tallest_first: random.bool(),
        };
        let Some(best) = best else { return fresh };
        // Half of the recipes vary one choice of the best, and half are fresh.
        let mut varied = best;
        let fewer_parts = (best.shape.parts * 2 / 3).max(2);
        match random.u8(..14) {
            0 => varied.order = fresh.order,
            1 => {
                varied.groups = fresh.groups;
                varied.tallest_first = fresh.tallest_first;
            }
            2 => varied.shape.depth += 1,
            3 => {
                varied.shape.depth += 1;
                varied.shape.parts = fewer_parts;
            }
            4 => varied.shape.parts = fewer_parts,
            5 => varied.shape.parts = best.shape.parts * 3 / 2,
            6 => varied.shape.rate = fresh.shape.rate,
            _ => return fresh,
        }
        varied
    }

    /// One for the annealer to start from, which halves the order so many times.
    pub fn halving(order: Order, depth: usize, rate: u32, groups: usize) -> Self {
        Self {
            order,
            shape: Shape {
                depth,
                parts: 2,
                rate,
            },
            groups,
            tallest_first: true,
        }
    }

    /// As [`Self::follow`], but with shallower cuts if that is what keeps it within the time.
    pub fn follow_or_shallower(
        mut self,
        dag: &Dag,
        rules: Rules,
        most_time: usize,
        random: &mut Rng,
        budget: &Budget,
    ) -> Option<Plan> {
        let order = order(dag, self.order, random);
        loop {
            budget.check().ok()?;
            if let Some(plan) = self.follow_order(&order, dag, rules, most_time, budget) {
                return Some(plan);
            }
            self.shape.depth = self.shape.depth.checked_sub(1)?;
        }
    }

    /// `None` if the strategy would take more than `most_time`, or the budget ends.
    pub fn follow(
        self,
        dag: &Dag,
        rules: Rules,
        most_time: usize,
        random: &mut Rng,
        budget: &Budget,
    ) -> Option<Plan> {
        self.follow_order(
            &order(dag, self.order, random),
            dag,
            rules,
            most_time,
            budget,
        )
    }

    fn follow_order(
        self,
        order: &[usize],
        dag: &Dag,
        rules: Rules,
        most_time: usize,
        budget: &Budget,
    ) -> Option<Plan> {
        if rules.game().removes_freely() {
            return Some(Plan::placing(dag, rules, order));
        }
        let mut targets: Vec<usize> = order
            .iter()
            .copied()
            .filter(|&node| dag.is_target(node))
            .collect();
        if self.tallest_first {
            let heights = dag.heights();
            targets.sort_by_key(|&target| std::cmp::Reverse(heights[target]));
        }
        let mut cutter = Cutter::new(dag, order, most_time, budget);
        for group in targets.chunks(targets.len().div_ceil(self.groups)) {
            cutter.achieve(group, rules.ending(), self.shape)?;
        }
        Some(Plan::toggling(dag, cutter.toggles))
    }
}
