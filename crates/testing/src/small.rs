//! Every DAG of up to five nodes, up to renaming, with every set of targets, under all rules.

use super::case::Case;
use super::seeded::{dag, more_cases, variants};
use pebbling_model::budget::Budget;
use pebbling_model::graph::Graph;
use pebbling_model::internal::*;
use std::collections::HashSet;
use std::sync::LazyLock;

const MOST_NODES: usize = 5;
/// The quick share has all graphs of up to this many nodes, and one case in so many of the rest.
const ALWAYS_NODES: usize = 3;
const QUICK_ODDS: u32 = 100;
/// Rules for single nodes would more than double the long run, so it has one in so many of their
/// cases on the largest graphs. This divides [`QUICK_ODDS`], so the quick share is a part of that.
const NODE_RULE_ODDS: u32 = 20;

/// Every order of `0..count`.
pub fn permutations(count: usize) -> Vec<Vec<usize>> {
    let mut all = vec![Vec::new()];
    for item in 0..count {
        let mut longer = Vec::new();
        for shorter in all {
            for place in 0..=item {
                let mut order = shorter.clone();
                order.insert(place, item);
                longer.push(order);
            }
        }
        all = longer;
    }
    all
}

/// One graph for each class of those that differ only in their nodes' names.
fn distinct(graphs: impl Iterator<Item = Graph>, nodes: usize) -> Vec<Graph> {
    let renamings = permutations(nodes);
    let mut seen = HashSet::new();
    let is_new = |graph: &Graph| {
        let renamed = |names: &Vec<usize>| {
            let edge_bit =
                |(child, parent): (usize, usize)| 1 << (nodes * names[child] + names[parent]);
            let edges: u32 = graph.dag().edges().map(edge_bit).sum();
            let targets: u32 = graph.targets().iter().map(|&it| 1 << names[it]).sum();
            (edges, targets)
        };
        seen.insert(renamings.iter().map(renamed).min())
    };
    graphs.filter(is_new).collect()
}

fn dags(nodes: usize) -> Vec<Graph> {
    let with_edges = |edges: u32| {
        let mut bits = (0..).map(|bit| edges >> bit & 1 == 1);
        dag(nodes, |_, _| bits.next().unwrap())
    };
    let pairs = nodes * (nodes - 1) / 2;
    distinct((0..1 << pairs).map(with_edges), nodes)
}

fn with_each_set_of_targets(graph: &Graph) -> Vec<Graph> {
    let nodes = graph.node_count();
    let with_targets = |set: u32| {
        let targets = (0..nodes).filter(|node| set >> node & 1 == 1);
        graph
            .clone()
            .with_targets(targets.map(|it| graph.name(it)))
            .unwrap()
    };
    distinct((1..1 << nodes).map(with_targets), nodes)
}

/// The naive answers take longer than most lemmas, so all tests share them.
static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let dags = (1..=MOST_NODES).flat_map(dags);
    let graphs = dags.flat_map(|graph| with_each_set_of_targets(&graph));
    let variants = variants();
    let cases_of = |(seed, graph): (u64, Graph)| {
        let mut random = fastrand::Rng::with_seed(seed);
        let mut cases = Vec::new();
        for &variant in &variants {
            // Each case has its own numbers, so it is the same in the quick share and in all.
            let mut own = random.fork();
            let lot = random.u32(..QUICK_ODDS);
            let is_slow =
                (variant.has_once || variant.has_in_place) && graph.node_count() == MOST_NODES;
            if is_slow && !lot.is_multiple_of(NODE_RULE_ODDS) {
                continue;
            }
            if u64::from(lot) < more_cases() || graph.node_count() <= ALWAYS_NODES {
                cases.push(Case::new(&graph, variant, &mut own));
            }
        }
        cases
    };
    let cases = Budget::default().map((0..).zip(graphs).collect(), cases_of);
    cases.into_iter().flatten().collect()
});

/// Runs `test` on a quick share of the cases. With `PEBBLING_MORE_CASES=100` that is all of them.
pub fn for_small_cases(test: impl Fn(&Case) + Send + Sync) {
    Budget::default().map(CASES.iter().collect(), test);
}

/// The same for a test that counts what it met, so that it can be seen not to be vacuous.
pub fn count_in_small_cases(test: impl Fn(&Case) -> usize + Send + Sync) -> usize {
    let counts = Budget::default().map(CASES.iter().collect(), test);
    counts.into_iter().sum()
}

/// The counts of unlabelled DAGs are sequence A003087 of the OEIS.
#[test]
fn no_small_dag_is_left_out() {
    let counts = (1..=MOST_NODES).map(|nodes| dags(nodes).len());
    assert_eq!(Vec::from_iter(counts), [1, 2, 6, 31, 302]);
    let two_leaves = dag(3, |_, parent| parent == 2);
    assert_eq!(with_each_set_of_targets(&two_leaves).len(), 5);
}
