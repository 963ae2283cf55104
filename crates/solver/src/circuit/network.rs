//! Which values get a qubit of their own. These are the nodes that are pebbled.
//!
//! A parity needs no qubit: CNOTs fold it into one of its terms for as long as a Toffoli reads it.
//! An AND that only an XOR reads needs none either, since its Toffoli can add to that XOR's qubit.
//! But folding makes a node need more values at once, and repeats CNOTs at each reader. So each
//! value is folded only while it stays within the bounds of a [`Folding`].

use super::options::{CircuitOptions, Writing};
use super::parity::{Parity, Quadratic, Terms};
use super::xag::{Literal, Node, Xag};
use hashbrown::HashMap;
use pebbling_model::error::Result;
use pebbling_model::graph::{Graph, GraphBuilder};

/// A folding is given up once its parities come to so many terms for each gate that is allowed.
const TERMS_PER_GATE: usize = 4;
/// What folding takes for each node of the XAG, beside the terms.
pub(super) const BYTES_PER_NODE: usize = 256;

/// The most that a value may have and still be folded into its readers.
#[derive(Clone, Copy)]
pub(super) struct Folding {
    /// Stored terms, if it has one reader and if it has several.
    pub alone: usize,
    pub shared: usize,
    /// Terms of any kind, if it has several readers.
    pub shared_terms: usize,
    pub products: usize,
}

/// How an output comes to be on its qubit.
#[derive(PartialEq)]
pub(super) enum Delivery {
    /// The node is never anywhere but there, and is added to whatever the qubit holds, or to the sign.
    Added(usize),
    /// The node ends there, and CNOTs then add the rest of the output.
    InPlace(usize, Parity),
    /// The qubit serves as workspace and ends clean. CNOTs then write the output.
    Copied(Parity),
}

#[derive(PartialEq)]
pub(super) struct Network {
    pub inputs: usize,
    /// Node i is the term `inputs + i`.
    pub nodes: Vec<Quadratic>,
    /// Each output's place and delivery, in the order in which their CNOTs must run.
    pub outputs: Vec<(usize, Delivery)>,
    pub writing: Writing,
    pub may_measure: bool,
    /// The nodes from this one on are [`Delivery::Added`].
    first_added: usize,
}

struct Folder {
    network: Network,
    /// Each node of the XAG, until its last reader takes it.
    values: Vec<Quadratic>,
    readers: Vec<usize>,
}

impl Folder {
    fn take(&mut self, literal: Literal) -> Quadratic {
        let node = literal.node();
        self.readers[node] -= 1;
        let mut value = match self.readers[node] {
            0 => std::mem::take(&mut self.values[node]),
            _ => self.values[node].clone(),
        };
        value.linear.constant ^= literal.is_negated();
        value
    }

    fn take_parity(&mut self, literal: Literal) -> Parity {
        let value = self.take(literal);
        if value.products.is_empty() {
            return value.linear;
        }
        self.network.store(value)
    }

    fn value(&mut self, node: Node, folding: Folding) -> Quadratic {
        match node {
            Node::False => Quadratic::default(),
            Node::Input(index) => Parity::of(index).into(),
            Node::And([left, right]) => {
                Quadratic::product(self.take_parity(left), self.take_parity(right))
            }
            Node::Xor(operands) => {
                let mut operands = operands.map(|it| self.take(it));
                operands.sort_by_key(|it| it.products.len());
                let [light, mut heavy] = operands;
                if light.products.len() + heavy.products.len() > folding.products {
                    heavy = self.network.store(heavy).into();
                }
                light.plus(heavy)
            }
        }
    }
}

