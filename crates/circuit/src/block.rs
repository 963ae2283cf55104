//! The textbook circuits for a wide AND, a comparison, a product and a table.
//!
//! A *block* adds its result to a sink in one move. It changes its operands' qubits on the way and
//! restores them, which no pebbling of single ANDs can do. Its *scratch* qubits start and end at 0.

use crate::emitter::{Emitter, Sink};
use crate::multiply::{self, multiply};
use crate::parity::Parity;
use pebbling_model::game::Op;
use std::sync::Arc;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Kind {
    /// Of at least three operands.
    And,
    /// The same without a scratch qubit. One more operand comes last, which only lends its qubit.
    BorrowingAnd,
    /// The carry out of a sum of at least two pairs of bits, from the lowest.
    Carry,
    /// The lowest bits of the product of the first few operands with the rest. Its sinks must be
    /// qubits that hold 0, or the product if that is being removed.
    Product {
        first_bits: usize,
        width: usize,
    },
    Table(Arc<Table>),
}

#[derive(PartialEq, Eq, Hash)]
pub(crate) struct Table {
    width: usize,
    /// The rows, laid end to end. The first operand is the lowest bit of a row's number.
    bits: Vec<bool>,
    /// The ANDs that [`look_up`] computes.
    branches: usize,
    ones: usize,
}

fn is_constant(bits: &[bool], width: usize) -> bool {
    bits[width..] == bits[..bits.len() - width]
}

fn halves(bits: &[bool]) -> [&[bool]; 2] {
    bits.split_at(bits.len() / 2).into()
}

fn branches_below(bits: &[bool], width: usize) -> usize {
    let varying = halves(bits)
        .into_iter()
        .filter(|half| !is_constant(half, width));
    varying.map(|half| 1 + branches_below(half, width)).sum()
}

impl Table {
    pub fn new(bits: Vec<bool>, width: usize) -> Self {
        Self {
            width,
            branches: branches_below(&bits, width),
            ones: bits.iter().filter(|&&bit| bit).count(),
            bits,
        }
    }

    /// One bit of each row.
    pub fn column(&self, bit: usize) -> Vec<bool> {
        self.bits[bit..]
            .iter()
            .step_by(self.width)
            .copied()
            .collect()
    }
}

impl Kind {
    /// The bits of its result.
    pub fn width(&self) -> usize {
        match self {
            Self::And | Self::BorrowingAnd | Self::Carry => 1,
            Self::Product { width, .. } => *width,
            Self::Table(table) => table.width,
        }
    }

    pub fn scratch(&self, operands: usize) -> usize {
        match self {
            Self::BorrowingAnd => 0,
            Self::And | Self::Carry | Self::Product { .. } => 1,
            Self::Table(_) => operands - 1,
        }
    }

    /// Whether it adds its result to whatever its sinks hold.
    pub fn is_additive(&self) -> bool {
        !matches!(self, Self::Product { .. })
    }

    /// Adds each bit of the result to its sink, or takes it off again.
    pub fn emit(
        &self,
        operands: &[u32],
        scratch: &[u32],
        sinks: &[Sink],
        op: Op,
        emitter: &mut Emitter,
    ) {
        match self {
            Self::And => and(operands, scratch[0], sinks[0], emitter),
            Self::BorrowingAnd => borrowing_and(operands, sinks[0], emitter),
            Self::Carry => carry(operands, scratch[0], sinks[0], emitter),
            Self::Product { first_bits, .. } => {
                let qubit = |sink: &Sink| match *sink {
                    Sink::Qubit(qubit) => qubit,
                    Sink::Sign | Sink::Correction => unreachable!("a product is not additive"),
                };
                let result = Vec::from_iter(sinks.iter().map(qubit));
                let mut steps =
                    multiply(operands.split_at(*first_bits).into(), scratch[0], &result);
                if op == Op::Remove {
                    steps.reverse();
                }
                steps.into_iter().for_each(|step| step.emit(emitter));
            }
            Self::Table(table) => look_up(table, operands, scratch, sinks, emitter),
        }
    }
}

