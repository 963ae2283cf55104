//! What a certificate of states that has passed its check shows, as a value, as text and as JSON.

use super::class::programs_with;
use crate::certificate::{contradiction, trusts_line};
use crate::check::Property;
use pebbling_model::error::Result;
use pebbling_model::text::counted;
use serde::{Serialize, Serializer};
use serde_json::json;
use std::fmt;

/// The claim of a certificate whose every step holds, beside a program of its class.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct VerifiedStates {
    /// The program's states.
    pub states: usize,
    /// No correct program with the restrictions has fewer states than this.
    pub lower_bound: usize,
    /// The restrictions.
    pub require: Vec<Property>,
    /// What else the claim is confined to.
    pub proof_scope: Option<&'static str>,
    /// The theorems that the check relied on.
    pub trusts: Vec<&'static str>,
    /// The lemmas of `state_bound/README.md` that the check relied on.
    pub lemmas: Vec<&'static str>,
}

impl VerifiedStates {
    /// Whether the program is proved to be the smallest of its class.
    pub fn is_optimal(&self) -> bool {
        self.states == self.lower_bound
    }

    /// The program is in the class, so it cannot be smaller than a sound bound.
    pub(super) fn require_consistent(&self) -> Result<()> {
        if self.states < self.lower_bound {
            let program = format!("this program of the class has {}", self.states);
            return Err(contradiction(counted(self.lower_bound, "state"), program));
        }
        Ok(())
    }
}

impl fmt::Display for VerifiedStates {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (least, class) = (
            counted(self.lower_bound, "state"),
            programs_with(&self.require),
        );
        let scope = self
            .proof_scope
            .map_or(String::new(), |scope| format!(", {scope}"));
        let standing = if self.is_optimal() {
            "optimal"
        } else {
            "not proved optimal"
        };
        writeln!(
            out,
            "certified: {class} have at least {least}{scope}, so this one is {standing}"
        )?;
        writeln!(out, "{}", trusts_line(&self.trusts, &self.lemmas))
    }
}

impl Serialize for VerifiedStates {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        json!({
            "valid": true,
            "lower_bound": self.lower_bound,
            "optimal": self.is_optimal(),
            "require": self.require,
            "proof_scope": self.proof_scope,
            "trusts": self.trusts,
            "lemmas": self.lemmas,
        })
        .serialize(to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use pebbling_model::error::ErrorKind;

    #[test]
    fn a_bound_that_the_program_beats_is_an_internal_error() {
        let claiming = |lower_bound| VerifiedStates {
            states: 9,
            lower_bound,
            require: Vec::new(),
            proof_scope: None,
            trusts: Vec::new(),
            lemmas: Vec::new(),
        };
        assert_eq!(claiming(9).require_consistent(), Ok(()));
        let error = claiming(10).require_consistent().unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Internal);
        assert!(error.to_string().contains("at least 10 states"), "{error}");
    }
}
