//! From a netlist's gates to ANDs and XORs.

use crate::block::Kind;
use crate::room::out_of_memory;
use crate::tables::Tables;
use crate::words::counting_word;
use crate::xag::{BYTES_PER_NODE, Literal, Xag};
use hashbrown::HashMap;
use pebbling_model::budget::Budget;
use pebbling_model::error::{Result, bail};
use pebbling_model::graph::{Function, Netlist, ProductBit};
use pebbling_model::internal::*;
use pebbling_model::limits;

/// A function of at most so many operands is also tried by its truth table, which finds the XORs
/// that a sum of products hides.
const TABULATED_OPERANDS: usize = 6;

/// With `tables`, those, the carries and the products are blocks.
pub(crate) fn translate(
    netlist: &Netlist,
    tables: Option<&Tables>,
    budget: &Budget,
) -> Result<Xag> {
    let mut translator = Translator::new(netlist.inputs().len());
    translator.keeps_blocks = tables.is_some();
    translator.xag.most_nodes = limits::BINARY_GATES.min(budget.free_memory() / BYTES_PER_NODE);
    let mut literals = vec![Literal::FALSE; netlist.signal_count()];
    for (index, &signal) in netlist.inputs().iter().enumerate() {
        literals[signal] = Xag::input(index);
    }
    for gate in netlist.gates() {
        let read = |signals: &[usize]| Vec::from_iter(signals.iter().map(|&it| literals[it]));
        match tables.and_then(|it| it.of(gate.signal)) {
            Some(table) if table.results[0] == gate.signal => {
                let first = translator
                    .xag
                    .block(table.kind.clone(), read(&table.operands))
                    .node();
                for (node, &signal) in (first..).zip(&table.results) {
                    literals[signal] = Literal::of(node);
                }
            }
            Some(_) => {}
            None => literals[gate.signal] = translator.gate(&gate.function, &read(&gate.operands)),
        }
        if translator.xag.nodes.len() > limits::BINARY_GATES {
            let most = limits::BINARY_GATES;
            bail!("the netlist comes to more ANDs and XORs than the limit of {most}");
        } else if translator.xag.nodes.len() > translator.xag.most_nodes {
            return Err(out_of_memory());
        }
    }
    let output = |&(signal, is_inverted): &(usize, bool)| literals[signal].negated_if(is_inverted);
    let outputs = netlist.outputs().iter().map(output).collect();
    translator.xag.signals = literals.into_iter().map(Some).collect();
    Ok(translator.xag.finish(outputs))
}

pub(crate) struct Translator {
    pub xag: Xag,
    /// Whether carries and products become blocks.
    keeps_blocks: bool,
    /// Each product's bits, by its factors, the first one's length, and its width.
    products: HashMap<(Vec<Literal>, usize, usize), Vec<Literal>>,
}

impl Translator {
    pub fn new(inputs: usize) -> Self {
        Self {
            xag: Xag::new(inputs),
            keeps_blocks: false,
            products: HashMap::new(),
        }
    }

    pub fn gate(&mut self, function: &Function, operands: &[Literal]) -> Literal {
        match cheaper_table(function, operands.len()) {
            Some(rows) if !(self.keeps_blocks && has_block(function)) => {
                self.table(&rows, operands, &mut HashMap::new())
            }
            _ => self.function(function, operands),
        }
    }

    /// A wide gate becomes a chain, which takes fewer pebbles than a balanced tree.
    fn function(&mut self, function: &Function, operands: &[Literal]) -> Literal {
        let parts = function.parts().iter();
        let parts: Vec<Literal> = parts.map(|part| self.function(part, operands)).collect();
        let each = parts.iter().copied();
        match function {
            Function::Constant(value) => Literal::FALSE.negated_if(*value),
            Function::Operand(place) => operands[*place],
            Function::Not(_) => !parts[0],
            Function::And(_) => self.xag.all(each),
            Function::Or(_) => self.xag.any(each),
            Function::Xor(_) => self.xag.sum(each),
            Function::Carry(_) => {
                // A constant would need a qubit in a block, and needs none in a chain.
                let is_variable = |pair: &&[Literal]| pair.iter().all(|it| it.node() != 0);
                let pairs = parts.chunks(2).take_while(is_variable).count();
                if self.keeps_blocks && pairs >= 2 {
                    let (lower, higher) = parts.split_at(2 * pairs);
                    let carry = self.xag.block(Kind::Carry, lower.to_vec());
                    return self.carry(carry, higher);
                }
                self.carry(Literal::FALSE, &parts)
            }
            Function::Product { bit, .. } => self.product_bit(parts, *bit),
            Function::Table { rows, .. } => self.table(rows, &parts, &mut HashMap::new()),
            Function::Cover {
                cubes,
                is_exclusive,
                ..
            } => {
                let cubes = cubes.chunks(parts.len());
                let products: Vec<Literal> = cubes.map(|it| self.cube(it, &parts)).collect();
                if *is_exclusive {
                    self.xag.sum(products)
                } else {
                    self.xag.any(products)
                }
            }
        }
    }

