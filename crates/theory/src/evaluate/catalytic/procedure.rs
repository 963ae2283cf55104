//! The variants of Cook and Mertz's procedure, each as what one call does. Both the program and its
//! count are made from this.
//!
//! A call adds its node's value to one register. The two others are for the children, and end as they
//! began, whatever they held.

use crate::evaluate::encoding::Encoding;
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use std::fmt;

pub(super) const REGISTERS: usize = 3;
/// Past this k, a bit for each value is far worse than the other variants at any height that is counted.
const MOST_ONE_HOT: u64 = 1 << 12;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Instruction {
    /// Adds the value of the left child, 0, or of the right one, 1, to that child's register.
    Call(usize),
    /// Multiplies that child's register by the round's field element, or by its inverse.
    Multiply(usize),
    Divide(usize),
    /// Asks for each entry of the node's table, and adds it to the node's register. It is weighted by
    /// how far the children's registers stand for the entry's arguments.
    Sweep,
}
use Instruction::*;

#[derive(Clone, Copy)]
pub(super) enum Procedure {
    /// Cook and Mertz (2020). A register has a bit for each of k values. Modulo 2, the four sweeps come
    /// to ab + (a + x)b + (a + x)(b + y) + a(b + y), which is xy.
    OneHot { k: u64 },
    /// Cook and Mertz (2024), which `cook_mertz` runs.
    Polynomial(Encoding),
}

impl Procedure {
    pub fn all(k: &BigUint) -> impl Iterator<Item = Self> {
        let one_hot = k.to_u64().filter(|&k| k <= MOST_ONE_HOT);
        let polynomial = Encoding::all((k - 1u32).bits(), 2).map(Self::Polynomial);
        one_hot
            .map(|k| Self::OneHot { k })
            .into_iter()
            .chain(polynomial)
    }

    /// The one that counts the fewest states, with those.
    pub fn smallest(height: u32, k: &BigUint) -> (Self, BigUint) {
        let counted = Self::all(k).map(|it| (it, it.states(height, k)));
        let smallest = counted.min_by(|a, b| a.1.cmp(&b.1));
        smallest.expect("every k has an encoding")
    }

    /// A call on an inner node has so many rounds, which are numbered from 1.
    pub fn rounds(self) -> u64 {
        match self {
            Self::OneHot { .. } => 1,
            Self::Polynomial(encoding) => (1 << encoding.field_bits) - 1,
        }
    }

    #[rustfmt::skip]
    pub fn round(self) -> &'static [Instruction] {
        match self {
            Self::OneHot { .. } => &[Sweep, Call(0), Sweep, Call(1), Sweep, Call(0), Sweep, Call(1)],
            Self::Polynomial(_) => &[
                Multiply(0), Call(0), Multiply(1), Call(1),
                Sweep,
                Call(1), Divide(1), Call(0), Divide(0),
            ],
        }
    }

    pub fn register_bits(self) -> u64 {
        match self {
            Self::OneHot { k } => k,
            Self::Polynomial(encoding) => encoding.register_bits(),
        }
    }

    /// One for each query and each content of the registers, and the outputs.
    pub fn states(self, height: u32, k: &BigUint) -> BigUint {
        let count = |is_kind: fn(&&Instruction) -> bool| {
            self.rounds() * self.round().iter().filter(is_kind).count() as u64
        };
        let calls = count(|it| matches!(it, Call(_)));
        let entries = count(|it| matches!(it, Sweep)) * k * k;
        let mut queries = BigUint::from(1u32);
        for _ in 1..height {
            queries = calls * queries + &entries;
        }
        (queries << (REGISTERS as u64 * self.register_bits())) + k
    }
}

impl fmt::Display for Procedure {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OneHot { .. } => out.write_str("one-hot"),
            Self::Polynomial(encoding) => write!(
                out,
                "digits of base 2^{} in GF(2^{})",
                encoding.digit_bits, encoding.field_bits
            ),
        }
    }
}
