//! A netlist as ANDs and XORs of two operands, with inversions on the wires.

use crate::block::Kind;
use crate::check::counting_word;
use crate::room::out_of_memory;
use crate::tables::Tables;
use hashbrown::HashMap;
use pebbling_model::budget::Budget;
use pebbling_model::error::{Result, bail};
use pebbling_model::graph::{Function, Netlist};
use pebbling_model::internal::*;
use pebbling_model::limits;
use std::ops::Not;

/// A function of at most so many operands is also tried by its truth table, which finds the XORs
/// that a sum of products hides.
const TABULATED_OPERANDS: usize = 6;
/// What a node takes in the list and in the table, while they grow.
pub(crate) const BYTES_PER_NODE: usize = 100;

/// A node, or its complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal(u32);

impl Literal {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn of(node: usize) -> Self {
        Self(2 * node as u32)
    }

    pub fn node(self) -> usize {
        self.0 as usize / 2
    }

    pub fn is_negated(self) -> bool {
        self.0 % 2 == 1
    }

    /// What it is where each node stands for one of these.
    pub fn among(self, literals: &[Self]) -> Self {
        literals[self.node()].negated_if(self.is_negated())
    }

    pub fn negated_if(self, is_negated: bool) -> Self {
        Self(self.0 ^ u32::from(is_negated))
    }
}

impl Not for Literal {
    type Output = Self;

    fn not(self) -> Self {
        self.negated_if(true)
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    False,
    Input(usize),
    And([Literal; 2]),
    Xor([Literal; 2]),
    /// One bit of a block's result: the block's place, and the bit's.
    Block(u32, u32),
}

/// What is kept whole, to become a [`Block`](super::block::Block).
#[derive(Clone)]
pub(crate) struct Whole {
    pub kind: Kind,
    pub operands: Vec<Literal>,
}

/// The constant comes first, then the inputs, and each gate after its operands. No gate is there
/// twice, and none has a constant or a repeated operand.
pub(crate) struct Xag {
    pub inputs: usize,
    pub nodes: Vec<Node>,
    pub outputs: Vec<Literal>,
    pub blocks: Vec<Whole>,
    /// Whether a carry becomes a block.
    keeps_carries: bool,
    known: HashMap<Node, Literal>,
    /// Once it has more, no gate is added, and it is of no use. One wide gate of a netlist can come
    /// to many millions, so it is too late to look after each.
    most_nodes: usize,
}

impl Xag {
    pub fn new(inputs: usize) -> Self {
        let mut nodes = vec![Node::False];
        nodes.extend((0..inputs).map(Node::Input));
        Self {
            inputs,
            nodes,
            outputs: Vec::new(),
            blocks: Vec::new(),
            keeps_carries: false,
            known: HashMap::new(),
            most_nodes: usize::MAX,
        }
    }

    pub fn input(index: usize) -> Literal {
        Literal::of(index + 1)
    }

    pub fn operands(&self, node: usize) -> &[Literal] {
        match &self.nodes[node] {
            Node::False | Node::Input(_) => &[],
            Node::And(operands) | Node::Xor(operands) => operands,
            Node::Block(block, _) => &self.blocks[*block as usize].operands,
        }
    }

    /// With `tables`, those and the carries are blocks.
    pub fn of(netlist: &Netlist, tables: Option<&Tables>, budget: &Budget) -> Result<Self> {
        let mut xag = Self::new(netlist.inputs().len());
        xag.keeps_carries = tables.is_some();
        xag.most_nodes = limits::BINARY_GATES.min(budget.free_memory() / BYTES_PER_NODE);
        let mut literals = vec![Literal::FALSE; netlist.signal_count()];
        for (index, &signal) in netlist.inputs().iter().enumerate() {
            literals[signal] = Self::input(index);
        }
        for gate in netlist.gates() {
            let read = |signals: &[usize]| Vec::from_iter(signals.iter().map(|&it| literals[it]));
            match tables.and_then(|it| it.of(gate.signal)) {
                Some(table) if table.results[0] == gate.signal => {
                    let first = xag.block(table.kind.clone(), read(&table.operands)).node();
                    for (node, &signal) in (first..).zip(&table.results) {
                        literals[signal] = Literal::of(node);
                    }
                }
                Some(_) => {}
                None => literals[gate.signal] = xag.gate(&gate.function, &read(&gate.operands)),
            }
            if xag.nodes.len() > limits::BINARY_GATES {
                let most = limits::BINARY_GATES;
                bail!("the netlist comes to more ANDs and XORs than the limit of {most}");
            } else if xag.nodes.len() > xag.most_nodes {
                return Err(out_of_memory());
            }
        }
        let output =
            |&(signal, is_inverted): &(usize, bool)| literals[signal].negated_if(is_inverted);
        Ok(xag.finish(netlist.outputs().iter().map(output).collect()))
    }

