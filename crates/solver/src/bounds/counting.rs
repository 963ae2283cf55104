//! The bounds on time and cost that counting the nodes gives.

use pebbling_model::game::{Ending, Rules};
use pebbling_model::graph::{Dag, Units, Weights};
use pebbling_model::internal::*;

pub(crate) fn counted_time(dag: &Dag, rules: Rules) -> usize {
    let given = dag.nodes().filter(|&node| rules.starts_stored(dag, node));
    work(dag, rules, &Weights::ONES) as usize - given.count()
}

/// In the red-blue game a leaf's cost is that of its load, and a target is stored too.
pub(crate) fn counted_cost(dag: &Dag, rules: Rules) -> Units {
    let mut cost = work(dag, rules, &dag.costs);
    for target in dag.nodes().filter(|&node| rules.ends_stored(dag, node)) {
        if !rules.starts_stored(dag, target) {
            cost += dag.store_cost(target);
        } else if dag.parents(target).is_empty() {
            cost -= dag.costs.of(target);
        }
    }
    cost
}

/// Every node is worked on once. Where removal is work too, it is cleared unless it is kept.
fn work(dag: &Dag, rules: Rules, costs: &Weights) -> Units {
    let once = costs.sum(dag.nodes());
    if rules.game().removes_freely() {
        return once;
    }
    match rules.ending() {
        Ending::Keep => 2 * once - costs.sum(dag.targets().iter().copied()),
        Ending::Visit => 2 * once,
    }
}
