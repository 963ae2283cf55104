//! Reversible strategies by recursive cuts, after Bennett (1989).
//!
//! To toggle some nodes, take what they need in a topological order and cut it into parts at narrow
//! places. Compute each part in turn, keeping only the nodes that later parts need. Then clear
//! those, last part first. Each part is handled in the same way, down to a depth at which all of it
//! is simply pebbled and cleared.

use crate::budget::{Budget, Ticker};
use crate::graph::Dag;

#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub parts: usize,
    pub depth: usize,
}

pub(super) struct Cutter<'a> {
    dag: &'a Dag,
    /// Each node's place in the topological order.
    rank: Vec<usize>,
    pub toggles: Vec<usize>,
    /// The nodes that are pebbled for the whole of the present call.
    held: Vec<bool>,
    /// Scratch: a node's place in the list that is being cut, plus one.
    place: Vec<usize>,
    most: usize,
    budget: &'a Budget,
    ticker: Ticker,
}

impl<'a> Cutter<'a> {
    pub fn new(dag: &'a Dag, order: &[usize], most: usize, budget: &'a Budget) -> Self {
        let mut rank = vec![0; dag.len()];
        let held = vec![false; dag.len()];
        let place = vec![0; dag.len()];
        order
            .iter()
            .enumerate()
            .for_each(|(index, &node)| rank[node] = index);
        Self {
            dag,
            rank,
            toggles: Vec::new(),
            held,
            place,
            most,
            budget,
            ticker: Ticker::default(),
        }
    }

    /// `wanted` and all that it needs which is not held, in order.
    fn needed(&mut self, wanted: &[usize]) -> Vec<usize> {
        let mut nodes = wanted.to_vec();
        nodes.iter().for_each(|&node| self.place[node] = 1);
        let mut done = 0;
        while let Some(&node) = nodes.get(done) {
            done += 1;
            let missing = self
                .dag
                .children(node)
                .iter()
                .filter(|&&child| !self.held[child]);
            nodes.extend(
                missing.filter(|&&child| std::mem::replace(&mut self.place[child], 1) == 0),
            );
        }
        nodes.iter().for_each(|&node| self.place[node] = 0);
        nodes.sort_unstable_by_key(|&node| self.rank[node]);
        nodes
    }

    /// Pebbles `wanted`, which are bare, and leaves all else as it was. `None` if that takes too
    /// many moves.
    pub fn place(&mut self, wanted: &[usize], shape: Shape) -> Option<()> {
        let nodes = self.needed(wanted);
        self.ticker.tick(4 * nodes.len(), self.budget).ok()?;
        if shape.depth == 0 || nodes.len() <= wanted.len() + 2 {
            wanted.iter().for_each(|&node| self.held[node] = true);
            self.toggles.extend(
                nodes
                    .iter()
                    .chain(nodes.iter().rev().filter(|&&node| !self.held[node])),
            );
            return (self.toggles.len() <= self.most).then_some(());
        }
        // A node is kept past the end of its part if its last use lies beyond.
        nodes
            .iter()
            .enumerate()
            .for_each(|(index, &node)| self.place[node] = index + 1);
        let mut last_use: Vec<usize> = (0..nodes.len()).collect();
        for (index, &node) in nodes.iter().enumerate() {
            self.dag
                .children(node)
                .iter()
                .filter_map(|&it| self.place[it].checked_sub(1))
                .for_each(|child| last_use[child] = index);
        }
        wanted
            .iter()
            .for_each(|&node| last_use[self.place[node] - 1] = usize::MAX);
        nodes.iter().for_each(|&node| self.place[node] = 0);

        let inner = Shape {
            depth: shape.depth - 1,
            ..shape
        };
        let mut start = 0;
        let mut checkpoints = Vec::new();
        for end in cuts(&last_use, shape.parts) {
            let kept = |until: usize| {
                (start..end)
                    .filter(|&it| (end..=until).contains(&last_use[it]))
                    .map(|it| nodes[it])
                    .collect::<Vec<_>>()
            };
            self.place(&kept(usize::MAX), inner)?;
            checkpoints.push(kept(usize::MAX - 1));
            start = end;
        }
        checkpoints
            .iter()
            .rev()
            .try_for_each(|checkpoints| self.remove(checkpoints, inner))
    }

    /// The reverse of [`Self::place`].
    pub fn remove(&mut self, unwanted: &[usize], shape: Shape) -> Option<()> {
        let start = self.toggles.len();
        unwanted.iter().for_each(|&node| self.held[node] = false);
        self.place(unwanted, shape)?;
        unwanted.iter().for_each(|&node| self.held[node] = false);
        self.toggles[start..].reverse();
        Some(())
    }
}

/// The ends of about `parts` parts of equal length, each moved to the narrowest place nearby.
fn cuts(last_use: &[usize], parts: usize) -> Vec<usize> {
    let length = last_use.len();
    let mut width = vec![0i64; length + 1];
    for (index, &last) in last_use
        .iter()
        .enumerate()
        .filter(|(_, last)| **last < length)
    {
        width[index + 1] += 1;
        width[last + 1] -= 1;
    }
    (0..length).for_each(|index| width[index + 1] += width[index]);
    let (parts, leeway) = (parts.min(length), length / parts / 3);
    let narrowest = |even: usize| {
        (even - leeway..=even + leeway).min_by_key(|&end| (width[end], end.abs_diff(even)))
    };
    (1..parts)
        .filter_map(|part| narrowest(part * length / parts))
        .chain([length])
        .collect()
}
