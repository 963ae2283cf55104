//! The bounds on the fractional number over all real amounts, and which bound to decide next.
//!
//! As in `proved`, a lower bound comes only from a theorem or a refutation. Each strategy is refereed.

use super::certificate::{Certificate, Certified};
use super::enough::Sufficiency;
use super::instance::Instance;
use super::known::Known;
use super::options::SolveOptions;
use super::proved::Proved;
use super::search::{Decision, Refutation};
use super::solution::Solution;
use super::strategies::referee;
use crate::tuning::regions::{PLAINER, PROBE_RANGE};
use num_rational::Ratio;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::{Error, Result};
use pebbling_model::game::{Cost, Move, Pebbles, Rules, Scale, Strategy};
use pebbling_model::graph::{Graph, Weight};
use std::fmt;
use std::sync::Arc;

/// What is known of the number of pebbles.
pub(super) struct Interval {
    graph: Graph,
    instance: Arc<Instance>,
    rules: Rules,
    allowed: Option<Pebbles>,
    most_time: usize,
    /// The best of the theorems, and whether the search is to prove it all the same.
    cited: Pebbles,
    must_search: bool,
    /// The highest bound that the search has proved, with the parts that its refutation counts in.
    searched: Option<(Pebbles, Refutation, u32)>,
    /// The best within the cap on time, and the fewest pebbles of any that has passed the referee.
    best: (Strategy, Cost),
    enough: Pebbles,
}

impl Interval {
    pub fn new(graph: &Graph, rules: Rules, options: &SolveOptions, known: &Known) -> Result<Self> {
        let Known {
            strategies, proved, ..
        } = known;
        let in_halves =
            strategies.refereed(strategies.best(known.allowed().unwrap_or(0)), proved)?;
        let cost = in_halves.verify()?;
        Ok(Self {
            graph: graph.clone(),
            instance: known.instance.clone(),
            rules,
            allowed: options.pebbles,
            most_time: match options.max_moves {
                Some(_) => strategies.plans.cap.most_time,
                None => usize::MAX,
            },
            cited: strategies.scale.pebbles(proved.units_off_grid()),
            must_search: options.search,
            searched: None,
            best: (
                Strategy::new(graph.clone(), rules, in_halves.moves().to_vec())?,
                cost,
            ),
            enough: cost.pebbles,
        })
    }

    pub fn add(&mut self, moves: Vec<Move>) -> Result<()> {
        let (strategy, cost) = referee(&self.instance, &self.graph, self.rules, moves)?;
        // Within a budget, only the time counts.
        let rank = |cost: Cost| (Some(cost.pebbles).max(self.allowed), cost.time);
        if cost.time <= self.most_time && rank(cost) < rank(self.best.1) {
            self.best = (strategy, cost);
        }
        self.enough = self.enough.min(cost.pebbles);
        Ok(())
    }

    pub fn record(&mut self, decision: Decision) -> Result<()> {
        match decision {
            Decision::Below(moves) => {
                let before = self.enough;
                self.add(moves)?;
                if self.enough == before {
                    return Err(Error::internal(
                        "a search's strategy takes more than it was allowed",
                    ));
                }
            }
            Decision::Refuted(refutation, parts) => {
                let bound = self.scale(parts).pebbles(refutation.units() + 1);
                self.searched = Some((bound, refutation, parts));
            }
        }
        Ok(())
    }

    fn scale(&self, parts: u32) -> Scale {
        Scale::new(self.graph.dag(), self.rules.with_denominator(parts))
    }

    fn lower(&self) -> Pebbles {
        match &self.searched {
            Some((bound, ..)) => *bound,
            None if self.must_search => Pebbles::ZERO,
            None => self.cited,
        }
    }

