//! Finding an output's structure in its function, however it was written down.
//!
//! The output becomes a binary decision diagram. Variables that it reads only through their AND or
//! their XOR are merged into one, for as long as there are such. That recovers any formula that names
//! each variable once (Bertacco and Damiani, 1997). What is left is expanded on its first variable.

use crate::tuning::{DIAGRAM_STEPS, DIAGRAM_STEPS_PER_NODE};
use crate::xag::{Literal, Node, Xag};
use biodivine_lib_bdd::{Bdd, BddVariable, BddVariableSet, op_function};
use hashbrown::{HashMap, HashSet};
use pebbling_model::budget::{Budget, Claim, Stop, Ticker, with_stack};
use pebbling_model::internal::*;
use std::collections::BTreeMap;

/// Each step of a diagram's operations takes time for each variable.
const MOST_INPUTS: usize = 1 << 10;
/// An operation takes as long as so many steps, however small its diagrams are.
const STEPS_PER_OPERATION: usize = 30;
const BYTES_PER_DIAGRAM_NODE: usize = 24;

/// The work, which is counted so that a run can be repeated.
struct Effort<'a> {
    steps_left: usize,
    ticker: Ticker,
    budget: &'a Budget,
    memory: Claim,
    stopped: Option<Stop>,
}

impl Effort<'_> {
    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps_left = self.steps_left.saturating_sub(steps + STEPS_PER_OPERATION);
        self.stopped = self.stopped.or(self
            .ticker
            .tick(steps + STEPS_PER_OPERATION, self.budget)
            .err());
        (self.steps_left > 0 && self.stopped.is_none()).then_some(())
    }

    fn keep(&mut self, diagram: &Bdd) -> Option<()> {
        let booked = self.memory.grow(BYTES_PER_DIAGRAM_NODE * diagram.size());
        self.stopped = self.stopped.or(booked.err());
        self.spend(diagram.size())
    }
}

/// The same function, in which each output that gains is built from its diagram. `None` if none does.
pub(crate) fn decompose(old: &Xag, budget: &Budget) -> (Option<Xag>, Option<Stop>) {
    if old.inputs > MOST_INPUTS {
        return (None, None);
    }
    let mut effort = Effort {
        steps_left: DIAGRAM_STEPS.min(DIAGRAM_STEPS_PER_NODE * old.nodes.len()),
        ticker: Ticker::default(),
        budget,
        memory: budget.claim(),
        stopped: None,
    };
    let order = inputs_in_order(old);
    let diagrams = diagrams(old, &order, &mut effort);
    let mut found = Vec::from_iter(
        diagrams
            .into_iter()
            .enumerate()
            .filter_map(|(place, it)| Some((place, it?))),
    );
    if found.is_empty() {
        return (None, effort.stopped);
    }
    found.sort_by_key(|(_, diagram)| diagram.size());

    let mut builder = Builder {
        xag: old.for_copies(),
        built: HashMap::new(),
        effort,
    };
    let mut copies = Vec::new();
    for node in 0..old.nodes.len() {
        copies.push(builder.xag.copy(old, node, &copies));
    }
    let mut gains = Vec::new();
    for (place, diagram) in found {
        let Some(gain) = builder.improve(old.outputs[place].among(&copies), diagram, &order) else {
            break;
        };
        gains.extend(gain.map(|it| (place, it)));
    }
    let mut xag = builder.xag.finish_copy(old, &copies);
    for &(place, output) in &gains {
        xag.outputs[place] = output;
    }
    (
        Some(xag).filter(|_| !gains.is_empty()),
        builder.effort.stopped,
    )
}

/// As the gates first read them, which keeps those that belong together near each other.
fn inputs_in_order(xag: &Xag) -> Vec<Literal> {
    let mut seen = HashSet::new();
    let read = (0..xag.nodes.len())
        .flat_map(|node| xag.operands(node))
        .map(|it| it.node());
    let inputs = read
        .chain(1..=xag.inputs)
        .filter(|node| (1..=xag.inputs).contains(node));
    inputs
        .filter(|&node| seen.insert(node))
        .map(Literal::of)
        .collect()
}

