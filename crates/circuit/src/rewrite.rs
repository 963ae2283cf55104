//! Recovering XORs, and saving ANDs, by rewriting cuts of three leaves.
//!
//! A function of three variables needs no AND if it is affine, and one if it is quadratic, as a
//! multiplexer and a majority are. A node is rebuilt from such a cut where that frees more ANDs
//! than it takes. This is DAG-aware rewriting (Mishchenko, Chatterjee and Brayton, 2006), with ANDs
//! as the only cost.

use crate::tuning::{CUTS_PER_NODE, FEW_NODES, PASSES, WORK_PER_NODE};
use crate::xag::{self, Literal, Node, Xag};
use pebbling_model::budget::{Budget, Claim, Stop, Ticker};
use pebbling_model::internal::*;
use smallvec::{SmallVec, smallvec};

/// The truth tables of a cut's leaves.
const VARIABLES: [u8; 3] = [0xaa, 0xcc, 0xf0];
/// What the allocator adds to each list.
const LIST_BYTES: usize = 16;

type Leaves = SmallVec<[u32; 3]>;

#[derive(Clone)]
struct Cut {
    /// In order.
    leaves: Leaves,
    table: u8,
}

impl Cut {
    /// The table over more leaves.
    fn table_over(&self, leaves: &[u32]) -> u8 {
        let place = |leaf: &u32| leaves.partition_point(|other| other < leaf);
        let mut table = 0;
        for row in 0..8 {
            let bits = self.leaves.iter().rev().map(|leaf| row >> place(leaf) & 1);
            let own_row = bits.fold(0, |own, bit| own << 1 | bit);
            table |= (self.table >> own_row & 1) << row;
        }
        table
    }
}

/// The XOR of the leaves that are set in the low three bits, and of 1 if the fourth is set.
#[derive(Clone, Copy, PartialEq)]
struct Affine(u8);

impl Affine {
    fn table(self) -> u8 {
        let terms = VARIABLES.iter().chain(&[u8::MAX]).enumerate();
        let chosen = terms.filter(|(at, _)| self.0 >> at & 1 == 1);
        chosen.fold(0, |sum, (_, table)| sum ^ table)
    }

    /// A leaf that the cut lacks is taken to be 0, since its table does not depend on it.
    fn build(self, leaves: &[Literal], xag: &mut Xag) -> Literal {
        let mut sum = Literal::FALSE.negated_if(self.0 >= 8);
        for (at, &leaf) in leaves.iter().enumerate() {
            if self.0 >> at & 1 == 1 {
                sum = xag.xor(sum, leaf);
            }
        }
        sum
    }
}

/// The first two multiplied, plus the third.
type Formula = [Affine; 3];

fn ands(formula: Formula) -> usize {
    usize::from(formula[0] != Affine(0))
}

/// For each table that is at most quadratic, the formula with the fewest ANDs and then terms.
fn formulas() -> Vec<Option<Formula>> {
    let price = |it: Formula| {
        (
            ands(it),
            it.iter().map(|it| (it.0 % 8).count_ones()).sum::<u32>(),
        )
    };
    let mut best: Vec<Option<Formula>> = vec![None; 256];
    for code in 0..1u16 << 12 {
        let formula = [8, 4, 0].map(|shift| Affine((code >> shift & 15) as u8));
        let [left, right, rest] = formula.map(Affine::table);
        let known = &mut best[usize::from(left & right ^ rest)];
        if known.is_none_or(|known| price(formula) < price(known)) {
            *known = Some(formula);
        }
    }
    best
}

/// How a node is made: as it was given, or by a formula.
#[derive(Clone)]
struct Choice {
    leaves: Leaves,
    formula: Option<Formula>,
    ands: usize,
}

struct Mapping {
    choices: Vec<Choice>,
    /// How often each node is a leaf of a choice that is in use, or an output.
    references: Vec<usize>,
}

impl Mapping {
    /// Adds or drops a use of these leaves. Gives the ANDs that come into use or go out of it.
    fn count(&mut self, leaves: &[u32], adds: bool) -> usize {
        let (mut waiting, mut ands) = (SmallVec::<[u32; 16]>::from_slice(leaves), 0);
        while let Some(node) = waiting.pop() {
            let references = &mut self.references[node as usize];
            let choice = &self.choices[node as usize];
            *references = if adds {
                *references + 1
            } else {
                *references - 1
            };
            if *references == usize::from(adds) {
                ands += choice.ands;
                waiting.extend_from_slice(&choice.leaves);
            }
        }
        ands
    }

    /// Takes the choice if the whole then has fewer ANDs.
    fn offer(&mut self, node: usize, new: Choice) {
        let old = self.choices[node].clone();
        let added = new.ands + self.count(&new.leaves, true);
        let freed = old.ands + self.count(&old.leaves, false);
        if added < freed {
            self.choices[node] = new;
        } else {
            self.count(&old.leaves, true);
            self.count(&new.leaves, false);
        }
    }

