//! Sums and comparisons, bit by bit.

use super::bits::Nets;
use super::expression::{Expression, Relation};
use crate::error::Result;
use crate::graph::function::Function;

/// The sum and the carry that [`Nets::add`] writes.
const TERMS_PER_SUM_BIT: usize = 13;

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
        is_signed: bool,
    ) -> Result<Vec<Function>> {
        let mut total: Option<Vec<Function>> = None;
        for (term, is_subtracted) in terms {
            let bits = self.widened(term, width, is_signed)?;
            if total.is_none() && !is_subtracted {
                total = Some(bits);
                continue;
            }
            self.count(TERMS_PER_SUM_BIT * width)?;
            let left = total.unwrap_or_else(|| vec![Function::Constant(false); width]);
            let right = bits
                .into_iter()
                .map(|bit| bit.negated_if(*is_subtracted))
                .collect();
            total = Some(self.add(left, right, Function::Constant(*is_subtracted)));
        }
        Ok(total.unwrap_or_default())
    }

    /// The sides are widened to match each other, whatever surrounds them.
    pub fn comparison(&mut self, relation: Relation, sides: &[Expression; 2]) -> Result<Function> {
        let width = self.width(&sides[0]).max(self.width(&sides[1]));
        let is_signed = sides.iter().all(|side| self.is_signed(side));
        let left = self.widened(&sides[0], width, is_signed)?;
        let right = self.widened(&sides[1], width, is_signed)?;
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
