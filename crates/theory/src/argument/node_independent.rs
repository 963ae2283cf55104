//! §7: node-independent, syntactic read-once programs. The pebbling is that of
//! [`state_values`](super::shared::state_values).

use super::shared::class::counts;
use super::shared::context::Context;
use super::shared::ledger::{Ledger, demand};
use super::shared::logarithm::{Logarithm, reaches};
use super::shared::state_audit::{self, Auditor, Crossing, first_heavy};
use super::shared::unfolding::{Supercritical, taking, witness};
use num_traits::Zero;
use pebbling_checker::check::{Analysis, Gates, Halt, Set, Witness};
use pebbling_model::game::Amount;
use pebbling_model::internal::*;
use pebbling_model::problem::Input;
use pebbling_model::program::{Edge, Program};
use std::collections::BTreeSet;

pub(super) const STATEMENTS: &[&str] = &["7.1", "7.2", "7.3", "7.4", "7.5", "7.6"];

pub(super) fn audit(
    analysis: &mut Analysis,
    context: &Context,
    ledger: &mut Ledger,
) -> Result<Supercritical, Halt> {
    state_audit::audit(analysis, context, ledger, |auditor| {
        let peaks = auditor.walk(|_, _| Ok(()), check_edge)?;
        let supercritical = supercritical(auditor, &peaks)?;
        pebbles_mean_queries(auditor)?;
        every_path_comes_near(auditor)?;
        few_inputs_are_supercritical(auditor, &supercritical)?;
        Ok(supercritical)
    })
}

/// A path is charged to its first heavy state. If it has none, it is charged to the first state
/// whose step (2') reaches the threshold, which happens on the edges in `peaks`.
fn supercritical(
    auditor: &mut Auditor,
    peaks: &BTreeSet<(usize, Edge)>,
) -> Result<Supercritical, Halt> {
    let heavy = auditor.heavy_states();
    let (light, first) = auditor.until(&heavy)?;
    let mut supercritical = first_heavy(&heavy, &first);
    if peaks.is_empty() {
        return Ok(supercritical);
    }
    let analysis = &mut *auditor.analysis;
    let light = light.restricted(|_, edge| !heavy[edge.to()]);
    let completing = analysis.completing(&light, &first)?;
    let before = light.restricted(|state, edge| !peaks.contains(&(state, edge)));
    let gates = Gates {
        entering: Some(&completing),
        ..Gates::default()
    };
    let arriving = analysis.forwards(&before, &[(before.start, Set::ALL)], gates)?;
    for &(state, edge) in peaks {
        if !heavy[state] && !heavy[edge.to()] {
            let inputs = taking(analysis, &light, &completing, state, edge)?;
            let inputs = analysis.sets.and(inputs, arriving[state])?;
            supercritical[state] = analysis.sets.or(supercritical[state], inputs)?;
        }
    }
    Ok(supercritical)
}

/// Propositions 7.2 to 7.4.
fn check_edge(auditor: &mut Auditor, crossing: &Crossing) -> Result<(), Halt> {
    let Crossing {
        state,
        next,
        asked,
        passage,
        ..
    } = *crossing;
    // 7.4 assumes a change, and 7.2 a node that the query is not for.
    if !passage.black_rises.is_empty() {
        auditor.record_change("7.4", crossing, &passage.black_rises, "black rises")?;
    }
    if !passage.white_falls.is_empty() {
        auditor.record_change("7.4", crossing, &passage.white_falls, "white falls")?;
    }
    if auditor.program.problem().dag().len() > 1 {
        auditor.record_change("7.2", crossing, &passage.white_falls, "white falls")?;
    }
    if passage.black_rises.contains(&asked) || passage.white_falls.contains(&asked) {
        for &child in auditor.children_asked(state) {
            let (r_before, _) = auditor.sizes(state).at(child, auditor.k);
            let (_, a_after) = auditor.sizes(next).at(child, auditor.k);
            let name = auditor.name(child);
            let cause = || format!("neither R before nor A after fixes the child {name}");
            let outcome = demand(r_before == 1 || a_after == 1, cause);
            auditor.record_edge("7.4", crossing, crossing.inputs, outcome)?;
        }
    }
    // Where b is 0, R is everything and Proposition 7.3 says nothing.
    let mut cases = Vec::new();
    for (&node, before) in &auditor.values[state].r {
        let after = auditor.values[next].a.get(&node);
        let is_kept = after.is_none_or(|after| before.iter().all(|it| after.contains(it)));
        cases.push((node, is_kept));
    }
    for (node, is_kept) in cases {
        let (name, inputs) = (auditor.name(node), crossing.not_asking(node));
        if !inputs.is_empty() {
            let cause = || format!("R({name}) is not within the next state's A({name})");
            auditor.record_edge("7.3", crossing, inputs, demand(is_kept, cause))?;
        }
    }
    Ok(())
}