#[derive(Clone, PartialEq)]
pub(crate) struct Block {
    pub kind: Kind,
    /// Each with the term that it is folded into. If it has other terms, no other operand has that one.
    pub operands: Vec<(Parity, u32)>,
    /// Each is one term, whose value is 0.
    pub scratch: Vec<Parity>,
}

impl Block {
    pub fn parities(&self) -> impl Iterator<Item = &Parity> {
        self.operands
            .iter()
            .map(|(parity, _)| parity)
            .chain(&self.scratch)
    }

    pub fn toffolis(&self, is_phase: bool, may_measure: bool) -> usize {
        let saved = usize::from(is_phase) + usize::from(may_measure);
        match &self.kind {
            Kind::And => 2 * self.operands.len() - 3 - saved,
            Kind::BorrowingAnd => 4 * (self.operands.len() - 1) - 8 - 2 * usize::from(is_phase),
            Kind::Carry => self.operands.len() - 1 - saved,
            Kind::Product { first_bits, width } => {
                multiply::toffolis([*first_bits, self.operands.len() - first_bits], *width)
            }
            Kind::Table(table) if may_measure => table.branches,
            Kind::Table(table) => 2 * table.branches,
        }
    }

    /// No fewer than its Toffolis and CNOTs.
    pub fn gates(&self) -> usize {
        let folding: usize = self
            .operands
            .iter()
            .map(|(it, _)| 2 * (it.terms.len() - 1))
            .sum();
        let cnots = match &self.kind {
            Kind::And | Kind::BorrowingAnd => 0,
            Kind::Product { .. } => 2 * self.toffolis(false, false),
            Kind::Carry => 2 * self.operands.len(),
            Kind::Table(table) => table.branches + table.ones,
        };
        self.toffolis(false, false) + folding + cnots
    }

    /// As [`Kind::emit`], with each operand brought onto its qubit meanwhile.
    pub fn emit(&self, sinks: &[Sink], op: Op, emitter: &mut Emitter) {
        let qubit = |term: u32| emitter.qubits[term as usize];
        let operands = Vec::from_iter(self.operands.iter().map(|&(_, term)| qubit(term)));
        let scratch = Vec::from_iter(self.scratch.iter().map(|it| qubit(it.terms[0])));
        self.fold(&operands, emitter);
        self.negate(&operands, emitter);
        self.kind.emit(&operands, &scratch, sinks, op, emitter);
        self.negate(&operands, emitter);
        self.fold(&operands, emitter);
    }

    fn fold(&self, qubits: &[u32], emitter: &mut Emitter) {
        for ((parity, _), &qubit) in self.operands.iter().zip(qubits) {
            emitter.add_terms(parity.terms.iter().copied(), Sink::Qubit(qubit));
        }
    }

    fn negate(&self, qubits: &[u32], emitter: &mut Emitter) {
        for ((parity, _), &qubit) in self.operands.iter().zip(qubits) {
            emitter.add_constant(parity.constant, Sink::Qubit(qubit));
        }
    }
}

/// With conditionally clean ancillas (Khattar and Gidney, 2024). The scratch qubit gets the AND of
/// the first pair.
fn and(operands: &[u32], scratch: u32, sink: Sink, emitter: &mut Emitter) {
    let first = [operands[0], operands[1]];
    emitter.add_and(first, Sink::Qubit(scratch));
    and_of_rest(operands, scratch, sink, emitter);
    emitter.clear_and(first, scratch);
}

/// The rest is added once with the borrowed qubit flipped by the first pair, and once without. The
/// two cancel unless that pair is 1.
fn borrowing_and(operands: &[u32], sink: Sink, emitter: &mut Emitter) {
    let (&borrowed, operands) = operands.split_last().expect("an AND has operands");
    for _ in 0..2 {
        emitter.add_and([operands[0], operands[1]], Sink::Qubit(borrowed));
        and_of_rest(operands, borrowed, sink, emitter);
    }
}