    pub fn gate(&mut self, function: &Function, operands: &[Literal]) -> Literal {
        match cheaper_table(function, operands.len()) {
            Some(rows) if !(self.keeps_carries && has_carry(function)) => {
                self.table(&rows, operands, &mut HashMap::new())
            }
            _ => self.function(function, operands),
        }
    }

    /// The first bit of its result. The others are the nodes after that.
    pub fn block(&mut self, kind: Kind, operands: Vec<Literal>) -> Literal {
        let first = Literal::of(self.nodes.len());
        let place = self.blocks.len() as u32;
        self.nodes
            .extend((0..kind.width() as u32).map(|bit| Node::Block(place, bit)));
        self.blocks.push(Whole { kind, operands });
        first
    }

    /// An empty one, into which this one's nodes can be copied.
    pub fn for_copies(&self) -> Self {
        Self {
            blocks: self.blocks.clone(),
            ..Self::new(self.inputs)
        }
    }

    /// `copies` has the literal here of each earlier node of `old`.
    pub fn copy(&mut self, old: &Self, node: usize, copies: &[Literal]) -> Literal {
        match old.nodes[node] {
            Node::False | Node::Input(_) => Literal::of(node),
            Node::And([left, right]) => self.and(left.among(copies), right.among(copies)),
            Node::Xor([left, right]) => self.xor(left.among(copies), right.among(copies)),
            Node::Block(block, bit) => {
                let operands = old.operands(node).iter().map(|it| it.among(copies));
                self.blocks[block as usize].operands = operands.collect();
                self.add(Node::Block(block, bit))
            }
        }
    }

    /// No gate is added after this, so the table of those that are known is freed.
    pub fn finish(mut self, outputs: Vec<Literal>) -> Self {
        self.outputs = outputs;
        self.known = HashMap::new();
        self.nodes.shrink_to_fit();
        self
    }

    fn add(&mut self, node: Node) -> Literal {
        if self.nodes.len() > self.most_nodes {
            return Literal::FALSE;
        }
        *self.known.entry(node).or_insert_with(|| {
            self.nodes.push(node);
            Literal::of(self.nodes.len() - 1)
        })
    }

    pub fn and(&mut self, one: Literal, other: Literal) -> Literal {
        match (one.min(other), one.max(other)) {
            (Literal::FALSE, _) => Literal::FALSE,
            (Literal::TRUE, high) => high,
            (low, high) if low == high => low,
            (low, high) if low == !high => Literal::FALSE,
            (low, high) => self.add(Node::And([low, high])),
        }
    }

    pub fn xor(&mut self, one: Literal, other: Literal) -> Literal {
        let [low, high] = [one.min(other), one.max(other)].map(|it| Literal::of(it.node()));
        let plain = match low {
            Literal::FALSE => high,
            _ if low == high => Literal::FALSE,
            _ => self.add(Node::Xor([low, high])),
        };
        plain.negated_if(one.is_negated() != other.is_negated())
    }

    /// A wide gate becomes a chain, which takes fewer pebbles than a balanced tree.
    fn function(&mut self, function: &Function, operands: &[Literal]) -> Literal {
        let parts = function.parts().iter();
        let parts: Vec<Literal> = parts.map(|part| self.function(part, operands)).collect();
        let each = parts.iter().copied();
        match function {
            Function::Constant(value) => Literal::FALSE.negated_if(*value),
            Function::Operand(place) => operands[*place],
            Function::Not(_) => !parts[0],
            Function::And(_) => each.fold(Literal::TRUE, |all, it| self.and(all, it)),
            Function::Or(_) => self.any(each),
            Function::Xor(_) => self.sum(each),
            Function::Carry(_) => {
                // A constant would need a qubit in a block, and needs none in a chain.
                let is_variable = |pair: &&[Literal]| pair.iter().all(|it| it.node() != 0);
                let pairs = parts.chunks(2).take_while(is_variable).count();
                if self.keeps_carries && pairs >= 2 {
                    let (lower, higher) = parts.split_at(2 * pairs);
                    let carry = self.block(Kind::Carry, lower.to_vec());
                    return self.carry(carry, higher);
                }
                self.carry(Literal::FALSE, &parts)
            }
            Function::Table { rows, .. } => self.table(rows, &parts, &mut HashMap::new()),
            Function::Cover {
                cubes,
                is_exclusive,
                ..
            } => {
                let cubes = cubes.chunks(parts.len());
                let products: Vec<Literal> = cubes.map(|it| self.cube(it, &parts)).collect();
                if *is_exclusive {
                    self.sum(products)
                } else {
                    self.any(products)
                }
            }
        }
    }

