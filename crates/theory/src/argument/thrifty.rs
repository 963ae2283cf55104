//! §3: deterministic thrifty programs.
//!
//! Critical states are defined from the end of the path. Read backwards, a state is critical when
//! it asks about a node that is still *needed*, and then that node's children are needed instead.
//! The needed nodes are the black pebbles. On a DAG this pebbles a node at its last query before
//! each use.

use super::black_white;
use super::shared::class::counts;
use super::shared::context::Context;
use super::shared::ledger::{Ledger, PEBBLING, demand};
use super::shared::pebbling::{Configuration, Judge, whole_pebbles};
use super::shared::step::{Course, Step, Steps};
use super::shared::tag::Tag;
use super::shared::unfolding::{Supercritical, Unfolding};
use pebbling_checker::check::{Analysis, Halt, Set};
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::game::{Game, Move, Pebbles};
use pebbling_model::internal::*;
use pebbling_model::problem::Input;
use pebbling_model::program::{Path, Program};
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};

pub(super) const STATEMENTS: &[&str] = &["3.1", "3.3"];

/// What the rest of a path, from some state on, does with the nodes.
#[derive(Clone, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Future {
    needed: BTreeSet<usize>,
    /// The nodes whose parent is asked before they are, so that their values can be learned (§3.2).
    learned: BTreeSet<usize>,
    /// Whether the first state is critical. The output counts, since the last configuration is
    /// associated with it.
    is_critical: bool,
}

impl Future {
    fn at_the_end(program: &Program) -> Self {
        Self {
            needed: BTreeSet::from([program.problem().root()]),
            learned: BTreeSet::new(),
            is_critical: true,
        }
    }

    /// The future at `state`, given this one just after it.
    fn before(&self, program: &Program, state: usize) -> Self {
        let mut earlier = self.clone();
        if let Some(node) = program.node_asked(state) {
            let children = program.problem().graph().children(node);
            earlier.learned.remove(&node);
            earlier.learned.extend(children);
            earlier.is_critical = earlier.needed.remove(&node);
            if earlier.is_critical {
                earlier.needed.extend(children);
            }
        }
        earlier
    }

    fn is_heavy(&self, program: &Program, threshold: Pebbles) -> bool {
        self.is_critical && self.count(program) >= threshold
    }

    fn pebbles(&self, program: &Program) -> Configuration<Pebbles> {
        whole_pebbles(program.problem().dag().len(), |node| {
            self.needed.contains(&node).then_some(true)
        })
    }

    fn count(&self, program: &Program) -> Pebbles {
        Pebbles::from_units(
            self.needed
                .iter()
                .filter(|&&node| counts(program, node))
                .count(),
            1,
        )
    }

    /// The sliding move at a critical state.
    fn move_to(&self, program: &Program, state: usize, next: &Self) -> Option<Move> {
        let node = program.node_asked(state).filter(|_| self.is_critical)?;
        Some(Move::slide(
            node,
            self.needed.difference(&next.needed).copied(),
        ))
    }
}

