//! Decoding a tag by the proof of Lemma 3.3 or of Lemma 4.6, whichever made it.

use super::shared::tag::Tag;
use super::{black_white, thrifty};
use pebbling_checker::check::Analysis;
use pebbling_model::budget::Budget;
use pebbling_model::error::{Error, ErrorKind, Result};
use pebbling_model::internal::*;
use pebbling_model::problem::Input;
use pebbling_model::program::Program;

impl Tag {
    /// Rebuilds the input from the tag and the program alone.
    ///
    /// # Errors
    ///
    /// [`Refuted`](pebbling_model::error::ErrorKind::Refuted) if the tag does not fit the program, and
    /// [`Limit`](pebbling_model::error::ErrorKind::Limit) if the budget ends.
    pub fn decode(&self, program: &Program, budget: &Budget) -> Result<Input> {
        self.decode_with(&mut Analysis::new(program, budget))?
            .ok_or_else(|| {
                Error::new(
                    ErrorKind::Refuted,
                    "the tag does not decode on this program",
                )
            })
    }

    pub(super) fn decode_with(&self, analysis: &mut Analysis) -> Result<Option<Input>> {
        if self.permutation.is_none() {
            return Ok(thrifty::decode(analysis.program, self));
        }
        let unfolding = black_white::unfold(analysis)?;
        Ok(black_white::decode(analysis, &unfolding, self))
    }
}
