//! What a search is asked, and what it can answer.

use super::evidence::Evidence;
use crate::bounds::proof::Proof;
use crate::plan::nesting::Nesting;
use crate::question::options::parts;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::game::{Move, Pebbles, Rules};
use pebbling_model::graph::Units;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Aim {
    Any,
    /// The least cost, if it is less than this. Where the nodes have no costs, that is the time.
    CheaperThan(Units),
}

impl Aim {
    pub fn cost_to_beat(self) -> Option<Units> {
        match self {
            Self::Any => None,
            Self::CheaperThan(cost) => Some(cost),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Question {
    pub rules: Rules,
    /// The pebbles allowed, in the units of a [`Scale`](pebbling_model::game::Scale).
    pub units: Units,
    pub aim: Aim,
    pub most_moves: usize,
    /// Whether a refutation must come with what a certificate needs.
    pub keeps_evidence: bool,
}

impl Question {
    pub(super) fn parts(&self) -> usize {
        parts(self.rules)
    }

    /// `units` for a search that counts pebbles and knows no sizes.
    pub(super) fn count(&self) -> usize {
        self.units as usize
    }
}

pub(crate) enum Answer {
    Found(Vec<Move>),
    /// There is a strategy, but the one found has too many moves to write down.
    TooLong(Unwritten),
    Impossible,
}

/// A strategy within `units` that a search has found. Only a search can make one.
pub(crate) struct Unwritten {
    units: Units,
}

impl Unwritten {
    pub(super) fn answering(question: Question) -> Self {
        Self {
            units: question.units,
        }
    }

    pub fn units(&self) -> Units {
        self.units
    }
}

/// The strategies that a search has tried.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Tried {
    /// Those on the grid that take at most so many units.
    Within(Units),
    /// Those with any amounts that take fewer pebbles than this.
    Below(Pebbles),
}

/// None of the strategies that were tried meets `aim`. Only a search can make one.
pub(crate) struct Refutation {
    tried: Tried,
    aim: Aim,
    proof: Proof,
    /// The nodes that were searched, if that was only to visit the last of them.
    visited_cone: Option<Vec<usize>>,
    evidence: Option<Box<dyn Evidence>>,
}

impl Refutation {
    pub(super) fn new(tried: Tried, aim: Aim, evidence: Option<Box<dyn Evidence>>) -> Self {
        Self {
            tried,
            aim,
            proof: Proof::Search,
            visited_cone: None,
            evidence,
        }
    }

    /// Carries a refutation for one target's cone over to the graph that has these nodes.
    pub(super) fn of_cone(self, nodes: &[usize]) -> Self {
        debug_assert_eq!(self.aim, Aim::Any, "a part's cost says nothing here");
        Self {
            visited_cone: Some(nodes.to_vec()),
            ..self
        }
    }

    pub(super) fn of_window(self, nodes: &[usize]) -> Self {
        self.of_cone(nodes).by(Proof::Subgraph)
    }

    pub(super) fn by(self, proof: Proof) -> Self {
        Self { proof, ..self }
    }

    pub fn visited_cone(&self) -> Option<&[usize]> {
        self.visited_cone.as_deref()
    }

    pub fn evidence(&self) -> Option<&dyn Evidence> {
        self.evidence.as_deref()
    }

    pub fn tried(&self) -> Tried {
        self.tried
    }

    pub fn aim(&self) -> Aim {
        self.aim
    }

    pub fn proof(&self) -> Proof {
        self.proof
    }
}

/// A search that can be stopped and taken up again. Between calls `units` may rise, or fall where
/// sizes vary. The cost to beat may fall, and the rules must stay.
pub(crate) trait Search {
    fn run(&mut self, question: Question, budget: &Budget) -> Result<Answer, Stop>;

    /// How many configurations or cones it holds.
    fn states(&self) -> usize;

    /// The lower bound that a search for the least cost has come to.
    fn cost_bound(&self) -> Units {
        0
    }

    /// The strategy behind [`Answer::TooLong`] in short, if the search has such a form.
    fn nesting(&self, _budget: &Budget) -> Option<Nesting> {
        None
    }

    /// What it has proved about the last question. There is one after [`Answer::Impossible`], and
    /// at any point of a search for the least cost. The work on that question ends here.
    fn take_refutation(&mut self) -> Option<Refutation>;
}
