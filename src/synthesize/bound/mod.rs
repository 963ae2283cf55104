//! Raising the lower bound on states, as an implicit hitting set problem.
//!
//! The case analysis gives the cheapest counts that no refuted block rules out. Blocks with those
//! counts are then tried until the SAT solver refutes one, and the analysis runs again.

mod candidates;
mod pattern;
mod proved;
mod sat;
#[cfg(test)]
mod tests;

pub(super) use proved::Proved;

use crate::budget::{Budget, Stop};
use crate::limits;
use crate::state_bound::{Block, Case, Class, encode};
use candidates::Table;
use hashbrown::HashMap;
use pattern::{Pattern, SpanningTree};
use proved::Lemma;
use sat::Answer;
use std::collections::BTreeSet;

/// The analysis starts on this many nodes, and doubles them while it is quick. So a large graph has
/// a good bound early.
const FIRST_FREE: usize = 64;
/// The conflicts for a block at first and at most. They double each time that it is left open.
const FIRST_CONFLICTS: usize = 2000;
const MOST_CONFLICTS: usize = 1 << 22;
/// A pair serves in many places, and so is worth this many times the conflicts.
const PAIR_FACTOR: usize = 16;
/// Random tables are many, and seldom the hardest, so their price is this many times as high.
const RANDOM_TABLE_FACTOR: f64 = 256.0;
/// Random tables are given up after so many blocks in a row have gained nothing.
const MOST_FAILURES: usize = 128;
/// The search is given up after so many draws in a row have found no block to try.
const MOST_EMPTY_DRAWS: usize = 8;
/// A random block has up to this many variables, and up to this weight.
const MOST_VARIABLES: usize = 7;
const MOST_RANDOM_WEIGHT: f64 = 400_000.0;
/// The cheapest few of so many random blocks are tried at once.
const DRAWS: usize = 256;
const BLOCKS_PER_THREAD: usize = 2;
/// The undecided blocks that are kept for a larger machine.
const MOST_OPEN: usize = 16;

pub(super) struct Prover<'a> {
    class: &'a Class,
    pub proved: Proved,
    /// Blocks that would rule out the cheapest case, and that the solver did not decide.
    open: Vec<(Pattern, Block)>,
    most_free: usize,
    cheapest: Case,
    /// The conflicts that each pattern has been given in vain.
    tried: HashMap<Pattern, usize>,
    failures: usize,
    empty_draws: usize,
    random: fastrand::Rng,
}

/// A pattern, and the conflicts that it would get.
#[derive(Clone)]
struct Attempt {
    pattern: Pattern,
    conflicts: usize,
    /// The cheapest go first. A light block is both quicker for each conflict, and likelier to be
    /// decided, so its weight counts twice.
    price: f64,
}

enum Outcome {
    Satisfiable,
    Refuted(Lemma),
    Open(Block),
}

impl<'a> Prover<'a> {
    pub fn new(class: &'a Class, seed: u64) -> Self {
        Self {
            class,
            proved: Proved::new(class),
            open: Vec::new(),
            most_free: FIRST_FREE,
            cheapest: Case::first(class),
            tried: HashMap::new(),
            failures: 0,
            empty_draws: 0,
            random: fastrand::Rng::with_seed(seed),
        }
    }

    pub fn open_blocks(&self) -> Vec<Block> {
        self.open.iter().map(|(_, block)| block.clone()).collect()
    }

    pub fn has_given_up(&self) -> bool {
        self.empty_draws >= MOST_EMPTY_DRAWS
    }

    /// Works for about this much effort on each thread, or until the bound is `ceiling`.
    pub fn round(&mut self, effort: usize, ceiling: usize, budget: &Budget) -> Result<(), Stop> {
        let meter = budget.effort(effort * budget.thread_count());
        while self.proved.states() < ceiling && !self.has_given_up() && meter.effort_left() > 0 {
            budget.check()?;
            let tree = SpanningTree::new(&self.class.problem, self.most_free);
            let pairs = self.pairs(&tree);
            let mut batch = pairs.clone();
            batch.retain(|pair| !self.tried.contains_key(&pair.pattern));
            if batch.is_empty() && self.most_free < self.class.problem.dag().len() {
                self.most_free *= 2;
                self.analyse(ceiling, &meter, budget)?;
                continue;
            }
            if batch.is_empty() {
                batch = [pairs, self.random_attempts(&tree, &meter)].concat();
                batch.sort_by(|a, b| a.price.total_cmp(&b.price));
            }
            batch.truncate(BLOCKS_PER_THREAD * budget.thread_count());
            let outcomes = budget.map(batch.clone(), |attempt| {
                self.strongest(&tree, attempt.pattern, attempt.conflicts, &meter, budget)
            });
            let lemmas = self.proved.lemmas.len();
            self.failures += batch.len();
            self.empty_draws = if batch.is_empty() {
                self.empty_draws + 1
            } else {
                0
            };
            for (attempt, outcome) in batch.into_iter().zip(outcomes) {
                self.record(attempt.pattern, attempt.conflicts, outcome);
            }
            if self.proved.lemmas.len() > lemmas {
                self.analyse(ceiling, &meter, budget)?;
            }
        }
        Ok(())
    }

