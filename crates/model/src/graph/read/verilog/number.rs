//! Verilog's numbers, such as `5`, `'hFF` and `4'sb1010`.

use super::token::{Token, Tokens};
use crate::error::Result;
use num_bigint::BigUint;

/// A number without a size has at least so many bits.
const INTEGER_BITS: usize = 32;
/// The standard lets a tool refuse a longer one.
const MOST_BITS: usize = 1 << 16;
const UNKNOWN_DIGITS: [char; 3] = ['x', 'z', '?'];

pub(super) struct Number {
    /// Below 2 to the power of the width.
    pub value: BigUint,
    pub width: usize,
    pub is_signed: bool,
    /// Whether the width is written.
    pub is_sized: bool,
    /// Whether it has an `x` or a `z`, which is read as 0.
    pub has_unknown_bits: bool,
}

impl Number {
    pub fn read(tokens: &mut Tokens) -> Result<Self> {
        let start = tokens.clone();
        let mut decimal = None;
        if let Token::Decimal(digits) = tokens.token {
            decimal = Some(digits);
            tokens.advance()?;
        }
        let Token::Based(text) = tokens.token else {
            return Self::parse(None, &format!("sd{}", decimal.unwrap_or_default()), &start);
        };
        let number = Self::parse(decimal, &text.to_lowercase(), tokens)?;
        tokens.advance().map(|()| number)
    }

    pub fn is_negative(&self) -> bool {
        self.is_signed && self.value.bit(self.width as u64 - 1)
    }

    /// `text` is what follows the `'`, in lower case. Messages name the present token of `place`.
    fn parse(size: Option<&str>, text: &str, place: &Tokens) -> Result<Self> {
        let malformed = || place.expected("a number such as 1'b0");
        let too_wide = || place.error(format!("a number must have from 1 to {MOST_BITS} bits"));
        let is_signed = text.starts_with('s');
        let mut letters = text[usize::from(is_signed)..].chars();
        let radix: u32 = match letters.next() {
            Some('b') => 2,
            Some('o') => 8,
            Some('d') => 10,
            Some('h') => 16,
            _ => return Err(malformed()),
        };
        let written = letters.as_str().trim_start();
        if written.len() > 2 * MOST_BITS {
            return Err(too_wide());
        }
        let digits = written.replace('_', "").replace(UNKNOWN_DIGITS, "0");
        let value = BigUint::parse_bytes(digits.as_bytes(), radix).ok_or_else(malformed)?;

        // As in Icarus Verilog, each digit of the other bases counts, and a decimal stays positive.
        let written_bits = match radix {
            10 => value.bits() as usize + usize::from(is_signed),
            _ => digits.len() * radix.ilog2() as usize,
        };
        let width = match size {
            Some(size) => size.replace('_', "").parse().map_err(|_| too_wide())?,
            None => written_bits.max(INTEGER_BITS),
        };
        if !(1..=MOST_BITS).contains(&width) {
            return Err(too_wide());
        }
        if size.is_none() && width > INTEGER_BITS {
            place.note(format!(
                "{} has no size and is read with all its {width} bits, though some tools keep only \
                 {INTEGER_BITS} bits",
                place.describe()
            ));
        }
        let starts_with_one = radix != 10 && value.bits() as usize == written_bits;
        if size.is_none() && is_signed && starts_with_one {
            place.note(format!(
                "{} has no size and is widened as the standard says, though Icarus Verilog always \
                 repeats its first bit",
                place.describe()
            ));
        }
        Ok(Self {
            value: value % (BigUint::from(1u8) << width),
            width,
            is_signed,
            is_sized: size.is_some(),
            has_unknown_bits: written.contains(UNKNOWN_DIGITS),
        })
    }
}