pub(super) fn trace(
    program: &Program,
    input: &Input,
    path: &Path,
    threshold: Pebbles,
    budget: &Budget,
) -> Result<Course, Stop> {
    let graph = program.problem().graph();
    let mut futures = vec![Future::at_the_end(program)];
    let mut claim = budget.claim();
    for &state in path.states.iter().rev() {
        let future = futures[futures.len() - 1].before(program, state);
        claim.grow(300 + 16 * (future.needed.len() + future.learned.len()))?;
        futures.push(future);
    }
    futures.reverse();
    let (mut steps, mut all_moves, mut supercritical) = (Steps::new(budget), Vec::new(), None);
    for (index, &state) in path.states.iter().enumerate() {
        let (future, next) = (&futures[index], &futures[index + 1]);
        let moves = Vec::from_iter(future.move_to(program, state, next));

        // Outside the class a path can need values that it never asks for, but it still starts with
        // no pebbles.
        if index > 0 && future.is_heavy(program, threshold) {
            supercritical.get_or_insert(index);
        }
        let step = Step::new(program, path, index, future.count(program));
        steps.push(
            step.holding_whole(graph, &future.pebbles(program))
                .playing(graph, &moves)
                .with("critical", !moves.is_empty()),
        )?;
        all_moves.extend(moves);
    }
    let verdict = Judge::new(graph, Game::Black, Pebbles::ONE)
        .play(&Vec::new(), &all_moves, None)
        .map(drop);
    let tag = supercritical.map(|at| {
        let (learned, tag) = encode(program, input, &path.states[at..], threshold);
        let values = input.node_values();
        let learned = learned
            .iter()
            .map(|&node| (graph.name(node).to_owned(), json!(values[node] + 1)));
        steps.list[at].details.insert(
            "learned".into(),
            serde_json::Value::Object(learned.collect()),
        );
        tag
    });
    Ok(Course {
        steps: steps.list,
        supercritical,
        verdict: Some(verdict),
        tag,
    })
}

/// The nodes that are learned on `suffix`, in order, and the tag that leaves out the first
/// `threshold` of them.
fn encode(
    program: &Program,
    input: &Input,
    suffix: &[usize],
    threshold: Pebbles,
) -> (Vec<usize>, Tag) {
    let dag = program.problem().dag();
    let mut known = vec![false; dag.len()];
    let (mut learned, mut asked) = (Vec::new(), Vec::new());
    for node in suffix.iter().filter_map(|&state| program.node_asked(state)) {
        learned.extend(
            dag.children(node)
                .iter()
                .filter(|&&child| !std::mem::replace(&mut known[child], true)),
        );
        asked.extend((!std::mem::replace(&mut known[node], true)).then_some(node));
    }
    learned
        .iter()
        .skip(threshold.units(1))
        .for_each(|&node: &usize| known[node] = false);
    let remaining = dag.nodes().filter(|&node| !known[node]);
    let tag = Tag::new(
        program,
        suffix[0],
        input,
        asked.into_iter().chain(remaining),
    );
    (learned, tag)
}

/// The proof of Lemma 3.3: run the program from γ, learning values from the queries and taking the
/// rest from v.
pub(super) fn decode(program: &Program, tag: &Tag) -> Option<Input> {
    let (problem, flow) = (program.problem(), program.flow());
    let mut state = program.state_named(&tag.state).ok()?;
    let mut listed = tag.listed_values(problem.k())?;
    let mut values = vec![None; problem.dag().len()];
    let mut learned = Vec::new();
    let mut seen = BTreeSet::new();
    while let Some(variable) = flow.variable(state) {
        if !seen.insert(state) {
            return None;
        }
        for (child, value) in problem.arguments(variable) {
            if values[child].is_none() {
                values[child] = Some(value);
                learned.push(child);
            }
        }
        let value = &mut values[problem.node_of(variable)];
        let answer = *value.insert(value.or_else(|| listed.next())?);
        state = flow.edges_answering(state, |_| answer).first()?.to();
    }
    learned
        .iter()
        .skip(values.len().checked_sub(tag.v.len())?)
        .for_each(|&node| values[node] = None);
    let values: Vec<_> = values
        .into_iter()
        .map(|value| value.or_else(|| listed.next()))
        .collect::<Option<_>>()?;
    tag.input(problem, &values)
}

