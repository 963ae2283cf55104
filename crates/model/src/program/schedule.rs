//! What a strategy's program asks, and what it has to remember in between. Nothing here depends on
//! k.
//!
//! Lay a node's pebble along [0, 1], with black growing from 0 and white from 1. The places where
//! their ends ever stop cut it into *pieces*. Each piece of pebble, from the move that adds it to
//! the move that takes it off, is a *fact* about the node's value. A black fact is held from its
//! query to its last use. A white fact is guessed just before its first use and held until its
//! query. Queries that the root's value does not depend on are left out.

use super::Goal;
use crate::error::{Result, bail};
use crate::game::{Amount, Move, Op, Pebbles};
use crate::graph::Dag;
use crate::limits;
use std::collections::BTreeSet;

/// A set of pieces of one pebble.
pub(super) type Pieces = u64;

#[derive(Default)]
pub(super) struct Step {
    pub node: usize,
    /// The pieces that are guessed on the way to this query.
    pub guessed: Vec<(usize, Pieces)>,
    /// The pieces of the answer that are kept.
    pub learned: Pieces,
    /// The pieces that are dropped once the answer is in.
    pub forgotten: Vec<(usize, Pieces)>,
}

pub(super) struct Schedule {
    /// The ends of the pieces, from 0 to 1.
    pub cuts: Vec<Pebbles>,
    pub steps: Vec<Step>,
}

struct Fact {
    node: usize,
    piece: usize,
    is_white: bool,
    /// The query that establishes it.
    query: usize,
    /// The first and the last query that is kept and uses it.
    uses: Option<(usize, usize)>,
}

/// Calls `visit` with each change to a node's pebble as a stretch of [0, 1].
fn replay(nodes: usize, moves: &[Move], mut visit: impl FnMut(Op, usize, Pebbles, Pebbles)) {
    let (mut black_end, mut white_start) = (vec![Pebbles::ZERO; nodes], vec![Pebbles::ONE; nodes]);
    for step in moves {
        let lifts = step
            .lift
            .iter()
            .map(|&(child, amount)| (Op::Remove, child, amount));
        for (op, node, amount) in std::iter::once((step.op, step.node, step.amount)).chain(lifts) {
            let end = if matches!(op, Op::Place | Op::Remove) {
                &mut black_end[node]
            } else {
                &mut white_start[node]
            };
            let old = *end;
            *end = if matches!(op, Op::Place | Op::Confirm) {
                old.plus(&amount)
            } else {
                old.minus(&amount)
            };
            visit(op, node, old.min(*end), old.max(*end));
        }
    }
}