    /// Offers each node its cuts. The mapping is whole after every offer, so this can stop anywhere.
    fn improve(&mut self, xag: &Xag, budget: &Budget) -> Result<(), Stop> {
        let formulas = formulas();
        let mut ticker = Ticker::default();
        let mut memory = budget.claim();
        let mut known: Vec<Vec<Cut>> = Vec::new();
        for pass in 0..PASSES {
            for (index, &node) in xag.nodes.iter().enumerate() {
                if xag.nodes.len() > FEW_NODES {
                    ticker.tick(WORK_PER_NODE, budget)?;
                }
                if pass == 0 {
                    keep(cuts(index, node, &known), &mut known, &mut memory)?;
                }
                for cut in &known[index][1..] {
                    if let Some(formula) = formulas[usize::from(cut.table)]
                        && self.references[index] > 0
                    {
                        let choice = Choice {
                            leaves: cut.leaves.clone(),
                            formula: Some(formula),
                            ands: ands(formula),
                        };
                        self.offer(index, choice);
                    }
                }
            }
        }
        Ok(())
    }
}

/// The node alone, and then the cuts of its operands combined.
fn cuts(index: usize, node: Node, known: &[Vec<Cut>]) -> Vec<Cut> {
    let mut cuts = vec![Cut {
        leaves: smallvec![index as u32],
        table: VARIABLES[0],
    }];
    let (Node::And([left, right]) | Node::Xor([left, right])) = node else {
        return cuts;
    };
    for one in &known[left.node()] {
        for other in &known[right.node()] {
            let mut leaves = SmallVec::<[u32; 6]>::from_slice(&one.leaves);
            leaves.extend_from_slice(&other.leaves);
            leaves.sort_unstable();
            leaves.dedup();
            if leaves.len() > VARIABLES.len() || cuts.iter().any(|cut| cut.leaves[..] == leaves[..])
            {
                continue;
            }
            let table = |cut: &Cut, operand: Literal| match operand.is_negated() {
                true => !cut.table_over(&leaves),
                false => cut.table_over(&leaves),
            };
            let table = match node {
                Node::And(_) => table(one, left) & table(other, right),
                _ => table(one, left) ^ table(other, right),
            };
            cuts.push(Cut {
                leaves: Leaves::from_slice(&leaves),
                table,
            });
        }
    }
    cuts.sort_by_key(|cut| cut.leaves.len());
    cuts.truncate(CUTS_PER_NODE);
    cuts
}

fn keep(cuts: Vec<Cut>, known: &mut Vec<Vec<Cut>>, memory: &mut Claim) -> Result<(), Stop> {
    memory.grow(LIST_BYTES + cuts.capacity() * size_of::<Cut>())?;
    memory.reserve(known, 1)?;
    known.push(cuts);
    Ok(())
}

/// The same function with no more ANDs, and the limit that left some nodes as they were.
pub(crate) fn rewrite(xag: Xag, budget: &Budget) -> (Xag, Option<Stop>) {
    if xag.nodes.len() > FEW_NODES
        && let Err(stop) = budget.check()
    {
        return (xag, Some(stop));
    }
    let mut memory = budget.claim();
    let bytes_per_node = size_of::<Choice>() + size_of::<usize>() + xag::BYTES_PER_NODE;
    if let Err(stop) = memory.resize(bytes_per_node * xag.nodes.len()) {
        return (xag, Some(stop));
    }
    let given = |node: usize| Choice {
        leaves: xag
            .operands(node)
            .iter()
            .map(|it| it.node() as u32)
            .collect(),
        formula: None,
        ands: usize::from(matches!(xag.nodes[node], Node::And(_))),
    };
    let mut mapping = Mapping {
        choices: (0..xag.nodes.len()).map(given).collect(),
        references: xag.fanouts(),
    };
    let stopped = mapping.improve(&xag, budget).err();
    (rebuild(&xag, &mapping), stopped)
}

fn rebuild(old: &Xag, mapping: &Mapping) -> Xag {
    let mut xag = old.for_copies();
    let mut literals = Vec::new();
    for (node, choice) in mapping.choices.iter().enumerate() {
        let literal = match choice.formula {
            _ if node > old.inputs && mapping.references[node] == 0 => Literal::DROPPED,
            None => xag.copy(old, node, &literals),
            Some(formula) => {
                let leaves = Vec::from_iter(choice.leaves.iter().map(|&it| literals[it as usize]));
                let [left, right, rest] = formula.map(|it| it.build(&leaves, &mut xag));
                let product = xag.and(left, right);
                xag.xor(product, rest)
            }
        };
        literals.push(literal);
    }
    xag.finish_copy(old, &literals)
}
