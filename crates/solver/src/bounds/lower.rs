//! A lower bound on pebbles, and how that is worded.

use crate::bounds::enough::Enough;
use crate::bounds::proof::Proof;
use pebbling_model::budget::Stop;
use pebbling_model::error::{Error, ErrorKind};
use pebbling_model::game::{Pebbles, Rules, Scale};
use pebbling_model::internal::*;
use pebbling_model::message::{Message, Setting};
use pebbling_model::text::within_scope;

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
