//! The three properties about repeated queries: both kinds of read-once (Definition 2.4), and
//! null-path-free (§4.2).

#![expect(missing_docs, reason = "users do not see this module")]

use super::diagram::Set;
use super::{Analysis, Finding, Gates, Halt, Witness, sample};
use crate::internal::*;
use hashbrown::{HashMap, HashSet};
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::internal::*;
use pebbling_model::problem::{Input, Value};
use pebbling_model::program::{Flow, Path, Program};

/// What two queries of one variable on a path must not be.
#[derive(Clone, Copy, PartialEq)]
pub enum Clash {
    AnyRepeat,
    DifferentAnswers,
}

pub(super) fn syntactic_fault(analysis: &mut Analysis) -> Finding {
    path_fault(analysis, Clash::AnyRepeat)
}

pub(super) fn null_path(analysis: &mut Analysis) -> Finding {
    path_fault(analysis, Clash::DifferentAnswers)
}

fn path_fault(analysis: &mut Analysis, clash: Clash) -> Finding {
    const VARIABLES_COMPARED: usize = 3;
    analysis.book_program()?;
    let flow = analysis.program.flow().trimmed();
    let variables = clashing_variables(analysis.program, &flow, clash, 1, &analysis.budget)?;
    let witnesses = variables
        .into_iter()
        .take(VARIABLES_COMPARED)
        .map(|it| witness(analysis.program, it, clash, None));
    let witnesses: Vec<Witness> = witnesses.collect::<Result<_, _>>()?;
    Ok(witnesses
        .into_iter()
        .min_by_key(|witness| witness.path.as_ref().map(Vec::len)))
}

pub(super) fn semantic_fault(analysis: &mut Analysis) -> Finding {
    let program = analysis.program;
    for (input, path) in sample::paths(program) {
        let mut asked = HashSet::new();
        let mut queries = program.flow().queries(&path);
        if let Some((variable, _)) = queries.find(|query| !asked.insert(query.0)) {
            return witness(program, variable, Clash::AnyRepeat, Some(input)).map(Some);
        }
    }
    let live = analysis.live()?;
    let arrivals = live.reversed();
    for variable in clashing_variables(
        analysis.program,
        &live,
        Clash::AnyRepeat,
        usize::MAX,
        &analysis.budget,
    )? {
        let asks = |state: usize| live.variable(state) == Some(variable);
        let earlier = analysis.asked_earlier(&arrivals, variable, asks, true)?;
        if let Some(state) = live
            .states()
            .find(|&state| asks(state) && !earlier[state].is_empty())
        {
            let input = analysis.sets.member(earlier[state]);
            return witness(analysis.program, variable, Clash::AnyRepeat, Some(input)).map(Some);
        }
    }
    Ok(None)
}

impl Analysis<'_> {
    /// For each state that `matters`, the inputs with a complete computation path that asks
    /// `variable` before it. `arrivals` is the live flow, reversed. If `one_will_do`, the work ends
    /// at the first such input.
    pub fn asked_earlier(
        &mut self,
        arrivals: &Flow,
        variable: usize,
        matters: impl Fn(usize) -> bool,
        one_will_do: bool,
    ) -> Result<Vec<Set>, Stop> {
        self.budget.check()?;
        let (live, through) = (self.live()?, self.through()?);
        let leads_on = arrivals.reachable(live.states().filter(|&state| matters(state)), None);
        let bounds: Vec<Set> = live
            .states()
            .map(|it| {
                if leads_on[it] {
                    through[it]
                } else {
                    Set::EMPTY
                }
            })
            .collect();
        let mut seeds = Vec::new();
        for state in live
            .states()
            .filter(|&state| live.variable(state) == Some(variable))
        {
            for &edge in live.edges(state).iter().filter(|edge| leads_on[edge.to()]) {
                seeds.push((edge.to(), self.taking(state, edge)?));
            }
        }
        let goal = one_will_do.then_some(&matters as &dyn Fn(usize) -> bool);
        self.forwards(
            &live,
            &seeds,
            Gates {
                entering: Some(&bounds),
                leaving: None,
                goal,
            },
        )
    }
}

