//! The statements of §6 and §7, checked at every state and every edge of a complete computation
//! path.

use super::audit::Inquiry;
use super::ledger::{Ledger, PEBBLING, demand};
use super::logarithm::{Logarithm, reaches};
use super::state_values::{Sizes, StateValues, judge};
use super::unfolding::{Supercritical, taking, witness};
use super::{Argument, counts};
use crate::check::{Analysis, Gates, Halt, Property, Set, Witness};
use crate::game::Amount;
use crate::problem::Input;
use crate::program::{Edge, Flow, Label, Program};
use hashbrown::HashMap;
use std::collections::BTreeSet;

pub(super) const BITWISE: &[&str] = &["6.2", "6.3", "6.6", "6.7", "6.8", "6.9"];
pub(super) const NODE_INDEPENDENT: &[&str] = &["7.1", "7.2", "7.3", "7.4", "7.5", "7.6"];

struct Auditor<'a, 'p> {
    analysis: &'a mut Analysis<'p>,
    program: &'p Program,
    inquiry: &'a Inquiry<'a>,
    ledger: &'a mut Ledger,
    live: &'a Flow,
    through: &'a [Set],
    /// The states on complete computation paths, nearest first.
    states: Vec<usize>,
    values: Vec<StateValues>,
    /// Each state's place among the distinct sizes, which are few.
    kind: Vec<usize>,
    kinds: Vec<Sizes>,
    k: u32,
}

/// What the moves from one kind of state to another come to.
#[derive(Clone)]
struct Passage {
    verdict: Result<(), String>,
    peaks: bool,
    black_rises: Vec<usize>,
    white_falls: Vec<usize>,
}

pub(super) fn audit(
    analysis: &mut Analysis,
    inquiry: &Inquiry,
    ledger: &mut Ledger,
) -> Result<Supercritical, Halt> {
    let (program, live, through) = (analysis.program, analysis.live()?, analysis.through()?);
    let (k, mut claim) = (program.problem().k(), analysis.budget.claim());
    let states: Vec<usize> = analysis
        .nearest_first()
        .into_iter()
        .filter(|&it| !through[it].is_empty())
        .collect();
    let (mut values, mut kind) = (
        vec![StateValues::default(); live.len()],
        vec![0; live.len()],
    );
    let (mut kinds, mut index) = (Vec::new(), HashMap::new());
    for &state in &states {
        values[state] = StateValues::of(analysis, state)?;
        claim.grow(1024 + values[state].a.len() * (64 + 8 * k as usize))?;
        kind[state] = *index
            .entry(values[state].sizes(k))
            .or_insert_with_key(|sizes: &Sizes| {
                kinds.push(sizes.clone());
                kinds.len() - 1
            });
    }
    let mut auditor = Auditor {
        analysis,
        program,
        inquiry,
        ledger,
        live: &live,
        through: &through,
        states,
        values,
        kind,
        kinds,
        k,
    };
    auditor.run()
}

impl Auditor<'_, '_> {
    fn sizes(&self, state: usize) -> &Sizes {
        &self.kinds[self.kind[state]]
    }

    fn is_bitwise(&self) -> bool {
        self.inquiry.argument == Argument::Bitwise
    }

    fn name(&self, node: usize) -> &str {
        self.program.problem().graph().name(node)
    }

    fn record(
        &mut self,
        number: &str,
        state: usize,
        outcome: Result<(), String>,
    ) -> Result<(), Halt> {
        self.ledger.outcome(number, outcome, |cause| {
            let input = self.analysis.sets.member(self.through[state]);
            let path = self.live.complete_path_through(&input, state);
            witness(self.program, input, path, state, cause)
        })
    }

    /// Records a case that concerns `inputs` on one edge.
    fn record_edge(
        &mut self,
        number: &str,
        (state, edge, inputs): (usize, Edge, Set),
        outcome: Result<(), String>,
    ) -> Result<(), Halt> {
        self.ledger.outcome(number, outcome, |cause| {
            let input = self.analysis.sets.member(inputs);
            let path = self.live.complete_path_over(&input, state, edge.to());
            witness(
                self.program,
                input,
                path,
                state,
                format!("on the way to {}, {cause}", self.program.name(edge.to())),
            )
        })
    }

