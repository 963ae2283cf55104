//! Fixed-width bit sets: the configurations of the exact searches.

use std::ops::{BitAnd, BitAndAssign, BitOr, BitOrAssign, Sub, SubAssign};

/// Tables of configurations are cut into this many parts, so that threads seldom meet.
pub(super) const SHARDS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Bits<const N: usize>([u64; N]);

impl<const N: usize> Bits<N> {
    pub const EMPTY: Self = Self([0; N]);

    pub fn of(bits: impl IntoIterator<Item = usize>) -> Self {
        let mut all = Self::EMPTY;
        bits.into_iter().for_each(|bit| all.insert(bit));
        all
    }

    pub fn has(&self, bit: usize) -> bool {
        self.0[bit / 64 % N] >> (bit % 64) & 1 == 1
    }

    pub fn insert(&mut self, bit: usize) {
        self.0[bit / 64 % N] |= 1 << (bit % 64);
    }

    pub fn remove(&mut self, bit: usize) {
        self.0[bit / 64 % N] &= !(1 << (bit % 64));
    }

    pub fn with(mut self, bit: usize) -> Self {
        self.insert(bit);
        self
    }

    pub fn without(mut self, bit: usize) -> Self {
        self.remove(bit);
        self
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(|word| word.count_ones() as usize).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    pub fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).any(|(a, b)| a & b != 0)
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.0.iter().zip(&other.0).all(|(a, b)| a & !b == 0)
    }

    pub fn highest(&self) -> Option<usize> {
        (0..N)
            .rev()
            .find(|&word| self.0[word] != 0)
            .map(|word| word * 64 + self.0[word].ilog2() as usize)
    }

    /// Each member, raised by so much.
    pub fn up(&self, by: usize) -> Self {
        let word = |index: Option<usize>| index.map_or(0, |it| u128::from(self.0[it]));
        Self(std::array::from_fn(|index| {
            let pair =
                word(index.checked_sub(by / 64)) << 64 | word(index.checked_sub(by / 64 + 1));
            (pair << (by % 64) >> 64) as u64
        }))
    }

    /// Each member that is at least so much, lowered by that.
    pub fn down(&self, by: usize) -> Self {
        let word = |index: usize| self.0.get(index).map_or(0, |&it| u128::from(it));
        Self(std::array::from_fn(|index| {
            let pair = word(index + by / 64 + 1) << 64 | word(index + by / 64);
            (pair >> (by % 64)) as u64
        }))
    }

    /// Compares as numbers do.
    pub fn is_below(&self, other: &Self) -> bool {
        self.0.iter().rev().lt(other.0.iter().rev())
    }

    /// The members, lowest first.
    pub fn iter(mut self) -> impl Iterator<Item = usize> {
        let mut word = 0;
        std::iter::from_fn(move || {
            while *self.0.get(word)? == 0 {
                word += 1;
            }
            let bit = self.0[word].trailing_zeros() as usize;
            self.0[word] &= self.0[word] - 1;
            Some(word * 64 + bit)
        })
    }

    /// hashbrown uses a hash's lowest and highest bits, so the shard comes from the middle.
    pub fn shard(&self) -> usize {
        (self.hash() >> 40) as usize % SHARDS
    }

    /// Unseeded, so that a search visits its configurations in the same order on every run.
    pub fn hash(&self) -> u64 {
        let fold = |value: u64, factor: u64| {
            let product = u128::from(value) * u128::from(factor);
            product as u64 ^ (product >> 64) as u64
        };
        fold(
            self.0
                .iter()
                .fold(1, |hash, word| fold(hash ^ word, 0x9e37_79b9_7f4a_7c15)),
            0xd6e8_feb8_6659_fd93,
        )
    }
}

macro_rules! operator {
    ($trait:ident $method:ident, $assign_trait:ident $assign:ident, $word:expr) => {
        impl<const N: usize> $trait for Bits<N> {
            type Output = Self;

            fn $method(self, other: Self) -> Self {
                Self(std::array::from_fn(|index| {
                    $word(self.0[index], other.0[index])
                }))
            }
        }

        impl<const N: usize> $assign_trait for Bits<N> {
            fn $assign(&mut self, other: Self) {
                *self = self.$method(other);
            }
        }
    };
}
operator!(BitOr bitor, BitOrAssign bitor_assign, |a: u64, b: u64| a | b);
operator!(BitAnd bitand, BitAndAssign bitand_assign, |a: u64, b: u64| a & b);
operator!(Sub sub, SubAssign sub_assign, |a: u64, b: u64| a & !b);
