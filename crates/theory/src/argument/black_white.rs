//! §4: non-deterministic thrifty programs that are read-once or null-path-free.
//!
//! A node's first query is its critical state. A node is black while it has been asked and a parent
//! has not, and white while a parent has been asked and it has not. On a tree those are the rules
//! (1), (2a) and (2b). On a DAG a node that is confirmed turns black if another parent still needs
//! it.

use super::shared::class::counts;
use super::shared::context::Context;
use super::shared::ledger::{Ledger, PEBBLING, demand};
use super::shared::pebbling::{Configuration, Judge, clearing, whole_pebbles};
use super::shared::step::{Course, Step, Steps};
use super::shared::tag::Tag;
use super::shared::unfolding::{Supercritical, Unfolding, witness};
use pebbling_checker::check::{Analysis, Clash, Halt, Property, Set, Witness, clashing_variables};
use pebbling_checker::internal::*;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::game::{Game, Move, Op, Pebbles};
use pebbling_model::graph::Dag;
use pebbling_model::internal::*;
use pebbling_model::problem::Input;
use pebbling_model::program::{Path, Program};

pub(super) const STATEMENTS: &[&str] = &["4.1", "4.2", "4.3", "4.4", "4.5", "4.6"];

/// Which nodes have been asked about.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Asked(pub Vec<bool>);

impl Asked {
    fn nothing(program: &Program) -> Self {
        Self(vec![false; program.problem().dag().len()])
    }

    fn after(&self, program: &Program, state: usize) -> Self {
        let mut next = self.clone();
        program
            .node_asked(state)
            .inspect(|&node| next.0[node] = true);
        next
    }

    /// `Some(true)` for a black pebble and `Some(false)` for a white one.
    fn colour(&self, dag: &Dag, node: usize) -> Option<bool> {
        let asked = self.0[node];
        (asked && dag.is_target(node)
            || dag
                .parents(node)
                .iter()
                .any(|&parent| self.0[parent] != asked))
        .then_some(asked)
    }

    fn pebbles(&self, dag: &Dag) -> Configuration<Pebbles> {
        whole_pebbles(dag.len(), |node| self.colour(dag, node))
    }

    /// The node of which `state` is the critical state.
    fn first_asked(&self, program: &Program, state: usize) -> Option<usize> {
        program.node_asked(state).filter(|&node| !self.0[node])
    }

    fn is_critical(&self, program: &Program, state: usize) -> bool {
        program.flow().is_final(state) || self.first_asked(program, state).is_some()
    }

    /// The fullest configuration that is associated with the state: the one after step (1).
    fn fullest(&self, program: &Program, state: usize) -> Configuration<Pebbles> {
        let dag = program.problem().dag();
        let children = self
            .first_asked(program, state)
            .map_or(&[][..], |node| dag.children(node));
        whole_pebbles(dag.len(), |node| {
            self.colour(dag, node)
                .or(children.contains(&node).then_some(false))
        })
    }

    /// The nodes whose pebbles count at the state.
    fn counted(&self, program: &Program, state: usize) -> Vec<usize> {
        self.fullest(program, state)
            .into_iter()
            .map(|(node, ..)| node)
            .filter(|&node| counts(program, node))
            .collect()
    }

    fn is_heavy(&self, program: &Program, state: usize, threshold: Pebbles) -> bool {
        self.is_critical(program, state) && self.counted(program, state).len() >= threshold.units(1)
    }

    fn moves(&self, program: &Program, state: usize) -> Vec<Move> {
        let Some(node) = self.first_asked(program, state) else {
            return Vec::new();
        };
        let (dag, next) = (program.problem().dag(), self.after(program, state));
        let bare_in = |asked: &Self| -> Vec<usize> {
            dag.children(node)
                .iter()
                .copied()
                .filter(|&child| asked.colour(dag, child).is_none())
                .collect()
        };
        let mut moves: Vec<Move> = bare_in(self)
            .into_iter()
            .map(|child| Move::new(Op::Guess, child))
            .collect();
        if self.colour(dag, node).is_some() {
            moves.push(Move::new(Op::Confirm, node));
        }
        if next.colour(dag, node).is_some() {
            moves.push(Move::slide(node, bare_in(&next)));
        } else {
            moves.extend(
                bare_in(&next)
                    .into_iter()
                    .map(|child| Move::new(Op::Remove, child)),
            );
        }
        moves
    }
}

