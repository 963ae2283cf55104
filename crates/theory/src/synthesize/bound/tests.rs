//! The encoding against programs that are enumerated and run, and the bounds against real programs.

use super::sat::{Answer, solve};
use super::*;
use hashbrown::HashSet;
use pebbling_checker::check::Property::{self, *};
use pebbling_model::problem::Problem;
use pebbling_model::program::Goal;

const CLASSES: [&[Property]; 7] = [
    &[],
    &[Deterministic],
    &[SyntacticReadOnce],
    &[SemanticReadOnce],
    &[NullPathFree],
    &[Deterministic, SemanticReadOnce],
    &[Deterministic, NullPathFree],
];

/// A program for a block, with sets of places as bits. The endings follow the query states. Unlike
/// in the encoding, a state may lead to one of its own variable.
struct Tiny<'a> {
    k: usize,
    asks: &'a [usize],
    endings: usize,
    starts: u32,
    /// By state, and then by answer.
    heads: Vec<u32>,
}

fn members(set: u32) -> impl Iterator<Item = usize> {
    (0..u32::BITS - set.leading_zeros())
        .filter(move |it| set >> it & 1 == 1)
        .map(|it| it as usize)
}

impl Tiny<'_> {
    /// The answers that a state may get: the input's, or all.
    fn answers(&self, state: usize, input: Option<usize>) -> std::ops::Range<usize> {
        match input {
            _ if state >= self.asks.len() => 0..0,
            None => 0..self.k,
            Some(input) => {
                let value = input / self.k.pow(self.asks[state] as u32) % self.k;
                value..value + 1
            }
        }
    }

    fn reached(&self, mut set: u32, input: Option<usize>) -> u32 {
        for _ in self.asks {
            for state in members(set) {
                for answer in self.answers(state, input) {
                    set |= self.heads[state * self.k + answer];
                }
            }
        }
        set
    }

    fn completes(&self, set: u32, input: Option<usize>) -> bool {
        self.reached(set, input) >> self.asks.len() != 0
    }

    /// Whether a complete path asks one variable twice, with answers that `clash`.
    fn repeats(&self, input: Option<usize>, clash: fn(usize, usize) -> bool) -> bool {
        let edges = |set| {
            members(set)
                .flat_map(move |state| self.answers(state, input).map(move |it| (state, it)))
        };
        let heads = |(state, answer)| self.heads[state * self.k + answer];
        edges(self.reached(self.starts, input)).any(|first| {
            edges(self.reached(heads(first), input)).any(|second| {
                self.asks[first.0] == self.asks[second.0]
                    && clash(first.1, second.1)
                    && self.completes(heads(second), input)
            })
        })
    }

    fn has(&self, property: Property, inputs: usize) -> bool {
        match property {
            Deterministic => self
                .heads
                .iter()
                .chain([&self.starts])
                .all(|set| set.count_ones() <= 1),
            SyntacticReadOnce => !self.repeats(None, |_, _| true),
            NullPathFree => !self.repeats(None, |first, second| first != second),
            SemanticReadOnce => (0..inputs).all(|input| !self.repeats(Some(input), |_, _| true)),
            _ => unreachable!(),
        }
    }

    /// The block that it computes, with only the queries that it makes. `None` if it is ambiguous.
    fn block(&self, counts: &[usize]) -> Option<Block> {
        let (mut outcomes, mut may_ask) = (Vec::new(), Vec::new());
        for input in 0..self.k.pow(counts.len() as u32) {
            let reached = self.reached(self.starts, Some(input));
            let endings = reached >> self.asks.len();
            if endings.count_ones() > 1 {
                return None;
            }
            outcomes.push(members(endings).next());
            may_ask.extend((0..counts.len()).map(|variable| {
                members(reached).any(|state| {
                    self.asks.get(state) == Some(&variable)
                        && self.completes(1 << state, Some(input))
                })
            }));
        }
        Some(Block {
            k: self.k,
            counts: counts.to_vec(),
            endings: self.endings,
            outcomes,
            may_ask,
        })
    }
}

fn asks(counts: &[usize]) -> Vec<usize> {
    let states = counts.iter().enumerate();
    states
        .flat_map(|(variable, &count)| vec![variable; count])
        .collect()
}

fn class(required: &[Property], problem: &Problem, goal: Goal) -> Class {
    Class::new(problem, goal, required).unwrap()
}

fn is_satisfiable(required: &[Property], block: &Block) -> bool {
    let class = class(required, &Problem::tree(2, 2).unwrap(), Goal::Value);
    let budget = Budget::default();
    let cnf = encode(&class, block);
    match solve(&cnf, usize::MAX, &mut 0, &budget) {
        Answer::Satisfiable => true,
        Answer::Refuted(derivation) => {
            assert!(
                derivation.checked(&cnf, &budget).is_some(),
                "the solver's proof fails"
            );
            false
        }
        Answer::Open => panic!("the solver gave up"),
    }
}

