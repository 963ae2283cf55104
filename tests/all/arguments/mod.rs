//! The paper's arguments. This file has what their tests share.

mod audit;
mod construct;
mod statements;
mod trace;

use crate::generators::*;
use crate::naive::programs::Plain;
use crate::support::*;
use num_rational::BigRational;
use pebbling::*;
use std::collections::{BTreeMap, BTreeSet};

pub fn audited(program: &Program, force: bool) -> Audit {
    let mut options = AuditOptions::default();
    options.force = force;
    audit(program, &options, &Budget::default()).unwrap()
}

fn traced(program: &Program, argument: Argument, input: &Input, path: usize) -> Result<Trace> {
    let mut options = TraceOptions::default();
    (options.input, options.path, options.force) = (Some(input.clone()), path, true);
    trace(program, argument, &options, &Budget::default())
}

fn input(json: serde_json::Value) -> Input {
    Input::read(&Source::new("input", json.to_string())).unwrap()
}

pub fn failures(audit: &Audit) -> BTreeSet<&'static str> {
    let all = audit
        .arguments
        .iter()
        .flat_map(|findings| findings.statements.iter().chain(&findings.pebbling));
    all.filter(|statement| statement.status == Status::Fails)
        .map(|statement| statement.number)
        .collect()
}

/// The symbolic audit must say what tracing every path of every input says, inside the class or
/// not.
pub fn assert_audit_matches_traces(plain: &Plain) {
    let program = plain.program();
    let inputs: Vec<Input> = plain
        .inputs()
        .map(|input| plain.library_input(&input))
        .collect();
    let inputs: Vec<&Input> = inputs
        .iter()
        .filter(|input| !plain.is_decision || input.value() == 1)
        .collect();
    for findings in audited(&program, true)
        .arguments
        .iter()
        .filter(|findings| findings.pebbles.is_some())
    {
        let (mut shares, mut is_legal) = (BTreeMap::new(), true);
        for &input in &inputs {
            let traces: Vec<Trace> = (0..)
                .map_while(|path| traced(&program, findings.argument, input, path).ok())
                .collect();
            is_legal &= traces
                .iter()
                .all(|trace| !matches!(trace.referee, Some(Err(_))));
            assert!(
                findings.applies != Some(true)
                    || traces
                        .iter()
                        .flat_map(|it| &it.tag)
                        .all(|(_, decodes)| *decodes)
            );
            for state in traces
                .iter()
                .filter_map(|it| Some(it.steps[it.supercritical?].state.clone()))
                .collect::<BTreeSet<_>>()
            {
                *shares.entry(state).or_default() +=
                    BigRational::new(1.into(), inputs.len().into());
            }
        }
        let context = format!("{} on\n{program}", findings.argument);
        assert_eq!(
            BTreeMap::from_iter(findings.supercritical.clone()),
            shares,
            "{context}"
        );
        // The audit also follows the rejected inputs of a decision program.
        let is_found_legal = findings.pebbling.as_ref().unwrap().status != Status::Fails;
        assert!(
            is_found_legal == is_legal || plain.is_decision && is_legal,
            "{context}"
        );
    }
}

/// One of the generators' programs, with a few edits if they close no cycle.
pub fn assorted_program(graph: &str, k: u32, random: &mut fastrand::Rng) -> Plain {
    let mut plain = match random.u8(..3) {
        0 => wasteful_program(graph, k, random),
        1 => guessing_program(graph, k, random.usize(..2), random),
        _ => {
            let strategy = wandering_strategy(
                &family(graph),
                Rules::new(*random.choice(GAMES).unwrap()),
                random,
            );
            Plain::of(
                &compile(&strategy, k, *random.choice(Goal::ALL).unwrap())
                    .unwrap()
                    .program,
            )
        }
    };
    for _ in 0..random.usize(..3) {
        let mut mutant = plain.clone();
        mutant.mutate(random);
        plain = if mutant.has_cycle() { plain } else { mutant };
    }
    plain
}
