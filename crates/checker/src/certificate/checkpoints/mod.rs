//! A proof by checkpoints, for the reversible game.
//!
//! The *cost* of a set of nodes is the pebbles that it takes to end with its last node, the *root*,
//! alone, if all nodes outside the set are ignored. Chan's theorem says that, where the root has a
//! child in the set, this is 1 more than the least over all checkpoints u of the larger of two
//! costs: that of the nodes at or below u, and that of the set without u.

#[cfg(test)]
mod tests;

use super::lines::Lines;
use super::subgraph::{Subgraph, cone};
use fixedbitset::FixedBitSet;
use hashbrown::HashMap;
use pebbling_model::budget::Budget;
use pebbling_model::error::Result;
use pebbling_model::game::{Ending, Game, Rules};
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;

/// What a set takes beside its bits, in a list or table that has just doubled.
const SET_BYTES: usize = 128;

/// A set of nodes and a number of pebbles.
struct Lemma {
    nodes: FixedBitSet,
    root: usize,
    pebbles: usize,
}

struct Proof<'a> {
    dag: Dag,
    symmetries: &'a [Vec<usize>],
    pebbles: usize,
    /// Sets that cost more than their pebbles.
    hard: Vec<Lemma>,
    /// Sets that cost at most so many pebbles.
    easy: HashMap<FixedBitSet, usize>,
    /// The targets that are pebbled, on the way back from the end of the game.
    left: FixedBitSet,
}

/// What a proof shows about the game.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Goal {
    Lost,
    Won,
}

/// Why checkpoints prove nothing about this game, if they do not.
pub(super) fn objection(dag: &Dag, rules: Rules) -> Option<&'static str> {
    match rules.game() {
        Game::Reversible if dag.sizes.vary() || !rules.may_recompute_all(dag) => {
            Some("checkpoints need nodes of one size, and rules that allow recomputing each")
        }
        Game::Reversible => None,
        Game::Black | Game::BlackWhite | Game::Fractional | Game::RedBlue => {
            Some("checkpoints prove nothing outside the reversible game")
        }
    }
}

/// Starts after the proof's head, and ends after its `end`.
pub(super) fn check(
    lines: &mut Lines,
    subgraph: &Subgraph,
    goal: Goal,
    budget: &Budget,
) -> Result<()> {
    let mut proof = Proof::new(lines, subgraph)?;
    loop {
        if let Some(rest) = lines.after("hard") {
            let lemma = proof.check_hard(lines, rest)?;
            proof.hard.push(lemma);
        } else if let Some(rest) = lines.after("easy") {
            let lemma = proof.check_easy(lines, rest)?;
            proof.easy.insert(lemma.nodes, lemma.pebbles);
        } else if let Some(target) = lines.after("remove") {
            proof.remove(lines, target)?;
        } else if let (Goal::Lost, Some(premises)) = (goal, lines.after("stuck")) {
            proof.check_stuck(lines, premises)?;
            lines.advance()?;
            break;
        } else if goal == Goal::Lost {
            return Err(lines.unexpected("`hard`, `easy`, `remove` or `stuck`"));
        } else if lines.text() != "end" {
            return Err(lines.unexpected("`easy`, `remove` or `end`"));
        } else if let Some(target) = proof.left.minimum() {
            return Err(lines.failure(format!("the target {target} has not been removed")));
        } else {
            break;
        }
        if lines.number().is_multiple_of(1 << 16) {
            budget.report(|| format!("{} lines checked", lines.number()));
        }
        lines.keep(SET_BYTES + proof.dag.len() / 8)?;
        lines.advance()?;
    }
    if lines.text() != "end" {
        return Err(lines.unexpected("`end`"));
    }
    lines.forget();
    lines.advance()
}

impl<'a> Proof<'a> {
    fn new(lines: &Lines, subgraph: &'a Subgraph) -> Result<Self> {
        let (dag, pebbles) = match (subgraph.rules.ending(), subgraph.dag.targets()) {
            (Ending::Keep, _) => (subgraph.dag.clone(), subgraph.units as usize),
            // A visit of the target could place a new parent of it, with one more pebble.
            (Ending::Visit, [_]) => (subgraph.dag.crowned(), subgraph.units as usize + 1),
            (Ending::Visit, _) => {
                return Err(
                    lines.failure("with several targets to visit, the proof needs a `visit` line")
                );
            }
        };
        let mut left = FixedBitSet::with_capacity(dag.len());
        left.extend(dag.targets().iter().copied());
        Ok(Self {
            dag,
            symmetries: &subgraph.symmetries,
            pebbles,
            hard: Vec::new(),
            easy: HashMap::new(),
            left,
        })
    }

