//! The linear inequalities of a proof by regions, and the sums that derive one from others.

use super::lines::Lines;
use num_rational::BigRational;
use num_traits::Zero;
use pebbling_model::error::Result;
use pebbling_model::game::Pebbles;
use pebbling_model::text::quoted;
use std::collections::BTreeMap;

/// No variable is negative.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Variable {
    Black(usize),
    White(usize),
    /// The white that the node at work had before.
    Earlier,
}

/// The sum of the terms is at most the bound, or below it.
#[derive(Clone)]
pub(super) struct Inequality {
    pub terms: Vec<(Variable, i64)>,
    pub bound: BigRational,
    pub is_strict: bool,
}

pub(super) fn exactly(pebbles: Pebbles) -> BigRational {
    BigRational::new(pebbles.numerator().into(), pebbles.denominator().into())
}

/// Splits `3*x` into 3 and `x`, and `x` into 1 and `x`.
pub(super) fn factor_and_rest<'a>(lines: &Lines, word: &'a str) -> Result<(usize, &'a str)> {
    match word.split_once('*') {
        Some((factor, rest)) => Ok((lines.whole(factor)?, rest)),
        None => Ok((1, word)),
    }
}

impl Inequality {
    pub fn new(terms: impl IntoIterator<Item = (Variable, i64)>, bound: i64) -> Self {
        Self {
            terms: terms.into_iter().collect(),
            bound: BigRational::from_integer(bound.into()),
            is_strict: false,
        }
    }

    /// Reads `b3 2*b4 -w5 < 5/3`. Less black or more white keeps such an inequality true.
    pub fn read(lines: &Lines, text: &str, nodes: usize) -> Result<Self> {
        let Some((terms, bound)) = text.split_once('<') else {
            return Err(lines.malformed("an inequality needs `<` or `<=`"));
        };
        let mut inequality = Self::new([], 0);
        for word in terms.split_whitespace() {
            let unsigned = word.strip_prefix('-');
            let (factor, variable) = factor_and_rest(lines, unsigned.unwrap_or(word))?;
            let term = match (unsigned, variable.split_at_checked(1)) {
                (None, Some(("b", node))) => (
                    Variable::Black(lines.index(node, nodes, "node")?),
                    factor as i64,
                ),
                (Some(_), Some(("w", node))) => (
                    Variable::White(lines.index(node, nodes, "node")?),
                    -(factor as i64),
                ),
                _ => {
                    let cause = format!(
                        "expected black with a plus or white with a minus, found {}",
                        quoted(word)
                    );
                    return Err(lines.malformed(cause));
                }
            };
            inequality.terms.push(term);
        }
        inequality.is_strict = !bound.starts_with('=');
        let bound = bound.strip_prefix('=').unwrap_or(bound).trim();
        inequality.bound = match bound.strip_prefix('-') {
            Some(size) => -exactly(lines.pebbles(size)?),
            None => exactly(lines.pebbles(bound)?),
        };
        Ok(inequality)
    }

    /// At the configuration with no white, in which just these nodes are fully black.
    pub fn holds_with(&self, is_black: impl Fn(usize) -> bool) -> bool {
        let counts =
            |term: &&(Variable, i64)| matches!(term.0, Variable::Black(node) if is_black(node));
        let sum: i128 = self
            .terms
            .iter()
            .filter(counts)
            .map(|term| i128::from(term.1))
            .sum();
        let sum = BigRational::from_integer(sum.into());
        sum < self.bound || sum == self.bound && !self.is_strict
    }
}

/// A sum of multiples of inequalities. Factors and coefficients are below 2^32, so no line is long
/// enough to overflow it.
#[derive(Default)]
pub(super) struct Sum {
    coefficients: BTreeMap<Variable, i128>,
    bound: BigRational,
    is_strict: bool,
}

impl Sum {
    pub fn add(&mut self, factor: usize, inequality: &Inequality) {
        self.add_multiple(factor as i128, inequality);
        self.is_strict |= factor > 0 && inequality.is_strict;
    }

    fn add_multiple(&mut self, factor: i128, inequality: &Inequality) {
        for &(variable, coefficient) in &inequality.terms {
            *self.coefficients.entry(variable).or_default() += factor * i128::from(coefficient);
        }
        self.bound += &inequality.bound * BigRational::from_integer(factor.into());
    }

    /// Whether so many times `goal` follows: no coefficient of it is larger, and its bound is no less.
    pub fn implies(mut self, factor: usize, goal: &Inequality) -> bool {
        self.add_multiple(-(factor as i128), goal);
        let is_strict_enough = self.is_strict || !goal.is_strict;
        let is_within =
            self.bound < BigRational::zero() || self.bound.is_zero() && is_strict_enough;
        factor > 0 && is_within && self.coefficients.values().all(|&it| it >= 0)
    }
}
