//! Finding the look-up tables of a netlist: the gates that are given by their rows, with the same operands.

use crate::block::{Kind, Table};
use crate::tables::{Found, Tables};
use crate::translate::Translator;
use crate::words::counting_word;
use crate::xag::Xag;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::graph::{Function, LogicGate, Netlist};
use pebbling_model::internal::*;
use std::collections::BTreeMap;
use std::ops::RangeInclusive;
use std::sync::Arc;

const OPERANDS: RangeInclusive<usize> = 3..=16;
/// A single gate with fewer operands has so few ANDs that they always do better.
const LEAST_OPERANDS_ALONE: usize = 7;

fn has_rows(function: &Function) -> bool {
    match function {
        Function::Not(inner) => has_rows(inner),
        other => matches!(other, Function::Table { .. } | Function::Cover { .. }),
    }
}

/// The place of each of the gate's operands among these, which are in order.
fn places(gate: &LogicGate, operands: &[usize]) -> Vec<usize> {
    let place = |signal: &usize| operands.partition_point(|other| other < signal);
    gate.operands.iter().map(place).collect()
}

/// Not if the gates come to so few ANDs that pebbling those is cheaper even on few qubits.
fn is_worthwhile(gates: &[&LogicGate], operands: &[usize]) -> bool {
    if gates.len() == 1 && operands.len() < LEAST_OPERANDS_ALONE {
        return false;
    }
    let mut translator = Translator::new(operands.len());
    for gate in gates {
        let inputs = Vec::from_iter(places(gate, operands).into_iter().map(Xag::input));
        let result = translator.gate(&gate.function, &inputs);
        translator.xag.outputs.push(result);
    }
    2 << operands.len() <= operands.len().pow(2) * translator.xag.and_count()
}

fn tabulate(gates: &[&LogicGate], operands: &[usize], budget: &Budget) -> Result<Table, Stop> {
    let rows = 1 << operands.len();
    let mut bits = vec![false; rows * gates.len()];
    for first in (0..rows).step_by(64) {
        budget.check()?;
        let words = Vec::from_iter((0..operands.len()).map(|place| counting_word(first, place)));
        for (column, gate) in gates.iter().enumerate() {
            let places = places(gate, operands);
            let values = gate.function.evaluate(&|operand| words[places[operand]]);
            for row in first..rows.min(first + 64) {
                bits[row * gates.len() + column] = values >> (row - first) & 1 == 1;
            }
        }
    }
    Ok(Table::new(bits, gates.len()))
}

pub(crate) fn find_tables(netlist: &Netlist, budget: &Budget) -> Result<Tables, Stop> {
    let mut groups: BTreeMap<Vec<usize>, Vec<&LogicGate>> = BTreeMap::new();
    for gate in netlist.gates().iter().filter(|it| has_rows(&it.function)) {
        let mut operands = gate.operands.clone();
        operands.sort_unstable();
        operands.dedup();
        if OPERANDS.contains(&operands.len()) {
            groups.entry(operands).or_default().push(gate);
        }
    }
    let mut tables = Tables::default();
    for (operands, gates) in groups {
        budget.check()?;
        if is_worthwhile(&gates, &operands) {
            tables.add(Found {
                kind: Kind::Table(Arc::new(tabulate(&gates, &operands, budget)?)),
                results: gates.iter().map(|it| it.signal).collect(),
                operands,
            });
        }
    }
    Ok(tables)
}
