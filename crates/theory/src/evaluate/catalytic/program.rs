//! Writing a procedure out as a branching program.
//!
//! A state is a query together with the registers' contents. Only the contents that some answers lead
//! to get a state, and a query whose weight is 0 gets none.

use super::procedure::{Instruction, Procedure, REGISTERS};
use crate::evaluate::encoding::Register;
use crate::evaluate::extension::Extension;
use pebbling_model::error::Result;
use pebbling_model::internal::*;
use pebbling_model::problem::{Problem, Value};
use pebbling_model::program::{Edge, Flow, Goal, Label, Program, check_counts};
use std::collections::BTreeMap;

type Contents = [Register; REGISTERS];

/// The edges that have no end yet, by the contents after them.
type Frontier = BTreeMap<Contents, Vec<usize>>;

struct Writer<'a> {
    problem: &'a Problem,
    procedure: Procedure,
    /// The arithmetic of a polynomial procedure.
    extension: Option<Extension>,
    /// What each state asks for.
    variables: Vec<usize>,
    /// The state at the end of each edge. The first leads to the start, and k follow for each state.
    ends: Vec<usize>,
}

/// The problem must be on a complete binary tree, and a register must fit in a word.
pub(super) fn write(problem: &Problem, goal: Goal, procedure: Procedure) -> Result<Program> {
    let k = problem.k();
    let mut writer = Writer {
        problem,
        procedure,
        extension: match procedure {
            Procedure::OneHot { .. } => None,
            Procedure::Polynomial(encoding) => Some(Extension::new(encoding, k as usize)),
        },
        variables: Vec::new(),
        ends: vec![0],
    };
    let last = writer.call(
        problem.root(),
        0,
        Frontier::from([([0; REGISTERS], vec![0])]),
    )?;

    let label = |value: Value| match goal {
        Goal::Decision if value == 0 => Label::Accept,
        Goal::Decision => Label::Reject,
        Goal::Value => Label::Output(value),
    };
    let mut labels = Vec::from_iter((0..k).map(label));
    labels.dedup();
    let values =
        BTreeMap::from_iter((0..k).map(|value| (writer.encoded(1, value), value as usize)));
    for (contents, edges) in last {
        // Contents that are no value come only from answers that contradict each other.
        let value = values.get(&contents[0]).copied().unwrap_or(0);
        writer.lead(&edges, writer.variables.len() + value.min(labels.len() - 1));
    }
    check_counts(writer.variables.len() + labels.len(), 0)?;

    let mut flow = Flow::default();
    for (&variable, ends) in writer
        .variables
        .iter()
        .zip(writer.ends[1..].chunks(k as usize))
    {
        flow.push(
            Label::Query(variable),
            (0..k).zip(ends).map(|(answer, &to)| Edge::new(answer, to)),
        );
    }
    labels.into_iter().for_each(|label| flow.push(label, []));
    flow.start = writer.ends[0];
    Ok(Program::numbered(problem.clone(), goal, flow))
}

impl Writer<'_> {
    /// The value as a register holds it, times the weight.
    fn encoded(&self, weight: usize, value: Value) -> Register {
        match &self.extension {
            None => 1 << value,
            Some(extension) => extension.scaled(weight, value),
        }
    }

    /// Each value for which the register has a weight other than 0, with that weight.
    fn weights(&self, register: Register) -> Vec<(Value, usize)> {
        let weight = |value: Value| match &self.extension {
            None => (register >> value & 1) as usize,
            Some(extension) => extension.indicator(value, register),
        };
        let all = (0..self.problem.k()).map(|value| (value, weight(value)));
        all.filter(|&(_, weight)| weight != 0).collect()
    }

    fn lead(&mut self, edges: &[usize], state: usize) {
        edges.iter().for_each(|&edge| self.ends[edge] = state);
    }

    /// Adds the variable's value, times the weight, to a register.
    fn query(
        &mut self,
        variable: usize,
        weight: usize,
        target: usize,
        before: Frontier,
    ) -> Result<Frontier> {
        let mut after = Frontier::new();
        for (contents, edges) in before {
            self.lead(&edges, self.variables.len());
            self.variables.push(variable);
            for value in 0..self.problem.k() {
                let mut contents = contents;
                contents[target] ^= self.encoded(weight, value);
                after.entry(contents).or_default().push(self.ends.len());
                self.ends.push(0);
            }
            check_counts(self.variables.len(), self.ends.len() - 1)?;
        }
        Ok(after)
    }

    fn call(&mut self, node: usize, target: usize, mut frontier: Frontier) -> Result<Frontier> {
        let children = self.problem.graph().children(node);
        if children.is_empty() {
            return self.query(self.problem.variable(node, []), 1, target, frontier);
        }
        let others = [1, 2].map(|offset| (target + offset) % REGISTERS);
        for round in 1..=self.procedure.rounds() as usize {
            for &instruction in self.procedure.round() {
                frontier = match instruction {
                    Instruction::Call(side) => self.call(children[side], others[side], frontier)?,
                    Instruction::Multiply(side) => {
                        self.multiply(others[side], round, false, frontier)
                    }
                    Instruction::Divide(side) => self.multiply(others[side], round, true, frontier),
                    Instruction::Sweep => self.sweep(node, target, others, frontier)?,
                };
            }
        }
        Ok(frontier)
    }

    /// That takes no query, and so no state.
    fn multiply(
        &self,
        register: usize,
        element: usize,
        is_inverse: bool,
        frontier: Frontier,
    ) -> Frontier {
        let extension = self
            .extension
            .as_ref()
            .expect("only polynomials are multiplied");
        let factor = if is_inverse {
            extension.field.inverse(element)
        } else {
            element
        };
        let multiplied = |(mut contents, edges): (Contents, Vec<usize>)| {
            contents[register] = extension.times(contents[register], factor);
            (contents, edges)
        };
        frontier.into_iter().map(multiplied).collect()
    }

    /// The children's registers do not change meanwhile, so each of their contents is swept alone.
    fn sweep(
        &mut self,
        node: usize,
        target: usize,
        others: [usize; 2],
        frontier: Frontier,
    ) -> Result<Frontier> {
        let mut groups: BTreeMap<[Register; 2], Frontier> = BTreeMap::new();
        for (contents, edges) in frontier {
            let arguments = others.map(|it| contents[it]);
            groups.entry(arguments).or_default().insert(contents, edges);
        }
        let mut after = Frontier::new();
        for (arguments, mut group) in groups {
            let [lefts, rights] = arguments.map(|it| self.weights(it));
            for &(left, left_weight) in &lefts {
                for &(right, right_weight) in &rights {
                    let weight = self
                        .extension
                        .as_ref()
                        .map_or(1, |it| it.field.times(left_weight, right_weight));
                    group = self.query(
                        self.problem.variable(node, [left, right]),
                        weight,
                        target,
                        group,
                    )?;
                }
            }
            after.extend(group);
        }
        Ok(after)
    }
}
