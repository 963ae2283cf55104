//! A block alone. In the hint it stands for what its gates do, so those are compared with its meaning.

use super::equal::{Finding, compare};
use super::form::Form;
use super::forms::Forms;
use super::meaning::Meaning;
use crate::block::Kind;
use crate::emitter::{Emitter, Sink};
use crate::gate::Gate;
use crate::xag::{Literal, Xag};
use hashbrown::HashMap;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::game::Op;

/// A block's gates, on its operands, then its result, and then its scratch qubits.
pub(super) struct Template {
    operands: usize,
    width: usize,
    qubits: usize,
    gates: Vec<Gate>,
}

impl Template {
    pub fn new(kind: &Kind, operands: usize) -> Self {
        let width = kind.width();
        let all = Vec::from_iter(0..(operands + width + kind.scratch(operands)) as u32);
        let sinks = Vec::from_iter(all[operands..][..width].iter().copied().map(Sink::Qubit));
        let mut emitter = Emitter::new(Vec::new(), all.len(), false);
        kind.emit(
            &all[..operands],
            &all[operands + width..],
            &sinks,
            Op::Place,
            &mut emitter,
        );
        Self {
            operands,
            width,
            qubits: all.len(),
            gates: emitter.finish(),
        }
    }

    /// Whether the gates compute what the block means. That is shown once, for any operands.
    pub fn computes(&self, kind: &Kind, budget: &Budget) -> Result<bool, Stop> {
        let mut meaning = Meaning::new(self.operands, budget);
        let operands = Vec::from_iter((0..self.operands).map(Xag::input));
        meaning.xag.outputs = meaning.of_block(kind, &operands)?;
        let mut forms = Forms::new(self.operands, budget);
        let meant = forms.evaluate(&meaning.xag, |_, _, _| {
            unreachable!("a meaning has no blocks")
        })?;
        if self.apply(forms.inputs(), &mut forms)? == meant {
            return Ok(true);
        }
        let results = self.as_gates(operands, &mut meaning.xag);
        for (&result, &meant) in results.iter().zip(&meaning.xag.outputs) {
            if compare(&meaning.xag, [result, meant], &[], budget)? != Finding::Equal {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// The result, gate by gate. The long XORs of forms would be too hard for the SAT solver.
    fn as_gates(&self, mut values: Vec<Literal>, xag: &mut Xag) -> Vec<Literal> {
        values.resize(self.qubits, Literal::FALSE);
        // What each XOR was before its last term, so that uncomputing leads back there.
        let mut undone = HashMap::new();
        for gate in &self.gates {
            let target = gate.target().expect("a template only flips qubits") as usize;
            let added = xag.all(gate.controls().iter().map(|&it| values[it as usize]));
            let before = values[target];
            let after = undone.get(&(before, added)).copied();
            values[target] = after.unwrap_or_else(|| xag.xor(before, added));
            for is_negated in [false, true] {
                undone.insert(
                    (values[target].negated_if(is_negated), added),
                    before.negated_if(is_negated),
                );
            }
        }
        values.drain(self.operands..).take(self.width).collect()
    }

    pub fn apply(&self, mut values: Vec<Form>, forms: &mut Forms) -> Result<Vec<Form>, Stop> {
        values.resize(self.qubits, Form::default());
        forms.run(&self.gates, &mut values)?;
        Ok(values.drain(self.operands..).take(self.width).collect())
    }
}
