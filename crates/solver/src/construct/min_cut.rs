//! Which nodes to keep across a cut, where the others are recomputed.
//!
//! A node that is needed beyond the cut is either kept or recomputed, and a recomputed node needs
//! its children. With a price for each choice, the cheapest is a minimum cut of a flow network.
//! That finds what single edits cannot, such as a hundred checkpoints that follow from a dozen.

use crate::flow::{Network, SINK, SOURCE, UNBOUNDED};
use pebbling_model::budget::{Budget, Stop};

/// A node before the cut.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// It has a pebble beyond the cut in any case.
    Held,
    /// It has a parent beyond the cut.
    Crossing,
    Inner,
}

/// The places in `roles` of the nodes to keep, where keeping one is worth recomputing `rate`.
/// `edges` are `(child, parent)`, as places too.
pub(super) fn kept(
    roles: &[Role],
    edges: impl Iterator<Item = (usize, usize)>,
    rate: u32,
    budget: &Budget,
) -> Result<Vec<usize>, Stop> {
    // On the source's side of the cut, these two vertices say that a node is so.
    let needed = |place: usize| 2 * place + 2;
    let recomputed = |place: usize| 2 * place + 3;
    let mut arcs = Vec::new();
    for (place, &role) in roles.iter().enumerate() {
        if role == Role::Crossing {
            arcs.push((SOURCE, needed(place), UNBOUNDED));
        }
        if role != Role::Held {
            arcs.push((needed(place), recomputed(place), rate.into()));
            arcs.push((recomputed(place), SINK, 1));
        }
    }
    for (child, parent) in edges.filter(|&(child, _)| roles[child] != Role::Held) {
        arcs.push((recomputed(parent), needed(child), UNBOUNDED));
    }
    let ends = arcs.iter().map(|&(tail, head, _)| (tail, head));
    let mut network = Network::new(2 * roles.len() + 2, ends);
    network.saturate(arcs.iter().map(|&(.., capacity)| capacity), budget)?;
    let is_so = |vertex: usize| network.is_with_source(vertex);
    let is_kept = |&place: &usize| is_so(needed(place)) && !is_so(recomputed(place));
    Ok((0..roles.len()).filter(is_kept).collect())
}

#[cfg(test)]
mod tests {
    use super::*;
    use pebbling_testing::seeded::for_seeds;

    #[test]
    fn no_other_choice_of_nodes_to_keep_is_cheaper() {
        for_seeds(300, |random| {
            let all = [
                Role::Held,
                Role::Crossing,
                Role::Crossing,
                Role::Inner,
                Role::Inner,
            ];
            // Many crossing nodes share a few below them, so that only a joint choice pays.
            let count = random.usize(1..=10);
            let role = |place: usize| all[random.usize(..all.len() - 2 * (2 * place / count))];
            let roles: Vec<Role> = (0..count).map(role).collect();
            let mut edges = Vec::new();
            for parent in 1..count {
                for _ in 0..random.usize(..=2) {
                    edges.push((random.usize(..parent).min(random.usize(..parent)), parent));
                }
            }
            let rate = random.u32(1..=5);
            let price = |kept: usize| {
                let mut is_needed: Vec<bool> =
                    roles.iter().map(|&it| it == Role::Crossing).collect();
                let mut price = rate * kept.count_ones();
                for node in (0..count).rev() {
                    if is_needed[node] && kept >> node & 1 == 0 && roles[node] != Role::Held {
                        price += 1;
                        for &(child, _) in edges.iter().filter(|edge| edge.1 == node) {
                            is_needed[child] = true;
                        }
                    }
                }
                price
            };
            let found = kept(&roles, edges.iter().copied(), rate, &Budget::default()).unwrap();
            let found = found.iter().map(|place| 1 << place).sum();
            assert_eq!(Some(price(found)), (0..1 << count).map(price).min());
        });
    }
}
