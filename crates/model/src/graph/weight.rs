//! An exact size or cost.

use crate::error::{Error, Result};
use crate::json::Word;
use crate::limits;
use crate::text::{binary_unit, quoted};
use num_bigint::BigUint;
use num_rational::Ratio;
use std::fmt;

/// A whole number of units. The limits keep every sum over a strategy's moves within it.
#[doc(hidden)]
pub type Units = u128;

/// An exact, non-negative number: a node's size or cost, or a sum of them.
///
/// It is parsed from `3`, `5/2`, `2.5` or `1e15`, and written as `3` or `5/2`. The alternate form
/// `{:#}` writes `2.5` where a decimal is exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Weight(#[doc(hidden)] pub Ratio<u128>);

impl Weight {
    /// Nothing.
    pub const ZERO: Self = Self(Ratio::new_raw(0, 1));
    /// The size and the cost of a node that has none of its own.
    pub const ONE: Self = Self(Ratio::new_raw(1, 1));

    /// The numerator in lowest terms.
    pub fn numerator(self) -> u128 {
        *self.0.numer()
    }

    /// The denominator in lowest terms.
    pub fn denominator(self) -> u128 {
        *self.0.denom()
    }

    /// For pictures and estimates, never for verdicts.
    #[doc(hidden)]
    pub fn approximately(self) -> f64 {
        self.numerator() as f64 / self.denominator() as f64
    }

    /// `None` if the product has too many digits.
    #[doc(hidden)]
    pub fn times(self, other: Self) -> Option<Self> {
        num_traits::CheckedMul::checked_mul(&self.0, &other.0).map(Self)
    }

    /// So many of this unit. The count is a sum over nodes or moves, or is from `times_within`.
    pub(crate) fn multiple(self, count: Units) -> Self {
        Self(self.0 * count)
    }

    /// How often this unit goes into `amount`, up to more than any strategy can spend.
    #[doc(hidden)]
    pub fn times_within(self, amount: Self) -> Units {
        let big = BigUint::from;
        let above = big(amount.numerator()) * big(self.denominator());
        let below = big(amount.denominator()) * big(self.numerator());
        let most = limits::WEIGHT * 2 * limits::MOVES as u128 / self.numerator();
        Units::try_from(above / below).map_or(most, |units| units.min(most))
    }

    fn decimal(self) -> Option<String> {
        let powers = (1..).map_while(|places| Some((places, 10u128.checked_pow(places)?)));
        let mut exact = powers.filter(|(_, power)| power % self.denominator() == 0);
        let (places, power) = exact.next()?;
        let rest = self.numerator() % self.denominator() * (power / self.denominator());
        let (whole, places) = (self.0.to_integer(), places as usize);
        Some(format!("{whole}.{rest:0places$}"))
    }
}

impl From<u64> for Weight {
    fn from(whole: u64) -> Self {
        Self(Ratio::from_integer(whole.into()))
    }
}

impl fmt::Display for Weight {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if out.alternate()
            && !self.0.is_integer()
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

const NOT_A_NUMBER: &str = "is not a number, such as 3, 2.5 or 5/2";
const NOT_A_SIZE: &str = "is not a number or a size, such as 3, 2.5, 5/2 or 4 KiB";
const TOO_LONG: &str = "has too many digits";

fn whole(digits: &str) -> Result<u128, &'static str> {
    if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(NOT_A_NUMBER);
    }
    digits.parse().map_err(|_| TOO_LONG)
}

fn unsigned(text: &str) -> Result<Ratio<u128>, &'static str> {
    if let Some((above, below)) = text.split_once('/') {
        return match (whole(above.trim())?, whole(below.trim())?) {
            (_, 0) => Err(NOT_A_NUMBER),
            (above, below) => Ok(Ratio::new(above, below)),
        };
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let exponent: i32 = exponent.parse().map_err(|_| NOT_A_NUMBER)?;
    let (before, after) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    // `printf` pads with zeros, which could pass the limit on digits.
    let places = after.trim_end_matches('0');
    let lead = if after.is_empty() { "" } else { "0" };
    let digits = whole(&format!("{lead}{before}{places}"))?;
    let shift = i64::from(exponent) - places.len() as i64;
    let power = u32::try_from(shift.abs()).ok();
    let power = power
        .and_then(|it| 10u128.checked_pow(it))
        .ok_or(TOO_LONG)?;
    if shift < 0 {
        return Ok(Ratio::new(digits, power));
    }
    Ok(digits.checked_mul(power).ok_or(TOO_LONG)?.into())
}

fn signed(number: &str) -> Result<Weight, &'static str> {
    let weight = Weight(unsigned(number.strip_prefix(['+', '-']).unwrap_or(number))?);
    if number.starts_with('-') && weight != Weight::ZERO {
        return Err("is negative");
    }
    Ok(weight)
}

fn refusal(text: &str, cause: &str) -> Error {
    Error::input(format!("{} {cause}", quoted(text)))
}

/// What a node's weight stands for, which decides the units that a file may give it.
#[derive(Clone, Copy, PartialEq)]
#[doc(hidden)]
pub enum Measure {
    Size,
    Cost,
}

/// Outside this program, these units stand for something else than bytes.
fn other_meaning(unit: &str) -> Option<&'static str> {
    if unit == "m" {
        Some("may be thousandths, minutes or mebibytes; write MiB for mebibytes")
    } else if unit.starts_with(char::is_uppercase) && unit.ends_with('b') {
        Some("may be bits or bytes; write a capital B for bytes")
    } else {
        None
    }
}

impl Measure {
    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Size => "size",
            Self::Cost => "cost",
        }
    }

    /// A number that may have a unit of bytes, as a budget may. A cost's must end in `B` or be the
    /// word, since its `5m` is more likely minutes, and its `2G` a power of ten.
    pub fn parse(self, text: &str) -> Result<Weight> {
        let text = text.trim();
        let is_allowed = self == Self::Size || text.contains(['B', 'b']);
        let weight = match binary_unit(text) {
            Some((number, None)) => signed(number),
            Some((number, Some(bytes))) if is_allowed => {
                let doubt = other_meaning(text[number.len()..].trim_start());
                let amount = signed(number).and_then(|it| doubt.map_or(Ok(it), Err));
                amount.and_then(|it| it.times(bytes.into()).ok_or(TOO_LONG))
            }
            _ => Err(NOT_A_NUMBER),
        };
        weight.map_err(|cause| match (cause, self) {
            (NOT_A_NUMBER, Self::Size) => refusal(text, NOT_A_SIZE),
            _ => refusal(text, cause),
        })
    }
}

impl std::str::FromStr for Weight {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        signed(text.trim()).map_err(|cause| refusal(text, cause))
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
