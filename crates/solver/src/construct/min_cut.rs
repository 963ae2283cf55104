//! Which nodes to keep across a cut, where the others are recomputed.
//!
//! A node that is needed beyond the cut is either kept or recomputed, and a recomputed node needs
//! its children. With a price for each choice, the cheapest is a minimum cut of a flow network.
//! That finds what single edits cannot, such as a hundred checkpoints that follow from a dozen.

use crate::flow::{Network, SINK, SOURCE, UNBOUNDED};
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::graph::Units;

/// A node before the cut.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    /// It has a pebble beyond the cut in any case.
    Held,
    /// It has a parent beyond the cut.
    Crossing,
    Inner,
}

/// The choice among some nodes, which are known by their places in `roles`.
pub(super) struct Choice<'a> {
    roles: &'a [Role],
    network: Network,
    /// The first arcs are two for each node that is not held. The others are in no cut.
    unbounded: usize,
}

// On the source's side of the cut, these two vertices say that a node is so.
fn needed(place: usize) -> usize {
    2 * place + 2
}

fn recomputed(place: usize) -> usize {
    2 * place + 3
}

impl<'a> Choice<'a> {
    /// `edges` are `(child, parent)`.
    pub fn new(roles: &'a [Role], edges: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut arcs = Vec::new();
        for place in (0..roles.len()).filter(|&it| roles[it] != Role::Held) {
            arcs.push((needed(place), recomputed(place)));
            arcs.push((recomputed(place), SINK));
        }
        let priced = arcs.len();
        for place in (0..roles.len()).filter(|&it| roles[it] == Role::Crossing) {
            arcs.push((SOURCE, needed(place)));
        }
        for (child, parent) in edges.filter(|&(child, _)| roles[child] != Role::Held) {
            arcs.push((recomputed(parent), needed(child)));
        }
        Self {
            roles,
            network: Network::new(2 * roles.len() + 2, arcs.iter().copied()),
            unbounded: arcs.len() - priced,
        }
    }

    /// The nodes to keep, where `prices` gives that of keeping a node and that of recomputing it.
    pub fn kept(
        &mut self,
        prices: impl Fn(usize) -> [Units; 2],
        budget: &Budget,
    ) -> Result<Vec<usize>, Stop> {
        let places = (0..self.roles.len()).filter(|&it| self.roles[it] != Role::Held);
        let unbounded = std::iter::repeat_n(UNBOUNDED, self.unbounded);
        let capacities = places.clone().flat_map(prices).chain(unbounded);
        self.network.saturate(capacities, budget)?;
        let is_so = |vertex: usize| self.network.is_with_source(vertex);
        let is_kept = |&place: &usize| is_so(needed(place)) && !is_so(recomputed(place));
        Ok(places.filter(is_kept).collect())
    }

    /// That of all its choices so far.
    pub fn effort(&self) -> usize {
        self.network.effort
    }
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
            let prices = Vec::from_iter((0..count).map(|_| [random.u128(..9), random.u128(..3)]));
            let price = |kept: usize| {
                let mut is_needed: Vec<bool> =
                    roles.iter().map(|&it| it == Role::Crossing).collect();
                let is_kept = |&node: &usize| kept >> node & 1 == 1;
                let mut price: Units = (0..count).filter(is_kept).map(|it| prices[it][0]).sum();
                for node in (0..count).rev() {
                    if is_needed[node] && !is_kept(&node) && roles[node] != Role::Held {
                        price += prices[node][1];
                        for &(child, _) in edges.iter().filter(|edge| edge.1 == node) {
                            is_needed[child] = true;
                        }
                    }
                }
                price
            };
            let mut choice = Choice::new(&roles, edges.iter().copied());
            let found = choice.kept(|it| prices[it], &Budget::default()).unwrap();
            let found = found.iter().map(|place| 1 << place).sum();
            assert_eq!(Some(price(found)), (0..1 << count).map(price).min());
        });
    }
}
