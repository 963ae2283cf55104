//! What is left of the problem when all variables but a few are fixed (Nečiporuk).

#![expect(missing_docs, reason = "users do not see this module")]

use super::class::Class;
use crate::check::Property;
use pebbling_model::internal::*;
use pebbling_model::problem::Value;
use pebbling_model::program::Goal;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The first few variables of a node, each of which at most `count` states may ask.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Free {
    pub node: usize,
    pub entries: usize,
    pub count: usize,
}

/// Every variable that is not free has its first value, unless it is listed.
#[derive(Clone, Debug, Default)]
pub struct Restriction {
    pub free: Vec<Free>,
    pub fixed: BTreeMap<usize, Value>,
}

/// The question whether a few states can compute a small function. Inputs are numbered in base k,
/// with the first variable's value as the lowest digit.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Block {
    pub k: usize,
    /// The states that ask each variable.
    pub counts: Vec<usize>,
    pub endings: usize,
    /// For each input, where it must end. With `None` it must end nowhere.
    pub outcomes: Vec<Option<usize>>,
    /// For each input and then each variable, whether a complete path may ask it.
    pub may_ask: Vec<bool>,
}

impl Block {
    /// Evaluates the problem on each input of the restriction.
    pub fn new(class: &Class, restriction: &Restriction) -> Self {
        let (problem, k) = (&class.problem, class.problem.k() as usize);
        let order = problem.dag().post_order([problem.root()]);
        let (mut variables, mut counts) = (Vec::new(), Vec::new());
        for free in &restriction.free {
            variables.extend(problem.variables(free.node).take(free.entries));
            counts.resize(variables.len(), free.count);
        }
        let mut block = Self {
            k,
            counts,
            endings: class.endings(),
            outcomes: Vec::new(),
            may_ask: Vec::new(),
        };
        let mut values = vec![0; order.len()];
        for input in 0..k.pow(block.counts.len() as u32) {
            for &node in &order {
                let variable = problem.thrifty_variable(node, &values);
                values[node] = match variables.iter().position(|&it| it == variable) {
                    Some(place) => block.value(input, place) as Value,
                    None => restriction.fixed.get(&variable).copied().unwrap_or(0),
                };
            }
            let root = values[problem.root()] as usize;
            block.outcomes.push(match class.goal {
                Goal::Value => Some(root),
                Goal::Decision if root == 0 => Some(0),
                Goal::Decision => class.must_reject().then_some(1),
            });
            for &variable in &variables {
                let is_thrifty =
                    problem.thrifty_variable(problem.node_of(variable), &values) == variable;
                block
                    .may_ask
                    .push(is_thrifty || !class.has(Property::Thrifty));
            }
        }
        block
    }

    pub fn value(&self, input: usize, variable: usize) -> usize {
        input / self.k.pow(variable as u32) % self.k
    }

    /// Whether some other value of the variable changes the input's outcome.
    pub fn is_sensitive(&self, input: usize, variable: usize) -> bool {
        let step = self.k.pow(variable as u32);
        let first = input - step * self.value(input, variable);
        (0..self.k).any(|value| self.outcomes[first + step * value] != self.outcomes[input])
    }

    pub fn may_ask(&self, input: usize) -> &[bool] {
        &self.may_ask[input * self.counts.len()..][..self.counts.len()]
    }

    /// The input in which the values `low` and `low + 1` have changed places everywhere.
    pub fn swapped(&self, input: usize, low: usize) -> usize {
        let mut swapped = 0;
        for variable in (0..self.counts.len()).rev() {
            swapped = swapped * self.k + swap(self.value(input, variable), low);
        }
        swapped
    }

    pub fn is_symmetric(&self, low: usize) -> bool {
        (0..self.outcomes.len()).all(|input| {
            let other = self.swapped(input, low);
            self.outcomes[input] == self.outcomes[other]
                && self.may_ask(input) == self.may_ask(other)
        })
    }
}

/// Exchanges `low` and `low + 1`.
pub(super) fn swap(number: usize, low: usize) -> usize {
    if number == low {
        low + 1
    } else if number == low + 1 {
        low
    } else {
        number
    }
}

/// About the clauses of a block's formula, known before anything is built. Each part is some
/// variables, and the count of each.
pub fn weight(class: &Class, parts: impl Iterator<Item = (usize, usize)>) -> f64 {
    let (mut inputs, mut states) = (1.0, 1.0);
    for (variables, count) in parts {
        inputs *= f64::from(class.problem.k()).powf(variables as f64);
        states += variables as f64 * count as f64;
    }
    inputs * states * (states + class.endings() as f64).powi(2)
}
