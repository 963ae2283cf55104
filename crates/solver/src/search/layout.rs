//! Which bit of a configuration says what about which node.
//!
//! The black of all nodes comes first, then the white or what is stored, then the targets that are
//! still to be visited. A node's parts of one colour lie side by side, in unary. So configurations compare as
//! numbers in the way that a certificate's positions compare as lists.

use crate::question::options::parts;
use pebbling_model::game::{Ending, Game, Rules};
use pebbling_model::internal::*;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Black,
    White,
    Stored,
    Pending,
}

/// What one bit stands for.
#[derive(Clone, Copy)]
pub(super) struct Mark {
    pub kind: Kind,
    pub node: usize,
    /// The bit is set if the node has more parts of its kind than this.
    pub level: usize,
}

#[derive(Clone, Copy)]
pub(super) struct Layout {
    nodes: usize,
    /// The bits of each kind that a node has.
    black: usize,
    white: usize,
    pending: usize,
    stored: usize,
}

impl Layout {
    pub fn new(nodes: usize, rules: Rules) -> Self {
        Self {
            nodes,
            black: parts(rules),
            white: if rules.game().has_white() {
                parts(rules)
            } else {
                0
            },
            pending: usize::from(rules.ending() == Ending::Visit && rules.game() != Game::RedBlue),
            stored: usize::from(rules.spills()),
        }
    }

    /// One bit for each node.
    pub fn of_sets(nodes: usize) -> Self {
        Self {
            nodes,
            black: 1,
            white: 0,
            pending: 0,
            stored: 0,
        }
    }

    pub fn bits(self) -> usize {
        self.nodes * (self.black + self.white + self.pending + self.stored)
    }

    /// The node's bit of this kind at level 0. The other levels follow it.
    pub fn bit(self, kind: Kind, node: usize) -> usize {
        match kind {
            Kind::Black => node * self.black,
            Kind::White => self.nodes * self.black + node * self.white,
            Kind::Stored => self.nodes * (self.black + self.white) + node,
            Kind::Pending => self.nodes * (self.black + self.white + self.stored) + node,
        }
    }

    /// What each bit stands for, in order.
    pub fn marks(self) -> Vec<Mark> {
        let mut marks = Vec::new();
        for (kind, levels) in [
            (Kind::Black, self.black),
            (Kind::White, self.white),
            (Kind::Stored, self.stored),
            (Kind::Pending, self.pending),
        ] {
            for node in 0..self.nodes {
                marks.extend((0..levels).map(|level| Mark { kind, node, level }));
            }
        }
        marks
    }
}
