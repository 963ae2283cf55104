//! What the solver is asked.

use derive_setters::Setters;
use pebbling_model::game::{Pebbles, Rules, Strategy};
use pebbling_model::graph::Units;
use pebbling_model::internal::*;

/// What to ask of [`solve`](crate::solve()). By default it minimises the pebbles.
#[derive(Clone, Debug, Default, Setters)]
#[setters(strip_option)]
#[non_exhaustive]
pub struct SolveOptions {
    /// Stay within this many pebbles, or this total size, instead of minimising them. An
    /// [`Allowance`](crate::Allowance) reads `80%` and `12GiB`.
    #[setters(skip)]
    pub pebbles: Option<Pebbles>,
    /// Also find the least time, or the least cost where nodes have costs, at the fewest pebbles or
    /// within `pebbles`.
    pub minimize_time: bool,
    /// Prove the lower bound by search, even where a theorem gives it.
    pub search: bool,
    /// The seed of the heuristics.
    pub seed: u64,
    /// The most time that a strategy may take. By default it is 50 for each node, kept between
    /// 100,000 and 4,000,000, and at least 5 for each node.
    pub max_moves: Option<usize>,
    /// Run only the heuristics, which prove no lower bound.
    pub heuristics_only: bool,
    /// A strategy to go on from, so that the result is no worse. It must be for the same graph, and
    /// legal under the rules. The default cap on time rises to its time.
    pub start: Option<Strategy>,
}

impl SolveOptions {
    /// Sets [`pebbles`](field@Self::pebbles) to a count, which is a `u32`, or to an exact amount.
    pub fn pebbles(mut self, pebbles: impl IntoPebbles) -> Self {
        self.pebbles = Some(pebbles.into_pebbles());
        self
    }
}

/// A count or an amount. `Into<Pebbles>` cannot take a `u32` beside its `u64`, since a literal
/// would then have no type.
pub trait IntoPebbles {
    /// The same number.
    fn into_pebbles(self) -> Pebbles;
}

impl IntoPebbles for u32 {
    fn into_pebbles(self) -> Pebbles {
        u64::from(self).into()
    }
}

impl IntoPebbles for Pebbles {
    fn into_pebbles(self) -> Pebbles {
        self
    }
}

/// What the library's own callers can ask beside that.
#[derive(Clone, Copy, Default)]
pub struct Extras {
    /// Whether the searches keep what a certificate needs.
    pub keeps_evidence: bool,
    /// Whether every number of pebbles matters, as for a trade-off curve.
    pub keeps_all: bool,
    /// Whether the cost matters as much at the fewest pebbles as it does within a budget.
    pub is_thorough: bool,
    /// Nothing is gained by fewer units than these.
    pub free_units: Units,
}

/// Into how many units the solver cuts a pebble.
pub(crate) fn parts(rules: Rules) -> usize {
    rules.parts().unwrap_or(1) as usize
}

/// The rules that the work starts under. Where any amounts are allowed, it starts in halves.
pub(crate) fn on_grid(asked: Rules) -> Rules {
    match asked.has_any_denominator() {
        true => asked.with_denominator(2),
        false => asked,
    }
}