impl Schedule {
    /// `moves` must be legal. `place` gives a node's number in the problem, and the steps use those
    /// numbers.
    pub fn new(dag: &Dag, moves: &[Move], place: impl Fn(usize) -> usize) -> Result<Self> {
        let mut cuts = BTreeSet::from([Pebbles::ZERO, Pebbles::ONE]);
        replay(dag.len(), moves, |_, _, from, to| cuts.extend([from, to]));
        let cuts: Vec<Pebbles> = cuts.into_iter().collect();
        let pieces = cuts.len() - 1;
        if pieces > limits::PEBBLE_PIECES {
            bail!(
                "the amounts cut a pebble into {pieces} pieces, and the limit is {}",
                limits::PEBBLE_PIECES
            );
        }

        let mut facts: Vec<Fact> = Vec::new();
        let mut current = vec![0; dag.len() * pieces];
        // Each query's node, and the facts that give its arguments.
        let mut queries: Vec<(usize, Vec<usize>)> = Vec::new();
        replay(dag.len(), moves, |op, node, from, to| {
            let query = queries.len();
            if matches!(op, Op::Place | Op::Confirm) {
                let used = dag
                    .children(node)
                    .iter()
                    .flat_map(|&child| &current[child * pieces..][..pieces]);
                queries.push((node, used.copied().collect()));
            }
            for piece in
                cuts.partition_point(|&cut| cut < from)..cuts.partition_point(|&cut| cut < to)
            {
                let slot = &mut current[node * pieces + piece];
                match op {
                    Op::Place | Op::Guess => {
                        *slot = facts.len();
                        facts.push(Fact {
                            node,
                            piece,
                            is_white: op == Op::Guess,
                            query,
                            uses: None,
                        });
                    }
                    Op::Confirm => facts[*slot].query = query,
                    Op::Remove | Op::Store | Op::Load | Op::Erase => {}
                }
            }
        });

        // Any query of the root gives its whole value, and the last leaves the least to remember.
        let mut kept =
            BTreeSet::from_iter(queries.iter().rposition(|&(node, _)| dag.is_target(node)));
        let mut pending: Vec<usize> = kept.iter().copied().collect();
        while let Some(query) = pending.pop() {
            for fact in queries[query].1.iter() {
                let fact = &mut facts[*fact];
                fact.uses = Some(fact.uses.map_or((query, query), |(first, last)| {
                    (first.min(query), last.max(query))
                }));
                if kept.insert(fact.query) {
                    pending.push(fact.query);
                }
            }
        }

        let kept: Vec<usize> = kept.into_iter().collect();
        let step_of = |query: usize| kept.partition_point(|&other| other < query);
        let mut steps: Vec<Step> = kept
            .iter()
            .map(|&it| Step {
                node: place(queries[it].0),
                ..Step::default()
            })
            .collect();
        for Fact {
            node,
            piece,
            is_white,
            query,
            uses,
        } in facts
        {
            let Some((first, last)) = uses else { continue };
            let held = (place(node), 1 << piece);
            if is_white {
                steps[step_of(first)].guessed.push(held);
            } else {
                steps[step_of(query)].learned |= held.1;
            }
            steps[step_of(if is_white { query } else { last })]
                .forgotten
                .push(held);
        }
        Ok(Self { cuts, steps })
    }

    pub fn whole(&self) -> Pieces {
        Pieces::MAX >> (Pieces::BITS as usize + 1 - self.cuts.len())
    }

    /// What is held at each query, and last at the outputs, as pieces by node.
    pub fn memories(&self, root: usize, goal: Goal) -> impl Iterator<Item = Vec<(usize, Pieces)>> {
        let mut held = std::collections::BTreeMap::<usize, Pieces>::new();
        (0..=self.steps.len()).map(move |index| {
            if let Some(done) = index.checked_sub(1).map(|previous| &self.steps[previous]) {
                done.forgotten
                    .iter()
                    .for_each(|(node, pieces)| *held.entry(*node).or_default() &= !pieces);
                let is_result = done.node == root && goal == Goal::Value;
                *held.entry(done.node).or_default() |= if is_result {
                    self.whole()
                } else {
                    done.learned
                };
                held.retain(|_, pieces| *pieces != 0);
            }
            for (node, pieces) in self
                .steps
                .get(index)
                .into_iter()
                .flat_map(|step| &step.guessed)
            {
                *held.entry(*node).or_default() |= pieces;
            }
            held.iter().map(|(&node, &pieces)| (node, pieces)).collect()
        })
    }

    /// The most that is held at once, in pebbles. The program's size grows as k to this power.
    pub fn exponent(&self, root: usize, goal: Goal) -> Pebbles {
        let size = |pieces: Pieces| {
            let held = self
                .cuts
                .windows(2)
                .enumerate()
                .filter(move |(piece, _)| pieces >> piece & 1 == 1);
            held.map(|(_, ends)| ends[1].minus(&ends[0]))
        };
        let total = |memory: Vec<(usize, Pieces)>| {
            memory
                .into_iter()
                .flat_map(|(_, pieces)| size(pieces))
                .fold(Pebbles::ZERO, |sum, part| sum.plus(&part))
        };
        self.memories(root, goal)
            .map(total)
            .max()
            .unwrap_or(Pebbles::ZERO)
    }
}