pub(super) fn trace(
    program: &Program,
    input: &Input,
    path: &Path,
    threshold: Pebbles,
    budget: &Budget,
) -> Result<Course, Stop> {
    let (graph, dag) = (program.problem().graph(), program.problem().dag());
    let (mut steps, mut all_moves, mut supercritical) = (Steps::new(budget), Vec::new(), None);
    let (mut asked, mut permutation) = (Asked::nothing(program), Vec::new());
    for (index, &state) in path.states.iter().enumerate() {
        let moves = if program.flow().is_final(state) {
            clearing(&asked.pebbles(dag))
        } else {
            asked.moves(program, state)
        };
        let counted = asked.counted(program, state);
        let first = asked.first_asked(program, state);
        let step = Step::new(program, path, index, counted.len())
            .holding_whole(graph, &asked.fullest(program, state));
        steps.push(
            step.playing(graph, &moves)
                .with("critical", first.is_some()),
        )?;
        if asked.is_heavy(program, state, threshold) {
            supercritical.get_or_insert((index, counted));
        }
        permutation.extend(first.map(|node| graph.name(node).to_owned()));
        all_moves.extend(moves);
        asked = asked.after(program, state);
    }
    let verdict = Judge::new(graph, Game::BlackWhite, Pebbles::ONE)
        .play(&Vec::new(), &all_moves, None)
        .map(drop);
    let tag = supercritical.as_ref().map(|(at, pebbled)| Tag {
        permutation: Some(permutation),
        ..Tag::new(
            program,
            path.states[*at],
            input,
            dag.nodes().filter(|node| !pebbled.contains(node)),
        )
    });
    Ok(Course {
        steps: steps.list,
        supercritical: supercritical.map(|(at, _)| at),
        verdict: Some(verdict),
        tag,
    })
}

pub(super) fn unfold(analysis: &mut Analysis) -> Result<Unfolding<Asked>, Stop> {
    let program = analysis.program;
    let step = |asked: &Asked, state, _| vec![(asked.after(program, state), None)];
    Unfolding::new(
        analysis,
        Asked::nothing(program),
        |asked| asked.0.len(),
        step,
    )
}

/// The proof of Lemma 4.6: any complete path that asks the same nodes before γ shows the pebbled
/// values.
pub(super) fn decode(
    analysis: &Analysis,
    unfolding: &Unfolding<Asked>,
    tag: &Tag,
) -> Option<Input> {
    let (program, problem) = (analysis.program, analysis.program.problem());
    let state = program.state_named(&tag.state).ok()?;
    let mut asked = Asked::nothing(program);
    let permutation = tag
        .permutation
        .iter()
        .flatten()
        .map(|name| problem.graph().node(name));
    for node in permutation.take_while(|&node| node != program.node_asked(state)) {
        asked.0[node?] = true;
    }
    let visit = unfolding
        .visits()
        .find(|&visit| unfolding.states[visit] == state && *unfolding.marks[visit] == asked)?;
    let mut values = analysis.sets.member(unfolding.inputs[visit]).node_values();
    let pebbled = asked.counted(program, state);
    let mut listed = tag.listed_values(problem.k())?;
    for node in problem.dag().nodes().filter(|node| !pebbled.contains(node)) {
        values[node] = listed.next()?;
    }
    tag.input(problem, &values)
}

pub(super) fn audit(
    analysis: &mut Analysis,
    context: &Context,
    ledger: &mut Ledger,
) -> Result<Supercritical, Halt> {
    let (program, through, unfolding) = (analysis.program, analysis.through()?, unfold(analysis)?);
    let (graph, dag) = (program.problem().graph(), program.problem().dag());
    let judge = Judge::new(graph, Game::BlackWhite, Pebbles::ONE);
    // The two subsections state the same two things, each for its own class.
    let classes = [
        (Property::SyntacticReadOnce, "4.2", "4.3"),
        (Property::NullPathFree, "4.4", "4.5"),
    ];
    let classes: Vec<_> = classes
        .into_iter()
        .filter(|&(property, ..)| context.assumes(property))
        .collect();
    let mut heavy = vec![false; unfolding.flow.len()];
    for visit in unfolding.visits() {
        analysis.report(visit, heavy.len())?;
        let (state, asked) = (unfolding.states[visit], &unfolding.marks[visit]);
        heavy[visit] = asked.is_heavy(program, state, context.threshold);
        let (pebbles, is_final) = (asked.pebbles(dag), program.flow().is_final(state));
        let outcome = match is_final {
            true => judge.finish(&pebbles),
            false => judge
                .play(
                    &pebbles,
                    &asked.moves(program, state),
                    Some(&asked.after(program, state).pebbles(dag)),
                )
                .map(drop),
        };
        ledger.outcome(PEBBLING, outcome, |cause| {
            unfolding.witness(analysis, visit, cause)
        })?;
        if !asked.is_critical(program, state) {
            continue;
        }
        let possible = analysis.sets.hull(through[state])?;
        for &(_, order, meaning) in &classes {
            // The rules make the claims about the past true. Those about the future fail where a
            // path ends too soon.
            for &(node, ..) in pebbles.iter().filter(|_| is_final) {
                let cause = || {
                    format!(
                        "the path ends with a pebble on {} that still waits for a query",
                        graph.name(node)
                    )
                };
                ledger.outcome(order, demand(dag.is_target(node), cause), |it| {
                    unfolding.witness(analysis, visit, it)
                })?;
            }
            for node in asked.counted(program, state) {
                let is_fixed = program.problem().k() == 1
                    || possible.get(&node).is_some_and(|values| values.len() == 1);
                ledger.case(meaning, is_fixed, || {
                    disagreement(analysis, &unfolding, visit, node, through[state])
                })?;
            }
        }
    }

    let first = unfolding.before_heavy(analysis, &heavy)?;
    if context.assumes(Property::SemanticReadOnce) {
        // The decoder reads the pebbled values off any input of the visit, so it is right if they
        // all agree.
        for visit in unfolding
            .visits()
            .filter(|&visit| heavy[visit] && !first[visit].is_empty())
        {
            let possible = analysis.sets.hull(unfolding.inputs[visit])?;
            for node in unfolding.marks[visit].counted(program, unfolding.states[visit]) {
                let is_fixed = program.problem().k() == 1
                    || possible.get(&node).is_some_and(|values| values.len() == 1);
                ledger.case("4.6", is_fixed, || {
                    disagreement(analysis, &unfolding, visit, node, unfolding.inputs[visit])
                })?;
            }
        }
    }
    if context.assumes(Property::NullPathFree) {
        let conflict = inconsistent_halves(analysis)?;
        ledger.case("4.1", conflict.is_none(), || conflict.ok_or(Halt::NoReplay))?;
    }
    Ok(unfolding.supercritical(analysis, &heavy, &first)?)
}

