//! The top of a node's cone, down to a row, and how it is played once the row is at hand.

use crate::plan::Plan;
use crate::question::instance::mix;
use hashbrown::HashMap;
use pebbling_model::game::{Op, Rules};
use pebbling_model::graph::Dag;
use std::cmp::Reverse;

/// How a top is played.
#[derive(Clone, Copy)]
pub(super) struct Play {
    /// The row's nodes up to this one start black. Those after it are guessed, and stay white.
    pub middle: usize,
    /// Whether the nodes that rest on guesses and the middle alone are guessed too. They are then
    /// confirmed from the top down, so a wide row is never held twice over.
    pub guesses_high: bool,
}

pub(super) struct Top {
    /// In the graph's order, so the root is last.
    nodes: Vec<usize>,
    /// The nodes just below, in the order of their first use. Leaves are cheap, so they are in the
    /// top instead.
    pub row: Vec<usize>,
    /// Each node's place in `nodes`, with those of `row` counted after them.
    places: HashMap<usize, usize>,
}

impl Top {
    /// The nodes of the root's cone that are fewer than `depth` levels below it.
    pub fn new(dag: &Dag, heights: &[usize], root: usize, depth: usize) -> Self {
        let is_inside = |node: usize| heights[root] - heights[node] < depth || dag.is_leaf(node);
        let mut nodes = vec![root];
        let mut places = HashMap::new();
        let mut done = 0;
        while let Some(&node) = nodes.get(done) {
            done += 1;
            for &child in dag.children(node) {
                if is_inside(child) && places.insert(child, 0).is_none() {
                    nodes.push(child);
                }
            }
        }
        nodes.sort_unstable();
        let mut row = Vec::new();
        for (place, &node) in nodes.iter().enumerate() {
            places.insert(node, place);
            let children = dag.children(node).iter().copied();
            let mut new: Vec<usize> = children.filter(|it| !places.contains_key(it)).collect();
            new.sort_unstable();
            for child in new {
                places.insert(child, nodes.len() + row.len());
                row.push(child);
            }
        }
        Self { nodes, row, places }
    }

    pub fn len(&self) -> usize {
        self.nodes.len()
    }

    /// A hash of the edges, by their places.
    pub fn shape(&self, dag: &Dag) -> u64 {
        let children = |&node: &usize| {
            let places = dag.children(node).iter().map(|child| self.places[child]);
            places
                .map(|place| mix(place as u64))
                .fold(0, u64::wrapping_add)
        };
        self.nodes
            .iter()
            .map(children)
            .fold(1, |hash, it| mix(hash).wrapping_add(it))
    }

    /// Whether each place is guessed.
    fn whites(&self, dag: &Dag, play: Play) -> Vec<bool> {
        let row = || 0..self.row.len();
        let mut on_guess = vec![false; self.len()];
        on_guess.extend(row().map(|index| index > play.middle));
        if !play.guesses_high {
            return on_guess;
        }
        let mut on_black = vec![false; self.len()];
        on_black.extend(row().map(|index| index < play.middle));
        for (place, &node) in self.nodes.iter().enumerate() {
            for child in dag.children(node) {
                on_guess[place] |= on_guess[self.places[child]];
                on_black[place] |= on_black[self.places[child]];
            }
        }
        on_black[self.len() - 1] = true;
        let pairs = on_guess.into_iter().zip(on_black);
        pairs.map(|(guess, black)| guess && !black).collect()
    }

    /// The events that work on the root with `op`, and use up the row's black.
    pub fn events(&self, dag: &Dag, heights: &[usize], play: Play, op: Op) -> Vec<(u32, Op)> {
        let is_white = self.whites(dag, play);
        let (mut whites, mut works): (Vec<usize>, Vec<usize>) =
            (0..self.len()).partition(|&place| is_white[place]);
        whites.sort_by_key(|&place| Reverse(heights[self.nodes[place]]));
        works.extend(whites);

        let children = |place: usize| dag.children(self.nodes[place]);
        let mut uses_left = vec![0; is_white.len()];
        for child in works.iter().flat_map(|&place| children(place)) {
            uses_left[self.places[child]] += 1;
        }
        let mut is_unguessed = is_white.clone();
        let mut events = Vec::new();
        for place in works {
            for &child in children(place) {
                if std::mem::take(&mut is_unguessed[self.places[&child]]) {
                    events.push((child as u32, Op::Guess));
                }
            }
            let own = match is_white[place] {
                _ if place == self.len() - 1 => op,
                true => Op::Confirm,
                false => Op::Place,
            };
            events.push((self.nodes[place] as u32, own));
            for &child in children(place) {
                let below = self.places[&child];
                uses_left[below] -= 1;
                if uses_left[below] == 0 && !is_white[below] {
                    events.push((child as u32, Op::Remove));
                }
            }
        }
        events
    }

    /// The most pebbles on the top and its row. Confirming the root takes no more than placing it.
    pub fn pebbles(&self, dag: &Dag, rules: Rules, heights: &[usize], play: Play) -> usize {
        let black = self.row.iter().take(play.middle + 1);
        let mut events: Vec<_> = black.map(|&node| (node as u32, Op::Guess)).collect();
        events.extend(self.events(dag, heights, play, Op::Place));
        Plan::new(dag, rules, events).pebbles as usize
    }
}
