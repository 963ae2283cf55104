//! Following each qubit's value symbolically.
//!
//! A *form* is an XOR of *atoms*, which are the inputs and the ANDs of two forms. Equal ANDs are one
//! atom. So uncomputing cancels exactly, and it does not matter how XORs were folded.

use super::equal::{Finding, compare};
use super::form::Form;
use crate::gate::Gate;
use crate::xag::{BYTES_PER_NODE, Literal, Node, Xag};
use hashbrown::HashMap;
use pebbling_model::budget::{Budget, Claim, Stop, Ticker};
use pebbling_model::internal::*;
use std::mem::take;

/// An atom in its table, beside the words of its factors.
const BYTES_PER_ATOM: usize = 128;
/// For a [`Ticker`], beside one for each word.
const WORK_PER_SUM: usize = 4;

pub(super) struct Forms<'a> {
    inputs: usize,
    /// The atoms after the inputs, by their factors.
    atoms: HashMap<[Form; 2], u32>,
    budget: &'a Budget,
    ticker: Ticker,
    atom_memory: Claim,
    /// For the values that are being followed.
    value_memory: Claim,
}

impl<'a> Forms<'a> {
    pub fn new(inputs: usize, budget: &'a Budget) -> Self {
        Self {
            inputs,
            atoms: HashMap::new(),
            budget,
            ticker: Ticker::default(),
            atom_memory: budget.claim(),
            value_memory: budget.claim(),
        }
    }

    pub fn inputs(&self) -> Vec<Form> {
        (0..self.inputs).map(Form::of).collect()
    }

    fn add(&mut self, sum: &mut Form, other: &Form) -> Result<(), Stop> {
        let merged = sum.add(other);
        self.ticker.tick(WORK_PER_SUM + merged, self.budget)
    }

    /// With p ⊕ q = r, the products pq, pr and qr differ only by p, q or r. So one atom serves all three.
    fn and(&mut self, one: &Form, other: &Form) -> Result<Form, Stop> {
        let [p, q] = [one, other].map(|it| it.clone().without_constant());
        let mut r = p.clone();
        self.add(&mut r, &q)?;
        let mut product = Form::default().negated_if(one.constant && other.constant);
        for (factor, constant) in [(&p, other.constant), (&q, one.constant)] {
            if constant {
                self.add(&mut product, factor)?;
            }
        }
        let mut sides = [&p, &q, &r];
        sides.sort_by_key(|&it| (it.bytes(), it));
        let [short, long, left_out] = sides;
        // pq = p ⊕ pr = q ⊕ qr.
        if *left_out != r {
            self.add(&mut product, if *left_out == q { &p } else { &q })?;
        }
        if short.is_constant() {
            return Ok(product);
        }
        let atom = self.atom([short.clone(), long.clone()])?;
        self.add(&mut product, &Form::of(atom as usize))?;
        Ok(product)
    }

    fn atom(&mut self, factors: [Form; 2]) -> Result<u32, Stop> {
        let next = (self.inputs + self.atoms.len()) as u32;
        let bytes = BYTES_PER_ATOM + factors[0].bytes() + factors[1].bytes();
        let atom = *self.atoms.entry(factors).or_insert(next);
        if atom == next {
            self.atom_memory.grow(bytes)?;
        }
        Ok(atom)
    }

    /// Books what the values take, each time that as many steps have been made as there are values.
    fn weigh(&mut self, step: usize, values: &[Form]) -> Result<(), Stop> {
        if !(step + 1).is_multiple_of(values.len()) {
            return Ok(());
        }
        let words: usize = values.iter().map(Form::bytes).sum();
        self.value_memory.resize(size_of_val(values) + 2 * words)
    }

    /// The outputs' forms. `block` gives all bits of a block, from its place and its operands.
    pub fn evaluate(
        &mut self,
        xag: &Xag,
        block: impl Fn(&mut Self, usize, Vec<Form>) -> Result<Vec<Form>, Stop>,
    ) -> Result<Vec<Form>, Stop> {
        let mut readers = xag.fanouts();
        let mut values = vec![Form::default(); xag.nodes.len()];
        let mut memory = self.budget.claim();
        memory.resize(size_of_val(&values[..]))?;
        let mut blocks: HashMap<u32, Vec<Form>> = HashMap::new();
        for (index, &node) in xag.nodes.iter().enumerate() {
            if readers[index] == 0 {
                continue;
            }
            let mut operands = Vec::new();
            for operand in xag.operands(index) {
                let stored = &mut values[operand.node()];
                readers[operand.node()] -= 1;
                let value = if readers[operand.node()] == 0 {
                    memory.shrink(stored.bytes());
                    take(stored)
                } else {
                    stored.clone()
                };
                operands.push(value.negated_if(operand.is_negated()));
            }
            values[index] = match node {
                Node::False => Form::default(),
                Node::Input(place) => Form::of(place),
                Node::And(_) => self.and(&operands[0], &operands[1])?,
                Node::Xor(_) => {
                    operands.sort_by_key(Form::bytes);
                    let mut sum = take(&mut operands[1]);
                    self.add(&mut sum, &operands[0])?;
                    sum
                }
                Node::Block(place, bit) => {
                    if !blocks.contains_key(&place) {
                        blocks.insert(place, block(self, place as usize, operands)?);
                    }
                    take(&mut blocks.get_mut(&place).expect("it was just added")[bit as usize])
                }
            };
            memory.grow(values[index].bytes())?;
        }
        let output = |it: &Literal| values[it.node()].clone().negated_if(it.is_negated());
        Ok(xag.outputs.iter().map(output).collect())
    }