    fn run(&mut self) -> Result<Supercritical, Halt> {
        let (program, live, threshold) = (self.program, self.live, self.inquiry.threshold);
        let (mut passages, mut peaks) = (HashMap::new(), BTreeSet::new());
        for (done, state) in self.states.clone().into_iter().enumerate() {
            self.analysis.report(done, self.states.len())?;
            if self.is_bitwise() {
                self.check_state(state)?;
            }
            if matches!(live.label(state), Label::Output(_) | Label::Accept) {
                self.record(
                    PEBBLING,
                    state,
                    judge(program).finish(&self.sizes(state).pebbles(self.k)),
                )?;
            }
            for &edge in live.edges(state) {
                let key = (
                    self.kind[state],
                    self.kind[edge.to()],
                    program.node_asked(state),
                );
                let passage: &Passage = passages
                    .entry(key)
                    .or_insert_with(|| self.passage(state, edge.to()));
                peaks.extend(passage.peaks.then_some((state, edge)));
                self.check_edge(state, edge, passage)?;
            }
        }

        let kind_is_heavy: Vec<bool> = self
            .kinds
            .iter()
            .map(|sizes| sizes.counted(program).reaches(threshold))
            .collect();
        let heavy: Vec<bool> = live
            .states()
            .map(|it| !self.through[it].is_empty() && kind_is_heavy[self.kind[it]])
            .collect();
        let (light, first) = self.until(&heavy)?;
        let mut supercritical: Vec<Set> = live
            .states()
            .map(|it| if heavy[it] { first[it] } else { Set::EMPTY })
            .collect();
        if self.is_bitwise() {
            self.every_path_meets("6.9", &heavy, &light, &first)?;
            return Ok(supercritical);
        }

        // A path with no heavy state is charged to the first state whose step (2') reaches the
        // threshold.
        if !peaks.is_empty() {
            let light = light.restricted(|_, edge| !heavy[edge.to()]);
            let completing = self.analysis.completing(&light, &first)?;
            let before = light.restricted(|state, edge| !peaks.contains(&(state, edge)));
            let gates = Gates {
                entering: Some(&completing),
                ..Gates::default()
            };
            let arriving = self
                .analysis
                .forwards(&before, &[(live.start, Set::ALL)], gates)?;
            for (state, edge) in peaks
                .into_iter()
                .filter(|&(state, edge)| !heavy[state] && !heavy[edge.to()])
            {
                let inputs = taking(self.analysis, &light, &completing, state, edge)?;
                let inputs = self.analysis.sets.and(inputs, arriving[state])?;
                supercritical[state] = self.analysis.sets.or(supercritical[state], inputs)?;
            }
        }
        self.pebbles_mean_queries()?;
        let nearly: Vec<bool> = live
            .states()
            .map(|it| !self.through[it].is_empty() && self.is_nearly_heavy(it))
            .collect();
        let (light, first) = self.until(&nearly)?;
        self.every_path_meets("7.5", &nearly, &light, &first)?;
        for state in live
            .states()
            .filter(|&state| !supercritical[state].is_empty())
        {
            let share = self.inquiry.share(self.analysis, supercritical[state])?;
            let is_small =
                share == num_traits::zero() || reaches(&share.recip(), self.k, threshold);
            self.record(
                "7.6",
                state,
                demand(is_small, || {
                    format!("{share} of the inputs are supercritical")
                }),
            )?;
        }
        Ok(supercritical)
    }

    /// The flow cut off at the `stops`, and the inputs that get to each state in it.
    fn until(&mut self, stops: &[bool]) -> Result<(Flow, Vec<Set>), Halt> {
        let cut = self.live.restricted(|state, _| !stops[state]);
        let gates = Gates {
            entering: Some(self.through),
            ..Gates::default()
        };
        let sets = self
            .analysis
            .forwards(&cut, &[(cut.start, Set::ALL)], gates)?;
        Ok((cut, sets))
    }

    fn every_path_meets(
        &mut self,
        number: &str,
        stops: &[bool],
        cut: &Flow,
        arriving: &[Set],
    ) -> Result<(), Halt> {
        for &state in self
            .states
            .iter()
            .filter(|&&it| matches!(cut.label(it), Label::Output(_) | Label::Accept))
        {
            self.ledger
                .case(number, stops[state] || arriving[state].is_empty(), || {
                    let input = self.analysis.sets.member(arriving[state]);
                    let path = cut.complete_path_through(&input, state);
                    let cause = format!(
                        "the path ends, and no state on it came to {} pebbles",
                        self.inquiry.threshold
                    );
                    witness(self.program, input, path, state, cause)
                })?;
        }
        Ok(())
    }

