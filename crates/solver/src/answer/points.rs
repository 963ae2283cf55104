//! A trade-off curve as a value, as text, as CSV and as JSON.

use crate::bounds::proof::Proof;
use pebbling_model::budget::Stop;
use pebbling_model::game::{Pebbles, Rules, Scale};
use pebbling_model::graph::{SizeUnit, Weight};
use pebbling_model::internal::*;
use pebbling_model::text::{counted, scope, table, within_scope};
use serde::{Serialize, Serializer};
use serde_json::json;
use std::fmt;

/// The least time, or cost, found within one number of pebbles.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Point {
    /// The pebbles allowed.
    pub pebbles: Pebbles,
    /// The time of a strategy that has passed the referee.
    pub time: usize,
    /// No strategy within these pebbles is faster than this.
    pub time_lower_bound: usize,
    /// That strategy's cost, if the graph has sizes or costs.
    pub cost: Option<Weight>,
    /// No strategy within these pebbles is cheaper than this.
    pub cost_lower_bound: Option<Weight>,
}

impl Point {
    /// Whether the time is proved to be the least.
    pub fn is_proved(&self) -> bool {
        self.time == self.time_lower_bound
    }

    /// Whether the cost is proved to be the least. Without costs, that is the time.
    pub fn is_cost_proved(&self) -> bool {
        let (cost, least) = self.costs();
        cost == least
    }
}

#[doc(hidden)]
#[easy_ext::ext(PointExt)]
impl Point {
    /// The cost and its lower bound, or else the time and its lower bound.
    pub fn costs(&self) -> (Weight, Weight) {
        let times = [self.time, self.time_lower_bound].map(|time| Weight::from(time as u64));
        self.cost.zip(self.cost_lower_bound).unwrap_or(times.into())
    }
}

/// Time against pebbles, from the fewest pebbles found to where more no longer help.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Tradeoff {
    /// The rules. In the fractional game, the bounds on time hold among multiples of their
    /// denominator.
    pub rules: Rules,
    /// One point for each number of pebbles. Where sizes differ, one for each peak at which the
    /// cost falls.
    pub points: Vec<Point>,
    /// No strategy takes fewer pebbles than this.
    pub lower_bound: Pebbles,
    /// Where `lower_bound` comes from.
    pub proof: Proof,
    /// `Some(Q)` if `lower_bound` is proved only among strategies whose amounts are multiples of
    /// 1/Q.
    pub among_multiples_of: Option<u32>,
    /// The limit that left something unproved.
    pub stopped: Option<Stop>,
    pub(crate) scale: Scale,
    pub(crate) size_unit: Option<SizeUnit>,
    /// The rules with those for single nodes.
    pub(crate) rules_text: String,
}

impl Tradeoff {
    /// The points as CSV, with a header row. Amounts are exact, so halves are written `5/2`.
    pub fn csv(&self) -> String {
        let mut text = "pebbles,time,time_optimal,time_lower_bound".to_owned();
        if self.is_weighted() {
            text += ",cost,cost_optimal,cost_lower_bound";
        }
        for it in &self.points {
            let pebbles = it.pebbles;
            let time = it.time;
            let least = it.time_lower_bound;
            text += &format!("\n{pebbles},{time},{},{least}", it.is_proved());
            if let Some((cost, least)) = it.cost.zip(it.cost_lower_bound) {
                text += &format!(",{cost},{},{least}", it.is_cost_proved());
            }
        }
        text + "\n"
    }

    fn is_weighted(&self) -> bool {
        self.points.iter().any(|point| point.cost.is_some())
    }
}

#[doc(hidden)]
#[easy_ext::ext(TradeoffExt)]
impl Tradeoff {
    pub fn scale(&self) -> Scale {
        self.scale
    }

    pub fn size_unit(&self) -> Option<SizeUnit> {
        self.size_unit
    }

    pub fn rules_text(&self) -> &str {
        &self.rules_text
    }

    /// What is traded for what.
    pub fn axes(&self) -> [&'static str; 2] {
        let room = if self.scale.has_sizes() {
            "peak"
        } else {
            "pebbles"
        };
        [room, if self.is_weighted() { "cost" } else { "time" }]
    }

    /// The points, with those of one cost and one bound together.
    pub fn runs(&self) -> impl Iterator<Item = &[Point]> {
        self.points.chunk_by(|a, b| a.costs() == b.costs())
    }

    /// Here and below, `text` writes the pebbles.
    pub fn rows(&self, text: impl Fn(Pebbles) -> String) -> impl Iterator<Item = [String; 3]> {
        self.runs().map(move |run| {
            let first = run[0];
            let last = run[run.len() - 1];
            let mut pebbles = text(first.pebbles);
            if run.len() > 1 {
                pebbles += &format!(" to {}", text(last.pebbles));
            }
            let (cost, least) = first.costs();
            let standing = if cost == least {
                "proved".to_owned()
            } else {
                format!("at least {least:#}")
            };
            [pebbles, format!("{cost:#}"), standing]
        })
    }

    pub fn conclusion(&self, text: impl Fn(Pebbles) -> String) -> String {
        let rest = self.stopped.map_or(String::new(), |stop| {
            format!(" The rest is not proved: {}.", stop.sentence())
        });
        let scope = within_scope(self.among_multiples_of);
        let proof = self.proof.credit(self.among_multiples_of);
        let least = text(self.lower_bound);
        let less = match self.scale.has_sizes() {
            true => format!("less than a peak of {least}"),
            false => format!("fewer than {}", counted(least, "pebble")),
        };
        format!("No strategy{scope} has {less} (by {proof}).{rest}")
    }
}

impl fmt::Display for Tradeoff {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [room, cost] = self.axes();
        let text = |pebbles| self.scale.text(pebbles);
        let rows: Vec<_> = [[room, cost, ""].map(String::from)]
            .into_iter()
            .chain(self.rows(text))
            .map(Vec::from)
            .collect();
        writeln!(
            out,
            "{}\n{}{}",
            self.rules_text,
            table(&rows),
            self.conclusion(text)
        )
    }
}

impl Serialize for Tradeoff {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let point = |it: &Point| {
            let mut point = json!({
                "pebbles": it.pebbles,
                "time": it.time,
                "time_optimal": it.is_proved(),
                "time_lower_bound": it.time_lower_bound,
            });
            if it.cost.is_some() {
                point["cost"] = json!(it.cost);
                point["cost_optimal"] = json!(it.is_cost_proved());
                point["cost_lower_bound"] = json!(it.cost_lower_bound);
            }
            point
        };
        let points: Vec<_> = self.points.iter().map(point).collect();
        let json = json!({
            "rules": self.rules,
            "lower_bound": self.lower_bound,
            "proof": self.proof,
            "proof_scope": scope(self.among_multiples_of),
            "stopped": self.stopped,
            "points": points,
        });
        json.serialize(to)
    }
}
