//! What a search is asked, and what it can answer.

use crate::budget::{Budget, Stop};
use crate::game::{Ending, Move, Rules};
use crate::solve::options::parts;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::solve) enum Aim {
    Any,
    /// The least time, if it is less than this.
    FasterThan(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::solve) struct Question {
    pub rules: Rules,
    /// The pebbles allowed, in parts of a pebble.
    pub units: usize,
    pub aim: Aim,
    pub most_moves: usize,
}

impl Question {
    pub(super) fn parts(&self) -> usize {
        parts(self.rules)
    }

    /// How many bits a configuration takes for each node.
    pub(super) fn planes(&self) -> usize {
        let pebbles = if self.rules.game.has_white() {
            2 * self.parts()
        } else {
            1
        };
        pebbles + usize::from(self.rules.ending == Ending::Visit)
    }
}

pub(in crate::solve) enum Answer {
    Found(Vec<Move>),
    /// There is a strategy, but the one found has too many moves to write down.
    TooLong,
    Impossible,
}

/// No strategy within `units` meets `aim`. Nothing outside this module's parent can make one.
pub(in crate::solve) struct Refutation {
    pub(super) units: usize,
    pub(super) aim: Aim,
    pub(super) is_of_window: bool,
}

impl Refutation {
    pub(super) fn new(units: usize, aim: Aim) -> Self {
        Self {
            units,
            aim,
            is_of_window: false,
        }
    }

    pub fn units(&self) -> usize {
        self.units
    }

    pub fn aim(&self) -> Aim {
        self.aim
    }

    pub fn is_of_window(&self) -> bool {
        self.is_of_window
    }
}

/// A search that can be stopped and taken up again. Between calls `units` may rise, the time to
/// beat may fall, and the rules must stay.
pub(in crate::solve) trait Search {
    fn run(&mut self, question: Question, budget: &Budget) -> Result<Answer, Stop>;

    /// How many configurations or cones it holds.
    fn states(&self) -> usize;

    /// The lower bound that a search for the least time has come to.
    fn time_bound(&self) -> usize {
        0
    }

    /// What it has proved about the last question. There is one after [`Answer::Impossible`], and
    /// at any point of a search for the least time. The work on that question ends here.
    fn take_refutation(&mut self) -> Option<Refutation>;
}
