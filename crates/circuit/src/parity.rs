//! Sums over GF(2) of the values that qubits hold.

use smallvec::{SmallVec, smallvec};
use std::cmp::Ordering;

/// Most parities are short, and a large netlist has millions of them.
pub(crate) type Terms = SmallVec<[u32; 4]>;

/// An XOR of terms and a constant. The terms count the inputs first, and then the stored values.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Parity {
    /// In order.
    pub terms: Terms,
    pub constant: bool,
}

impl Parity {
    pub fn of(term: usize) -> Self {
        Self {
            terms: smallvec![term as u32],
            constant: false,
        }
    }

    pub fn plus(&self, other: &Self) -> Self {
        let mut left = &self.terms[..];
        let mut right = &other.terms[..];
        let mut terms = Terms::new();
        while let (Some(one), Some(other)) = (left.first(), right.first()) {
            let order = one.cmp(other);
            if order != Ordering::Equal {
                terms.push(*one.min(other));
            }
            left = &left[usize::from(order != Ordering::Greater)..];
            right = &right[usize::from(order != Ordering::Less)..];
        }
        terms.extend_from_slice(left);
        terms.extend_from_slice(right);
        Self {
            terms,
            constant: self.constant != other.constant,
        }
    }

    /// The terms that are no inputs.
    pub fn stored(&self, inputs: usize) -> &[u32] {
        &self.terms[self.terms.partition_point(|&term| (term as usize) < inputs)..]
    }
}
