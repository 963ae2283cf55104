//! The one type for an exact amount: of pebbles, of memory or of cost.

use super::numerals;
use crate::error::{Error, Result};
use crate::json::Word;
use crate::limits;
use num_bigint::BigUint;
use num_rational::Ratio;
use std::cmp::Ordering;
use std::fmt;

/// A whole number of units. The limits keep every sum over a strategy's moves within it.
pub type Units = u128;

/// An exact, non-negative number: a node's size or cost, an amount of pebble, or a sum of those.
///
/// It is parsed from `3`, `5/2`, `2.5` or `1e15`, and written as `3` or `5/2`. The alternate form
/// `{:#}` writes `2.5` where a decimal is exact.
// Packed, since a strategy has one for each move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(Rust, packed(8))]
pub struct Weight {
    numerator: u128,
    denominator: u128,
}

/// A [`Weight`] that counts pebbles, each by its node's size.
pub type Pebbles = Weight;

impl Weight {
    /// Nothing.
    pub const ZERO: Self = Self::whole(0);

    /// One whole pebble. It is also the size and the cost of a node that has none of its own.
    pub const ONE: Self = Self::whole(1);

    pub(crate) const fn whole(numerator: u128) -> Self {
        Self {
            numerator,
            denominator: 1,
        }
    }

    /// The numerator in lowest terms.
    pub fn numerator(self) -> u128 {
        self.numerator
    }

    /// The denominator in lowest terms.
    pub fn denominator(self) -> u128 {
        self.denominator
    }

    /// So many of this unit. The count is a sum over nodes or moves, or is from `times_within`.
    pub(crate) fn multiple(self, count: Units) -> Self {
        Self::from_ratio(self.ratio() * count)
    }

    fn decimal(self) -> Option<String> {
        let powers = (1..).map_while(|places| Some((places, 10u128.checked_pow(places)?)));
        let mut exact = powers.filter(|(_, power)| power % self.denominator() == 0);
        let (places, power) = exact.next()?;
        let rest = self.numerator() % self.denominator() * (power / self.denominator());
        let (whole, places) = (self.ratio().to_integer(), places as usize);
        Some(format!("{whole}.{rest:0places$}"))
    }
}

#[doc(hidden)]
#[easy_ext::ext(WeightExt)]
impl Weight {
    pub fn from_ratio(ratio: Ratio<u128>) -> Self {
        let (numerator, denominator) = ratio.into_raw();
        Self {
            numerator,
            denominator,
        }
    }

    pub fn ratio(self) -> Ratio<u128> {
        Ratio::new_raw(self.numerator, self.denominator)
    }

    /// `units` parts of a pebble that is cut into `parts`.
    pub fn from_units(units: usize, parts: usize) -> Self {
        Self::from_ratio(Ratio::new(units as u128, parts as u128))
    }

    /// How many whole parts this holds, of a pebble that is cut into `parts`.
    pub fn units(self, parts: usize) -> usize {
        let units = Self::from_units(1, parts).times_within(self);
        units.min(u32::MAX.into()) as usize
    }

    /// For pictures and estimates, never for verdicts.
    pub fn approximately(self) -> f64 {
        self.numerator as f64 / self.denominator as f64
    }

    /// `None` if the product has too many digits.
    pub fn times(self, other: Self) -> Option<Weight> {
        num_traits::CheckedMul::checked_mul(&self.ratio(), &other.ratio()).map(Self::from_ratio)
    }

    /// How often this unit goes into `amount`, up to more than any strategy can spend.
    pub fn times_within(self, amount: Self) -> Units {
        let most = limits::WEIGHT * 2 * limits::MOVES as u128 / self.numerator();
        let above = amount.numerator().checked_mul(self.denominator());
        let below = amount.denominator().checked_mul(self.numerator());
        if let Some((above, below)) = above.zip(below) {
            return most.min(above / below);
        }
        let big = BigUint::from;
        let above = big(amount.numerator()) * big(self.denominator());
        let below = big(amount.denominator()) * big(self.numerator());
        Units::try_from(above / below).map_or(most, |units| units.min(most))
    }
}

impl From<u64> for Weight {
    fn from(whole: u64) -> Self {
        Self::whole(whole.into())
    }
}

impl Ord for Weight {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.denominator() == other.denominator() {
            return self.numerator().cmp(&other.numerator());
        }
        self.ratio().cmp(&other.ratio())
    }
}

impl PartialOrd for Weight {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl fmt::Display for Weight {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if out.alternate()
            && self.denominator() > 1
            && let Some(decimal) = self.decimal()
        {
            return out.pad(&decimal);
        }
        match self.denominator() {
            1 => self.numerator().fmt(out),
            below => out.pad(&format!("{}/{below}", self.numerator())),
        }
    }
}

impl std::str::FromStr for Weight {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = numerals::number(text.trim());
        number
            .map(Self::from_ratio)
            .map_err(|cause| numerals::refusal(text, cause))
    }
}

impl serde::Serialize for Weight {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for Weight {
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        let Word(text) = Word::deserialize(from)?;
        text.parse().map_err(serde::de::Error::custom)
    }
}
