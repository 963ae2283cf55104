//! The games with a slow memory: every legal move, with no pruning.

use super::seeded::{Variant, product};
use super::weighted::{moves, set, size};
use pebbling_model::game::{Ending, Game, Rules, Spill};
use pebbling_model::graph::{Graph, Weight};
use pebbling_model::internal::*;
use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashSet};
use std::fmt;

/// A graph under rules with a slow memory. All its weights and rates are whole.
pub struct SpillCase {
    pub graph: Graph,
    pub rules: Rules,
}

/// The full product of the options with a slow memory, each without a limit and with one.
pub fn spill_variants() -> Vec<(Variant, bool)> {
    let games =
        [Game::Black, Game::RedBlue].map(|game| Rules::new(game).with_spill(Spill::new(1, 1)));
    let variants = product(&games).into_iter();
    variants.flat_map(|it| [(it, false), (it, true)]).collect()
}

/// The nodes that are pebbled, those whose having been pebbled matters, and those that are stored.
type Position = (u16, u16, u16);

impl SpillCase {
    /// With random rates. A limit has room for a few nodes beyond those that the game itself stores.
    pub fn new(
        graph: &Graph,
        (variant, has_limit): (Variant, bool),
        random: &mut fastrand::Rng,
    ) -> Self {
        let graph = variant.weigh(graph, random);
        let dag = graph.dag();
        let mut spill = Spill::new(random.u64(0..=3), random.u64(0..=3));
        if has_limit {
            let leaves = dag
                .nodes()
                .filter(|&it| variant.rules.starts_stored(dag, it));
            let targets = dag.nodes().filter(|&it| variant.rules.ends_stored(dag, it));
            let count = random.usize(..=2);
            let spare = dag.sizes.sum(random.choose_multiple(dag.nodes(), count));
            let least = dag.sizes.sum(leaves).max(dag.sizes.sum(targets));
            spill = spill.with_limit(dag.sizes.amount(least + spare));
        }
        let rules = variant.rules.with_spill(spill);
        Self { graph, rules }
    }

    pub fn least_peak(&self) -> Weight {
        let peak = self.least(|peak, size, _| Some(peak.max(size)));
        Weight::from_ratio(peak.unwrap().into())
    }

    pub fn least_cost(&self, pebbles: Weight) -> Option<Weight> {
        let fits = |size: u128| Weight::from_ratio(size.into()) <= pebbles;
        let cost = self.least(|sum, size, cost| fits(size).then_some(sum + cost))?;
        Some(Weight::from_ratio(cost.into()))
    }

    fn leaves(&self) -> u16 {
        let dag = self.graph.dag();
        let is_given = |&node: &usize| self.rules.game() == Game::RedBlue && dag.is_leaf(node);
        set(&Vec::from_iter(dag.nodes().filter(is_given)))
    }

    fn moves(&self, (pebbled, seen, stored): Position) -> Vec<(Position, u128)> {
        let Self { graph, rules } = self;
        let spill = rules.spill().unwrap();
        let is_free = rules.game() == Game::RedBlue && !graph.has_costs();
        let mut all = Vec::new();
        for ((next, seen), cost) in moves(graph, *rules, (pebbled, seen)) {
            if next & !pebbled & self.leaves() == 0 {
                all.push(((next, seen, stored), if is_free { 0 } else { cost }));
            }
        }
        for own in (0..graph.node_count()).map(|node| 1 << node) {
            let fits = |limit: Weight| size(graph, stored | own) <= limit.numerator();
            if pebbled & own != 0 && spill.limit.is_none_or(fits) {
                all.push((
                    (pebbled, seen, stored | own),
                    spill.store.numerator() * size(graph, own),
                ));
            }
            if stored & own != 0 {
                all.push((
                    (pebbled | own, seen, stored),
                    spill.load.numerator() * size(graph, own),
                ));
                all.push(((pebbled, seen, stored - own), 0));
            }
        }
        all
    }

    /// Dijkstra's algorithm. `extend` gives a path's label after one more move, unless it is barred.
    fn least(&self, extend: impl Fn(u128, u128, u128) -> Option<u128>) -> Option<u128> {
        let targets = set(self.graph.targets());
        let mut queue = BinaryHeap::from([Reverse((0, (0, 0, self.leaves())))]);
        let mut done = HashSet::new();
        while let Some(Reverse((label, position))) = queue.pop() {
            let (pebbled, seen, stored) = position;
            let is_won = match (self.rules.game(), self.rules.ending()) {
                (Game::RedBlue, _) => stored & targets == targets,
                (_, Ending::Keep) => pebbled == targets,
                (_, Ending::Visit) => pebbled == 0 && seen & targets == targets,
            };
            if is_won {
                return Some(label);
            }
            if done.insert(position) {
                for (next, cost) in self.moves(position) {
                    let label = extend(label, size(&self.graph, next.0), cost);
                    queue.extend(
                        label
                            .filter(|_| !done.contains(&next))
                            .map(|it| Reverse((it, next))),
                    );
                }
            }
        }
        None
    }
}

impl fmt::Display for SpillCase {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} on {}", self.rules, serde_json::json!(self.graph))
    }
}
