//! Legal and illegal strategies, with a certificate that claims nothing.

use super::*;
use serde_json::Value;

pub const NO_CLAIM: &str =
    "pebbling-certificate/1\nclaim pebbles 0\nproof pebbles by in-degree bound";

/// Changes one move, or one rule.
pub fn disturb(file: &mut Value, graph: &Graph, random: &mut fastrand::Rng) {
    let node = graph.name(random.usize(..graph.node_count()));
    let amount = ["1", "1/2", "1/3", "0", "3/2", "0.5"][random.usize(..6)];
    let moves = file["moves"].as_array_mut().unwrap();
    let at = random.usize(..moves.len());
    let other = random.usize(..moves.len());
    match random.u8(..13) {
        0 if moves.len() > 1 => drop(moves.remove(at)),
        1 => moves.insert(other, moves[at].clone()),
        2 => moves[at]["node"] = node.into(),
        3 => moves[at]["op"] = json(&Op::ALL[random.usize(..Op::ALL.len())]),
        4 => moves[at]["amount"] = amount.into(),
        5 => moves[at]["lift"][node] = amount.into(),
        6 => file["rules"]["game"] = json(&Game::ALL[random.usize(..Game::ALL.len())]),
        7 => file["rules"]["ending"] = json(&Ending::ALL[random.usize(..Ending::ALL.len())]),
        8 => file["rules"][["slide", "recompute"][random.usize(..2)]] = random.bool().into(),
        9 => file["rules"]["denominator"] = json(&[None, Some(3), Some(6)][random.usize(..3)]),
        10 => {
            file["format"] = "pebbling-strategy/3".into();
            file["graph"][["once", "in_place"][random.usize(..2)]] = json(&[node]);
        }
        _ => moves.swap(at, at.saturating_sub(1)),
    }
}

/// This is the test of the specification, since the verified referee runs its definitions.
#[test]
#[ignore = "needs Lean"]
fn the_referees_agree_on_legal_and_disturbed_strategies() {
    let exits = Exits::default();
    for_seeds(5, |random| {
        for variant in variants() {
            let graph = small_graph(variant, 8, random);
            let options = SolveOptions::default().heuristics_only(true);
            let mut strategy = solve(&graph, variant.rules, &options, &one_thread())
                .unwrap()
                .strategy;
            if variant.rules.recompute() && graph.targets().len() == 1 && random.bool() {
                strategy = crate::generators::wandering_strategy(&graph, variant.rules, random);
            }
            for changes in [0, 1, 1, 1, 1, 1, 1, 1, 1, 1, 2, 2] {
                let mut file = json(&strategy);
                for _ in 0..changes {
                    disturb(&mut file, &graph, random);
                }
                exits.add(assert_agree(file.to_string(), NO_CLAIM));
            }
        }
    });
    exits.assert_reached(&[0, 1, 2]);
}
