//! A position of any game, as a sorted list of marks.

use pebbling_model::limits;
use pebbling_model::text::joined;
use smallvec::SmallVec;
use std::fmt;

/// A pebble in Q parts is Q marks. They are ordered by their kind, and then by their node.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Mark(u16);

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Black,
    White,
    /// A node that must be in the slow memory.
    Stored,
    /// A target that is still to be visited.
    Pending,
}

const KINDS: [(Kind, &str); 4] = [
    (Kind::Black, ""),
    (Kind::White, "w"),
    (Kind::Stored, "s"),
    (Kind::Pending, "t"),
];
const NODE_BITS: u32 = limits::PROOF_NODES.ilog2();

impl Mark {
    pub fn new(kind: Kind, node: usize) -> Self {
        Self((kind as u16) << NODE_BITS | node as u16)
    }

    pub fn kind(self) -> Kind {
        KINDS[(self.0 >> NODE_BITS) as usize].0
    }

    pub fn node(self) -> usize {
        (self.0 % (1 << NODE_BITS)) as usize
    }
}

/// Splits `w7` into its kind and its node's number.
pub(super) fn split_kind(word: &str) -> (Kind, &str) {
    match word.as_bytes().first() {
        Some(b'w') => (Kind::White, &word[1..]),
        Some(b't') => (Kind::Pending, &word[1..]),
        Some(b's') => (Kind::Stored, &word[1..]),
        _ => (Kind::Black, word),
    }
}

/// The marks that most positions stay within, and that take no memory of their own.
const INLINE_MARKS: usize = 16;

pub(super) type Marks = SmallVec<[Mark; INLINE_MARKS]>;

#[derive(PartialEq, Eq, Hash)]
pub(super) struct Position(Marks);

impl FromIterator<Mark> for Position {
    fn from_iter<I: IntoIterator<Item = Mark>>(marks: I) -> Self {
        let mut marks = Marks::from_iter(marks);
        marks.sort_unstable();
        Self(marks)
    }
}

impl Position {
    pub fn marks(&self) -> &[Mark] {
        &self.0
    }

    /// The nodes with a mark of this kind, once for each such mark.
    pub fn nodes(&self, kind: Kind) -> impl Iterator<Item = usize> {
        self.0
            .iter()
            .filter(move |mark| mark.kind() == kind)
            .map(|mark| mark.node())
    }

    pub fn count(&self, kind: Kind, node: usize) -> usize {
        let wanted = Mark::new(kind, node);
        self.0.iter().filter(|&&mark| mark == wanted).count()
    }

    /// The parts of a pebble that it holds.
    pub fn units(&self) -> usize {
        self.0
            .partition_point(|mark| matches!(mark.kind(), Kind::Black | Kind::White))
    }

    /// Gives the node exactly `count` marks of this kind.
    pub fn set(&mut self, kind: Kind, node: usize, count: usize) {
        let mark = Mark::new(kind, node);
        let first = self.0.partition_point(|&other| other < mark);
        while self.0.get(first) == Some(&mark) {
            self.0.remove(first);
        }
        for _ in 0..count {
            self.0.insert(first, mark);
        }
    }

    pub fn with(&self, kind: Kind, node: usize, count: usize) -> Self {
        let mut changed = self.clone();
        changed.set(kind, node, count);
        changed
    }

    /// Applies the symmetries in turn, each where it makes the position smaller, until none does.
    pub fn folded(&self, symmetries: &[Vec<usize>]) -> Self {
        let mut position = self.clone();
        loop {
            let mut has_changed = false;
            for images in symmetries {
                let image_of = |mark: &Mark| Mark::new(mark.kind(), images[mark.node()]);
                // This rules out most symmetries without sorting the image.
                let highest = position.0.iter().map(image_of).max();
                let is_fixed = |mark: &Mark| image_of(mark) == *mark;
                if highest.as_ref() > position.0.last() || position.0.iter().all(is_fixed) {
                    continue;
                }
                let mut image = position.clone();
                for mark in &mut image.0 {
                    *mark = image_of(mark);
                }
                image.0.sort_unstable();
                if image.0.iter().rev().lt(position.0.iter().rev()) {
                    position = image;
                    has_changed = true;
                }
            }
            if !has_changed {
                return position;
            }
        }
    }
}

/// The derived one would copy the marks one by one.
impl Clone for Position {
    fn clone(&self) -> Self {
        Self(SmallVec::from_slice(&self.0))
    }
}

impl fmt::Display for Position {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = |mark: &Mark| format!("{}{}", KINDS[mark.kind() as usize].1, mark.node());
        write!(out, "[{}]", joined(self.0.iter().map(word), " "))
    }
}
