//! The nodes' sizes, or their costs, as whole numbers of one unit.

#![expect(missing_docs, reason = "users do not see this module")]

use super::weight::{Units, Weight};
use crate::internal::*;
use crate::limits;
use num_integer::Integer;
use num_rational::Ratio;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Weights {
    /// The greatest common divisor. So equal weights are all 1, and are solved as plain pebbles.
    unit: Weight,
    /// Empty if all are 1.
    units: Vec<Units>,
    /// Of the units that are not 0: their sum, and how many there are.
    positive: (Units, usize),
}

/// A slow memory, in the units of one graph's sizes and costs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Transfers {
    /// The costs for a unit of size.
    pub storing: Units,
    pub loading: Units,
    /// The size that may be stored, unless all nodes fit.
    pub limit: Option<Units>,
}

impl Transfers {
    pub fn has_room_for(&self, size: Units) -> bool {
        self.limit.is_none_or(|limit| size <= limit)
    }
}

impl Weights {
    pub const ONES: Self = Self {
        unit: Weight::ONE,
        units: Vec::new(),
        positive: (0, 0),
    };

    /// It fails with a node that takes the common denominator above `finest`, or that is past the
    /// limit once it is written over that denominator.
    pub fn new(weights: &[Weight], finest: u128) -> Result<Self, usize> {
        let mut common: u128 = 1;
        for (node, weight) in weights.iter().enumerate() {
            let factor = weight.denominator() / weight.denominator().gcd(&common);
            let multiple = common.checked_mul(factor);
            common = multiple.filter(|&it| it <= finest).ok_or(node)?;
        }
        let mut units = Vec::new();
        for (node, weight) in weights.iter().enumerate() {
            let whole = weight
                .numerator()
                .checked_mul(common / weight.denominator());
            units.push(whole.filter(|&it| it <= limits::WEIGHT).ok_or(node)?);
        }
        let divisor = units.iter().fold(0, |all, it| it.gcd(&all)).max(1);
        for whole in &mut units {
            *whole /= divisor;
        }
        let unit = Weight::from_ratio(Ratio::new(divisor, common));
        if units.iter().all(|&it| it == 1) {
            units = Vec::new();
        }
        Ok(Self::in_unit(unit, units))
    }

    /// Weights that stand in for others, and whose unit means nothing.
    pub fn of_units(units: Vec<Units>) -> Self {
        let count = units.iter().filter(|&&it| it > 0).count();
        Self {
            positive: (units.iter().sum(), count),
            units,
            ..Self::ONES
        }
    }

    /// They count as varying even if they are all alike.
    pub(crate) fn in_unit(unit: Weight, units: Vec<Units>) -> Self {
        Self {
            unit,
            ..Self::of_units(units)
        }
    }

    /// Whether they can differ, or be 0. Otherwise each node has one unit.
    #[inline]
    pub fn vary(&self) -> bool {
        !self.units.is_empty()
    }

    #[inline]
    pub fn of(&self, node: usize) -> Units {
        self.units.get(node).copied().unwrap_or(1)
    }

    pub fn sum(&self, nodes: impl IntoIterator<Item = usize>) -> Units {
        nodes.into_iter().map(|node| self.of(node)).sum()
    }

    /// A typical node's units: the mean of those that are not 0. Only heuristics use it.
    pub fn mean(&self) -> f64 {
        match self.positive {
            (_, 0) => 1.0,
            (sum, count) => sum as f64 / count as f64,
        }
    }

    /// The weights of a graph whose node i is `nodes[i]` here.
    pub fn select(&self, nodes: &[usize]) -> Self {
        let mut units = Vec::new();
        if self.vary() {
            units.extend(nodes.iter().map(|&node| self.units[node]));
        }
        Self::in_unit(self.unit, units)
    }

    pub fn unit(&self) -> Weight {
        self.unit
    }

    pub fn are_ones(&self) -> bool {
        *self == Self::ONES
    }

    /// What so many units come to.
    pub fn amount(&self, units: Units) -> Weight {
        self.unit.multiple(units)
    }
}
