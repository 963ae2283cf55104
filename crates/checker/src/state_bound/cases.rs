//! The case analysis that turns refuted blocks into a bound on all states.
//!
//! Renaming the values of the nodes keeps a program's size and class, and makes each of a node's
//! variables the first equally often.
//!
//! On a tree each node's variables can be reordered apart from all others. There a node's *count*
//! is the fewest states that ask one of its variables. If a block frees m of its n variables, and
//! fewer than n/m are over the block's count, then some renaming leaves none of the m over.
//!
//! On other graphs m is 1, and the count is that of the first variable. If the counts, each times
//! its node's variables, always add up to some total, then by averaging so do the query states.

#![expect(missing_docs, reason = "users do not see this module")]

use super::block::Free;
use super::class::Class;
use pebbling_model::internal::*;
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

/// What is assumed of a program.
#[derive(Clone, Serialize, Deserialize)]
pub struct Case {
    pub counts: Vec<RangeInclusive<usize>>,
    /// Parts of blocks that free several variables of a node, and that the node is over.
    exceeded: Vec<Free>,
    /// The states that follow.
    pub states: usize,
}

impl Case {
    /// With two values or more the root depends on every variable, so each is asked.
    pub fn first(class: &Class) -> Self {
        let least = usize::from(class.problem.k() > 1);
        Self {
            counts: vec![least..=usize::MAX; class.problem.dag().len()],
            exceeded: Vec::new(),
            states: class.endings() + least * class.problem.variable_count(),
        }
    }

    /// How many of a node's `variables` are known to be asked by more than `count` states.
    fn known_over(&self, node: usize, variables: usize, count: usize) -> usize {
        if *self.counts[node].start() > count {
            return variables;
        }
        let parts = self
            .exceeded
            .iter()
            .filter(|it| it.node == node && it.count >= count);
        parts
            .map(|it| variables.div_ceil(it.entries))
            .max()
            .unwrap_or(0)
    }

    /// Whether the node, which has so many variables, is known to be over this part of a block.
    pub fn exceeds(&self, free: Free, variables: usize) -> bool {
        self.known_over(free.node, variables, free.count) >= variables.div_ceil(free.entries)
    }

    /// This case with the node over, unless that is ruled out.
    fn exceeding(&self, free: Free, variables: usize) -> Option<Self> {
        let mut over = self.clone();
        let greatest = *self.counts[free.node].end();
        if free.entries > 1 {
            over.exceeded.push(free);
        } else if free.count < greatest {
            over.counts[free.node] = free.count + 1..=greatest;
        } else {
            return None;
        }
        for count in 0..=free.count {
            over.states += over.known_over(free.node, variables, count);
            over.states -= self.known_over(free.node, variables, count);
        }
        Some(over)
    }

    /// The cases that are left when no program is within the whole block, last first. In each, one
    /// node is over.
    pub fn split(mut self, class: &Class, block: &[Free]) -> Vec<Self> {
        let mut cases = Vec::new();
        for &free in block {
            let variables = class.problem.variables(free.node).len();
            if self.exceeds(free, variables) {
                cases.push(self);
                break;
            }
            cases.extend(self.exceeding(free, variables));
            // Not being over leaves some variable within the count.
            let (least, greatest) = self.counts[free.node].clone().into_inner();
            self.counts[free.node] = least..=greatest.min(free.count);
        }
        cases.reverse();
        cases
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use pebbling_model::problem::Problem;
    use pebbling_model::program::Goal;

    /// Takes random states for each variable, and splits by blocks that no renaming fits within.
    /// Some case must then be left whose states are no more than the real ones.
    #[test]
    fn a_split_loses_no_program() {
        let class = Class::new(&Problem::tree(2, 2).unwrap(), Goal::Value, &[]).unwrap();
        let mut tight = 0;
        for seed in 0..3000 {
            let mut random = fastrand::Rng::with_seed(seed);
            let states: Vec<usize> = (0..6).map(|_| random.usize(1..=3)).collect();
            let fits = |free: &Free| {
                let own = &states[class.problem.variables(free.node)];
                // Renaming a child's two values flips one bit of each entry's number.
                (0..own.len()).any(|flip| (0..free.entries).all(|it| own[it ^ flip] <= free.count))
            };
            let mut cases = vec![Case::first(&class)];
            for _ in 0..12 {
                let mut block = Vec::new();
                for node in random.choose_multiple(0..3, seed as usize % 3 + 1) {
                    let entries = random.usize(1..=class.problem.variables(node).len());
                    let count = random.usize(1..=3);
                    block.push(Free {
                        node,
                        entries,
                        count,
                    });
                }
                if !block.iter().all(fits) {
                    cases = cases
                        .into_iter()
                        .flat_map(|case| case.split(&class, &block))
                        .collect();
                }
            }
            let least = cases.iter().map(|case| case.states).min().unwrap();
            let real = states.iter().sum::<usize>() + class.endings();
            assert!(least <= real, "seed {seed}");
            tight += usize::from(least == real);
        }
        assert!(tight > 100, "{tight}");
    }
}
