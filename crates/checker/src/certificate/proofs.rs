//! Handing each of a certificate's proofs to its method, and holding it to its claim.

use super::checkpoints::{self, Goal};
use super::claims::Claims;
use super::lemma::Lemma;
use super::lines::Lines;
use super::moments::Moments;
use super::subgraph::Subgraph;
use super::theorems::{self, Theorem};
use super::verified::Verified;
use super::{pyramid, regions, search, segments};
use pebbling_model::budget::Budget;
use pebbling_model::error::Result;
use pebbling_model::game::{Cost, Game, Pebbles, Scale, Tariff};
use pebbling_model::graph::{Dag, Graph, Units, Weight, Weights};
use pebbling_model::internal::*;
use pebbling_model::limits;
use pebbling_model::text::quoted;
use std::collections::BTreeSet;

/// `lines` is just past the claims.
pub(super) fn check<'a>(
    lines: Lines<'a>,
    graph: &'a Graph,
    claims: Claims,
    budget: &'a Budget,
) -> Result<Verified> {
    let check = Check {
        lines,
        graph,
        tariff: Tariff::new(graph, claims.bounds.rules)?,
        budget,
        claims,
        lemmas: BTreeSet::new(),
    };
    check.proofs()
}

struct Check<'a> {
    lines: Lines<'a>,
    graph: &'a Graph,
    tariff: Tariff,
    budget: &'a Budget,
    claims: Claims,
    /// Those that the proofs so far rely on.
    lemmas: BTreeSet<Lemma>,
}

impl<'a> Check<'a> {
    fn proofs(mut self) -> Result<Verified> {
        let needed = theorems::needed_part(self.graph, self.tariff);
        let rules = self.claims.bounds.rules;
        let counted_time = theorems::counted_time(&needed, rules) as usize;
        let counted_units = theorems::counted_cost(&needed, rules);
        let counted_cost = needed.costs.amount(counted_units);
        let has_pebbles_proof = self.lines.after("proof pebbles by").is_some();
        if has_pebbles_proof {
            self.pebbles_proof(&needed)?;
        }
        let has_time_proof = self.lines.after("proof time by").is_some();
        if has_time_proof {
            self.refuse_slow_memory("a proof of time")?;
            let claimed = self.claims.bounds.time_lower_bound as Units;
            self.timed_proof("time", claimed, counted_time as Units)?;
        }
        let has_cost_proof = self.lines.after("proof cost by").is_some();
        if has_cost_proof {
            let units = needed.costs.unit().times_within(self.claims.cost);
            if needed.costs.amount(units) != self.claims.cost {
                let cause = "no sum of the nodes' costs comes to this claim";
                return Err(self.lines.failure_at(self.claims.cost_line, cause));
            }
            self.timed_proof("cost", units, counted_units)?;
        }
        let has_enough_proof = self.lines.after("proof enough by").is_some();
        if has_enough_proof {
            self.enough_proof(&needed)?;
        }
        if !self.lines.has_ended() {
            return Err(self.lines.unexpected(
                "a proof of pebbles, then those of time, of cost and of what is enough, then nothing",
            ));
        }
        let Claims {
            mut bounds,
            cost,
            pebbles_line,
            time_line,
            cost_line,
            enough_line,
        } = self.claims;
        if !has_pebbles_proof {
            return Err(self
                .lines
                .failure_at(pebbles_line, "this claim has no proof"));
        }
        if !has_enough_proof && bounds.enough.is_some() {
            return Err(self
                .lines
                .failure_at(enough_line, "this claim has no proof"));
        }
        if !has_time_proof && bounds.time_lower_bound > counted_time {
            let cause = format!(
                "this claim has no proof, and counting the nodes gives only {counted_time}"
            );
            return Err(self.lines.failure_at(time_line, cause));
        }
        if !has_cost_proof && cost > counted_cost {
            let cause = format!(
                "this claim has no proof, and counting the nodes gives only {counted_cost}"
            );
            return Err(self.lines.failure_at(cost_line, cause));
        }
        if bounds.cost.is_none() {
            // The claims of time and cost speak of a strategy's pebbles.
            bounds.time_lower_bound = 0;
        } else if self.graph.is_weighted() || rules.spills() {
            // Where all nodes cost the same, the time gives the cost.
            let moves = if needed.costs.vary() {
                0
            } else {
                bounds.time_lower_bound
            };
            let by_time = needed.costs.unit().times((moves as u64).into());
            bounds.cost_lower_bound = by_time.max(Some(cost));
        }
        if bounds.cost.is_some() && (bounds.time_lower_bound > 0 || cost > Weight::ZERO) {
            self.lemmas.insert(Lemma::MovesLeft);
        }
        bounds.lemmas = self.lemmas.into_iter().map(Lemma::name).collect();
        bounds.require_consistent()?;
        Ok(bounds)
    }

