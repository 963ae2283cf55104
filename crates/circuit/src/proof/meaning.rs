//! What gates and blocks mean, in ANDs and XORs. It is kept apart from `translate`, so that a fault
//! there does not go into both sides of the proof.

use crate::block::Kind;
use crate::xag::{BYTES_PER_NODE, Literal, Node, Xag};
use hashbrown::HashMap;
use pebbling_model::budget::{Budget, Claim, Stop, Ticker};
use pebbling_model::graph::Function;
use pebbling_model::internal::*;

/// For a [`Ticker`].
const WORK_PER_NODE: usize = 10;

pub(super) struct Meaning<'a> {
    pub xag: Xag,
    /// A product's bits, so that each of its gates need not build them again.
    products: HashMap<(Kind, Vec<Literal>), Vec<Literal>>,
    budget: &'a Budget,
    ticker: Ticker,
    memory: Claim,
}

impl<'a> Meaning<'a> {
    pub fn new(inputs: usize, budget: &'a Budget) -> Self {
        Self {
            xag: Xag::new(inputs),
            products: HashMap::new(),
            budget,
            ticker: Ticker::default(),
            memory: budget.claim(),
        }
    }

    fn account(&mut self, nodes: usize) -> Result<(), Stop> {
        self.ticker.tick(WORK_PER_NODE * nodes, self.budget)?;
        match self.ticker.has_just_looked() {
            true => self.memory.resize(BYTES_PER_NODE * self.xag.nodes.len()),
            false => Ok(()),
        }
    }

    /// The literal of each node that an output needs.
    pub fn of_xag(&mut self, other: &Xag) -> Result<Vec<Literal>, Stop> {
        let mut copies = Vec::new();
        let mut blocks = HashMap::new();
        for (index, readers) in other.fanouts().into_iter().enumerate() {
            self.account(1)?;
            let copy = match other.nodes[index] {
                _ if readers == 0 => Literal::DROPPED,
                Node::Block(place, bit) => {
                    if !blocks.contains_key(&place) {
                        let block = &other.blocks[place as usize];
                        let operands =
                            Vec::from_iter(block.operands.iter().map(|it| it.among(&copies)));
                        blocks.insert(place, self.of_block(&block.kind, &operands)?);
                    }
                    blocks[&place][bit as usize]
                }
                _ => self.xag.copy(other, index, &copies),
            };
            copies.push(copy);
        }
        Ok(copies)
    }

    pub fn of_block(&mut self, kind: &Kind, operands: &[Literal]) -> Result<Vec<Literal>, Stop> {
        self.account(operands.len())?;
        Ok(match kind {
            Kind::And => vec![self.xag.all(operands.iter().copied())],
            Kind::BorrowingAnd => {
                vec![self.xag.all(operands[..operands.len() - 1].iter().copied())]
            }
            Kind::Carry => {
                let next = |carry, pair: &[Literal]| self.xag.majority(pair[0], pair[1], carry);
                vec![operands.chunks(2).fold(Literal::FALSE, next)]
            }
            Kind::Product { first_bits, width } => {
                let (first, second) = operands.split_at(*first_bits);
                let known = self.products.entry((kind.clone(), operands.to_vec()));
                known
                    .or_insert_with(|| self.xag.product(first, second, *width))
                    .clone()
            }
            Kind::Table(table) => {
                let column = |bit| self.of_table(&table.column(bit), operands);
                (0..kind.width()).map(column).collect::<Result<_, _>>()?
            }
        })
    }

    fn of_table(&mut self, rows: &[bool], selectors: &[Literal]) -> Result<Literal, Stop> {
        let Some((&last, earlier)) = selectors.split_last() else {
            return Ok(Literal::FALSE.negated_if(rows[0]));
        };
        self.account(1)?;
        let (if_not, if_so) = rows.split_at(rows.len() / 2);
        let (if_not, if_so) = (
            self.of_table(if_not, earlier)?,
            self.of_table(if_so, earlier)?,
        );
        let difference = self.xag.xor(if_not, if_so);
        let change = self.xag.and(last, difference);
        Ok(self.xag.xor(if_not, change))
    }

    pub fn of_function(
        &mut self,
        function: &Function,
        operands: &[Literal],
    ) -> Result<Literal, Stop> {
        self.account(1)?;
        let parts = function
            .parts()
            .iter()
            .map(|it| self.of_function(it, operands));
        let parts: Vec<Literal> = parts.collect::<Result<_, _>>()?;
        Ok(match function {
            Function::Constant(value) => Literal::FALSE.negated_if(*value),
            Function::Operand(place) => operands[*place],
            Function::Not(_) => !parts[0],
            Function::And(_) => self.xag.all(parts),
            Function::Or(_) => self.xag.any(parts),
            Function::Xor(_) => self.xag.sum(parts),
            Function::Carry(_) => self.of_block(&Kind::Carry, &parts)?[0],
            Function::Product { bit, .. } => {
                let (first_bits, width) = (bit.first_bits as usize, bit.width as usize);
                self.of_block(&Kind::Product { first_bits, width }, &parts)?[bit.place as usize]
            }
            Function::Table { rows, .. } => self.of_table(rows, &parts)?,
            Function::Cover {
                cubes,
                is_exclusive,
                ..
            } => {
                let mut terms = Vec::new();
                for cube in cubes.chunks(parts.len()) {
                    self.account(parts.len())?;
                    let asked = cube.iter().zip(&parts);
                    let factors =
                        asked.filter_map(|(wanted, part)| Some(part.negated_if(!(*wanted)?)));
                    terms.push(self.xag.all(factors));
                }
                if *is_exclusive {
                    self.xag.sum(terms)
                } else {
                    self.xag.any(terms)
                }
            }
        })
    }
}
