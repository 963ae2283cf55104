//! The values that get a qubit of their own, and how the outputs come to be on theirs. These values
//! are the nodes that are pebbled.

use crate::options::{CircuitOptions, Writing};
use crate::parity::{Parity, Terms};
use crate::quadratic::Quadratic;
use hashbrown::{HashMap, HashSet};
use pebbling_model::error::Result;
use pebbling_model::graph::{Graph, GraphBuilder};
use pebbling_model::internal::*;
use std::ops::RangeInclusive;

/// How an output comes to be on its qubit.
#[derive(Clone, PartialEq)]
pub(crate) enum Delivery {
    /// The node is never anywhere but there, and is added to whatever the qubit holds, or to the sign.
    Added(usize),
    /// The node ends there, and CNOTs then add the rest of the output.
    InPlace(usize, Parity),
    /// The qubit serves as workspace and ends clean. CNOTs then write the output.
    Copied(Parity),
}

#[derive(Clone, PartialEq)]
pub(crate) struct Network {
    pub inputs: usize,
    /// Node i is the term `inputs + i`.
    pub nodes: Vec<Quadratic>,
    /// Each output's place and delivery, in the order in which their CNOTs must run.
    pub outputs: Vec<(usize, Delivery)>,
    pub writing: Writing,
    pub may_measure: bool,
    /// The nodes from this one on are outputs that are added to their qubits, or to the sign.
    first_added: usize,
    /// The last nodes are *pieces* of outputs. Each is added to the qubit of the node that is listed here.
    pub wholes: Vec<usize>,
}

impl Network {
    pub fn new(inputs: usize, options: &CircuitOptions) -> Self {
        Self {
            inputs,
            nodes: Vec::new(),
            outputs: Vec::new(),
            writing: options.writing(),
            may_measure: options.measure,
            first_added: usize::MAX,
            wholes: Vec::new(),
        }
    }

    /// Each piece, with the node that it is a piece of.
    pub fn pieces(&self) -> impl Iterator<Item = (usize, usize)> {
        (self.nodes.len() - self.wholes.len()..).zip(self.wholes.iter().copied())
    }

    /// The nodes that are pebbled as one with this. A table's block is in the last of its nodes.
    pub fn members(&self, node: usize) -> RangeInclusive<usize> {
        let width = self.nodes[node]
            .blocks
            .first()
            .map_or(1, |it| it.kind.width());
        node + 1 - width..=node
    }

    /// For each node, the one that is pebbled for it.
    fn leaders(&self) -> Vec<usize> {
        let mut leaders = vec![0; self.nodes.len()];
        for node in 0..self.nodes.len() {
            leaders[self.members(node)].fill(node);
        }
        leaders
    }

    /// The node that an output just is, perhaps negated.
    fn sole_node(&self, output: &Quadratic) -> Option<usize> {
        let is_sole = output.nonlinear_parts() == 0 && output.linear.terms.len() == 1;
        self.read_by(&output.linear).next().filter(|_| is_sole)
    }

    /// A table's nodes come and go together. So they can end as outputs only if each is one, and
    /// nothing else reads it. For each node of a table, this says whether that is so.
    fn direct_tables(&self, outputs: &[Quadratic]) -> HashMap<usize, bool> {
        let mut reads = vec![0; self.nodes.len()];
        for parity in self
            .nodes
            .iter()
            .chain(outputs)
            .flat_map(Quadratic::parities)
        {
            self.read_by(parity).for_each(|node| reads[node] += 1);
        }
        let sole: HashSet<usize> = outputs.iter().filter_map(|it| self.sole_node(it)).collect();
        let mut direct = HashMap::new();
        let groups = (0..self.nodes.len()).map(|node| self.members(node));
        for members in groups.filter(|it| it.start() < it.end()) {
            let kind = &self.nodes[*members.end()].blocks[0].kind;
            let can_write = self.writing == Writing::Clean || kind.is_additive();
            let is_direct = can_write
                && members
                    .clone()
                    .all(|it| reads[it] == 1 && sole.contains(&it));
            direct.extend(members.map(|node| (node, is_direct)));
        }
        direct
    }

    /// Under [`Writing::Clean`] the outputs must be parities.
    pub fn finish(mut self, outputs: Vec<Quadratic>) -> Self {
        let direct = self.direct_tables(&outputs);
        if self.writing == Writing::Clean {
            let mut parities = Vec::new();
            for output in outputs {
                let cannot_stay = self
                    .read_by(&output.linear)
                    .any(|it| direct.get(&it) == Some(&false));
                parities.push(if cannot_stay {
                    self.store(output)
                } else {
                    output.linear
                });
            }
            self.deliver(parities);
        } else {
            self.first_added = self.nodes.len();
            for (place, output) in outputs.into_iter().enumerate() {
                let node = match self
                    .sole_node(&output)
                    .filter(|it| direct.get(it) == Some(&true))
                {
                    Some(node) => {
                        self.nodes[node].linear.constant ^= output.linear.constant;
                        node
                    }
                    None => {
                        self.nodes.push(output);
                        self.nodes.len() - 1
                    }
                };
                self.outputs.push((place, Delivery::Added(node)));
            }
        }
        self.nodes.shrink_to_fit();
        self
    }

