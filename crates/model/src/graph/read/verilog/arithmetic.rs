//! Sums, products, shifts and comparisons, bit by bit.

use super::bits::{Context, Nets, choice};
use super::expression::{Expression, Relation, Shift};
use super::number::Number;
use crate::error::{Result, bail};
use crate::graph::function::{Function, ProductBit, TABLE_OPERANDS};
use crate::limits;

/// The sum and the carry that [`Nets::add`] writes.
const TERMS_PER_SUM_BIT: usize = 13;
/// A choice between two bits, with the gate that it gets.
const TERMS_PER_CHOICE: usize = 5;
const ZERO: Function = Function::Constant(false);

impl Nets<'_> {
    /// Gives a bit a gate of its own, so that it can be read twice without being written twice. No
    /// net's name has a space in it.
    fn shared(&mut self, kind: &str, bit: Function) -> Function {
        if bit.size() <= 2 {
            return bit;
        }
        self.inner_count += 1;
        let name = format!("{kind} {}", self.inner_count);
        let signal = self.signals.intern(&name);
        self.inner_gates.push((name, bit));
        Function::Operand(signal)
    }

    /// A ripple-carry adder, with one AND for each carry.
    fn add(
        &mut self,
        left: Vec<Function>,
        right: Vec<Function>,
        mut carry: Function,
    ) -> Vec<Function> {
        let mut sum = Vec::new();
        for (left, right) in left.into_iter().zip(right) {
            let [left, right] = [left, right].map(|bit| self.shared("term", bit));
            let carried = self.shared("carry", carry);
            sum.push(Function::Xor(vec![
                left.clone(),
                right.clone(),
                carried.clone(),
            ]));
            let differences = [left, right].map(|bit| Function::Xor(vec![bit, carried.clone()]));
            carry = Function::Xor(vec![Function::And(differences.into()), carried]);
        }
        sum
    }

    /// a − b is a + ~b + 1.
    pub fn sum(
        &mut self,
        terms: &[(Expression, bool)],
        width: usize,
        context: Context,
    ) -> Result<Vec<Function>> {
        let mut total: Option<Vec<Function>> = None;
        for (term, is_subtracted) in terms {
            let bits = self.widened(term, width, context)?;
            if total.is_none() && !is_subtracted {
                total = Some(bits);
                continue;
            }
            self.count(TERMS_PER_SUM_BIT * width)?;
            let left = total.unwrap_or_else(|| vec![ZERO; width]);
            let right = bits
                .into_iter()
                .map(|bit| bit.negated_if(*is_subtracted))
                .collect();
            total = Some(self.add(left, right, Function::Constant(*is_subtracted)));
        }
        Ok(total.unwrap_or_default())
    }

    /// A factor's bits, without the zeros that widen it.
    fn factor(
        &mut self,
        factor: &Expression,
        width: usize,
        context: Context,
    ) -> Result<Vec<Function>> {
        let mut bits = self.widened(factor, width, context)?;
        while bits.pop_if(|bit| *bit == ZERO).is_some() {}
        Ok(bits
            .into_iter()
            .map(|bit| self.shared("term", bit))
            .collect())
    }

    /// Signed factors need no more than their widening, since the product is cut to the same width.
    pub fn product(
        &mut self,
        factors: &[Expression; 2],
        width: usize,
        context: Context,
    ) -> Result<Vec<Function>> {
        let mut factors = [
            self.factor(&factors[0], width, context)?,
            self.factor(&factors[1], width, context)?,
        ];
        // The first factor picks the rows of the long multiplication, which a constant does for free.
        factors.sort_by_key(|bits| {
            bits.iter()
                .filter(|it| !matches!(it, Function::Constant(_)))
                .count()
        });
        let [first, second] = factors.each_ref().map(Vec::len);
        if first * second > limits::PARTIAL_PRODUCTS {
            bail!(
                "a product of {first} by {second} bits is past the limit of {} pairs of bits",
                limits::PARTIAL_PRODUCTS
            );
        }
        let used = if first * second == 0 {
            0
        } else {
            width.min(first + second)
        };
        let factors = factors.concat();
        let mut bits = Vec::new();
        for place in 0..used as u32 {
            let bit = ProductBit {
                first_bits: first as u32,
                width: used as u32,
                place,
            };
            let factors = self.copies(&factors, 1)?.into();
            bits.push(Function::Product { factors, bit });
        }
        bits.resize(width, ZERO);
        Ok(bits)
    }

    /// The amount is unsigned, and has its own width.
    pub fn shifted(
        &mut self,
        shift: Shift,
        [value, amount]: &[Expression; 2],
        width: usize,
        context: Context,
    ) -> Result<Vec<Function>> {
        let amount = self.own_bits(amount)?;
        // Yosys writes a look-up table as a number that is shifted right by its selectors.
        if let Expression::Number(table) = value
            && shift == Shift::Right
            && !table.is_signed
            && amount.len() <= TABLE_OPERANDS
        {
            return self.looked_up(table, &amount, width);
        }
        let moving = if shift == Shift::Left {
            width
        } else {
            context.width
        };
        let mut bits = self.widened(value, moving, context)?;
        // Any of the amount's higher bits moves everything out.
        let stages = amount
            .len()
            .min(bits.len().next_power_of_two().ilog2() as usize);
        let higher = Vec::from_iter(amount[stages..].iter().filter(|&bit| *bit != ZERO).cloned());
        let moves_out = (!higher.is_empty()).then_some(Function::Or(higher));
        for (stage, condition) in amount.into_iter().take(stages).chain(moves_out).enumerate() {
            let fills_with_sign = shift == Shift::Arithmetic && context.is_signed;
            bits = self.moved_if(condition, bits, shift, 1 << stage, fills_with_sign)?;
        }
        bits.truncate(width);
        Ok(bits)
    }

    /// One stage of a barrel shifter.
    fn moved_if(
        &mut self,
        condition: Function,
        bits: Vec<Function>,
        shift: Shift,
        places: usize,
        fills_with_sign: bool,
    ) -> Result<Vec<Function>> {
        if condition == ZERO {
            return Ok(bits);
        }
        self.count(TERMS_PER_CHOICE * bits.len())?;
        let condition = self.shared("term", condition);
        let bits = Vec::from_iter(bits.into_iter().map(|bit| self.shared("term", bit)));
        let filler = bits.last().filter(|_| fills_with_sign).unwrap_or(&ZERO);
        let mut result = Vec::new();
        for (place, unmoved) in bits.iter().enumerate() {
            let source = match shift {
                Shift::Left => place.checked_sub(places),
                Shift::Right | Shift::Arithmetic => Some(place + places),
            };
            let moved = source.and_then(|it| bits.get(it)).unwrap_or(filler).clone();
            let is_certain = condition == Function::Constant(true) || moved == *unmoved;
            result.push(if is_certain {
                moved
            } else {
                choice(condition.clone(), moved, unmoved.clone())
            });
        }
        Ok(result)
    }

    fn looked_up(
        &mut self,
        table: &Number,
        selectors: &[Function],
        width: usize,
    ) -> Result<Vec<Function>> {
        let (rows, mut bits) = (1u64 << selectors.len(), Vec::new());
        for at in 0..width as u64 {
            self.count(rows as usize / 8)?;
            bits.push(Function::Table {
                selectors: self.copies(selectors, 1)?,
                rows: (at..at + rows).map(|row| table.value.bit(row)).collect(),
            });
        }
        Ok(bits)
    }

    /// The sides are widened to match each other, whatever surrounds them.
    pub fn comparison(&mut self, relation: Relation, sides: &[Expression; 2]) -> Result<Function> {
        let width = self.width(&sides[0]).max(self.width(&sides[1]));
        let is_signed = sides.iter().all(|side| self.is_signed(side));
        let context = Context { width, is_signed };
        let left = self.widened(&sides[0], width, context)?;
        let right = self.widened(&sides[1], width, context)?;
        self.count(width)?;
        let mut parts = Vec::new();
        for (place, (left, right)) in left.into_iter().zip(right).enumerate() {
            if relation == Relation::Equal {
                parts.push(Function::Xor(vec![left, right]).negated_if(true));
            } else {
                // a < b just if ~a + b overflows. A sign bit counts the other way.
                let is_sign = is_signed && place == width - 1;
                parts.extend([left.negated_if(!is_sign), right.negated_if(is_sign)]);
            }
        }
        Ok(match relation {
            Relation::Equal => Function::And(parts),
            Relation::Less => Function::Carry(parts),
        })
    }
}