    /// The condition of Proposition 7.5: heavy, if the children of the node that it asks were fully
    /// pebbled.
    fn is_nearly_heavy(&self, state: usize) -> bool {
        let children = self.program.node_asked(state).map_or(&[][..], |node| {
            self.program.problem().graph().children(node)
        });
        let rest = self.sizes(state).total(self.k, |node| {
            counts(self.program, node) && !children.contains(&node)
        });
        children
            .iter()
            .fold(rest, |total, _| total.plus(&Logarithm::whole(self.k)))
            .reaches(self.inquiry.threshold)
    }

    /// Propositions 6.2, 6.3 and 6.6.
    fn check_state(&mut self, state: usize) -> Result<(), Halt> {
        let is_deterministic = self.inquiry.report.holds(Property::Deterministic);
        self.record(
            "6.2",
            state,
            basic_properties(&self.values[state], is_deterministic),
        )?;
        let share = self.analysis.sets.share(self.through[state])?;
        self.record(
            "6.3",
            state,
            few_inputs_pass(&share, self.sizes(state), self.k),
        )?;
        for &child in self.program.node_asked(state).map_or(&[][..], |node| {
            self.program.problem().graph().children(node)
        }) {
            let size = self.sizes(state).at(child, self.k).1;
            self.record(
                "6.6",
                state,
                demand(size == 1, || {
                    format!("the child {} has {size} values in A", self.name(child))
                }),
            )?;
        }
        Ok(())
    }

    fn passage(&self, state: usize, next: usize) -> Passage {
        let (program, from, to) = (self.program, self.sizes(state), self.sizes(next));
        let moves = from.moves_to(
            to,
            program,
            program.node_asked(state),
            self.inquiry.argument,
        );
        let nodes_with = |op| {
            moves
                .iter()
                .filter(|(_, it)| it.op == op)
                .map(|(_, it)| it.node)
                .collect()
        };
        let played = judge(program).play(
            &from.pebbles(self.k),
            moves.iter().map(|(_, it)| it),
            Some(&to.pebbles(self.k)),
        );
        Passage {
            verdict: played.map(drop),
            peaks: from
                .after_guesses(program, &moves)
                .reaches(self.inquiry.threshold),
            black_rises: nodes_with(crate::game::Op::Place),
            white_falls: nodes_with(crate::game::Op::Confirm),
        }
    }

    /// Propositions 6.7, 6.8 and 7.2 to 7.4, which speak of the inputs for which the query is not
    /// the thrifty one to a node.
    fn check_edge(&mut self, state: usize, edge: Edge, passage: &Passage) -> Result<(), Halt> {
        let (problem, next) = (self.program.problem(), edge.to());
        let Some(variable) = self.live.variable(state) else {
            return Ok(());
        };
        let (asked, all) = (
            problem.node_of(variable),
            self.analysis.taking(state, edge)?,
        );
        let thrifty = self.analysis.sets.is_thrifty(variable)?;
        let wasteful = self.analysis.sets.minus(all, thrifty)?;
        let not_asking = |node: usize| (state, edge, if node == asked { wasteful } else { all });
        self.record_edge(PEBBLING, (state, edge, all), passage.verdict.clone())?;

        let changes = [
            ("6.7", "7.4", &passage.black_rises, "black rises"),
            ("6.8", "7.4", &passage.white_falls, "white falls"),
        ];
        let mut numbers: Vec<_> = changes
            .iter()
            .map(|&(six, seven, nodes, change)| {
                (if self.is_bitwise() { six } else { seven }, nodes, change)
            })
            .collect();
        numbers.extend((!self.is_bitwise()).then_some((
            "7.2",
            &passage.white_falls,
            "white falls",
        )));
        for (number, nodes, change) in numbers {
            let culprit = nodes
                .iter()
                .copied()
                .find(|&node| !not_asking(node).2.is_empty());
            let cause = |node| {
                format!(
                    "the {change} on {} without the thrifty query to it",
                    self.name(node)
                )
            };
            // 7.4 assumes a change, and the others assume a node that the query is not for.
            if if number == "7.4" {
                !nodes.is_empty()
            } else {
                problem.dag().len() > 1
            } {
                self.record_edge(
                    number,
                    not_asking(culprit.unwrap_or(asked)),
                    culprit.map(cause).map_or(Ok(()), Err),
                )?;
            }
        }
        if self.is_bitwise() {
            return Ok(());
        }
        if passage.black_rises.contains(&asked) || passage.white_falls.contains(&asked) {
            for &child in problem.graph().children(asked) {
                let is_fixed = self.sizes(state).at(child, self.k).0 == 1
                    || self.sizes(next).at(child, self.k).1 == 1;
                let cause = || {
                    format!(
                        "neither R before nor A after fixes the child {}",
                        self.name(child)
                    )
                };
                self.record_edge("7.4", (state, edge, all), demand(is_fixed, cause))?;
            }
        }
        // Where b is 0, R is everything and Proposition 7.3 says nothing.
        let glued = |(&node, before): (&usize, &Vec<u32>)| {
            let is_kept = self.values[next]
                .a
                .get(&node)
                .is_none_or(|after| before.iter().all(|it| after.contains(it)));
            (
                node,
                demand(is_kept, || {
                    format!(
                        "R({0}) is not within the next state's A({0})",
                        self.name(node)
                    )
                }),
            )
        };
        for (node, outcome) in self.values[state].r.iter().map(glued).collect::<Vec<_>>() {
            if !not_asking(node).2.is_empty() {
                self.record_edge("7.3", not_asking(node), outcome)?;
            }
        }
        Ok(())
    }

