//! Strategies that meet Theorem 2.7 on complete binary trees: ⌈h/2⌉ + 1 whole pebbles, or h/2 + 1
//! with fractions.
//!
//! Let N be that number for height h. The root is reached with N pebbles, leaving at most N − 2
//! white ones behind, and those are then confirmed with N. Two more levels cost one more pebble.
//! With grandchildren a, b, c, d: pebble a, then b, and slide both to their parent, confirming as
//! you go; reach c; *guess* d; slide to the root. What is left is the white of c, and d, which is
//! confirmed last.
//!
//! Heights 1 to 3 start the induction with black pebbles. Height 3 takes 5/2 if half of the first
//! child is forgotten while the second is pebbled, and guessed back for the root.

use pebbling_model::game::{Ending, Move, Op, Pebbles, Rules};
use pebbling_model::graph::Dag;

/// Work left over from reaching a node.
enum Debt {
    /// A whole white pebble on a node of this height.
    Guess(usize, u32),
    /// A part of a white pebble on a parent of leaves.
    Part(usize, Pebbles),
}

struct Builder<'a> {
    dag: &'a Dag,
    rules: Rules,
    moves: Vec<Move>,
}

pub(in crate::solve) fn black_white(
    dag: &Dag,
    root: usize,
    height: u32,
    rules: Rules,
) -> Vec<Move> {
    let mut builder = Builder {
        dag,
        rules,
        moves: Vec::new(),
    };
    if rules.ending() == Ending::Visit {
        let debts = builder.reach(root, height, Op::Place);
        builder.moves.push(Move::new(Op::Remove, root));
        builder.pay(debts);
    } else {
        builder.keep(root, height, Op::Place);
    }
    builder.moves
}

impl Builder<'_> {
    /// Places or confirms `node`, and takes off the black that its children have no more use for.
    fn work(&mut self, op: Op, node: usize, amount: Pebbles, spent: Vec<(usize, Pebbles)>) {
        let mut step = Move::part(op, node, amount);
        if op == Op::Place && self.rules.slide() {
            step.lift = spent;
            self.moves.push(step);
        } else {
            self.moves.push(step);
            self.moves.extend(
                spent
                    .into_iter()
                    .map(|(child, amount)| Move::part(Op::Remove, child, amount)),
            );
        }
    }

    fn work_whole(&mut self, op: Op, node: usize, spent: &[usize]) {
        self.work(
            op,
            node,
            Pebbles::ONE,
            spent.iter().map(|&child| (child, Pebbles::ONE)).collect(),
        );
    }

    fn work_above_leaves(&mut self, op: Op, node: usize, amount: Pebbles) {
        let leaves = self.dag.children(node);
        self.moves
            .extend(leaves.iter().map(|&leaf| Move::new(Op::Place, leaf)));
        self.work(
            op,
            node,
            amount,
            leaves.iter().map(|&leaf| (leaf, Pebbles::ONE)).collect(),
        );
    }

    /// Works on `node` and leaves no white behind, with one pebble more than its children take.
    fn keep(&mut self, node: usize, height: u32, op: Op) {
        let children = self.dag.children(node);
        let mut debts = Vec::new();
        for &child in children {
            self.pay(debts);
            debts = self.reach(child, height - 1, Op::Place);
        }
        self.work_whole(op, node, children);
        self.pay(debts);
    }

    /// Works on `node` with the fewest pebbles, and gives the white that is left, in the order to
    /// confirm it.
    fn reach(&mut self, node: usize, height: u32, op: Op) -> Vec<Debt> {
        let parts = self.rules.parts().unwrap_or(1) as usize;
        match *self.dag.children(node) {
            [left, right] if height > 3 => {
                self.keep(left, height - 1, Op::Place);
                let [known, guessed] = [0, 1].map(|side| self.dag.children(right)[side]);
                let mut debts = self.reach(known, height - 2, Op::Place);
                self.moves.push(Move::new(Op::Guess, guessed));
                self.work_whole(Op::Place, right, &[known]);
                self.work_whole(op, node, &[left, right]);
                debts.push(Debt::Guess(guessed, height - 2));
                debts
            }
            [left, right] if height == 3 && parts > 1 => {
                let [kept, guessed] =
                    [parts.div_ceil(2), parts / 2].map(|units| Pebbles::from_units(units, parts));
                self.work_above_leaves(Op::Place, left, kept);
                self.work_above_leaves(Op::Place, right, Pebbles::ONE);
                self.moves.push(Move::part(Op::Guess, left, guessed));
                self.work(
                    op,
                    node,
                    Pebbles::ONE,
                    vec![(left, kept), (right, Pebbles::ONE)],
                );
                vec![Debt::Part(left, guessed)]
            }
            _ => {
                self.keep(node, height, op);
                Vec::new()
            }
        }
    }

    fn pay(&mut self, debts: Vec<Debt>) {
        for debt in debts {
            match debt {
                Debt::Part(node, amount) => self.work_above_leaves(Op::Confirm, node, amount),
                Debt::Guess(node, height) => {
                    let debts = self.reach(node, height, Op::Confirm);
                    self.pay(debts);
                }
            }
        }
    }
}
