//! The bound on time and cost that counting the nodes gives.

use pebbling_model::game::{Ending, Rules};
use pebbling_model::graph::{Dag, Units, Weights};
use pebbling_model::internal::*;

/// Every node is worked on once. Where removal is work too, it is cleared unless it is kept.
pub(crate) fn counted(dag: &Dag, rules: Rules, costs: &Weights) -> Units {
    let once = costs.sum(dag.nodes());
    if rules.game().removes_freely() {
        return once;
    }
    match rules.ending() {
        Ending::Keep => 2 * once - costs.sum(dag.targets().iter().copied()),
        Ending::Visit => 2 * once,
    }
}
