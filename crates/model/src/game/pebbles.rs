//! Exact amounts of pebble.

use super::Amount;
use crate::error::{Error, Result, bail};
use crate::graph::Weight;
use crate::json::Word;
use crate::text::quoted;
use num_rational::Ratio;
use std::cmp::Ordering;
use std::fmt;

/// An exact, non-negative number of pebbles, or their total size. It is written and parsed as a
/// [`Weight`] is.
// Packed, since a strategy has one for each move.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(Rust, packed(8))]
pub struct Pebbles {
    numerator: u128,
    denominator: u64,
}

impl Pebbles {
    /// No pebble.
    pub const ZERO: Self = Self::whole(0);
    /// One whole pebble.
    pub const ONE: Self = Self::whole(1);

    const fn whole(numerator: u128) -> Self {
        Self {
            numerator,
            denominator: 1,
        }
    }

    /// The numerator in lowest terms, or `u64::MAX` if it is larger. Only a total of sizes can be,
    /// and [`Weight::from`] gives that exactly.
    pub fn numerator(self) -> u64 {
        u64::try_from(self.numerator).unwrap_or(u64::MAX)
    }

    /// The denominator in lowest terms.
    pub fn denominator(self) -> u64 {
        self.denominator
    }

    fn ratio(self) -> Ratio<u128> {
        Ratio::new_raw(self.numerator, self.denominator.into())
    }

    /// The limits on sizes and on a strategy's amounts keep the denominator within 64 bits.
    #[doc(hidden)]
    pub fn of_size(size: Weight) -> Self {
        Self::try_from(size).expect("the common denominator is within its limit")
    }

    /// For pictures and estimates, never for verdicts.
    #[doc(hidden)]
    pub fn approximately(self) -> f64 {
        Weight::from(self).approximately()
    }

    /// `units` parts of a pebble that is cut into `parts`.
    #[doc(hidden)]
    pub fn from_units(units: usize, parts: usize) -> Self {
        let ratio = Ratio::new(units as u64, parts as u64);
        Self {
            numerator: u128::from(*ratio.numer()),
            denominator: *ratio.denom(),
        }
    }

    /// How many whole parts this holds, of a pebble that is cut into `parts`.
    #[doc(hidden)]
    pub fn units(self, parts: usize) -> usize {
        let units = self.numerator.saturating_mul(parts as u128) / u128::from(self.denominator);
        units.min(u128::from(u32::MAX)) as usize
    }
}

impl From<u32> for Pebbles {
    fn from(whole: u32) -> Self {
        Self::whole(whole.into())
    }
}

impl From<Pebbles> for Weight {
    fn from(pebbles: Pebbles) -> Self {
        Self(pebbles.ratio())
    }
}

/// It fails if the denominator does not fit in 64 bits.
impl TryFrom<Weight> for Pebbles {
    type Error = Error;

    fn try_from(weight: Weight) -> Result<Self> {
        match weight.denominator().try_into() {
            Ok(denominator) => Ok(Self {
                numerator: weight.numerator(),
                denominator,
            }),
            Err(_) => Err(Error::input(format!("{weight:#} has too many digits"))),
        }
    }
}

impl Ord for Pebbles {
    fn cmp(&self, other: &Self) -> Ordering {
        if self.denominator == other.denominator {
            let (own, others) = (self.numerator, other.numerator);
            return own.cmp(&others);
        }
        self.ratio().cmp(&other.ratio())
    }
}

impl PartialOrd for Pebbles {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

/// Sums cannot overflow: a strategy's amounts have a bounded common denominator, and the referee
/// adds none above 1.
impl Amount for Pebbles {
    fn nothing(&self) -> Self {
        Self::ZERO
    }

    fn plus(&self, other: &Self) -> Self {
        if self.denominator == 1 && other.denominator == 1 {
            return Self::whole(self.numerator + other.numerator);
        }
        Self::of_size(Weight(self.ratio() + other.ratio()))
    }

    fn minus(&self, other: &Self) -> Self {
        if self.denominator == 1 && other.denominator == 1 {
            return Self::whole(self.numerator - other.numerator);
        }
        Self::of_size(Weight(self.ratio() - other.ratio()))
    }

    fn is_multiple_of_part(&self, parts: u32) -> bool {
        u64::from(parts) % self.denominator == 0
    }
}

impl fmt::Display for Pebbles {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        Weight::from(*self).fmt(out)
    }
}

impl std::str::FromStr for Pebbles {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let Ok(weight) = text.parse::<Weight>() else {
            bail!(
                "{} is not an amount of pebbles, such as 3 or 5/2",
                quoted(text)
            );
        };
        weight.try_into()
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
