//! The bounds that a certificate may cite, each with its hypothesis tested here.

use num_bigint::BigUint;
use pebbling_model::budget::{Budget, Stop, Ticker};
use pebbling_model::game::{Ending, Game, Pebbles, Rules, Scale, Tariff};
use pebbling_model::graph::{Dag, Graph, Units, Weights};
use pebbling_model::internal::*;
use pebbling_model::text::named_enum;
use std::borrow::Cow;
use std::collections::BinaryHeap;

named_enum! {
    pub(super) enum Theorem as "method of proof" {
        InDegree = "in-degree bound",
        Targets = "target count",
        BlackTree = "Theorem 2.5",
        WhiteTree = "Theorem 2.7",
        SethiUllman = "Sethi-Ullman theorem",
        EdgeRanking = "edge-ranking theorem",
        Cook = "Cook's theorem",
        Vanderzwet = "Vanderzwet's theorem",
    }
}

pub(super) struct Bound {
    /// It holds for any amounts.
    pub exact: Pebbles,
    /// It holds for the amounts that the rules allow.
    pub on_grid: Pebbles,
}

/// The nodes that the targets need, children first, with their costs under these rules.
pub(super) fn needed_part(graph: &Graph, tariff: Tariff) -> Dag {
    let nodes = graph.dag().post_order(graph.targets().iter().copied());
    tariff.applied_to(graph.dag().induced(&nodes, graph.targets()))
}

/// The leaves of the red-blue game are loaded, which takes no time.
pub(super) fn counted_time(needed: &Dag, rules: Rules) -> Units {
    let given = needed
        .nodes()
        .filter(|&node| rules.starts_stored(needed, node));
    counted(needed, rules, &Weights::ONES) - given.count() as Units
}

/// In the red-blue game each target but a leaf is stored, and each leaf with a parent is loaded.
pub(super) fn counted_cost(needed: &Dag, rules: Rules) -> Units {
    let mut cost = counted(needed, rules, &needed.costs);
    for node in needed.nodes() {
        match rules.starts_stored(needed, node) {
            true if needed.parents(node).is_empty() => cost -= needed.load_cost(node),
            false if rules.ends_stored(needed, node) => cost += needed.store_cost(node),
            _ => {}
        }
    }
    cost
}

/// Each needed node takes a move, and a second if removal counts and it is not kept.
fn counted(needed: &Dag, rules: Rules, costs: &Weights) -> Units {
    let once = costs.sum(needed.nodes());
    match (rules.game().removes_freely(), rules.ending()) {
        (true, _) => once,
        (false, Ending::Keep) => 2 * once - costs.sum(needed.targets().iter().copied()),
        (false, Ending::Visit) => 2 * once,
    }
}