    /// Applies the gates as for outcomes of 0. Gives the sign of the result, and those that an outcome
    /// of 1 would add, as far as they have atoms.
    pub fn run(&mut self, gates: &[Gate], values: &mut [Form]) -> Result<(Form, Vec<Form>), Stop> {
        let (mut sign, mut outcomes) = (Form::default(), Vec::<Form>::new());
        for (step, gate) in gates.iter().enumerate() {
            self.weigh(step, values)?;
            let product;
            let mut target = gate.target().map(|it| take(&mut values[it as usize]));
            let added = match *gate.controls() {
                [one, other] => {
                    product = self.and(&values[one as usize], &values[other as usize])?;
                    &product
                }
                [one] => &values[one as usize],
                _ => &Form::default().negated_if(true),
            };
            match (gate, &mut target, outcomes.last_mut()) {
                (Gate::Measure(_), Some(value), _) => {
                    outcomes.pop_if(|it| it.is_constant());
                    outcomes.push(take(value));
                }
                (Gate::Not(_) | Gate::Cnot(_) | Gate::Toffoli(_), Some(value), _) => {
                    self.add(value, added)?
                }
                (Gate::Z(_) | Gate::Cz(_), ..) => self.add(&mut sign, added)?,
                (Gate::ConditionalZ(_) | Gate::ConditionalCz(_), _, Some(latest)) => {
                    self.add(latest, added)?
                }
                // Before any measurement no correction runs, and the reset after one is in its step.
                _ => {}
            }
            if let Some((qubit, value)) = gate.target().zip(target) {
                values[qubit as usize] = value;
            }
        }
        Ok((sign, outcomes))
    }

    /// Whether the gates take the inputs to the expected values and sign, and all other qubits to 0.
    /// Forms that do not cancel may still be 0, which the SAT solver then decides.
    pub fn confirm(
        mut self,
        gates: &[Gate],
        qubits: usize,
        mut expected: Vec<Form>,
        sign: Form,
    ) -> Result<Finding, Stop> {
        let mut values = self.inputs();
        values.resize(qubits, Form::default());
        expected.resize(qubits, Form::default());
        let (own_sign, outcomes) = self.run(gates, &mut values)?;
        values.push(own_sign);
        expected.push(sign);
        let mut errors = values;
        for (error, expected) in errors.iter_mut().zip(&expected) {
            self.add(error, expected)?;
        }
        // No experiment sees an outcome's constant sign. Each atom is 0 where all inputs are.
        errors.extend(outcomes.into_iter().map(Form::without_constant));
        errors.retain(|it| *it != Form::default());
        if errors.is_empty() {
            return Ok(Finding::Equal);
        }
        let (xag, errors) = self.as_xag(&errors)?;
        for error in errors {
            if let differs @ Finding::Differs(_) =
                compare(&xag, [error, Literal::FALSE], &[], self.budget)?
            {
                return Ok(differs);
            }
        }
        Ok(Finding::Equal)
    }

    fn as_xag(&mut self, forms: &[Form]) -> Result<(Xag, Vec<Literal>), Stop> {
        let mut atoms = Vec::from_iter(self.atoms.iter());
        atoms.sort_unstable_by_key(|&(_, atom)| atom);
        let mut xag = Xag::new(self.inputs);
        let mut literals = Vec::from_iter((0..self.inputs).map(Xag::input));
        for (factors, _) in atoms {
            self.ticker
                .tick(factors[0].bytes() + factors[1].bytes(), self.budget)?;
            self.value_memory.resize(BYTES_PER_NODE * xag.nodes.len())?;
            let [one, other] = factors
                .each_ref()
                .map(|it| xag.sum(it.atoms().map(|atom| literals[atom])));
            literals.push(xag.and(one, other));
        }
        let literal = |form: &Form| {
            let terms = form.atoms().map(|atom| literals[atom]);
            xag.sum(terms).negated_if(form.constant)
        };
        let literals = forms.iter().map(literal).collect();
        Ok((xag, literals))
    }
}
