//! The audit of §5: Algorithm 1 on every path at once.

use super::algorithm::{Pebbling, black_moves};
use super::claims::Moment;
use super::memory::Knowledge;
use crate::argument::shared::context::Context;
use crate::argument::shared::ledger::{Ledger, PEBBLING, demand};
use crate::argument::shared::pebbling::Judge;
use crate::argument::shared::unfolding::{Supercritical, Unfolding, taking, witness};
use fixedbitset::FixedBitSet;
use pebbling_checker::check::{Analysis, Halt, Rectangle, Set};
use pebbling_checker::internal::*;
use pebbling_model::budget::Stop;
use pebbling_model::game::{Game, Pebbles};
use pebbling_model::internal::*;
use pebbling_model::problem::Problem;
use pebbling_model::program::Flow;
use std::collections::BTreeSet;

pub(in crate::argument) const STATEMENTS: &[&str] = &[
    "5.6", "5.7", "5.8", "5.9", "5.10", "5.11", "5.12", "5.13", "5.14", "5.15", "5.18", "5.19",
    "5.20", "5.21", "5.22", "5.23",
];

type Visits = Unfolding<Pebbling>;

fn moment<'a>(problem: &'a Problem, pebbling: &'a Pebbling) -> Moment<'a> {
    Moment {
        knowledge: Knowledge::new(problem, pebbling.memory.clone()),
        pebbling,
    }
}

pub(in crate::argument) fn audit(
    analysis: &mut Analysis,
    context: &Context,
    ledger: &mut Ledger,
) -> Result<Supercritical, Halt> {
    let (program, problem) = (analysis.program, analysis.program.problem());
    let arrivals = analysis.live()?.reversed();
    let ahead = asked_from_here(analysis, &arrivals)?;
    let advance = |pebbling: &Pebbling, query, state: usize| {
        let mut next = pebbling.clone();
        let knowledge = next.process(problem, query).0;
        next.summarise(&knowledge, &ahead[state]);
        next
    };
    let bytes = |it: &Pebbling| 600 + 9 * it.memory.settled.len() + 48 * it.memory.answers.len();
    let visits = Unfolding::new(
        analysis,
        advance(&Pebbling::new(problem), None, program.flow().start),
        bytes,
        |pebbling, state, edge| {
            let query = program.flow().variable(state).map(|it| (it, edge.answer));
            vec![(advance(pebbling, query, edge.to()), None)]
        },
    )?;

    let is_efficient = at_each_state(analysis, &visits, &arrivals, ledger)?;
    let efficient = visits
        .flow
        .restricted(|from, edge| is_efficient[from] && is_efficient[edge.to()]);
    let entered: Vec<Set> = visits.before_heavy(
        analysis,
        &is_efficient.iter().map(|it| !it).collect::<Vec<_>>(),
    )?;
    let entered: Vec<Set> = entered
        .iter()
        .zip(&is_efficient)
        .map(|(&set, &it)| if it { set } else { Set::EMPTY })
        .collect();
    let on_efficient = analysis.completing(&efficient, &entered)?;
    along_each_edge(
        analysis,
        &visits,
        &ahead,
        (&efficient, &on_efficient),
        ledger,
    )?;

    let h = context.threshold.units(1);
    let heavy: Vec<bool> = visits
        .marks
        .iter()
        .map(|pebbling| pebbling.count() >= h)
        .collect();
    // Pebbles rise by at most one a state, so a path that has h or more has exactly h.
    let light = |flow: &Flow| flow.restricted(|from, _| !heavy[from]);
    let first = visits.before_heavy(analysis, &heavy)?;
    let gates = pebbling_checker::check::Gates {
        entering: Some(&on_efficient),
        ..Default::default()
    };
    let first_efficient = analysis.forwards(&light(&efficient), &[(0, Set::ALL)], gates)?;
    let mut claims = vec![("5.22", light(&efficient), &on_efficient, &first_efficient)];
    if problem.k() as usize > h || context.force {
        claims.push(("5.23", light(&visits.flow), &visits.inputs, &first));
    }
    for (number, flow, ending, still_light) in claims {
        for visit in flow
            .states()
            .filter(|&visit| flow.is_final(visit) && !ending[visit].is_empty())
        {
            ledger.case(
                number,
                heavy[visit] || still_light[visit].is_empty(),
                || {
                    let input = analysis.sets.member(still_light[visit]);
                    let path = flow.complete_path_through(&input, visit);
                    visits.witness_on(
                        program,
                        (input, path),
                        visit,
                        format!("the path ends without ever having {h} pebbles"),
                    )
                },
            )?;
        }
    }
    Ok(visits.supercritical(analysis, &heavy, &first)?)
}

