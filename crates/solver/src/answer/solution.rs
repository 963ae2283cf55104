//! What the solver hands back, as a value, as text and as JSON.

use crate::bounds::enough::Sufficiency;
use crate::bounds::proof::Proof;
use pebbling_model::budget::Stop;
use pebbling_model::game::{Pebbles, Strategy, StrategyFile, transfers_text};
use pebbling_model::graph::Weight;
use pebbling_model::internal::*;
use pebbling_model::text::{counted, scope, within_scope};
use serde_json::json;
use std::fmt;

/// A strategy that has passed the referee, and what is proved about it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Solution {
    /// The best strategy found.
    pub strategy: Strategy,
    /// The most pebbles that it holds at once, each counted by its node's size.
    pub pebbles: Pebbles,
    /// The pebbles that it was allowed, if any were asked for.
    pub budget: Option<Pebbles>,
    /// No strategy takes fewer pebbles than this.
    pub lower_bound: Pebbles,
    /// Where `lower_bound` comes from.
    pub proof: Proof,
    /// `Some(Q)` if `lower_bound` is proved only among strategies whose amounts are multiples of
    /// 1/Q.
    pub among_multiples_of: Option<u32>,
    /// So many pebbles are enough. It is below `pebbles` only where no strategy for so few was
    /// found within the cap on moves.
    pub enough: Pebbles,
    /// Where `enough` comes from.
    pub enough_by: Sufficiency,
    /// The strategy's time.
    pub time: usize,
    /// No strategy under these rules is faster than this, within the pebbles asked for or, if none
    /// were, within `pebbles`.
    pub time_lower_bound: usize,
    /// The strategy's total cost, if there are sizes, costs or a slow memory.
    pub cost: Option<Weight>,
    /// No strategy is cheaper than this, within the same pebbles as for `time_lower_bound`.
    pub cost_lower_bound: Option<Weight>,
    /// The strategy's stores, if there is a slow memory.
    pub stores: Option<usize>,
    /// The strategy's loads, if there is a slow memory.
    pub loads: Option<usize>,
    /// The limit that ended the work before everything asked for was proved.
    pub stopped: Option<Stop>,
}

impl Solution {
    /// Whether the strategy is proved to take the fewest pebbles.
    pub fn is_optimal(&self) -> bool {
        self.pebbles == self.lower_bound
    }

    /// Whether the strategy is proved to take the least time.
    pub fn is_time_optimal(&self) -> bool {
        self.time == self.time_lower_bound
    }

    /// Whether the strategy is proved to have the least cost. Without costs, that is the time.
    pub fn is_cost_optimal(&self) -> bool {
        match self.cost {
            Some(_) => self.cost == self.cost_lower_bound,
            None => self.is_time_optimal(),
        }
    }

    fn summary(&self) -> String {
        let graph = self.strategy.graph();
        let scale = self.strategy.scale();
        let size = format!(
            "{}, {}",
            counted(graph.node_count(), "node"),
            counted(graph.targets().len(), "target")
        );
        let pebbles = self.standing(|it| scale.text(it));
        let standing = self.standing_of_expense();
        let mut expense = match self.cost.filter(|_| self.strategy.has_own_cost()) {
            Some(cost) => format!("cost     {cost:#}, {standing}\ntime     {}\n", self.time),
            None => format!("time     {}, {standing}\n", self.time),
        };
        if let Some((stores, loads)) = self.stores.zip(self.loads) {
            expense += &format!("moved    {}\n", transfers_text(stores, loads));
        }
        let label = if graph.has_sizes() { "peak" } else { "pebbles" };
        let stopped = self.stopped.map_or(String::new(), |stop| {
            format!("stopped  {}\n", stop.sentence())
        });
        let enough = match self.enough < self.pebbles {
            true => format!(
                "fewer    {}\n",
                self.enough_by.sentence(scale.text(self.enough))
            ),
            false => String::new(),
        };
        let finer = match self.among_multiples_of {
            Some(_) => {
                "finer    amounts may take fewer pebbles; --denominator any tries them all\n"
            }
            None => "",
        };
        let rules = self.strategy.rules().describe(graph);
        format!(
            "graph    {size}\nrules    {rules}\n{label:<9}{}, {pebbles}\n{enough}{finer}{expense}{stopped}",
            scale.text(self.pebbles)
        )
    }
}