/// For each state, its possible futures, each with the inputs that have it.
fn futures(analysis: &mut Analysis) -> Result<Vec<BTreeMap<Future, Set>>, Stop> {
    let (program, live, through) = (analysis.program, analysis.live()?, analysis.through()?);
    let ((order, position), arrivals) = (live.order_and_positions(), live.reversed());
    let mut futures = vec![BTreeMap::new(); live.len()];
    let mut queue: BTreeSet<usize> = (0..order.len()).collect();
    let mut claim = analysis.budget.claim();
    while let Some(at) = queue.pop_last() {
        analysis.report(at, order.len())?;
        let state = order[at];
        let mut found = BTreeMap::from_iter(
            live.is_final(state)
                .then(|| (Future::at_the_end(program), through[state])),
        );
        for edge in live.edges(state) {
            let answering = analysis.sets.answering(
                through[state],
                live.variable(state).unwrap_or_default(),
                edge.answer,
            )?;
            for (next, &inputs) in &futures[edge.to()] {
                let taking = analysis.sets.and(answering, inputs)?;
                if !taking.is_empty() {
                    let all = found
                        .entry(Future::before(next, program, state))
                        .or_insert(Set::EMPTY);
                    *all = analysis.sets.or(*all, taking)?;
                }
            }
        }
        if found != futures[state] {
            claim.grow(1024 * found.len())?;
            futures[state] = found;
            queue.extend(arrivals.edges(state).iter().map(|edge| position[edge.to()]));
        }
    }
    Ok(futures)
}

pub(super) fn audit(
    analysis: &mut Analysis,
    context: &Context,
    ledger: &mut Ledger,
) -> Result<Supercritical, Halt> {
    let program = analysis.program;
    let graph = program.problem().graph();
    children_come_first(analysis, ledger)?;

    // The start has no mark, since its future depends on the input. Its pebbles are none in any
    // case.
    let futures = futures(analysis)?;
    let unfolding = Unfolding::new(
        analysis,
        None,
        |_| 400,
        |mark: &Option<Future>, state, edge| {
            let fits = |(next, _): &(&Future, &Set)| {
                mark.as_ref()
                    .is_none_or(|mark| next.before(program, state) == *mark)
            };
            futures[edge.to()]
                .iter()
                .filter(fits)
                .map(|(next, &inputs)| (Some(next.clone()), Some(inputs)))
                .collect()
        },
    )?;
    let flow = &unfolding.flow;
    let judge = Judge::new(graph, Game::Black, Pebbles::ONE);
    let mut heavy = vec![false; flow.len()];
    for visit in unfolding.visits() {
        analysis.report(visit, flow.len())?;
        let state = unfolding.states[visit];
        let mark = Option::as_ref(&unfolding.marks[visit]);
        let pebbles = mark.map_or(Vec::new(), |mark| mark.pebbles(program));
        if flow.is_final(visit) {
            ledger.outcome(PEBBLING, judge.finish(&pebbles), |cause| {
                unfolding.witness(analysis, visit, cause)
            })?;
        }
        for edges in flow
            .edges(visit)
            .chunk_by(|a, b| unfolding.marks[a.to()] == unfolding.marks[b.to()])
        {
            let Some(next) = &*unfolding.marks[edges[0].to()] else {
                continue;
            };
            let step = next.before(program, state).move_to(program, state, next);

            let outcome = judge
                .play(&pebbles, &step, Some(&next.pebbles(program)))
                .map(drop);
            ledger.outcome(PEBBLING, outcome, |cause| {
                unfolding.edge_witness(analysis, visit, edges[0], cause)
            })?;
        }
        heavy[visit] = mark.is_some_and(|mark| mark.is_heavy(program, context.threshold));
    }
    let first = unfolding.before_heavy(analysis, &heavy)?;
    tags_decode(analysis, context, &unfolding, &heavy, &first, ledger)?;
    Ok(unfolding.supercritical(analysis, &heavy, &first)?)
}

