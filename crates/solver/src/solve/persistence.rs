//! How long to go on shortening a strategy, in annealing steps.

use pebbling_model::graph::Units;

/// Shortening a strategy takes about this many steps for each of its moves.
const STEPS_PER_MOVE: usize = 40;
/// The most steps that brief shortening adds to a run that was quick until then.
const BRIEF_STEPS: usize = 100_000;
/// Brief shortening starts with its allowance over this, and so has about four rounds.
const BRIEF_DIVISOR: usize = 16;
/// Coming down a cliff changes a strategy's whole shape, which takes this many steps for each move.
/// Brief shortening tries it only if that comes to some 20 seconds or less.
const CLIFF_STEPS_PER_MOVE: usize = 600;
const MOST_CLIFF_STEPS: usize = 8_000_000;
/// Past this many steps for each node, annealing seldom gains.
const STALLED_STEPS_PER_NODE: usize = 8000;
/// A round that saves the cost over this earns two more, if the next is about a second long or
/// less.
const WORTHWHILE_DIVISOR: Units = 200;
const MOST_EXTRA_STEPS: usize = 1 << 19;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Persistence {
    /// For about as long as the pebbles took, and on a large graph for as long as it then pays.
    Brief,
    UntilStalled,
    UntilProved,
}

/// The strategy that is to be shortened.
pub(super) struct Shortening {
    pub time: usize,
    pub nodes: usize,
    /// Whether a few more pebbles are known to be far faster.
    pub is_on_cliff: bool,
}

impl Persistence {
    /// The steps that the time may take, after the pebbles took `steps_spent`.
    pub fn allowance(self, strategy: Shortening, steps_spent: usize) -> usize {
        let to_shorten = STEPS_PER_MOVE * strategy.time;
        let usual = match self {
            Self::Brief => steps_spent.max(to_shorten.min(BRIEF_STEPS)),
            Self::UntilStalled => to_shorten.max(STALLED_STEPS_PER_NODE * strategy.nodes),
            Self::UntilProved => usize::MAX,
        };
        let to_descend = CLIFF_STEPS_PER_MOVE * strategy.time;
        if strategy.is_on_cliff && to_descend <= MOST_CLIFF_STEPS {
            usual.max(to_descend)
        } else {
            usual
        }
    }

    /// The least steps of the first round.
    pub fn first_steps(self, allowance: usize) -> usize {
        match self {
            Self::Brief => allowance / BRIEF_DIVISOR,
            Self::UntilStalled | Self::UntilProved => 0,
        }
    }
}

/// Whether a round that took the cost from `before` to `after` earns more than the allowance.
pub(super) fn earns_more(before: Units, after: Units, next_steps: usize) -> bool {
    after + before / WORTHWHILE_DIVISOR < before && next_steps <= MOST_EXTRA_STEPS
}
