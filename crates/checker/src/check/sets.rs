//! Sets of inputs.
//!
//! The diagrams are not over the input's variables alone. Each node's correct value is a variable
//! too, and a table entry is consulted only where it is not the thrifty one: "f(x,y) = c" reads "if
//! the children are x and y then the node's value is c, and otherwise the entry is c". Every input
//! stands for equally many assignments, so shares are exact. A thrifty computation never mentions a
//! table entry, and R and A of §6.1 are plain projections.

use super::diagram::{BOTTOM, Diagrams, Operation, Set};
use hashbrown::HashMap;
use num_bigint::{BigInt, BigUint};
use num_rational::BigRational;
use pebbling_model::budget::{Budget, Stop};
use pebbling_model::internal::*;
use pebbling_model::problem::{Input, Problem, Value};
use pebbling_model::program::Program;
use std::collections::BTreeMap;

/// For some nodes, the values that they are confined to, in order. Other nodes may have any value.
pub type Rectangle = BTreeMap<usize, Vec<Value>>;

pub struct Sets {
    problem: Problem,
    diagrams: Diagrams,
    /// The nodes from the top of the diagram down. Each has a level for its value, then one for
    /// each table entry.
    order: Vec<usize>,
    value_level: Vec<u32>,
    answers: HashMap<(usize, Value), Set>,
}

impl Sets {
    pub fn new(program: &Program, budget: &Budget) -> Self {
        let problem = program.problem().clone();
        let order = super::order::nodes_from_the_top(program);
        let (mut value_level, mut next) = (vec![0; order.len()], 0);
        for &node in &order {
            value_level[node] = next;
            next += 1 + problem.variables(node).len() as u32;
        }
        Self {
            diagrams: Diagrams::new(problem.k(), budget),
            problem,
            order,
            value_level,
            answers: HashMap::new(),
        }
    }

    pub fn set_budget(&mut self, budget: Budget) {
        self.diagrams.budget = budget;
    }

    pub fn node_count(&self) -> usize {
        self.diagrams.node_count()
    }

    pub fn and(&mut self, a: Set, b: Set) -> Result<Set, Stop> {
        self.diagrams.apply(Operation::And, a, b)
    }

    pub fn or(&mut self, a: Set, b: Set) -> Result<Set, Stop> {
        self.diagrams.apply(Operation::Or, a, b)
    }

    pub fn minus(&mut self, a: Set, b: Set) -> Result<Set, Stop> {
        self.diagrams.apply(Operation::Minus, a, b)
    }

    /// The inputs on which `node` has this correct value.
    pub fn value_is(&mut self, node: usize, value: Value) -> Result<Set, Stop> {
        self.diagrams
            .choice(self.value_level[node], &[value], Set::ALL, Set::EMPTY)
    }

    /// The inputs on which `variable` is the one that gives its node's value.
    pub fn is_thrifty(&mut self, variable: usize) -> Result<Set, Stop> {
        self.if_thrifty(variable, Set::ALL, Set::EMPTY)
    }

    fn if_thrifty(&mut self, variable: usize, then: Set, otherwise: Set) -> Result<Set, Stop> {
        let mut tests: Vec<_> = self
            .problem
            .arguments(variable)
            .map(|(child, it)| (self.value_level[child], it))
            .collect();
        tests.sort_unstable();
        tests
            .into_iter()
            .rev()
            .try_fold(then, |set, (level, value)| {
                self.diagrams.choice(level, &[value], set, otherwise)
            })
    }

    /// The members of `set` on which a query of `variable` gets this answer.
    pub fn answering(&mut self, set: Set, variable: usize, answer: Value) -> Result<Set, Stop> {
        if set.is_empty() {
            return Ok(set);
        } else if let Some(&condition) = self.answers.get(&(variable, answer)) {
            return self.and(set, condition);
        }
        let node = self.problem.node_of(variable);
        let entry_level =
            self.value_level[node] + 1 + (variable - self.problem.variables(node).start) as u32;
        let entry = self
            .diagrams
            .choice(entry_level, &[answer], Set::ALL, Set::EMPTY)?;
        let value = self.value_is(node, answer)?;
        let condition = self.if_thrifty(variable, value, entry)?;
        // Only a memo: dropping it keeps it too small to need booking.
        if self.answers.len() >= 1 << 16 {
            self.answers.clear();
        }
        self.answers.insert((variable, answer), condition);
        self.and(set, condition)
    }

