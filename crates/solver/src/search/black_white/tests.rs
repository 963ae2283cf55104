//! The pruning alone, from positions that no start would soon reach.

use super::*;
use hashbrown::HashSet;
use pebbling_model::game::Rules;
use pebbling_model::graph::Graph;
use pebbling_testing::naive::{self, Position};
use pebbling_testing::seeded::{for_seeds, plain_rules, tight_dag};

/// Breadth first, so that only the pruning is tested. It also holds the estimate to its
/// promise.
fn steps_to_a_goal(space: &BlackWhite<1>, start: Bits<1>) -> Option<usize> {
    let (mut level, mut seen) = (vec![start], HashSet::<u64>::new());
    for steps in 0.. {
        if level.iter().any(|&state| space.estimate(state) == 0) {
            return Some(steps);
        } else if level.is_empty() {
            break;
        }
        for state in std::mem::take(&mut level) {
            let mut visit = |next: Bits<1>, _, _| {
                assert!(space.estimate(next) + 1 >= space.estimate(state));
                if seen.insert(next.hash()) {
                    level.push(next);
                }
                Ok(())
            };
            space.successors(state, &mut visit).unwrap();
        }
    }
    None
}

fn assert_nothing_is_lost(graph: &Graph, rules: Rules, position: Position, units: u8) {
    let masks = Arc::new(Masks::<1>::new(graph.dag().clone()));
    for aim in [Aim::CheaperThan(u128::MAX), Aim::Any] {
        let space = BlackWhite::new(
            masks.clone(),
            Question {
                rules,
                units: units.into(),
                aim,
                most_moves: 0,
                keeps_evidence: false,
            },
        );
        let mut state = space.start();
        let mut position = position;
        for node in graph.dag().nodes() {
            if space.unstored.has(node) {
                (position.black[node], position.white[node]) = (0, 0);
            }
            state = space.with_count(state, Kind::Black, node, position.black[node].into());
            state = space.with_count(state, Kind::White, node, position.white[node].into());
            let is_visited =
                graph.dag().is_target(node) && usize::from(position.black[node]) == space.parts;
            if rules.ending() == Ending::Visit && is_visited {
                state.remove(space.layout.bit(Kind::Pending, node));
                position.visited |= 1 << node;
            }
        }
        let expected = naive::least_time_from(position, graph, rules, units);
        let found = steps_to_a_goal(&space, state);
        match aim {
            Aim::Any => assert_eq!(found.is_some(), expected.is_some(), "{rules}"),
            Aim::CheaperThan(_) => assert_eq!(found, expected, "{rules}"),
        }
    }
}

/// A rule that is unsafe shows from some position of a small graph, long before it shows from
/// the empty one.
#[test]
fn no_pruning_loses_a_strategy_from_a_random_position() {
    for_seeds(100, |random| {
        for rules in plain_rules()
            .into_iter()
            .filter(|rules| rules.game().has_white())
        {
            let parts = rules.parts().unwrap() as u8;
            let graph = tight_dag(if parts == 1 { 6 } else { 4 }, random);
            let mut position = Position::default();
            for node in graph.dag().nodes() {
                position.black[node] = random.u8(..=parts);
                if random.u8(..3) == 0 {
                    position.white[node] = random.u8(..=parts - position.black[node]);
                }
            }
            let held: u8 = position.black.iter().chain(&position.white).sum();
            assert_nothing_is_lost(&graph, rules, position, held + random.u8(..=parts));
        }
    });
}