    fn pebbles_proof(&mut self, needed: &Dag) -> Result<()> {
        let rules = self.claims.bounds.rules;
        if let Some(within) = self.lines.after("proof pebbles by search within") {
            let subgraph = self.refutation(self.lines.pebbles(within)?)?;
            return self.search(&subgraph, None);
        }
        if let Some(within) = self.lines.after("proof pebbles by checkpoints within") {
            self.require_reversible()?;
            let subgraph = self.refutation(self.lines.pebbles(within)?)?;
            self.claims.bounds.trusts.push("Chan's theorem");
            // A hard set is hard within any set that holds it.
            self.lemmas.insert(Lemma::Restriction);
            self.lemmas.extend(subgraph.lemmas(self.graph));
            if subgraph.dag.targets().len() > 1 {
                self.lemmas.insert(Lemma::SeveralTargets);
            }
            return checkpoints::check(&mut self.lines, &subgraph, Goal::Lost, self.budget);
        }
        if let Some(within) = self.lines.after("proof pebbles by moments within") {
            self.refuse_slow_memory("a proof of pebbles by moments")?;
            let units = self.too_few(self.lines.pebbles(within)?)?;
            return self.moments(units)?.check_pebbles(&mut self.lines);
        }
        if let Some(below) = self.lines.after("proof pebbles by regions below") {
            if !rules.game().has_fractions() {
                return Err(self.lines.failure("regions are for the fractional game"));
            }
            let below = self.lines.pebbles(below)?;
            self.support(below)?;
            self.lemmas.insert(Lemma::Regions);
            return regions::check(&mut self.lines, self.graph, rules, below, self.budget);
        }
        let name = self.lines.after("proof pebbles by").unwrap_or_default();
        let theorem: Theorem = name.parse().map_err(|error| self.lines.malformed(error))?;
        let (name, line) = (theorem.name(), self.lines.number());
        let rows = match theorem {
            Theorem::Cook => pyramid::read_rows(&mut self.lines, self.graph)?,
            _ => 0,
        };
        let bound = theorem.bound(needed, rows, rules, self.budget);
        let Some(bound) = bound.map_err(|stop| self.lines.stopped(stop))? else {
            let cause = format!(
                "{} needs {}",
                quoted(name),
                theorem.hypothesis(needed, rules)
            );
            return Err(self.lines.failure_at(line, cause));
        };
        self.support(bound.on_grid)?;
        if self.claims.bounds.lower_bound > bound.exact {
            self.claims.bounds.among_multiples_of = rules.denominator();
        }
        self.claims.bounds.trusts.push(theorem.name());
        self.lines.advance()
    }

    fn refuse_slow_memory(&self, what: &str) -> Result<()> {
        match self.claims.bounds.rules.spills() {
            true => Err(self
                .lines
                .failure(format!("{what} is for games without a slow memory"))),
            false => Ok(()),
        }
    }

    fn require_reversible(&self) -> Result<()> {
        match checkpoints::objection(self.graph.dag(), self.claims.bounds.rules) {
            Some(cause) => Err(self.lines.failure(cause)),
            None => Ok(()),
        }
    }

    fn enough_proof(&mut self, needed: &Dag) -> Result<()> {
        let rules = self.claims.bounds.rules;
        let Some(claimed) = self.claims.bounds.enough else {
            return Err(self
                .lines
                .malformed("there is no `claim enough` for this proof"));
        };
        let name = self.lines.after("proof enough by").unwrap_or_default();
        if name == "checkpoints" {
            self.require_reversible()?;
            let (units, line) = (self.in_units(claimed)?, self.lines.number());
            let subgraph = Subgraph::read(&mut self.lines, self.graph, rules, units, false)?;
            if subgraph.is_window || !subgraph.is_whole {
                let cause = "this proof must list every needed node, and no `visit` line";
                return Err(self.lines.failure_at(line, cause));
            }
            return checkpoints::check(&mut self.lines, &subgraph, Goal::Won, self.budget);
        }
        let theorem: Theorem = name.parse().map_err(|error| self.lines.malformed(error))?;
        let enough = theorem.enough(needed, rules, self.budget);
        let Some(enough) = enough.map_err(|stop| self.lines.stopped(stop))? else {
            let cause = format!("{} gives no strategy for this graph and game", quoted(name));
            return Err(self.lines.failure(cause));
        };
        if claimed < enough {
            let enough = self.scale().phrase(enough);
            let cause = format!("this strategy takes {enough}, but the claim is {claimed}");
            return Err(self.lines.failure(cause));
        }
        if !self.claims.bounds.trusts.contains(&theorem.name()) {
            self.claims.bounds.trusts.push(theorem.name());
        }
        self.lines.advance()
    }

