//! Proving a circuit right on all inputs, in two steps. Between them stands the *hint*, which is the
//! XAG that the circuit was made from. A wrong hint can only make the proof fail.
//!
//! From the gates to the hint, each qubit is followed symbolically (`forms`). From the hint to the
//! netlist, the parts that were rewritten go to a SAT solver (`equal`), one signal after another.

mod equal;
mod form;
mod forms;
mod meaning;
mod template;
mod terms;
#[cfg(test)]
mod tests;

use crate::gate::Gate;
use crate::options::Writing;
use crate::xag::{Literal, Node, Xag};
use equal::compare;
use form::Form;
use forms::Forms;
use hashbrown::HashMap;
use meaning::Meaning;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::graph::Netlist;
use pebbling_model::internal::*;
use template::Template;

pub(crate) use equal::Finding;

/// A limit is an error.
pub(crate) fn prove(
    netlist: &Netlist,
    hint: &Xag,
    gates: &[Gate],
    qubits: usize,
    writing: Writing,
    budget: &Budget,
) -> Result<Finding, Stop> {
    match gates_match(hint, gates, qubits, writing, budget)? {
        Finding::Equal => netlist_matches(netlist, hint, budget),
        differs @ Finding::Differs(_) => Ok(differs),
    }
}

fn gates_match(
    hint: &Xag,
    gates: &[Gate],
    qubits: usize,
    writing: Writing,
    budget: &Budget,
) -> Result<Finding, Stop> {
    let mut templates = HashMap::new();
    let fanouts = hint.fanouts();
    for (node, _) in hint
        .nodes
        .iter()
        .zip(&fanouts)
        .filter(|(_, readers)| **readers > 0)
    {
        let Node::Block(place, _) = *node else {
            continue;
        };
        let block = &hint.blocks[place as usize];
        let key = (&block.kind, block.operands.len());
        if !templates.contains_key(&key) {
            let template = Template::new(key.0, key.1);
            if !template.computes(key.0, budget)? {
                return Ok(Finding::Differs(vec![false; hint.inputs]));
            }
            templates.insert(key, template);
        }
    }

    let mut forms = Forms::new(hint.inputs, budget);
    let mut expected = forms.inputs();
    let mut outputs = forms.evaluate(hint, |forms, place, operands| {
        let block = &hint.blocks[place];
        templates[&(&block.kind, operands.len())].apply(operands, forms)
    })?;
    let sign = if writing == Writing::Phase {
        outputs.remove(0)
    } else {
        Form::default()
    };
    expected.extend(outputs);
    forms.confirm(gates, qubits, expected, sign)
}

/// Once a signal is shown to be the hint's, later gates read the hint's. So each question is about
/// the few gates that were rewritten, and a gate that was left alone needs none.
fn netlist_matches(netlist: &Netlist, hint: &Xag, budget: &Budget) -> Result<Finding, Stop> {
    let mut meaning = Meaning::new(hint.inputs, budget);
    let copies = meaning.of_xag(hint)?;
    let mut literals = vec![Literal::FALSE; netlist.signal_count()];
    for (index, &signal) in netlist.inputs().iter().enumerate() {
        literals[signal] = Xag::input(index);
    }
    for gate in netlist.gates() {
        let operands = Vec::from_iter(gate.operands.iter().map(|&it| literals[it]));
        literals[gate.signal] = meaning.of_function(&gate.function, &operands)?;
        let Some(hinted) =
            hint.signals[gate.signal].filter(|it| copies[it.node()] != Literal::DROPPED)
        else {
            continue;
        };
        let pair = [literals[gate.signal], hinted.among(&copies)];
        if compare(&meaning.xag, pair, &operands, budget)? == Finding::Equal {
            literals[gate.signal] = pair[1];
        }
    }
    for (&(signal, is_inverted), hinted) in netlist.outputs().iter().zip(&hint.outputs) {
        let pair = [
            literals[signal].negated_if(is_inverted),
            hinted.among(&copies),
        ];
        if let differs @ Finding::Differs(_) = compare(&meaning.xag, pair, &[], budget)? {
            return Ok(differs);
        }
    }
    Ok(Finding::Equal)
}