/// Proposition 3.1.
fn children_come_first(analysis: &mut Analysis, ledger: &mut Ledger) -> Result<(), Halt> {
    let (program, unfolding) = (analysis.program, black_white::unfold(analysis)?);
    let graph = program.problem().graph();
    for visit in unfolding.visits() {
        let asked = &unfolding.marks[visit].0;
        let outcome = match program.node_asked(unfolding.states[visit]) {
            Some(node) => graph.children(node).iter().try_for_each(|&child| {
                demand(asked[child], || {
                    format!(
                        "node {} is asked before its child {}",
                        graph.name(node),
                        graph.name(child)
                    )
                })
            }),
            None => graph.dag().nodes().try_for_each(|node| {
                demand(asked[node], || {
                    format!(
                        "the path ends without having asked node {}",
                        graph.name(node)
                    )
                })
            }),
        };
        ledger.outcome("3.1", outcome, |cause| {
            unfolding.witness(analysis, visit, cause)
        })?;
    }
    Ok(())
}

/// Lemma 3.3. The decoder retraces a path exactly if, from γ on, every step is forced and every
/// query is thrifty, and the tag is short enough if enough values are learned. That is decided for
/// all inputs. The decoder itself is run on one input of each γ, and on inputs that break those
/// conditions.
fn tags_decode(
    analysis: &mut Analysis,
    context: &Context,
    unfolding: &Unfolding<Option<Future>>,
    heavy: &[bool],
    first: &[Set],
    ledger: &mut Ledger,
) -> Result<(), Halt> {
    let (program, flow, threshold) = (analysis.program, &unfolding.flow, context.threshold);
    let seeds: Vec<(usize, Set)> = unfolding
        .visits()
        .filter(|&it| heavy[it] && !first[it].is_empty())
        .map(|it| (it, first[it]))
        .collect();
    let gates = pebbling_checker::check::Gates {
        entering: Some(&unfolding.inputs),
        ..Default::default()
    };
    let after = analysis.forwards(flow, &seeds, gates)?;
    let mut trials: Vec<(usize, Set, bool)> = Vec::new();
    for &(visit, inputs) in &seeds {
        // With one node there is no parent to learn from, and the output state itself gives the
        // value away.
        let learned = Option::as_ref(&unfolding.marks[visit]).map_or(0, |mark| mark.learned.len());
        trials.extend((!flow.is_final(visit)).then_some((
            visit,
            inputs,
            learned < threshold.units(1),
        )));
    }
    for visit in unfolding.visits().filter(|&visit| !after[visit].is_empty()) {
        let Some(variable) = flow.variable(visit) else {
            continue;
        };
        let thrifty = analysis.sets.is_thrifty(variable)?;
        let has_choice = program
            .flow()
            .edges(unfolding.states[visit])
            .windows(2)
            .any(|it| it[0].answer == it[1].answer);
        let suspects = if has_choice {
            after[visit]
        } else {
            analysis.sets.minus(after[visit], thrifty)?
        };
        trials.extend((!suspects.is_empty()).then_some((visit, suspects, true)));
    }
    for (visit, inputs, is_suspect) in trials {
        analysis.budget.check()?;
        // The least input is full of equal values, which can hide a fault.
        let wanted = Input::random(program.problem(), visit as u64).node_values();
        let input = analysis.sets.member_near(inputs, &wanted);
        let visits = flow
            .complete_path_through(&input, visit)
            .ok_or(Halt::NoReplay)?;
        let Some(at) = visits.states.iter().position(|&visit| heavy[visit]) else {
            continue;
        };
        let (learned, tag) = encode(
            program,
            &input,
            &unfolding.fold(visits.clone()).states[at..],
            threshold,
        );
        let outcome = demand(learned.len() >= threshold.units(1), || {
            format!("only {} values are learned", learned.len())
        })
        .and_then(|()| {
            demand(decode(program, &tag).as_ref() == Some(&input), || {
                "the tag does not decode to the input".into()
            })
        });
        let place = visits.states[at];
        ledger.outcome("3.3", outcome, |cause| {
            unfolding.witness_on(program, (input, Some(visits)), place, cause)
        })?;
        if ledger.has_failed("3.3") {
            break;
        } else if is_suspect {
            ledger.doubt("3.3");
        }
    }
    Ok(())
}
