//! The configurations that take fewer than some pebbles, as points, and what work on a node does to
//! them.
//!
//! Each node has a column for its black and one for its white. A last column holds the white that the
//! node at work had before. Amounts are counted in the parts that make the bound a whole number.

use super::inequality::{Inequality, Point};
use pebbling_model::budget::Budget;
use pebbling_model::game::{Ending, Pebbles, Rules};
use pebbling_model::graph::Dag;

/// A set of nodes is one word.
pub(super) const MOST_NODES: usize = u64::BITS as usize;

pub(super) fn black(node: usize) -> usize {
    2 * node
}

pub(super) fn white(node: usize) -> usize {
    2 * node + 1
}

/// All that is done on a node while its children are pebbled: its white is confirmed, and any black is
/// placed.
#[derive(Clone, Copy)]
pub(super) struct Step {
    pub node: usize,
    /// Whether that makes the target fully black for the first time.
    pub visits: bool,
}

pub(super) struct Space {
    pub dag: Dag,
    pub rules: Rules,
    /// The parts of one pebble.
    pub whole: i64,
    /// The largest coefficient that a region may have.
    pub precision: i64,
    /// The load, and then the capacity of each node. Every configuration meets these.
    pub limits: Vec<Inequality>,
    pub budget: Budget,
}

impl Space {
    /// With the ending `visit` there must be one target.
    pub fn new(dag: &Dag, rules: Rules, below: Pebbles, precision: i64, budget: &Budget) -> Self {
        let mut space = Self {
            dag: dag.clone(),
            rules,
            precision,
            whole: below.denominator() as i64,
            limits: Vec::new(),
            budget: budget.clone(),
        };
        let all = (0..space.earlier()).map(|column| (column, 1));
        let load = space.at_most(all, below.numerator() as i64);
        space.limits.push(load.strict());
        for node in dag.nodes() {
            let capacity = space.at_most([(black(node), 1), (white(node), 1)], space.whole);
            space.limits.push(capacity);
        }
        space
    }

    pub fn earlier(&self) -> usize {
        2 * self.dag.len()
    }

    pub fn at_most(&self, terms: impl IntoIterator<Item = (usize, i64)>, bound: i64) -> Inequality {
        Inequality::new(self.earlier() + 1, terms, bound)
    }

    /// Such a leaf is pebbled afresh for each use, so no region needs to speak of it.
    pub fn is_free(&self, node: usize) -> bool {
        self.dag.is_leaf(node) && !self.dag.is_target(node)
    }

    pub fn keeps(&self) -> bool {
        self.rules.ending() == Ending::Keep
    }

    /// Where the game ends.
    pub fn last_point(&self) -> Point {
        let kept = self.dag.targets().iter().filter(|_| self.keeps());
        Point {
            values: kept.map(|&it| (black(it), [self.whole, 0])).collect(),
            denominator: 1,
        }
    }

    /// The columns that matter to a system, if it is asked only about more black and less white.
    pub fn columns<'a>(&self, system: impl IntoIterator<Item = &'a Inequality>) -> Vec<usize> {
        let mut matters = vec![false; self.earlier() + 1];
        for node in self.dag.nodes() {
            matters[black(node)] = !self.is_free(node);
        }
        for row in system {
            for (matters, &coefficient) in matters.iter_mut().zip(&row.coefficients) {
                *matters |= coefficient < 0;
            }
        }
        (0..matters.len()).filter(|&it| matters[it]).collect()
    }

    /// What an inequality that held before work on `node` says of the configuration after it. The
    /// children were full, and no black has grown but the node's own.
    fn carried(&self, row: &Inequality, node: usize) -> Inequality {
        let mut row = row.clone();
        row.coefficients[black(node)] = 0;
        row.coefficients[self.earlier()] = std::mem::take(&mut row.coefficients[white(node)]);
        for &child in self.dag.children(node) {
            let coefficient = std::mem::take(&mut row.coefficients[black(child)]);
            row.coefficients[white(child)] -= coefficient;
            row.bound -= coefficient * self.whole;
        }
        row
    }

    /// All that is known after a step from a region, in the order in which a certificate numbers it.
    pub fn after(&self, region: &[Inequality], step: Step) -> Vec<Inequality> {
        let (load, capacities) = self.limits.split_first().expect("there is the load");
        let mut system = vec![
            self.carried(load, step.node),
            load.clone(),
            self.carried(&capacities[step.node], step.node),
        ];
        for node in self.dag.nodes() {
            system.push(capacities[node].clone());
            system.push(if node == step.node && step.visits {
                self.at_most([(black(node), -1)], -self.whole)
            } else if !self.rules.slide() && self.dag.has_edge(node, step.node) {
                self.at_most([(black(node), -1), (white(node), -1)], -self.whole)
            } else {
                self.at_most([], 0)
            });
        }
        system.extend(region.iter().map(|row| self.carried(row, step.node)));
        system
    }
}
