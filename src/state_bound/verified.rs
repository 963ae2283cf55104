//! What a certificate of states that has passed its check shows, as a value, as text and as JSON.

use super::class::programs_with;
use crate::check::Property;
use crate::text::counted;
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
}

impl VerifiedStates {
    /// Whether the program is proved to be the smallest of its class.
    pub fn is_optimal(&self) -> bool {
        self.states == self.lower_bound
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
        writeln!(
            out,
            "trusts: {}",
            self.trusts.first().unwrap_or(&"no theorem")
        )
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
        })
        .serialize(to)
    }
}