    /// The bound that is to be decided next, unless the question is settled. Low bounds are quick to
    /// refute, so they rise by halves at first.
    pub fn next_bound(&self) -> Option<Pebbles> {
        let lower = self.lower();
        let is_decided = |allowed| allowed < lower || self.enough <= allowed;
        if lower >= self.enough || self.allowed.is_some_and(is_decided) {
            return None;
        }
        let next_half = Pebbles::from_units(lower.units(2) + 1, 2).max(self.cited);
        if next_half < self.enough {
            return Some(next_half);
        }
        // A strategy that loops many times can gain a tiny amount, and one after another would. A
        // plain fraction in between moves either end by much more.
        let [lower, upper] = [lower, self.enough].map(|it| Weight::from(it).0);
        let [from, to] = PROBE_RANGE.map(|tenths| lower + (upper - lower) * Ratio::new(tenths, 10));
        let between = plainest(from, to);
        let is_plain = *upper.denom() <= PLAINER * between.denom();
        Some(Pebbles::of_size(Weight(if is_plain {
            upper
        } else {
            between
        })))
    }

    /// `proved` is what the portfolio proved in halves.
    pub fn conclude(
        mut self,
        proved: Proved,
        stopped: Option<Stop>,
        budget: &Budget,
    ) -> Result<Certified> {
        let is_open = self.next_bound().is_some();
        let (refutation, parts) = match self.searched.take() {
            Some((_, refutation, parts)) => (Some(refutation), parts),
            None => (None, 2),
        };
        let scale = self.scale(parts);
        let mut proved = proved.off_grid(parts / 2);
        refutation.into_iter().for_each(|it| proved.record(it));
        let bound = proved.pebbles();
        let lower_bound = scale.pebbles(bound.units);
        let (strategy, Cost { pebbles, time, .. }) = self.best;
        if self.enough < lower_bound {
            return Err(Error::internal(
                "a contradiction: a legal strategy beats a lower bound",
            ));
        }
        let is_over_cap = self.enough < pebbles && self.allowed.is_none_or(|it| it < pebbles);
        let stopped = stopped
            .filter(|_| is_open)
            .or(is_over_cap.then_some(Stop::Moves));
        let solution = match self.allowed {
            Some(allowed) if pebbles > allowed => {
                Err(bound.shortfall((self.rules, scale), (allowed, pebbles), None, None, stopped))
            }
            _ => Ok(Solution {
                strategy,
                pebbles,
                budget: self.allowed,
                lower_bound,
                proof: bound.proof,
                among_multiples_of: None,
                enough: if is_over_cap { self.enough } else { pebbles },
                enough_by: if is_over_cap {
                    Sufficiency::Search
                } else {
                    Sufficiency::Strategy
                },
                time,
                time_lower_bound: proved.time(0),
                cost: None,
                cost_lower_bound: None,
                stopped,
            }),
        };
        let certificate = Certificate {
            graph: self.graph,
            original: self.instance.original.clone(),
            rules: self.rules,
            scale,
            proved,
            enough: None,
            pebbles: solution.is_ok().then_some(pebbles),
            threads: budget.thread_count(),
        };
        Ok(Certified {
            solution,
            certificate,
        })
    }
}

/// The line of status.
impl fmt::Display for Interval {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            out,
            "at least {}; best so far {}",
            self.lower(),
            self.enough
        )
    }
}

/// The fraction with the least denominator from one to the other, by their continued fractions.
fn plainest(from: Ratio<u128>, to: Ratio<u128>) -> Ratio<u128> {
    if from.ceil() <= to {
        return from.ceil();
    }
    let whole = from.floor();
    whole + plainest((to - whole).recip(), (from - whole).recip()).recip()
}

#[cfg(test)]
mod tests {
    use super::*;
    use pebbling_testing::seeded::for_seeds;

    #[test]
    fn the_plainest_fraction_is_the_first_that_any_denominator_gives() {
        for_seeds(500, |random| {
            let from = Ratio::new(random.u128(1..300), random.u128(1..100));
            let to = from + Ratio::new(random.u128(..3), random.u128(1..500));
            let least_of = |parts: u128| (from * parts).ceil() / parts;
            assert_eq!(
                Some(plainest(from, to)),
                (1..).map(least_of).find(|&it| it <= to)
            );
        });
    }
}
