//! Amounts of pebble such as log_3 2, kept exact as the ratio whose logarithm they are.

use num_bigint::BigInt;
use num_rational::{BigRational, Ratio};
use num_traits::{One, ToPrimitive};
use pebbling_model::game::{Amount, Pebbles};
use std::fmt;

/// log_k of `ratio`, for k of at least 2.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::argument) struct Logarithm {
    pub ratio: BigRational,
    k: u32,
}

impl Logarithm {
    pub fn new(above: usize, below: usize, k: u32) -> Self {
        Self {
            ratio: BigRational::new(above.into(), below.into()),
            k,
        }
    }

    pub fn whole(k: u32) -> Self {
        Self::new(k as usize, 1, k)
    }

    pub fn reaches(&self, pebbles: Pebbles) -> bool {
        reaches(&self.ratio, self.k, pebbles)
    }

    /// For pictures only.
    pub fn approximately(&self) -> f64 {
        self.ratio.to_f64().unwrap_or(f64::MAX).log(self.k.into())
    }

    /// With k = b^m for the smallest b, the amount is rational exactly when the ratio is a power of
    /// b.
    fn as_fraction(&self) -> Option<Ratio<u32>> {
        let base = (2..=self.k).find(|base| base.pow(self.k.ilog(*base)) == self.k)?;
        let (mut rest, mut power) = (self.ratio.is_integer().then(|| self.ratio.to_integer())?, 0);
        while &rest % base == BigInt::ZERO {
            rest /= base;
            power += 1;
        }
        rest.is_one().then(|| Ratio::new(power, self.k.ilog(base)))
    }
}

/// Whether `number` is at least k to the power `exponent`, by comparing integers.
pub(in crate::argument) fn reaches(number: &BigRational, k: u32, exponent: Pebbles) -> bool {
    number.pow(exponent.denominator() as i32)
        >= BigInt::from(k).pow(exponent.numerator() as u32).into()
}

impl Amount for Logarithm {
    fn nothing(&self) -> Self {
        Self {
            ratio: BigRational::one(),
            k: self.k,
        }
    }

    fn plus(&self, other: &Self) -> Self {
        Self {
            ratio: &self.ratio * &other.ratio,
            k: self.k,
        }
    }

    fn minus(&self, other: &Self) -> Self {
        Self {
            ratio: &self.ratio / &other.ratio,
            k: self.k,
        }
    }

    fn is_multiple_of_part(&self, parts: u32) -> bool {
        self.as_fraction()
            .is_some_and(|fraction| parts.is_multiple_of(*fraction.denom()))
    }
}

impl fmt::Display for Logarithm {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.as_fraction() {
            Some(fraction) => fraction.fmt(out),
            None => write!(out, "log_{}({})", self.k, self.ratio),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_stay_exact() {
        let shown = [(2, 1, 3), (3, 2, 3), (4, 1, 8), (1, 1, 5), (36, 1, 6)]
            .map(|(a, b, k)| Logarithm::new(a, b, k).to_string());
        assert_eq!(shown, ["log_3(2)", "log_3(3/2)", "2/3", "0", "2"]);
        assert_eq!(
            Logarithm::new(2, 1, 3).plus(&Logarithm::new(3, 2, 3)),
            Logarithm::whole(3)
        );
        let [short, enough] =
            [31, 32].map(|ratio| Logarithm::new(ratio, 1, 4).reaches("5/2".parse().unwrap()));
        assert!(!short && enough);
    }
}
