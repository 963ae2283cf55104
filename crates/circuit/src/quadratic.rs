//! The values that a move adds to a qubit.

use crate::block::Block;
use crate::parity::Parity;

/// A parity plus products of parities. Adding it to a qubit takes a Toffoli for each product.
/// Blocks are added to it as products are.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Quadratic {
    pub linear: Parity,
    /// The two factors have terms, and not the same ones.
    pub products: Vec<[Parity; 2]>,
    pub blocks: Vec<Block>,
}

impl From<Parity> for Quadratic {
    fn from(linear: Parity) -> Self {
        Self {
            linear,
            ..Self::default()
        }
    }
}

impl From<Block> for Quadratic {
    fn from(block: Block) -> Self {
        Self {
            blocks: vec![block],
            ..Self::default()
        }
    }
}

impl Quadratic {
    /// Its products and its blocks.
    pub fn nonlinear_parts(&self) -> usize {
        self.products.len() + self.blocks.len()
    }

    pub fn product(one: Parity, other: Parity) -> Self {
        // a·b = a·(a ⊕ b ⊕ 1) = b·(a ⊕ b ⊕ 1), so any two of the three will do.
        let mut third = one.plus(&other);
        third.constant ^= true;
        let mut factors = [one, other, third];
        factors.sort_by_key(|factor| factor.terms.len());
        let [short, long, _] = factors;
        match (short.terms.is_empty(), short.constant) {
            (true, true) => long.into(),
            (true, false) => Self::default(),
            (false, _) => Self {
                products: vec![[short, long]],
                ..Self::default()
            },
        }
    }

    pub fn plus(mut self, mut other: Self) -> Self {
        if (self.products.len(), self.blocks.len()) < (other.products.len(), other.blocks.len()) {
            std::mem::swap(&mut self, &mut other);
        }
        self.linear = self.linear.plus(&other.linear);
        self.products.append(&mut other.products);
        self.blocks.append(&mut other.blocks);
        self
    }

    pub fn parities(&self) -> impl Iterator<Item = &Parity> {
        let of_blocks = self.blocks.iter().flat_map(Block::parities);
        self.products
            .iter()
            .flatten()
            .chain(of_blocks)
            .chain([&self.linear])
    }

    /// The memory that it takes.
    pub fn bytes(&self) -> usize {
        let long = self.parities().filter(|it| it.terms.spilled());
        let terms: usize = long.map(|it| it.terms.capacity()).sum();
        let of_blocks = self.blocks.iter().flat_map(Block::parities).count();
        let parities = 2 * self.products.capacity() + of_blocks;
        size_of::<Self>() + parities * size_of::<Parity>() + terms * size_of::<u32>()
    }

    /// No fewer than the Toffolis and CNOTs that it takes to add it to a qubit.
    pub fn gates(&self) -> usize {
        let factors = self.products.iter().flatten();
        let folding: usize = factors.map(|it| 2 * (it.terms.len() - 1)).sum();
        let of_blocks: usize = self.blocks.iter().map(Block::gates).sum();
        self.products.len() + self.linear.terms.len() + folding + of_blocks
    }
}