/// Compares every block on two variables with all programs whose sets of places are among `sets`.
fn assert_matches_enumeration(
    counts: [usize; 2],
    endings: usize,
    sets: &[u32],
    classes: &[&[Property]],
) {
    const INPUTS: usize = 4;
    let asks = asks(&counts);
    let slots = 2 * asks.len() as u32 + 1;
    let mut computed = vec![HashSet::new(); classes.len()];
    for number in 0..sets.len().pow(slots) {
        let mut heads: Vec<u32> = (0..slots)
            .map(|slot| sets[number / sets.len().pow(slot) % sets.len()])
            .collect();
        let starts = heads.pop().unwrap();
        let tiny = Tiny {
            k: 2,
            asks: &asks,
            endings,
            starts,
            heads,
        };
        let Some(block) = tiny.block(&counts) else {
            continue;
        };
        for (required, blocks) in classes.iter().zip(&mut computed) {
            if !blocks.contains(&block) && required.iter().all(|&it| tiny.has(it, INPUTS)) {
                blocks.insert(block.clone());
            }
        }
    }
    let mut verdicts = [0; 2];
    for function in 0..(endings + 1).pow(INPUTS as u32) {
        let outcome = |input| (function / (endings + 1).pow(input) % (endings + 1)).checked_sub(1);
        // The queries that thrift would forbid: none, one, or some of each variable.
        for forbidden in [
            0,
            1,
            0b10,
            0b1000,
            0b0100_0000,
            0b1010_0000,
            0b0001_1000,
            0b1100_0011,
        ] {
            let block = Block {
                k: 2,
                counts: counts.to_vec(),
                endings,
                outcomes: (0..INPUTS as u32).map(outcome).collect(),
                may_ask: (0..2 * INPUTS)
                    .map(|query| forbidden >> query & 1 == 0)
                    .collect(),
            };
            let serves = |other: &Block| {
                let mut queries = other.may_ask.iter().zip(&block.may_ask);
                other.outcomes == block.outcomes && queries.all(|(asks, may)| asks <= may)
            };
            for (required, blocks) in classes.iter().zip(&computed) {
                let exists = blocks.iter().any(serves);
                assert_eq!(
                    is_satisfiable(required, &block),
                    exists,
                    "{required:?} {block:?}"
                );
                verdicts[usize::from(exists)] += 1;
            }
        }
    }
    assert!(verdicts.iter().all(|&count| count > 0));
}

#[test]
fn the_encoding_matches_all_programs_of_two_states() {
    assert_matches_enumeration([1, 1], 1, &Vec::from_iter(0..8), &CLASSES);
    assert_matches_enumeration([1, 1], 2, &Vec::from_iter(0..16), &CLASSES);
}

#[test]
fn the_encoding_matches_all_deterministic_programs_of_three_states() {
    let classes: Vec<_> = CLASSES
        .into_iter()
        .filter(|it| it.contains(&Deterministic))
        .collect();
    assert_matches_enumeration([1, 2], 2, &[0, 1, 2, 4, 8, 16], &classes);
}

/// The direction that bounds rest on, at sizes where symmetries are broken.
#[test]
fn no_block_is_refuted_that_a_program_computes() {
    let mut random = fastrand::Rng::with_seed(0);
    let mut tried = 0;
    while tried < 1500 {
        let (k, variables) = *random.choice(&[(2, 2), (2, 3), (3, 2)]).unwrap();
        let counts: Vec<usize> = (0..variables).map(|_| random.usize(1..=2)).collect();
        let (asks, endings) = (asks(&counts), random.usize(1..=2));
        let most_heads = random.usize(1..=2);
        let mut set = |places: usize| {
            let heads = random.usize(1..=most_heads);
            (0..heads).fold(0, |set, _| set | 1 << random.usize(..=places)) & ((1 << places) - 1)
        };
        let heads = (0..k * asks.len())
            .map(|_| set(asks.len() + endings))
            .collect();
        let tiny = Tiny {
            k,
            asks: &asks,
            endings,
            starts: set(asks.len()),
            heads,
        };
        let Some(mut block) = tiny
            .block(&counts)
            .filter(|block| block.outcomes.iter().any(|it| *it != block.outcomes[0]))
        else {
            continue;
        };
        if random.bool() {
            block.may_ask.fill(true);
        }
        for required in CLASSES {
            if required
                .iter()
                .all(|&it| tiny.has(it, block.outcomes.len()))
            {
                assert!(is_satisfiable(required, &block), "{required:?} {block:?}");
            }
        }
        tried += 1;
    }
}

/// Equality has a program with k states for one variable, and every renaming of it must survive.
#[test]
fn breaking_symmetries_keeps_the_programs_for_equality() {
    for (k, counts, exists) in [
        (3, [1, 3], true),
        (3, [1, 2], false),
        (4, [4, 1], true),
        (6, [3, 2], false),
        (6, [3, 3], true),
    ] {
        let block = Block {
            k,
            counts: counts.to_vec(),
            endings: 1,
            outcomes: (0..k * k)
                .map(|input| (input / k == input % k).then_some(0))
                .collect(),
            may_ask: vec![true; 2 * k * k],
        };
        assert_eq!(is_satisfiable(&[], &block), exists, "{k} {counts:?}");
    }
}

#[test]
fn blocks_give_the_recorded_bounds() {
    for (height, k, goal, required, least) in [
        (3, 3, Goal::Value, &[Deterministic][..], 58),
        (4, 2, Goal::Value, &[Deterministic, SyntacticReadOnce], 61),
        (4, 2, Goal::Decision, &[Thrifty, SyntacticReadOnce], 60),
    ] {
        let class = class(required, &Problem::tree(height, k).unwrap(), goal);
        let mut prover = Prover::new(&class, 0);
        prover
            .round(50_000_000, least, &Budget::default().threads(1))
            .unwrap();
        assert_eq!(prover.proved.states(), least, "{class:?}");
    }
}
