//! What a certificate that has passed its check shows, as a value, as text and as JSON.

use pebbling_model::error::{Error, Result};
use pebbling_model::game::{Cost, Pebbles, Rules, Scale};
use pebbling_model::graph::{Graph, Weight};
use pebbling_model::internal::*;
use pebbling_model::text::{joined, scope, within_scope};
use serde::{Serialize, Serializer};
use serde_json::json;
use std::fmt;

/// The claims of a certificate whose every step holds.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Verified {
    /// The rules that it was checked against.
    pub rules: Rules,
    /// What the strategy spends, if one was given.
    pub cost: Option<Cost>,
    /// No strategy takes fewer pebbles than this.
    pub lower_bound: Pebbles,
    /// `Some(Q)` if `lower_bound` is proved only among strategies whose amounts are multiples of
    /// 1/Q.
    pub among_multiples_of: Option<u32>,
    /// No strategy within the given one's pebbles is faster than this. It is 0 if none was given.
    pub time_lower_bound: usize,
    /// No strategy within the given one's pebbles is cheaper than this, if one was given and there
    /// are sizes, costs or a slow memory.
    pub cost_lower_bound: Option<Weight>,
    /// So many pebbles are enough, if the certificate claims that.
    pub enough: Option<Pebbles>,
    /// The theorems that the check relied on.
    pub trusts: Vec<&'static str>,
    /// The lemmas of `certificate/README.md` that the check relied on.
    pub lemmas: Vec<&'static str>,
    pub(super) scale: Scale,
    /// The rules with those for single nodes.
    rules_text: String,
}

impl Verified {
    pub(super) fn new(rules: Rules, cost: Option<Cost>, graph: &Graph) -> Self {
        Self {
            rules,
            cost,
            lower_bound: Pebbles::ZERO,
            among_multiples_of: None,
            time_lower_bound: 0,
            cost_lower_bound: None,
            enough: None,
            trusts: Vec::new(),
            lemmas: Vec::new(),
            scale: Scale::new(graph.dag(), rules),
            rules_text: rules.describe(graph),
        }
    }

    /// If a proved bound is beaten, then the checker or the referee is wrong, and nothing that they
    /// say can be passed on.
    pub(super) fn require_consistent(&self) -> Result<()> {
        let least = self.scale.phrase(self.lower_bound);
        if let Some(enough) = self.enough.filter(|&enough| enough < self.lower_bound) {
            let enough = self.scale.phrase(enough);
            return Err(contradiction(
                least,
                format!("it also proves at most {enough}"),
            ));
        }
        let Some(spent) = self.cost else {
            return Ok(());
        };
        let strategy = format!("the legal strategy has {spent}");
        if spent.pebbles < self.lower_bound {
            return Err(contradiction(least, strategy));
        }
        if spent.time < self.time_lower_bound {
            return Err(contradiction(
                format!("time {}", self.time_lower_bound),
                strategy,
            ));
        }
        match self.cost_lower_bound {
            Some(least) if spent.cost < Some(least) => {
                Err(contradiction(format!("cost {least:#}"), strategy))
            }
            _ => Ok(()),
        }
    }

    /// Whether the strategy is proved to take the fewest pebbles.
    pub fn is_optimal(&self) -> bool {
        self.cost
            .is_some_and(|cost| cost.pebbles == self.lower_bound)
    }

    /// Whether the strategy is proved to take the least time within its pebbles.
    pub fn is_time_optimal(&self) -> bool {
        self.cost
            .is_some_and(|cost| cost.time == self.time_lower_bound)
    }

    /// Whether the strategy is proved to have the least cost within its pebbles. Without costs,
    /// that is the time.
    pub fn is_cost_optimal(&self) -> bool {
        match self.cost_lower_bound {
            Some(least) => self.cost.is_some_and(|it| it.cost == Some(least)),
            None => self.is_time_optimal(),
        }
    }
}

/// The error for a certificate that passes its check and proves at `least` so much, `but` that is
/// known to be false.
pub(crate) fn contradiction(least: String, but: String) -> Error {
    Error::internal(format!(
        "a contradiction: the certificate passes as a proof of at least {least}, but {but}"
    ))
}

/// The last line of a verdict.
pub(crate) fn trusts_line(theorems: &[&str], lemmas: &[&str]) -> String {
    let mut parts = Vec::from_iter(theorems.iter().map(|name| name.to_string()));
    match lemmas {
        [] if theorems.is_empty() => parts.push("no theorem".to_owned()),
        [] => {}
        [lemma] => parts.push(format!("the lemma on {lemma}")),
        [others @ .., last] => {
            parts.push(format!("the lemmas on {} and {last}", joined(others, ", ")))
        }
    }
    format!("trusts: {}", parts.join("; "))
}