    /// No fewer than the Toffolis and CNOTs of computing and uncomputing each node once.
    pub fn plain_gates(&self) -> usize {
        let once = self.nodes.iter().map(Quadratic::gates);
        2 * once.sum::<usize>()
    }

    /// The nodes that need a qubit and do not end as an output.
    pub fn stored_values(&self) -> usize {
        let own_nodes = self
            .outputs
            .iter()
            .filter(|(_, it)| !matches!(it, Delivery::Copied(_)));
        self.nodes.len() - self.wholes.len() - own_nodes.count()
    }

    /// No fewer than the edges of its [graph](Self::graph).
    pub fn edges(&self) -> usize {
        let parities = self.nodes.iter().flat_map(Quadratic::parities);
        parities.map(|it| it.stored(self.inputs).len()).sum()
    }

    /// Gives the value a node. A constant costs nothing, so it stays with the readers.
    pub fn store(&mut self, mut value: Quadratic) -> Parity {
        let constant = std::mem::take(&mut value.linear.constant);
        self.nodes.push(value);
        Parity {
            constant,
            ..Parity::of(self.inputs + self.nodes.len() - 1)
        }
    }

    /// Chooses the nodes that stay. An output whose terms all stay but one takes over that one's
    /// qubit, which then never has to be cleared.
    fn deliver(&mut self, outputs: Vec<Parity>) {
        const PASSES: usize = 4;
        let mut open: Vec<(usize, Parity)> = outputs.into_iter().enumerate().collect();
        open.sort_by_key(|(_, parity)| parity.stored(self.inputs).len());
        let (mut stays, mut in_place) = (vec![false; self.nodes.len()], Vec::new());
        let mut homes = Homes::new(self);
        for pass in 0..=PASSES {
            for (place, mut parity) in std::mem::take(&mut open) {
                homes.update(&mut parity);
                if self
                    .read_by(&parity)
                    .filter(|&it| !stays[it])
                    .nth(1)
                    .is_some()
                {
                    if pass < PASSES {
                        open.push((place, parity));
                        continue;
                    }
                    parity = homes.make(parity, &stays, self);
                    stays.resize(self.nodes.len(), false);
                }
                let other = self.read_by(&parity).find(|&node| !stays[node]);
                match other {
                    Some(node) => {
                        stays[node] = true;
                        let rest = parity.plus(&Parity::of(self.inputs + node));
                        in_place.push((place, Delivery::InPlace(node, rest)));
                    }
                    None => self.outputs.push((place, Delivery::Copied(parity))),
                }
            }
        }
        // Each reads only nodes that were chosen before its own, so those must change after it.
        self.outputs.extend(in_place.into_iter().rev());
    }

    pub fn read_by(&self, parity: &Parity) -> impl Iterator<Item = usize> {
        let stored = parity.stored(self.inputs).iter();
        stored.map(|&term| term as usize - self.inputs)
    }

    pub fn is_phase(&self, node: usize) -> bool {
        self.writing == Writing::Phase && node >= self.first_added
    }

    /// Whether it is uncomputed by measurement. A parity is as well uncomputed by its CNOTs, and
    /// a block has no correction without Toffolis.
    pub fn is_measured(&self, node: usize) -> bool {
        let value = &self.nodes[node];
        self.may_measure
            && node < self.first_added.min(self.nodes.len() - self.wholes.len())
            && !value.products.is_empty()
            && value.blocks.is_empty()
    }

    /// The cost of a Toffoli. Where measurements are allowed, a node's Toffolis are paid only when it
    /// is placed. But it is removed as often as it is placed, so each of its moves can pay half.
    pub fn cost_of_toffoli(&self) -> u64 {
        if self.may_measure { 2 } else { 1 }
    }

    /// A target is not removed at the end, so its moves pay in full. That is too much only if it is
    /// computed twice.
    fn cost(&self, node: usize, is_target: bool) -> u64 {
        let value = &self.nodes[node];
        let is_phase = self.is_phase(node);
        let of_products = if is_phase { 0 } else { value.products.len() };
        let of_blocks: usize = value
            .blocks
            .iter()
            .map(|it| it.toffolis(is_phase, self.may_measure))
            .sum();
        let toffolis = (of_products + of_blocks) as u64;
        let cost = toffolis * self.cost_of_toffoli();
        if self.is_measured(node) && !is_target {
            cost / 2
        } else {
            cost
        }
    }