/// The variables with a clash on some path of `flow`, leaves first. Every edge of `flow` must lie
/// on a complete path.
///
/// Each edge leaves marks for its variable, and a pass from the end collects the marks that lie
/// ahead of each state. For different answers the marks are "bit b of the answer is 0" and "is 1".
/// One pass serves many variables, and no pass is begun once `enough` are found.
pub fn clashing_variables(
    program: &Program,
    flow: &Flow,
    clash: Clash,
    enough: usize,
    budget: &Budget,
) -> Result<Vec<usize>, Stop> {
    const WORDS: usize = 8;
    let (order, is_cyclic, k) = (flow.order(), flow.is_cyclic(), program.problem().k());
    let mut askers: Vec<usize> = order
        .iter()
        .filter_map(|&state| flow.variable(state))
        .collect();
    askers.sort_unstable();
    let repeats = askers
        .chunk_by(|a, b| a == b)
        .filter(|same| is_cyclic || same.len() > 1);
    let mut candidates: Vec<usize> = repeats.map(|same| same[0]).collect();
    candidates.sort_by_key(|&variable| program.problem().arguments(variable).count());

    let bits = if clash == Clash::AnyRepeat {
        0
    } else {
        k.next_power_of_two().ilog2().max(1)
    };
    let marks = |answer: Value| {
        if bits == 0 {
            1
        } else {
            u64::from(answer | (!answer & ((1 << bits) - 1)) << bits)
        }
    };
    let forbidden = |answer: Value| {
        if bits == 0 {
            1
        } else {
            marks(answer) ^ ((1 << (2 * bits)) - 1)
        }
    };
    let width = (2 * bits as usize).max(1);
    let mut clashing = Vec::new();
    for batch in candidates.chunks(WORDS * (64 / width)) {
        let places: HashMap<usize, usize> = batch.iter().copied().zip(0..).collect();
        let mut ahead = vec![[0u64; WORDS]; flow.len()];
        let mut found = vec![false; batch.len()];
        loop {
            budget.check()?;
            let mut changed = false;
            for &state in order.iter().rev() {
                let place = flow
                    .variable(state)
                    .and_then(|variable| places.get(&variable));
                let mut all = ahead[state];
                for edge in flow.edges(state) {
                    let later = &ahead[edge.to()];
                    all.iter_mut()
                        .zip(later)
                        .for_each(|(word, later)| *word |= later);
                    if let Some(&place) = place {
                        let (word, shift) = (place % WORDS, place / WORDS * width);
                        found[place] |= later[word] >> shift & forbidden(edge.answer) != 0;
                        all[word] |= marks(edge.answer) << shift;
                    }
                }
                changed |= std::mem::replace(&mut ahead[state], all) != all;
            }
            if !(changed && is_cyclic) {
                break;
            }
        }
        clashing.extend(
            batch
                .iter()
                .zip(found)
                .filter(|(_, found)| *found)
                .map(|(&variable, _)| variable),
        );
        if clashing.len() >= enough {
            break;
        }
    }
    Ok(clashing)
}

/// A shortest complete path on which `variable` clashes, checked against the definition.
fn witness(
    program: &Program,
    variable: usize,
    clash: Clash,
    input: Option<Input>,
) -> Result<Witness, Halt> {
    const DONE: u32 = u32::MAX;
    let flow = program.flow();
    let clashes = |first: Value, second: Value| clash == Clash::AnyRepeat || first != second;
    let advance = |phase: u32, state: usize, answer: Value| match phase {
        _ if flow.variable(state) != Some(variable) => phase,
        0 => 1 + if clash == Clash::AnyRepeat { 0 } else { answer },
        _ if phase == DONE || clashes(phase - 1, answer) => DONE,
        _ => phase,
    };
    let path = flow.shortest_path(input.as_ref(), advance, |phase, state| {
        phase == DONE && flow.is_final(state)
    });
    let path: Path = path
        .filter(|path| flow.admits(path, input.as_ref()))
        .ok_or(Halt::NoReplay)?;
    let mut asks = path
        .states
        .iter()
        .zip(&path.answers)
        .filter(|(state, _)| flow.variable(**state) == Some(variable));
    let (&first, &before) = asks.next().ok_or(Halt::NoReplay)?;
    let (&second, &after) = asks
        .find(|(_, answer)| clashes(before, **answer))
        .ok_or(Halt::NoReplay)?;
    let query = program.label_text(first);
    let [first_name, second_name] = [first, second].map(|it| program.name(it));
    let reason = match (clash, &input) {
        (Clash::DifferentAnswers, _) => {
            let (before, after) = (before + 1, after + 1);
            format!(
                "a complete path takes {query} = {before} at state {first_name}, then {query} = {after} at state {second_name}"
            )
        }
        (_, None) => format!(
            "a complete path asks {query} at state {first_name}, and again at state {second_name}"
        ),
        (_, Some(_)) => {
            format!(
                "on this input a path asks {query} at state {first_name}, and again at state {second_name}"
            )
        }
    };
    Ok(Witness {
        input,
        ..Witness::new(reason)
            .at(program, second)
            .along(program, &path)
    })
}
