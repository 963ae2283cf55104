//! A table's polynomial extension at given field elements, which is where Cook–Mertz spends its
//! time.
//!
//! It is the sum, over all entries, of the entry times one Lagrange factor for each digit of its
//! arguments. The entries are gone through digit by digit, so only the digits chosen so far and
//! their partial products are held.

use super::encoding::{Encoding, Field, Register};
use pebbling_model::problem::Value;

/// One digit of one argument.
#[derive(Clone, Copy)]
struct Digit {
    /// Where the factors for its field element start in `basis`.
    factors: usize,
    /// What it is worth in its argument, and in an entry's index.
    unit: usize,
    stride: usize,
}

/// The digits chosen so far.
#[derive(Clone, Copy)]
struct Choice {
    entry: usize,
    /// The high digits of the argument that is not yet whole.
    argument: usize,
    product: usize,
}

pub(super) struct Extension {
    pub field: Field,
    encoding: Encoding,
    k: usize,
    /// For each field element, the Lagrange polynomial of each digit at it.
    basis: Vec<usize>,
    /// For each field element and each value, the value's digits times that element.
    scaled: Vec<Register>,
    digits: Vec<Digit>,
}

impl Extension {
    pub fn new(encoding: Encoding, k: usize) -> Self {
        let field = Field::new(encoding.field_bits);
        let points = 1usize << encoding.digit_bits;
        let pairs = |count: usize| {
            (0..field.size()).flat_map(move |element| (0..count).map(move |it| (element, it)))
        };
        let lanes = |(element, value): (usize, usize)| {
            let digit = |index: u64| (value >> (index * encoding.digit_bits)) % points;
            let lane = |index| {
                (field.times(element, digit(index)) as u64) << (index * encoding.field_bits)
            };
            (0..encoding.digits).map(lane).sum()
        };
        let basis = pairs(points)
            .map(|(element, point)| field.lagrange(points, point, element))
            .collect();
        Self {
            basis,
            scaled: pairs(k).map(lanes).collect(),
            digits: Vec::new(),
            field,
            encoding,
            k,
        }
    }

    /// A value as a register holds it.
    pub fn encoded(&self, value: Value) -> Register {
        self.scaled(1, value)
    }

    /// The same times a field element.
    pub fn scaled(&self, factor: usize, value: Value) -> Register {
        self.scaled[factor * self.k + value as usize]
    }

    pub fn times(&self, register: Register, factor: usize) -> Register {
        let products = self
            .encoding
            .elements(register)
            .rev()
            .map(|it| self.field.times(it, factor) as u64);
        products.fold(0, |all, product| all << self.encoding.field_bits | product)
    }

    /// At `register`, the polynomial that is 1 at this value and 0 at the others.
    pub fn indicator(&self, value: Value, register: Register) -> usize {
        let points = 1 << self.encoding.digit_bits;
        let mut rest = value as usize;
        let mut product = 1;
        for element in self.encoding.elements(register) {
            product = self
                .field
                .times(product, self.basis[element * points + rest % points]);
            rest /= points;
        }
        product
    }

    /// The extension of `table` at these registers, one for each argument, and the number of
    /// entries read.
    pub fn at(
        &mut self,
        table: &[Value],
        arguments: impl Iterator<Item = Register>,
    ) -> (Register, u64) {
        let (
            Encoding {
                digits,
                digit_bits,
                field_bits,
                ..
            },
            mut rows,
        ) = (self.encoding, table.len());
        self.digits.clear();
        for register in arguments {
            rows /= self.k;
            self.digits.extend((0..digits).rev().map(|place| {
                let element = (register >> (place * field_bits)) as usize & ((1 << field_bits) - 1);
                let unit = 1 << (place * digit_bits);
                Digit {
                    factors: element << digit_bits,
                    unit,
                    stride: unit * rows,
                }
            }));
        }
        self.sum(
            table,
            &self.digits,
            Choice {
                entry: 0,
                argument: 0,
                product: 1,
            },
        )
    }

    /// The sum over the entries that start as `choice` does. The last digits are taken without
    /// calls.
    fn sum(&self, table: &[Value], digits: &[Digit], choice: Choice) -> (Register, u64) {
        let read = |it: Choice| {
            (
                self.scaled[it.product * self.k + table[it.entry] as usize],
                1,
            )
        };
        match *digits {
            [] => read(choice),
            [a, b] => self.over(a, choice, |it| self.over(b, it, read)),
            [a, b, c] => self.over(a, choice, |it| {
                self.over(b, it, |it| self.over(c, it, read))
            }),
            [first, ref rest @ ..] => self.over(first, choice, |it| self.sum(table, rest, it)),
        }
    }

    #[inline(always)]
    fn over(
        &self,
        digit: Digit,
        choice: Choice,
        rest: impl Fn(Choice) -> (Register, u64),
    ) -> (Register, u64) {
        let (mut sum, mut reads) = (0, 0);
        for (point, &factor) in self.basis[digit.factors..][..1 << self.encoding.digit_bits]
            .iter()
            .enumerate()
        {
            let argument = choice.argument + point * digit.unit;
            let product = self.field.times(choice.product, factor);
            // The table is taken to be 0 at arguments from k up.
            if argument < self.k && product != 0 {
                let argument = if digit.unit == 1 { 0 } else { argument };
                let (part, count) = rest(Choice {
                    entry: choice.entry + point * digit.stride,
                    argument,
                    product,
                });
                (sum, reads) = (sum ^ part, reads + count);
            }
        }
        (sum, reads)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A program with several digits to a value is too large to check whole.
    #[test]
    fn the_entries_weighted_by_their_indicators_come_to_the_extension() {
        const K: Value = 11;
        let mut random = fastrand::Rng::with_seed(1);
        for encoding in Encoding::all(4, 2) {
            let mut extension = Extension::new(encoding, K as usize);
            for _ in 0..20 {
                let table = Vec::from_iter((0..K * K).map(|_| random.u32(..K)));
                let [left, right] = [(); 2].map(|()| random.u64(..1 << encoding.register_bits()));
                let mut sum = 0;
                for (entry, &value) in (0..).zip(&table) {
                    let row = extension.indicator(entry / K, left);
                    let column = extension.indicator(entry % K, right);
                    sum ^= extension.scaled(extension.field.times(row, column), value);
                }
                assert_eq!(sum, extension.at(&table, [left, right].into_iter()).0);
            }
        }
    }
}