    /// What is pebbled, with qubits as sizes. `None` if no output needs a node.
    pub fn graph(&self) -> Result<Option<Graph>> {
        let mut builder = GraphBuilder::default();
        let leaders = self.leaders();
        let mut sizes =
            Vec::from_iter((0..self.nodes.len()).map(|it| self.members(it).count() as u64));
        for (node, value) in self.nodes.iter().enumerate() {
            builder.node(&node.to_string())?;
            let mut children: Vec<usize> = value
                .parities()
                .flat_map(|it| self.read_by(it))
                .map(|it| leaders[it])
                .collect();
            children.sort_unstable();
            children.dedup();
            for child in children {
                builder.link(child, node)?;
            }
        }
        let mut is_target = vec![false; self.nodes.len()];
        for (_, delivery) in &self.outputs {
            if let Delivery::Added(node) | Delivery::InPlace(node, _) = *delivery
                && leaders[node] == node
            {
                builder.target(&node.to_string())?;
                sizes[node] *= u64::from(self.writing == Writing::Clean);
                is_target[node] = true;
            }
        }
        // A piece needs its output's qubit, which must not serve as workspace from then on.
        let mut kept = Vec::new();
        for (piece, whole) in self.pieces() {
            builder.target(&piece.to_string())?;
            (sizes[piece], is_target[piece]) = (0, true);
            if self.writing == Writing::Clean {
                builder.link(whole, piece)?;
                kept.push(whole.to_string());
            }
        }
        kept.dedup();
        if !is_target.contains(&true) {
            return Ok(None);
        }
        let costs = (0..self.nodes.len()).map(|node| self.cost(node, is_target[node]));
        builder
            .build()?
            .with_sizes(sizes)?
            .with_costs(costs)?
            .with_once(kept)
            .map(Some)
    }

    /// The qubits beside the pebbles, and the pebbles that fit on the outputs' qubits.
    pub fn fixed_and_free(&self) -> (usize, usize) {
        match self.writing {
            Writing::Clean => (self.inputs, self.outputs.len()),
            Writing::Xor => (self.inputs + self.outputs.len(), 0),
            Writing::Phase => (self.inputs, 0),
        }
    }

    pub fn qubits(&self, pebbles: usize) -> usize {
        let (fixed, free) = self.fixed_and_free();
        fixed + pebbles.max(free)
    }
}

/// Nodes for the outputs that have several terms which do not stay.
struct Homes {
    /// Whether another node reads each node.
    is_read: Vec<bool>,
    /// By term, what has been added to a node since the outputs' parities were worked out.
    added: HashMap<u32, Parity>,
    /// The new nodes, by their terms.
    made: HashMap<Terms, Parity>,
}

impl Homes {
    fn new(network: &Network) -> Self {
        let mut is_read = vec![false; network.nodes.len()];
        for parity in network.nodes.iter().flat_map(Quadratic::parities) {
            network
                .read_by(parity)
                .for_each(|node| is_read[node] = true);
        }
        Self {
            is_read,
            added: HashMap::new(),
            made: HashMap::new(),
        }
    }

    /// Writes an output in terms of what the nodes hold now.
    fn update(&self, parity: &mut Parity) {
        // A node that is among what was added is read from then on, so it has not changed since.
        for term in parity.terms.clone() {
            if let Some(added) = self.added.get(&term) {
                *parity = parity.plus(added);
            }
        }
    }

    /// The same parity with one term. If no node reads its last term, that node takes in the
    /// others.
    fn make(&mut self, parity: Parity, stays: &[bool], network: &mut Network) -> Parity {
        let (constant, mut sum) = (
            parity.constant,
            Parity {
                constant: false,
                ..parity
            },
        );
        let last = network.read_by(&sum).last().expect("it has several terms");
        network
            .read_by(&sum)
            .filter(|&it| it != last)
            .for_each(|it| self.is_read[it] = true);
        if self.is_read[last] || stays[last] {
            let stored = self.made.entry(sum.terms.clone());
            let stored = stored.or_insert_with(|| network.store(sum.into()));
            self.is_read.resize(network.nodes.len(), false);
            return Parity {
                constant,
                ..stored.clone()
            };
        }
        let term = sum.terms.pop().expect("it has several terms");
        network.nodes[last].linear = network.nodes[last].linear.plus(&sum);
        self.added.insert(term, sum);
        Parity {
            constant,
            ..Parity::of(term as usize)
        }
    }
}
