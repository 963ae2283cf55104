//! Finding wide ANDs, however the netlist brackets them.

use crate::block::Kind;
use crate::xag::{Literal, Node, Xag};
use hashbrown::HashSet;

/// With fewer operands, single ANDs take as few qubits.
const LEAST_OPERANDS: usize = 4;
/// Unless the ANDs are terms of a sum, which can then all share one scratch qubit.
const LEAST_OF_A_TERM: usize = 3;
/// Cubes that share their ANDs can have the square of their nodes in operands. Past so many, and so
/// many more for each node, they are left alone.
const OPERANDS: (usize, usize) = (1 << 21, 8);

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Gathering {
    /// An AND with several readers ends a tree, so that it is computed once.
    Trees,
    /// Each reader takes that AND's operands as its own, so that no qubit has to hold it.
    Cubes,
    /// The same, and each block borrows an input that it does not read.
    BorrowingCubes,
}

/// Trees of ANDs, each of which is one wide AND.
pub(crate) struct Trees<'a> {
    xag: &'a Xag,
    /// Whether a tree goes on through the node, where it is not negated.
    is_open: Vec<bool>,
    /// Whether a node is an AND that something reads as a whole.
    pub is_root: Vec<bool>,
    operands_left: usize,
}

impl<'a> Trees<'a> {
    pub fn new(xag: &'a Xag, gathering: Gathering) -> Self {
        let fanouts = xag.fanouts();
        let is_and = |node: usize| matches!(xag.nodes[node], Node::And(_));
        let may_open = |node: usize| gathering != Gathering::Trees || fanouts[node] == 1;
        let is_open = Vec::from_iter((0..xag.nodes.len()).map(|it| is_and(it) && may_open(it)));
        let mut is_root = vec![false; xag.nodes.len()];
        for output in &xag.outputs {
            is_root[output.node()] = is_and(output.node());
        }
        for node in (0..xag.nodes.len()).filter(|&it| fanouts[it] > 0) {
            for operand in xag.operands(node) {
                let is_inner = is_and(node) && !operand.is_negated() && is_open[operand.node()];
                is_root[operand.node()] |= is_and(operand.node()) && !is_inner;
            }
        }
        Self {
            xag,
            is_open,
            is_root,
            operands_left: OPERANDS.0 + OPERANDS.1 * xag.nodes.len(),
        }
    }

    /// In order. `None` once the trees have had too many.
    pub fn operands(&mut self, root: usize) -> Option<Vec<Literal>> {
        let mut operands = Vec::new();
        let mut waiting = self.xag.operands(root).to_vec();
        while let Some(literal) = waiting.pop() {
            self.operands_left = self.operands_left.checked_sub(1)?;
            if !literal.is_negated() && self.is_open[literal.node()] {
                waiting.extend(self.xag.operands(literal.node()));
            } else {
                operands.push(literal);
            }
        }
        operands.sort_unstable();
        operands.dedup();
        Some(operands)
    }
}

/// The same function, in which each tree of ANDs has one block for its operands that are parities of
/// inputs. Any other operand needs a qubit of its own, and a block would hold all those at once.
pub(crate) fn gather_ands(old: &Xag, gathering: Gathering) -> Option<Xag> {
    let mut is_parity = Vec::new();
    for node in &old.nodes {
        is_parity.push(match node {
            Node::False | Node::Input(_) => true,
            Node::Xor(operands) => operands.iter().all(|it| is_parity[it.node()]),
            Node::And(_) | Node::Block(..) => false,
        });
    }
    let least = if gathering == Gathering::Trees {
        LEAST_OPERANDS
    } else {
        LEAST_OF_A_TERM
    };
    let mut trees = Trees::new(old, gathering);
    let mut xag = old.for_copies();
    let mut copies = Vec::new();
    for node in 0..old.nodes.len() {
        let operands = if trees.is_root[node] {
            trees.operands(node)?
        } else {
            Vec::new()
        };
        let (parities, others): (Vec<_>, Vec<_>) =
            operands.into_iter().partition(|it| is_parity[it.node()]);
        if parities.len() < least {
            copies.push(xag.copy(old, node, &copies));
            continue;
        }
        let mut operands = Vec::from_iter(parities.iter().map(|it| it.among(&copies)));
        let borrowed = match gathering {
            Gathering::BorrowingCubes => idle_input(old, &parities),
            Gathering::Trees | Gathering::Cubes => None,
        };
        operands.extend(borrowed);
        let block = xag.block(borrowed.map_or(Kind::And, |_| Kind::BorrowingAnd), operands);
        let others = others.iter().map(|it| it.among(&copies));
        let all = xag.all([block].into_iter().chain(others));
        copies.push(all);
    }
    Some(xag.finish_copy(old, &copies))
}

fn idle_input(xag: &Xag, parities: &[Literal]) -> Option<Literal> {
    let mut read = HashSet::new();
    let mut waiting = parities.to_vec();
    while let Some(literal) = waiting.pop() {
        if read.insert(literal.node()) {
            waiting.extend(xag.operands(literal.node()));
        }
    }
    (0..xag.inputs)
        .map(Xag::input)
        .find(|it| !read.contains(&it.node()))
}
