//! How Cook–Mertz writes values as field elements, and arithmetic in that field, GF(2^m).

use super::bits_for;

/// A register's field elements, side by side.
pub(super) type Register = u64;

/// A value is `digits` digits of `digit_bits` bits, each stored in a field element of `field_bits`
/// bits.
#[derive(Clone, Copy)]
pub(super) struct Encoding {
    pub arity: u64,
    pub digit_bits: u64,
    pub digits: u64,
    pub field_bits: u64,
}

impl Encoding {
    /// The smallest field in which a table's extension has degree below |K| − 1.
    fn with_digit_bits(value_bits: u64, arity: u64, digit_bits: u64) -> Self {
        let digits = value_bits.div_ceil(digit_bits);
        let degree = u128::from(arity * digits) * ((1 << digit_bits) - 1);
        Self {
            arity,
            digit_bits,
            digits,
            field_bits: bits_for(degree + 2),
        }
    }

    /// One bit to a digit, and then each size of packed digits up to about log ℓ bits.
    pub fn all(value_bits: u64, arity: u64) -> impl Iterator<Item = Self> {
        let widest = (bits_for(value_bits.into()) + 1).min(value_bits).max(1);
        (1..=widest).map(move |bits| Self::with_digit_bits(value_bits, arity, bits))
    }

    /// Among the packed sizes, this takes the one with the least space at this height.
    pub fn new(value_bits: u64, arity: u64, height: u64, is_packed: bool) -> Self {
        let packed = Self::all(value_bits, arity).skip(1).filter(|_| is_packed);
        let best = packed.min_by_key(|it| it.space(height));
        best.unwrap_or(Self::with_digit_bits(value_bits, arity, 1))
    }

    /// A register's field elements, from the lowest.
    pub fn elements(self, register: Register) -> impl DoubleEndedIterator<Item = usize> {
        let element =
            move |index| (register >> (index * self.field_bits)) as usize % (1 << self.field_bits);
        (0..self.digits).map(element)
    }

    pub fn register_bits(&self) -> u64 {
        self.digits * self.field_bits
    }

    /// An open call holds u, which child it is at and whether it is undoing, and its target
    /// register.
    pub fn frame_bits(&self) -> u64 {
        self.field_bits + bits_for((2 * self.arity).into()) + bits_for((self.arity + 1).into())
    }

    /// Evaluating an extension holds a digit and a partial product for each digit of each argument.
    pub fn scratch_bits(&self, arity: u64) -> u64 {
        arity * self.digits * (self.field_bits + self.digit_bits)
    }

    /// The peak on a complete tree, apart from the present node's number.
    pub fn space(&self, height: u64) -> u64 {
        let inner = if height > 1 {
            (height - 1) * self.frame_bits() + self.scratch_bits(self.arity)
        } else {
            0
        };
        (self.arity + 1) * self.register_bits() + inner
    }
}

/// Elements are the numbers whose bits are a polynomial's coefficients. Adding and subtracting are
/// both xor.
pub(super) struct Field {
    bits: u64,
    products: Vec<u16>,
}

impl Field {
    pub fn new(bits: u64) -> Self {
        let size = 1usize << bits;
        let product = |modulus: usize, mut a: usize, b: usize| {
            (0..bits).fold(0, |sum, bit| {
                let sum = sum ^ (a * (b >> bit & 1));
                a = if a * 2 >= size {
                    (a * 2) ^ modulus
                } else {
                    a * 2
                };
                sum
            })
        };
        // A modulus gives a field exactly when no two non-zero elements multiply to zero.
        let table = |modulus| {
            (0..size * size)
                .map(|at| product(modulus, at / size, at % size) as u16)
                .collect::<Vec<_>>()
        };
        let mut tables = (size + 1..2 * size).step_by(2).map(table);
        let products =
            tables.find(|table| table.iter().filter(|&&it| it == 0).count() == 2 * size - 1);
        Self {
            bits,
            products: products.expect("there is an irreducible polynomial of every degree"),
        }
    }

    pub fn size(&self) -> usize {
        1 << self.bits
    }

    pub fn times(&self, a: usize, b: usize) -> usize {
        self.products[a << self.bits | b].into()
    }

    pub fn inverse(&self, a: usize) -> usize {
        (1..self.size())
            .find(|&b| self.times(a, b) == 1)
            .unwrap_or(0)
    }

    /// At `x`, the polynomial that is 1 at `point` and 0 at the other elements below `points`.
    pub fn lagrange(&self, points: usize, point: usize, x: usize) -> usize {
        let product = |at: usize| {
            (0..points)
                .filter(|&other| other != point)
                .fold(1, |all, other| self.times(all, at ^ other))
        };
        self.times(product(x), self.inverse(product(point)))
    }
}
