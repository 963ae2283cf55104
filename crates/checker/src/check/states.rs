//! What each state knows: how many inputs pass it, and the sets R and A of §6.1.

use super::Analysis;
use super::sets::Rectangle;
use num_bigint::BigUint;
use pebbling_model::budget::Budget;
use pebbling_model::error::Result;
use pebbling_model::internal::*;
use pebbling_model::json::Object;
use pebbling_model::problem::Problem;
use pebbling_model::program::Program;
use pebbling_model::text::{joined, table};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

/// The inputs that pass one state.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct StateSets {
    /// The state's name.
    pub state: String,
    /// How many inputs have a computation path to the state.
    pub reach: BigUint,
    /// How many have a complete computation path through it.
    pub complete: BigUint,
    problem: Problem,
    r: Rectangle,
    a: Rectangle,
}

/// The sets of every state, in the order of the states' definitions.
///
/// ```
/// use pebbling::{Budget, Program, Source, state_sets};
///
/// # std::env::set_current_dir("../..").unwrap();
/// let program = Program::read(&Source::open("examples/guess.bp")?)?;
/// let sets = state_sets(&program, &Budget::default())?;
/// assert_eq!((&*sets[1].state, sets[1].reach.to_string()), ("g11", "32".into()));
/// # Ok::<(), pebbling::Error>(())
/// ```
///
/// # Errors
///
/// [`Limit`](pebbling_model::error::ErrorKind::Limit) if the budget ends.
pub fn state_sets(program: &Program, budget: &Budget) -> Result<Vec<StateSets>> {
    Analysis::new(program, budget).state_sets()
}

impl Analysis<'_> {
    /// The sets of each state.
    pub fn state_sets(&mut self) -> Result<Vec<StateSets>> {
        let (program, reach, through) = (self.program, self.reach()?, self.through()?);
        let problem = program.problem();
        let mut claim = self.budget.claim();
        claim.resize(
            program.size()
                * (1024 + problem.variable_count() * (problem.k().ilog2() as usize + 1) / 4),
        )?;
        let describe = |state: usize| {
            self.budget.check()?;
            Ok(StateSets {
                state: program.name(state).to_owned(),
                reach: self.sets.count(reach[state])?,
                complete: self.sets.count(through[state])?,
                problem: problem.clone(),
                r: self.sets.hull(reach[state])?,
                a: self.sets.hull(through[state])?,
            })
        };
        program.flow().states().map(describe).collect()
    }
}

impl StateSets {
    /// R(node): the values, from 1 to k, that the node has on inputs that reach the state.
    pub fn r(&self, node: usize) -> Vec<u32> {
        self.side(&self.r, node)
    }

    /// A(node): its values on inputs that complete through the state.
    pub fn a(&self, node: usize) -> Vec<u32> {
        self.side(&self.a, node)
    }

    fn side(&self, rectangle: &Rectangle, node: usize) -> Vec<u32> {
        match rectangle.get(&node) {
            Some(values) => values.iter().map(|value| value + 1).collect(),
            None => (1..=self.problem.k()).collect(),
        }
    }
}

#[doc(hidden)]
#[easy_ext::ext(StateSetsExt)]
impl StateSets {
    /// A table of states that leaves out the nodes which can have any value.
    pub fn table(states: &[StateSets]) -> String {
        let mut rows = vec![
            ["state", "inputs reaching", "completing", "R", "A"]
                .map(String::from)
                .to_vec(),
        ];
        for state in states {
            let sides = |rectangle: &Rectangle| match rectangle.values().next() {
                None => "any".to_owned(),
                Some(values) if values.is_empty() => "none".to_owned(),
                Some(_) => {
                    let side = |&it| {
                        format!(
                            "{}={}",
                            state.problem.value_name(it),
                            joined(state.side(rectangle, it), "|")
                        )
                    };
                    joined(rectangle.keys().map(side), " ")
                }
            };
            let [reach, complete] =
                [&state.reach, &state.complete].map(|count| factored(count, state.problem.k()));
            rows.push(vec![
                state.state.clone(),
                reach,
                complete,
                sides(&state.r),
                sides(&state.a),
            ]);
        }
        table(&rows)
    }
}

/// A long count with its powers of k drawn out, such as "3*8^453".
fn factored(count: &BigUint, k: u32) -> String {
    if count.bits() <= 40 {
        return count.to_string();
    }
    let (mut rest, mut power) = (count.clone(), 0);
    for step in [4096, 256, 16, 1] {
        let divisor = BigUint::from(k).pow(step);
        while &rest % &divisor == BigUint::ZERO {
            rest /= &divisor;
            power += step;
        }
    }
    if rest == 1u32.into() {
        format!("{k}^{power}")
    } else {
        format!("{rest}*{k}^{power}")
    }
}

impl Serialize for StateSets {
    fn serialize<S: Serializer>(&self, to: S) -> Result<S::Ok, S::Error> {
        let graph = self.problem.graph();
        let mut map = to.serialize_map(None)?;
        map.serialize_entry("reach", &self.reach.to_string())?;
        map.serialize_entry("complete", &self.complete.to_string())?;
        for (key, rectangle) in [("R", &self.r), ("A", &self.a)] {
            let sides = || {
                graph
                    .dag()
                    .nodes()
                    .map(|node| (graph.name(node), self.side(rectangle, node)))
            };
            map.serialize_entry(key, &Object(sides))?;
        }
        map.end()
    }
}