#[doc(hidden)]
#[easy_ext::ext(SolutionExt)]
impl Solution {
    /// What is proved about the pebbles, which `text` writes.
    pub fn standing(&self, text: impl Fn(Pebbles) -> String) -> String {
        let scope = within_scope(self.among_multiples_of);
        let proof = self.proof.credit(self.among_multiples_of);
        match self.is_optimal() {
            true => format!("optimal{scope} (lower bound by {proof})"),
            false => format!(
                "not proved optimal; at least {}{scope} (by {proof})",
                text(self.lower_bound)
            ),
        }
    }

    /// What is proved about the cost, or about the time where each move costs 1.
    pub fn standing_of_expense(&self) -> String {
        let costs = self.cost.zip(self.cost_lower_bound);
        if let Some((cost, least)) = costs.filter(|_| self.strategy.has_own_cost()) {
            return match self.is_cost_optimal() {
                true => "the least possible".to_owned(),
                false => gap(cost, least),
            };
        }
        match (self.is_time_optimal(), self.strategy.rules().denominator()) {
            (true, Some(parts)) => format!("the least possible in multiples of 1/{parts}"),
            (true, None) => "the least possible".to_owned(),
            (false, _) => {
                let [time, least] = [self.time, self.time_lower_bound].map(|it| it as u64);
                gap(time.into(), least.into())
            }
        }
    }
}

/// How far a cost can be from the best. The share is rounded up.
fn gap(cost: Weight, least: Weight) -> String {
    let share = 1.0 - least.approximately() / cost.approximately();
    let percent = (10_000.0 * share).ceil().max(1.0) / 100.0;
    format!("not proved least; at least {least:#}, so at most {percent}% could be saved")
}

/// The verdict, and the moves if they are few.
impl fmt::Display for Solution {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        const MOST_LISTED: usize = 40;
        let moves = self.strategy.moves();
        out.write_str(&self.summary())?;
        if moves.len() > MOST_LISTED && !out.alternate() {
            return writeln!(
                out,
                "moves    {} (--moves lists them, and --json gives the strategy file)",
                moves.len()
            );
        }
        let load = if self.strategy.graph().has_sizes() {
            "size"
        } else {
            "pebbles"
        };
        writeln!(
            out,
            "moves    {}, with the {load} held after each",
            moves.len()
        )?;
        let mut referee = self.strategy.referee();
        let scale = self.strategy.scale();
        let width = scale.text(self.pebbles).len() + 2;
        for (number, step) in (1..).zip(moves) {
            referee.play(step).map_err(|_| fmt::Error)?;
            let held = scale.text(referee.load());
            writeln!(
                out,
                "{number:>7}  {held:<width$}  {}",
                step.describe(self.strategy.graph())
            )?;
        }
        Ok(())
    }
}

impl Solution {
    /// The fields of its JSON apart from the graph, the rules and the moves, which can be very long.
    pub fn claims(&self) -> impl serde::Serialize + use<> {
        self.claims_json()
    }

    fn claims_json(&self) -> serde_json::Value {
        let mut claims = json!({
            "pebbles": self.pebbles,
            "lower_bound": self.lower_bound,
            "optimal": self.is_optimal(),
            "proof": self.proof,
            "proof_scope": scope(self.among_multiples_of),
            "enough": self.enough,
            "enough_by": self.enough_by,
            "time": self.time,
            "time_lower_bound": self.time_lower_bound,
            "time_optimal": self.is_time_optimal(),
            "stopped": self.stopped,
        });
        if self.budget.is_some() {
            claims["budget"] = json!(self.budget);
        }
        if self.cost.is_some() {
            claims["cost"] = json!(self.cost);
            claims["cost_lower_bound"] = json!(self.cost_lower_bound);
            claims["cost_optimal"] = json!(self.is_cost_optimal());
        }
        if self.stores.is_some() {
            claims["stores"] = json!(self.stores);
            claims["loads"] = json!(self.loads);
        }
        claims
    }
}

/// The strategy file.
impl serde::Serialize for Solution {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        StrategyFile(&self.strategy, self.claims_json()).serialize(to)
    }
}