/// The statements about one state, on one path or two. Gives, for each visit, whether it keeps a
/// path efficient.
fn at_each_state(
    analysis: &mut Analysis,
    visits: &Visits,
    arrivals: &Flow,
    ledger: &mut Ledger,
) -> Result<Vec<bool>, Halt> {
    let (program, problem) = (analysis.program, analysis.program.problem());
    let mut by_state: Vec<usize> = visits.visits().collect();
    by_state.sort_by_key(|&visit| visits.states[visit]);
    let earlier = asked_on_the_way(analysis)?;
    let mut is_efficient = vec![false; visits.flow.len()];
    for group in by_state.chunk_by(|&a, &b| visits.states[a] == visits.states[b]) {
        let state = visits.states[group[0]];
        analysis.report(state, program.size())?;
        let moments: Vec<Moment> = group
            .iter()
            .map(|&visit| moment(problem, &visits.marks[visit]))
            .collect();
        let mut cleared = BTreeSet::new();
        for (&visit, moment) in group.iter().zip(&moments) {
            analysis.budget.check()?;
            let knowledge = &moment.knowledge;
            is_efficient[visit] = knowledge.is_efficient();
            let mut cases = moment.alone();
            if visits.flow.is_final(visit) {
                cases.push((
                    "5.19",
                    demand(moment.pebbling.black.contains_key(&0), || {
                        "the root has no black pebble".into()
                    }),
                ));
            }
            for (number, outcome) in cases {
                ledger.outcome(number, outcome, |cause| {
                    visits.witness(analysis, visit, cause)
                })?;
            }
            for (&other, beside) in group.iter().zip(&moments) {
                for (number, outcome) in moment.beside(beside) {
                    ledger.outcome(number, outcome, |it| {
                        let other_input = analysis.sets.member(visits.inputs[other]);
                        Ok(visits.witness(analysis, visit, it)?.beside(other_input))
                    })?;
                }
            }

            // Proposition 5.10. A gap that no path asks on the way here needs no closer look.
            for node in problem
                .dag()
                .nodes()
                .filter(|&node| knowledge.active[node] && knowledge.has_gap(node))
            {
                let mut culprit = None;
                for gap in problem
                    .variables(node)
                    .filter(|&it| earlier[state].contains(it) && knowledge.is_gap(it))
                {
                    if culprit.is_none() && !ledger.has_failed("5.10") && cleared.insert(gap) {
                        let asking =
                            analysis.asked_earlier(arrivals, gap, |it| it == state, true)?[state];
                        culprit = (!asking.is_empty()).then(|| (gap, analysis.sets.member(asking)));
                    }
                }
                ledger.case("5.10", culprit.is_none(), || {
                    let (gap, input) = culprit.ok_or(Halt::NoReplay)?;
                    let path = program.flow().complete_path_asking_before(&input, gap, state);
                    let cause = format!(
                        "this path has asked {}, which is a gap of an active node for the other input",
                        problem.variable_name(gap)
                    );
                    let other_input = analysis.sets.member(visits.inputs[visit]);
                    Ok(witness(program, input, path, state, cause)?.beside(other_input))
                })?;
            }
        }
    }
    Ok(is_efficient)
}

/// For each state, the variables that some path of live edges asks before it.
fn asked_on_the_way(analysis: &mut Analysis) -> Result<Vec<FixedBitSet>, Stop> {
    let live = analysis.live()?;
    let count = analysis.program.problem().variable_count();
    gathered(analysis, &live, live.order(), count, |state| {
        live.variable(state)
    })
}

/// For each state, the nodes that some path of live edges asks there or later.
fn asked_from_here(analysis: &mut Analysis, arrivals: &Flow) -> Result<Vec<FixedBitSet>, Stop> {
    let program = analysis.program;
    let mut order = analysis.live()?.order();
    order.reverse();
    let asked = |state: usize| program.node_asked(state);
    let mut ahead = gathered(
        analysis,
        arrivals,
        order,
        program.problem().dag().len(),
        asked,
    )?;
    for (state, nodes) in ahead.iter_mut().enumerate() {
        nodes.extend(asked(state));
    }
    Ok(ahead)
}

/// For each state, the marks of the states that have a path to it. They are below `count`.
fn gathered(
    analysis: &Analysis,
    flow: &Flow,
    order: Vec<usize>,
    count: usize,
    mark: impl Fn(usize) -> Option<usize>,
) -> Result<Vec<FixedBitSet>, Stop> {
    analysis
        .budget
        .claim()
        .resize(flow.len() * (count / 8 + 32))?;
    let mut position = vec![0; flow.len()];
    for (at, &state) in order.iter().enumerate() {
        position[state] = at;
    }
    let mut marks = vec![FixedBitSet::with_capacity(count); flow.len()];
    let mut queue: BTreeSet<usize> = (0..order.len()).collect();
    while let Some(at) = queue.pop_first() {
        analysis.report(at, order.len())?;
        let mut leaving = marks[order[at]].clone();
        leaving.extend(mark(order[at]));
        for next in flow.edges(order[at]).iter().map(|edge| edge.to()) {
            if !leaving.is_subset(&marks[next]) {
                marks[next].union_with(&leaving);
                queue.insert(position[next]);
            }
        }
    }
    Ok(marks)
}

