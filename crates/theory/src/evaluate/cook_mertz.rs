//! The procedure of Cook and Mertz, "Tree evaluation is in space O(log n · log log n)" (STOC 2024).
//!
//! Add(node, t) adds the node's value to register t and leaves the others as it found them,
//! whatever they held. Let p be the polynomial that extends the node's table, of degree below
//! |K| − 1. For any τ, the sum of p(uτ + v) over all non-zero u is −p(v), because every positive
//! power of u sums to zero. So the unknown contents τ cancel. In a field of characteristic 2 adding
//! and subtracting are the same, and Add needs no sign.

use super::encoding::{Encoding, Register};
use super::extension::Extension;
use super::{EvaluateOptions, Evaluation, Meter, RegisterStep, bits_for};
use num_bigint::BigUint;
use num_traits::ToPrimitive;
use pebbling_model::budget::{Budget, Stop, Ticker};
use pebbling_model::error::{Error, Result, bail};
use pebbling_model::internal::*;
use pebbling_model::limits;
use pebbling_model::problem::{Input, Problem};

const REGISTERS: usize = 0;
const RECURSION: usize = 1;
const SCRATCH: usize = 2;

struct Machine<'a> {
    input: &'a Input,
    encoding: Encoding,
    extension: Extension,
    inverses: Vec<usize>,
    registers: Vec<Register>,
    meter: Meter<3>,
    calls: u64,
    predicted_calls: f64,
    steps: Vec<RegisterStep>,
    is_traced: bool,
    budget: &'a Budget,
    ticker: Ticker,
}

/// The calls of Add, and the steps in all: those calls and the table entries that they read.
fn predict(problem: &Problem, nonzero: u64) -> [BigUint; 2] {
    let dag = problem.dag();
    let mut below = vec![[BigUint::ZERO, BigUint::ZERO]; dag.len()];
    for node in dag.post_order([problem.root()]) {
        let entries = if dag.is_leaf(node) {
            0
        } else {
            nonzero * problem.variables(node).len() as u64
        };
        let total = |kind: usize| {
            dag.children(node)
                .iter()
                .map(|&child| &below[child][kind])
                .sum::<BigUint>()
                * (2 * nonzero)
        };
        below[node] = [total(0) + 1u32, total(1) + 1u32 + entries];
    }
    below.swap_remove(problem.root())
}

pub(super) fn run(
    input: &Input,
    is_packed: bool,
    options: &EvaluateOptions,
    budget: &Budget,
) -> Result<Evaluation> {
    let problem = input.problem();
    let dag = input.problem().dag();
    let k = input.problem().k() as usize;
    let arity = dag
        .nodes()
        .map(|node| dag.children(node).len())
        .max()
        .unwrap_or(0);
    let height = dag.heights()[problem.root()];
    let encoding = Encoding::new(
        bits_for(k as u128),
        arity.max(1) as u64,
        height as u64,
        is_packed,
    );
    if height > limits::COOK_MERTZ_STEPS.ilog2() as usize + 1 {
        bail!(
            "Cook–Mertz would make more than 2^{} calls, and the limit is {} steps",
            height - 1,
            limits::COOK_MERTZ_STEPS
        );
    }
    let [calls, steps] = predict(problem, (1 << encoding.field_bits) - 1);
    if steps > limits::COOK_MERTZ_STEPS.into() {
        bail!(
            "Cook–Mertz would make {calls} calls and take {steps} steps, and the limit is {} steps",
            limits::COOK_MERTZ_STEPS
        );
    } else if options.trace && calls > limits::TRACED_CALLS.into() {
        bail!(
            "Cook–Mertz would make {calls} calls, and a trace shows at most {}",
            limits::TRACED_CALLS
        );
    }

    let extension = Extension::new(encoding, k);
    let field = &extension.field;
    let mut random = options.dirty.map(fastrand::Rng::with_seed);
    let mut contents = || {
        random
            .as_mut()
            .map_or(0, |random| random.u64(..1 << encoding.register_bits()))
    };
    let before: Vec<Register> = (0..=encoding.arity).map(|_| contents()).collect();
    let mut machine = Machine {
        inverses: (0..field.size())
            .map(|element| field.inverse(element))
            .collect(),
        registers: before.clone(),
        meter: Meter::new(["registers", "recursion", "scratch"]),
        calls: 0,
        predicted_calls: calls.to_f64().unwrap_or(f64::MAX),
        steps: Vec::new(),
        is_traced: options.trace,
        ticker: Ticker::default(),
        input,
        encoding,
        extension,
        budget,
    };
    machine
        .meter
        .hold(REGISTERS, before.len() as u64 * encoding.register_bits());
    machine
        .meter
        .hold(RECURSION, bits_for(dag.len() as u128 + 1));
    machine.record(
        0,
        format!("start, in GF({})", machine.extension.field.size()),
    );
    machine.add(problem.root(), 0, 0).map_err(|stop| {
        Error::from(stop).within(format!("after {} of {calls} calls", machine.calls))
    })?;
    machine.record(0, "end".into());

    let added = encoding.elements(machine.registers[0] ^ before[0]);
    let value = added.rev().fold(0, |value, digit| {
        value << encoding.digit_bits | digit as u32
    });
    let mut evaluation = machine.meter.reading(value);
    evaluation.calls = Some(machine.calls);
    evaluation.restored = Some(machine.registers[1..] == before[1..]);
    evaluation.steps = machine.steps;
    Ok(evaluation)
}