/// Adds the AND of `control` and the operands after the first pair, if that pair is 1. Its qubits
/// are then known, so they serve as ancillas. Each later pair frees its qubits in the same way.
fn and_of_rest(operands: &[u32], control: u32, sink: Sink, emitter: &mut Emitter) {
    let pairs = operands.len() / 2;
    let mut steps = Vec::new();
    for pair in 1..pairs {
        steps.push((
            [operands[2 * pair], operands[2 * pair + 1]],
            operands[2 * pair - 1],
        ));
    }
    // Going back, `rest` is the AND of all operands from some pair on, if all before it are 1.
    let mut rest = operands[operands.len() - 1];
    for pair in (1..pairs).rev() {
        let own = operands[2 * pair - 1];
        if 2 * pair + 2 == operands.len() {
            rest = own;
        } else {
            steps.push(([own, rest], operands[2 * pair - 2]));
            rest = operands[2 * pair - 2];
        }
    }
    let apply = |&(factors, target): &([u32; 2], u32), emitter: &mut Emitter| {
        emitter.add_and(factors, Sink::Qubit(target));
        emitter.not(target);
    };
    steps.iter().for_each(|step| apply(step, emitter));
    emitter.add_and([control, rest], sink);
    steps.iter().rev().for_each(|step| apply(step, emitter));
}

/// By majorities in place (Cuccaro, Draper, Kutin and Moulton, 2004). The majority of a, b and c is
/// a ⊕ (a ⊕ b)(a ⊕ c), so each carry can take the place of its a.
fn carry(operands: &[u32], scratch: u32, sink: Sink, emitter: &mut Emitter) {
    let mut steps = Vec::new();
    let mut carry = scratch;
    for pair in operands.chunks(2).skip(1) {
        steps.push((pair[0], [pair[1], carry]));
        carry = pair[0];
    }
    let spread = |own: u32, others: [u32; 2], emitter: &mut Emitter| {
        for other in others {
            emitter.add_qubit(own, Sink::Qubit(other));
        }
    };
    let first = [operands[0], operands[1]];
    let (top, beside_top) = steps.pop().expect("there are two pairs");
    emitter.add_and(first, Sink::Qubit(scratch));
    for &(own, others) in &steps {
        spread(own, others, emitter);
        emitter.add_and(others, Sink::Qubit(own));
    }
    spread(top, beside_top, emitter);
    emitter.add_and(beside_top, sink);
    emitter.add_qubit(top, sink);
    spread(top, beside_top, emitter);
    for &(own, others) in steps.iter().rev() {
        emitter.add_and(others, Sink::Qubit(own));
        spread(own, others, emitter);
    }
    emitter.clear_and(first, scratch);
}

/// By unary iteration (Babbush and others, 2018): a walk down the tree of the operands' values, in
/// which one scratch qubit on each level says whether the input is in the present subtree.
fn look_up(
    table: &Table,
    operands: &[u32],
    scratch: &[u32],
    sinks: &[Sink],
    emitter: &mut Emitter,
) {
    let (&top, lower) = operands.split_last().expect("a table has operands");
    for half in halves(&table.bits) {
        emitter.not(top);
        visit(half, top, lower, scratch, sinks, emitter);
    }
}

fn visit(
    bits: &[bool],
    inside: u32,
    operands: &[u32],
    scratch: &[u32],
    sinks: &[Sink],
    emitter: &mut Emitter,
) {
    if is_constant(bits, sinks.len()) {
        for (&sink, _) in sinks.iter().zip(bits).filter(|(_, bit)| **bit) {
            emitter.add_qubit(inside, sink);
        }
        return;
    }
    let (&top, lower) = operands.split_last().expect("one row is constant");
    let (&branch, deeper) = scratch.split_last().expect("each level has a qubit");
    let [if_not, if_so] = halves(bits);
    emitter.not(top);
    emitter.add_and([inside, top], Sink::Qubit(branch));
    emitter.not(top);
    visit(if_not, branch, lower, deeper, sinks, emitter);
    emitter.add_qubit(inside, Sink::Qubit(branch));
    visit(if_so, branch, lower, deeper, sinks, emitter);
    emitter.clear_and([inside, top], branch);
}
