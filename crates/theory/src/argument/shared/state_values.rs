//! §6 and §7: state pebble values (Definition 6.1), the moves between two states, and the
//! supercritical state.
//!
//! The paper's steps leave out a fall in the black of the node that is asked, which here joins step
//! (1). Outside the class, values can also change in ways that no step covers. Those are played
//! after step (2b), for the referee to see.

use super::class::{Argument, counts};
use super::logarithm::Logarithm;
use super::pebbling::{Configuration, Judge, clearing};
use super::step::{Course, Step, Steps};
use pebbling_checker::check::{Analysis, Rectangle};
use pebbling_model::budget::Stop;
use pebbling_model::game::{Amount, Game, Move, Op, Pebbles};
use pebbling_model::internal::*;
use pebbling_model::program::{Label, Path, Program};
use serde_json::json;
use std::collections::{BTreeMap, BTreeSet};

/// The sizes of R and A, for the nodes where either is less than k.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub(in crate::argument) struct Sizes(pub BTreeMap<usize, (usize, usize)>);

/// The sets R and A of a state that lies on a complete computation path.
#[derive(Clone, Default)]
pub(in crate::argument) struct StateValues {
    pub r: Rectangle,
    pub a: Rectangle,
}

impl StateValues {
    pub fn of(analysis: &mut Analysis, state: usize) -> Result<Self, Stop> {
        let (reach, through) = (analysis.reach()?[state], analysis.through()?[state]);
        let r = analysis.sets.hull(reach)?;
        Ok(Self {
            a: if through == reach {
                r.clone()
            } else {
                analysis.sets.hull(through)?
            },
            r,
        })
    }

    pub fn sizes(&self, k: u32) -> Sizes {
        let size = |sides: &Rectangle, node| sides.get(node).map_or(k as usize, Vec::len);
        Sizes(
            self.r
                .keys()
                .chain(self.a.keys())
                .map(|node| (*node, (size(&self.r, node), size(&self.a, node))))
                .collect(),
        )
    }
}

impl Sizes {
    pub fn at(&self, node: usize, k: u32) -> (usize, usize) {
        self.0
            .get(&node)
            .copied()
            .unwrap_or((k as usize, k as usize))
    }

    /// b and w.
    pub fn pebble(&self, node: usize, k: u32) -> (Logarithm, Logarithm) {
        let (r, a) = self.at(node, k);
        (Logarithm::new(k as usize, r, k), Logarithm::new(r, a, k))
    }

    pub fn pebbles(&self, k: u32) -> Configuration<Logarithm> {
        self.0
            .keys()
            .map(|&node| (node, self.pebble(node, k)))
            .map(|(node, (black, white))| (node, black, white))
            .collect()
    }

    /// The sum of p over the nodes that `include` accepts.
    pub fn total(&self, k: u32, include: impl Fn(usize) -> bool) -> Logarithm {
        let included = self.0.iter().filter(|(node, _)| include(**node));
        included.fold(Logarithm::new(1, 1, k), |total, (_, &(_, a))| {
            total.plus(&Logarithm::new(k as usize, a, k))
        })
    }

    pub fn counted(&self, program: &Program) -> Logarithm {
        self.total(program.problem().k(), |node| counts(program, node))
    }

    /// The moves from this state, which asks about `asked`, to the next, each with its step's name
    /// in the paper.
    pub fn moves_to(
        &self,
        next: &Self,
        program: &Program,
        asked: Option<usize>,
        argument: Argument,
    ) -> Vec<(&'static str, Move<Logarithm>)> {
        let k = program.problem().k();
        let children = asked.map_or(&[][..], |node| program.problem().graph().children(node));
        let mut moves = Vec::new();
        let mut lift = Vec::new();
        for &node in self.0.keys().chain(next.0.keys()).collect::<BTreeSet<_>>() {
            let (black, white) = self.pebble(node, k);
            let (new_black, new_white) = next.pebble(node, k);
            let (is_asked, is_child) = (asked == Some(node), children.contains(&node));
            let mut play =
                |rank, step, op, amount| moves.push((rank, step, Move::part(op, node, amount)));
            match new_black.cmp(&black) {
                std::cmp::Ordering::Less if is_child => lift.push((node, black.minus(&new_black))),
                std::cmp::Ordering::Less => play(0, "1", Op::Remove, black.minus(&new_black)),
                std::cmp::Ordering::Greater if is_asked => {
                    play(3, "2b", Op::Place, new_black.minus(&black))
                }
                std::cmp::Ordering::Greater => play(5, "none", Op::Place, new_black.minus(&black)),
                std::cmp::Ordering::Equal => {}
            }
            match new_white.cmp(&white) {
                std::cmp::Ordering::Greater
                    if is_child && argument == Argument::NodeIndependent =>
                {
                    play(1, "2'", Op::Guess, new_white.minus(&white));
                }
                std::cmp::Ordering::Greater => play(6, "3", Op::Guess, new_white.minus(&white)),
                std::cmp::Ordering::Less if is_asked => {
                    play(2, "2a", Op::Confirm, white.minus(&new_white))
                }
                std::cmp::Ordering::Less => play(4, "none", Op::Confirm, white.minus(&new_white)),
                std::cmp::Ordering::Equal => {}
            }
        }
        match moves.iter_mut().find(|(_, step, _)| *step == "2b") {
            Some((.., placement)) => placement.lift = lift,
            None => moves.extend(
                lift.into_iter()
                    .map(|(child, amount)| (3, "2b", Move::part(Op::Remove, child, amount))),
            ),
        }
        moves.sort_by_key(|&(rank, ..)| rank);
        moves.into_iter().map(|(_, step, it)| (step, it)).collect()
    }