/// Each output's, unless it is far larger than the gates.
fn diagrams(xag: &Xag, order: &[Literal], effort: &mut Effort) -> Vec<Option<Bdd>> {
    let variables = BddVariableSet::new_anonymous(order.len() as u16);
    let most = 2 * xag.and_count() + 4 * xag.inputs;
    let mut diagrams: Vec<Option<Bdd>> = vec![None; xag.nodes.len()];
    for (variable, input) in variables.variables().into_iter().zip(order) {
        diagrams[input.node()] = Some(variables.mk_var(variable));
    }
    let mut readers = xag.fanouts();
    for (index, node) in xag.nodes.iter().enumerate() {
        let (Node::And(operands) | Node::Xor(operands)) = *node else {
            continue;
        };
        if readers[index] == 0 {
            continue;
        }
        if let [Some(left), Some(right)] = operands.map(|it| &diagrams[it.node()]) {
            let gate = if matches!(node, Node::And(_)) {
                op_function::and
            } else {
                op_function::xor
            };
            let negated = |side: usize, value: Option<bool>| {
                value.map(|it| it != operands[side].is_negated())
            };
            let result = Bdd::binary_op_with_limit(most, left, right, |one, other| {
                gate(negated(0, one), negated(1, other))
            });
            let kept = match &result {
                Some(diagram) => effort.keep(diagram),
                None => effort.spend(most),
            };
            if kept.is_none() {
                break;
            }
            diagrams[index] = result;
        }
        for node in operands.map(Literal::node) {
            readers[node] -= 1;
            if let Some(done) = diagrams[node].take_if(|_| readers[node] == 0 && node > xag.inputs)
            {
                effort.memory.shrink(BYTES_PER_DIAGRAM_NODE * done.size());
            }
        }
    }
    let of_output = |output: &Literal| {
        let diagram = diagrams[output.node()].as_ref()?;
        Some(if output.is_negated() {
            diagram.not()
        } else {
            diagram.clone()
        })
    };
    xag.outputs.iter().map(of_output).collect()
}

/// The library numbers a diagram's nodes in an order that depends on the operation. Restricting
/// always uses one, so its results are equal just if their functions are.
fn canonical(diagram: &Bdd) -> Bdd {
    diagram.restrict(&[])
}

/// A function with one variable set to 0 and to 1, and the XOR of those.
struct Cofactors {
    variable: BddVariable,
    values: [Bdd; 2],
    difference: Bdd,
}

/// What each variable stands for.
type Meanings = BTreeMap<BddVariable, Literal>;

struct Builder<'a> {
    xag: Xag,
    built: HashMap<(Bdd, Meanings), Literal>,
    effort: Effort<'a>,
}