    /// Fails unless a proof of this bound is a proof of the claim.
    fn support(&self, proved: Pebbles) -> Result<()> {
        let claimed = self.claims.bounds.lower_bound;
        if claimed > proved {
            let proved = self.scale().phrase(proved);
            return Err(self.lines.failure(format!(
                "this proof gives {proved}, but the claim is {claimed}"
            )));
        }
        Ok(())
    }

    /// The units of a proof that `within` pebbles are too few, if that would prove the claim.
    fn too_few(&mut self, within: Pebbles) -> Result<Units> {
        let units = self.in_units(within)?;
        self.support(self.scale().pebbles(units + 1))?;
        self.claims.bounds.among_multiples_of = self.claims.bounds.rules.denominator();
        Ok(units)
    }

    /// Reads the head of such a proof.
    fn refutation(&mut self, within: Pebbles) -> Result<Subgraph> {
        let units = self.too_few(within)?;
        let rules = self.claims.bounds.rules;
        Subgraph::read(&mut self.lines, self.graph, rules, units, false)
    }

    fn moments(&mut self, units: Units) -> Result<Moments<'a>> {
        self.lemmas.insert(Lemma::Moments);
        Moments::read(&mut self.lines, self.graph, self.claims.bounds.rules, units)
    }

    /// A proof that the `time`, or the `cost`, is at least so many units. Counting the nodes gives
    /// `counted`.
    fn timed_proof(&mut self, what: &str, claimed: Units, counted: Units) -> Result<()> {
        let after = |method| {
            self.lines
                .after(&format!("proof {what} by {method} within"))
        };
        let is_by_moments = after("moments").is_some();
        let spills = self.claims.bounds.rules.spills();
        let by_segments = after("segments").filter(|_| spills);
        let is_by_segments = by_segments.is_some();
        let Some(within) = after("search").or(after("moments")).or(by_segments) else {
            let more = if spills { " or `segments`" } else { "" };
            let expected = format!("`proof {what} by search within P`, or by `moments`{more}");
            return Err(self.lines.unexpected(&expected));
        };
        let within = self.lines.pebbles(within)?;
        let Verified { rules, cost, .. } = self.claims.bounds;
        if let Some(Cost { pebbles, .. }) = cost
            && pebbles > within
        {
            let within = self.scale().phrase(within);
            return Err(self.lines.failure(format!(
                "this proof is for {within}, but the strategy takes {pebbles}"
            )));
        }
        let units = self.in_units(within)?;
        if is_by_segments {
            return self.segments(units, claimed);
        } else if is_by_moments {
            let mut priced = self.tariff.applied_to(self.graph.dag().clone());
            if what == "time" {
                priced.costs = Weights::ONES;
            }
            return self
                .moments(units)?
                .check_cost(&mut self.lines, &priced, counted, claimed);
        }
        let line = self.lines.number();
        let subgraph = Subgraph::read(&mut self.lines, self.graph, rules, units, what == "cost")?;
        if subgraph.is_window {
            return Err(self.lines.failure_at(
                line,
                format!("a proof of {what} cannot have a `visit` line"),
            ));
        }
        self.search(&subgraph, Some(claimed))
    }

    fn segments(&mut self, units: Units, claimed: Units) -> Result<()> {
        if self.claims.bounds.rules.game() != Game::RedBlue {
            return Err(self.lines.failure("segments are for the red-blue game"));
        }
        self.lemmas.insert(Lemma::Segments);
        let priced = self.tariff.applied_to(self.graph.dag().clone());
        segments::check(&mut self.lines, self.graph, &priced, units, claimed)
    }

    fn search(&mut self, subgraph: &Subgraph, time: Option<Units>) -> Result<()> {
        let lemmas = search::check(&mut self.lines, subgraph, time, self.budget)?;
        self.lemmas.extend(lemmas);
        self.lemmas.extend(subgraph.lemmas(self.graph));
        Ok(())
    }

    fn scale(&self) -> Scale {
        self.claims.bounds.scale
    }

    /// So many pebbles as parts of a pebble, or in the unit of the sizes.
    fn in_units(&self, pebbles: Pebbles) -> Result<Units> {
        let parts = self.claims.bounds.rules.parts();
        let Some(parts) = parts.filter(|&parts| parts <= limits::DENOMINATOR) else {
            let most = limits::DENOMINATOR;
            return Err(self.lines.failure(format!(
                "a search needs rules with a denominator of at most {most}"
            )));
        };
        let units = self.scale().units(pebbles);
        if !self.graph.dag().sizes.vary() && units > limits::NODES as Units * Units::from(parts) {
            return Err(self
                .lines
                .malformed("these are more pebbles than any graph has nodes"));
        }
        Ok(units)
    }
}