    /// The pebbles that count right after step (2'), which is where §7's pebbling can peak between
    /// two states.
    pub fn after_guesses(&self, program: &Program, moves: &[(&str, Move<Logarithm>)]) -> Logarithm {
        moves
            .iter()
            .filter(|(_, it)| counts(program, it.node))
            .fold(self.counted(program), |total, (step, it)| match *step {
                "1" => total.minus(&it.amount),
                "2'" => total.plus(&it.amount),
                _ => total,
            })
    }
}

pub(in crate::argument) fn judge(program: &Program) -> Judge<'_, Logarithm> {
    Judge::new(
        program.problem().graph(),
        Game::Fractional,
        Logarithm::whole(program.problem().k()),
    )
}

pub(in crate::argument) fn trace(
    analysis: &mut Analysis,
    argument: Argument,
    path: &Path,
    threshold: Pebbles,
) -> Result<Course, Stop> {
    let program = analysis.program;
    let (graph, k) = (program.problem().graph(), program.problem().k());
    let values: Vec<StateValues> = path
        .states
        .iter()
        .map(|&it| StateValues::of(analysis, it))
        .collect::<Result<_, _>>()?;
    let sizes: Vec<Sizes> = values.iter().map(|values| values.sizes(k)).collect();
    // Only a decision program, or a wrong one, starts with pebbles: white, for the inputs that
    // cannot complete.
    let opening = Sizes::default().moves_to(&sizes[0], program, None, argument);
    let mut all_moves: Vec<_> = opening.into_iter().map(|(_, it)| it).collect();
    let (mut steps, mut heavy_state, mut heavy_step) = (Steps::new(&analysis.budget), None, None);
    for (index, &state) in path.states.iter().enumerate() {
        let (here, pebbles) = (&sizes[index], sizes[index].pebbles(k));
        let named = match sizes.get(index + 1) {
            Some(next) => here.moves_to(next, program, program.node_asked(state), argument),
            None => clearing(&pebbles)
                .into_iter()
                .map(|it| ("end", it))
                .collect(),
        };
        if here.counted(program).reaches(threshold) {
            heavy_state.get_or_insert(index);
        } else if here.after_guesses(program, &named).reaches(threshold) {
            heavy_step.get_or_insert(index);
        }
        let (names, moves): (Vec<_>, Vec<_>) = named.into_iter().unzip();

        let written = |sides: &Rectangle| -> serde_json::Map<_, _> {
            let side =
                |values: &Vec<u32>| json!(values.iter().map(|value| value + 1).collect::<Vec<_>>());
            sides
                .iter()
                .map(|(&node, values)| (graph.name(node).to_owned(), side(values)))
                .collect()
        };
        let step = Step::new(program, path, index, here.counted(program)).holding(
            graph,
            &pebbles,
            Logarithm::approximately,
        );
        let step = step
            .playing(graph, &moves)
            .with("R", written(&values[index].r))
            .with("A", written(&values[index].a));
        steps.push(step.naming_moves(&names))?;
        all_moves.extend(moves.into_iter().filter(|_| index + 1 < sizes.len()));
    }
    // A rejecting path need never learn the root's value, so its pebbling need not visit the root.
    let rejects = path
        .states
        .last()
        .is_some_and(|&state| program.flow().label(state) == Label::Reject);
    let (judge, last) = (judge(program), sizes[sizes.len() - 1].pebbles(k));
    let verdict = judge
        .play(&Vec::new(), &all_moves, Some(&last))
        .and_then(|_| if rejects { Ok(()) } else { judge.finish(&last) });
    Ok(Course {
        steps: steps.list,
        supercritical: heavy_state.or(heavy_step),
        verdict: Some(verdict),
        tag: None,
    })
}
