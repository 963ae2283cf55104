//! One tile while it grows, and what the tiles before it have finished.

use crate::tuning::tiling::{LAST_USE_DISCOUNT, MOST_PARENTS};
use fastrand::Rng;
use pebbling_model::graph::Dag;

/// The lengths of a tile's lists, to go back to.
#[derive(Clone, Copy, Default)]
pub(super) struct Mark {
    nodes: usize,
    inputs: usize,
    available: usize,
    counted: usize,
}

pub(super) struct Tile<'a> {
    dag: &'a Dag,
    bands: &'a [usize],
    band: usize,
    is_goal: Vec<bool>,
    is_finished: Vec<bool>,
    unfinished_parents: Vec<u32>,
    nodes: Vec<usize>,
    is_inside: Vec<bool>,
    inputs: Vec<usize>,
    /// The inputs, and the nodes of the band that could be made from them alone.
    available: Vec<usize>,
    is_available: Vec<bool>,
    /// For each node, its children that are not available. Those with very many parents do not count.
    missing: Vec<u32>,
    /// A node is here once for each time that its count was lowered.
    counted: Vec<usize>,
    pub effort: usize,
}

impl<'a> Tile<'a> {
    pub fn new(dag: &'a Dag, bands: &'a [usize]) -> Self {
        let is_goal = |node: usize| {
            let is_top = dag.parents(node).iter().all(|&it| bands[it] != bands[node]);
            is_top && !dag.is_leaf(node)
        };
        let missing = |node: usize| {
            let children = dag.children(node).iter();
            children
                .filter(|&&it| dag.parents(it).len() <= MOST_PARENTS)
                .count() as u32
        };
        Self {
            dag,
            bands,
            band: 0,
            is_goal: dag.nodes().map(is_goal).collect(),
            is_finished: dag.nodes().map(|node| dag.is_leaf(node)).collect(),
            unfinished_parents: dag.nodes().map(|it| dag.parents(it).len() as u32).collect(),
            nodes: Vec::new(),
            is_inside: vec![false; dag.len()],
            inputs: Vec::new(),
            available: Vec::new(),
            is_available: vec![false; dag.len()],
            missing: dag.nodes().map(missing).collect(),
            counted: Vec::new(),
            effort: 0,
        }
    }

    pub fn nodes(&self) -> &[usize] {
        &self.nodes
    }

    pub fn is_goal(&self, node: usize) -> bool {
        self.is_goal[node]
    }

    pub fn is_finished(&self, node: usize) -> bool {
        self.is_finished[node]
    }

    fn is_open(&self, node: usize) -> bool {
        self.bands[node] == self.band && !self.is_finished[node] && !self.is_inside[node]
    }

    /// Adds the goal, and each other that then needs no more inputs.
    pub fn add(&mut self, goal: usize) {
        self.band = self.bands[goal];
        let mut done = self.available.len();
        self.add_cone(goal);
        while let Some(&node) = self.available.get(done) {
            done += 1;
            if self.is_goal[node] && self.is_open(node) {
                self.add_cone(node);
            }
            let parents = self.dag.parents(node);
            if parents.len() > MOST_PARENTS {
                continue;
            }
            self.effort += 1 + parents.len() / 2;
            for &parent in parents {
                if self.is_open(parent) {
                    self.missing[parent] -= 1;
                    self.counted.push(parent);
                    if self.missing[parent] == 0 {
                        self.make_available(parent);
                    }
                }
            }
        }
    }

    fn add_cone(&mut self, goal: usize) {
        let mut done = self.nodes.len();
        self.nodes.push(goal);
        self.is_inside[goal] = true;
        while let Some(&node) = self.nodes.get(done) {
            done += 1;
            self.make_available(node);
            self.effort += self.dag.children(node).len();
            for &child in self.dag.children(node) {
                if self.is_finished[child] {
                    if self.make_available(child) {
                        self.inputs.push(child);
                    }
                } else if !std::mem::replace(&mut self.is_inside[child], true) {
                    self.nodes.push(child);
                }
            }
        }
    }

    /// Gives whether it was not so before.
    fn make_available(&mut self, node: usize) -> bool {
        let is_new = !std::mem::replace(&mut self.is_available[node], true);
        if is_new {
            self.available.push(node);
        }
        is_new
    }

    pub fn mark(&self) -> Mark {
        Mark {
            nodes: self.nodes.len(),
            inputs: self.inputs.len(),
            available: self.available.len(),
            counted: self.counted.len(),
        }
    }

    pub fn go_back(&mut self, mark: Mark) {
        for node in self.nodes.drain(mark.nodes..) {
            self.is_inside[node] = false;
        }
        self.inputs.truncate(mark.inputs);
        for node in self.available.drain(mark.available..) {
            self.is_available[node] = false;
        }
        for node in self.counted.drain(mark.counted..) {
            self.missing[node] += 1;
        }
    }

    /// The nodes that the goal would bring, over the size of its new inputs. An input that is nearly
    /// used up counts a little less, so that tiles line up and leave no scraps.
    pub fn worth(&mut self, goal: usize) -> f64 {
        let mark = self.mark();
        self.add(goal);
        let weight = |&input: &usize| {
            let discount = LAST_USE_DISCOUNT / f64::from(self.unfinished_parents[input]);
            self.dag.sizes.of(input) as f64 * (1.0 - discount)
        };
        let size: f64 = self.inputs[mark.inputs..].iter().map(weight).sum();
        let nodes = self.nodes.len() - mark.nodes;
        self.go_back(mark);
        nodes as f64 / size
    }

    /// Walks up at random from one of the inputs.
    pub fn neighbouring_goal(&mut self, random: &mut Rng) -> Option<usize> {
        let mut node = *random.choice(&self.inputs)?;
        loop {
            let parents = self.dag.parents(node);
            let first = random.usize(..parents.len());
            let tried = parents.iter().cycle().skip(first);
            let mut tried = tried.take(parents.len().min(MOST_PARENTS));
            self.effort += 2;
            node = *tried.find(|&&parent| self.is_open(parent))?;
            if self.is_goal[node] {
                return Some(node);
            }
        }
    }

    /// Takes the tile's nodes as done, and leaves it empty.
    pub fn finish(&mut self) {
        for &node in &self.nodes {
            self.is_finished[node] = true;
            for &child in self.dag.children(node) {
                self.unfinished_parents[child] -= 1;
            }
        }
        self.go_back(Mark::default());
    }
}
