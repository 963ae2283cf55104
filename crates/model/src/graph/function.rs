//! What a gate computes from its operands.

#![expect(missing_docs, reason = "users do not see this module")]

/// The most operands of a gate that is given by its truth table.
pub(crate) const TABLE_OPERANDS: usize = 16;

/// Readers keep the nesting within its limit, so it is safe to recurse.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Function {
    Constant(bool),
    /// The gate's operand at this place.
    Operand(usize),
    Not(Box<Function>),
    And(Vec<Function>),
    Or(Vec<Function>),
    Xor(Vec<Function>),
    /// The carry out of the sum of two numbers, whose bits take turns from the lowest.
    Carry(Vec<Function>),
    /// One bit of the product of two numbers, whose bits are listed from the lowest.
    Product {
        factors: Box<[Function]>,
        bit: ProductBit,
    },
    /// The row is the number whose bits are the selectors, with the first as the lowest.
    Table {
        selectors: Vec<Function>,
        rows: Vec<bool>,
    },
    /// An OR of cubes, laid end to end. A cube is an AND that asks for a value of each selector, or
    /// for none. There is at least one selector. As a tree of terms it would take 50 times the
    /// memory of its text.
    Cover {
        selectors: Box<[Function]>,
        cubes: Box<[Option<bool>]>,
        /// Whether it is their XOR instead.
        is_exclusive: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct ProductBit {
    /// How many of the factors' bits are the first factor's.
    pub first_bits: u32,
    /// How many bits of the product are in use.
    pub width: u32,
    pub place: u32,
}

impl Function {
    pub fn operands(count: usize) -> Vec<Self> {
        (0..count).map(Self::Operand).collect()
    }

    pub fn negated_if(self, is_negated: bool) -> Self {
        match self {
            _ if !is_negated => self,
            Self::Not(inner) => *inner,
            _ => Self::Not(Box::new(self)),
        }
    }

    /// A gate by its name in `.bench` and Verilog, in lower case.
    pub fn named(kind: &str, operands: Vec<Self>) -> Option<Self> {
        let is_negated = matches!(kind, "nand" | "nor" | "xnor" | "nxor" | "not" | "inv");
        let function = match (kind, operands.len()) {
            (_, 0) => return None,
            ("and" | "nand", _) | ("buf" | "buff" | "not" | "inv", 1) => Self::And(operands),
            ("or" | "nor", _) => Self::Or(operands),
            ("xor" | "xnor" | "nxor", _) => Self::Xor(operands),
            _ => return None,
        };
        Some(function.negated_if(is_negated))
    }

    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Constant(_) | Self::Operand(_) => &[],
            Self::Not(inner) => std::slice::from_ref(inner),
            Self::And(parts) | Self::Or(parts) | Self::Xor(parts) | Self::Carry(parts) => parts,
            Self::Table { selectors, .. } => selectors,
            Self::Cover { selectors, .. } => selectors,
            Self::Product { factors, .. } => factors,
        }
    }

    /// How many terms it has, with a table counted as the terms that would fill its memory.
    pub fn size(&self) -> usize {
        let rows = match self {
            Self::Table { rows, .. } => rows.len() / size_of::<Self>(),
            Self::Cover { cubes, .. } => cubes.len() / size_of::<Self>(),
            _ => 0,
        };
        1 + rows + self.parts().iter().map(Self::size).sum::<usize>()
    }

    /// About the operations that [`Self::evaluate`] takes.
    pub fn work(&self) -> usize {
        let own = match self {
            Self::Product { factors, .. } => factors.len().pow(2),
            Self::Cover { cubes, .. } => cubes.len(),
            _ => 1,
        };
        own + self.parts().iter().map(Self::work).sum::<usize>()
    }

    /// What it holds on the heap, with the allocator's own bytes.
    pub fn bytes(&self) -> usize {
        const PER_ALLOCATION: usize = 16;
        let list = |count: usize| count * size_of::<Self>() + PER_ALLOCATION;
        let own = match self {
            Self::Constant(_) | Self::Operand(_) => 0,
            Self::Not(_) => list(1),
            Self::And(parts) | Self::Or(parts) | Self::Xor(parts) | Self::Carry(parts) => {
                list(parts.capacity())
            }
            Self::Product { factors, .. } => list(factors.len()),
            Self::Table { selectors, rows } => {
                list(selectors.capacity()) + rows.capacity() + 2 * PER_ALLOCATION
            }
            Self::Cover {
                selectors, cubes, ..
            } => list(selectors.len()) + cubes.len() + 2 * PER_ALLOCATION,
        };
        own + self.parts().iter().map(Self::bytes).sum::<usize>()
    }

    /// Gives each operand the place that `new` returns for its old one.
    pub fn renumber(&mut self, new: &mut impl FnMut(usize) -> usize) {
        match self {
            Self::Constant(_) => {}
            Self::Operand(place) => *place = new(*place),
            Self::Not(inner) => inner.renumber(new),
            Self::And(parts)
            | Self::Or(parts)
            | Self::Xor(parts)
            | Self::Carry(parts)
            | Self::Table {
                selectors: parts, ..
            } => parts.iter_mut().for_each(|part| part.renumber(new)),
            Self::Cover {
                selectors: parts, ..
            }
            | Self::Product { factors: parts, .. } => {
                parts.iter_mut().for_each(|part| part.renumber(new));
            }
        }
    }

    /// Its values for 64 inputs at once, one in each bit.
    pub fn evaluate(&self, operand: &impl Fn(usize) -> u64) -> u64 {
        let parts = self.parts().iter().map(|part| part.evaluate(operand));
        match self {
            Self::Constant(false) => 0,
            Self::Constant(true) => u64::MAX,
            Self::Operand(place) => operand(*place),
            Self::Not(inner) => !inner.evaluate(operand),
            Self::And(_) => parts.fold(u64::MAX, |all, part| all & part),
            Self::Or(_) => parts.fold(0, |any, part| any | part),
            Self::Xor(_) => parts.fold(0, |sum, part| sum ^ part),
            Self::Carry(_) => {
                let bits = Vec::from_iter(parts);
                let majority =
                    |carry: u64, pair: &[u64]| pair[0] & pair[1] | carry & (pair[0] | pair[1]);
                bits.chunks(2).fold(0, majority)
            }
            Self::Product { bit, .. } => {
                let bits = Vec::from_iter(parts);
                let (first, second) = bits.split_at(bit.first_bits as usize);
                product_bit(first, second, bit.place as usize)
            }
            Self::Table { rows, .. } => {
                let (selectors, mut values) = (Vec::from_iter(parts), 0);
                for lane in 0..u64::BITS {
                    let bits = selectors.iter().rev().map(|it| it >> lane & 1);
                    let row = bits.fold(0, |row, bit| row << 1 | bit);
                    values |= u64::from(rows[row as usize]) << lane;
                }
                values
            }
            Self::Cover {
                cubes,
                is_exclusive,
                ..
            } => {
                let selectors = Vec::from_iter(parts);
                let mut any = 0;
                for cube in cubes.chunks(selectors.len()) {
                    let literals = cube.iter().zip(&selectors);
                    let all = literals.fold(u64::MAX, |all, (wanted, word)| match wanted {
                        Some(true) => all & word,
                        Some(false) => all & !word,
                        None => all,
                    });
                    any = if *is_exclusive { any ^ all } else { any | all };
                }
                any
            }
        }
    }
}

/// By long multiplication, on 64 pairs of numbers at once.
fn product_bit(first: &[u64], second: &[u64], place: usize) -> u64 {
    let mut sum = vec![0; place + 1];
    for (shift, &factor) in first.iter().enumerate().take(place + 1) {
        let row = second.iter().map(|bit| bit & factor).chain([0]);
        let mut carry = 0;
        for (total, bit) in sum[shift..].iter_mut().zip(row) {
            (*total, carry) = (*total ^ bit ^ carry, *total & bit | carry & (*total | bit));
        }
    }
    sum[place]
}
