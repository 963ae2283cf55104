//! Which nodes to keep across a cut, where the others are recomputed.
//!
//! A node that is needed beyond the cut is either kept or recomputed, and a recomputed node needs
//! its children. With a price for each choice, the cheapest is a minimum cut of a flow network.
//! That finds what single edits cannot, such as a hundred checkpoints that follow from a dozen.
//!
//! The flow is Dinic's. It is written out here because it has to stop with the budget.

use pebbling_model::budget::{Budget, Stop, Ticker};

const UNBOUNDED: u32 = u32::MAX;
const UNREACHED: u32 = u32::MAX;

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
    let needed = |place: usize| 2 * place;
    let recomputed = |place: usize| 2 * place + 1;
    let mut network = Network::new(2 * roles.len());
    for (place, &role) in roles.iter().enumerate() {
        if role == Role::Crossing {
            network.link(network.source, needed(place), UNBOUNDED);
        }
        if role != Role::Held {
            network.link(needed(place), recomputed(place), rate);
            network.link(recomputed(place), network.sink, 1);
        }
    }
    for (child, parent) in edges.filter(|&(child, _)| roles[child] != Role::Held) {
        network.link(recomputed(parent), needed(child), UNBOUNDED);
    }
    let levels = network.saturate(budget)?;
    let is_so = |vertex: usize| levels[vertex] != UNREACHED;
    let is_kept = |&place: &usize| is_so(needed(place)) && !is_so(recomputed(place));
    Ok((0..roles.len()).filter(is_kept).collect())
}

/// An arc's reverse has the number that differs from its own in the lowest bit.
struct Arc {
    head: usize,
    room: u32,
    /// The next arc with the same tail.
    next: Option<usize>,
}

struct Network {
    source: usize,
    sink: usize,
    arcs: Vec<Arc>,
    first_arcs: Vec<Option<usize>>,
}

impl Network {
    /// With so many vertices beside the source and the sink.
    fn new(vertices: usize) -> Self {
        Self {
            source: vertices,
            sink: vertices + 1,
            arcs: Vec::new(),
            first_arcs: vec![None; vertices + 2],
        }
    }

    fn link(&mut self, tail: usize, head: usize, capacity: u32) {
        for (tail, head, room) in [(tail, head, capacity), (head, tail, 0)] {
            let next = self.first_arcs[tail].replace(self.arcs.len());
            self.arcs.push(Arc { head, room, next });
        }
    }

    /// Sends as much as can be sent, and gives the levels that are then left.
    fn saturate(&mut self, budget: &Budget) -> Result<Vec<u32>, Stop> {
        let mut ticker = Ticker::default();
        loop {
            ticker.tick(self.arcs.len(), budget)?;
            let levels = self.levels();
            if levels[self.sink] == UNREACHED {
                return Ok(levels);
            }
            self.block(&levels);
        }
    }

    /// Each vertex's distance from the source, over arcs with room.
    fn levels(&self) -> Vec<u32> {
        let mut levels = vec![UNREACHED; self.first_arcs.len()];
        levels[self.source] = 0;
        let mut queue = std::collections::VecDeque::from([self.source]);
        while let Some(tail) = queue.pop_front() {
            let mut next = self.first_arcs[tail];
            while let Some(arc) = next.map(|number| &self.arcs[number]) {
                if arc.room > 0 && levels[arc.head] == UNREACHED {
                    levels[arc.head] = levels[tail] + 1;
                    queue.push_back(arc.head);
                }
                next = arc.next;
            }
        }
        levels
    }

    /// Fills every path that goes up a level with each arc. The last arc of each has room for 1.
    fn block(&mut self, levels: &[u32]) {
        // The arcs before these are known to lead nowhere.
        let mut untried = self.first_arcs.clone();
        let mut path: Vec<usize> = Vec::new();
        loop {
            let tail = path.last().map_or(self.source, |&it| self.arcs[it].head);
            if tail == self.sink {
                for number in path.drain(..) {
                    self.arcs[number].room -= 1;
                    self.arcs[number ^ 1].room += 1;
                }
            } else if let Some(number) = untried[tail] {
                let arc = &self.arcs[number];
                if arc.room > 0 && levels[arc.head] == levels[tail] + 1 {
                    path.push(number);
                } else {
                    untried[tail] = arc.next;
                }
            } else if let Some(number) = path.pop() {
                untried[self.arcs[number ^ 1].head] = self.arcs[number].next;
            } else {
                return;
            }
        }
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
