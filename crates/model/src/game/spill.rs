//! A slow memory: its terms, and the unit in which placements and transfers are added up.

use super::{Game, Rules};
use crate::error::{Error, Result, bail};
use crate::graph::{Dag, Graph, Transfers, Units, Weight, Weights};
use crate::internal::*;
use crate::limits;
use crate::text::quoted;
use serde::{Deserialize, Serialize};
use std::fmt;

/// A slow memory beside the pebbles, to which values can be stored and from which they are loaded.
///
/// It is parsed from `W,R`, or from one number for both.
///
/// ```
/// use pebbling::{Budget, Game, Graph, Rules, SolveOptions, Spill, solve};
///
/// let rules = Rules::new(Game::Black).with_spill(Spill::new(1, 1).with_limit(2));
/// let options = SolveOptions::default().pebbles(3);
/// let solution = solve(&Graph::family("ladder:6")?, rules, &options, &Budget::default())?;
/// assert_eq!(solution.cost, Some(15.into()));
/// assert_eq!("2.5".parse::<Spill>()?, "5/2, 5/2".parse()?);
/// # Ok::<(), pebbling::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with `store` and `load`")]
#[non_exhaustive]
pub struct Spill {
    /// Storing a node costs this, times its size.
    pub store: Weight,
    /// Loading a node costs this, times its size.
    pub load: Weight,
    /// The sizes of the stored nodes add up to at most this.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limit: Option<Weight>,
}

impl Spill {
    /// A slow memory of any size, with these costs for a unit of size.
    pub fn new(store: impl Into<Weight>, load: impl Into<Weight>) -> Self {
        Self {
            store: store.into(),
            load: load.into(),
            limit: None,
        }
    }

    /// The same, with room for only this total size.
    pub fn with_limit(self, limit: impl Into<Weight>) -> Self {
        Self {
            limit: Some(limit.into()),
            ..self
        }
    }
}

impl std::str::FromStr for Spill {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        match text.split(',').collect::<Vec<_>>()[..] {
            [both] => both.parse().map(|both: Weight| Self::new(both, both)),
            [store, load] => Ok(Self::new(store.parse::<Weight>()?, load.parse::<Weight>()?)),
            _ => bail!(
                "expected the costs of a store and of a load, such as 5 or 2,3, found {}",
                quoted(text)
            ),
        }
    }
}

impl fmt::Display for Spill {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str("slow memory")?;
        if let Some(limit) = self.limit {
            write!(out, " of {limit:#}")?;
        }
        write!(out, " (store {:#}, load {:#})", self.store, self.load)
    }
}

/// What each move costs on one graph under some rules, in whole multiples of one unit.
#[derive(Clone, Copy, Debug)]
pub struct Tariff {
    unit: Weight,
    /// For each unit of a node's own cost.
    placing: Units,
    transfers: Option<Transfers>,
    /// Whether there is any cost to speak of, beside the time.
    is_shown: bool,
    game: Game,
}

#[expect(missing_docs, reason = "users do not see this type")]
impl Tariff {
    /// It fails if some move's cost has too many digits.
    pub fn new(graph: &Graph, rules: Rules) -> Result<Self> {
        let dag = graph.dag();
        let plain = Self {
            unit: dag.costs.unit(),
            placing: 1,
            transfers: None,
            is_shown: graph.is_weighted(),
            game: rules.game(),
        };
        let Some(spill) = rules.spill() else {
            return Ok(plain);
        };
        let Some(rates) = Self::rates(graph, rules.game(), spill) else {
            bail!(
                "the costs of the transfers are past the limit: with the nodes' costs, their common \
                 denominator and each numerator over it may be up to 10^{}; round them",
                limits::WEIGHT.ilog10()
            );
        };
        let limit = spill.limit.map(|it| dag.sizes.unit().times_within(it));
        Ok(Self {
            unit: rates.unit(),
            placing: rates.of(0),
            transfers: Some(Transfers {
                storing: rates.of(1),
                loading: rates.of(2),
                limit: limit.filter(|&it| it < dag.sizes.sum(dag.nodes())),
            }),
            is_shown: true,
            ..plain
        })
    }

    /// What a unit of a node's cost comes to, and storing and loading a unit of its size.
    fn rates(graph: &Graph, game: Game, spill: Spill) -> Option<Weights> {
        let Dag { sizes, costs, .. } = graph.dag();
        let is_free = game == Game::RedBlue && !graph.has_costs();
        let placing = match is_free || costs.sum(graph.dag().nodes()) == 0 {
            true => Weight::ZERO,
            false => costs.unit(),
        };
        let storing = spill.store.times(sizes.unit())?;
        let loading = spill.load.times(sizes.unit())?;
        let rates = Weights::new(&[placing, storing, loading], limits::WEIGHT).ok()?;
        for (rate, weights) in [costs, sizes, sizes].into_iter().enumerate() {
            let dearest = graph.dag().nodes().map(|node| weights.of(node)).max()?;
            let numerator = (rates.unit().numerator() * rates.of(rate)).checked_mul(dearest)?;
            if numerator > limits::WEIGHT {
                return None;
            }
        }
        Some(rates)
    }

    pub fn placing(&self, dag: &Dag, node: usize) -> Units {
        self.placing * dag.costs.of(node)
    }

    /// `None` without a slow memory.
    pub fn transfers(&self) -> Option<Transfers> {
        self.transfers
    }

    /// What so many units come to, unless the cost is just the time.
    pub fn total(&self, units: Units) -> Option<Weight> {
        self.is_shown.then(|| self.unit.multiple(units))
    }

    /// A part of the graph, with all its costs in this unit. A leaf of the red-blue game costs what
    /// loading it does, since that is how it gets its pebble.
    pub fn applied_to(&self, mut dag: Dag) -> Dag {
        let Some(transfers) = self.transfers else {
            return dag;
        };
        let cost = |node: usize| match self.game == Game::RedBlue && dag.is_leaf(node) {
            true => transfers.loading * dag.sizes.of(node),
            false => self.placing(&dag, node),
        };
        dag.costs = Weights::in_unit(self.unit, dag.nodes().map(cost).collect());
        dag.transfers = transfers;
        dag
    }
}
