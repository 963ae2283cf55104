//! What is left of the problem when all variables but a few are fixed (Nečiporuk).

use super::class::Class;
use crate::check::Property;
use crate::problem::Value;
use crate::program::Goal;
use std::collections::BTreeMap;

/// The first variable of some nodes is left free. Every other variable has its first value, unless
/// it is listed.
#[derive(Clone, Debug, Default)]
pub(crate) struct Restriction {
    /// Each such node, and the most states that may ask its first variable.
    pub free: Vec<(usize, usize)>,
    pub fixed: BTreeMap<usize, Value>,
}

/// The question whether a few states can compute a small function. Inputs are numbered in base k,
/// with the first variable's value as the lowest digit.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Block {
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
        let mut block = Self {
            k,
            counts: restriction.free.iter().map(|&(_, count)| count).collect(),
            endings: class.endings(),
            outcomes: Vec::new(),
            may_ask: Vec::new(),
        };
        let first_variables: Vec<usize> = restriction
            .free
            .iter()
            .map(|&(node, _)| problem.variables(node).start)
            .collect();
        let mut values = vec![0; order.len()];
        for input in 0..k.pow(block.counts.len() as u32) {
            for &node in &order {
                let variable = problem.thrifty_variable(node, &values);
                values[node] = match first_variables.iter().position(|&it| it == variable) {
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
            for (&(node, _), &first) in restriction.free.iter().zip(&first_variables) {
                let is_thrifty = problem.thrifty_variable(node, &values) == first;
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

/// About the clauses of a block's formula, known before anything is built.
pub(crate) fn weight(class: &Class, counts: impl Iterator<Item = usize> + Clone) -> f64 {
    let inputs = f64::from(class.problem.k()).powf(counts.clone().count() as f64);
    let states: f64 = counts.map(|count| count as f64).sum::<f64>() + 1.0;
    inputs * states * (states + class.endings() as f64).powi(2)
}
