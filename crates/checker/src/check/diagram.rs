//! Reduced, ordered decision diagrams over variables that each take k values.
//!
//! A node's edges are stored as runs of values with one child, so "v = 7" costs three runs whatever
//! k is. Binary diagram libraries would need an encoding for k that is not a power of two, and
//! cannot be stopped by a budget in mid-operation. Nodes are never freed: a manager lives for one
//! analysis.

#![expect(missing_docs, reason = "users do not see this module")]

use hashbrown::{HashMap, HashSet, HashTable};
use num_bigint::BigUint;
use pebbling_model::budget::{Budget, Claim, Stop, Ticker, with_stack};
use pebbling_model::internal::*;
use pebbling_model::problem::Value;

/// A set of assignments. Equal sets are equal values.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Set(u32);

impl Set {
    pub const EMPTY: Self = Self(0);
    pub const ALL: Self = Self(1);

    pub fn is_empty(self) -> bool {
        self == Self::EMPTY
    }
}

/// The values from the previous run's `end` up to this one's lead to `child`.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Run {
    end: Value,
    child: Set,
}

#[derive(Clone, Copy)]
struct Node {
    level: u32,
    first_run: u32,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Operation {
    And,
    Or,
    Minus,
}

/// The level of the two constant sets.
pub(super) const BOTTOM: u32 = u32::MAX;
const MOST_CACHED: usize = 1 << 22;

pub(super) struct Diagrams {
    k: Value,
    nodes: Vec<Node>,
    runs: Vec<Run>,
    /// Each node with its hash, so that growing the table need not visit the nodes.
    unique: HashTable<(Set, u32)>,
    /// Recent operations and their results. A collision overwrites.
    cache: Vec<(Operation, Set, Set, Set)>,
    /// The runs of the nodes that are being built, innermost last.
    scratch: Vec<Run>,
    /// A set's size as a numerator over k to some power.
    sizes: HashMap<Set, (BigUint, u32)>,
    pub budget: Budget,
    claim: Claim,
    ticker: Ticker,
}

fn scramble(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(29) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

impl Diagrams {
    pub fn new(k: Value, budget: &Budget) -> Self {
        Self {
            k,
            nodes: vec![
                Node {
                    level: BOTTOM,
                    first_run: 0
                };
                2
            ],
            runs: Vec::new(),
            unique: HashTable::new(),
            cache: vec![(Operation::And, Set::EMPTY, Set::EMPTY, Set::EMPTY); 256],
            scratch: Vec::new(),
            sizes: HashMap::new(),
            budget: budget.clone(),
            claim: budget.claim(),
            ticker: Ticker::default(),
        }
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn level(&self, set: Set) -> u32 {
        self.nodes[set.0 as usize].level
    }

    fn runs_of(&self, set: Set) -> &[Run] {
        let end = self
            .nodes
            .get(set.0 as usize + 1)
            .map_or(self.runs.len(), |next| next.first_run as usize);
        &self.runs[self.nodes[set.0 as usize].first_run as usize..end]
    }

    /// The top variable's values that do not lead to the empty set, and where they lead.
    pub fn branches(&self, set: Set) -> impl Iterator<Item = (std::ops::Range<Value>, Set)> {
        let mut start = 0;
        let runs = self
            .runs_of(set)
            .iter()
            .map(move |run| (std::mem::replace(&mut start, run.end)..run.end, run.child));
        runs.filter(|(_, child)| !child.is_empty())
    }

    /// The set that is `inside` where the variable at `level` has one of `values`, which are in
    /// order, and `outside` elsewhere. Both must lie below that level.
    pub fn choice(
        &mut self,
        level: u32,
        values: &[Value],
        inside: Set,
        outside: Set,
    ) -> Result<Set, Stop> {
        let (first, mut done) = (self.scratch.len(), 0);
        for &value in values {
            if value > done {
                self.extend(first, value, outside);
            }
            done = value + 1;
            self.extend(first, done, inside);
        }
        if done < self.k {
            self.extend(first, self.k, outside);
        }
        self.finish(level, first)
    }

    fn extend(&mut self, first: usize, end: Value, child: Set) {
        match self.scratch[first..].last_mut() {
            Some(last) if last.child == child => last.end = end,
            _ => self.scratch.push(Run { end, child }),
        }
    }

    /// Makes a node of the scratch runs from `first` on.
    fn finish(&mut self, level: u32, first: usize) -> Result<Set, Stop> {
        let runs = &self.scratch[first..];
        let word = |run: &Run| u64::from(run.end) << 32 | u64::from(run.child.0);
        let short = (runs
            .iter()
            .map(word)
            .fold(scramble(0, level.into()), scramble)
            >> 32) as u32;
        let spread = |short: u32| u64::from(short) << 32 | u64::from(short);
        let is_same = |&(set, hash): &(Set, u32)| {
            hash == short && self.level(set) == level && self.runs_of(set) == runs
        };
        let known = if let [only] = runs {
            Some(only.child)
        } else {
            self.unique.find(spread(short), is_same).map(|it| it.0)
        };
        if let Some(set) = known {
            self.scratch.truncate(first);
            return Ok(set);
        }
        let first_run = u32::try_from(self.runs.len()).map_err(|_| Stop::Memory)?;
        self.claim.reserve(&mut self.runs, runs.len())?;
        self.claim.reserve(&mut self.nodes, 1)?;
        self.claim
            .reserve_table(&mut self.unique, 1, |it| spread(it.1))?;
        let set = Set(self.nodes.len() as u32);
        self.nodes.push(Node { level, first_run });
        self.runs.extend(self.scratch.drain(first..));
        self.unique
            .insert_unique(spread(short), (set, short), |it| spread(it.1));
        if self.nodes.len() > 4 * self.cache.len() && self.cache.len() < MOST_CACHED {
            self.claim.grow(size_of_val(&self.cache[..]))?;
            self.cache.extend_from_within(..);
        }
        Ok(set)
    }

    pub fn apply(&mut self, operation: Operation, a: Set, b: Set) -> Result<Set, Stop> {
        let (a, b) = if operation != Operation::Minus && b < a {
            (b, a)
        } else {
            (a, b)
        };
        match (operation, a, b) {
            (Operation::And | Operation::Minus, Set::EMPTY, _)
            | (Operation::Minus, _, Set::ALL) => {
                return Ok(Set::EMPTY);
            }
            (Operation::And, Set::ALL, other) | (Operation::Or, Set::EMPTY, other) => {
                return Ok(other);
            }
            (Operation::Or, Set::ALL, _) | (Operation::Minus, _, Set::EMPTY) => return Ok(a),
            _ if a == b => {
                return Ok(if operation == Operation::Minus {
                    Set::EMPTY
                } else {
                    a
                });
            }
            _ => {}
        }
        let hash = (scramble(scramble(operation as u64, a.0.into()), b.0.into()) >> 32) as usize;
        let cached = self.cache[hash & (self.cache.len() - 1)];
        if (cached.0, cached.1, cached.2) == (operation, a, b) {
            return Ok(cached.3);
        }
        self.ticker.tick(8, &self.budget)?;
        let result = with_stack(|| self.merge(operation, a, b))?;
        let slot = hash & (self.cache.len() - 1);
        self.cache[slot] = (operation, a, b, result);
        Ok(result)
    }

    fn merge(&mut self, operation: Operation, a: Set, b: Set) -> Result<Set, Stop> {
        let (level, first) = (self.level(a).min(self.level(b)), self.scratch.len());
        let mut cursors = [a, b]
            .map(|set| (self.level(set) == level).then(|| self.nodes[set.0 as usize].first_run));
        loop {
            let run = |cursor: Option<u32>, set| {
                cursor.map_or(
                    Run {
                        end: self.k,
                        child: set,
                    },
                    |it| self.runs[it as usize],
                )
            };
            let runs = [run(cursors[0], a), run(cursors[1], b)];
            let end = runs[0].end.min(runs[1].end);
            let child = self.apply(operation, runs[0].child, runs[1].child)?;
            self.extend(first, end, child);
            if end == self.k {
                return self.finish(level, first);
            }
            for (cursor, run) in cursors.iter_mut().zip(runs) {
                *cursor = cursor.map(|cursor| cursor + u32::from(run.end == end));
            }
        }
    }

    /// The set's share of all assignments, as a numerator and the power of k that is its
    /// denominator.
    pub fn size(&mut self, set: Set) -> Result<(BigUint, u32), Stop> {
        if self.level(set) == BOTTOM {
            return Ok((set.0.into(), 0));
        } else if let Some(size) = self.sizes.get(&set) {
            return Ok(size.clone());
        }
        let (mut sum, mut power) = (BigUint::ZERO, 0);
        for (values, child) in self.branches(set).collect::<Vec<_>>() {
            let (part, part_power) = with_stack(|| self.size(child))?;
            let scale = |from: u32| BigUint::from(self.k).pow(power.max(part_power) - from);
            sum = sum * scale(power) + part * scale(part_power) * values.len();
            power = power.max(part_power);
        }
        self.ticker.tick(64, &self.budget)?;
        self.claim.grow(128 + sum.bits() as usize / 8)?;
        self.sizes.insert(set, (sum.clone(), power + 1));
        Ok((sum, power + 1))
    }

    /// Calls `visit` with the level, the values and the next level of every edge on a path to a
    /// member.
    pub fn for_each_edge(
        &mut self,
        set: Set,
        mut visit: impl FnMut(u32, std::ops::Range<Value>, u32),
    ) -> Result<(), Stop> {
        let (mut stack, mut seen) = (vec![set], HashSet::new());
        while let Some(set) = stack.pop() {
            self.ticker.tick(8, &self.budget)?;
            for (values, child) in self.branches(set) {
                visit(self.level(set), values, self.level(child));
                stack.extend(seen.insert(child).then_some(child));
            }
        }
        Ok(())
    }
}
