//! Which values get a qubit of their own.
//!
//! A parity needs no qubit: CNOTs fold it into one of its terms for as long as a Toffoli reads it.
//! An AND that only an XOR reads needs none either, since its Toffoli can add to that XOR's qubit.
//! But folding makes a node need more values at once, and repeats CNOTs at each reader. So each
//! value is folded only while it stays within the bounds of a [`Folding`].

use crate::block::{Block, Kind};
use crate::network::Network;
use crate::options::{CircuitOptions, Writing};
use crate::parity::Parity;
use crate::quadratic::Quadratic;
use crate::xag::{Literal, Node, Xag};
use hashbrown::{HashMap, HashSet};

/// A folding is given up once its parities come to so many terms for each gate that is allowed.
const TERMS_PER_GATE: usize = 4;
/// What folding takes for each node of the XAG, beside the terms.
pub(crate) const BYTES_PER_NODE: usize = 256;

/// The most that a value may have and still be folded into its readers.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Folding {
    /// Stored terms, if it has one reader and if it has several.
    pub alone: usize,
    pub shared: usize,
    /// Terms of any kind, if it has several readers.
    pub shared_terms: usize,
    pub products: usize,
}

struct Folder<'a> {
    xag: &'a Xag,
    network: Network,
    /// Each node of the XAG, until its last reader takes it.
    values: Vec<Quadratic>,
    readers: Vec<usize>,
    /// Nodes whose value is 0. A pebble on one keeps a qubit free for any block to use.
    scratch: Vec<Parity>,
    /// The term of each table's first bit, by the table's place among the blocks.
    tables: HashMap<u32, usize>,
}

impl Folder<'_> {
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
        if value.nonlinear_parts() == 0 {
            return value.linear;
        }
        self.network.store(value)
    }

    /// Each operand must be on a qubit of its own. One that cannot borrow a term's gets a node.
    fn block(&mut self, kind: Kind, parities: Vec<Parity>) -> Block {
        let mut uses: HashMap<u32, usize> = HashMap::new();
        for &term in parities.iter().flat_map(|it| &it.terms) {
            *uses.entry(term).or_default() += 1;
        }
        let mut taken = HashSet::new();
        let mut operands = Vec::new();
        for parity in parities {
            let own = match parity.terms[..] {
                [term] => taken.insert(term).then_some(term),
                _ => parity.terms.iter().copied().find(|term| uses[term] == 1),
            };
            operands.push(match own {
                Some(term) => (parity, term),
                None => {
                    let stored = self.network.store(parity.into());
                    let term = stored.terms[0];
                    (stored, term)
                }
            });
        }
        let needed = kind.scratch(operands.len());
        while self.scratch.len() < needed {
            self.scratch.push(self.network.store(Quadratic::default()));
        }
        let scratch = self.scratch[..needed].to_vec();
        Block {
            kind,
            operands,
            scratch,
        }
    }

    /// A result of several bits is stored at once, since one walk through a table gives them all.
    fn block_bit(&mut self, place: u32, bit: usize) -> Quadratic {
        let whole = &self.xag.blocks[place as usize];
        let parities = whole
            .operands
            .iter()
            .map(|&it| self.take_parity(it))
            .collect();
        let width = whole.kind.width();
        if width == 1 {
            return self.block(whole.kind.clone(), parities).into();
        }
        if !self.tables.contains_key(&place) {
            let block = self.block(whole.kind.clone(), parities);
            let nodes = &mut self.network.nodes;
            self.tables.insert(place, self.network.inputs + nodes.len());
            nodes.resize(nodes.len() + width - 1, Quadratic::default());
            nodes.push(block.into());
        }
        Parity::of(self.tables[&place] + bit).into()
    }

    fn value(&mut self, node: Node, folding: Folding) -> Quadratic {
        match node {
            Node::False => Quadratic::default(),
            Node::Input(index) => Parity::of(index).into(),
            Node::And([left, right]) => {
                Quadratic::product(self.take_parity(left), self.take_parity(right))
            }
            Node::Block(place, bit) => self.block_bit(place, bit as usize),
            Node::Xor(operands) => {
                let mut operands = operands.map(|it| self.take(it));
                operands.sort_by_key(|it| it.nonlinear_parts());
                let [light, mut heavy] = operands;
                if light.nonlinear_parts() + heavy.nonlinear_parts() > folding.products {
                    heavy = self.network.store(heavy).into();
                }
                light.plus(heavy)
            }
        }
    }
}

/// `None` if the parities grow too long for a circuit of so many `gates`.
pub(crate) fn fold(
    xag: &Xag,
    folding: Folding,
    options: &CircuitOptions,
    gates: usize,
) -> Option<Network> {
    let mut folder = Folder {
        xag,
        network: Network::new(xag.inputs, options),
        values: vec![Quadratic::default(); xag.nodes.len()],
        readers: xag.fanouts(),
        scratch: Vec::new(),
        tables: HashMap::new(),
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
            1 => stored <= folding.alone && value.nonlinear_parts() <= folding.products,
            _ => {
                value.nonlinear_parts() == 0
                    && stored <= folding.shared
                    && terms <= folding.shared_terms
            }
        };
        if !is_folded {
            value = folder.network.store(value).into();
        }
        folder.values[index] = value;
    }
    let output = |&literal: &Literal| match options.writing() {
        Writing::Clean => folder.take_parity(literal).into(),
        Writing::Xor | Writing::Phase => folder.take(literal),
    };
    let outputs = xag.outputs.iter().map(output).collect();
    Some(folder.network.finish(outputs))
}
