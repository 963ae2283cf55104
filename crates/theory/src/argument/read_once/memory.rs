//! Definitions 5.1 to 5.5, 5.16 and 5.17: what follows from the queries made so far. These are
//! lines 2 to 12 of Algorithm 1. Nodes are in heap order from 0, so bottom-up is from the last to
//! the first.

use hashbrown::HashMap;
use pebbling_model::internal::*;
use pebbling_model::problem::{Problem, Value};
use std::collections::BTreeMap;

/// Definition 5.5: the queries made and their results.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Memory {
    pub answers: BTreeMap<usize, Value>,
    /// An audit sums up a finished subtree by its root's value, so that paths which learned that in
    /// different ways can share a visit. The nodes below are *hidden*, and their values here mean
    /// nothing.
    pub settled: Vec<Option<Value>>,
}

impl Memory {
    pub fn new(problem: &Problem, answers: impl IntoIterator<Item = (usize, Value)>) -> Self {
        Self {
            answers: answers.into_iter().collect(),
            settled: vec![None; problem.dag().len()],
        }
    }
}

/// The auxiliary data of Algorithm 1.
#[derive(Clone)]
pub(super) struct Knowledge<'a> {
    pub problem: &'a Problem,
    pub memory: Memory,
    /// Definition 5.1.
    pub ranges: Vec<Vec<Value>>,
    /// Definition 5.2. A node with no gap is completely queried.
    pub gap_counts: Vec<usize>,
    /// Definition 5.3: for each node, the values that are equivalent to a smaller one, with the
    /// smallest.
    merged: Vec<HashMap<Value, Value>>,
    /// Definition 5.4. The root is active while its range has two values.
    pub active: Vec<bool>,
}

impl<'a> Knowledge<'a> {
    pub fn new(problem: &'a Problem, memory: Memory) -> Self {
        let (dag, nodes) = (problem.dag(), problem.dag().len());
        let (ranges, merged) = (vec![Vec::new(); nodes], vec![HashMap::new(); nodes]);
        let mut it = Self {
            problem,
            memory,
            ranges,
            gap_counts: vec![0; nodes],
            merged,
            active: vec![false; nodes],
        };
        // Lines 2 to 10.
        for node in dag.nodes().rev() {
            if let Some(value) = it.memory.settled[node] {
                it.ranges[node] = vec![value];
                continue;
            }
            let mut results: Vec<Value> = it.relevant(node).map(|(_, result)| result).collect();
            let possible: usize = dag
                .children(node)
                .iter()
                .map(|&child| it.ranges[child].len())
                .product();
            it.gap_counts[node] = possible - results.len();
            results.sort_unstable();
            results.dedup();
            it.ranges[node] = if it.has_gap(node) {
                (0..problem.k()).collect()
            } else {
                results
            };
        }
        // Lines 11 and 12.
        for node in dag.nodes() {
            let parent = dag.parents(node).first().copied();
            if parent.is_some_and(|parent| it.relevant(parent).next().is_some()) {
                let mut first_with = HashMap::new();
                for value in it.ranges[node].clone() {
                    let Some(outcomes) = it.outcomes(node, value) else {
                        continue;
                    };
                    let first = *first_with.entry(outcomes).or_insert(value);
                    it.merged[node].extend((first != value).then_some((value, first)));
                }
            }
            let classes = it.ranges[node].len() - it.merged[node].len();
            it.active[node] = classes > 1 && parent.is_none_or(|parent| it.active[parent]);
        }
        it
    }

    /// The classes that the parent's value can fall in when `node` has `value`, if that whole line
    /// of its table is known.
    fn outcomes(&self, node: usize, value: Value) -> Option<Vec<Value>> {
        let (parent, sibling) = self.family(node)?;
        let result = |&other: &Value| {
            self.answer(self.parent_entry(node, value, other))
                .map(|it| self.class(parent, it))
        };
        self.ranges[sibling].iter().map(result).collect()
    }

    /// The node's parent and sibling.
    pub fn family(&self, node: usize) -> Option<(usize, usize)> {
        node.checked_sub(1)
            .map(|index| (index / 2, (index ^ 1) + 1))
    }

    /// The entry of the parent's table for this value of `node` and `other` for its sibling.
    pub fn parent_entry(&self, node: usize, value: Value, other: Value) -> usize {
        self.problem.variable(
            (node - 1) / 2,
            if node % 2 == 1 {
                [value, other]
            } else {
                [other, value]
            },
        )
    }

    pub fn answer(&self, variable: usize) -> Option<Value> {
        self.memory.answers.get(&variable).copied()
    }

    pub fn is_hidden(&self, node: usize) -> bool {
        self.family(node)
            .is_some_and(|(parent, _)| self.memory.settled[parent].is_some())
    }

    /// Definition 5.16: the query's arguments are in the children's ranges.
    pub fn is_relevant(&self, variable: usize) -> bool {
        self.problem
            .arguments(variable)
            .all(|(child, value)| self.ranges[child].binary_search(&value).is_ok())
    }

    /// The node's relevant queries so far, with their results.
    pub fn relevant(&self, node: usize) -> impl Iterator<Item = (usize, Value)> {
        let made = self
            .memory
            .answers
            .range(self.problem.variables(node))
            .map(|(&variable, &result)| (variable, result));
        made.filter(|&(variable, _)| self.is_relevant(variable))
    }

    pub fn has_gap(&self, node: usize) -> bool {
        self.gap_counts[node] > 0
    }

    pub fn is_gap(&self, variable: usize) -> bool {
        self.has_gap(self.problem.node_of(variable))
            && self.is_relevant(variable)
            && self.answer(variable).is_none()
    }

    pub fn first_gap(&self, node: usize) -> Option<usize> {
        let is_open = |&variable: &usize| self.has_gap(node) && self.answer(variable).is_none();
        let &[left, right] = self.problem.graph().children(node) else {
            return self.problem.variables(node).find(is_open);
        };
        let row = |&x: &Value| {
            self.ranges[right]
                .iter()
                .map(move |&y| self.problem.variable(node, [x, y]))
        };
        self.ranges[left].iter().flat_map(row).find(is_open)
    }

    /// The smallest value that is equivalent to this one.
    pub fn class(&self, node: usize, value: Value) -> Value {
        self.merged[node].get(&value).copied().unwrap_or(value)
    }

    pub fn classes(&self, node: usize) -> Vec<Vec<Value>> {
        let mut classes: BTreeMap<Value, Vec<Value>> = BTreeMap::new();
        self.ranges[node].iter().for_each(|&value| {
            classes
                .entry(self.class(node, value))
                .or_default()
                .push(value)
        });
        classes.into_values().collect()
    }

    /// Definition 5.17, at this state: no active node has had k − 1 relevant queries.
    pub fn is_efficient(&self) -> bool {
        let mut active = self.problem.dag().nodes().filter(|&node| self.active[node]);
        active.all(|node| self.relevant(node).count() + 1 < self.problem.k() as usize)
    }
}
