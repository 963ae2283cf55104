//! Reading a number exactly, however it is written.

use crate::error::Error;
use crate::internal::*;
use crate::text::quoted;
use num_rational::Ratio;

pub(super) const NOT_A_NUMBER: &str = "is not a number, such as 3, 2.5 or 5/2";
pub(super) const TOO_LONG: &str = "has too many digits";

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

/// The error ends a sentence about the text.
pub(super) fn number(text: &str) -> Result<Ratio<u128>, &'static str> {
    let number = unsigned(text.strip_prefix(['+', '-']).unwrap_or(text))?;
    if text.starts_with('-') && *number.numer() > 0 {
        return Err("is negative");
    }
    Ok(number)
}

pub(super) fn refusal(text: &str, cause: &str) -> Error {
    Error::input(format!("{} {cause}", quoted(text)))
}