impl Machine<'_> {
    fn record(&mut self, depth: usize, action: String) {
        let registers = self
            .registers
            .iter()
            .map(|&it| {
                self.encoding
                    .elements(it)
                    .map(|element| element as u32)
                    .collect()
            })
            .collect();
        self.steps.push(RegisterStep::new(depth, action, registers));
    }

    fn note(&mut self, depth: usize, action: impl FnOnce(&Problem) -> String) {
        if self.is_traced {
            self.record(depth, action(self.input.problem()));
        }
    }

    fn multiply(&mut self, register: usize, factor: usize, depth: usize) {
        self.registers[register] = self.extension.times(self.registers[register], factor);
        self.note(depth, |_| format!("R{register} *= {factor}"));
    }

    fn add(&mut self, node: usize, target: usize, depth: usize) -> Result<(), Stop> {
        let problem = self.input.problem();
        let (children, entries) = (problem.graph().children(node), self.input.table(node));
        self.calls += 1;
        if children.is_empty() {
            self.registers[target] ^= self.extension.encoded(entries[0]);
            self.meter.queries += 1;
            self.note(depth, |problem| {
                format!("R{target} += {}", problem.value_name(node))
            });
            return Ok(());
        }
        self.note(depth, |problem| {
            format!("call R{target} += {}", problem.value_name(node))
        });
        let other = |index: usize| index + usize::from(index >= target);
        self.meter.hold(RECURSION, self.encoding.frame_bits());
        for u in 1..self.extension.field.size() {
            for (index, &child) in children.iter().enumerate() {
                self.multiply(other(index), u, depth + 1);
                self.add(child, other(index), depth + 1)?;
            }
            let scratch = self.encoding.scratch_bits(children.len() as u64);
            self.meter.hold(SCRATCH, scratch);
            let (sum, reads) = self.extension.at(
                entries,
                (0..children.len()).map(|index| self.registers[other(index)]),
            );
            self.registers[target] ^= sum;
            self.meter.queries += reads;
            self.meter.release(SCRATCH, scratch);
            self.note(depth + 1, |problem| {
                let arguments = pebbling_model::text::joined(
                    (0..children.len()).map(|index| format!("R{}", other(index))),
                    ",",
                );
                format!("R{target} -= f{}({arguments})", problem.graph().name(node))
            });
            for (index, &child) in children.iter().enumerate().rev() {
                self.add(child, other(index), depth + 1)?;
                self.multiply(other(index), self.inverses[u], depth + 1);
            }
            self.ticker.tick(8 + entries.len() / 4, self.budget)?;
            if self.ticker.has_just_looked() {
                self.budget.report(|| {
                    format!(
                        "{:.1}% of {} calls",
                        100.0 * self.calls as f64 / self.predicted_calls,
                        self.predicted_calls
                    )
                });
            }
        }
        self.meter.release(RECURSION, self.encoding.frame_bits());
        Ok(())
    }
}