    pub fn rectangle(&mut self, rectangle: &Rectangle) -> Result<Set, Stop> {
        let mut sides: Vec<_> = rectangle
            .iter()
            .map(|(&node, values)| (self.value_level[node], values))
            .collect();
        sides.sort_unstable();
        sides
            .into_iter()
            .rev()
            .try_fold(Set::ALL, |set, (level, side)| {
                self.diagrams.choice(level, side, set, Set::EMPTY)
            })
    }

    /// How many nodes have their value above `level`.
    fn rank(&self, level: u32) -> usize {
        self.order
            .partition_point(|&node| self.value_level[node] < level)
    }

    /// The smallest rectangle that holds the set: its projection on each node's value.
    pub fn hull(&mut self, set: Set) -> Result<Rectangle, Stop> {
        let k = self.problem.k() as usize;
        if set.is_empty() {
            return Ok(self.order.iter().map(|&node| (node, Vec::new())).collect());
        }
        let mut edges = Vec::new();
        self.diagrams
            .for_each_edge(set, |level, values, next| edges.push((level, values, next)))?;
        // A node's value is free if some path passes its level without a test.
        let mut skipped = Vec::new();
        let mut seen: BTreeMap<usize, Vec<bool>> = BTreeMap::new();
        for (level, values, next) in edges {
            let (rank, below) = (self.rank(level), self.rank(level + 1));
            skipped.push(below..self.rank(next));
            if rank < below {
                seen.entry(rank).or_insert_with(|| vec![false; k])
                    [values.start as usize..values.end as usize]
                    .fill(true);
            }
        }
        seen.retain(|rank, seen| {
            seen.contains(&false) && !skipped.iter().any(|ranks| ranks.contains(rank))
        });
        let values = |seen: Vec<bool>| {
            (0..)
                .zip(seen)
                .filter(|&(_, seen)| seen)
                .map(|(value, _)| value)
                .collect()
        };
        Ok(seen
            .into_iter()
            .map(|(rank, seen)| (self.order[rank], values(seen)))
            .collect())
    }

    /// The set's share of all inputs.
    pub fn share(&mut self, set: Set) -> Result<BigRational, Stop> {
        let (numerator, power) = self.diagrams.size(set)?;
        Ok(BigRational::new(
            numerator.into(),
            BigInt::from(self.problem.k()).pow(power),
        ))
    }

    /// The number of inputs in the set.
    pub fn count(&mut self, set: Set) -> Result<BigUint, Stop> {
        let ((numerator, power), k) = (self.diagrams.size(set)?, BigUint::from(self.problem.k()));
        let variables = self.problem.variable_count() as u32;
        Ok(if power <= variables {
            numerator * k.pow(variables - power)
        } else {
            numerator / k.pow(power - variables)
        })
    }

    /// A member of a set that is not empty, with the smallest values that will do.
    pub fn member(&self, set: Set) -> Input {
        self.member_near(set, &vec![0; self.order.len()])
    }

    /// A member of a set that is not empty, whose nodes have the `wanted` values where that is easy
    /// to arrange.
    pub fn member_near(&self, mut set: Set, wanted: &[Value]) -> Input {
        let (mut input, mut values) = (Input::from_fn(&self.problem, |_| 0), wanted.to_vec());
        while self.diagrams.level(set) != BOTTOM {
            let level = self.diagrams.level(set);
            let node = self.order[self.rank(level + 1) - 1];
            let entry = (level - self.value_level[node]).checked_sub(1);
            let preferred = if entry.is_none() { wanted[node] } else { 0 };
            let nearest =
                |range: std::ops::Range<Value>| preferred.clamp(range.start, range.end - 1);
            let choices = self
                .diagrams
                .branches(set)
                .map(|(range, child)| (nearest(range), child));
            let Some((value, child)) = choices.min_by_key(|&(value, _)| value != preferred) else {
                break;
            };
            match entry {
                Some(entry) => {
                    input.set(self.problem.variables(node).start + entry as usize, value)
                }
                None => values[node] = value,
            }
            set = child;
        }
        for (node, &value) in values.iter().enumerate() {
            input.set(self.problem.thrifty_variable(node, &values), value);
        }
        input
    }
}