    /// Each pair of bits and the carry before them give their majority.
    fn carry(&mut self, mut carry: Literal, bits: &[Literal]) -> Literal {
        for pair in bits.chunks(2) {
            carry = match (pair[0].min(pair[1]), pair[0].max(pair[1])) {
                (Literal::FALSE, bit) => self.and(bit, carry),
                (Literal::TRUE, bit) => self.any([bit, carry]),
                (one, other) => {
                    let [one, other] = [one, other].map(|bit| self.xor(bit, carry));
                    let both_differ = self.and(one, other);
                    self.xor(both_differ, carry)
                }
            };
        }
        carry
    }

    fn sum(&mut self, literals: impl IntoIterator<Item = Literal>) -> Literal {
        let literals = literals.into_iter();
        literals.fold(Literal::FALSE, |sum, it| self.xor(sum, it))
    }

    fn any(&mut self, literals: impl IntoIterator<Item = Literal>) -> Literal {
        let literals = literals.into_iter();
        !literals.fold(Literal::TRUE, |none, it| self.and(none, !it))
    }

    fn cube(&mut self, cube: &[Option<bool>], selectors: &[Literal]) -> Literal {
        let mut all = Literal::TRUE;
        for (wanted, selector) in cube.iter().zip(selectors) {
            if let Some(wanted) = wanted {
                all = self.and(all, selector.negated_if(!wanted));
            }
        }
        all
    }

    /// Davio's expansion on the last selector s: f = f₀ ⊕ s·(f₀ ⊕ f₁), or the same from f₁.
    fn table(
        &mut self,
        rows: &[bool],
        selectors: &[Literal],
        done: &mut HashMap<Vec<bool>, Literal>,
    ) -> Literal {
        let is_constant = |rows: &[bool]| rows.iter().all(|&row| row == rows[0]);
        let Some((&last, earlier)) = selectors.split_last().filter(|_| !is_constant(rows)) else {
            return Literal::FALSE.negated_if(rows[0]);
        };
        // A table and its complement share their gates.
        let key: Vec<bool> = rows.iter().map(|&row| row != rows[0]).collect();
        if let Some(literal) = done.get(&key) {
            return literal.negated_if(rows[0]);
        }
        let (if_not, if_so) = rows.split_at(rows.len() / 2);
        let difference: Vec<bool> = if_not.iter().zip(if_so).map(|(a, b)| a != b).collect();
        let (base, selector) = if is_constant(if_so) {
            (if_so, !last)
        } else {
            (if_not, last)
        };
        let base = self.table(base, earlier, done);
        let difference = self.table(&difference, earlier, done);
        let product = self.and(selector, difference);
        let literal = self.xor(base, product);
        done.insert(key, literal.negated_if(rows[0]));
        literal
    }

    /// How often each node is read by an output, or by a gate that an output needs.
    pub fn fanouts(&self) -> Vec<usize> {
        let mut fanouts = vec![0; self.nodes.len()];
        for output in &self.outputs {
            fanouts[output.node()] += 1;
        }
        for node in (0..self.nodes.len()).rev() {
            if fanouts[node] > 0 {
                for operand in self.operands(node) {
                    fanouts[operand.node()] += 1;
                }
            }
        }
        fanouts
    }

    pub fn and_count(&self) -> usize {
        let is_counted =
            |&(node, fanout): &(&Node, usize)| fanout > 0 && matches!(node, Node::And(_));
        self.nodes
            .iter()
            .zip(self.fanouts())
            .filter(is_counted)
            .count()
    }
}

/// The function's truth table, if expanding that takes fewer ANDs than the function as it is.
fn cheaper_table(function: &Function, operands: usize) -> Option<Vec<bool>> {
    // With fewer operands, the cuts find all that a table would.
    if !(4..=TABULATED_OPERANDS).contains(&operands) {
        return None;
    }
    let values = function.evaluate(&|place| counting_word(0, place));
    let rows: Vec<bool> = (0..1 << operands)
        .map(|row| values >> row & 1 == 1)
        .collect();
    let inputs: Vec<Literal> = (0..operands).map(Xag::input).collect();
    let mut given = Xag::new(operands);
    let mut expanded = Xag::new(operands);
    given.outputs = vec![given.function(function, &inputs)];
    expanded.outputs = vec![expanded.table(&rows, &inputs, &mut HashMap::new())];
    (expanded.and_count() < given.and_count()).then_some(rows)
}

pub(crate) fn has_carry(function: &Function) -> bool {
    matches!(function, Function::Carry(_)) || function.parts().iter().any(has_carry)
}