/// An input of the visit, and one of `others` that gives the pebbled `node` another value.
fn disagreement(
    analysis: &mut Analysis,
    unfolding: &Unfolding<Asked>,
    visit: usize,
    node: usize,
    others: Set,
) -> Result<Witness, Halt> {
    let problem = analysis.program.problem();
    let value = analysis.sets.member(unfolding.inputs[visit]).node_values()[node];
    let same = analysis.sets.value_is(node, value)?;
    let others = analysis.sets.minus(others, same)?;
    let other = analysis.sets.member(others);
    let other_value = other.node_values()[node];
    if other_value == value
        || analysis
            .program
            .flow()
            .complete_path_through(&other, unfolding.states[visit])
            .is_none()
    {
        return Err(Halt::NoReplay);
    }
    let (name, value, other_value) = (problem.value_name(node), value + 1, other_value + 1);
    let cause = format!(
        "a pebble says {name} = {value}, but the other input completes there with {name} = {other_value}"
    );
    Ok(unfolding.witness(analysis, visit, cause)?.beside(other))
}

/// A counterexample to Proposition 4.1: the first half of one computation and the second half of
/// another that no input can follow together. The two make a null path, so only variables with one
/// need a look.
fn inconsistent_halves(analysis: &mut Analysis) -> Result<Option<Witness>, Halt> {
    let (program, live, through) = (analysis.program, analysis.live()?, analysis.through()?);
    let (arrivals, k) = (live.reversed(), program.problem().k());
    for variable in clashing_variables(
        program,
        &live,
        Clash::DifferentAnswers,
        usize::MAX,
        &analysis.budget,
    )? {
        let asks = |state: usize| live.variable(state) == Some(variable);
        let earlier = analysis.asked_earlier(&arrivals, variable, asks, false)?;
        let seeds = live
            .states()
            .map(|state| {
                if asks(state) {
                    through[state]
                } else {
                    Set::EMPTY
                }
            })
            .collect();
        let later = analysis.backwards(&live, seeds, &through)?;
        for state in live
            .states()
            .filter(|&state| !earlier[state].is_empty() && !later[state].is_empty())
        {
            for answer in 0..k {
                let [ones, same] = [earlier[state], later[state]]
                    .map(|set| analysis.sets.answering(set, variable, answer));
                let (ones, others) = (ones?, analysis.sets.minus(later[state], same?)?);
                if ones.is_empty() || others.is_empty() {
                    continue;
                }
                let [input, other] = [ones, others].map(|set| analysis.sets.member(set));
                let name = program.problem().variable_name(variable);
                let before = answer + 1;
                let after = other.get(variable) + 1;
                let cause = format!(
                    "this path has taken {name} = {before}, and the other input's goes on to take {name} = {after}"
                );
                let path = program
                    .flow()
                    .complete_path_asking_before(&input, variable, state);
                return Ok(Some(
                    witness(program, input, path, state, cause)?.beside(other),
                ));
            }
        }
    }
    Ok(None)
}
