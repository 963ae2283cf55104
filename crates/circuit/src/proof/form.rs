//! An XOR of numbered atoms and a constant.

use smallvec::{SmallVec, smallvec};

/// The atoms are a set of bits, of which only the words that are not 0 are kept. In a cipher a form
/// has thousands of atoms, and in a large netlist a few out of millions.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Form {
    /// In order, each with its place.
    words: SmallVec<[(u32, u64); 2]>,
    pub constant: bool,
}

impl Form {
    pub fn of(atom: usize) -> Self {
        Self {
            words: smallvec![((atom / 64) as u32, 1 << (atom % 64))],
            constant: false,
        }
    }

    pub fn negated_if(mut self, is_negated: bool) -> Self {
        self.constant ^= is_negated;
        self
    }

    pub fn without_constant(self) -> Self {
        Self {
            constant: false,
            ..self
        }
    }

    pub fn is_constant(&self) -> bool {
        self.words.is_empty()
    }

    pub fn bytes(&self) -> usize {
        size_of_val(&self.words[..])
    }

    pub fn atoms(&self) -> impl Iterator<Item = usize> {
        self.words.iter().flat_map(|&(place, word)| {
            let bits = (0..64).filter(move |bit| word >> bit & 1 == 1);
            bits.map(move |bit| 64 * place as usize + bit)
        })
    }

    /// Gives the words that it went through, which are few where a long sum takes a late atom.
    pub fn add(&mut self, other: &Self) -> usize {
        self.constant ^= other.constant;
        let Some(&(first, _)) = other.words.first() else {
            return 0;
        };
        let unchanged = self.words.partition_point(|&(place, _)| place < first);
        let (mut own, mut others) = (&self.words[unchanged..], &other.words[..]);
        let mut sum = Vec::with_capacity(own.len() + others.len());
        while let (Some(one), Some(other)) = (own.first(), others.first()) {
            let place = one.0.min(other.0);
            let mut word = 0;
            for side in [&mut own, &mut others] {
                if side[0].0 == place {
                    word ^= side[0].1;
                    *side = &side[1..];
                }
            }
            if word != 0 {
                sum.push((place, word));
            }
        }
        sum.extend_from_slice(own);
        sum.extend_from_slice(others);
        self.words.truncate(unchanged);
        self.words.extend_from_slice(&sum);
        sum.len()
    }
}
