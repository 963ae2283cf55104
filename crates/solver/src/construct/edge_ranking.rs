//! The reversible pebbling number of a tree, which is one more than its edge rank (Komarath, Sarma
//! and Sawlani, "Reversible pebble game on trees", 2015).
//!
//! A ranking gives edges numbers so that between two equal ones lies a larger. Read the ranks that
//! are *visible* from a subtree's root, with no larger one on the way, as the bits of a number.
//! Making that number least at every node is optimal (de la Torre, Greenlaw and Schäffer, 1995). At
//! a node, each branch needs a number above its subtree's, and no two branches may share a bit.
//! Greedily, the highest free bit goes to the branch with the largest number.

use pebbling_model::budget::{Budget, Stop, Ticker};
use pebbling_model::graph::Dag;
use std::collections::BinaryHeap;

pub(crate) struct Ranking {
    /// The rank, from 1, of the edge from each node to its parent.
    ranks: Vec<usize>,
    pub pebbles: usize,
}

/// A branch's visible ranks that are not yet passed on, highest first, and its node.
type Branches<'a> = BinaryHeap<(&'a [usize], usize)>;

/// Hands `rank` to the largest branch: it passes on its own equal rank, or else it takes this one
/// for its edge.
fn hand_out(branches: &mut Branches, rank: usize) -> Option<usize> {
    let (visible, child) = branches.pop()?;
    let Some(rest) = visible.strip_prefix(&[rank]) else {
        return Some(child);
    };
    branches.push((rest, child));
    None
}

fn can_finish(branches: &Branches, highest: usize) -> bool {
    let mut branches = branches.clone();
    for rank in (1..=highest).rev() {
        match branches.peek().and_then(|(visible, _)| visible.first()) {
            None => return branches.len() <= rank,
            Some(&top) if top > rank => return false,
            Some(_) => drop(hand_out(&mut branches, rank)),
        }
    }
    branches.is_empty()
}

impl Ranking {
    /// `dag` is a tree numbered in post-order.
    pub fn new(dag: &Dag, budget: &Budget) -> Result<Self, Stop> {
        let (mut ranks, mut visible) = (vec![0; dag.len()], vec![Vec::new(); dag.len()]);
        let mut ticker = Ticker::default();
        for node in dag.nodes() {
            let below: Vec<Vec<usize>> = dag
                .children(node)
                .iter()
                .map(|&child| std::mem::take(&mut visible[child]))
                .collect();
            let mut branches: Branches = below
                .iter()
                .map(Vec::as_slice)
                .zip(dag.children(node).iter().copied())
                .collect();
            while let Some(&(largest, _)) = branches.peek() {
                let mut rank = largest.first().copied().unwrap_or(0).max(branches.len());
                while !largest.is_empty() && !can_finish(&branches, rank) {
                    rank += 1;
                }
                ticker.tick(
                    if largest.is_empty() {
                        4
                    } else {
                        4 * branches.len()
                    },
                    budget,
                )?;
                if let Some(child) = hand_out(&mut branches, rank) {
                    ranks[child] = rank;
                }
                visible[node].push(rank);
            }
        }
        Ok(Self {
            pebbles: 1 + ranks.iter().max().unwrap_or(&0),
            ranks,
        })
    }

    /// The toggles that pebble the root within `pebbles`, which must be enough, unless they are
    /// more than `most`. Spare pebbles shorten the strategy: a part that fits is pebbled whole.
    pub fn toggles(&self, dag: &Dag, pebbles: usize, most: usize) -> Option<Vec<usize>> {
        let mut first = vec![0; dag.len()];
        dag.nodes().for_each(|node| {
            first[node] = dag
                .children(node)
                .iter()
                .map(|&it| first[it])
                .min()
                .unwrap_or(node)
        });
        let mut toggles = Vec::new();
        self.toggle(dag.nodes().collect(), pebbles, &first, &mut toggles, most)
            .map(|()| toggles)
    }

    /// `nodes` is a subtree in post-order, and `first` gives where each node's descendants start.
    fn toggle(
        &self,
        mut nodes: Vec<usize>,
        mut pebbles: usize,
        first: &[usize],
        toggles: &mut Vec<usize>,
        most: usize,
    ) -> Option<()> {
        let mut to_undo = Vec::new();
        while nodes.len() > pebbles {
            let at = (0..nodes.len() - 1).max_by_key(|&at| self.ranks[nodes[at]])?;
            let below = nodes
                .drain(nodes.partition_point(|&node| node < first[nodes[at]])..=at)
                .collect();
            let start = toggles.len();
            pebbles -= 1;
            self.toggle(below, pebbles, first, toggles, most)?;
            to_undo.push(start..toggles.len());
        }
        toggles.extend(nodes.iter().chain(nodes.iter().rev().skip(1)));
        for range in to_undo.into_iter().rev() {
            if toggles.len() + range.len() > most {
                return None;
            }
            toggles.extend_from_within(range);
        }
        (toggles.len() <= most).then_some(())
    }
}