    /// Reads `P: NODES | REST`.
    fn read_lemma<'t>(&self, lines: &Lines, text: &'t str) -> Result<(Lemma, &'t str)> {
        let (text, rest) = text.split_once('|').unwrap_or((text, ""));
        let (pebbles, words) = text.split_once(':').unwrap_or((text, ""));
        let mut nodes = FixedBitSet::with_capacity(self.dag.len());
        for word in words.split_whitespace() {
            nodes.insert(lines.index(word, self.dag.len(), "node")?);
        }
        let Some(root) = nodes.maximum() else {
            return Err(lines.unexpected("a number of pebbles, a colon and some nodes"));
        };
        let pebbles = lines.whole(pebbles.trim())?;
        Ok((
            Lemma {
                nodes,
                root,
                pebbles,
            },
            rest.trim(),
        ))
    }

    /// Reads `LEMMA:SYMMETRY:SYMMETRY...`, and applies the symmetries to the lemma from left to
    /// right.
    fn read_premise(&self, lines: &Lines, word: &str) -> Result<Lemma> {
        let mut numbers = word.split(':');
        let number = numbers.next().unwrap_or_default();
        let lemma = &self.hard[lines.index(number, self.hard.len(), "hard set")?];
        let (mut nodes, mut root) = (lemma.nodes.clone(), lemma.root);
        for number in numbers {
            let images =
                &self.symmetries[lines.index(number, self.symmetries.len(), "symmetry")?];
            // The new parent of a visited target stays where it is.
            let image = |node: usize| images.get(node).copied().unwrap_or(node);
            let mut mapped = FixedBitSet::with_capacity(self.dag.len());
            for node in nodes.ones() {
                mapped.insert(image(node));
            }
            (nodes, root) = (mapped, image(root));
        }
        Ok(Lemma {
            nodes,
            root,
            pebbles: lemma.pebbles,
        })
    }

    /// For each checkpoint, one side must cost more than one pebble fewer.
    fn check_hard(&self, lines: &Lines, text: &str) -> Result<Lemma> {
        let (lemma, premises) = self.read_lemma(lines, text)?;
        let Lemma {
            nodes,
            root,
            pebbles,
        } = &lemma;
        let Some(fewer) = pebbles.checked_sub(1) else {
            return Ok(lemma);
        };
        let children = |node: usize| {
            self.dag
                .children(node)
                .iter()
                .copied()
                .filter(|&child| nodes.contains(child))
        };
        let degree = children(*root).count();
        if degree == 0 {
            return Err(lines.failure("the root has no child in the set, so one pebble is enough"));
        }
        // The checkpoints whose removal leaves no hard set, and the nodes that are hard themselves.
        let mut open = nodes.clone();
        let mut hard = FixedBitSet::with_capacity(self.dag.len());
        open.remove(*root);
        // A node with d children costs more than d.
        if degree > fewer {
            open.clear();
        } else if degree == fewer {
            open.clear();
            open.extend(children(*root));
        }
        for word in premises.split_whitespace() {
            let premise = self.read_premise(lines, word)?;
            if premise.pebbles < fewer || !premise.nodes.is_subset(nodes) {
                let cause =
                    format!("the premise {word} is no part of the set that is hard for {fewer}");
                return Err(lines.failure(cause));
            }
            if premise.root == *root {
                open.intersect_with(&premise.nodes);
            } else {
                hard.insert(premise.root);
            }
        }
        // A node costs no less than one below it.
        for node in nodes.ones() {
            if children(node).count() >= fewer || children(node).any(|child| hard.contains(child)) {
                hard.insert(node);
            }
        }
        match open.difference(&hard).next() {
            Some(node) => Err(lines.failure(format!("no premise answers the checkpoint {node}"))),
            None => Ok(lemma),
        }
    }

    /// With a pebble for each node, all can be placed and then cleared in reverse.
    fn is_easy(&self, nodes: &FixedBitSet, pebbles: usize) -> bool {
        nodes.count_ones(..) <= pebbles || self.easy.get(nodes).is_some_and(|&cost| cost <= pebbles)
    }

    /// Pebble the checkpoint, then the root, and clear the checkpoint again.
    fn check_easy(&self, lines: &Lines, text: &str) -> Result<Lemma> {
        let (lemma, checkpoint) = self.read_lemma(lines, text)?;
        let checkpoint = lines.index(checkpoint, self.dag.len(), "node")?;
        if checkpoint == lemma.root || !lemma.nodes.contains(checkpoint) {
            return Err(lines.failure("the checkpoint is the root, or is not in the set"));
        }
        let is_inside = |node| lemma.nodes.contains(node) && node != checkpoint;
        let fewer = lemma.pebbles.saturating_sub(1);
        for root in [checkpoint, lemma.root] {
            if !self.is_easy(&cone(&self.dag, [root], is_inside), fewer) {
                return Err(lines.failure(format!(
                    "the side with the root {root} is not shown to be easy for {fewer}"
                )));
            }
        }
        Ok(lemma)
    }

    /// The pebbles for one target, while the others that are left stay.
    fn room(&self) -> usize {
        (self.pebbles + 1).saturating_sub(self.left.count_ones(..))
    }

    /// Moves can be undone, so removing a target never changes whether the game can be won.
    fn remove(&mut self, lines: &Lines, target: &str) -> Result<()> {
        let target = lines.index(target, self.dag.len(), "node")?;
        let nodes = cone(&self.dag, [target], |node| !self.left.contains(node));
        if !self.left.contains(target) || !self.is_easy(&nodes, self.room()) {
            return Err(lines.failure(format!(
                "{target} is not shown to be a target that can be removed"
            )));
        }
        self.left.remove(target);
        Ok(())
    }

    /// No target that is left can be the first to go.
    fn check_stuck(&self, lines: &Lines, premises: &str) -> Result<()> {
        if self.left.is_clear() {
            return Err(lines.failure("no target is left, so the game is won"));
        }
        let mut open = self.left.clone();
        for word in premises.split_whitespace() {
            let premise = self.read_premise(lines, word)?;
            if premise.pebbles >= self.room() && premise.nodes.intersection_count(&self.left) == 1 {
                open.remove(premise.root);
            }
        }
        match open.minimum() {
            Some(target) => Err(lines.failure(format!(
                "no premise shows that the target {target} is stuck"
            ))),
            None => Ok(()),
        }
    }
}
