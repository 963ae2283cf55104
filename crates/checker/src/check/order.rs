//! The order of the diagrams' variables, on which their size depends and no verdict does.

use pebbling_model::internal::*;
use pebbling_model::program::Program;
use std::cmp::Reverse;

/// Children come before their parent, and the subtree that the program reads last comes first. What
/// was read earlier then lies at the bottom, where all later states share it. Siblings stay side by
/// side, so that a value is not carried past the other's whole subtree.
pub(super) fn nodes_from_the_top(program: &Program) -> Vec<usize> {
    let problem = program.problem();
    let dag = problem.dag();
    let mut lateness = vec![0; dag.len()];
    // Following some inputs, unlike following every edge, is not misled by one stray edge.
    for seed in 0..7 {
        let first = first_queries(program, seed);
        lateness
            .iter_mut()
            .zip(first)
            .for_each(|(sum, first)| *sum += first);
    }
    let children = |node: usize| {
        let mut children = dag.children(node).to_vec();
        children.sort_by_key(|&child| Reverse(lateness[child]));
        children
    };
    let order = dag.post_order_by([problem.root()], children);
    let mut is_placed = vec![false; dag.len()];
    let mut siblings: Vec<usize> = order.into_iter().flat_map(children).collect();
    siblings.retain(|&node| !std::mem::replace(&mut is_placed[node], true));
    siblings.push(problem.root());
    siblings
}

/// How many steps pass before each node is first asked about, on one random input.
fn first_queries(program: &Program, seed: u64) -> Vec<usize> {
    let (problem, flow) = (program.problem(), program.flow());
    let value =
        |variable: usize| fastrand::Rng::with_seed(seed << 32 | variable as u64).u32(..problem.k());
    let mut first = vec![None; problem.dag().len()];
    let mut seen = vec![false; flow.len()];
    let (mut frontier, mut depth) = (vec![flow.start], 0);
    while !frontier.is_empty() {
        for state in std::mem::take(&mut frontier) {
            if let Some(variable) = flow.variable(state) {
                first[problem.node_of(variable)].get_or_insert(depth);
            }
            let next = flow
                .edges_answering(state, value)
                .iter()
                .map(|edge| edge.to());
            frontier.extend(next.filter(|&next| !std::mem::replace(&mut seen[next], true)));
        }
        depth += 1;
    }
    first
        .into_iter()
        .map(|first| first.unwrap_or(depth))
        .collect()
}
