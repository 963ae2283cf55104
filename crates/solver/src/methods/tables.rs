//! The dynamic programs for graphs that are nearly chains, on ever finer tables.

use super::jobs::Found;
use super::turn::{Method, Prospect, Report, Turn};
use crate::bounds::Bounds;
use crate::construct::{self, Chain, ORDERS, Order, Rounding, Selection, area};
use crate::question::goal::Goal;
use crate::question::subject::Subject;
use crate::tuning::tables::{ORDER_EFFORT_PER_NODE, REFINEMENT};
use crate::tuning::weights;
use pebbling_model::budget::{Budget, Job};
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;
use serde::{Deserialize, Serialize};

/// One table, for one order.
#[derive(Serialize, Deserialize)]
pub(super) struct Filling {
    order: Vec<usize>,
    chain: Chain,
    selection: Selection,
}

impl Job for Filling {
    const NAME: &'static str = "table";
    type Subject = Subject;
    type Output = Found;

    fn run(&self, subject: &Subject, budget: &Budget) -> Found {
        let dag = &subject.dag;
        let mut ordered = dag.induced(&self.order, dag.targets());
        Rounding::new(dag).apply(&mut ordered);
        let mut found = Found::nothing(subject.cap);
        if let Ok(curve) = self.chain.fill(&ordered, subject.rules, budget) {
            found.plans = self.selection.plans(&*curve, &self.order, subject, budget);
        }
        found.was_hurried = budget.check().is_err();
        found
    }
}

#[derive(Default)]
pub(super) struct Tables {
    /// The order that is most like a chain, with its area.
    narrowest: Option<(f64, Vec<usize>)>,
    /// The table that was last filled for it.
    filled: Option<Chain>,
}

impl Tables {
    fn consider(&mut self, order: &[usize], dag: &Dag) {
        let area = area(dag, order);
        if self
            .narrowest
            .as_ref()
            .is_none_or(|&(least, _)| area < least)
        {
            self.narrowest = Some((area, order.to_vec()));
            self.filled = None;
        }
    }

    /// The narrowest order if its table is new. Others are seldom narrower, but can be better.
    fn next_order(&mut self, chain: Chain, turn: &mut Turn) -> Option<Vec<usize>> {
        if self.narrowest.is_none() {
            if let Some(given) = &turn.bounds.strategies.given_order {
                self.consider(given, turn.dag);
            }
            for kind in ORDERS {
                turn.budget.check().ok()?;
                self.consider(&construct::order(turn.dag, kind, turn.random), turn.dag);
            }
        }
        if self.filled.is_some_and(|filled| filled.covers(chain)) {
            let other = construct::order(turn.dag, Order::Shuffled, turn.random);
            self.consider(&other, turn.dag);
            if self.filled.is_some() {
                return self
                    .narrowest
                    .as_ref()
                    .is_some_and(|it| it.1 != other)
                    .then_some(other);
            }
        }
        self.filled = Some(chain);
        self.narrowest.as_ref().map(|(_, order)| order.clone())
    }
}

impl Method for Tables {
    fn name(&self) -> &'static str {
        "tables"
    }

    fn weight(&self, bounds: &Bounds, _: Goal, effort: usize) -> f64 {
        let can_order = effort >= ORDER_EFFORT_PER_NODE * bounds.instance.dag.len();
        if bounds.rules.recompute() && can_order {
            weights::TABLES
        } else {
            0.0
        }
    }

    fn run(&mut self, mut turn: Turn) -> Report {
        let rules = turn.bounds.rules;
        let selection = turn.selection();
        let rounding = Rounding::new(turn.dag);
        let pebbles = (
            rounding.column(turn.dag, selection.pebbles),
            rounding.size_resolution,
        );
        let Some(chain) =
            Chain::affordable(turn.dag.len(), rules, pebbles, turn.effort, turn.budget)
        else {
            // It has not failed, and a smaller share would put its first table off for longer.
            return Prospect::Good.into();
        };
        let found = turn.spread(|turn, _| {
            let order = self.next_order(chain, turn)?;
            Some(Filling {
                order,
                chain,
                selection,
            })
        });

        let best = turn.bounds.strategies.plans.front.within(selection.pebbles);
        let own = found.plans.front.within(selection.pebbles);
        let may_lead = own.is_some_and(|own| {
            best.is_none_or(|best| (own.cost as f64) < REFINEMENT * best.cost as f64)
        });
        let mut prospect = turn.admit(&found.plans);
        if may_lead && chain.is_coarse() {
            prospect = Prospect::Good;
        }
        Report {
            prospect,
            was_hurried: found.was_hurried,
        }
    }
}
