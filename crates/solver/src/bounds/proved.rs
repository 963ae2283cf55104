//! What is proved about one graph under one set of rules.
//!
//! No method takes a number. A bound comes from a theorem, or from a [`Refutation`], which only a
//! search can make and which itself says what it refutes.

use crate::bounds::counting::{counted_cost, counted_time};
use crate::bounds::lower::LowerBound;
use crate::bounds::proof::Proof;
use crate::bounds::pyramid::Pyramid;
use crate::bounds::theorems;
use crate::construct::Ranking;
use crate::question::instance::Instance;
use crate::search::{Aim, Refutation, Tried};
use pebbling_model::game::{Pebbles, Rules, Scale};
use pebbling_model::graph::Units;

pub(crate) struct Proved {
    scale: Scale,
    cited: Vec<LowerBound>,
    /// What Cook's theorem was applied to.
    pyramid: Pyramid,
    /// What working on each node as seldom as can be comes to.
    counted_cost: Units,
    counted_time: usize,
    has_costs: bool,
    /// The refutation of the most pebbles.
    too_few: Option<Refutation>,
    /// Refutations of cost, each within its own number of pebbles.
    too_cheap: Vec<Refutation>,
}

impl Proved {
    pub fn new(instance: &Instance, rules: Rules, ranking: Option<&Ranking>) -> Self {
        let pyramid = theorems::pyramid(&instance.dag, rules);
        Self {
            scale: Scale::new(&instance.dag, rules),
            cited: theorems::pebbles(instance, rules, ranking, &pyramid),
            pyramid,
            counted_cost: counted_cost(&instance.dag, rules),
            counted_time: counted_time(&instance.dag, rules),
            has_costs: instance.dag.costs.vary(),
            too_few: None,
            too_cheap: Vec::new(),
        }
    }

    /// Forgets the theorems that the checker in Lean has no proof of.
    pub fn cite_only_verified(&mut self) {
        let is_unverified = |proof| matches!(proof, Proof::Vanderzwet | Proof::EdgeRanking);
        self.cited.retain(|bound| !is_unverified(bound.proof));
    }

    /// Keeps only what holds for any amounts.
    pub fn leave_grid(&mut self) {
        self.cited.retain(|bound| !bound.on_grid);
        self.too_few = None;
        self.too_cheap.clear();
    }

    pub fn record(&mut self, refutation: Refutation) {
        match refutation.aim() {
            Aim::Any if self.fewest_untried(&refutation) > self.searched() => {
                self.too_few = Some(refutation)
            }
            Aim::Any => {}
            Aim::CheaperThan(cost) => {
                // Its evidence takes the place of what it outdoes.
                let is_outdone = |old: &Refutation| {
                    old.tried() == refutation.tried() && old.aim().cost_to_beat() < Some(cost)
                };
                self.too_cheap.retain(|old| !is_outdone(old));
                self.too_cheap.push(refutation);
            }
        }
    }

    fn fewest_untried(&self, refutation: &Refutation) -> Pebbles {
        match refutation.tried() {
            Tried::Within(units) => self.scale.pebbles(units + 1),
            Tried::Below(pebbles) => pebbles,
        }
    }

    pub fn pyramid(&self) -> &Pyramid {
        &self.pyramid
    }

    /// The bound on pebbles that holds without any theorem.
    pub fn searched(&self) -> Pebbles {
        let refutation = self.too_few.as_ref();
        refutation.map_or(Pebbles::ZERO, |it| self.fewest_untried(it))
    }

    /// The search behind the best bound on pebbles. One that matches a theorem gets the credit.
    pub fn pebbles_refutation(&self) -> Option<&Refutation> {
        self.too_few
            .as_ref()
            .filter(|_| self.searched() >= theorems::best(&self.cited).pebbles)
    }

    pub fn pebbles(&self) -> LowerBound {
        let Some(refutation) = self.pebbles_refutation() else {
            return theorems::best(&self.cited);
        };
        LowerBound {
            pebbles: self.searched(),
            proof: refutation.proof(),
            on_grid: matches!(refutation.tried(), Tried::Within(_)),
        }
    }

    /// The search behind the best bound on the cost within `units`, unless counting gives as much.
    pub fn cost_refutation(&self, units: Units) -> Option<&Refutation> {
        // What more pebbles cannot do, fewer cannot do either.
        let applies = |it: &&Refutation| matches!(it.tried(), Tried::Within(most) if most >= units);
        let best = self
            .too_cheap
            .iter()
            .filter(applies)
            .max_by_key(|it| it.aim().cost_to_beat())?;
        (best.aim().cost_to_beat() > Some(self.counted_cost)).then_some(best)
    }

    /// No strategy within `units` is cheaper than this.
    pub fn cost(&self, units: Units) -> Units {
        let searched = self
            .cost_refutation(units)
            .and_then(|it| it.aim().cost_to_beat());
        searched.unwrap_or(self.counted_cost)
    }

    /// No strategy within `units` is faster than this. Where costs vary, no search is about time.
    pub fn time(&self, units: Units) -> usize {
        if self.has_costs {
            self.counted_time
        } else {
            self.cost(units) as usize
        }
    }
}
