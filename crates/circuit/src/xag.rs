//! A netlist as ANDs and XORs of two operands, with inversions on the wires.

use crate::block::Kind;
use hashbrown::HashMap;
use std::ops::Not;

/// What a node takes in the list and in the table, while they grow.
pub(crate) const BYTES_PER_NODE: usize = 100;

/// A node, or its complement.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Literal(u32);

impl Literal {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);
    /// In place of a value that was not kept. Nothing may read it.
    pub const DROPPED: Self = Self(u32::MAX);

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
    /// The netlist's signals that are still here. They only guide the proof.
    pub signals: Vec<Option<Literal>>,
    known: HashMap<Node, Literal>,
    /// Once it has more, no gate is added, and it is of no use. One wide gate of a netlist can come
    /// to many millions, so it is too late to look after each.
    pub most_nodes: usize,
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
            signals: Vec::new(),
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

    /// The same for a copy of `old`, with its outputs.
    pub fn finish_copy(mut self, old: &Self, copies: &[Literal]) -> Self {
        let copy = |it: &Option<Literal>| {
            let kept = it.filter(|it| copies[it.node()] != Literal::DROPPED);
            kept.map(|it| it.among(copies))
        };
        self.signals = old.signals.iter().map(copy).collect();
        self.finish(old.outputs.iter().map(|it| it.among(copies)).collect())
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

    pub fn all(&mut self, literals: impl IntoIterator<Item = Literal>) -> Literal {
        let literals = literals.into_iter();
        literals.fold(Literal::TRUE, |all, it| self.and(all, it))
    }

    pub fn sum(&mut self, literals: impl IntoIterator<Item = Literal>) -> Literal {
        let literals = literals.into_iter();
        literals.fold(Literal::FALSE, |sum, it| self.xor(sum, it))
    }

    pub fn any(&mut self, literals: impl IntoIterator<Item = Literal>) -> Literal {
        !self.all(literals.into_iter().map(Not::not))
    }

    pub fn majority(&mut self, one: Literal, other: Literal, carry: Literal) -> Literal {
        let [one, other] = [one, other].map(|bit| self.xor(bit, carry));
        let both_differ = self.and(one, other);
        self.xor(both_differ, carry)
    }

    /// The lowest bits of a product. Each bit of the first factor chooses whether the sum so far
    /// takes the second, which is how the product's block does it too.
    pub fn product(&mut self, first: &[Literal], second: &[Literal], width: usize) -> Vec<Literal> {
        let mut sum = vec![Literal::FALSE; width];
        for (shift, &control) in first.iter().enumerate().take(width) {
            let mut carry = Literal::FALSE;
            let row = second.iter().copied().chain([Literal::FALSE]);
            for (total, bit) in sum[shift..].iter_mut().zip(row) {
                let change = self.xor(bit, carry);
                let change = self.and(control, change);
                carry = self.majority(*total, bit, carry);
                *total = self.xor(*total, change);
            }
        }
        sum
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
