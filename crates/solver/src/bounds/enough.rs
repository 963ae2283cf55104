//! Pebbles that are enough, though their strategy may be too long to write down.

use crate::construct::Ranking;
use crate::plan::Plan;
use crate::plan::nesting::Nesting;
use crate::search::Unwritten;
use pebbling_model::game::{Ending, Game, Move, Pebbles, Rules, Scale};
use pebbling_model::graph::{Dag, Units};
use pebbling_model::text::named_enum;
use std::sync::Arc;

named_enum! {
    /// Why some number of pebbles is enough.
    pub enum Sufficiency as "reason" {
        /// The strategy that is given takes that many.
        Strategy = "strategy",
        /// The exact search found a strategy.
        Search = "search",
        /// Nested checkpoints describe a reversible strategy in short.
        Checkpoints = "checkpoints",
        /// The strategy of Theorem 2.7 for a binary tree, played on the graph's unfolding.
        Theorem2_7 = "Theorem 2.7",
        /// The reversible pebbling number of a tree is one more than its edge rank.
        EdgeRanking = "edge-ranking theorem",
    }
}

impl Sufficiency {
    pub(crate) fn sentence(self, pebbles: String) -> String {
        format!(
            "{pebbles} are enough (by {self}), but no such strategy was found within the cap on moves"
        )
    }
}

/// What shows that the pebbles are enough, beside a theorem or the word of a search.
#[derive(Clone)]
enum Witness {
    None,
    Nesting(Arc<Nesting>),
    /// They are refereed before the pebbles are reported.
    Moves(Arc<Vec<Move>>),
}

/// Each constructor takes the reason itself, so a method cannot make a claim.
#[derive(Clone)]
pub(crate) struct Enough {
    pebbles: Pebbles,
    reason: Sufficiency,
    witness: Witness,
}

impl Enough {
    pub fn by_plan(plan: &Plan, dag: &Dag) -> Self {
        Self::new(dag.sizes.amount(plan.pebbles), Sufficiency::Strategy)
    }

    /// The moves that a search found when it was asked for `pebbles`.
    pub fn by_moves(pebbles: Pebbles, moves: Vec<Move>) -> Self {
        Self {
            witness: Witness::Moves(Arc::new(moves)),
            ..Self::new(pebbles, Sufficiency::Search)
        }
    }

    pub fn by_search(
        strategy: &Unwritten,
        nesting: Option<Nesting>,
        dag: &Dag,
        scale: Scale,
    ) -> Self {
        match nesting {
            Some(nesting) => Self::by_checkpoints(nesting, dag),
            None => Self::new(scale.pebbles(strategy.units()), Sufficiency::Search),
        }
    }

    pub fn by_checkpoints(nesting: Nesting, dag: &Dag) -> Self {
        let pebbles = dag.sizes.amount(nesting.pebbles(dag) as Units);
        Self {
            witness: Witness::Nesting(Arc::new(nesting)),
            ..Self::new(pebbles, Sufficiency::Checkpoints)
        }
    }

    pub fn by_ranking(ranking: &Ranking, dag: &Dag) -> Self {
        Self::new(
            dag.sizes.amount(ranking.pebbles as Units),
            Sufficiency::EdgeRanking,
        )
    }

    /// With at most two children for each node, a graph unfolds into part of a complete binary
    /// tree. The checker's `certificate/README.md` has the steps.
    pub fn by_unfolding(dag: &Dag, rules: Rules) -> Option<Self> {
        match rules.game() {
            Game::BlackWhite | Game::Fractional => {}
            Game::Black | Game::Reversible | Game::RedBlue => return None,
        }
        if dag.nodes().any(|node| dag.children(node).len() > 2) {
            return None;
        }
        let kept = match rules.ending() {
            Ending::Keep => dag.targets().len(),
            Ending::Visit => 0,
        };
        let height = dag.heights().into_iter().max()?;
        let pebbles = height.div_ceil(2) + 1 + usize::from(!rules.slide()) + kept;
        Some(Self::new((pebbles as u64).into(), Sufficiency::Theorem2_7))
    }

    fn new(pebbles: Pebbles, reason: Sufficiency) -> Self {
        Self {
            pebbles,
            reason,
            witness: Witness::None,
        }
    }

    pub fn pebbles(&self) -> Pebbles {
        self.pebbles
    }

    pub fn reason(&self) -> Sufficiency {
        self.reason
    }

    pub fn nesting(&self) -> Option<&Nesting> {
        match &self.witness {
            Witness::Nesting(nesting) => Some(nesting),
            Witness::None | Witness::Moves(_) => None,
        }
    }

    pub fn moves(&self) -> Option<&[Move]> {
        match &self.witness {
            Witness::Moves(moves) => Some(moves),
            Witness::None | Witness::Nesting(_) => None,
        }
    }

    pub fn lower_to(&mut self, other: Self) {
        if other.pebbles < self.pebbles {
            *self = other;
        }
    }
}