    fn product_bit(&mut self, factors: Vec<Literal>, bit: ProductBit) -> Literal {
        let (first_bits, width) = (bit.first_bits as usize, bit.width as usize);
        let product = self.products.entry((factors, first_bits, width));
        let bits = product.or_insert_with_key(|(factors, ..)| {
            let (first, second) = factors.split_at(first_bits);
            let are_variable = factors.iter().all(|it| it.node() != 0);
            if !self.keeps_blocks || !are_variable || first.len().min(second.len()) < 2 {
                return self.xag.product(first, second, width);
            }
            let lowest = self
                .xag
                .block(Kind::Product { first_bits, width }, factors.clone());
            (lowest.node()..).take(width).map(Literal::of).collect()
        });
        bits[bit.place as usize]
    }

    /// Each pair of bits and the carry before them give their majority.
    fn carry(&mut self, mut carry: Literal, bits: &[Literal]) -> Literal {
        for pair in bits.chunks(2) {
            carry = match (pair[0].min(pair[1]), pair[0].max(pair[1])) {
                (Literal::FALSE, bit) => self.xag.and(bit, carry),
                (Literal::TRUE, bit) => self.xag.any([bit, carry]),
                (one, other) => self.xag.majority(one, other, carry),
            };
        }
        carry
    }

    fn cube(&mut self, cube: &[Option<bool>], selectors: &[Literal]) -> Literal {
        let mut all = Literal::TRUE;
        for (wanted, selector) in cube.iter().zip(selectors) {
            if let Some(wanted) = wanted {
                all = self.xag.and(all, selector.negated_if(!wanted));
            }
        }
        all
    }

    /// Davio's expansion on the last selector s: f = f₀ ⊕ s·(f₀ ⊕ f₁), or the same from f₁.
    fn table(
        &mut self,
        rows: &[bool],
        selectors: &[Literal],
        done: &mut HashMap<Vec<bool>, Literal>,
    ) -> Literal {
        let is_constant = |rows: &[bool]| rows.iter().all(|&row| row == rows[0]);
        let Some((&last, earlier)) = selectors.split_last().filter(|_| !is_constant(rows)) else {
            return Literal::FALSE.negated_if(rows[0]);
        };
        // A table and its complement share their gates.
        let key: Vec<bool> = rows.iter().map(|&row| row != rows[0]).collect();
        if let Some(literal) = done.get(&key) {
            return literal.negated_if(rows[0]);
        }
        let (if_not, if_so) = rows.split_at(rows.len() / 2);
        let difference: Vec<bool> = if_not.iter().zip(if_so).map(|(a, b)| a != b).collect();
        let (base, selector) = if is_constant(if_so) {
            (if_so, !last)
        } else {
            (if_not, last)
        };
        let base = self.table(base, earlier, done);
        let difference = self.table(&difference, earlier, done);
        let product = self.xag.and(selector, difference);
        let literal = self.xag.xor(base, product);
        done.insert(key, literal.negated_if(rows[0]));
        literal
    }
}

/// The function's truth table, if expanding that takes fewer ANDs than the function as it is.
fn cheaper_table(function: &Function, operands: usize) -> Option<Vec<bool>> {
    // With fewer operands, the cuts find all that a table would.
    if !(4..=TABULATED_OPERANDS).contains(&operands) {
        return None;
    }
    let values = function.evaluate(&|place| counting_word(0, place));
    let rows: Vec<bool> = (0..1 << operands)
        .map(|row| values >> row & 1 == 1)
        .collect();
    let inputs: Vec<Literal> = (0..operands).map(Xag::input).collect();
    let mut given = Translator::new(operands);
    let mut expanded = Translator::new(operands);
    given.xag.outputs = vec![given.function(function, &inputs)];
    expanded.xag.outputs = vec![expanded.table(&rows, &inputs, &mut HashMap::new())];
    (expanded.xag.and_count() < given.xag.and_count()).then_some(rows)
}

pub(crate) fn has_block(function: &Function) -> bool {
    matches!(function, Function::Carry(_) | Function::Product { .. })
        || function.parts().iter().any(has_block)
}