impl fmt::Display for Verified {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let least = self.scale.phrase(self.lower_bound);
        let scope = within_scope(self.among_multiples_of);
        if let Some(cost) = self.cost {
            writeln!(out, "legal: {cost} ({})", self.rules_text)?;
            // A bound among multiples of 1/Q says nothing of finer amounts.
            let standing = |is_met, grid: Option<u32>| match (is_met, grid) {
                (false, _) => "not proved optimal",
                (true, None) => "optimal",
                (true, Some(_)) => "optimal among those; finer amounts may do better",
            };
            let subject = if self.scale.has_sizes() {
                "peak is"
            } else {
                "pebbles are"
            };
            writeln!(
                out,
                "certified: at least {least}{scope}, so the {subject} {}",
                standing(self.is_optimal(), self.among_multiples_of)
            )?;
            let (pebbles, grid) = (
                self.scale.phrase(cost.pebbles),
                within_scope(self.rules.denominator()),
            );
            let (what, least) = match self.cost_lower_bound {
                Some(least) => ("cost", format!("{least:#}")),
                None => ("time", self.time_lower_bound.to_string()),
            };
            writeln!(
                out,
                "certified: at least {what} {least} with {pebbles}{grid}, so the {what} is {}",
                standing(self.is_cost_optimal(), self.rules.denominator())
            )?;
        } else {
            writeln!(
                out,
                "certified: at least {least}{scope} ({})",
                self.rules_text
            )?;
        }
        if let Some(enough) = self.enough {
            writeln!(out, "certified: at most {}", self.scale.phrase(enough))?;
        }
        writeln!(out, "{}", trusts_line(&self.trusts, &self.lemmas))
    }
}

impl Serialize for Verified {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let mut json = json!({"valid": true});
        if let Some(cost) = self.cost {
            json["pebbles"] = json!(cost.pebbles);
            json["time"] = json!(cost.time);
            json["optimal"] = json!(self.is_optimal());
            json["time_lower_bound"] = json!(self.time_lower_bound);
            json["time_optimal"] = json!(self.is_time_optimal());
            if cost.cost.is_some() {
                json["cost"] = json!(cost.cost);
                json["cost_lower_bound"] = json!(self.cost_lower_bound);
                json["cost_optimal"] = json!(self.is_cost_optimal());
            }
            if cost.stores.is_some() {
                json["stores"] = json!(cost.stores);
                json["loads"] = json!(cost.loads);
            }
        }
        json["lower_bound"] = json!(self.lower_bound);
        json["proof_scope"] = json!(scope(self.among_multiples_of));
        if let Some(enough) = self.enough {
            json["enough"] = json!(enough);
        }
        json["trusts"] = json!(self.trusts);
        json["lemmas"] = json!(self.lemmas);
        json.serialize(to)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use pebbling_model::error::ErrorKind;
    use pebbling_model::game::{Game, Move, Op, Strategy};

    /// No certificate gets this far with a false claim, so the claims are set by hand.
    #[test]
    fn each_bound_that_is_beaten_is_an_internal_error() {
        let rules = Rules::new(Game::Black);
        let graph = Graph::family("path:1").unwrap();
        let strategy = Strategy::new(graph, rules, vec![Move::new(Op::Place, 0)]).unwrap();
        let mut spent = strategy.verify().unwrap();
        spent.pebbles = 2.into();
        spent.time = 5;
        spent.cost = Some(7.into());
        let tight = Verified {
            lower_bound: 2.into(),
            time_lower_bound: 5,
            cost_lower_bound: Some(7.into()),
            enough: Some(2.into()),
            ..Verified::new(rules, Some(spent), strategy.graph())
        };
        assert_eq!(tight.require_consistent(), Ok(()));
        let assert_contradicts = |change: fn(&mut Verified), cause: &str| {
            let mut verified = tight.clone();
            change(&mut verified);
            let error = verified.require_consistent().unwrap_err();
            assert_eq!(error.kind(), ErrorKind::Internal);
            assert!(error.to_string().contains("contradiction"), "{error}");
            assert!(error.to_string().contains(cause), "{error}");
        };
        assert_contradicts(
            |it| (it.lower_bound, it.enough) = (3.into(), None),
            "at least 3 pebbles",
        );
        assert_contradicts(|it| it.time_lower_bound = 6, "at least time 6");
        assert_contradicts(|it| it.cost_lower_bound = Some(8.into()), "at least cost 8");
        assert_contradicts(
            |it| (it.enough, it.cost) = (Some(1.into()), None),
            "at most 1 pebble",
        );
    }
}
