//! Where a lower bound on pebbles comes from.

use pebbling_model::text::named_enum;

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
        /// Just before some node is first placed, so much must be held. A flow shows it.
        Moments = "a minimum cut",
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
