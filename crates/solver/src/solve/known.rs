//! All that is known about one graph, which the methods read and add to.

use super::construct;
use super::goal::Goal;
use super::instance::Instance;
use super::options::{Extras, SolveOptions, parts};
use super::proved::Proved;
use super::search::{Aim, Question};
use super::strategies::Strategies;
use super::subject::Subject;
use crate::tuning::portfolio::{RANKING_SHARE, SMALL_NODES};
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::Result;
use pebbling_model::game::Rules;
use pebbling_model::graph::{Graph, Units};
use std::collections::BTreeMap;
use std::sync::Arc;

pub(super) struct Known {
    pub instance: Arc<Instance>,
    pub rules: Rules,
    /// Without their start, which is among the strategies.
    pub options: SolveOptions,
    pub extras: Extras,
    pub strategies: Strategies,
    pub proved: Proved,
    /// Why the exact search for the present goal cannot go on.
    pub search_ended: Option<Stop>,
    /// What that search holds, for the line of status.
    pub states_searched: usize,
    /// The price at which the annealer last held each number of pebbles.
    pub prices: BTreeMap<Units, f64>,
}

impl Known {
    /// Starts from the theorems, and from the strategies that can be written down at once.
    pub fn new(
        graph: &Graph,
        rules: Rules,
        options: &SolveOptions,
        extras: Extras,
        budget: &Budget,
    ) -> Result<Self> {
        let instance = Arc::new(Instance::new(graph, rules));
        let strategies = Strategies::new(graph, instance.clone(), rules, options, budget)?;
        let ranking = construct::ranking(&instance.dag, rules, &budget.share(RANKING_SHARE));
        let mut proved = Proved::new(&instance, rules, ranking.as_ref());
        if extras.keeps_evidence && options.search {
            proved.cite_only_verified();
        }
        let mut known = Self {
            instance,
            rules,
            options: SolveOptions {
                start: None,
                ..*options
            },
            extras,
            strategies,
            proved,
            search_ended: None,
            states_searched: 0,
            prices: BTreeMap::new(),
        };
        if let Some(ranking) = &ranking {
            let allowed = known.allowed();
            known.strategies.add_ranked(ranking, allowed, budget);
        }
        Ok(known)
    }

    pub fn subject(&self) -> Subject {
        Subject {
            dag: self.instance.dag.clone(),
            rules: self.rules,
            cap: self.strategies.plans.cap,
        }
    }

    pub fn is_small(&self) -> bool {
        self.instance.dag.len() <= SMALL_NODES
    }

    /// The units that the user allows. More than a pebble on each node is of no use.
    pub fn allowed(&self) -> Option<Units> {
        let dag = &self.instance.dag;
        let all = dag.sizes.sum(dag.nodes()) * parts(self.rules) as Units;
        Some(self.strategies.scale.units(self.options.pebbles?).min(all))
    }

    /// The fewest units that are worth having, and not yet ruled out in the way that was asked for.
    pub fn lower_units(&self) -> Units {
        let proved = if self.options.search {
            self.proved.searched_units()
        } else {
            self.proved.pebbles().units
        };
        proved.max(self.extras.free_units)
    }

    /// The units that are neither ruled out nor reached, which the goal has to settle next.
    pub fn open_units(&self, goal: Goal) -> Option<Units> {
        let lower = self.lower_units();
        let units = goal.units().unwrap_or(lower);
        (lower..self.strategies.fewest_units())
            .contains(&units)
            .then_some(units)
    }

    /// The open units, unless they are known to be enough for a strategy over the cap on time.
    pub fn undecided_units(&self, goal: Goal) -> Option<Units> {
        let enough = self.strategies.enough.units();
        self.open_units(goal).filter(|&units| units < enough)
    }

    pub fn is_settled(&self, goal: Goal) -> bool {
        match goal {
            Goal::Fewest | Goal::Within(_) => self.open_units(goal).is_none(),
            Goal::Cheapest(units) => self.strategies.best(units).cost <= self.proved.cost(units),
        }
    }

    /// The whole pebbles that the goal allows. Only the exact search plays with parts of them.
    pub fn whole_pebbles(&self, goal: Goal) -> Option<Units> {
        goal.units().map(|units| units / parts(self.rules) as Units)
    }

    pub fn question(&self, units: Units, aim: Aim) -> Question {
        Question {
            rules: self.rules,
            units,
            aim,
            most_moves: self.strategies.plans.cap.longest_kept(),
            keeps_evidence: self.extras.keeps_evidence,
        }
    }
}