    /// Proposition 7.1: black follows the thrifty query to its node, and white comes before it.
    fn pebbles_mean_queries(&mut self) -> Result<(), Halt> {
        let (program, live, k) = (self.program, self.live, self.k);
        for node in program.problem().dag().nodes() {
            let mut not_asking = self.through.to_vec();
            for &state in self
                .states
                .iter()
                .filter(|&&state| program.node_asked(state) == Some(node))
            {
                let thrifty = self
                    .analysis
                    .sets
                    .is_thrifty(live.variable(state).unwrap_or_default())?;
                not_asking[state] = self.analysis.sets.minus(not_asking[state], thrifty)?;
            }
            for is_black in [true, false] {
                let has = |(r, a): (usize, usize)| if is_black { r < k as usize } else { a < r };
                let holders: Vec<usize> = self
                    .states
                    .iter()
                    .copied()
                    .filter(|&it| has(self.sizes(it).at(node, k)))
                    .collect();
                let unasked = if holders.is_empty() {
                    continue;
                } else if is_black {
                    let gates = Gates {
                        entering: Some(self.through),
                        leaving: Some(&not_asking),
                        goal: None,
                    };
                    self.analysis
                        .forwards(live, &[(live.start, Set::ALL)], gates)?
                } else {
                    let ends = live.states().map(|it| {
                        if live.is_final(it) {
                            self.through[it]
                        } else {
                            Set::EMPTY
                        }
                    });
                    self.analysis.backwards(live, ends.collect(), &not_asking)?
                };
                for state in holders {
                    self.ledger.case("7.1", unasked[state].is_empty(), || {
                        unasked_witness(
                            program,
                            self.analysis.sets.member(unasked[state]),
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
}

fn unasked_witness(
    program: &Program,
    input: Input,
    state: usize,
    node: usize,
    is_black: bool,
) -> Result<Witness, Halt> {
    const SPOILT: u32 = 2;
    let (flow, thrifty) = (
        program.flow(),
        program
            .problem()
            .thrifty_variable(node, &input.node_values()),
    );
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

/// Proposition 6.2. Its parts (ii) and (iii) are arithmetic once (i) holds.
fn basic_properties(
    StateValues { r, a }: &StateValues,
    is_deterministic: bool,
) -> Result<(), String> {
    let is_within = |node| {
        a.get(node)
            .is_some_and(|side| side.iter().all(|value| r[node].contains(value)))
    };
    demand(
        r.keys().all(is_within) && a.values().all(|side| !side.is_empty()),
        || "A is empty or not within R".into(),
    )?;
    demand(!is_deterministic || r == a, || {
        "the program is deterministic, but A differs from R".into()
    })
}

/// Proposition 6.3.
fn few_inputs_pass(share: &num_rational::BigRational, sizes: &Sizes, k: u32) -> Result<(), String> {
    let total = sizes.total(k, |_| true);
    demand(*share <= total.ratio.recip(), || {
        format!("{share} of the inputs complete, with {total} pebbles")
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// No program can break these two, so they are shown a corrupted state.
    #[test]
    fn corrupted_sets_break_6_2_and_6_3() {
        let values = |r: &[u32], a: &[u32]| StateValues {
            r: [(0, r.to_vec())].into(),
            a: [(0, a.to_vec())].into(),
        };
        assert!(basic_properties(&values(&[0, 1], &[1]), false).is_ok());
        assert!(basic_properties(&values(&[0, 1], &[2]), false).is_err());
        let sizes = values(&[0, 1], &[1]).sizes(4);
        let share = |below: u32| num_rational::BigRational::new(1.into(), below.into());
        assert!(
            few_inputs_pass(&share(4), &sizes, 4).is_ok()
                && few_inputs_pass(&share(3), &sizes, 4).is_err()
        );
    }
}