/// Proposition 7.5: every path has a state that would be heavy if the children of the node that it
/// asks were fully pebbled.
fn every_path_comes_near(auditor: &mut Auditor) -> Result<(), Halt> {
    let mut is_near = vec![false; auditor.live.len()];
    for &state in &auditor.states {
        let children = auditor.children_asked(state);
        let is_other = |node| counts(auditor.program, node) && !children.contains(&node);
        let mut total = auditor.sizes(state).total(auditor.k, is_other);
        for _ in children {
            total = total.plus(&Logarithm::whole(auditor.k));
        }
        is_near[state] = total.reaches(auditor.context.threshold);
    }
    let (cut, arriving) = auditor.until(&is_near)?;
    auditor.every_path_meets("7.5", &is_near, &cut, &arriving)
}

/// Lemma 7.6.
fn few_inputs_are_supercritical(auditor: &mut Auditor, supercritical: &[Set]) -> Result<(), Halt> {
    for (state, &inputs) in supercritical.iter().enumerate() {
        if inputs.is_empty() {
            continue;
        }
        let share = auditor.context.share(auditor.analysis, inputs)?;
        let is_small =
            share.is_zero() || reaches(&share.recip(), auditor.k, auditor.context.threshold);
        let cause = || format!("{share} of the inputs are supercritical");
        auditor.record("7.6", state, demand(is_small, cause))?;
    }
    Ok(())
}

/// Proposition 7.1: black follows the thrifty query to its node, and white comes before it.
fn pebbles_mean_queries(auditor: &mut Auditor) -> Result<(), Halt> {
    let (program, live, k) = (auditor.program, auditor.live, auditor.k);
    for node in program.problem().dag().nodes() {
        let mut not_asking = auditor.through.to_vec();
        for &state in auditor
            .states
            .iter()
            .filter(|&&state| program.node_asked(state) == Some(node))
        {
            let thrifty = auditor
                .analysis
                .sets
                .is_thrifty(live.variable(state).unwrap_or_default())?;
            not_asking[state] = auditor.analysis.sets.minus(not_asking[state], thrifty)?;
        }
        for is_black in [true, false] {
            let has = |(r, a): (usize, usize)| if is_black { r < k as usize } else { a < r };
            let holders: Vec<usize> = auditor
                .states
                .iter()
                .copied()
                .filter(|&it| has(auditor.sizes(it).at(node, k)))
                .collect();
            let unasked = if holders.is_empty() {
                continue;
            } else if is_black {
                let gates = Gates {
                    entering: Some(auditor.through),
                    leaving: Some(&not_asking),
                    goal: None,
                };
                auditor
                    .analysis
                    .forwards(live, &[(live.start, Set::ALL)], gates)?
            } else {
                let ends = live.states().map(|it| {
                    if live.is_final(it) {
                        auditor.through[it]
                    } else {
                        Set::EMPTY
                    }
                });
                auditor
                    .analysis
                    .backwards(live, ends.collect(), &not_asking)?
            };
            for state in holders {
                auditor.ledger.case("7.1", unasked[state].is_empty(), || {
                    unasked_witness(
                        program,
                        auditor.analysis.sets.member(unasked[state]),
                        state,
                        node,
                        is_black,
                    )
                })?;
            }
        }
    }
    Ok(())
}

fn unasked_witness(
    program: &Program,
    input: Input,
    state: usize,
    node: usize,
    is_black: bool,
) -> Result<Witness, Halt> {
    const SPOILT: u32 = 2;
    let flow = program.flow();
    let thrifty = program
        .problem()
        .thrifty_variable(node, &input.node_values());
    let arrive = |phase: u32, at: usize| if phase == 0 && at == state { 1 } else { phase };
    let advance = |phase, at, _| match arrive(phase, at) {
        phase if flow.variable(at) == Some(thrifty) && phase == u32::from(!is_black) => SPOILT,
        phase => phase,
    };
    let path = flow.shortest_path(Some(&input), advance, |phase, at| {
        arrive(phase, at) == 1 && flow.is_final(at)
    });
    let (colour, when) = if is_black {
        ("black", "before")
    } else {
        ("white", "from here on")
    };
    let name = program.problem().graph().name(node);
    witness(
        program,
        input,
        path,
        state,
        format!("node {name} has {colour}, but the path has no thrifty query to it {when}"),
    )
}
