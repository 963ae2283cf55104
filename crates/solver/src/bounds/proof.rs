//! A lower bound on pebbles, where it comes from, and how that is worded.

use crate::bounds::enough::Enough;
use pebbling_model::budget::Stop;
use pebbling_model::error::{Error, ErrorKind};
use pebbling_model::game::{Pebbles, Rules, Scale};
use pebbling_model::internal::*;
use pebbling_model::message::{Message, Setting};
use pebbling_model::text::{named_enum, within_scope};

named_enum! {
    /// Where a lower bound comes from.
    pub enum Proof as "proof" {
        /// An exhaustive search found no strategy with fewer pebbles.
        Search = "search",
        /// An exhaustive search found none even for a part of the graph.
        Subgraph = "search on a subgraph",
        /// Theorem 2.5: a complete binary tree of height h takes h black pebbles.
        Theorem2_5 = "Theorem 2.5",
        /// Theorem 2.7: it takes ⌈h/2⌉ + 1 black-white pebbles, and h/2 + 1 fractional ones.
        Theorem2_7 = "Theorem 2.7",
        /// The black pebbling number of a tree is its Sethi–Ullman number.
        SethiUllman = "Sethi-Ullman theorem",
        /// The reversible pebbling number of a tree is one more than its edge rank.
        EdgeRanking = "edge-ranking theorem",
        /// All of a node's children must be pebbled at once.
        InDegree = "in-degree bound",
        /// All targets are pebbled at the end.
        Targets = "target count",
        /// A pyramid of h rows in the graph takes h black pebbles, and h + 1 without sliding.
        Cook = "Cook's theorem",
        /// A complete tree of height h whose nodes have d children takes (d − 1)h/2 + 1 fractional
        /// pebbles, and so at least as many whole ones.
        Vanderzwet = "Vanderzwet's theorem",
    }
}

impl Proof {
    /// The source of a bound that holds among multiples of 1/`parts` only, if that is given. A
    /// theorem does not state such a bound: it is the theorem's, rounded up.
    pub(crate) fn credit(self, parts: Option<u32>) -> String {
        let is_searched = matches!(self, Self::Search | Self::Subgraph);
        if parts.is_some() && !is_searched {
            format!("{self}, rounded up")
        } else {
            self.to_string()
        }
    }
}

/// No strategy takes fewer than `pebbles`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LowerBound {
    pub pebbles: Pebbles,
    pub proof: Proof,
    /// Whether it was rounded up to a multiple of 1/Q, or found by a search among those.
    pub on_grid: bool,
}

impl LowerBound {
    /// `Some(Q)` if the bound is proved only among strategies whose amounts are multiples of 1/Q.
    pub fn among_multiples_of(self, rules: Rules) -> Option<u32> {
        rules.denominator().filter(|_| self.on_grid)
    }

    /// What is known when the best strategy takes `found` pebbles, and only `allowed` were.
    /// `culprit` is a node that cannot be placed within them.
    pub fn shortfall(
        self,
        (rules, scale): (Rules, Scale),
        (allowed, found): (Pebbles, Pebbles),
        culprit: Option<String>,
        over_cap: Option<&Enough>,
        stopped: Option<Stop>,
    ) -> Error {
        let lower = self.pebbles;
        let grid = self.among_multiples_of(rules);
        let scope = within_scope(grid);
        let proof = self.proof.credit(grid);
        let least = scale.text(lower);
        let found = scale.text(found);
        let mut known =
            format!("it takes at least {least}{scope} (by {proof}), and at most {found}");
        if let Some(enough) = over_cap {
            known += &format!(
                "; {}",
                enough.reason().sentence(scale.text(enough.pebbles()))
            );
        }
        if let Some(culprit) = culprit {
            known += &format!("; {culprit}");
        }
        let pebbles = scale.phrase(allowed);
        if lower > allowed {
            let mut message = Message::new(format!("impossible with {pebbles}: {known}"));
            if grid.is_some() {
                let any = Setting::text("denominator", "any");
                message = message
                    .text("; ")
                    .option(any)
                    .text(" tries finer amounts too");
            }
            return Error::saying(ErrorKind::Refuted, message);
        }
        let cause = stopped.unwrap_or(Stop::Time).sentence();
        let message = format!("no strategy with {pebbles} was found: {cause}; {known}");
        Error::new(ErrorKind::Limit, message)
    }
}
