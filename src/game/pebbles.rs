//! Exact amounts of pebble.

use super::Amount;
use crate::error::{Error, Result};
use crate::json::Word;
use crate::limits::COMMON_DENOMINATOR;
use crate::text::quoted;
use num_rational::Ratio;
use std::fmt;

/// An exact, non-negative number of pebbles. It is written and parsed as `3` or `5/2`; `2.5` is
/// parsed too.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Pebbles(Ratio<u64>);

impl Pebbles {
    /// No pebble.
    pub const ZERO: Self = Self(Ratio::new_raw(0, 1));
    /// One whole pebble.
    pub const ONE: Self = Self(Ratio::new_raw(1, 1));

    /// The numerator in lowest terms.
    pub fn numerator(self) -> u64 {
        *self.0.numer()
    }

    /// The denominator in lowest terms.
    pub fn denominator(self) -> u64 {
        *self.0.denom()
    }

    /// For pictures and estimates, never for verdicts.
    pub(crate) fn approximately(self) -> f64 {
        self.numerator() as f64 / self.denominator() as f64
    }

    /// `units` parts of a pebble that is cut into `parts`.
    pub(crate) fn from_units(units: usize, parts: usize) -> Self {
        Self(Ratio::new(units as u64, parts as u64))
    }

    /// How many whole parts this holds, of a pebble that is cut into `parts`.
    pub(crate) fn units(self, parts: usize) -> usize {
        let units = u128::from(self.numerator()) * parts as u128 / u128::from(self.denominator());
        units.min(u128::from(u32::MAX)) as usize
    }
}

impl From<u32> for Pebbles {
    fn from(whole: u32) -> Self {
        Self(Ratio::from_integer(whole.into()))
    }
}

/// Sums cannot overflow: a strategy's amounts have a bounded common denominator, and the referee
/// adds none above 1.
impl Amount for Pebbles {
    fn nothing(&self) -> Self {
        Self::ZERO
    }

    fn plus(&self, other: &Self) -> Self {
        if self.0.is_integer() && other.0.is_integer() {
            return Self(Ratio::from_integer(self.numerator() + other.numerator()));
        }
        Self(self.0 + other.0)
    }

    fn minus(&self, other: &Self) -> Self {
        if self.0.is_integer() && other.0.is_integer() {
            return Self(Ratio::from_integer(self.numerator() - other.numerator()));
        }
        Self(self.0 - other.0)
    }

    fn is_multiple_of_part(&self, parts: u32) -> bool {
        u64::from(parts) % self.denominator() == 0
    }
}

impl fmt::Display for Pebbles {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl std::str::FromStr for Pebbles {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let number = |digits: &str| digits.trim().parse::<u64>().ok();
        let fraction = || match (text.split_once('/'), text.trim().split_once('.')) {
            (Some((above, below)), _) => Some((number(above)?, number(below)?)),
            (_, Some((whole, part))) => Some((
                number(&format!("{whole}{part}"))?,
                10u64.checked_pow(part.len().try_into().ok()?)?,
            )),
            _ => Some((number(text)?, 1)),
        };
        match fraction()
            .filter(|&(_, below)| below > 0)
            .map(|(above, below)| Ratio::new(above, below))
        {
            Some(ratio) if *ratio.denom() <= COMMON_DENOMINATOR => Ok(Self(ratio)),
            Some(_) => Err(Error::input(format!(
                "{} has a denominator above {COMMON_DENOMINATOR}",
                quoted(text)
            ))),
            None => Err(Error::input(format!(
                "{} is not an amount of pebbles, such as 3 or 5/2",
                quoted(text)
            ))),
        }
    }
}

impl serde::Serialize for Pebbles {
    fn serialize<S: serde::Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        to.collect_str(self)
    }
}

impl<'de> serde::Deserialize<'de> for Pebbles {
    fn deserialize<D: serde::Deserializer<'de>>(from: D) -> Result<Self, D::Error> {
        Word::deserialize(from)?
            .0
            .parse()
            .map_err(serde::de::Error::custom)
    }
}
