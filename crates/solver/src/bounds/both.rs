//! All that is known about one graph, which the methods read and add to.

use crate::bounds::proved::Proved;
use crate::bounds::strategies::Strategies;
use crate::construct;
use crate::question::goal::Goal;
use crate::question::instance::Instance;
use crate::question::options::{Extras, SolveOptions, on_grid, parts};
use crate::question::subject::Subject;
use crate::search::{Aim, Question};
use crate::tuning::portfolio::{RANKING_SHARE, SMALL_NODES};
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::error::{Error, ErrorKind, Result};
use pebbling_model::game::{Pebbles, Rules};
use pebbling_model::graph::{Graph, Units};
use pebbling_model::internal::*;
use pebbling_model::message::{Message, Setting};
use std::collections::BTreeMap;
use std::sync::Arc;

pub(crate) struct Bounds {
    pub instance: Arc<Instance>,
    /// The rules of the question.
    pub asked: Rules,
    /// The same on a grid, which is what most methods need.
    pub rules: Rules,
    /// Whether that grid stands in for any amounts. Its lower bounds then only guide the work.
    is_provisional: bool,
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

impl Bounds {
    /// Starts from the theorems, and from the strategies that can be written down at once.
    pub fn new(
        graph: &Graph,
        asked: Rules,
        options: &SolveOptions,
        extras: Extras,
        budget: &Budget,
    ) -> Result<Self> {
        if asked.has_any_denominator() && options.minimize_time {
            let cause =
                Message::new("the least time is searched only among multiples of 1/Q, so give ")
                    .option(Setting::named("denominator"))
                    .text(" a number");
            return Err(Error::saying(ErrorKind::Input, cause));
        }
        asked.admit(graph)?;
        let rules = on_grid(asked);
        let instance = Arc::new(Instance::new(graph, rules));
        let strategies = Strategies::new(graph, instance.clone(), asked, options, budget)?;
        let ranking = construct::ranking(&instance.dag, rules, &budget.share(RANKING_SHARE));
        let proved = Proved::new(&instance, rules, ranking.as_ref());
        let mut bounds = Self {
            instance,
            asked,
            rules,
            is_provisional: asked.has_any_denominator(),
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
            let allowed = bounds.allowed();
            bounds.strategies.add_ranked(ranking, allowed, budget);
        }
        Ok(bounds)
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

    /// Goes on from the grid to any amounts. A strategy on the grid is still one, but of the lower
    /// bounds only some theorems' still hold.
    pub fn leave_grid(&mut self) {
        self.proved.leave_grid();
        self.is_provisional = false;
    }

    /// Drops what the answer may not rest on.
    pub fn close(&mut self) {
        assert!(!self.is_provisional, "a grid's bounds are no answer here");
        if self.extras.keeps_evidence && self.options.search {
            self.proved.cite_only_verified();
        }
    }

    /// The units that the user allows.
    pub fn allowed(&self) -> Option<Units> {
        Some(self.strategies.useful_units(self.options.pebbles?))
    }

    /// What the user asked about the pebbles.
    pub fn goal(&self) -> Goal {
        if self.asked.has_any_denominator() && !self.is_provisional {
            return Goal::AnyAmounts;
        }
        self.allowed().map_or(Goal::Fewest, Goal::Within)
    }

    /// The fewest pebbles that are not yet ruled out in the way that was asked for.
    pub fn lower(&self) -> Pebbles {
        if self.options.search && !self.is_provisional {
            self.proved.searched()
        } else {
            self.proved.pebbles().pebbles
        }
    }

    /// The same in units, as far as they are worth having.
    pub fn lower_units(&self) -> Units {
        let proved = self.strategies.scale.units(self.lower());
        proved.max(self.extras.free_units)
    }

    /// Whether the question about any amounts is open while no fewer than `upper` are enough.
    pub fn is_open_below(&self, upper: Pebbles) -> bool {
        let lower = self.lower();
        (lower..upper).contains(&self.options.pebbles.unwrap_or(lower))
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
        let enough = self.strategies.upper_units();
        self.open_units(goal).filter(|&units| units < enough)
    }

    pub fn is_settled(&self, goal: Goal) -> bool {
        match goal {
            Goal::Fewest | Goal::Within(_) => self.open_units(goal).is_none(),
            Goal::AnyAmounts => !self.is_open_below(self.strategies.fewest()),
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
            keeps_evidence: self.extras.keeps_evidence && !self.is_provisional,
        }
    }
}
