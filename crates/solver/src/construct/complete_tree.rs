//! The best strategies on complete trees of height h whose nodes have d children, after Cook,
//! McKenzie, Wehr, Braverman and Santhanam (2012). They take (d − 1)h/2 + 1 pebbles, rounded up where
//! pebbles are whole. For d = 2 that is Theorem 2.7.
//!
//! To *reach* a node is to work on it, though white may be left below it. Some of its children are
//! made black, with nothing left below them. One more is only reached, and the rest are guessed. So the
//! black ones add to the cost before the work, and the guessed ones to that of confirming afterwards.
//!
//! For an odd d, there are (d − 1)/2 of each. For an even d one side has one more, and the levels go
//! in pairs. The upper one has more black children. The child that it only reaches has fewer, which
//! makes up for that, and its other children have fewer guessed ones. If a level is left over at height
//! 3, one child there is half black and half guessed.

use pebbling_model::game::{Ending, Move, Op, Pebbles, Rules};
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;

#[derive(Clone, Copy)]
struct Subtree {
    node: usize,
    height: u32,
    /// How many of its children are made black, if it is the lower level of a pair.
    black: Option<usize>,
}

/// Work left over from reaching a node.
enum Debt {
    /// A whole white pebble.
    Guess(Subtree),
    /// A part of a white pebble on a parent of leaves.
    Part(usize, Pebbles),
}

struct Builder<'a> {
    dag: &'a Dag,
    rules: Rules,
    moves: Vec<Move>,
}

pub(crate) fn black_white(dag: &Dag, root: usize, height: u32, rules: Rules) -> Vec<Move> {
    let mut builder = Builder {
        dag,
        rules,
        moves: Vec::new(),
    };
    let is_kept = rules.ending() == Ending::Keep;
    let whole = Subtree {
        node: root,
        height,
        black: is_kept.then_some(dag.children(root).len() / 2),
    };
    let debts = builder.reach(whole, Op::Place);
    if !is_kept {
        builder.moves.push(Move::new(Op::Remove, root));
    }
    builder.pay(debts);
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

    /// Works on the subtree's root, and gives the white that is left, in the order to confirm it.
    fn reach(
        &mut self,
        Subtree {
            node,
            height,
            black,
        }: Subtree,
        op: Op,
    ) -> Vec<Debt> {
        if height <= 2 {
            self.work_above_leaves(op, node, Pebbles::ONE);
            return Vec::new();
        }
        let mut children = self.dag.children(node);
        let half = children.len() / 2;
        let is_uneven = black.is_none() && children.len().is_multiple_of(2);
        let below = |node: usize, black: usize| Subtree {
            node,
            height: height - 1,
            black: is_uneven.then_some(black),
        };
        let parts = self.rules.parts().unwrap_or(1) as usize;
        let mut black = black.unwrap_or(half);
        let mut spent = Vec::new();
        let mut split = None;
        if is_uneven && height == 3 && parts > 1 {
            let [kept, guessed] =
                [parts.div_ceil(2), parts / 2].map(|it| Pebbles::from_units(it, parts));
            self.work_above_leaves(Op::Place, children[0], kept);
            spent.push((children[0], kept));
            split = Some((children[0], guessed));
            children = &children[1..];
            black -= 1;
        }

        for &child in &children[..black] {
            let debts = self.reach(below(child, half), Op::Place);
            self.pay(debts);
        }
        let mut debts = self.reach(below(children[black], half - 1), Op::Place);
        spent.extend(
            children[..=black]
                .iter()
                .map(|&child| (child, Pebbles::ONE)),
        );
        for &child in &children[black + 1..] {
            self.moves.push(Move::new(Op::Guess, child));
            debts.push(Debt::Guess(below(child, half)));
        }
        if let Some((child, guessed)) = split {
            self.moves.push(Move::part(Op::Guess, child, guessed));
            debts.push(Debt::Part(child, guessed));
        }
        self.work(op, node, Pebbles::ONE, spent);
        debts
    }

    fn pay(&mut self, debts: Vec<Debt>) {
        for debt in debts {
            match debt {
                Debt::Part(node, amount) => self.work_above_leaves(Op::Confirm, node, amount),
                Debt::Guess(subtree) => {
                    let debts = self.reach(subtree, Op::Confirm);
                    self.pay(debts);
                }
            }
        }
    }
}