    fn record(&mut self, pattern: Pattern, conflicts: usize, outcome: Outcome) {
        self.open.retain(|(other, _)| *other != pattern);
        match outcome {
            Outcome::Satisfiable => drop(self.tried.insert(pattern, usize::MAX)),
            Outcome::Refuted(lemma) => {
                self.tried.insert(pattern, usize::MAX);
                if self.proved.blocks().all(|block| *block != lemma.block) {
                    self.proved.lemmas.push(lemma);
                }
            }
            Outcome::Open(block) => {
                self.tried.insert(pattern.clone(), conflicts);
                if self.open.len() < MOST_OPEN {
                    self.open.push((pattern, block));
                }
            }
        }
    }

    fn analyse(&mut self, ceiling: usize, meter: &Budget, budget: &Budget) -> Result<(), Stop> {
        if let Some(case) = self
            .proved
            .analyse(self.most_free, ceiling, meter, budget)?
        {
            self.cheapest = case;
        }
        self.failures = 0;
        self.open.clear();
        Ok(())
    }

    /// `None` if the pattern is too heavy, or has had its chance.
    fn attempt(
        &self,
        pattern: Pattern,
        first_conflicts: usize,
        most_weight: f64,
    ) -> Option<Attempt> {
        let weight = pattern.weight(self.class);
        let conflicts = self
            .tried
            .get(&pattern)
            .map_or(first_conflicts, |given| given.saturating_mul(2));
        (weight <= most_weight && conflicts <= MOST_CONFLICTS).then(|| Attempt {
            pattern,
            conflicts,
            price: weight * weight * (conflicts / first_conflicts) as f64,
        })
    }

    /// The pairs of counts that occur in different subtrees.
    fn pairs(&mut self, tree: &SpanningTree) -> Vec<Attempt> {
        let k = self.class.problem.k();
        let counts: BTreeSet<usize> = self.cheapest.counts.iter().map(|it| *it.start()).collect();
        let mut pairs: Vec<Attempt> = Vec::new();
        for table in [Table::Equality, Table::Sum] {
            for &low in &counts {
                for &high in counts.range(low..) {
                    let pair = candidates::pair([low, high], table, k, &mut self.random);
                    if pairs.iter().all(|other| other.pattern != pair)
                        && tree.place(&pair, &self.cheapest).is_some()
                    {
                        let conflicts = FIRST_CONFLICTS * PAIR_FACTOR;
                        pairs.extend(self.attempt(pair, conflicts, limits::BLOCK_WEIGHT as f64));
                    }
                }
            }
        }
        pairs
    }

    fn random_attempts(&mut self, tree: &SpanningTree, meter: &Budget) -> Vec<Attempt> {
        meter.spend(DRAWS * tree.post_order.len());
        let k = self.class.problem.k();
        let mut attempts: Vec<Attempt> = Vec::new();
        let is_tree = self.class.problem.dag().tree_root().is_some();
        let mut tables = vec![Table::Equality, Table::Sum];
        if self.failures < MOST_FAILURES {
            tables.push(Table::Random);
        }
        for table in tables.into_iter().cycle().take(DRAWS) {
            let size = self.random.usize(3..=MOST_VARIABLES);
            let mut pattern =
                candidates::random(tree, &self.cheapest, size, table, k, &mut self.random);
            if is_tree && self.random.bool() {
                candidates::widen(&mut pattern, &mut self.random);
            }
            if attempts.iter().all(|other| other.pattern != pattern)
                && let Some(mut attempt) =
                    self.attempt(pattern, FIRST_CONFLICTS, MOST_RANDOM_WEIGHT)
                && tree.place(&attempt.pattern, &self.cheapest).is_some()
            {
                if table == Table::Random {
                    attempt.price *= RANDOM_TABLE_FACTOR;
                }
                attempts.push(attempt);
            }
        }
        attempts
    }

    /// Tries the pattern. If it is refuted, raises each count for as long as it stays so.
    fn strongest(
        &self,
        tree: &SpanningTree,
        pattern: Pattern,
        conflicts: usize,
        meter: &Budget,
        budget: &Budget,
    ) -> Outcome {
        let attempt = |pattern: Pattern| {
            let placement = tree
                .place(&pattern, &self.cheapest)
                .expect("it was made to fit");
            let block = Block::new(self.class, &tree.restriction(&pattern, &placement));
            match sat::solve(&encode(self.class, &block), conflicts, meter, budget) {
                Answer::Satisfiable => Outcome::Satisfiable,
                Answer::Refuted(refutation) => Outcome::Refuted(Lemma {
                    pattern,
                    block,
                    refutation,
                }),
                Answer::Open => Outcome::Open(block),
            }
        };
        let mut best = match attempt(pattern) {
            Outcome::Refuted(lemma) => lemma,
            other => return other,
        };
        for number in (0..best.pattern.0.len()).rev() {
            while let Some(count) = best.pattern.0[number].count {
                let mut raised = best.pattern.clone();
                raised.0[number].count = Some(count + 1);
                let is_hopeless = self
                    .tried
                    .get(&raised)
                    .is_some_and(|&given| given >= conflicts);
                if budget.check().is_err()
                    || is_hopeless
                    || raised.weight(self.class) > limits::BLOCK_WEIGHT as f64
                {
                    break;
                }
                match attempt(raised) {
                    Outcome::Refuted(lemma) => best = lemma,
                    Outcome::Satisfiable | Outcome::Open(_) => break,
                }
            }
        }
        Outcome::Refuted(best)
    }
}
