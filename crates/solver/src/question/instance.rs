//! The part of a graph that its targets need, numbered for the solver.

use pebbling_model::error::Result;
use pebbling_model::game::{Move, Op, Rules, Strategy, Tariff};
use pebbling_model::graph::{Dag, Graph, Units};
use pebbling_model::internal::*;
use std::cmp::Reverse;
use std::ops::{Add, Sub};
use std::sync::Arc;

/// The finaliser of SplitMix64.
pub(crate) fn mix(value: u64) -> u64 {
    let value = value.wrapping_add(0x9e37_79b9_7f4a_7c15);
    let value = (value ^ value >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let value = (value ^ value >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
    value ^ value >> 31
}

/// A hash of what sets a node apart, beside its edges. Weights of 1 and the usual rules add
/// nothing to it.
pub(crate) fn colour(dag: &Dag, node: usize) -> u64 {
    let hash = |units: Units| mix(units as u64 ^ mix((units >> 64) as u64));
    let [size, cost] = [&dag.sizes, &dag.costs].map(|it| hash(it.of(node)) ^ hash(1));
    let (is_once, is_in_place) = dag.node_rules.of(node);
    let roles =
        u64::from(dag.is_target(node)) | u64::from(is_once) << 1 | u64::from(!is_in_place) << 2;
    size ^ cost.rotate_left(1) ^ roles
}

/// What it takes to pebble a node in black by pebbling each missing child in turn, beyond the
/// node's own size. `children` has that excess and the size for each. The largest excess goes
/// first, which is the best order (Liu, 1986), and on a tree of plain pebbles gives the
/// Sethi–Ullman number.
pub(crate) fn recursive_excess<M>(children: &mut [(M, M)], own: M, slide: bool) -> M
where
    M: Copy + Ord + Add<Output = M> + Sub<Output = M> + From<u8>,
{
    children.sort_unstable_by_key(|&(excess, _)| Reverse(excess));
    let mut held = M::from(0);
    let mut peak = own;
    for &(excess, size) in children.iter() {
        held = held + size;
        peak = peak.max(held + excess);
    }
    if !slide {
        peak = peak.max(held + own);
    }
    peak - own
}

pub(crate) struct Instance {
    /// Numbered in post-order, with the dearest child first and like subtrees laid out alike. So
    /// pebbling the nodes in order is optimal on a tree, and symmetries of a tree keep the order
    /// within subtrees.
    pub dag: Arc<Dag>,
    /// What its costs count in.
    pub tariff: Tariff,
    /// Each node's number in the user's graph.
    pub original: Vec<usize>,
    /// The black pebbles that the recursive strategy takes for the first target.
    pub recursive_units: Units,
}

impl Instance {
    /// The rules must have admitted the graph.
    pub fn new(graph: &Graph, rules: Rules) -> Self {
        let dag = graph.dag();
        let tariff = Tariff::new(graph, rules).expect("the rules have admitted the graph");
        let mut keys = vec![(Reverse(0), 0u64); dag.len()];
        let mut below = Vec::new();
        for node in dag.post_order(dag.targets().iter().copied()) {
            below.clear();
            let priced = |&child: &usize| (keys[child].0.0, dag.sizes.of(child));
            below.extend(dag.children(node).iter().map(priced));
            let shapes = dag.children(node).iter().map(|&child| keys[child].1);
            let shape = mix(shapes.fold(colour(dag, node), u64::wrapping_add));
            let slide = rules.may_slide(dag, node);
            let excess = recursive_excess(&mut below, dag.sizes.of(node), slide);
            keys[node] = (Reverse(excess), shape);
        }
        let sorted = |nodes: &[usize]| {
            let mut nodes = nodes.to_vec();
            nodes.sort_by_key(|&node| keys[node]);
            nodes
        };
        let targets = sorted(dag.targets());
        let original =
            dag.post_order_by(targets.iter().copied(), |node| sorted(dag.children(node)));
        Self {
            dag: Arc::new(tariff.applied_to(dag.induced(&original, &targets))),
            tariff,
            original,
            recursive_units: keys[targets[0]].0.0 + dag.sizes.of(targets[0]),
        }
    }

    /// These moves as a strategy on the user's graph.
    pub fn strategy(&self, graph: &Graph, rules: Rules, mut moves: Vec<Move>) -> Result<Strategy> {
        for step in &mut moves {
            step.renumber(|node| self.original[node]);
        }
        if self.dag.transfers.limit.is_some() {
            // The solver has counted on the room of the leaves that it does not know.
            let numbers = self.numbers(graph);
            let is_idle =
                |&it: &usize| numbers[it].is_none() && rules.starts_stored(graph.dag(), it);
            let idle = graph.dag().nodes().filter(is_idle);
            moves.splice(..0, idle.map(|leaf| Move::new(Op::Erase, leaf)));
        }
        Strategy::new(graph.clone(), rules, moves)
    }

    /// The number here of each of the user's nodes that is needed.
    pub fn numbers(&self, graph: &Graph) -> Vec<Option<usize>> {
        let mut numbers = vec![None; graph.node_count()];
        for (number, &node) in self.original.iter().enumerate() {
            numbers[node] = Some(number);
        }
        numbers
    }
}