/// Proposition 5.6(i) wherever a range shrinks, and the statements about efficient paths.
fn along_each_edge(
    analysis: &mut Analysis,
    visits: &Visits,
    ahead: &[FixedBitSet],
    (efficient, on_efficient): (&Flow, &[Set]),
    ledger: &mut Ledger,
) -> Result<(), Halt> {
    let (program, problem) = (analysis.program, analysis.program.problem());
    let judge = Judge::new(problem.graph(), Game::Black, Pebbles::ONE);
    for visit in visits.visits() {
        analysis
            .report(visit, visits.flow.len())
            .and_then(|()| analysis.budget.check())?;
        let here = moment(problem, &visits.marks[visit]);
        let mut record =
            |analysis: &Analysis, inputs: Set, next: Option<usize>, cases: super::claims::Cases| {
                cases.into_iter().try_for_each(|(number, outcome)| {
                    ledger.outcome(number, outcome, |cause| {
                        let input = analysis.sets.member(inputs);
                        let flow = if number == "5.6" {
                            &visits.flow
                        } else {
                            efficient
                        };
                        let path = next.map_or_else(
                            || flow.complete_path_through(&input, visit),
                            |to| flow.complete_path_over(&input, visit, to),
                        );
                        visits.witness_on(program, (input, path), visit, cause)
                    })
                })
            };
        let refereed =
            |verdict: Result<(), String>| [("5.21", verdict.clone()), (PEBBLING, verdict)];
        if !on_efficient[visit].is_empty() {
            let mut cases = here.on_an_efficient_path();
            cases.extend(
                efficient
                    .is_final(visit)
                    .then(|| refereed(judge.finish(&here.pebbling.black_pebbles())))
                    .into_iter()
                    .flatten(),
            );
            record(analysis, on_efficient[visit], None, cases)?;
        }
        for &edge in visits.flow.edges(visit) {
            let mut next = here.pebbling.clone();
            let (after, events) = next.process(
                problem,
                visits.flow.variable(visit).map(|it| (it, edge.answer)),
            );
            let shrunk = problem
                .dag()
                .nodes()
                .filter(|&node| after.ranges[node] != here.knowledge.ranges[node]);
            let ranges: Rectangle = shrunk
                .map(|node| (node, after.ranges[node].clone()))
                .collect();
            let is_anonymous = |&node: &usize| {
                here.knowledge
                    .is_anonymous(node, &ahead[visits.states[visit]])
            };
            // Renamed values are not those of the visit's inputs, so all that fit the memory stand
            // in.
            let inputs = if ranges.keys().any(is_anonymous) {
                agreeing(analysis, &after)?
            } else {
                taking(analysis, &visits.flow, &visits.inputs, visit, edge)?
            };
            let allowed = analysis.sets.rectangle(&ranges)?;
            let strays = analysis.sets.minus(inputs, allowed)?;
            let outcome = demand(strays.is_empty(), || {
                "the answer puts a correct value outside its range".into()
            });
            record(analysis, strays, Some(edge.to()), vec![("5.6", outcome)])?;

            let inputs = taking(analysis, &visits.flow, on_efficient, visit, edge)?;
            if !inputs.is_empty() {
                let mut cases = here.placements(&events);
                let played = judge.play(
                    &here.pebbling.black_pebbles(),
                    &black_moves(&events),
                    Some(&next.black_pebbles()),
                );
                cases.extend(refereed(played.map(drop)));
                record(analysis, inputs, Some(edge.to()), cases)?;
            }
        }
    }
    Ok(())
}

/// The inputs that agree with the memory.
fn agreeing(analysis: &mut Analysis, knowledge: &Knowledge) -> Result<Set, Stop> {
    let mut known = Rectangle::new();
    for (node, value) in knowledge.memory.settled.iter().enumerate() {
        if !knowledge.is_hidden(node) {
            known.extend(value.map(|value| (node, vec![value])));
        }
    }
    let mut inputs = analysis.sets.rectangle(&known)?;
    for (&variable, &answer) in &knowledge.memory.answers {
        inputs = analysis.sets.answering(inputs, variable, answer)?;
    }
    Ok(inputs)
}
