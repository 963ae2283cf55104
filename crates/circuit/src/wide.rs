//! Finding wide ANDs, however the netlist brackets them.

use crate::block::Kind;
use crate::xag::{Literal, Node, Xag};

/// With fewer operands, single ANDs take as few qubits.
const LEAST_OPERANDS: usize = 4;

/// The same function, in which each tree of ANDs has one block for its operands that are parities of
/// inputs. Any other operand needs a qubit of its own, and a block would hold all those at once.
pub(crate) fn gather_ands(old: &Xag) -> Xag {
    let fanouts = old.fanouts();
    let mut is_parity = Vec::new();
    // Whether a node is an AND that is read only by another, and not negated.
    let mut is_inner = vec![false; old.nodes.len()];
    for (index, &node) in old.nodes.iter().enumerate() {
        is_parity.push(match node {
            Node::False | Node::Input(_) => true,
            Node::Xor(operands) => operands.iter().all(|it| is_parity[it.node()]),
            Node::And(_) | Node::Block(..) => false,
        });
        if let Node::And(operands) = node
            && fanouts[index] > 0
        {
            for operand in operands.into_iter().filter(|it| !it.is_negated()) {
                let inner = operand.node();
                is_inner[inner] = fanouts[inner] == 1 && matches!(old.nodes[inner], Node::And(_));
            }
        }
    }

    let mut xag = old.for_copies();
    let mut copies = Vec::new();
    for (index, node) in old.nodes.iter().enumerate() {
        let is_root = matches!(node, Node::And(_)) && fanouts[index] > 0 && !is_inner[index];
        let operands = if is_root {
            leaves(old, index, &is_inner)
        } else {
            Vec::new()
        };
        let (parities, others): (Vec<_>, Vec<_>) =
            operands.into_iter().partition(|it| is_parity[it.node()]);
        let copy = if parities.len() < LEAST_OPERANDS {
            xag.copy(old, index, &copies)
        } else {
            let block = xag.block(
                Kind::And,
                parities.iter().map(|it| it.among(&copies)).collect(),
            );
            others
                .iter()
                .fold(block, |all, it| xag.and(all, it.among(&copies)))
        };
        copies.push(copy);
    }
    xag.finish(old.outputs.iter().map(|it| it.among(&copies)).collect())
}

fn leaves(xag: &Xag, root: usize, is_inner: &[bool]) -> Vec<Literal> {
    let mut leaves = Vec::new();
    let mut waiting = xag.operands(root).to_vec();
    while let Some(literal) = waiting.pop() {
        if is_inner[literal.node()] {
            waiting.extend(xag.operands(literal.node()));
        } else {
            leaves.push(literal);
        }
    }
    leaves.sort_unstable();
    leaves.dedup();
    leaves
}
