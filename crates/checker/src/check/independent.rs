//! `node-independent` and `bitwise-independent` (Definitions 6.4 and 6.5).
//!
//! A set is a rectangle exactly when it equals the smallest rectangle around it.

use super::diagram::Set;
use super::sets::{Rectangle, Sets};
use super::{Analysis, Finding, Halt, Witness};
use crate::internal::*;
use pebbling_model::internal::*;
use pebbling_model::problem::{Input, Value};
use pebbling_model::text::{abridged, joined};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Grain {
    Nodes,
    Bits,
}

pub(super) fn fault(analysis: &mut Analysis, grain: Grain) -> Finding {
    let (program, reach) = (analysis.program, analysis.reach()?);
    let (problem, flow, k) = (program.problem(), program.flow(), program.problem().k());
    let states = analysis.nearest_first();
    for must_complete in [false, true] {
        let sets = if must_complete {
            analysis.through()?
        } else {
            reach.clone()
        };
        for &state in states
            .iter()
            .filter(|&&state| !must_complete || sets[state] != reach[state])
        {
            let mut hull = analysis.sets.hull(sets[state])?;
            if grain == Grain::Bits {
                hull.values_mut()
                    .for_each(|values| *values = bit_hull(values, k));
                hull.retain(|_, values| values.len() < k as usize);
            }
            let rectangle = analysis.sets.rectangle(&hull)?;
            if rectangle == sets[state] {
                continue;
            }
            let outside = analysis.sets.minus(rectangle, sets[state])?;
            let input = analysis.sets.member(outside);
            let belongs = |input: &Input| match must_complete {
                true => flow.complete_path_through(input, state).is_some(),
                false => flow.reachable([flow.start], Some(input))[state],
            };
            if belongs(&input)
                || !is_vouched_for(&mut analysis.sets, sets[state], &input, grain, belongs)?
            {
                return Err(Halt::NoReplay);
            }
            let side = |(&node, values): (&usize, &Vec<Value>)| {
                format!(
                    "{} in {{{}}}",
                    problem.value_name(node),
                    joined(values.iter().map(|value| value + 1), ",")
                )
            };
            let sides = abridged(&hull.iter().map(side).collect::<Vec<_>>(), ", ", 6);
            let (verb, set) = if must_complete {
                ("complete through", "A")
            } else {
                ("reach", "R")
            };
            let parts = if grain == Grain::Bits {
                "every bit of every value"
            } else {
                "every node's value"
            };
            let reason = format!(
                "this input does not {verb} state {}, though {parts} is in {set} ({})",
                program.name(state),
                if hull.is_empty() {
                    "any values"
                } else {
                    &sides
                }
            );
            return Ok(Some(Witness::new(reason).at(program, state).on(input)));
        }
    }
    Ok(None)
}

/// The values that agree with `values` on every bit on which all of those agree.
fn bit_hull(values: &[Value], k: Value) -> Vec<Value> {
    // With k = 1 there is no bit that could rule a value out.
    let Some(&first) = values.first() else {
        return if k == 1 { vec![0] } else { Vec::new() };
    };
    let varying = values
        .iter()
        .fold(0, |varying, value| varying | (value ^ first));
    (0..k)
        .filter(|value| (value ^ first) & !varying == 0)
        .collect()
}

/// Replays the claim that `input` is inside the rectangle: each of its values, or bits, is that of
/// an input that belongs.
fn is_vouched_for(
    sets: &mut Sets,
    set: Set,
    input: &Input,
    grain: Grain,
    belongs: impl Fn(&Input) -> bool,
) -> Result<bool, Halt> {
    let (wanted, k) = (input.node_values(), input.problem().k());
    let masks: Vec<Value> = if grain == Grain::Bits {
        (0..k.ilog2()).map(|bit| 1 << bit).collect()
    } else {
        vec![!0]
    };
    let mut open: Vec<(usize, Value)> = (0..wanted.len())
        .flat_map(|it| masks.iter().map(move |&mask| (it, mask)))
        .collect();
    while let Some(&(node, mask)) = open.first() {
        let alike = (0..k)
            .filter(|value| (value ^ wanted[node]) & mask == 0)
            .collect();
        let alike = sets.rectangle(&Rectangle::from([(node, alike)]))?;
        let vouchers = sets.and(set, alike)?;
        let voucher = sets.member_near(vouchers, &wanted);
        let values = voucher.node_values();
        open.retain(|&(node, mask)| (values[node] ^ wanted[node]) & mask != 0);
        if !belongs(&voucher) || open.first() == Some(&(node, mask)) {
            return Ok(false);
        }
    }
    Ok(true)
}