impl Builder<'_> {
    /// A literal for the same function with fewer ANDs, if there is one. `None` once the effort is spent.
    fn improve(
        &mut self,
        given: Literal,
        diagram: Bdd,
        order: &[Literal],
    ) -> Option<Option<Literal>> {
        let meanings: Meanings = diagram
            .support_set()
            .into_iter()
            .map(|it| (it, order[it.to_index()]))
            .collect();
        let ands = self.ands_below(given)?;
        if ands == 0 {
            return Some(None);
        }
        let literal = self.build(&diagram, &meanings)?;
        Some((self.ands_below(literal)? < ands).then_some(literal))
    }

    fn ands_below(&mut self, literal: Literal) -> Option<usize> {
        let (mut seen, mut waiting) = (HashSet::new(), vec![literal]);
        while let Some(literal) = waiting.pop() {
            if seen.insert(literal.node()) {
                waiting.extend(self.xag.operands(literal.node()));
            }
        }
        self.effort.spend(seen.len())?;
        Some(
            seen.iter()
                .filter(|&&it| matches!(self.xag.nodes[it], Node::And(_)))
                .count(),
        )
    }

    fn build(&mut self, diagram: &Bdd, meanings: &Meanings) -> Option<Literal> {
        // A function and its complement share their gates.
        let mut lowest = diagram.root_pointer();
        while !lowest.is_terminal() {
            lowest = diagram.low_link_of(lowest);
        }
        let diagram = if lowest.is_one() {
            canonical(&diagram.not())
        } else {
            canonical(diagram)
        };
        let meanings: Meanings = diagram
            .support_set()
            .into_iter()
            .map(|it| (it, meanings[&it]))
            .collect();
        let key = (diagram, meanings);
        let literal = match self.built.get(&key) {
            Some(&literal) => literal,
            None if key.1.len() <= 1 => key.1.values().next().copied().unwrap_or(Literal::FALSE),
            None => {
                let literal = with_stack(|| self.take_apart(&key.0, key.1.clone()))?;
                self.effort.keep(&key.0)?;
                self.built.insert(key, literal);
                literal
            }
        };
        Some(literal.negated_if(lowest.is_one()))
    }

    fn take_apart(&mut self, diagram: &Bdd, mut meanings: Meanings) -> Option<Literal> {
        let mut all = Vec::new();
        for &variable in meanings.keys() {
            let values = [false, true].map(|value| diagram.var_restrict(variable, value));
            let difference = canonical(&values[0].xor(&values[1]));
            self.effort.spend(3 * diagram.size() + difference.size())?;
            all.push(Cofactors {
                variable,
                values,
                difference,
            });
        }
        let merged = self.merge(&all, &mut meanings);
        if merged.is_empty() {
            return self.expand(&all[0], &meanings);
        }
        self.build(&diagram.restrict(&merged), &meanings)
    }

    /// Two variables are read only through their XOR if flipping either makes the same difference, and
    /// only through an AND if a value of either leaves the same function. The first of each such group
    /// comes to stand for the gate. This gives the others, each with the value that leaves it to the first.
    fn merge(&mut self, all: &[Cofactors], meanings: &mut Meanings) -> Vec<(BddVariable, bool)> {
        let (mut by_difference, mut by_cofactor) = (HashMap::new(), HashMap::new());
        let mut merged = Vec::new();
        for Cofactors {
            variable,
            values,
            difference,
        } in all
        {
            let own = meanings[variable];
            let first = *by_difference.entry(difference).or_insert(*variable);
            if first != *variable {
                meanings.insert(first, self.xag.xor(meanings[&first], own));
                merged.push((*variable, false));
            }
            for (deciding, rest) in [false, true].into_iter().zip(values) {
                let (first, first_deciding) =
                    *by_cofactor.entry(rest).or_insert((*variable, deciding));
                if first != *variable {
                    let neither = self.xag.and(
                        meanings[&first].negated_if(first_deciding),
                        own.negated_if(deciding),
                    );
                    meanings.insert(first, neither.negated_if(first_deciding));
                    merged.push((*variable, !deciding));
                }
            }
        }
        merged
    }

    /// f = f₀ ⊕ x·(f₀ ⊕ f₁). Any two of those three functions will do, so the largest is left out.
    fn expand(&mut self, cofactors: &Cofactors, meanings: &Meanings) -> Option<Literal> {
        let Cofactors {
            variable,
            values: [if_not, if_so],
            difference,
        } = cofactors;
        let is_set = if_so.size() < if_not.size();
        let (smaller, larger) = if is_set {
            (if_so, if_not)
        } else {
            (if_not, if_so)
        };
        let base = self.build(smaller, meanings)?;
        let change = if difference.size() <= larger.size() {
            self.build(difference, meanings)?
        } else {
            let other = self.build(larger, meanings)?;
            self.xag.xor(base, other)
        };
        let product = self.xag.and(meanings[variable].negated_if(is_set), change);
        Some(self.xag.xor(base, product))
    }
}
