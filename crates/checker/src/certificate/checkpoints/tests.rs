//! The lemmas on checkpoints and on several targets, against the naive solvers.

use super::{Proof, objection};
use crate::certificate::subgraph::{Subgraph, cone};
use crate::certificate::tests::{Claim, all_nodes, head, lines, subsets};
use pebbling_model::internal::*;
use pebbling_model::text::joined;
use pebbling_testing::count_in_small_cases;

/// Offers every line that could help, and gives whether the game is then shown to be won, and to
/// be lost. `None` if the checker refuses the head.
fn best_proof(subgraph: &Subgraph) -> Option<(bool, bool)> {
    let lines = lines("");
    let mut proof = Proof::new(&lines, subgraph).ok()?;
    let is_cone = |nodes: &Vec<usize>| {
        let below = cone(&proof.dag, nodes.last().copied(), |it| nodes.contains(&it));
        below.count_ones(..) == nodes.len()
    };
    let cones = Vec::from_iter(subsets(proof.dag.len()).filter(is_cone));
    for pebbles in 0..=proof.pebbles.min(proof.dag.len()) {
        for nodes in &cones {
            let lemma = format!("{pebbles}: {} |", joined(nodes, " "));
            let mut premises = String::new();
            for (number, hard) in proof.hard.iter().enumerate() {
                if hard.pebbles + 1 == pebbles && hard.nodes.ones().all(|it| nodes.contains(&it)) {
                    premises += &format!(" {number}");
                }
            }
            if let Ok(hard) = proof.check_hard(&lines, &format!("{lemma}{premises}")) {
                proof.hard.push(hard);
            }
            let by = |checkpoint| {
                proof
                    .check_easy(&lines, &format!("{lemma} {checkpoint}"))
                    .ok()
            };
            if let Some(easy) = nodes.iter().find_map(by) {
                proof.easy.entry(easy.nodes).or_insert(easy.pebbles);
            }
        }
    }
    let premises = joined(0..proof.hard.len(), " ");
    let mut is_lost = false;
    loop {
        is_lost |= proof.check_stuck(&lines, &premises).is_ok();
        let mut nodes = proof.dag.nodes();
        if !nodes.any(|node| proof.remove(&lines, &node.to_string()).is_ok()) {
            return Some((proof.left.is_clear(), is_lost));
        }
    }
}

#[test]
fn checkpoints_settle_the_game_as_the_naive_solver_does_on_small_graphs() {
    let settled = count_in_small_cases(|case| {
        if objection(case.graph.dag(), case.rules).is_some() {
            return 0;
        }
        let mut settled = 0;
        for (units, is_enough) in [(case.fewest - 1, false), (case.fewest, true)] {
            let subgraph = head(case, &all_nodes(case), "", units, Claim::Pebbles).unwrap();
            if let Some(shown) = best_proof(&subgraph) {
                assert_eq!(shown, (is_enough, !is_enough), "{units} pebbles, {case}");
                settled += 1;
            }
        }
        settled
    });
    assert!(settled > 0);
}
