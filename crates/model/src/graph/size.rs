//! Numbers with a unit of bytes, as files, budgets and limits have them.

use super::numerals::{self, NOT_A_NUMBER, TOO_LONG, refusal};
use super::weight::Weight;
use crate::error::{Error, Result};
use crate::internal::*;
use crate::text::lowercase;
use bytesize::ByteSize;

const NOT_A_SIZE: &str = "is not a number or a size, such as 3, 2.5, 5/2 or 4 KiB";

/// A plain number, or one such as `1.5 GiB`. Every unit is a power of 1,024, as with `ulimit` and
/// `sort`.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Size {
    /// In bytes, if there was a unit.
    pub amount: Weight,
    /// Whether there was one.
    pub has_unit: bool,
}

/// The number and the letters after it.
fn split_unit(text: &str) -> (&str, &str) {
    let text = text.trim();
    let number = text.trim_end_matches(char::is_alphabetic);
    (number.trim_end(), &text[number.len()..])
}

/// The library is given only the unit, since it would round the amount to whole bytes.
fn bytes_in(unit: &str) -> Option<u64> {
    if ["", "byte", "bytes"].contains(&&*lowercase(unit)) {
        return Some(1);
    }
    let binary = parse_size::Config::new().with_binary();
    binary.parse_size(format!("1{unit}")).ok()
}

impl Size {
    fn read(text: &str) -> Result<Self, &'static str> {
        let (number, unit) = split_unit(text);
        let factor = bytes_in(unit).ok_or(NOT_A_NUMBER)?;
        let mut amount = Weight::from_ratio(numerals::number(number)?);
        if factor > 1 {
            amount = amount.times(factor.into()).ok_or(TOO_LONG)?;
        }
        let has_unit = !unit.is_empty();
        Ok(Self { amount, has_unit })
    }

    /// Whether the text was meant as one, even if it is negative or too long.
    pub(super) fn is_meant_by(text: &str) -> bool {
        // Most texts that are no sizes are words, for which no unit need be looked up.
        if text.starts_with(char::is_alphabetic) {
            return false;
        }
        let (number, unit) = split_unit(text);
        number.parse::<f64>().is_ok() && bytes_in(unit).is_some()
    }
}

impl std::str::FromStr for Size {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        Self::read(text).map_err(|cause| match cause {
            NOT_A_NUMBER => refusal(text, NOT_A_SIZE),
            cause => refusal(text, cause),
        })
    }
}

/// Rounded to a tenth of its unit, as in `1.5 GiB`.
pub fn bytes_text(bytes: Weight) -> String {
    match u64::try_from(bytes.ratio().to_integer()) {
        Ok(whole @ 1024..) => ByteSize(whole).display().iec().to_string(),
        _ => format!("{bytes:#} B"),
    }
}

/// What a node's weight stands for, which decides the units that a file may give it.
#[derive(Clone, Copy, PartialEq)]
pub enum Measure {
    /// The memory that its value takes.
    Size,
    /// The work of computing it.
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

    /// A file's size or cost. A cost's unit must end in `B` or be the word, since its `5m` is more
    /// likely minutes, and its `2G` a power of ten.
    pub(super) fn parse(self, text: &str) -> Result<Size> {
        let text = text.trim();
        let (_, unit) = split_unit(text);
        let size = match self {
            Self::Size => text.parse()?,
            Self::Cost if !unit.is_empty() && !unit.contains(['B', 'b']) => {
                return Err(refusal(text, NOT_A_NUMBER));
            }
            Self::Cost => Size::read(text).map_err(|cause| refusal(text, cause))?,
        };
        match other_meaning(unit) {
            Some(doubt) => Err(refusal(text, doubt)),
            None => Ok(size),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Option<(String, bool)> {
        let size: Size = text.parse().ok()?;
        Some((size.amount.to_string(), size.has_unit))
    }

    #[test]
    fn every_spelling_of_a_unit_is_a_power_of_1024() {
        for unit in ["G", "g", "GB", "Gb", "Gi", "GiB", "gib", " GiB"] {
            let expected = ("1610612736".to_owned(), true);
            assert_eq!(read(&format!("1.5{unit}")), Some(expected), "{unit}");
        }
        assert_eq!(read("7b"), Some(("7".to_owned(), true)));
        assert_eq!(read("0.5 Bytes"), Some(("1/2".to_owned(), true)));
        assert_eq!(read("1e3"), Some(("1000".to_owned(), false)));
        assert_eq!(read("7 apples"), None);
    }

    #[test]
    fn bytes_are_written_in_the_largest_unit_that_they_fill() {
        for (bytes, text) in [
            ("0", "0 B"),
            ("5/2", "2.5 B"),
            ("1023", "1023 B"),
            ("1024", "1.0 KiB"),
            ("1610612736", "1.5 GiB"),
        ] {
            assert_eq!(bytes_text(bytes.parse().unwrap()), text);
        }
    }
}