impl Theorem {
    pub fn hypothesis(self, dag: &Dag, rules: Rules) -> &'static str {
        match self {
            Self::InDegree => "nothing",
            Self::Targets => "the ending keep",
            _ if rules.spills() => "a game without a slow memory",
            _ if dag.sizes.vary() => "nodes that all have one size",
            Self::BlackTree => "the black game on a complete binary tree",
            Self::WhiteTree => "white pebbles, and a complete binary tree with more than one node",
            Self::Vanderzwet => "white pebbles, and a complete tree that branches",
            Self::SethiUllman => "the black game on a tree whose target is its root",
            Self::EdgeRanking => "the reversible game on a tree whose target is its root",
            Self::Cook => "the black or the reversible game, and at least two rows",
        }
    }

    /// The pebbles of the strategy that the theorem gives, if it gives one.
    pub fn enough(self, dag: &Dag, rules: Rules, budget: &Budget) -> Result<Option<Pebbles>, Stop> {
        let is_binary = dag.nodes().all(|node| dag.children(node).len() <= 2);
        let kept = match rules.ending() {
            Ending::Keep => dag.targets().len(),
            Ending::Visit => 0,
        };
        let pebbles = match (self, rules.game()) {
            _ if dag.sizes.vary() || !rules.may_recompute_all(dag) => return Ok(None),
            (Self::WhiteTree, Game::BlackWhite | Game::Fractional) if is_binary => {
                let height = dag.heights().into_iter().max().unwrap_or(0);
                height.div_ceil(2) + 1 + usize::from(!rules.slide()) + kept
            }
            (Self::EdgeRanking, Game::Reversible) if dag.tree_root().is_some() => {
                edge_rank(dag, budget)? + 1
            }
            _ => return Ok(None),
        };
        Ok(Some(dag.sizes.amount(pebbles as Units)))
    }

    /// `None` if the hypothesis fails. The graph is known to hold a pyramid of so many `rows`.
    pub fn bound(
        self,
        dag: &Dag,
        rows: usize,
        rules: Rules,
        budget: &Budget,
    ) -> Result<Option<Bound>, Stop> {
        let has_own_rules = self == Self::InDegree && dag.node_rules.has_in_place();
        if dag.sizes.vary() || has_own_rules || rules.spills() {
            let pebbles = self
                .size(dag, rules)
                .map(|it| Scale::new(dag, rules).pebbles(it));
            return Ok(pebbles.map(|exact| Bound {
                exact,
                on_grid: exact,
            }));
        }
        let degree = dag
            .nodes()
            .map(|node| dag.children(node).len())
            .max()
            .unwrap_or(0);
        let is_tree = dag.tree_root().is_some();
        let height = dag.complete_binary_height().map(|height| height as usize);
        let halves = match (self, rules.game(), height) {
            (Self::InDegree, ..) => 2 * degree.max(1),
            (Self::Targets, ..) if rules.ending() == Ending::Keep => 2 * dag.targets().len(),
            (Self::BlackTree, Game::Black, Some(height)) => 2 * height,
            // For whole pebbles, rounding up gives the theorem's ⌈h/2⌉ + 1.
            (Self::WhiteTree, Game::BlackWhite | Game::Fractional, Some(height @ 2..)) => {
                height + 2
            }
            (Self::Vanderzwet, Game::BlackWhite | Game::Fractional, _) => match dag.complete_tree()
            {
                Some((arity @ 2.., height @ 2..)) => (arity - 1) * height as usize + 2,
                _ => return Ok(None),
            },
            (Self::SethiUllman, Game::Black, _) if is_tree => 2 * sethi_ullman(dag, rules),
            (Self::EdgeRanking, Game::Reversible, _) if is_tree => {
                2 * (edge_rank(dag, budget)? + usize::from(rules.ending() == Ending::Keep))
            }
            (Self::Cook, Game::Black | Game::Reversible, _) if rows >= 2 => {
                2 * (rows + usize::from(!rules.slide()))
            }
            _ => return Ok(None),
        };
        let exact = Pebbles::from_units(halves, 2);
        let Some(parts) = rules.parts().map(|parts| parts as usize) else {
            return Ok(Some(Bound {
                exact,
                on_grid: exact,
            }));
        };
        let mut units = (halves * parts).div_ceil(2);
        if self == Self::InDegree && !rules.slide() {
            // The node itself holds something while its children are pebbled.
            units = units.max(degree * parts + 1);
        }
        let on_grid = Scale::new(dag, rules).pebbles(units as Units);
        Ok(Some(Bound { exact, on_grid }))
    }

    /// The bound where nodes differ or there is a slow memory, which only two theorems allow.
    fn size(self, dag: &Dag, rules: Rules) -> Option<Units> {
        let size = |nodes: &[usize]| dag.sizes.sum(nodes.iter().copied());
        let placing = |node: usize| match rules.may_slide(dag, node) {
            _ if rules.starts_stored(dag, node) => 0,
            true => size(dag.children(node)).max(size(&[node])),
            false => size(dag.children(node)) + size(&[node]),
        };
        match self {
            Self::InDegree => dag.nodes().map(placing).max(),
            Self::Targets if rules.ending() == Ending::Keep => Some(size(dag.targets())),
            _ => None,
        }
    }
}

fn sethi_ullman(tree: &Dag, rules: Rules) -> usize {
    let mut numbers: Vec<usize> = Vec::new();
    for node in tree.nodes() {
        let mut below: Vec<usize> = tree.children(node).iter().map(|&it| numbers[it]).collect();
        below.sort_unstable();
        let mut number = (below.len() + usize::from(!rules.may_slide(tree, node))).max(1);
        for (held, dearest) in below.iter().rev().enumerate() {
            number = number.max(held + dearest);
        }
        numbers.push(number);
    }
    numbers[tree.len() - 1]
}

/// A leaf's number is 0. A node's is the least whose bits can be shared out among its children so
/// that each gets more than its own number. The rank is the length of the root's.
fn edge_rank(tree: &Dag, budget: &Budget) -> Result<usize, Stop> {
    let mut numbers: Vec<BigUint> = Vec::new();
    let mut ticker = Ticker::default();
    for node in tree.nodes() {
        let below = tree
            .children(node)
            .iter()
            .map(|&child| std::mem::take(&mut numbers[child]));
        let mut waiting: BinaryHeap<BigUint> = below.collect();
        let mut number = BigUint::ZERO;
        let enough = waiting.peek().map_or(0, BigUint::bits) + waiting.len() as u64;
        for bit in (0..enough).rev() {
            if !fit(&waiting, bit, &mut ticker, budget)? {
                give(&mut waiting, bit);
                number.set_bit(bit, true);
            }
        }
        numbers.push(number);
    }
    Ok(numbers[tree.len() - 1].bits() as usize)
}

/// Gives the bit to the largest number. That is enough for it, unless it has the same bit itself.
fn give(waiting: &mut BinaryHeap<BigUint>, bit: u64) {
    if let Some(mut largest) = waiting.pop()
        && largest.bit(bit)
    {
        largest.set_bit(bit, false);
        waiting.push(largest);
    }
}

/// Whether the lowest `bits` bits are enough for all that are waiting.
fn fit(
    waiting: &BinaryHeap<BigUint>,
    bits: u64,
    ticker: &mut Ticker,
    budget: &Budget,
) -> Result<bool, Stop> {
    let mut waiting = Cow::Borrowed(waiting);
    for left in (0..=bits).rev() {
        let (length, count) = (
            waiting.peek().map_or(0, BigUint::bits),
            waiting.len() as u64,
        );
        if length + count <= left {
            return Ok(true);
        }
        if length > left || count > left {
            break;
        }
        ticker.tick(waiting.len(), budget)?;
        give(waiting.to_mut(), left - 1);
    }
    Ok(false)
}
