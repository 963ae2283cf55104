//! Nested checkpoints, which describe a reversible strategy however long it is.
//!
//! Each cone is taken apart as it is, down to cones that fit whole. So nesting is also the check
//! that the pebbles are enough.

use hashbrown::HashMap;
use pebbling_model::budget::{Budget, Claim, Stop, with_stack};
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;
use pebbling_model::text::joined;
use std::io::{self, Write};

/// What a lemma takes beside its nodes, with its place in the table.
const BYTES_PER_LEMMA: usize = 160;

/// Knows where to put a cone's checkpoint.
pub(crate) trait Splitter {
    type Cone;

    /// In order, so the root is the last.
    fn nodes(&self, cone: &Self::Cone) -> Vec<usize>;

    /// A checkpoint, and the cones on its two sides, for which one pebble fewer is enough.
    fn split(
        &mut self,
        cone: &Self::Cone,
        pebbles: usize,
    ) -> Result<(usize, [Self::Cone; 2]), Stop>;
}

/// `pebbles` are enough for the cone: one fewer does for each side of the checkpoint.
struct Easy {
    cone: Vec<usize>,
    pebbles: usize,
    checkpoint: usize,
}

/// A reversible strategy in short.
pub(crate) struct Nesting {
    /// Each comes after those for its sides.
    lemmas: Vec<Easy>,
    /// The targets, in an order in which each can be cleared while the rest stay.
    cleared: Vec<usize>,
    /// The pebbles that each of those has for its cone.
    rooms: Vec<usize>,
    memory: Claim,
}

/// The fewest pebbles that a lemma has for each cone.
type Cheapest = HashMap<Vec<usize>, usize>;

impl Nesting {
    /// `cones` has each target's cone and its pebbles, in the order of clearing.
    pub fn new<S: Splitter>(
        splitter: &mut S,
        cones: &[(S::Cone, usize)],
        budget: &Budget,
    ) -> Result<Self, Stop> {
        let mut nesting = Self {
            lemmas: Vec::new(),
            cleared: Vec::new(),
            rooms: Vec::new(),
            memory: budget.claim(),
        };
        let mut cheapest = Cheapest::new();
        for (cone, pebbles) in cones {
            nesting.add(splitter, cone, *pebbles, &mut cheapest)?;
            nesting.cleared.extend(splitter.nodes(cone).last());
            nesting.rooms.push(*pebbles);
        }
        Ok(nesting)
    }

    fn add<S: Splitter>(
        &mut self,
        splitter: &mut S,
        cone: &S::Cone,
        pebbles: usize,
        cheapest: &mut Cheapest,
    ) -> Result<(), Stop> {
        let nodes = splitter.nodes(cone);
        if *cheapest.get(&nodes).unwrap_or(&nodes.len()) <= pebbles {
            return Ok(());
        }
        let (checkpoint, sides) = splitter.split(cone, pebbles)?;
        for side in sides {
            with_stack(|| self.add(splitter, &side, pebbles - 1, cheapest))?;
        }
        self.memory
            .grow(BYTES_PER_LEMMA + 2 * size_of_val(&nodes[..]))?;
        cheapest.insert(nodes.clone(), pebbles);
        self.lemmas.push(Easy {
            cone: nodes,
            pebbles,
            checkpoint,
        });
        Ok(())
    }

    /// The most pebbles that its strategy holds on `dag`. While a target is cleared, the later ones stay.
    pub fn pebbles(&self, dag: &Dag) -> usize {
        let held = |(later, room): (usize, &usize)| later + room;
        let most = self.rooms.iter().rev().enumerate().map(held).max();
        // Under the ending `visit` the one target is the crown, which is no node and takes no pebble.
        let has_crown = self.cleared == [dag.len()];
        most.unwrap_or(0) - usize::from(has_crown)
    }

    /// As lines of a certificate.
    pub fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        for easy in &self.lemmas {
            let cone = joined(&easy.cone, " ");
            writeln!(out, "easy {}: {cone} | {}", easy.pebbles, easy.checkpoint)?;
        }
        for target in &self.cleared {
            writeln!(out, "remove {target}")?;
        }
        Ok(())
    }
}