impl Network {
    /// `None` if the parities grow too long for a circuit of so many `gates`.
    pub fn new(
        xag: &Xag,
        folding: Folding,
        options: &CircuitOptions,
        gates: usize,
    ) -> Option<Self> {
        let mut folder = Folder {
            network: Self {
                inputs: xag.inputs,
                nodes: Vec::new(),
                outputs: Vec::new(),
                writing: options.writing(),
                may_measure: options.measure,
                first_added: usize::MAX,
            },
            values: vec![Quadratic::default(); xag.nodes.len()],
            readers: xag.fanouts(),
        };
        let mut terms_left = TERMS_PER_GATE * gates;
        for (index, &node) in xag.nodes.iter().enumerate() {
            let readers = folder.readers[index];
            if readers == 0 {
                continue;
            }
            let mut value = folder.value(node, folding);
            let terms = value.linear.terms.len();
            let stored = value.linear.stored(xag.inputs).len();
            terms_left = terms_left.checked_sub(terms * readers)?;
            let is_folded = match readers {
                1 => stored <= folding.alone && value.products.len() <= folding.products,
                _ => {
                    value.products.is_empty()
                        && stored <= folding.shared
                        && terms <= folding.shared_terms
                }
            };
            if !is_folded {
                value = folder.network.store(value).into();
            }
            folder.values[index] = value;
        }
        if options.writing() != Writing::Clean {
            folder.network.first_added = folder.network.nodes.len();
            for (place, &output) in xag.outputs.iter().enumerate() {
                let value = folder.take(output);
                let node = folder.network.nodes.len();
                folder.network.nodes.push(value);
                folder.network.outputs.push((place, Delivery::Added(node)));
            }
        } else {
            let outputs = xag
                .outputs
                .iter()
                .map(|&it| folder.take_parity(it))
                .collect();
            folder.network.deliver(outputs);
        }
        folder.network.nodes.shrink_to_fit();
        Some(folder.network)
    }

    /// No fewer than the Toffolis and CNOTs of computing and uncomputing each node once.
    pub fn plain_gates(&self) -> usize {
        let once = self.nodes.iter().map(|it| it.products.len() + it.cnots());
        2 * once.sum::<usize>()
    }

    /// No fewer than the edges of its [graph](Self::graph).
    pub fn edges(&self) -> usize {
        let parities = self.nodes.iter().flat_map(Quadratic::parities);
        parities.map(|it| it.stored(self.inputs).len()).sum()
    }

    /// Gives the value a node. A constant costs nothing, so it stays with the readers.
    fn store(&mut self, mut value: Quadratic) -> Parity {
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

    fn read_by(&self, parity: &Parity) -> impl Iterator<Item = usize> {
        let stored = parity.stored(self.inputs).iter();
        stored.map(|&term| term as usize - self.inputs)
    }

    pub fn is_phase(&self, node: usize) -> bool {
        self.writing == Writing::Phase && node >= self.first_added
    }

    /// Whether it is uncomputed by measurement. A parity is as well uncomputed by its CNOTs.
    pub fn is_measured(&self, node: usize) -> bool {
        self.may_measure && node < self.first_added && !self.nodes[node].products.is_empty()
    }

    /// The cost of a Toffoli. Where measurements are allowed, a node's Toffolis are paid only when it
    /// is placed. But it is removed as often as it is placed, so each of its moves can pay half.
    pub fn cost_of_toffoli(&self) -> u64 {
        if self.may_measure { 2 } else { 1 }
    }

    /// A target is not removed at the end, so its moves pay in full. That is too much only if it is
    /// computed twice.
    fn cost(&self, node: usize, is_target: bool) -> u64 {
        let toffolis = if self.is_phase(node) {
            0
        } else {
            self.nodes[node].products.len() as u64
        };
        let cost = toffolis * self.cost_of_toffoli();
        if self.is_measured(node) && !is_target {
            cost / 2
        } else {
            cost
        }
    }

    /// What is pebbled, with qubits as sizes. `None` if no output needs a node.
    pub fn graph(&self) -> Result<Option<Graph>> {
        let (mut builder, mut sizes) = (GraphBuilder::default(), vec![1; self.nodes.len()]);
        for (node, value) in self.nodes.iter().enumerate() {
            builder.node(&node.to_string())?;
            let mut children: Vec<usize> =
                value.parities().flat_map(|it| self.read_by(it)).collect();
            children.sort_unstable();
            children.dedup();
            for child in children {
                builder.link(child, node)?;
            }
        }
        let mut is_target = vec![false; self.nodes.len()];
        for (_, delivery) in &self.outputs {
            if let Delivery::Added(node) | Delivery::InPlace(node, _) = *delivery {
                builder.target(&node.to_string())?;
                sizes[node] = u64::from(self.writing == Writing::Clean);
                is_target[node] = true;
            }
        }
        if !is_target.contains(&true) {
            return Ok(None);
        }
        let costs = (0..self.nodes.len()).map(|node| self.cost(node, is_target[node]));
        builder
            .build()?
            .with_sizes(sizes)?
            .with_costs(costs)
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
