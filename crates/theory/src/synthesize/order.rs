//! Choosing the order in which a thrifty program asks the nodes, by annealing.
//!
//! A node that is asked before its parents is remembered until then, and one that is asked after
//! them is guessed. A leaf may be asked both before and after, for half of its digits each time. A
//! step takes k^(values held) states, so the sum of those is lowered, and not just the pebbles.

use pebbling_checker::check::Property;
use pebbling_checker::state_bound::Class;
use pebbling_model::budget::{Budget, Ticker};
use pebbling_model::error::Result;
use pebbling_model::game::{Ending, Game, Move, Op, Pebbles, Rules, Strategy};
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;
use pebbling_model::program::Goal;

/// A rise by this share of the states is taken with probability 1/e, at first and at last.
const TEMPERATURES: (f64, f64) = (0.05, 0.002);
/// The effort of counting an order's states, for each node and edge.
const EFFORT_PER_ELEMENT: usize = 1;
/// One move in this many splits a leaf or joins it again.
const SPLIT_ODDS: u32 = 8;

pub(super) struct Orders<'a> {
    class: &'a Class,
    dag: &'a Dag,
    can_guess: bool,
    can_split: bool,
    /// The states of a step, by the half values that it holds.
    powers: Vec<f64>,
}

impl<'a> Orders<'a> {
    pub fn new(class: &'a Class) -> Self {
        let (dag, k) = (class.problem.dag(), f64::from(class.problem.k()));
        let can_guess =
            !class.has(Property::Deterministic) && !class.has(Property::NodeIndependent);
        let asks_once = class.has(Property::SemanticReadOnce) || class.has(Property::NullPathFree);
        Self {
            class,
            dag,
            can_guess,
            // With fewer values, two halves take no fewer states than a whole.
            can_split: can_guess && !asks_once && k >= 6.0,
            powers: (0..=2 * dag.len())
                .map(|halves| k.powf(halves as f64 / 2.0))
                .collect(),
        }
    }

    /// Each subtree in turn, the one that needs the most values held first.
    pub fn first(&self) -> Vec<usize> {
        let root = self.class.problem.root();
        let mut need = vec![0; self.dag.len()];
        let sorted = |node: usize, need: &[usize]| {
            let mut children = self.dag.children(node).to_vec();
            children.sort_by_key(|&child| std::cmp::Reverse(need[child]));
            children
        };
        for node in self.dag.post_order([root]) {
            let children = sorted(node, &need).into_iter().enumerate();
            need[node] = children
                .map(|(held, child)| held + need[child])
                .max()
                .unwrap_or(1);
        }
        self.dag.post_order_by([root], |node| sorted(node, &need))
    }

    /// The query states, or `None` if the order is not allowed.
    fn states(&self, order: &[usize]) -> Option<f64> {
        // No guess can be made before the first query.
        if !self.dag.is_leaf(order[0]) {
            return None;
        }
        let mut asked = vec![(usize::MAX, 0); self.dag.len()];
        for (step, &node) in order.iter().enumerate() {
            asked[node] = (asked[node].0.min(step), step);
        }
        let mut changes = vec![0; order.len() + 1];
        let mut hold_half = |first: usize, last: usize| {
            changes[first] += 1;
            changes[last + 1] -= 1;
        };
        for (node, &(early, late)) in asked.iter().enumerate() {
            let uses = self.dag.parents(node).iter().map(|&parent| asked[parent].0);
            let (first_use, last_use) = match (uses.clone().min(), uses.max()) {
                (Some(first), Some(last)) => (first, last),
                _ if self.class.goal == Goal::Value => (order.len(), order.len() - 1),
                _ => continue,
            };
            if early != late && !(early < first_use && last_use < late) {
                return None;
            }
            for step in [early, late] {
                if step < first_use {
                    hold_half(step + 1, last_use);
                } else if step > last_use && self.can_guess {
                    hold_half(first_use, step);
                } else {
                    return None;
                }
            }
        }
        let (mut halves, mut states) = (0isize, 0.0);
        for change in &changes[..order.len()] {
            halves += change;
            states += self.powers[halves as usize];
        }
        Some(states)
    }

    /// The best order that is met in about this much effort, or until the budget ends.
    pub fn anneal(
        &self,
        mut order: Vec<usize>,
        effort: usize,
        random: &mut fastrand::Rng,
        budget: &Budget,
    ) -> Vec<usize> {
        let step_effort = EFFORT_PER_ELEMENT * (self.dag.len() + self.dag.edge_count()) + 10;
        let (steps, mut ticker) = (effort / step_effort, Ticker::default());
        let mut states = self.states(&order).unwrap_or(f64::INFINITY);
        let mut best = (states, order.clone());
        let (hot, cold) = TEMPERATURES;
        for step in 0..steps {
            if ticker.tick(step_effort, budget).is_err() {
                break;
            }
            let changed = self.changed(&order, random);
            let Some(new) = self.states(&changed) else {
                continue;
            };
            let temperature = hot * (cold / hot).powf(step as f64 / steps as f64);
            if new <= states * (1.0 - temperature * random.f64().ln()) {
                (order, states) = (changed, new);
                if states < best.0 {
                    best = (states, order.clone());
                }
            }
        }
        best.1
    }

    fn changed(&self, order: &[usize], random: &mut fastrand::Rng) -> Vec<usize> {
        let mut order = order.to_vec();
        let (one, other) = (random.usize(..order.len()), random.usize(..order.len()));
        let node = order[one];
        if self.can_split && self.dag.is_leaf(node) && random.u32(..SPLIT_ODDS) == 0 {
            if order.iter().filter(|&&it| it == node).count() == 1 {
                order.insert(other + usize::from(random.bool()), node);
            } else {
                order.remove(one);
            }
            return order;
        }
        let stretch = &mut order[one.min(other)..=one.max(other)];
        match random.u8(..4) {
            0 => stretch.rotate_left(1),
            1 => stretch.rotate_right(1),
            2 => stretch.rotate_left(random.usize(..stretch.len())),
            // This turns what is remembered within the stretch into what is guessed.
            _ => stretch.reverse(),
        }
        order
    }

    /// The pebbling that `compile` turns into this order's program. It removes nothing until the
    /// end, since `compile` forgets each value at its last use.
    pub fn strategy(&self, order: &[usize]) -> Result<Strategy> {
        let halves = |count: usize| Pebbles::from_units(count, 2);
        let mut black = vec![0; self.dag.len()];
        let mut white = black.clone();
        let mut queries = black.clone();
        for &node in order {
            queries[node] += 1;
        }
        let mut moves = Vec::new();
        for &node in order {
            for &child in self.dag.children(node) {
                if black[child] + white[child] < 2 {
                    white[child] = 2 - black[child];
                    moves.push(Move::part(Op::Guess, child, halves(white[child])));
                }
            }
            if white[node] > 0 {
                moves.push(Move::part(Op::Confirm, node, halves(white[node])));
            } else {
                black[node] = 2 / queries[node];
                moves.push(Move::part(Op::Place, node, halves(black[node])));
            }
        }
        for node in self.dag.nodes().filter(|&node| black[node] > 0) {
            moves.push(Move::part(Op::Remove, node, halves(black[node])));
        }
        let rules = Rules::new(Game::Fractional).with_ending(Ending::Visit);
        Strategy::new(self.class.problem.graph().clone(), rules, moves)
    }
}
